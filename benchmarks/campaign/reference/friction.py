"""The friction of a mixture at one cross-section."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from fluids import friction
from scipy.optimize import brentq

from benchmarks.campaign.reference.mixture import STRESS_EXPLICIT, State
from benchmarks.campaign.reference.properties import (
    GRAVITY,
    NoFlowError,
    Table,
    UndecidedError,
    rounded_corner,
    smoothstep,
)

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
    darcy: float = math.nan
    stress: float = math.nan


class Friction:
    def __init__(self, pipe: Table, mass_flow: float) -> None:
        self.pipe, self.bore = pipe, pipe["inner_diameter"]
        self._flux = mass_flow / (math.pi * self.bore**2 / 4)
        self._last = math.nan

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
        found = Section(state, velocity, head, parameter, rate, laminar, reynolds, weight)
        found.stress = laminar
        if weight > 0:
            found.darcy = self._darcy(found, max(index, 0.01), density)
            excess = found.darcy * head / 4 - laminar
            found.stress += weight * excess * smoothstep(excess / laminar, 0, 0.01)
        return found

    def gradient(self, section: Section, wall_factor: float, length: float) -> float:
        """Pressure lost for each metre."""
        stress, pipe, reynolds = section.stress * wall_factor, self.pipe, section.reynolds
        if "friction" in section.state.mixture.solids:
            stress *= 1 + self._durand(section)
        heads = 0.0
        if "mixing_loss" in pipe:
            heads += pipe["mixing_loss"]["a"] * reynolds ** -pipe["mixing_loss"]["b"] / self.bore
        for fitting in pipe.get("fittings", ()):
            size = 1 + fitting["kd"] * (0.0254 / self.bore) ** 0.3
            heads += fitting["count"] * (fitting["k1"] / reynolds + fitting["ki"] * size) / length
        return 4 * stress / self.bore + heads * section.head

    def _laminar(self, state: State, nominal: float) -> tuple[float, float]:
        """The curve's parameter at the wall, and n′, from Rabinowitsch and Mooney's integral."""
        model = state.mixture.model
        if model == "newtonian":
            return nominal, 1.0
        if model == "power_law" and len(state.volumes) == 1:
            n = state.values["flow_index"]
            return nominal * (0.75 + 0.25 / n), n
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
            wall, rate = stresses[-1], float(rates[-1].real)
            terms = (stresses.real / wall.real) ** 2 * rates.real * stresses.imag
            carried = 4 * float(terms @ _WEIGHTS / wall.real) / _STEP
            index = carried / (4 * rate - 3 * carried)
            step = math.log(nominal / carried) * index * float(wall.real * _STEP / wall.imag)
            if abs(step) < 1e-9:
                self._last = x + step
                return math.exp(x + step), index
            low, high = (x, high) if step > 0 else (low, x)
            x += min(max(step, -5), 5)
            x = x if low < x < high else (low + high) / 2
        raise UndecidedError("the laminar stress")

    def _darcy(self, section: Section, index: float, density: float) -> float:
        default = "colebrook" if section.state.mixture.model == "newtonian" else "dodge_metzner"
        law, reynolds = self.pipe.get("friction", {}).get("law", default), section.reynolds
        rough = self.pipe["roughness"] / self.bore
        if law == "colebrook":
            return friction.Clamond(reynolds, rough)
        if law == "blasius":
            return friction.Blasius(reynolds)
        if law == "zigrang_sylvester":
            return friction.Zigrang_Sylvester_1(reynolds, rough)
        if law == "wilson_thomas":
            return self._wilson_thomas(section, density)

        def dodge_metzner(root: float) -> float:
            group = math.log10(reynolds * root ** (index - 2))
            return 4 * group / index**0.75 - 0.4 / index**1.2 - root

        return 4 / brentq(dodge_metzner, 0.1, 1e4, xtol=1e-12) ** 2

    def _wilson_thomas(self, section: Section, density: float) -> float:
        state = section.state

        def surplus(x: float) -> float:
            rates, stresses = state.curve(section.parameter * math.exp(x) * _PROBES)
            rate, stress = rates[-1].real, stresses[-1].real
            ratio = 2 * (stresses.real * rates.imag) @ _WEIGHTS / (_STEP * stress * rate)
            shear, plug = math.sqrt(stress / density), state.yield_stress / stress
            blunting = -2.5 * math.log(max(1 - plug, 1e-14)) - 2.5 * plug * (1 + plug / 2)
            smooth = 2.5 * math.log(density * shear * self.bore * rate / stress)
            thickened = 11.6 * (ratio - 1) - 2.5 * math.log(ratio)
            return shear * (smooth + thickened - blunting) - section.velocity

        low, high = 0.0, 0.1
        while surplus(low) > 0 and low > -60:
            low, high = low - 2, low
        while surplus(high) < 0 and high < 60:
            low, high = high, 1.3 * high + 0.1
        root = brentq(surplus, low, high, xtol=1e-11)
        return 4 * float(state.curve(section.parameter * math.exp(root))[1]) / section.head

    def _durand(self, section: Section) -> float:
        state, solids = section.state, section.state.mixture.solids
        density = 2 * section.head / section.velocity**2
        buoyancy = abs(solids["density"] / density - 1)
        kinematic = section.laminar / section.rate / density
        weight = 4 * GRAVITY * buoyancy * solids["particle_size"] ** 3 / (3 * kinematic**2)
        falling = math.log(weight / 24)
        for other in (math.log(weight / 30) / 1.375, math.log(weight / 0.44) / 2):
            falling -= rounded_corner(falling - other, 0.05)
        root_drag = math.sqrt(weight) / math.exp(falling)
        group = section.velocity**2 * root_drag / (GRAVITY * self.bore * buoyancy)
        return solids["friction"]["k"] * state.solids_fraction * group**-1.5
