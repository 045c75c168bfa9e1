"""Judge a solved line."""

from __future__ import annotations

import json

import numpy as np

from benchmarks.campaign.paths import FLOW
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.course import span_of
from benchmarks.campaign.reference.line import TIGHTEST, Profile
from benchmarks.campaign.reference.properties import UndecidedError
from benchmarks.campaign.verdicts.conditions import confirmed, misses, pressures, reference_for
from benchmarks.campaign.verdicts.points import missed_flow
from benchmarks.campaign.verdicts.verdict import AGREEMENT, Verdict
from oleoduct.errors import OleoductError
from oleoduct.line.solution import Solution
from oleoduct.studies.simulate import Result

PROBES = (0.05, 0.3, 0.5, 0.85)
REFERENCE_ERROR = 1e-8
BACKWARDS = 1.0
"""The pascals by which the model lets a pump with a set point brake, or such a valve boost."""
_OF_ONE_WALL = (
    *("resistance.", "inner_film", "outer_film", "wall_temperature", "surface_temperature"),
    *("hydraulic_diameter", "kozicki_", "plug_radius"),
)
"""Columns that are rightly empty in a section that has no such part."""
Errors = dict[str, float]


def answered(problem: Problem, result: Result) -> Verdict:
    verdict = _against(problem, result, truth := reference_for(problem, result.solution))
    if verdict.outcome != "solved":
        # At a kink the error may be the reference's own, so it tries harder before it accuses.
        truth = confirmed(truth, reference_for(problem, result.solution, TIGHTEST))
        verdict = _against(problem, result, truth)
    if (
        verdict.outcome != "wrong"
        and FLOW in problem.unknowns
        and (flaw := missed_flow(problem, result))
    ):
        return Verdict("missed flow", flaw, verdict.error)
    return verdict


def _against(problem: Problem, result: Result, truth: Profile) -> Verdict:
    solution = result.solution
    bounded = end_errors(solution, truth) | _profile_errors(problem, result, truth)
    errors = bounded | condition_errors(problem, solution, truth) | _station_errors(result, truth)
    if truth.slack:
        errors["slack drop"] = (solution["slack_drop"] - truth.slack_drop) / truth.pressure_scale
    name, error = worst(errors)
    noise = AGREEMENT * truth.pressure_scale
    if not error <= AGREEMENT:
        return Verdict("wrong", name, error)
    if truth.needed - solution["inlet_pressure"] > noise:
        return Verdict("wrong", "the line is slack", error)
    if truth.backwards > BACKWARDS + noise:
        return Verdict("wrong", "a pump brakes, or a valve boosts", error)
    if flaw := _misfilled(result, truth):
        return Verdict("wrong", flaw, error)
    if flaw := _flaw(problem, result) or _understated(result.error_estimate, bounded, truth):
        return Verdict("flawed", flaw, error)
    return Verdict("solved", "", error)


def worst(errors: Errors) -> tuple[str, float]:
    sizes = {name: float(np.nan_to_num(abs(error), nan=np.inf)) for name, error in errors.items()}
    return max(sizes.items(), key=lambda pair: pair[1])


def end_errors(solution: Solution, truth: Profile) -> Errors:
    heat = max(abs(solution["heat_loss"] - truth.heat) - truth.heat_noise, 0)
    return {
        "drop": (solution["pressure_drop"] - truth.drop) / truth.pressure_scale,
        "outlet temperature": solution["outlet_temperature"] / truth.temperature - 1,
        "heat": heat / truth.heat_scale,
    }


def condition_errors(problem: Problem, solution: Solution, truth: Profile) -> Errors:
    errors = {f"end condition {n}": miss for n, miss in enumerate(misses(problem.case, truth))}
    given, drop = pressures(problem.case, truth)[0]
    for end, own in (("inlet", 0.0), ("outlet", truth.drop)):
        miss = solution[f"{end}_pressure"] - (given + drop - own)
        errors[f"{end} pressure"] = miss / (given + truth.pressure_scale)
    return errors


