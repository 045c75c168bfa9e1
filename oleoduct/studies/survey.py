"""A solution at many points along the line: an even grid, and every point of its route."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oleoduct.solvers import radau
from oleoduct.solvers.stage import Stage, Vector
from oleoduct.solvers.stretch import Passage
from oleoduct.studies.solution import Solution

GRID_INTERVALS = 200


class Sample:
    """One segment. `shown` leaves out the collocation points that were added only to be checked."""

    def __init__(self, solution: Solution, link: int, passage: Passage) -> None:
        self.solution, self.link, self.passage = solution, link, passage
        self.segment = solution.line.segments[link]
        self.distance, self.shown = self._positions()
        self._states, self._near = solution.trace.sample(link, self.distance)

    @cached_property
    def readings(self) -> dict[str, Vector]:
        gauge = self.segment.gauge
        results = gauge.solve_many(self._states, self.solution.local(self.link), np.zeros(0))
        return dict(zip(self.segment.readings, results[:, gauge.outputs].T, strict=True))

    @cached_property
    def observed(self) -> Observed:
        system = self.segment.system
        results = self._observe(self.segment.observer, np.full(len(self.distance), True))
        if (failed := np.isnan(results).min(axis=1)).any():
            results[failed] = self._observe(self.segment.plain_observer, failed)
        profile, active, checks = np.split(
            results.T, np.cumsum([len(system["profile"]), len(system.uses)])
        )
        columns = dict(zip(system["profile"], profile, strict=True))
        return Observed(columns, active.max(axis=1) > 0, checks.reshape(len(system.checks), 4, -1))

    def _observe(self, observer: Stage, rows: np.ndarray) -> Vector:
        data = np.full((rows.sum(), 2 + observer.size), np.nan)
        data[:, 0], data[:, 1] = self.distance[rows], 0.0
        data[:, 2 : 2 + self._near.shape[1]] = self._near[rows]
        results = observer.solve_many(self._states[rows], self.solution.local(self.link), data)
        return results[:, observer.outputs]

    def _positions(self) -> tuple[Vector, np.ndarray]:
        case, edges = self.solution.case, self.passage.edges
        start, end = (
            self.passage.span[0],
            self.passage.span[1] if self.passage.complete else edges[-1],
        )
        spacing = (case.span[1] - case.span[0]) / GRID_INTERVALS
        widths = np.diff(edges)
        nodes = edges[:-1, None] + widths[:, None] * radau.NODES
        grid = np.linspace(*case.span, GRID_INTERVALS + 1)
        # Without a route, a short element marks a sharp feature that the grid would miss.
        extra = case.route.distance if case.route else nodes[widths < 3 * spacing].ravel()
        if case.route:
            gaps = np.abs(
                grid - extra[np.minimum(extra.searchsorted(grid - 1e-6 * spacing), len(extra) - 1)]
            )
            grid = grid[gaps > 1e-6 * spacing] if len(extra) < 5 * GRID_INTERVALS else grid[:0]
        inner = np.concatenate([grid, extra])
        margin = 1e-13 * max(abs(start), abs(end))
        shown = np.concatenate(
            [[start], inner[(inner > start + margin) & (inner < end - margin)], [end]]
        )
        distance = np.unique(np.concatenate([shown, np.clip(nodes.ravel(), start, end)]))
        return distance, np.isin(distance, shown)


@dataclass(frozen=True)
class Observed:
    """The profile's columns, whether each law was active, and the four values of each check."""

    profile: dict[str, Vector]
    active: np.ndarray
    checks: Vector


@dataclass(frozen=True)
class Extreme:
    value: float
    distance: float
    link: int


class Survey:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution

    @cached_property
    def samples(self) -> list[Sample]:
        passages = self.solution.trace.passages()
        return [Sample(self.solution, link, passage) for link, passage in passages if passage.cells]

    def least(self, reading: str, sign: float = 1.0) -> Extreme | None:
        """Where a reading is least, or with a sign of -1 greatest. None if no segment has it."""
        found = []
        for sample in self.samples:
            if (values := sample.readings.get(reading)) is not None:
                index = int(np.argmin(sign * values))
                found.append(
                    Extreme(float(values[index]), float(sample.distance[index]), sample.link)
                )
        return min(found, key=lambda extreme: sign * extreme.value, default=None)

    def below_zero(self, reading: str, allowance: float = 0.0) -> list[tuple[float, float]]:
        """The stretches in which a reading is negative."""
        return merged(
            [
                span
                for sample in self.samples
                if reading in sample.readings
                for span in spans(sample.distance, -sample.readings[reading] - allowance)
            ]
        )

    def columns(self, observed: bool = True) -> dict[str, Vector]:
        """The profile, or with `observed` false only the part that is cheap to compute. A distance
        appears twice at a station or a section's end, and what a section lacks is NaN."""
        tables = [
            {
                "distance": sample.distance,
                **sample.readings,
                **(sample.observed.profile if observed else {}),
            }
            for sample in self.samples
        ]
        return {
            name: np.concatenate(
                [
                    table.get(name, np.full(len(sample.distance), np.nan))[sample.shown]
                    for table, sample in zip(tables, self.samples, strict=True)
                ]
            )
            for name in dict.fromkeys(name for table in tables for name in table)
        }


def spans(distance: Vector, excess: Vector) -> list[tuple[float, float]]:
    """The stretches in which `excess` is positive, with their ends interpolated."""
    inside = excess > 0
    changes = np.flatnonzero(inside[1:] != inside[:-1])
    before, after = excess[changes], excess[changes + 1]
    share = np.nan_to_num(before / (before - after), nan=0.5)
    crossings = distance[changes] + share * (distance[changes + 1] - distance[changes])
    ends = [
        *distance[:1][inside[:1]].tolist(),
        *crossings.tolist(),
        *distance[-1:][inside[-1:]].tolist(),
    ]
    return list(zip(ends[::2], ends[1::2], strict=True))


def merged(stretches: list[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
