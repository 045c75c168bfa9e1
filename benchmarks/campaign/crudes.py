"""Random fluids of every family."""

from __future__ import annotations

import math
from typing import Any

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.reference.properties import Table

YIELDING = ("bingham", "herschel_bulkley", "casson")
RHEOLOGIES = (
    *("newtonian",) * 4,
    *("power_law",) * 2,
    *YIELDING,
    *YIELDING[:2],
    *("ellis", "reiner_philippoff", "steiger_ory", "carreau", "formula"),
)
LAWS = ("constant", "andrade", "andrade", "exponential", "linear", "power", "table", "formula")
DEAD_OILS = ("beal", "beggs_robinson", "glaso", "kartoatmodjo_schmidt")


def draw_fluid(dice: Dice, at: float) -> Table:
    """Its viscosity, from 0.3 mPa·s to 10,000 Pa·s, is that at the temperature `at`."""
    model, viscosity = dice.choice(*RHEOLOGIES), dice.decades(3e-4, 1e4)
    mixed = model not in YIELDING and dice.has(0.45)
    fluid: Table = {"density": dice.even(780, 1020)}
    fluid["rheology"] = {"model": model, **_rheology(dice, model, viscosity, at, mixed)}
    if dice.has(0.3):
        fluid["thermal_expansion"] = 0.0 if dice.sometimes(0.3) else dice.even(3e-4, 1.2e-3)
        fluid["heat_capacity"] = dice.even(1500, 2500)
        fluid["thermal_conductivity"] = dice.even(0.1, 0.2)
    if dice.has(0.25):
        boiling = {"law": "andrade", "reference": dice.decades(1e3, 1e5), "at": 311.0, "b": -3e3}
        fluid["vapor_pressure"] = boiling
    additives = dice.choice("diluent", "emulsion", "emulsion", "diluent emulsion") if mixed else ""
    if "diluent" in additives:
        fluid["diluent"] = _diluent(dice)
    if "emulsion" in additives:
        fluid["emulsion"] = _emulsion(dice)
    if dice.has(0.25):
        fluid["solids"] = _solids(dice, at)
    return fluid


def _falling(dice: Dice, law: str, value: float, at: float, slope: float) -> Any:
    """A property that falls by about `slope` of itself for each kelvin."""
    anchor = {"law": law, "reference": value, "at": at}
    if law == "constant":
        return value
    if law == "andrade":
        return {**anchor, "b": slope * at**2}
    if law == "exponential":
        return {**anchor, "b": slope}
    if law == "linear":
        return {**anchor, "b": slope / 12}
    if law == "power":
        return {**anchor, "at": max(at, 283.0), "exponent": -30 * slope}
    if law == "formula":
        b = slope * (at - 140) ** 2
        constants = {"a": value * math.exp(-b / (at - 140)), "b": b, "c": 140.0}
        return {"law": law, "expression": "a * exp(b / (T - c))", "constants": constants}
    if law == "table":
        values = [value * math.exp(15 * slope)]
        for _ in range(4):
            values.append(values[-1] * math.exp(-15 * slope * dice.decades(0.2, 3)))
        temperatures = [at + 15 * row for row in range(-1, 4)]
        return {"law": law, "temperatures": temperatures, "values": values}
    if law == "walther":
        line = math.log(1e3 * value + 0.7) * (at / (at + 40)) ** dice.even(2.5, 4.5)
        second = 1e-3 * (math.exp(line) - 0.7) * 0.95
        return {**anchor, "second_reference": second, "second_at": at + 40}
    return anchor if dice.has(0.5) else {"law": law}


