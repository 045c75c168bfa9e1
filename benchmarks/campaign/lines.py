"""Random lines, each with a flow and a temperature at its inlet."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable

import numpy as np

from benchmarks.campaign.crudes import draw_fluid
from benchmarks.campaign.dice import Dice
from benchmarks.campaign.reference.course import Stretch, stretches_of
from benchmarks.campaign.reference.duct import duct_of
from benchmarks.campaign.reference.friction import Friction, Section
from benchmarks.campaign.reference.mixture import Mixture, State
from benchmarks.campaign.reference.properties import (
    UNDEFINED,
    NoFlowError,
    Oil,
    Table,
    UndecidedError,
)

PACES = {"ordinary": 10, "transition": 5, "trickle": 4, "rest": 1}


def draw_line(dice: Dice, adapt: Callable[[Dice, Table], None] | None = None) -> tuple[Table, str]:
    """A case that lacks only its pressures, and how its flow was chosen. `adapt` may change the
    fluid or the pipe before the flow and the length are fitted to them."""
    bore, length = dice.decades(0.01, 1.5), dice.decades(1, 1e6)
    pipe: Table = {"inner_diameter": bore, "roughness": dice.own.choice([0.0, 4.5e-5, 4e-4])}
    kind = dice.choice("air", "air", "water", "water", "soil", "coefficient")
    surroundings = draw_surroundings(dice, pipe, kind)
    ambient = surroundings["temperature"]
    inlet = ambient + dice.own.choice([0.0, -10.0, 30.0, 60.0, 110.0]) * dice.even(0.3, 1)
    case = {
        "fluid": draw_fluid(dice, dice.even(ambient, inlet)),
        "pipe": pipe,
        "surroundings": surroundings,
        "inlet": {"temperature": inlet},
    }
    _extras(dice, case)
    if adapt:
        adapt(dice, case)
    (pace,) = dice.own.choices(list(PACES), list(PACES.values()))
    velocity = dice.decades(1e-9, 1e-2) if pace == "trickle" else dice.decades(0.01, 6)
    with contextlib.suppress(NoFlowError, UndecidedError, *UNDEFINED):
        if pace == "transition":
            velocity, pace = _transitional(dice, case, velocity)
        # Most lines are cut to a drop that a pump could give. The rest may well overheat.
        if dice.sometimes(0.85):
            gradient = _gradient(case, velocity)
            length = min(length, max(dice.decades(1e6, 5e7) / gradient, 1.0))
    case["inlet"]["flow"] = 0.0 if pace == "rest" else velocity * unit_flow(case)
    pipe |= _course(dice, length)
    return case, pace


def unit_flow(case: Table) -> float:
    """The flow that runs at about 1 m/s."""
    return Oil(case["fluid"], 288.15).standard * duct_of(case["pipe"]).area


def rough_gradient(case: Table) -> float | None:
    """Of friction, midway between the inlet's temperature and the ambient one, if it has any."""
    with contextlib.suppress(NoFlowError, UndecidedError, *UNDEFINED):
        if flow := case["inlet"]["flow"]:
            return _gradient(case, flow / unit_flow(case))
    return None


def is_possible(line: Table) -> bool:
    """Whether the pipe is as long as its rise, and lies where the ground is said to be."""
    for stretch in stretches_of(line):
        layers, outside = stretch.pipe.get("layers", ()), stretch.surroundings
        radius = stretch.duct.heated / (2 * math.pi) + sum(layer["thickness"] for layer in layers)
        partly = abs(outside.get("burial", {}).get("depth", 0))
        if not partly < radius < outside.get("depth", math.inf):
            return False
    return abs(line["pipe"].get("elevation_change", 0)) <= line["pipe"].get("length", 0)


def _gradient(case: Table, velocity: float) -> float:
    temperature = (case["surroundings"]["temperature"] + case["inlet"]["temperature"]) / 2
    return 4 * _section(case, velocity, temperature).stress / duct_of(case["pipe"]).diameter


def _section(case: Table, velocity: float, temperature: float) -> Section:
    state = State(Mixture(case["fluid"]), temperature, 0.0)
    stretch = Stretch(0.0, 1.0, case["pipe"], case["surroundings"], [], (0.0, 1.0), 0.0)
    return Friction(stretch, velocity * unit_flow(case)).section(state)


