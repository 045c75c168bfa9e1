"""Stations of every kind, each sized for the line that it stands on."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.lines import rough_gradient
from benchmarks.campaign.reference.course import span_of
from benchmarks.campaign.reference.mixture import Mixture, State
from benchmarks.campaign.reference.properties import GRAVITY, UNDEFINED, NoFlowError, Table
from benchmarks.campaign.reference.pumps import viscosity_parameter

KINDS = ("heater", "pump", "centrifugal_pump", "valve", "delivery", "injection")
_LOADS = (0.0, 0.5, 1.0, 1.5)
_STANDARD_RANGE = 40
"""The greatest viscosity parameter B that ANSI/HI 9.6.7 covers."""


def add_any_stations(dice: Dice, case: Table) -> None:
    add_stations(dice, case, dice.some(KINDS, dice.choice(1, 2, 3, 4)), spaced=True)


def add_stations(dice: Dice, case: Table, kinds: Sequence[str], spaced: bool = False) -> None:
    """Some stand at an end, or at the place of another. If `spaced`, some have a count."""
    (start, end), stations = span_of(case), case.setdefault("stations", [])
    friction = min(max((rough_gradient(case) or 0) * (end - start), 1e5), 2e7)
    for kind in kinds:
        taken = sum(station["kind"] == kind for station in stations)
        station: Table = {"name": f"{kind}{taken or ''}", "kind": kind}
        if spaced and kind in ("heater", "pump") and dice.has(0.25):
            station["count"] = dice.own.randint(1, 6)
        elif dice.sometimes(0.3):
            station["at"] = dice.own.choice([start, end, *(s["at"] for s in stations if "at" in s)])
        else:
            station["at"] = dice.even(start, end)
        pressure = max(friction * dice.decades(0.05, 1) / station.get("count", 1), 1e4)
        stations.append(station | _KEYS[kind](dice, case, pressure))


def _flow(case: Table) -> float:
    return case["inlet"]["flow"] or 1.0


def _heater(dice: Dice, case: Table, pressure: float) -> Table:
    keys = {"pressure_drop": pressure / 10} if dice.has(0.5) else {}
    if dice.has(0.4):
        return keys | {"duty": 2000 * _flow(case) * dice.decades(0.5, 30)}
    return keys | {"temperature": max(case["inlet"]["temperature"] + dice.even(-20, 30), 275.0)}


def _pump(dice: Dice, case: Table, pressure: float) -> Table:
    return {"pressure_rise": pressure, "efficiency": dice.even(0.4, 0.9)}


def _centrifugal_pump(dice: Dice, case: Table, pressure: float) -> Table:
    parallel, rated_speed = float(dice.own.randint(1, 3)), dice.own.choice([16.0, 24.5, 49.0])
    head, best = max(pressure / (900 * GRAVITY), 2.0), dice.even(0.5, 0.88)
    shutoff, flow = (
        head * dice.even(1.08, 1.4),
        _flow(case) / (900 * parallel) * dice.decades(0.6, 2),
    )
    pump = {"rated_speed": rated_speed, "speed": rated_speed * dice.even(0.7, 1.15)}
    pump |= {"parallel": parallel, "stages": float(dice.own.randint(1, 5)), "rated_flow": flow}
    if dice.has(0.5):
        pump["curve"] = {
            "flow": [flow * load for load in _LOADS],
            "head": [shutoff + (head - shutoff) * load**2 for load in _LOADS],
            "efficiency": [best * load * (2 - load) for load in _LOADS],
        }
    else:
        pump |= {"rated_head": head, "shutoff_head": shutoff, "efficiency": best}
    # Far beyond the standard a pump only churns and overheats, so most of those are stopped.
    with contextlib.suppress(NoFlowError, *UNDEFINED):
        state = State(Mixture(case["fluid"]), case["inlet"]["temperature"], 0.0)
        if viscosity_parameter(pump, state) > 2 * _STANDARD_RANGE and dice.sometimes(0.8):
            pump[dice.own.choice(["speed", "parallel"])] = 0.0
    return pump


def _valve(dice: Dice, case: Table, pressure: float) -> Table:
    if dice.has(0.5):
        return {"loss_coefficient": dice.decades(0.2, 500)}
    return {"pressure_drop": pressure / 2}


def _delivery(dice: Dice, case: Table, pressure: float) -> Table:
    if dice.has(0.5):
        return {"fraction": dice.even(0.01, 0.9)}
    return {"flow": case["inlet"]["flow"] * dice.even(0.01, 1.05)}


def _injection(dice: Dice, case: Table, pressure: float) -> Table:
    fluid = case["fluid"]
    liquids = [
        "same",
        *["diluent"] * 2 * ("diluent" in fluid),
        *["water"] * 2 * ("emulsion" in fluid),
    ]
    flow = case["inlet"]["flow"] * dice.decades(0.02, 1.5)
    return {"fluid": dice.choice(*liquids), "flow": flow, "temperature": dice.even(278, 370)}


_KEYS = dict(
    zip(KINDS, (_heater, _pump, _centrifugal_pump, _valve, _delivery, _injection), strict=True)
)
