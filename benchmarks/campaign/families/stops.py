"""Shutdowns, with limits that the reference's own cooling reaches."""

from __future__ import annotations

from dataclasses import replace

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.families.stations import add_stations
from benchmarks.campaign.paths import changed
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.line import Profile
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError
from benchmarks.campaign.reference.stop import YEAR, Stop

SHALLOWEST = 1.5
"""In radii. The documentation states no accuracy for an axis that is less deep."""
_STORAGE = {"steel": ((7700, 8000), (450, 500)), "insulation": ((30, 1200), (800, 2000))}


def add_storage(dice: Dice, case: Table) -> None:
    pipe, outside = case["pipe"], case["surroundings"]
    outside.pop("burial", None)
    radius = pipe["inner_diameter"] / 2
    for layer in pipe.get("layers", ()):
        densities, capacities = _STORAGE[layer["name"]]
        layer |= {"density": dice.decades(*densities), "heat_capacity": dice.even(*capacities)}
        radius += layer["thickness"]
    if outside["kind"] == "soil":
        outside["depth"] = radius * dice.decades(SHALLOWEST, 20)
        outside |= {"density": dice.even(1200, 2200), "heat_capacity": dice.even(800, 1800)}
    add_stations(dice, case, dice.some(("heater", "pump"), dice.choice(0, 0, 1, 2)))


def stopped(dice: Dice, problem: Problem) -> Problem:
    running, duration = problem.forward, dice.decades(3600, 30 * 86_400)
    if not isinstance(running, Profile) or not problem.line["inlet"]["flow"]:
        return problem
    try:
        stop = Stop(problem.line, running)
        limits = _limits(dice, problem, stop, duration)
    except (NoFlowError, UndecidedError) as error:
        return replace(problem, kind="a stop", duration=YEAR, stop=error)
    case = changed(problem.case, {"limits": limits})
    return replace(problem, case=case, kind="a stop", duration=duration, stop=stop)


def _limits(dice: Dice, problem: Problem, stop: Stop, duration: float) -> Table:
    """Each is what the line has at some time. One in ten is out of reach."""
    limits, outlet = {}, problem.case["outlet"]["pressure"]
    gels = "yield_stress" in problem.line["fluid"]["rheology"]
    times = [duration * dice.decades(0.003, 3) for _ in range(2)]
    if not gels or dice.has(0.5):
        coldest = stop.temperatures(YEAR).min() - 3
        reached = max(stop.temperatures(times[0]).min(), coldest + 3 + dice.decades(0.3, 5))
        limits["min_temperature"] = float(coldest if dice.sometimes(0.1) else reached)
    if dice.has(0.3) or gels:
        needed = stop.restart(times[1], outlet)[1] * (2 if dice.sometimes(0.1) else 1)
        limits["max_pressure"] = min(needed if gels else 2 * needed, 9e8)
    return limits
