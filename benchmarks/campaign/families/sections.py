"""Parts of a line with their own bore, wall or surroundings."""

from __future__ import annotations

import math

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.lines import draw_surroundings, is_possible
from benchmarks.campaign.reference.course import span_of
from benchmarks.campaign.reference.duct import duct_of
from benchmarks.campaign.reference.properties import Table


def add_sections(dice: Dice, case: Table) -> None:
    (start, end), count = span_of(case), dice.choice(1, 1, 2, 3)
    edges = sorted(dice.even(start, end) for _ in range(2 * count))
    # Some begin at the inlet, end at the outlet, touch their neighbour, or meet a station.
    places = [start, end, *(s["at"] for s in case.get("stations", ()) if "at" in s)]
    for number in range(len(edges)):
        before, after = edges[number - 1] if number else start, [*edges, math.inf][number + 1]
        near = [at for at in places if before < at < after] + [before] * (number % 2 == 0)
        if near and dice.sometimes(0.25):
            edges[number] = dice.own.choice(near)
    case["sections"] = []
    for number in range(count):
        section = {"name": f"part{number}", "from": edges[2 * number], "to": edges[2 * number + 1]}
        case["sections"].append(section)
        dice.choice(_crossing, _reducer, _climate)(dice, case, section)


def _bore(case: Table) -> float:
    return duct_of(case["pipe"]).heated / math.pi


def _crossing(dice: Dice, case: Table, section: Table) -> None:
    pipe: Table = {"inner_diameter": _bore(case) * dice.decades(0.7, 1.4)}
    outside = draw_surroundings(dice, pipe, dice.choice("air", "water", "soil"))
    # With no layers of its own it would keep the line's, and its depth is drawn for a bare pipe.
    pipe.setdefault("layers", [{"name": "steel", "thickness": 1e-5, "conductivity": 45.0}])
    if dice.has(0.5):
        del outside["temperature"]
        outside.pop("temperature_gradient", None)
    section |= {"pipe": pipe, "surroundings": outside}


def _reducer(dice: Dice, case: Table, section: Table) -> None:
    fitting = {"name": "reducer", "count": 2.0, "k1": 300.0, "ki": dice.even(0.05, 1), "kd": 4.0}
    section["pipe"] = {"fittings": [fitting]}
    for _ in range(20):
        section["pipe"]["inner_diameter"] = _bore(case) * dice.decades(0.5, 1.6)
        if is_possible(case):
            return
    section["pipe"]["inner_diameter"] = _bore(case)


def _climate(dice: Dice, case: Table, section: Table) -> None:
    section["surroundings"] = {"temperature": dice.even(274, 315)}
    section["pipe"] = {"roughness": dice.own.choice([0.0, 4.5e-5, 4e-4])}
    if dice.has(0.5):
        section["pipe"]["tracing"] = dice.decades(1, 100) * _bore(case)
