"""The profile of a solved line: its columns, and where a reading is least or below zero."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from oleoduct.line.profile.samples import PipeSample, Sample, WaypointSample
from oleoduct.line.solution import Solution
from oleoduct.model.constants import GRAVITY
from oleoduct.model.paths import INLET_PRESSURE
from oleoduct.solvers.arrays import Vector
from oleoduct.units.display import show_span

HAIR = 1e-10
DENSEST = 1.5
"""No fluid on a line is this many times as dense as at both its ends."""


@dataclass(frozen=True)
class Extreme:
    value: float
    distance: float
    remark: str


class ProfileSampler:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution

    @cached_property
    def samples(self) -> list[Sample]:
        """The pipe alone."""
        marched = self.solution.trajectory.segments()
        return PipeSample.of(self.solution, [link for link, part in marched if part.elements])

    @cached_property
    def everywhere(self) -> list[Sample]:
        """Every state that the fluid passes through, in the order that it does."""
        between = (WaypointSample(self.solution, each) for each in self.solution.line.waypoints)
        return sorted([*self.samples, *between], key=lambda sample: sample.place)

    def least(self, reading: str, sign: float = 1.0) -> Extreme | None:
        return least_of(self.everywhere, reading, sign)

    def columns(self, observed: bool = True) -> dict[str, Vector]:
        """The profile, or with `observed` false only the part that is cheap to compute. A distance
        appears before and after each station or section's end, and what a section lacks is NaN."""
        samples = self.everywhere
        tables = [{"distance": sample.distance, **sample.readings} for sample in samples]
        for table, sample in zip(tables, samples, strict=True) if observed else ():
            table |= {"filling": np.ones(len(sample.distance))} | sample.profile
        for (shown, table), sample in zip(pairwise(tables), self.everywhere[1:], strict=True):
            # On the edge of a section a state is read twice, and the tighter margin is shown.
            for name in table if not sample.shown.any() else ():
                if name.startswith("limits."):
                    shown[name] = np.fmin(shown.get(name, np.nan), table[name])

        def joined(name: str) -> Vector:
            pairs = zip(tables, samples, strict=True)
            parts = [
                table.get(name, np.full(len(s.distance), np.nan))[s.shown] for table, s in pairs
            ]
            return np.concatenate(parts)

        return {name: joined(name) for name in dict.fromkeys(itertools.chain(*tables))}


def ample_margin(solution: Solution) -> float | None:
    """The least margin over the vapour pressure on an even slope, if it is so wide that the
    collocation points tell it well enough."""
    if solution.case.route or not is_clearly_full(solution):
        return None
    return float(solution.value(INLET_PRESSURE) - solution.peak("pressure_needed"))


def is_clearly_full(solution: Solution) -> bool:
    """Whether the collocation points show it, so that no sampling is needed."""
    needed = solution.peak("pressure_needed")
    spare = spare_margin(needed, solution.peak("pressure_gained"))
    if solution.case.route:
        segments = solution.trajectory.segments()
        climb = max(element.stray for _, solved in segments for element in solved.elements)
        density = max(solution["inlet_density"], solution["outlet_density"])
        spare += DENSEST * density * GRAVITY * climb
    return bool(solution.value(INLET_PRESSURE) - needed > spare)


def spare_margin(needed: Any, gained: Any) -> Any:
    """On an even slope, pressure strays between those points by a small part of its range."""
    return 0.02 * (abs(needed) + abs(gained))


def shares_along(distance: Vector) -> Vector:
    """Each row of a profile as a share of the length. Rows at one place are set a hair apart, so
    that interpolation keeps every state at a station."""
    repeats = np.arange(len(distance)) - distance.searchsorted(distance)
    return (distance - distance[0]) / (distance[-1] - distance[0]) + HAIR * repeats


def least_of(samples: Iterable[Sample], reading: str, sign: float = 1.0) -> Extreme | None:
    """Where a reading is least, or with a sign of -1 greatest. None if no sample has it."""
    found = []
    for sample in samples:
        if (values := sample.readings.get(reading)) is None:
            continue
        # A wall whose films did not solve reads NaN. This skips it faster than nanargmin does.
        index = int(np.fmin(sign * values, np.inf).argmin())
        if not math.isnan(value := float(values[index])):
            found.append(Extreme(value, float(sample.distance[index]), sample.remark))
    return min(found, key=lambda extreme: sign * extreme.value, default=None)


def below_zero(samples: Iterable[Sample], reading: str) -> list[tuple[float, float]]:
    """The stretches in which a reading is negative."""
    return merged([span for s in samples for span in spans(s.distance, -s.readings[reading])])


def spans(distance: Vector, excess: Vector) -> list[tuple[float, float]]:
    """The stretches in which `excess` is positive, with their ends interpolated."""
    inside = excess > 0
    changes = np.flatnonzero(inside[1:] != inside[:-1])
    before, after = excess[changes], excess[changes + 1]
    share = np.nan_to_num(before / (before - after), nan=0.5)
    crossings = distance[changes] + share * (distance[changes + 1] - distance[changes])
    ends = np.concatenate(
        [distance[:1][inside[:1]], crossings, distance[-1:][inside[-1:]]]
    ).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def merged(stretches: list[tuple[float, float]], gap: float = 0.0) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1] + gap:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def where(stretches: Sequence[tuple[float, float]]) -> str:
    if len(stretches) <= 3:
        return " and ".join(show_span(*stretch) for stretch in stretches)
    return f"in {len(stretches)} stretches {show_span(stretches[0][0], stretches[-1][1])}"