def _profile_errors(problem: Problem, result: Result, truth: Profile) -> Errors:
    (start, end), columns, errors = span_of(problem.line), result.columns, {}
    drops = np.sum([values for name, values in columns.items() if name.endswith("_drop")], axis=0)
    junctions = np.array([stretch.end for stretch, _ in truth.march.pieces])
    for distance in (start + share * (end - start) for share in PROBES):
        if np.isclose(junctions, distance, 1e-9, 0).any():
            continue
        temperature, drop = truth.at(distance)
        rise = (
            sum(s["pressure_rise"] for s in result.stations.values() if s["distance"] < distance)
            if truth.passages
            else 0
        )
        # The profile has rows at these distances unless a route's own points displace them.
        for row in np.flatnonzero(np.isclose(columns["distance"], distance, 1e-12, 0)).tolist():
            errors[f"drop at {distance:g}"] = (drops[row] - rise - drop) / truth.pressure_scale
            errors[f"temperature at {distance:g}"] = columns["temperature"][row] / temperature - 1
    return errors


def _station_errors(result: Result, truth: Profile) -> Errors:
    errors, stations, inlet = {}, result.stations, result.solution["inlet_pressure"]
    for name, passage in truth.passages.items():
        shown, leaving = stations[name], passage.leaving
        for key, drop in truth.drops_at(name).items():
            errors[f"{name} {key}"] = (inlet - shown[key] - drop) / (
                truth.pressure_scale + 1e-8 * inlet
            )
        errors[f"{name} temperature"] = shown["outlet_temperature"] / leaving.temperature - 1
        errors[f"{name} flow"] = shown["mass_flow"] / leaving.flow - 1
        # A duty is a difference of temperatures, and is no more accurate than they are.
        carried = leaving.flow * leaving.state.heat_capacity * leaving.temperature
        scale = abs(passage.power) + (carried if "duty" in shown else 1e-5 * carried)
        errors[f"{name} power"] = (shown.get("power", shown.get("duty", 0)) - passage.power) / scale
    return errors


def _misfilled(result: Result, truth: Profile) -> str:
    """The rows of the profile that are part full must be the reference's, but for their edges."""
    distance = result.columns["distance"]
    filling = result.columns.get("filling", np.ones(len(distance)))
    edges, reach = np.ravel(truth.slack), 1e-3 * np.ptp(distance)
    junctions = [stretch.end for stretch, _ in truth.march.pieces]
    clear = np.abs(distance[:, None] - [*edges, *junctions]).min(axis=1) > reach
    part_full = edges.searchsorted(distance) % 2 == 1
    for row in np.flatnonzero(part_full & clear).tolist():
        # A liquid that cools may follow its vapour pressure down a slope too gentle to empty it.
        here, ahead = (truth.march.at(distance[row] + step)[2] for step in (0, 1e-4 * reach))
        part_full[row] = ahead < here
    differs = clear & np.isfinite(filling) & ((filling < 1) != part_full)
    return f"the filling at {distance[differs][0]:g}" if differs.any() else ""


def _flaw(problem: Problem, result: Result) -> str:
    json.dumps(result.to_dict())
    if any(notice.code == "filling_unknown" for notice in result.warnings):
        raise UndecidedError("a law that has no value in part-full flow")
    local = _OF_ONE_WALL if "sections" in problem.case else ()
    gaps = [name for name, values in result.columns.items() if not np.isfinite(values).all()]
    if gaps := [name for name in gaps if not name.startswith(local)]:
        return f"gaps in {', '.join(gaps)}"
    for output in ("pressure_drop", "outlet_temperature", "heat_loss"):
        try:
            finite = np.isfinite(result.solution.gradient(output))
        except OleoductError as refusal:
            return str(refusal)
        if not finite.all():
            return f"no gradient by {result.solution.line.paths[finite.argmin()]}"
    return ""


def _understated(estimate: float, errors: Errors, truth: Profile) -> str:
    for name, error in errors.items():
        bound = estimate * (truth.pipe_scale / truth.pressure_scale if "drop" in name else 1)
        if not abs(error) <= bound + REFERENCE_ERROR:
            return f"the error in {name} is {abs(error):.1e}, but its estimate {bound:.1e}"
    return ""
