"""What it takes to move each stretch of a line that has stood, by the rules of `line.restart`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oleoduct.errors import NoSolutionError
from oleoduct.line.restart import LIMIT, PumpedStretch, between_pumps, needed_to_move
from oleoduct.line.shutdown import points
from oleoduct.line.shutdown.cooling import Cooling
from oleoduct.line.transient.lowered import CARRIED
from oleoduct.model.constants import GRAVITY
from oleoduct.solvers.arrays import Vector
from oleoduct.units.quantities import ATMOSPHERE

_ELEVATION, _FLOW = map(CARRIED.index, ("elevation", "mass_flow"))


@dataclass(frozen=True)
class Push:
    """For one stretch at each time: what its gel or its friction takes `in_all`, the pressure
    needed at its `head`, and the least `margin` to the limit anywhere. `taken` is what the gel or
    the friction takes of the pressure at that `distance`."""

    span: tuple[float, float]
    in_all: Vector
    head: Vector
    margin: Vector
    taken: Vector
    distance: Vector


class Restarting:
    """The stretches of a line with these `parameters`, `outlet` pressure and places. Between the
    places the readings are linear, and the elevation is the route's own."""

    def __init__(self, cooling: Cooling, parameters: Vector, line: Vector, outlet: float) -> None:
        self._cooling, self._parameters, self._line = cooling, parameters, line
        self.stretches, self._outlet = between_pumps(cooling.solution), outlet
        self._paths = [self._path(stretch) for stretch in self.stretches]

    @classmethod
    def of(cls, cooling: Cooling) -> Restarting:
        outlet = cooling.solution["outlet_pressure"]
        return cls(cooling, cooling.parameters[0], cooling.line[0], outlet)

    def value(self, path: str | None, absent: float) -> float:
        return float(self._parameters[self._cooling.solution.line.index[path]]) if path else absent

    def pushes(self, readings: Mapping[str, Vector], resisting: str = "gel") -> list[Push]:
        """The readings have a row for each time, and a column for each place."""
        found = []
        for stretch, (position, x, z, limit) in zip(self.stretches, self._paths, strict=True):
            gradient, density, vapor = (
                _at(readings[name], position) for name in (resisting, "density", "vapor_pressure")
            )
            resisted = _integral(gradient, x)
            lost = resisted + GRAVITY * _integral(density, z)
            delivered = self._outlet if stretch.is_last else ATMOSPHERE
            needed, targets = needed_to_move(lost, vapor, delivered)
            rows, at = np.arange(len(lost)), (needed - limit).argmax(1)
            hardest = np.where(np.arange(len(x)) >= at[:, None], targets, -np.inf).argmax(1)
            margin, taken = (
                limit[at] - needed[rows, at],
                resisted[rows, hardest] - resisted[rows, at],
            )
            span = float(x[0]), float(x[-1])
            found.append(Push(span, resisted[:, -1], needed[:, 0], margin, taken, x[at]))
        return found

    def drained(self, readings: Mapping[str, Vector]) -> Vector:
        """The distances after the last pump that the outlet's pressure cannot hold full, in the
        first row of the readings."""
        position, x, z, _ = self._paths[-1]
        density, vapor = (_at(readings[n][:1], position) for n in ("density", "vapor_pressure"))
        head = GRAVITY * _integral(density, z)[0]
        return x[self.stretches[-1].is_last & (self._outlet + head[-1] - head < vapor[0])]

    def flows(self, states: list[Vector], readings: Mapping[str, Vector]) -> Vector:
        """The mass flow at which each stretch reaches its limit, with a row for each state. It is
        NaN if the stretch has no limit. Friction is nearly a power of the flow, so the secant
        method on their logarithms takes a few steps."""
        cooling, found = self._cooling, []
        moving = cooling.iteration(points.moving)
        line = moving.given["line"][0].reshape(cooling.line[0].shape)
        own = [
            slice(cooling.places[s.links[0]].start, cooling.places[s.links[-1]].stop)
            for s in self.stretches
        ]
        x = np.log([line[places.start, _FLOW] for places in own])
        for row, state in enumerate(states):
            moving.given["state"][0], slope, before = state, np.ones(len(x)), None
            now = {name: values[row : row + 1] for name, values in readings.items()}
            for _ in range(60):
                for places, logarithm in zip(own, x, strict=True):
                    line[places, _FLOW] = math.exp(logarithm)
                if not moving.converge(1e-3):
                    if before is None:
                        break
                    # The step went to a flow at which a law has no value.
                    x = (x + before[0]) / 2
                    continue
                pushes = self.pushes(now | {"friction": moving.found["friction"]}, "friction")
                taken, margin = np.array([(push.taken[0], push.margin[0]) for push in pushes]).T
                room = taken + margin
                sought = (room > 0) & np.isfinite(room)
                excess = np.zeros(len(room))
                excess[sought] = np.log(np.maximum(taken, 1e-6 * room)[sought] / room[sought])
                if np.abs(excess).max() < 1e-4:
                    found.append(
                        np.select([sought, room <= 0], [np.exp(x - excess / slope), 0], np.nan)
                    )
                    break
                if before is not None:
                    moved = np.abs(x - before[0]) > 1e-9
                    secant = (excess - before[1]) / np.where(moved, x - before[0], 1)
                    slope = np.where(moved, np.clip(secant, 0.2, 20), slope)
                before, x = (x, excess), x - np.clip(excess / slope, -3, 3)
            if len(found) <= row:
                raise NoSolutionError("No flow was found at which the cold line meets its limit.")
        return np.array(found)

    def _path(self, stretch: PumpedStretch) -> tuple[Vector, ...]:
        """Of each place and each point of the route: its position among the places, its distance,
        its elevation and its limit."""
        solution, parts = self._cooling.solution, []
        for link in stretch.links:
            own = self._cooling.places[link]
            x = places = self._line[own, -1]
            z, route = self._line[own, _ELEVATION], solution.case.route
            if route:
                x = np.union1d(
                    x, route.distance[(route.distance > x[0]) & (route.distance < x[-1])]
                )
                z = np.interp(x, route.distance, route.elevation)
            limit = self.value(solution.line.layout.pieces[link].binding.get(LIMIT), math.inf)
            position = np.interp(x, places, np.arange(own.start, own.stop))
            parts.append([position, x, z, np.full(len(x), limit)])
        *geometry, limits = np.concatenate(parts, 1)
        limits[0] = min(limits[0], self.value(stretch.limit_at_pump, math.inf))
        return *geometry, limits


def _at(values: Vector, position: Vector) -> Vector:
    before = np.minimum(position.astype(int), values.shape[1] - 2)
    return values[:, before] + (position - before) * np.diff(values)[:, before]


def _integral(values: Vector, over: Vector) -> Vector:
    pieces = (values[:, 1:] + values[:, :-1]) / 2 * np.diff(over)
    return np.concatenate([np.zeros((len(values), 1)), pieces.cumsum(1)], 1)
