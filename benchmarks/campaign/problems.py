"""End conditions for a random line. An inverse problem is made from a forward solution."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from benchmarks.campaign.dice import CASES_PER_STRUCTURE, Dice
from benchmarks.campaign.lines import draw_line
from benchmarks.campaign.reference.line import Profile, integrate, route_of
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError

FLOW, TEMPERATURE = "inlet.flow", "inlet.temperature"
KINDS = {
    "flow and outlet pressure": 34,
    "flow and inlet pressure": 16,
    "both pressures": 14,
    "outlet temperature": 9,
    "both pressures and outlet temperature": 4,
    "a number freed for pressure": 13,
    "a number freed for temperature": 7,
    "two numbers freed": 3,
}
HYDRAULIC = {
    "pipe.inner_diameter": (0.005, 3.0),
    "pipe.length": (0.1, 1e7),
    "fluid.rheology.viscosity.reference": (1e-4, 1e5),
    "fluid.rheology.consistency.reference": (1e-4, 1e5),
    "fluid.rheology.yield_stress": (1e-3, 1e4),
    "fluid.diluent.fraction": (1e-3, 0.9),
    "fluid.emulsion.water_cut": (1e-3, 0.95),
    TEMPERATURE: (255.0, 450.0),
}
THERMAL = {
    "pipe.layers.insulation.thickness": (1e-4, 0.9),
    "surroundings.overall_u": (1e-3, 1e4),
    "surroundings.temperature": (274.0, 330.0),
    "pipe.tracing": (1e-2, 1e4),
    "pipe.length": (0.1, 1e7),
}
RANGES = HYDRAULIC | THERMAL
"""The numbers that may be freed, and the range in which the reference looks for each."""
PROBES = (0.05, 0.3, 0.5, 0.85)


@dataclass(frozen=True)
class Problem:
    """`case` is what the solver is given, and `line` the forward case that it was made from.

    `forward` is that line's solution, or why it has none. If `moved`, a target was then changed,
    and may be out of reach.
    """

    case: Table
    line: Table
    kind: str
    pace: str
    forward: Profile | NoFlowError | UndecidedError
    unknowns: list[str] = field(default_factory=list)
    moved: bool = False


def value_at(case: Table, path: str) -> Any:
    node: Any = case
    for key in path.split("."):
        if isinstance(node, list):
            node = {entry["name"]: entry for entry in node}
        node = node.get(key) if isinstance(node, dict) else None
    return node


def changed(case: Table, values: Mapping[str, Any]) -> Table:
    """A copy with these values by path. None removes a key."""
    case = copy.deepcopy(case)
    for path, value in values.items():
        owner, _, key = path.rpartition(".")
        table = (value_at(case, owner) or case.setdefault(owner, {})) if owner else case
        if value is None:
            del table[key]
        else:
            table[key] = value
    return case


def solved_line(line: Table) -> Profile:
    (start, _), *_, (end, _) = route_of(line["pipe"])
    return integrate(line, probes=[start + share * (end - start) for share in PROBES])


def draw_problem(seed: int, index: int, per_structure: int = CASES_PER_STRUCTURE) -> Problem:
    dice = Dice(seed, index, per_structure)
    line, pace = draw_line(dice)
    (kind,) = dice.own.choices(list(KINDS), list(KINDS.values()))
    plain = changed(line, {"outlet.pressure": 5e5}), line, "flow and outlet pressure", pace
    try:
        forward = solved_line(line)
    except (NoFlowError, UndecidedError) as error:
        return Problem(*plain, error)
    # A few lines are left short of pressure, and run slack.
    spare = dice.decades(1e4, 2e6) * (-1 if dice.sometimes(0.1) else 1)
    inlet = max(forward.needed + spare, forward.drop + 1e4, 1e4)
    if max(inlet, inlet - forward.drop) > 5e8:
        return Problem(*plain, forward)
    ends = {"inlet.pressure": inlet, "outlet.pressure": inlet - forward.drop}
    # Two pressures that differ in their last digits alone say nothing of the friction.
    faint = forward.steps[-1, 4] < 1e-7 * (inlet + forward.pressure_scale)
    if kind.startswith("flow") or pace == "rest" or (faint and kind != "outlet temperature"):
        end = "inlet" if "inlet" in kind else "outlet"
        case = changed(line, {f"{end}.pressure": ends[f"{end}.pressure"]})
        return Problem(case, line, f"flow and {end} pressure", pace, forward)
    return _inverse(dice, Problem(line, line, kind, pace, forward), forward, ends)


def _inverse(dice: Dice, plain: Problem, forward: Profile, ends: dict[str, float]) -> Problem:
    line, kind = plain.line, plain.kind
    values: dict[str, Any] = {**ends, "outlet.temperature": min(forward.temperature, 699.0)}
    unknowns = [FLOW] * kind.startswith("both") + [TEMPERATURE] * ("outlet temp" in kind)
    values |= dict.fromkeys(unknowns)
    if kind in ("both pressures", "a number freed for pressure"):
        del values["outlet.temperature"]
    if kind in ("outlet temperature", "a number freed for temperature"):
        del values["inlet.pressure"]
    if "freed" in kind:
        for ranges, other in ((HYDRAULIC, "temperature"), (THERMAL, "pressure")):
            if not kind.endswith(other):
                unknowns.append(_freed(dice, line, [p for p in ranges if p not in unknowns]))
        values |= {path: _guess(dice, line, path) for path in unknowns}
        values["solve.free"] = unknowns
    moved = len(unknowns) == 1 and dice.sometimes(0.2)
    if moved and "outlet.temperature" in values:
        values["outlet.temperature"] = min(forward.temperature + dice.even(-40, 40), 699.0)
    elif moved:
        friction = float(forward.steps[-1, 4])
        shift = friction * dice.own.choice([-1.5, -0.99, -0.7, 3.0])
        values["inlet.pressure"] = min(max(ends["inlet.pressure"] + shift, 1e4), 9e8)
    moved |= forward.temperature > 699 and "outlet.temperature" in values
    return Problem(changed(line, values), line, kind, plain.pace, forward, unknowns, moved)


def _freed(dice: Dice, line: Table, paths: list[str]) -> str:
    held = [p for p in paths if isinstance(value := value_at(line, p), float) and value > 0]
    return dice.own.choice(held)


def _guess(dice: Dice, line: Table, path: str) -> float:
    """A poor first guess, which still makes a valid case."""
    value, (low, high) = value_at(line, path), RANGES[path]
    if path.endswith("temperature"):
        return dice.even(low, high)
    for _ in range(20):
        guess = min(max(value * dice.decades(0.1, 10), low), high)
        if is_possible(changed(line, {path: guess})):
            return guess
    return value


def is_possible(line: Table) -> bool:
    """Whether the pipe is as long as its rise, and lies where the ground is said to be."""
    pipe, outside = line["pipe"], line["surroundings"]
    radius = pipe["inner_diameter"] / 2 + sum(part["thickness"] for part in pipe.get("layers", ()))
    return (
        abs(pipe.get("elevation_change", 0)) <= pipe.get("length", 0)
        and outside.get("depth", 2 * radius) > radius
        and abs(outside.get("burial", {}).get("depth", 0)) < radius
    )