def _rheology(dice: Dice, model: str, viscosity: float, at: float, mixed: bool) -> Table:
    # Thicker oils are the more sensitive.
    slope = dice.even(0.4, 1.3) * (0.012 + 0.008 * math.log(viscosity / 3e-4))
    if model == "newtonian":
        law = dice.choice(*LAWS, "walther", "walther", *DEAD_OILS)
        viscosity = max(viscosity, 6e-4) if law == "walther" else viscosity
        return {"viscosity": _falling(dice, law, viscosity, at, slope)}
    law = dice.choice(*LAWS)
    # A dilatant power law has no viscosity at rest, which the mixing rules need.
    index, stress = dice.even(0.2, 1.0 if mixed else 1.5), dice.decades(0.01, 300)
    varying = _falling(dice, law, viscosity, at, slope)
    found: Table = {}
    if model in YIELDING:
        gel = dice.choice("constant", "exponential", "linear", "table")
        fall = dice.even(0.01, 0.15) * (4 if gel == "linear" else 1)
        found["yield_stress"] = _falling(dice, gel, stress, at, fall)
    if model in ("power_law", "herschel_bulkley"):
        drifting = {"law": "andrade", "reference": index, "at": at, "b": dice.even(-100, 0)}
        flow_index = drifting if dice.has(0.25) and not mixed else index
        return found | {"consistency": varying, "flow_index": flow_index}
    if model in YIELDING:
        return found | {"plastic_viscosity": varying}
    if model == "formula":
        constants = {"mu": viscosity, "lag": dice.decades(1e-3, 100), "m": dice.even(0.2, 0.8)}
        cross = "mu * shear_rate / (1 + (lag * shear_rate)^m)"
        return {"expression": cross, "constants": constants}
    if model == "steiger_ory":
        fluidity = {"law": "exponential", "reference": 1 / viscosity, "at": at, "b": -slope}
        return {"c": fluidity, "a": 1 / (viscosity * stress**2)}
    if model == "ellis":
        shape = {"half_stress": stress, "exponent": 1 / min(index, 1.0)}
        return {"zero_shear_viscosity": varying, **shape}
    plateaus = {
        key: _falling(dice, "andrade", viscosity * share, at, slope)
        for key, share in (
            ("zero_shear_viscosity", 1.0),
            ("infinite_shear_viscosity", dice.decades(1e-3, 0.9)),
        )
    }
    if model == "carreau":
        return plateaus | {"relaxation_time": dice.decades(1e-3, 1e3), "flow_index": index}
    return plateaus | {"half_stress": stress}


def _diluent(dice: Dice) -> Table:
    model = dice.choice("kendall_monroe", "refutas", "lederer")
    return {
        "model": model,
        "fraction": dice.even(0, 0.6),
        "density": dice.even(680, 850),
        "viscosity": _falling(dice, "andrade", dice.decades(5e-4, 1e-2), 293.0, 0.01),
        **({"alpha": dice.even(0.2, 1)} if model == "lederer" else {}),
    }


def _emulsion(dice: Dice) -> Table:
    model = dice.choice("einstein", "taylor", "richardson", "hatschek", "pal", "pal_rhodes")
    inversion = dice.even(0.2, 0.8)
    # Some sit at the inversion, and cross it as they cool.
    cut = inversion + dice.even(-0.015, 0.015) if dice.sometimes(0.2) else dice.even(0.01, 0.9)
    own = {
        "richardson": {"k": dice.even(2, 7)},
        "pal_rhodes": {"hundredfold_fraction": dice.even(0.5, 0.9)},
    }
    return {
        "model": model,
        "water_cut": cut,
        "inversion": "arirachakaran" if dice.has(0.3) else inversion,
        "salinity": dice.own.choice([0.0, 0.035, 0.1]),
        **own.get(model, {}),
    }


def _solids(dice: Dice, at: float) -> Table:
    model = dice.choice("einstein", "mori_ototake", "krieger_dougherty", "herrera", "durand")
    solids = {"mass_fraction": dice.even(0.01, 0.65), "density": dice.decades(1050, 2700)}
    if model == "durand":
        friction = {"law": "durand", "k": dice.even(80, 150)}
        return {**solids, "particle_size": dice.decades(1e-5, 3e-3), "friction": friction}
    own = {
        "krieger_dougherty": {"max_packing": dice.even(0.4, 0.7)},
        "herrera": {
            "critical_fraction": dice.even(0.05, 0.2),
            "dilute_slope": dice.even(2, 15),
            "concentrated_slope": dice.even(15, 80),
        },
    }
    found: Table = {"model": model, **solids, **own.get(model, {})}
    if dice.has(0.5):
        rate = {"law": "andrade", "reference": dice.decades(1e-7, 1e-1), "at": at, "b": -6e3}
        found["redissolution"] = {
            "rate": rate,
            "final_ratio": dice.decades(0.5, 30),
            "initial_extent": dice.own.choice([0.0, 0.3]),
        }
    return found
