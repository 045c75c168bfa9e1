"""A solution's dense output: its collocation polynomials, sampled on an even grid, at every point
of its route, and in every state between its stations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.route import Route
from oleoduct.line.compiled import CheckValues, Waypoint
from oleoduct.line.profile.part_full import uniform_flow
from oleoduct.line.solution import Solution
from oleoduct.model.constants import GRAVITY, TURBULENT_REYNOLDS
from oleoduct.model.limits import MAX_VISCOSITY
from oleoduct.model.paths import PART_FULL
from oleoduct.model.states import STATE_NAMES
from oleoduct.model.symbolic.system import Check
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.implicit_step import ImplicitStep
from oleoduct.solvers.collocation.integrator import SegmentSolution

GRID_INTERVALS = 200
_PRESSURE, _SLACK_DROP = map(STATE_NAMES.index, ("pressure", "slack_drop"))
_NO_FILLING = Check(
    "filling_unknown",
    "The depth and the velocity of the part-full flow are not known {where}: it shears the fluid"
    " past the end of a law. Pressure and temperature do not depend on them.",
    sp.S.Zero,
)


class Sample:
    """States, as the segment `link` reads them. `near` has guesses at its algebraic unknowns, and
    `shown` leaves out the points that are there only to be checked. They are in, or leave, the
    piece numbered `place`."""

    remark = ""
    """Where the states are, if their distance does not say it all."""

    def __init__(
        self,
        solution: Solution,
        link: int,
        distance: Vector,
        shown: np.ndarray,
        states: Vector,
        near: Vector,
    ) -> None:
        self.solution, self.link, self.segment = solution, link, solution.line.segments[link]
        self.distance, self.shown, self._states, self._near = distance, shown, states, near
        self.place = link

    @cached_property
    def sensed(self) -> dict[str, Vector]:
        """The readings that need nothing solved."""
        segment, sensor = self.segment, self.segment.sensor
        results = sensor.solve_many(self._states, self.solution.local(self.link), np.zeros(0))
        return dict(zip(segment.readings, results[:, sensor.outputs].T, strict=True))

    @cached_property
    def readings(self) -> dict[str, Vector]:
        return self.sensed | self._wall_readings() if self.segment.wall_readings else self.sensed

    @property
    def profile(self) -> dict[str, Vector]:
        return self.observed.profile

    def _wall_readings(self) -> dict[str, Vector]:
        results = self._observe(self.segment.wall_sensor, np.full(len(self.distance), True))
        return dict(zip(self.segment.wall_readings, results.T, strict=True))

    @cached_property
    def observed(self) -> Observed:
        system = self.segment.system
        results = self._observe(self.segment.observer, np.full(len(self.distance), True))
        if (failed := np.isnan(results).min(axis=1)).any():
            # Where a film jumps, the solution that the guess was near has just ended.
            self._near[:-1][failed[:-1]] = self._near[1:][failed[:-1]]
            results[failed] = self._observe(self.segment.observer, failed)
        if (failed := np.isnan(results).min(axis=1)).any():
            results[failed] = self._observe(self.segment.plain_observer, failed)
        cuts = np.cumsum([len(system.profile), len(system.uses)])
        profile, active, checks = np.split(results.T, cuts)
        columns = dict(zip(system.profile, profile, strict=True))
        return Observed(columns, active.max(axis=1) > 0, CheckValues.unpacked(checks))

    @property
    def checks(self) -> list[tuple[Check, Vector]]:
        """Each check, with its excess at each point."""
        return list(zip(self.segment.system.checks, self.observed.checks.excess, strict=True))

    def _observe(self, observer: ImplicitStep, rows: np.ndarray) -> Vector:
        data = np.full((rows.sum(), 2 + observer.size), np.nan)
        data[:, 0], data[:, 1] = self.distance[rows], 0.0
        data[:, 2 : 2 + self._near.shape[1]] = self._near[rows]
        results = observer.solve_many(self._states[rows], self.solution.local(self.link), data)
        return results[:, observer.outputs]


class WaypointSample(Sample):
    def __init__(self, solution: Solution, waypoint: Waypoint) -> None:
        span = solution.line.links[waypoint.segment].span
        distance = solution.trajectory.parameters[[span[waypoint.fraction]]]
        states, shown = solution.step(waypoint.link).end[None], np.array([waypoint.shown])
        super().__init__(solution, waypoint.segment, distance, shown, states, np.zeros((1, 0)))
        piece, following = solution.line.layout.pieces[waypoint.link : waypoint.link + 2]
        after = piece.kind == PieceKind.STATION
        side, station = ("after", piece) if after else ("before", following)
        self.place, self.remark = waypoint.link, f"{side} the station '{station.name}'"


class PipeSample(Sample):
    """One segment, with its collocation points among those that are not shown."""

    @staticmethod
    def of(solution: Solution, links: Sequence[int]) -> list[Sample]:
        """Each is a `PartFullSample` if it was marched as that."""
        trajectory, pieces = solution.trajectory, solution.line.layout.pieces
        solved = dict(trajectory.segments())
        places = {link: PipeSample._positions(solution, solved[link]) for link in links}
        sampled = trajectory.samples({link: distance for link, (distance, _) in places.items()})
        kinds = {
            n: PartFullSample if PART_FULL in pieces[n].structure else PipeSample for n in links
        }
        return [kinds[link](solution, link, *places[link], *sampled[link]) for link in links]

    @staticmethod
    def _positions(solution: Solution, solved: SegmentSolution) -> tuple[Vector, np.ndarray]:
        case, edges = solution.case, solved.edges
        start, end = solved.span[0], solved.span[1] if solved.complete else edges[-1]
        spacing = (case.span[1] - case.span[0]) / GRID_INTERVALS
        widths = edges[1:] - edges[:-1]
        nodes = edges[:-1, None] + widths[:, None] * radau.NODES
        # Without a route, a short element marks a sharp feature that the grid would miss.
        extra = nodes[widths < 3 * spacing].ravel() if case.route is None else ()
        inner = np.concatenate([_grid(case.route or case.span), extra])
        margin = 1e-13 * max(abs(start), abs(end))
        inner = inner[(inner > start + margin) & (inner < end - margin)]
        hidden = np.minimum(np.maximum(nodes.ravel(), start), end)
        distance = np.concatenate([(start, end), inner, hidden])
        # Of equal distances the first is kept, and those that are shown come first.
        order = distance.argsort(kind="stable")
        distance = distance[order]
        kept = np.concatenate([(True,), distance[1:] > distance[:-1]])
        return distance[kept], order[kept] < len(inner) + 2


@lru_cache(maxsize=8)
def _grid(along: Route | tuple[float, float]) -> Vector:
    """Even steps over a span. A route adds its own points, or has only those if they are many."""
    if not isinstance(along, Route):
        return np.linspace(*along, GRID_INTERVALS + 1)
    points = along.distance
    grid, spacing = np.linspace(points[0], points[-1], GRID_INTERVALS + 1, retstep=True)
    nearest = np.minimum(points.searchsorted(grid - 1e-6 * spacing), len(points) - 1)
    apart = np.abs(grid - points[nearest]) > 1e-6 * spacing
    return np.concatenate([grid[apart & (len(points) < 5 * GRID_INTERVALS)], points])


class PartFullSample(PipeSample):
    """A segment that was marched at the vapour pressure. If that passed over shallow pools, their
    pressure is put back here."""

    def __init__(self, solution: Solution, link: int, *arrays: Any) -> None:
        super().__init__(solution, link, *arrays)
        lost = self._states[:, _SLACK_DROP]
        self.pooled = lost - least_ahead(lost)
        self._states[:, _PRESSURE] += self.pooled
        self._states[:, _SLACK_DROP] -= self.pooled

    @cached_property
    def readings(self) -> dict[str, Vector]:
        found = dict(super().readings)
        for path, side in (("limits.max_velocity", 1), ("limits.min_velocity", -1)):
            if path in found:
                found[path] = found[path] + side * (found["velocity"] - self.profile["velocity"])
        if MAX_VISCOSITY in found:
            thinning = self.profile["viscosity"] / self.observed.profile["viscosity"]
            found[MAX_VISCOSITY] = 1 - (1 - found[MAX_VISCOSITY]) * thinning
        return found

    @cached_property
    def profile(self) -> dict[str, Vector]:
        """At a bend of the route, the flow is that of the slope ahead."""
        full = self.observed.profile | {"velocity": self.sensed["velocity"]}
        full["filling"] = np.ones(len(self.distance))
        fall, friction = -full["density"] * GRAVITY * self._slopes(), full["friction_gradient"]
        rows = np.flatnonzero((self.pooled < 1e-3) & (fall > friction * (1 + 1e-9)))
        found = {name: values.copy() for name, values in full.items()}
        given = self._states[rows], friction[rows], fall[rows]
        for name, values in uniform_flow(self.solution, self.link, *given).items():
            found[name][rows] = values
        return found

    @property
    def checks(self) -> list[tuple[Check, Vector]]:
        """The regime is that of the part-full flow."""
        reynolds, critical = self.profile["reynolds"], self.profile["critical_reynolds"]
        between = np.minimum(reynolds / critical - 1, 1 - reynolds / TURBULENT_REYNOLDS)
        own = [(c, between if c.code == "transition" else excess) for c, excess in super().checks]
        return [*own, (_NO_FILLING, np.isnan(self.profile["filling"]) - 0.5)]

    def _slopes(self) -> Vector:
        route, distance = self.solution.case.route, self.distance
        x, z = distance[[0, -1]], self.sensed["elevation"][[0, -1]]
        x, z = (route.distance, route.elevation) if route else (x, z)
        # A row may lie a round-off before its bend, so the slope is read midway to the next.
        middles = (distance[1:] + distance[:-1]) / 2
        legs = x.searchsorted(np.append(middles, middles[-1]))
        # A riser has no length, but falls no faster than a vertical pipe.
        return np.maximum(np.diff(z) / np.diff(x), -1)[np.clip(legs - 1, 0, len(x) - 2)]


def least_ahead(values: Vector) -> Vector:
    """For each value, the least of it and all that follow."""
    return np.minimum.accumulate(values[::-1])[::-1]


@dataclass(frozen=True)
class Observed:
    """The profile's columns, whether each law was active, and the values of each check."""

    profile: dict[str, Vector]
    active: np.ndarray
    checks: CheckValues
