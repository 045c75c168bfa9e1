"""A crude with its diluent, water and solids, at one temperature."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from benchmarks.campaign.reference.properties import (
    NoFlowError,
    Oil,
    Table,
    Water,
    property_of,
    rounded_corner,
    smoothstep,
)

STRESS_EXPLICIT = ("ellis", "reiner_philippoff", "steiger_ory")
Curve = Callable[[Any], tuple[Any, Any]]
"""From a parameter, which may be a complex array, to the shear rate and the stress."""


class Mixture:
    def __init__(self, fluid: Table, at_rest: bool = False) -> None:
        reference = fluid.get("reference_temperature", 288.15)
        self.crude, self.at_rest = Oil(fluid, reference), at_rest
        self.diluent, self.emulsion, self.solids = (
            fluid.get(key, {}) for key in ("diluent", "emulsion", "solids")
        )
        self.liquids: dict[str, Oil | Water] = {"crude": self.crude}
        cut, thinned = self.emulsion.get("water_cut", 0), self.diluent.get("fraction", 0)
        masses = {"crude": (1 - cut) * (1 - thinned) * self.crude.standard}
        if self.diluent:
            self.liquids["diluent"] = light = Oil(self.diluent, reference)
            self.diluent_viscosity = property_of(self.diluent["viscosity"], light.density)
            masses["diluent"] = (1 - cut) * thinned * light.standard
        if self.emulsion:
            self.liquids["water"] = self.water = Water(self.emulsion["salinity"])
            masses["water"] = cut * self.water.density(reference)
        self.solid_share = self.solids.get("mass_fraction", 0.0)
        total = sum(masses.values()) / (1 - self.solid_share)
        self.shares = {name: mass / total for name, mass in masses.items()}
        self.model = fluid["rheology"]["model"]
        self.parameters = {
            key: property_of(given, self.crude.density, key == "yield_stress")
            for key, given in fluid["rheology"].items()
            if key not in ("model", "expression", "constants")
            and (not at_rest or key == "yield_stress")
        }
        self.constants = fluid["rheology"].get("constants", {})
        self.kinetics = self.solids.get("redissolution", {})
        self.dissolving = property_of(self.kinetics.get("rate", 0.0))
        self.vapor_pressure = property_of(fluid.get("vapor_pressure", 0.0), may_vanish=True)

    def pure(self, liquid: str) -> Mixture:
        found = copy.copy(self)
        found.shares, found.solid_share = {name: float(name == liquid) for name in self.shares}, 0.0
        return found

    def blended(self, added: Mixture, weight: float) -> Mixture:
        found = copy.copy(self)
        found.shares = {n: own + weight * (added.shares[n] - own) for n, own in self.shares.items()}
        found.solid_share += weight * (added.solid_share - self.solid_share)
        return found

    def heat_capacity(self, temperature: float) -> float:
        total = self.solid_share * self.crude.heat_capacity(temperature) if self.solids else 0.0
        for name, part in self.liquids.items():
            total += self.shares[name] * part.heat_capacity(temperature)
        return total

    def heat(self, start: float, end: float) -> float:
        """By Simpson's rule, which is exact: no heat capacity here is more than a cubic."""
        ends = self.heat_capacity(start) + self.heat_capacity(end)
        return (end - start) * (ends + 4 * self.heat_capacity((start + end) / 2)) / 6


