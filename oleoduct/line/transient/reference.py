"""The steady flow from which a line's grid, its scales and its first guesses are taken."""

from __future__ import annotations

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import NoSolutionError, Notice
from oleoduct.line.diagnosis import failure
from oleoduct.line.end_conditions import solve
from oleoduct.line.search.axes import typical, usual_flow
from oleoduct.line.solution import Solution
from oleoduct.line.transient.schedule import Schedule
from oleoduct.line.unknowns import sought_in
from oleoduct.model.paths import (
    FLOW,
    INLET_PRESSURE,
    INLET_TEMPERATURE,
    OUTLET_PRESSURE,
    OUTLET_TEMPERATURE,
    SLACK,
)
from oleoduct.units.display import show


def with_plain_ends(case: Case) -> tuple[Case, list[Notice]]:
    """A line cannot know in advance what will meet a condition at its outlet. So what the case
    solves for is found once, at its own conditions, and then held."""
    notices, changes = [], dict[str, object]()
    if case.free or OUTLET_TEMPERATURE in case.numbers:
        steady = solve(case)
        paths = dict.fromkeys(
            (*case.free, *[INLET_TEMPERATURE] * (INLET_TEMPERATURE not in case.numbers))
        )
        held = {path: steady.value(path) for path in paths}
        kinds = {
            path: case.numbers[path].kind if path in case.numbers else "temperature"
            for path in held
        }
        values = ", ".join(f"{path} at {show(held[path], kinds[path])}" for path in held)
        message = f"What the case solves for is held as it is in the steady state: {values}."
        notices.append(Notice("solved_and_held", message))
        case = case.with_si({path: held.pop(path) for path in case.free})
        changes = {**held, "solve.free": None, OUTLET_TEMPERATURE: None}
        if {FLOW, INLET_PRESSURE, OUTLET_PRESSURE} <= {*case.numbers}:
            changes[FLOW if case.layout.flow_setters else INLET_PRESSURE] = None
    if SLACK in case.structure:
        changes[SLACK] = None
    if case.layout.at_rest:
        changes[FLOW] = (
            usual_flow(case) if not case.structure.basis(FLOW) else f"{usual_flow(case)} m^3/s"
        )
    return case.with_values(
        {p: v for p, v in changes.items() if v or case.typed(p) is not None}
    ), notices


def reference_flow(case: Case, schedule: Schedule) -> Solution:
    """At the usual inputs of the running line, or at its greatest pressure if that drives it."""
    flow, values = schedule.flow, schedule.values
    running = values[flow > 0] if flow is not None and flow.any() else values
    typical_row = dict(zip(schedule.paths, np.median(running, 0).tolist(), strict=True))
    for path, most in ((INLET_PRESSURE, np.max), (OUTLET_PRESSURE, np.min)):
        if path in typical_row and FLOW not in case.numbers:
            typical_row[path] = most(values[:, schedule.paths.index(path)])
    case = case.with_si(
        {path: value for path, value in typical_row.items() if value or path != FLOW}
    )
    try:
        return solve(case)
    except NoSolutionError:
        # A line that has no steady flow at these pressures may still move for a while.
        guesses = {
            p: usual_flow(case) if p == FLOW else typical(case.param(p)) for p in sought_in(case)
        }
        marched = Solution(case, guesses)
        if not marched.trajectory.complete:
            raise failure(marched) from None
        return marched