def _transitional(dice: Dice, case: Table, otherwise: float) -> tuple[float, str]:
    """The velocity at which the flow is transitional at some temperature that it passes."""
    temperature = dice.even(case["surroundings"]["temperature"], case["inlet"]["temperature"])
    reynolds, low, high = dice.even(2000, 4200), 1e-5, 12.0
    if _section(case, high, temperature).reynolds < reynolds:
        return otherwise, "ordinary"
    for _ in range(12):
        middle = math.sqrt(low * high)
        slow = _section(case, middle, temperature).reynolds < reynolds
        low, high = (middle, high) if slow else (low, middle)
    return low, "transition"


def draw_surroundings(dice: Dice, pipe: Table, kind: str) -> Table:
    """It also gives the pipe its wall."""
    found: Table = {"kind": kind, "temperature": dice.even(250 if kind == "air" else 274, 315)}
    if dice.has(0.15):
        found["temperature_gradient"] = dice.even(-0.007, 0.007) * (kind != "water" or 0.05)
    if kind == "coefficient":
        return found | {"overall_u": 0.0 if dice.sometimes(0.1) else dice.decades(0.05, 500)}
    radius = _wall(dice, pipe)
    if kind == "soil":
        return found | {"depth": radius * dice.decades(1.01, 20), "conductivity": dice.even(0.3, 3)}
    found["velocity"] = (
        0.0 if dice.sometimes(0.4) else dice.decades(0.01, 30 if kind == "air" else 3)
    )
    if kind == "air":
        found["emissivity"] = dice.own.choice([0.0, 0.1, 0.9])
    else:
        found["salinity"] = dice.own.choice([0.0, 0.035])
    if dice.has(0.3):
        found["film"] = dice.choice(dice.decades(2, 2000), "kuehn_goldstein")
    if dice.has(0.25):
        depth = radius * dice.even(-0.99, 0.99)
        found["burial"] = {"depth": depth, "conductivity": dice.even(0.3, 3)}
    return found


def _wall(dice: Dice, pipe: Table) -> float:
    """Add layers and an inner film to the pipe, and return its outer radius."""
    bore, conductivity = pipe["inner_diameter"], dice.decades(0.02, 0.5)
    rising = {"law": "linear", "reference": conductivity, "at": 293.0, "b": -dice.even(0, 0.004)}
    layers = [
        {"name": "steel", "thickness": bore * dice.even(0.01, 0.08), "conductivity": 45.0},
        {
            "name": "insulation",
            "thickness": dice.decades(0.002, 0.2),
            "conductivity": rising if dice.has(0.25) else conductivity,
        },
    ][: dice.choice(0, 1, 2, 2)]
    if layers:
        pipe["layers"] = layers
    if dice.has(0.4):
        slow = dice.choice(
            "ghajar_tam",
            "edwards",
            "sieder_tate_laminar",
            "constant_temperature",
            "mixed_convection",
        )
        fast = dice.choice("gnielinski", "sieder_tate", "dittus_boelter")
        pipe["inner_film"] = dice.decades(1, 5000) if dice.has(0.35) else [slow, fast]
    if dice.has(0.12):
        pipe["wall_viscosity"] = dice.choice({}, False)
    return bore / 2 + sum(layer["thickness"] for layer in layers)


def _extras(dice: Dice, case: Table) -> None:
    pipe = case["pipe"]
    if dice.has(0.25):
        laws = ("wilson_thomas", "dodge_metzner", "colebrook", "blasius", "zigrang_sylvester")
        pipe["friction"] = {"law": dice.choice(*laws)}
    if dice.has(0.1):
        pipe["mixing_loss"] = {"a": dice.even(0, 0.3), "b": dice.even(0.1, 0.4)}
    if dice.has(0.1):
        pipe["tracing"] = dice.decades(1, 100) * pipe["inner_diameter"]
    if dice.has(0.1):
        count = float(dice.own.randint(1, 50))
        pipe["fittings"] = [{"name": "bend", "count": count, "k1": 800.0, "ki": 0.1, "kd": 4.0}]


def _course(dice: Dice, length: float) -> Table:
    relief = min(length * dice.decades(1e-4, 0.9), dice.decades(30, 2000))
    if not dice.has(0.22):
        return {"length": length, "elevation_change": relief * dice.own.choice([0, 1, 1, -1])}
    count = dice.own.randint(62, 100) if dice.sometimes(0.1) else dice.own.randint(2, 6)
    runs = np.array([dice.decades(0.05, 1) for _ in range(count)])
    runs *= length / runs.sum()
    rises = np.array([dice.own.gauss(0, relief / math.sqrt(count)) for _ in range(count)])
    legs = np.column_stack([runs, np.clip(rises, -0.9 * runs, 0.9 * runs)])
    start = [dice.own.choice([0.0, 12_000.0]), dice.even(-50, 300)]
    return {"route": np.cumsum([start, *legs], axis=0).tolist()}
