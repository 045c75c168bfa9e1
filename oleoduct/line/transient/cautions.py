"""What must be said, or refused, of a history once it is found."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.errors import Notice, worded
from oleoduct.line.notices import neglected_wall
from oleoduct.line.transient.history import ENERGY_TOLERANCE, Accuracy, History, Run
from oleoduct.model.paths import FLOW, INLET_CAP, INLET_PRESSURE
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.units.display import difference_kind, show

_COARSE = 4
"""Times its tolerance, at which an error is warned of."""
_OF_PRESSURE = ("pressure", "pressure_difference", "pressure_gradient", "height", "power")


def cautions(run: Run, history: History, errors: Mapping[str, Accuracy]) -> list[Notice]:
    assert history.watch
    found, reference = history.watch.notices(), run.reference
    found += neglected_wall(reference)
    found += _held_back(run, history) if INLET_CAP in reference.case.numbers else []
    if unmet := {name: own for name, own in errors.items() if own.mean > _COARSE * own.tolerance}:
        amounts = " and ".join(
            f"the {label.lower()} by {show(own.mean, difference_kind(kind), digits=2)}"
            for name, own in unmet.items()
            for label, kind in [describe(name)]
        )
        message = (
            f"Half of the {len(history.grid):,} cells would change {amounts} on average. For a"
            f" finer answer, {worded('ask for --cells', 'set “Cells” to')}"
            f" {2 * history.grid.count}."
        )
        found.append(Notice("coarse_grid", message))
    if history.energy_residual > _COARSE * ENERGY_TOLERANCE:
        message = (
            f"The energy balance closes only to {history.energy_residual:.2%}. A mixture or a heat"
            " capacity changes more sharply than the cells resolve. "
            + worded("Ask for more --cells.", "Give a greater number in “Cells”.")
        )
        found.append(Notice("energy_residual", message))
    return found


def _held_back(run: Run, history: History) -> list[Notice]:
    schedule, case = run.schedule, run.reference.case
    if INLET_PRESSURE not in run.reference.unknowns or FLOW in run.reference.unknowns:
        return [
            Notice("key_unused", f"{INLET_CAP} plays no part, since no flow is given to cut back.")
        ]
    caps: Vector | float = case.values[INLET_CAP]
    if INLET_CAP in schedule.paths:
        caps = schedule.at(history.times)[:, schedule.paths.index(INLET_CAP)]
    held = np.abs(history["inlet_pressure"][:, 0] / caps - 1) < 1e-9
    if not held.any():
        return []
    first, last = map(schedule.when, history.times[held][[0, -1]].tolist())
    message = f"The flow is cut back to keep {INLET_CAP}, first at {first}"
    if not held[-1]:
        return [Notice("flow_held_back", f"{message} and last at {last}.")]
    if flow := history["mass_flow"][-1, 0]:
        message += f". At the end it is still only {show(flow, 'mass_flow')}."
        if held[-2] and flow < history["mass_flow"][-2, 0]:
            message += " It is falling, so the line may stall."
        return [Notice("flow_held_back", message)]
    return [
        Notice(
            "stalled",
            f"{message}. At the end the line has stalled: that pressure does not move it.",
        )
    ]


def void_pressures(history: History) -> None:
    """Where the line cannot be as it is asked to, its pressures are no answer."""
    assert history.watch
    rows = sorted(history.watch.void)
    history.along("pressure")[rows] = np.nan
    for name in history.outputs:
        if describe(name)[1] in _OF_PRESSURE:
            history[name][rows] = np.nan