class State:
    """The mixture at a temperature and an extent of redissolution."""

    def __init__(self, mixture: Mixture, temperature: float, extent: float) -> None:
        self.mixture, self.temperature, self.extent = m, t, _ = mixture, temperature, extent
        self.volumes, liquid, swelling = {}, 0.0, 0.0
        for name, part in m.liquids.items():
            self.volumes[name] = own = m.shares[name] / part.density(t)
            liquid, swelling = liquid + own, swelling + own * part.expansion(t)
        volume = liquid + (m.solid_share / m.solids["density"] if m.solids else 0)
        self.liquid_volume, self.expansion = liquid, swelling / volume
        self.density, self.solids_fraction = 1 / volume, 1 - liquid / volume
        self.values = {key: law(t) for key, law in m.parameters.items()} | m.constants
        self.cut, self.inverted = self.volumes.get("water", 0) / self.liquid_volume, 0.0
        if m.at_rest and not self.values.get("yield_stress"):
            return
        if m.emulsion:
            self.inverted = smoothstep(self.cut - self._inversion(), -0.01, 0.01)
        self.crowding = self._crowding() if "model" in m.solids else 1.0
        self.thickening = self.crowding * (1 + (m.kinetics.get("final_ratio", 1) - 1) * extent)
        self.yield_stress = self.thickening * self.values.get("yield_stress", 0.0)

    @property
    def heat_capacity(self) -> float:
        return self.mixture.heat_capacity(self.temperature)

    def viscosity(self, rate: float) -> float:
        """The apparent one, at a shear rate."""
        parameter = rate
        if self.mixture.model in STRESS_EXPLICIT:
            found = brentq(lambda x: math.log(self._crude(math.exp(x))[0] / rate), -60, 40)
            parameter = math.exp(found)
        return float(self.curve(parameter)[1]) / rate

    def curve(self, parameter: Any) -> tuple[Any, Any]:
        rate, stress = self._crude(parameter)
        if len(self.volumes) > 1:
            stress = rate * self._emulsified(self._diluted(stress / rate))
        return rate, self.thickening * stress

    def conductivity(self) -> float:
        liquids, t, volumes = self.mixture.liquids, self.temperature, self.volumes
        oils = [name for name in liquids if name != "water"]
        mixed = sum(volumes[name] * liquids[name].conductivity(t) for name in oils)
        mixed /= sum(volumes[name] for name in oils)
        if "water" in liquids:
            water = liquids["water"].conductivity(t)
            in_oil, in_water = (
                _maxwell(mixed, water, self.cut),
                _maxwell(water, mixed, 1 - self.cut),
            )
            mixed = in_oil + self.inverted * (in_water - in_oil)
        return _maxwell(mixed, self.mixture.crude.conductivity(t), self.solids_fraction)

    def _crude(self, x: Any) -> tuple[Any, Any]:
        model, v = self.mixture.model, self.values
        if model == "newtonian":
            return x, v["viscosity"] * x
        if model in ("power_law", "herschel_bulkley"):
            return x, v.get("yield_stress", 0) + v["consistency"] * x ** v["flow_index"]
        if model == "bingham":
            return x, v["yield_stress"] + v["plastic_viscosity"] * x
        if model == "casson":
            return x, (v["yield_stress"] ** 0.5 + (v["plastic_viscosity"] * x) ** 0.5) ** 2
        if model == "formula":
            return x, v["mu"] * x / (1 + (v["lag"] * x) ** v["m"])
        if model == "steiger_ory":
            return x * (v["c"] + v["a"] * x * x), x
        rest, fast = v["zero_shear_viscosity"], v.get("infinite_shear_viscosity", 0)
        if model == "carreau":
            base = 1 + (v["relaxation_time"] * x) ** 2
            return x, x * (fast + (rest - fast) * base ** (v["flow_index"] / 2 - 0.5))
        if model == "ellis":
            return (x + v["half_stress"] * (x / v["half_stress"]) ** v["exponent"]) / rest, x
        return x / (fast + (rest - fast) / (1 + (x / v["half_stress"]) ** 2)), x

    def _diluted(self, crude: Any) -> Any:
        m, t = self.mixture, self.temperature
        if not m.diluent:
            return crude
        light, oil = m.diluent_viscosity(t), m.shares["crude"] + m.shares["diluent"]
        by_mass, volume = m.shares["diluent"] / oil, self.volumes["crude"] + self.volumes["diluent"]
        if m.diluent["model"] == "kendall_monroe":
            return ((1 - by_mass) * crude ** (1 / 3) + by_mass * light ** (1 / 3)) ** 3
        if m.diluent["model"] == "lederer":
            heavy = m.diluent["alpha"] * self.volumes["crude"]
            weight = heavy / (heavy + self.volumes["diluent"])
            return crude**weight * light ** (1 - weight)
        is_one = isinstance(crude, float)
        log, exp = (math.log, math.exp) if is_one else (np.log, np.exp)
        first = log(1e6 * crude / m.crude.density(t) + 0.8)
        second = math.log(1e6 * light / m.liquids["diluent"].density(t) + 0.8)
        if min(first if is_one else first.real.min(), second) <= 0:
            raise NoFlowError("law")
        return 1e-6 * (exp(first ** (1 - by_mass) * second**by_mass) - 0.8) * oil / volume

    def _inversion(self) -> float:
        given = self.mixture.emulsion["inversion"]
        if not isinstance(given, str):
            return given
        rate, stress = self._crude(1.0)
        estimate = 0.5 - 0.1108 * math.log10(1e3 * self._diluted(stress / rate))
        return 0.15 + rounded_corner(estimate - 0.15, 0.01)

    def _emulsified(self, oil: Any) -> Any:
        if not self.mixture.emulsion:
            return oil
        water, mixed = self.mixture.water.viscosity(self.temperature), 1.0
        for outer, drops, share, weight in (
            (oil, water, self.cut, 1 - self.inverted),
            (water, oil, 1 - self.cut, self.inverted),
        ):
            if weight > 0:
                mixed = mixed * (outer * self._relative(share, drops / outer)) ** weight
        return mixed

    def _relative(self, share: float, ratio: Any) -> Any:
        table = self.mixture.emulsion
        model, taylor = table["model"], share * (2.5 * ratio + 1) / (ratio + 1)
        if model == "einstein":
            return 1 + 2.5 * share
        if model == "taylor":
            return 1 + taylor
        if model == "richardson":
            return math.exp(table["k"] * share)
        if model == "hatschek":
            return 1 / (1 - share ** (1 / 3))
        if model == "pal":
            return np.exp(taylor / (1 - 0.71 * share))
        return _room(share, 1.187 * table["hundredfold_fraction"]) ** -2.492

    def _crowding(self) -> float:
        table, share = self.mixture.solids, self.solids_fraction
        if table["model"] == "einstein":
            return 1 + 2.5 * share
        if table["model"] == "mori_ototake":
            return 1 + 3 * share / _room(share, 0.52)
        if table["model"] == "krieger_dougherty":
            return _room(share, table["max_packing"]) ** (-2.5 * table["max_packing"])
        mass, dilute = self.mixture.solid_share, table["dilute_slope"]
        beyond = rounded_corner(mass - table["critical_fraction"], 0.005)
        return 1 + dilute * (mass - beyond) + table["concentrated_slope"] * beyond


def _room(share: float, packing: float) -> float:
    if share > 0.9999 * packing:
        raise NoFlowError("packing")
    return 1 - share / packing


def _maxwell(outer: float, inner: float, share: float) -> float:
    return outer * (1 + 3 * share * (inner - outer) / (inner + 2 * outer - share * (inner - outer)))
