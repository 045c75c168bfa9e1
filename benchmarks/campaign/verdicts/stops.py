"""Judge a shutdown, to the accuracy that its documentation states."""

from __future__ import annotations

import json

import numpy as np

from benchmarks.campaign.paths import FLOW, changed, value_at
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.line import Profile, integrate
from benchmarks.campaign.reference.properties import NoFlowError, Table
from benchmarks.campaign.reference.stop import ACCURACY, YEAR, Stop
from benchmarks.campaign.verdicts.verdict import Verdict
from oleoduct.studies.shutdown import Shutdown

STATED = {"temperature": 0.05, "restart_pressure": 5e-3, "safe_time": 3e-3}
"""For the places and the time steps, in kelvins and as shares."""
_ROWS = (1, 8, 30, 80, 160, -1)


def judge_stop(problem: Problem, answer: Shutdown) -> Verdict:
    stop, running = problem.stop, problem.forward
    if isinstance(stop, Exception):
        raise stop
    assert isinstance(stop, Stop) and isinstance(running, Profile)
    allowed = dict(STATED)
    if any(notice.code == "coarse_grid" for notice in answer.warnings):
        allowed = {key: max(own, answer.accuracy["errors"][key]) for key, own in STATED.items()}
    radial = _radial_share(problem.line) * stop.cooling + ACCURACY
    flaw = _history(problem, answer, stop, allowed, radial, running.friction)
    if flaw := flaw or _safe_time(problem, answer, stop, allowed["safe_time"], radial):
        return Verdict("wrong", flaw)
    json.dumps(answer.to_dict())
    moves = "yield_stress" not in problem.line["fluid"]["rheology"]
    lacking = "max_pressure" in problem.case["limits"] and "restart_flow" not in answer.columns
    if moves and lacking and not _laws_end_first(problem):
        return Verdict("flawed", "no restart flow, though the oil has no yield stress")
    return Verdict("solved")


def _laws_end_first(problem: Problem) -> bool:
    """Whether a rising flow leaves the domain of a law before it needs `max_pressure`."""
    flow = value_at(problem.line, FLOW)
    room = problem.case["limits"]["max_pressure"] - problem.case["outlet"]["pressure"]
    try:
        while integrate(changed(problem.line, {FLOW: (flow := 1.5 * flow)}), 1e-4).drop < room:
            pass
    except NoFlowError as error:
        return error.cause == "law"
    return False


def _radial_share(line: Table) -> float:
    """Of the cooling, for the rings of the wall and the soil."""
    pipe, outside = line["pipe"], line["surroundings"]
    if outside["kind"] == "coefficient":
        return 0.0
    radius = pipe["inner_diameter"] / 2 + sum(part["thickness"] for part in pipe.get("layers", ()))
    return float(np.interp(outside.get("depth", np.inf) / radius, [1.5, 2, 4], [0.02, 6e-3, 4e-3]))


def _history(
    problem: Problem,
    answer: Shutdown,
    stop: Stop,
    allowed: dict[str, float],
    radial: float,
    friction: float,
) -> str:
    columns, outlet = answer.columns, problem.case["outlet"]["pressure"]
    for row, time in enumerate(columns["time"].tolist()):
        found = stop.temperatures(time)
        for name, true in (("inlet", found[0]), ("outlet", found[-1]), ("least", found.min())):
            error = columns[f"{name}_temperature"][row] - true
            if not abs(error) <= allowed["temperature"] + radial:
                return f"the {name} temperature after {time:g} s, by {error:.3f} K"
    gels = "yield_stress" in problem.line["fluid"]["rheology"]
    bands = {
        row: [stop.restart(columns["time"][row], outlet, shift)[0] for shift in (radial, -radial)]
        if gels
        else [0.0]
        for row in _ROWS
    }
    # A gel that takes far less than the running friction is of no account.
    margin = allowed["restart_pressure"] * max(np.max([*bands.values()]), 0.1 * friction)
    for row, band in bands.items():
        if (
            not min(band) - margin
            <= (shown := columns["restart_pressure"][row])
            <= max(band) + margin
        ):
            return f"the restart pressure after {columns['time'][row]:g} s: {shown:g}, not {band}"
    return ""


def _safe_time(problem: Problem, answer: Shutdown, stop: Stop, share: float, radial: float) -> str:
    """A little before it no limit is surely passed, and a little after it the named one may be."""
    limits, outlet = problem.case["limits"], problem.case["outlet"]["pressure"]

    def passed(limit: str, time: float) -> list[bool]:
        """If the line were as much warmer, and as much colder, as the rings allow."""
        shifts = radial, -radial
        if limit == "min_temperature":
            return [stop.temperatures(time).min() + shift < limits[limit] for shift in shifts]
        needed = [stop.restart(time, outlet, shift)[1] for shift in shifts]
        return [min(needed) > limits[limit] * (1 + 1e-4), max(needed) > limits[limit] * (1 - 1e-4)]

    safe = YEAR if answer.safe_time is None else answer.safe_time
    # A wall that was warmed or chilled by the flow can make a limit come and go.
    for time in safe * (1 - share) * np.array([0, 0.01, 0.1, 0.5, 1]) if safe else ():
        if broken := [limit for limit in limits if passed(limit, time)[0]]:
            return f"{broken[0]} is passed after {time:g} s, but the safe time is {safe:g} s"
    if answer.limited_by and not any(
        passed(answer.limited_by, safe * factor)[1] for factor in (1 + share, 1)
    ):
        return f"{answer.limited_by} is not yet reached at the safe time of {safe:g} s"
    return ""


def refused_stop(problem: Problem, cause: str, message: str) -> Verdict:
    if isinstance(problem.stop, NoFlowError):
        if cause == problem.stop.cause:
            return Verdict("refused", cause)
        return Verdict("false cause", f"{problem.stop.cause} at rest, but: {message}")
    if isinstance(problem.stop, Exception):
        raise problem.stop
    return Verdict("unsolved", message)
