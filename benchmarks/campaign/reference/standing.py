"""One place on a stopped line: a lumped fluid, rings of wall, and the modes of the soil."""

from __future__ import annotations

import itertools
import math
from functools import lru_cache

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import brentq

from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.friction import Friction
from benchmarks.campaign.reference.inner_film import grashof
from benchmarks.campaign.reference.mixture import State
from benchmarks.campaign.reference.properties import UndecidedError, Vector, property_of
from benchmarks.campaign.reference.soil import soil_modes
from benchmarks.campaign.reference.stations import Stream
from benchmarks.campaign.reference.wall import Wall

_RINGS = {"steel": 2, "insulation": 24}
_soil_modes = lru_cache(maxsize=4)(soil_modes)


class Standing:
    """The states are the extent, then the excesses over ambient from the fluid outward."""

    def __init__(self, stretch: Stretch, stream: Stream, distance: float, ambient: float) -> None:
        self._stretch, self._mixture, self._ambient = stretch, stream.mixture, ambient
        self._wall, outside = Wall(stretch, 1e-7), stretch.surroundings
        section = Friction(stretch, stream.flow).section(stream.state)
        excess = stream.temperature - ambient
        running = self._wall.exchange(section, ambient, excess, distance - stretch.inlet)
        self._start, self._is_lumped = [stream.extent, excess], "overall_u" in outside
        if self._is_lumped:
            return
        # A bare surface stores nothing. A trace of capacity keeps its equation a differential one.
        capacities, self._rings = [10 * stretch.duct.area], []
        self._start.append(running.wetted - ambient)
        radius = stretch.duct.heated / (2 * math.pi)
        for layer in stretch.pipe.get("layers", ()):
            law, storage = (
                property_of(layer["conductivity"]),
                layer["density"] * layer["heat_capacity"],
            )
            radii = np.geomspace(
                radius, radius := radius + layer["thickness"], _RINGS[layer["name"]] + 1
            )
            for inner, outer in itertools.pairwise(radii.tolist()):
                shape = 2 * math.pi / math.log(outer / inner)
                capacities[-1] += storage * math.pi * inner * (outer - inner)
                capacities.append(storage * math.pi * outer * (outer - inner))
                # No conductivity here is more than linear in the temperature.
                self._rings.append(
                    (shape * law(ambient), shape * (law(ambient + 1) - law(ambient)))
                )
                face = behind = self._start[-1]
                for _ in range(4):
                    face = behind - running.lost / (shape * law(ambient + (face + behind) / 2))
                self._start.append(face)
        self._surface, self._soil = len(self._start) - 1, np.zeros(0)
        self._at_ambient, self._per_kelvin = np.reshape(self._rings, (-1, 2)).T
        if outside["kind"] == "soil":
            areas, conductances = _soil_modes(outside["depth"] / radius)
            capacities += (
                areas * radius**2 * outside["density"] * outside["heat_capacity"]
            ).tolist()
            self._soil = conductances * outside["conductivity"]
            self._start += self._start[-1:] * len(areas)
        self._capacities = np.array(capacities)

    def history(self, times: Vector) -> Vector:
        """Rows of the extent and the fluid's excess."""
        scales = np.array([1e-5, *[1e-4] * (len(self._start) - 1)])
        options = {"rtol": 1e-6, "atol": scales, "mxstep": 5000, "full_output": True}
        states, report = odeint(self._rates, self._start, times, Dfun=self._jacobian, **options)
        if report["message"] != "Integration successful.":
            raise UndecidedError("the cooling")
        return states[:, :2]

    def _rates(self, y: Vector, _: float) -> Vector:
        rates = np.zeros(len(y))
        rates[0], rates[1], inward = self._fluid(*y[:3].tolist())
        if not self._is_lumped:
            wall, surface = y[2 : self._surface + 1], float(y[self._surface])
            crossing = self._conductances(wall) * (wall[:-1] - wall[1:])
            stored = self._soil * (surface - y[self._surface + 1 :])
            rates[2 : self._surface + 1] = np.concatenate([[inward], crossing])
            rates[2 : self._surface] -= crossing
            rates[self._surface] -= self._lost(surface) + stored.sum()
            rates[self._surface + 1 :] = stored
            rates[2:] /= self._capacities
        return rates

    def _jacobian(self, y: Vector, _: float) -> Vector:
        matrix, near = np.zeros((len(y), len(y))), y[:3]
        here = np.array(self._fluid(*near.tolist()))
        for column, move in enumerate(1e-5 * np.eye(len(near))):
            slopes = (self._fluid(*(near + move).tolist()) - here) / 1e-5
            matrix[: len(near), column] = slopes[: len(near)]
        if self._is_lumped:
            return matrix
        last, surface = self._surface, float(y[self._surface])
        inner = np.array([*range(2, last), *[last] * len(self._soil)], dtype=int)
        outer = np.arange(3, len(y))
        links = np.concatenate([self._conductances(y[2 : last + 1]), self._soil])
        for first, second in ((inner, outer), (outer, inner)):
            np.add.at(matrix, (first, first), -links)
            matrix[first, second] += links
        matrix[last, last] -= (self._lost(surface + 1e-5) - self._lost(surface)) / 1e-5
        matrix[2:] /= self._capacities[:, None]
        return matrix

    def _conductances(self, wall: Vector) -> Vector:
        return self._at_ambient + self._per_kelvin * (wall[:-1] + wall[1:]) / 2

    def _lost(self, surface: float) -> float:
        return surface / self._wall.outer_resistance(self._ambient, surface)

    def _fluid(self, extent: float, excess: float, wetted: float = 0.0) -> tuple[float, ...]:
        """The rates of its extent and its temperature, and the heat that it gives the wall."""
        stretch, state = self._stretch, State(self._mixture, self._ambient + excess, extent)
        film = stretch.surroundings.get("overall_u", stretch.pipe.get("inner_film"))
        if not isinstance(film, float):
            film = self._film(state, excess - wetted)
        heat = film * stretch.duct.heated * (excess - wetted)
        ageing = self._mixture.dissolving(state.temperature) * (1 - extent)
        return ageing, -heat / (stretch.duct.area * state.density * state.heat_capacity), heat

    def _film(self, bulk: State, difference: float) -> float:
        """Natural convection, at the shear rate that it makes itself."""
        film = State(self._mixture, bulk.temperature - difference / 2, bulk.extent)
        diameter, conductivity = self._stretch.duct.diameter, film.conductivity()
        diffusivity = conductivity / (film.density * film.heat_capacity)
        drive = grashof(bulk.expansion, difference, diameter, 1.0) * film.density / diffusivity

        def rayleigh(parameter: float) -> tuple[float, float]:
            rate, stress = film.curve(math.exp(parameter))
            return float(drive * rate / stress), rate

        def mismatch(parameter: float) -> float:
            number, rate = rayleigh(parameter)
            return math.log(rate * diameter**2 / diffusivity / (1 + number**0.75 / 3))

        low = high = 0.0
        if self._mixture.model != "newtonian":
            while mismatch(low) > 0:
                low, high = low - 3, low
            while mismatch(high) < 0:
                low, high = high, high + 1
        found = brentq(mismatch, low, high, xtol=1e-9) if low < high else low
        return (5.783**4 + 0.55**4 * rayleigh(found)[0]) ** 0.25 * conductivity / diameter
