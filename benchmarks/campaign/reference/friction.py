"""The friction of a mixture at one cross-section."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from fluids import friction
from scipy.optimize import brentq

from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.mixture import STRESS_EXPLICIT, State
from benchmarks.campaign.reference.properties import NoFlowError, UndecidedError, Vector, smoothstep
from benchmarks.campaign.reference.slurry import added_fanning

_NODES, _GAUSS = np.polynomial.legendre.leggauss(12)
_PANELS = list(itertools.pairwise([-24, -15, -10, -7, -4.5, -2.5, -1, 0]))
_WEIGHTS = np.concatenate([*((b - a) / 2 * _GAUSS for a, b in _PANELS), [0]])
_STEP = 1e-30
# Panels in the logarithm of the curve's parameter, then the wall. The imaginary step gives slopes.
_PROBES = np.exp(np.concatenate([*((a + b + (b - a) * _NODES) / 2 for a, b in _PANELS), [0]]))
_PROBES = _PROBES * (1 + _STEP * 1j)


@dataclass
class Section:
    """`parameter`, `rate` and `laminar` are the flow curve's at the wall in laminar flow."""

    state: State
    velocity: float
    head: float
    parameter: float
    rate: float
    laminar: float
    reynolds: float
    turbulence: float
    index: float
    darcy: float = math.nan
    sublayer: float = math.nan
    """The viscosity at the turbulent wall."""
    stress: float = math.nan


