"""The problem that a seed and a number stand for."""

from __future__ import annotations

import random

from benchmarks.campaign.dice import CASES_PER_STRUCTURE, Dice
from benchmarks.campaign.families.ducts import reshape
from benchmarks.campaign.families.hills import add_hills, friction_slope
from benchmarks.campaign.families.laws import name_laws
from benchmarks.campaign.families.sections import add_sections
from benchmarks.campaign.families.set_points import add_holders, with_set_points
from benchmarks.campaign.families.stations import add_any_stations
from benchmarks.campaign.families.stops import add_storage, stopped
from benchmarks.campaign.lines import draw_line
from benchmarks.campaign.problems import ALL_KINDS, KINDS, Problem, pose
from benchmarks.campaign.reference.properties import Table

FAMILIES = {
    "line": 50,
    "laws": 8,
    "ducts": 6,
    "sections": 7,
    "stations": 10,
    "set-points": 7,
    "slack": 7,
    "shutdown": 5,
}
"""With their shares of the cases, in per cent."""


def family_of(seed: int, index: int) -> str:
    stream = random.Random(f"family {seed} {index // CASES_PER_STRUCTURE}")
    return stream.choices(list(FAMILIES), list(FAMILIES.values()))[0]


def draw_problem(
    seed: int, index: int, family: str | None = None, per_structure: int = CASES_PER_STRUCTURE
) -> Problem:
    dice, family = Dice(seed, index, per_structure), family or family_of(seed, index)
    line, pace = _line(dice, family)
    if family == "shutdown":
        return stopped(dice, pose(dice, line, pace, {"flow and outlet pressure": 1}, full=True))
    problem = pose(dice, line, pace, KINDS if family == "line" else ALL_KINDS)
    holds = family == "set-points" or (family == "slack" and dice.sometimes(0.5))
    return with_set_points(dice, problem) if holds else problem


def _line(dice: Dice, family: str) -> tuple[Table, str]:
    line, pace = draw_line(dice, {"laws": name_laws, "ducts": reshape}.get(family))
    # No hill is steep enough for most of the fluids, and only a line that runs can stop.
    for _ in range(30 if family in ("slack", "shutdown") else 0):
        if pace != "rest" and (family == "shutdown" or friction_slope(line) < 0.2):
            break
        dice.rewind()
        line, pace = draw_line(dice)
    if family == "stations" or (family in ("ducts", "sections") and dice.has(0.3)):
        add_any_stations(dice, line)
    if family == "sections" or (family == "ducts" and dice.has(0.2)):
        add_sections(dice, line)
    if add := {"set-points": add_holders, "slack": add_hills, "shutdown": add_storage}.get(family):
        add(dice, line)
    return line, pace
