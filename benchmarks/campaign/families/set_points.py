"""Turn the pumps and valves of a problem into ones that hold a pressure or a flow.

Each is set to what the forward line has there, so its rise becomes an unknown with a known value.
"""

from __future__ import annotations

from dataclasses import replace

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.families.stations import add_stations
from benchmarks.campaign.paths import FLOW, changed, value_at
from benchmarks.campaign.problems import Problem
from benchmarks.campaign.reference.course import span_of, stations_of
from benchmarks.campaign.reference.line import Profile
from benchmarks.campaign.reference.properties import Table

SUCTION, DISCHARGE = "suction_pressure", "discharge_pressure"
LEAST_PRESSURE, GREATEST_PRESSURE = 1e4, 5e8


def add_holders(dice: Dice, case: Table) -> None:
    kinds = [dice.choice("pump", "pump", "valve") for _ in range(dice.choice(1, 2, 3))]
    add_stations(dice, case, [*kinds, *dice.some(("heater", "delivery"), dice.choice(0, 0, 1))])


def with_set_points(dice: Dice, problem: Problem) -> Problem:
    case, forward = problem.case, problem.forward
    if not isinstance(forward, Profile) or not forward.passages or problem.moved:
        return problem
    freed = {path.split(".")[1] for path in problem.unknowns}
    holders = [
        s for s in stations_of(case) if s["kind"] in ("pump", "valve") and s["name"] not in freed
    ]
    given = [value_at(case, f"{end}.pressure") for end in ("inlet", "outlet")]
    inlet = given[0] or given[1] + forward.drop
    pumps = [station for station in holders if station["kind"] == "pump"]
    if problem.unknowns == [FLOW] and pumps and dice.sometimes(0.4):
        return _displacing(problem, forward, pumps[0])
    # Upstream of a zone with two pressures each station holds its discharge, and then its suction.
    start, end = span_of(case)
    edges = [start, *(station["at"] for station in holders), end]
    zones = [number for number in range(len(holders) + 1) if edges[number] < edges[number + 1]]
    doubled = dice.own.choice(zones) if all(given) else len(holders) if given[0] else 0
    if forward.slack and doubled:
        return problem
    held = problem
    for number, station in enumerate(holders):
        key = DISCHARGE if number < doubled else SUCTION
        pressure = inlet - forward.drops_at(station["name"])[key]
        if not LEAST_PRESSURE <= pressure <= GREATEST_PRESSURE:
            return problem
        rise = forward.passages[station["name"]].rise
        # Some set points ask a pump to brake, or a valve to boost.
        if not problem.unknowns and dice.sometimes(0.08):
            pressure = max(pressure + rise * (2 if key == SUCTION else -2), LEAST_PRESSURE)
        held = _held(held, station["name"], rise, {key: pressure})
    return held


def _displacing(problem: Problem, forward: Profile, pump: Table) -> Problem:
    passage = forward.passages[pump["name"]]
    volume_flow = passage.arriving.flow / passage.arriving.state.density
    keys = {"kind": "displacement_pump", "speed": 5.0, "volumetric_efficiency": 0.9}
    return _held(problem, pump["name"], passage.rise, keys | {"displacement": volume_flow / 4.5})


def _held(problem: Problem, name: str, rise: float, keys: Table) -> Problem:
    path = f"stations.{name}"
    fixed = ("pressure_rise", "pressure_drop", "loss_coefficient")
    dropped = {f"{path}.{key}": None for key in fixed if key in value_at(problem.case, path)}
    return replace(
        problem,
        case=changed(problem.case, dropped | {f"{path}.{key}": keys[key] for key in keys}),
        line=changed(changed(problem.line, dropped), {f"{path}.pressure_rise": rise}),
        rises=[*problem.rises, f"{path}.pressure_rise"],
    )