class Friction:
    def __init__(self, stretch: Stretch, mass_flow: float) -> None:
        self.pipe, self.duct, self.bore = stretch.pipe, stretch.duct, stretch.duct.diameter
        self._flux, self._fittings = mass_flow / self.duct.area, stretch.fittings
        self._last, self._last_turbulent = math.nan, 0.0

    def section(self, state: State) -> Section:
        velocity, mixture = self._flux / state.density, state.mixture
        density = state.density
        if "friction" in mixture.solids:
            density = (1 - mixture.solid_share) / state.liquid_volume
        head = density * velocity**2 / 2
        parameter, index = self._laminar(state, 8 * velocity / self.bore)
        rate, laminar = map(float, state.curve(parameter))
        reynolds = 16 * head / laminar
        weight = smoothstep(reynolds, 2100 + 875 * (1 - index), 4000)
        found = Section(state, velocity, head, parameter, rate, laminar, reynolds, weight, index)
        found.stress = laminar
        if weight > 0:
            found.darcy, found.sublayer = self._turbulent(found, density)
            excess = found.darcy * head / 4 - laminar
            found.stress += weight * excess * smoothstep(excess / laminar, 0, 0.01)
        return found

    def gradient(self, section: Section, wall_factor: float) -> float:
        """Pressure lost for each metre."""
        stress, pipe, reynolds = section.stress * wall_factor, self.pipe, section.reynolds
        if "friction" in section.state.mixture.solids:
            carrier = section.velocity, self.bore, section.laminar / section.rate
            stress += section.head * added_fanning(section.state, *carrier, stress / section.head)
        heads = 0.0
        if "mixing_loss" in pipe:
            heads += pipe["mixing_loss"]["a"] * reynolds ** -pipe["mixing_loss"]["b"] / self.bore
        for fitting, length in self._fittings:
            size = 1 + fitting["kd"] * (0.0254 / self.bore) ** 0.3
            heads += fitting["count"] * (fitting["k1"] / reynolds + fitting["ki"] * size) / length
        return 4 * stress / self.bore + heads * section.head

    def _laminar(self, state: State, nominal: float) -> tuple[float, float]:
        """The curve's parameter at the wall, and n′, from Rabinowitsch and Mooney's integral."""
        model = state.mixture.model
        if n := _power_index(state):
            return nominal * (self.duct.b + self.duct.a / n), n
        x, low, high = self._last, -math.inf, math.inf
        if math.isnan(x):
            x = 0.0 if model in STRESS_EXPLICIT else math.log(nominal)
        for _ in range(200):
            try:
                rates, stresses = state.curve(math.exp(x) * _PROBES)
            except NoFlowError:
                # A blend that thins past its law's domain may yet have a solution lower down.
                if x - low < 1e-6 or x < -60:
                    raise
                high, x = x, max(x - 2, (low + x) / 2)
                continue
            wall, (carried, index) = stresses[-1], self._carried(rates, stresses)
            step = math.log(nominal / carried) * index * float(wall.real * _STEP / wall.imag)
            if abs(step) < 1e-9:
                self._last = x + step
                return math.exp(x + step), index
            low, high = (x, high) if step > 0 else (low, x)
            x += min(max(step, -5), 5)
            x = x if low < x < high else (low + high) / 2
        raise UndecidedError("the laminar stress")

    def _carried(self, rates: Vector, stresses: Vector) -> tuple[float, float]:
        """8v/D and n′ of the laminar flow whose wall is at the last of these probes."""
        a, b, wall = self.duct.a, self.duct.b, float(stresses[-1].real)
        terms = (stresses.real / wall) ** (b / a - 1) * rates.real * stresses.imag
        carried = float(terms @ _WEIGHTS) / (a * _STEP * wall)
        return carried, a * carried / (float(rates[-1].real) - b * carried)

    def _turbulent(self, section: Section, density: float) -> tuple[float, float]:
        """The Darcy factor and the wall's viscosity. Neither is taken below the laminar stress."""
        state, mixture = section.state, section.state.mixture
        plain = mixture.model == "power_law" and len(state.volumes) == 1
        default = "dodge_metzner" if plain else "anchored_wilson_thomas"
        default = "colebrook" if mixture.model == "newtonian" else default
        law = self.pipe.get("friction", {}).get("law", default)
        least = 0.36 if law == "dodge_metzner" and not plain else 0.01

        power, resistance = _power_index(state), self.duct.a + self.duct.b

        @functools.cache
        def at(x: float) -> tuple[float, float, float]:
            """By how much the law's 1/√f exceeds the true one, then f and the viscosity."""
            if power:
                rate, stress = section.rate * math.exp(x), section.laminar * math.exp(power * x)
            else:
                rates, stresses = state.curve(section.parameter * math.exp(x) * _PROBES)
                rate, stress = float(rates[-1].real), float(stresses[-1].real)
            darcy = 4 * stress / section.head
            if law.endswith("wilson_thomas"):
                area = 1 / (1 + power)
                if not power:
                    area = float((stresses.real * rates.imag) @ _WEIGHTS) / (_STEP * stress * rate)
                units = rate * self.bore / math.sqrt(stress / density) / resistance
                given = self._wilson_thomas(law, units, 2 * area, state.yield_stress / stress)
            elif power:
                given = self._by_reynolds(law, section.reynolds, power, darcy)
            else:
                carried, n = self._carried(rates, stresses)
                n = max(n, least)
                reynolds = 64 / darcy * (carried * self.bore / (8 * section.velocity)) ** n
                given = self._by_reynolds(law, max(reynolds, 1000), n, darcy)
            return given - darcy**-0.5, darcy, stress / rate

        if at(0.0)[0] > 0:
            return at(0.0)[1:]
        low, high = 0.0, 0.1
        with contextlib.suppress(NoFlowError):
            near = max(self._last_turbulent - 0.01, 0.0), self._last_turbulent + 0.01
            low, high = near if at(near[0])[0] < 0 < at(near[1])[0] else (low, high)
        while high < 60:
            try:
                if at(high)[0] > 0:
                    break
                low, high = high, 1.3 * high + 0.1
            except NoFlowError:
                # The root may lie just short of where a blend thins past its law's domain.
                if high - low < 1e-6:
                    raise
                high = (low + high) / 2
        self._last_turbulent = brentq(lambda x: at(x)[0], low, high, xtol=1e-11)
        return at(self._last_turbulent)[1:]

    def _by_reynolds(self, law: str, reynolds: float, n: float, darcy: float) -> float:
        rough = self.pipe["roughness"] / self.bore
        if law == "colebrook":
            return -2 * math.log10(rough / 3.7 + 2.51 / (reynolds * math.sqrt(darcy)))
        if law == "blasius":
            return friction.Blasius(reynolds) ** -0.5
        if law == "drew":
            return (0.0056 + 0.5 / reynolds**0.32) ** -0.5
        if law == "petukhov":
            return 0.79 * math.log(reynolds) - 1.64
        if law == "swamee_jain":
            return -2 * math.log10(rough / 3.7 + 5.74 / reynolds**0.9)
        if law == "zigrang_sylvester":
            return friction.Zigrang_Sylvester_1(reynolds, rough) ** -0.5
        return self._dodge_metzner(reynolds * (darcy / 4) ** (1 - n / 2), n, 1.0)

    def _dodge_metzner(self, group: float, n: float, factor: float) -> float:
        viscous = factor * 10 ** (0.1 / n**1.2) / group ** (1 / n**0.75)
        return -2 * math.log10(self.pipe["roughness"] / (3.7 * self.bore) + viscous)

    def _wilson_thomas(self, law: str, units: float, ratio: float, plug: float) -> float:
        """`units` is the bore in wall units, and `ratio` the area under the curve over a line's."""
        blunting = -2.5 * math.log(max(1 - plug, 1e-14)) - 2.5 * plug * (1 + plug / 2)
        gain = 11.6 * (ratio - 1) - 2.5 * math.log(ratio) - blunting
        if law == "wilson_thomas":
            return (2.5 * math.log(units) + gain) / math.sqrt(8)
        n = max((2 - ratio) / (ratio - 2 * plug), 0.2)
        gain -= 11.6 * (1 - n) / (1 + n) - 2.5 * math.log(2 / (1 + n))
        group = 16 * (n * units / ((3 * n + 1) * math.sqrt(8))) ** n
        return self._dodge_metzner(group, n, 10 ** (-gain / math.sqrt(32)))


def _power_index(state: State) -> float:
    """The flow index if the curve is a power law, which needs no quadrature. Otherwise zero."""
    if state.mixture.model == "power_law" and len(state.volumes) == 1:
        return state.values["flow_index"]
    return float(state.mixture.model == "newtonian")
