"""The film inside the pipe, and what the wall's temperature does to the friction."""

from __future__ import annotations

import math

import ht

from benchmarks.campaign.reference import cold_wall
from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.friction import Section
from benchmarks.campaign.reference.mixture import State
from benchmarks.campaign.reference.properties import GRAVITY, smoothstep
from oleoduct.model.laws.cold_wall import FITTED

LEAST_DIFFERENCE, LEAST_EXPANSION = 0.01, 1e-7
"""The model's floors under buoyancy."""


class InnerFilm:
    """At one place. `inside` and `beyond` are the resistances of the film and of all the rest."""

    def __init__(
        self, stretch: Stretch, section: Section, travelled: float, ambient: float
    ) -> None:
        self.pipe, self.duct, state = stretch.pipe, stretch.duct, section.state
        self.section, self.ambient, self.bore = section, ambient, self.duct.diameter
        self.laws = self.pipe.get("inner_film", ("resolved_film", "gnielinski"))
        self.given = isinstance(self.laws, float)
        self.default = not self.given and self.laws[0] == "resolved_film"
        if self.given:
            return
        self.shape, conductivity = self.duct.a + self.duct.b, state.conductivity()
        self.viscosity = section.laminar * self.bore / (8 * section.velocity * self.shape)
        self.unit = self.bore / (self.duct.heated * conductivity)
        """The resistance at a Nusselt number of one."""
        self.prandtl = self.viscosity * state.heat_capacity / conductivity
        reach = section.reynolds * self.shape * self.prandtl * self.bore
        self.graetz = reach / (travelled + 1e-6 * self.bore)
        start, end = stretch.run
        share = (stretch.inlet - start + travelled) / (end - start)
        self.run_graetz = reach / ((end - start) * math.exp(2.288 * (share - 1)))
        self.plug = state.yield_stress / section.laminar

    def overheat(self, inside: float) -> float:
        if not self.default:
            return 0.0
        section = self.section
        heat = section.laminar * self.duct.wetted * section.velocity * (1 - section.turbulence)
        free = heat * inside * cold_wall.heat_share(self.unit / inside, section.index)
        return free / math.hypot(1, free / 30)

    def resistance(self, inside: float, beyond: float) -> float:
        """The film's, at the wall that these resistances give."""
        if self.given:
            return 1 / (self.laws * self.duct.heated)
        if not self.default:
            return self.unit / self._nusselt(inside, beyond, 0.0, None)
        near = self.unit / self._nusselt(self.unit / 20, beyond, 0.0, (1.0, self.plug))
        ratio, plug = self._at(self._beside(near, beyond))
        ratio **= inside / (inside + beyond) * (near + beyond) / near
        return self.unit / self._nusselt(inside, beyond, self.overheat(inside), (ratio, plug))

    def friction_factor(self, inside: float, beyond: float) -> float:
        section, asked = self.section, self.pipe.get("wall_viscosity")
        turbulent = 0.14
        if isinstance(asked, dict):
            ratio = self._at(self._wall(inside, beyond, self.overheat(inside)))[0]
            power, turbulent = (
                asked.get("laminar_exponent", 0.25),
                asked.get("turbulent_exponent", 0.14),
            )
        elif self.given or asked is False:
            return 1.0
        else:
            ratio, outer = self._at(self._beside(inside, beyond))[0], beyond / (inside + beyond)
            groups = self.run_graetz, self.unit / inside, ratio, section.index, self.plug, outer
            power = cold_wall.friction_power(*groups)
        return ratio ** ((power - turbulent) * section.turbulence - power)

    def _wall(self, inside: float, beyond: float, overheat: float) -> float:
        source = self.section.state.temperature + self.pipe.get("tracing", 0.0) * inside + overheat
        return (source * beyond + self.ambient * inside) / (inside + beyond)

    def _beside(self, inside: float, beyond: float) -> float:
        overheat = self.overheat(inside)
        return self._wall(inside, beyond, overheat) + FITTED.warm_layer * overheat

    def _at(self, temperature: float) -> tuple[float, float]:
        """The viscosity ratio, and the yield stress over the wall stress."""
        section, bulk = self.section, self.section.state
        there = State(bulk.mixture, temperature, bulk.extent)
        rate, stress = there.curve(section.parameter)
        ratio = section.laminar / section.rate / float(stress / rate)
        return ratio, there.yield_stress / section.laminar

    def _nusselt(
        self, inside: float, beyond: float, overheat: float, layer: tuple[float, float] | None
    ) -> float:
        section, state, (slow, fast) = self.section, self.section.state, self.laws
        wall, prandtl = self._wall(inside, beyond, overheat), self.prandtl
        difference = math.hypot(state.temperature - wall, overheat)
        kinematic, graetz = self.viscosity / state.density, self.graetz
        rayleigh = prandtl * grashof(state.expansion, difference, self.bore, kinematic)
        if layer:
            plugs, outer = (self.plug, layer[1]), beyond / (inside + beyond)
            nusselt = cold_wall.film(
                self.run_graetz, rayleigh, layer[0], section.index, plugs, outer
            )
        elif slow == "mixed_convection":
            nusselt = (3.66**3 + 1.24**3 * 0.025 * rayleigh**0.75) ** (1 / 3)
        elif slow == "ghajar_tam":
            nusselt = (
                1.24 * (graetz + 0.025 * rayleigh**0.75) ** (1 / 3) * self._at(wall)[0] ** 0.14
            )
        elif slow == "edwards":
            # The derivative by x of x times the mean.
            entry = 0.04 * graetz ** (2 / 3)
            nusselt = 3.66 + 0.065 * graetz * (2 / 3) * entry / (1 + entry) ** 2
        elif slow == "sieder_tate_laminar":
            nusselt = 1.24 * graetz ** (1 / 3) * self._at(wall)[0] ** 0.14
        elif slow == "constant_flux":
            nusselt = 4.36
        else:
            nusselt = ht.laminar_T_const()
        if section.turbulence == 0:
            return nusselt
        reynolds = section.reynolds
        if state.mixture.model != "newtonian":
            reynolds = max(reynolds * self.viscosity / section.sublayer, 2000)
            prandtl *= section.sublayer / self.viscosity
        reynolds *= self.shape
        if fast == "gnielinski":
            turbulent = ht.turbulent_Gnielinski(reynolds, prandtl, section.darcy)
        elif fast == "colburn":
            turbulent = ht.turbulent_Colburn(reynolds, prandtl)
        elif fast == "petukhov":
            eighth = section.darcy / 8
            turbulent = eighth * reynolds * prandtl
            turbulent /= 1.07 + 12.7 * math.sqrt(eighth) * (prandtl ** (2 / 3) - 1)
        elif fast == "sieder_tate":
            turbulent = ht.turbulent_Sieder_Tate(reynolds, prandtl, self._at(wall)[0], 1.0)
        else:
            warming = self.ambient + self.pipe.get("tracing", 0.0) * beyond - state.temperature
            turbulent = ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=False)
            turbulent *= prandtl ** (0.1 * smoothstep(warming, -0.1, 0.1))
        return nusselt + section.turbulence * (turbulent - nusselt)


def grashof(expansion: float, difference: float, diameter: float, kinematic: float) -> float:
    buoyancy = math.hypot(expansion, LEAST_EXPANSION) * math.hypot(difference, LEAST_DIFFERENCE)
    return GRAVITY * buoyancy * diameter**3 / kinematic**2
