"""End conditions for a random line. An inverse problem is made from a forward solution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.lines import is_possible
from benchmarks.campaign.paths import FLOW, TEMPERATURE, changed, value_at
from benchmarks.campaign.reference.line import Profile, integrate
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError
from benchmarks.campaign.reference.stop import Stop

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
FLOW_AND_NUMBER = "the flow and a number freed"
ALL_KINDS = KINDS | {FLOW_AND_NUMBER: 4}
HYDRAULIC = {
    "pipe.inner_diameter": (0.005, 3.0),
    "pipe.length": (0.1, 1e7),
    "fluid.rheology.viscosity.reference": (1e-4, 1e5),
    "fluid.rheology.consistency.reference": (1e-4, 1e5),
    "fluid.rheology.yield_stress": (1e-3, 1e4),
    "fluid.diluent.fraction": (1e-3, 0.9),
    "fluid.emulsion.water_cut": (1e-3, 0.95),
    TEMPERATURE: (255.0, 450.0),
    "stations.pump.pressure_rise": (1e3, 1e8),
    "stations.centrifugal_pump.speed": (3.0, 100.0),
    "stations.valve.loss_coefficient": (1e-2, 1e4),
    "sections.part0.pipe.inner_diameter": (0.005, 3.0),
}
THERMAL = {
    "pipe.layers.insulation.thickness": (1e-4, 0.9),
    "surroundings.overall_u": (1e-3, 1e4),
    "surroundings.temperature": (274.0, 330.0),
    "pipe.tracing": (1e-2, 1e4),
    "pipe.length": (0.1, 1e7),
    "stations.heater.duty": (1e-9, 1e9),
    "stations.heater.temperature": (274.0, 450.0),
    "stations.injection.temperature": (274.0, 400.0),
}
RANGES = HYDRAULIC | THERMAL
"""The numbers that may be freed, and the range in which the reference looks for each."""


@dataclass(frozen=True)
class Problem:
    """`case` is what the solver is given, and `line` the forward case that it was made from.

    `forward` is that line's solution, or why it has none. If `moved`, a target was then changed,
    and may be out of reach. `rises` are the unknowns of the stations that hold a pressure or a
    flow. A line that stands for a `duration` has its `stop`, or why it has none.
    """

    case: Table
    line: Table
    kind: str
    pace: str
    forward: Profile | NoFlowError | UndecidedError
    unknowns: list[str] = field(default_factory=list)
    moved: bool = False
    rises: list[str] = field(default_factory=list)
    duration: float = 0.0
    stop: Stop | NoFlowError | UndecidedError | None = None


def pose(
    dice: Dice, line: Table, pace: str, kinds: Mapping[str, int], full: bool = False
) -> Problem:
    """With end conditions of one of these `kinds`. If `full`, it is never short of pressure."""
    (kind,) = dice.own.choices(list(kinds), list(kinds.values()))
    given = line if "outlet" in line else changed(line, {"outlet.pressure": 5e5})
    plain = given, line, "flow and outlet pressure", pace
    try:
        forward = integrate(line)
    except (NoFlowError, UndecidedError) as error:
        return Problem(*plain, error)
    # A few lines are left short of pressure, and run slack.
    spare = dice.decades(1e4, 2e6) * (-1 if dice.sometimes(0.1) and not full else 1)
    inlet = max(forward.needed + spare, forward.drop + 1e4, 1e4)
    if "outlet" in line:
        inlet = forward.drop + line["outlet"]["pressure"]
        vapor = forward.march.supplied.vapor_pressure(line["inlet"]["temperature"])
        # Slack flow needs the outlet pressure. If it starts at the inlet, that one says nothing.
        if kind.startswith("flow") or inlet < vapor + 1e4:
            return Problem(*plain, forward)
    if max(inlet, inlet - forward.drop) > 5e8:
        return Problem(*plain, forward)
    ends = {"inlet.pressure": inlet, "outlet.pressure": inlet - forward.drop}
    # Two pressures that differ in their last digits alone say nothing of the friction.
    faint = forward.friction < 1e-7 * (inlet + forward.pressure_scale)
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
    if kind == FLOW_AND_NUMBER:
        freed = _freed(dice, line, [path for path in RANGES if path != TEMPERATURE])
        unknowns = [FLOW, freed]
        values |= {FLOW: None, freed: _guess(dice, line, freed), "solve.free": [freed]}
    elif "freed" in kind:
        for ranges, other in ((HYDRAULIC, "temperature"), (THERMAL, "pressure")):
            if not kind.endswith(other):
                unknowns.append(_freed(dice, line, [p for p in ranges if p not in unknowns]))
        values |= {path: _guess(dice, line, path) for path in unknowns}
        values["solve.free"] = unknowns
    moved = len(unknowns) == 1 and dice.sometimes(0.2)
    if moved and "outlet.temperature" in values:
        values["outlet.temperature"] = min(forward.temperature + dice.even(-40, 40), 699.0)
    elif moved:
        shift = forward.friction * dice.own.choice([-1.5, -0.99, -0.7, 3.0])
        values["inlet.pressure"] = min(max(ends["inlet.pressure"] + shift, 1e4), 9e8)
    moved |= forward.temperature > 699 and "outlet.temperature" in values
    return Problem(changed(line, values), line, kind, plain.pace, forward, unknowns, moved)


def _freed(dice: Dice, line: Table, paths: list[str]) -> str:
    if line.get("stations") or line.get("sections"):
        # Their places are distances, which a shorter line would not have.
        paths = [path for path in paths if path != "pipe.length"]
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
