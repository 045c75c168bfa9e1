"""The conductance from the fluid to its surroundings, by iteration on the resistances."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import ht
import numpy as np

from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.friction import Section
from benchmarks.campaign.reference.inner_film import InnerFilm
from benchmarks.campaign.reference.outer_film import OuterFilm
from benchmarks.campaign.reference.properties import (
    UNDEFINED,
    NoFlowError,
    UndecidedError,
    Vector,
    property_of,
)


class Exchange(NamedTuple):
    """For each metre. `factor` is on the friction, and `wetted` is the surface's temperature."""

    conductance: float
    lost: float
    factor: float
    wetted: float


class Wall:
    def __init__(self, stretch: Stretch, tolerance: float) -> None:
        self.stretch, self.outside, self._tolerance = stretch, stretch.surroundings, tolerance
        self.outer, self._layers = stretch.duct.heated / math.pi, []
        for layer in stretch.pipe.get("layers", ()):
            shape = math.log1p(2 * layer["thickness"] / self.outer) / (2 * math.pi)
            self._layers.append((shape, property_of(layer["conductivity"])))
            self.outer += 2 * layer["thickness"]
        self._film, self._tracing = (
            OuterFilm(self.outside, self.outer),
            stretch.pipe.get("tracing", 0),
        )
        # The logarithms of the resistances: the inner film, each layer, and the exposed outside.
        self._logs = np.log([0.1, *(shape for shape, _ in self._layers), 0.1])
        self._inverse, self._is_warm = np.eye(len(self._logs)), False

    def exchange(
        self, section: Section, ambient: float, excess: float, distance: float
    ) -> Exchange:
        if "overall_u" in self.outside:
            conductance = self.outside["overall_u"] * self.stretch.duct.heated
            return Exchange(conductance, conductance * excess, 1.0, math.nan)
        inner = InnerFilm(self.stretch, section, distance, ambient)

        def misfit(logs: Vector) -> Vector:
            return np.log(self._resistances(inner, np.exp(logs).tolist(), excess)) - logs

        if not (self._is_warm and self._by_broyden(misfit)):
            try:
                self._by_relaxation(misfit)
            except NoFlowError:
                # The first guess may put the wall where a law has no value. Start from the bulk.
                self._logs = self._logs + 8 * np.eye(len(self._logs))[-1]
                self._by_relaxation(misfit)
        parts = np.exp(self._logs).tolist()
        inside, total = parts[0], self._total(sum(parts))
        lost = (excess + self._tracing * inside + inner.overheat(inside)) / total
        factor = inner.friction_factor(inside, total - inside)
        return Exchange(1 / total, lost, factor, ambient + lost * (total - inside))

    def outer_resistance(self, ambient: float, rise: float) -> float:
        if self.outside["kind"] == "soil":
            shape = ht.S_isothermal_pipe_to_plane(self.outer, self.outside["depth"])
            return 1 / (shape * self.outside["conductivity"])
        return 1 / (self._film.coefficient(ambient, rise) * math.pi * self.outer)

    def _resistances(self, inner: InnerFilm, parts: list[float], excess: float) -> list[float]:
        """What the laws give, at the temperatures that these resistances make."""
        inside, exposed, ambient = parts[0], sum(parts), inner.ambient
        total = self._total(exposed)
        source = excess + self._tracing * inside + inner.overheat(inside)
        found, behind = [inner.resistance(inside, total - inside)], total - inside
        for part, (shape, law) in zip(parts[1:], self._layers, strict=False):
            found.append(shape / law(ambient + source * (behind - part / 2) / total))
            behind -= part
        return [*found, self.outer_resistance(ambient, source * parts[-1] / exposed)]

    def _by_broyden(self, misfit: Callable[[Vector], Vector]) -> bool:
        """From the last place's answer and Jacobian, which takes a third of the evaluations."""
        logs, inverse = self._logs, self._inverse
        with contextlib.suppress(NoFlowError, *UNDEFINED):
            here = misfit(logs)
            for _ in range(10):
                step = inverse @ here
                if (size := math.sqrt(step @ step + here @ here)) < self._tolerance:
                    self._logs, self._inverse = logs + step, inverse
                    return True
                if size > 2:
                    break
                there = misfit(logs := logs + step)
                change, here = here - there, there
                inverse = inverse + (inverse @ there)[:, None] * (change / (change @ change))
        return False

    def _by_relaxation(self, misfit: Callable[[Vector], Vector]) -> None:
        logs, share, last = self._logs, 1.0, 0 * self._logs
        for count in range(2000):
            step = misfit(logs)
            if np.abs(step).max() < self._tolerance:
                self._logs, self._inverse, self._is_warm = logs + step, np.eye(len(logs)), True
                return
            # A wall that friction warms makes a better film, and the plain iteration swings.
            if count > 5 and step @ last < -0.5 * (last @ last):
                share /= 2
            logs, last = logs + share * step, step
        raise UndecidedError("the wall's temperature")

    def _total(self, exposed: float) -> float:
        """With any partial burial, by Morud and Simonsen (2007) in closed form."""
        if not (burial := self.outside.get("burial")):
            return exposed
        edge = math.acos(2 * burial["depth"] / self.outer)
        b = edge / (2 * math.pi * burial["conductivity"] * math.sin(edge))
        a, reach = exposed + b * math.cos(edge), 1 / math.tan(edge / 2)
        root = math.sqrt(abs(a - b) / (a + b))
        below = 2 * (math.atan if a > b else math.atanh)(reach * root) / (root * (a + b))
        return math.pi / (below + edge / exposed)
