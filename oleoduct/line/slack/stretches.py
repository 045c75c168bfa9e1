"""Where a line runs part full, read from one solution of it.

Add to the margin over the vapour pressure all that slack flow has lost so far. The sum is the
margin of a full line, whatever stretches the solution had. What must be lost by any point is the
least of that sum ahead, up to the pressure that is held downstream. Where this floor rises, the
line is slack.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from oleoduct.case.layout.zones import Zone, zones_of
from oleoduct.line.profile.sampler import ProfileSampler, merged
from oleoduct.line.profile.samples import Sample, least_ahead
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Vector

LOOSEST = 100
"""A margin may be below zero by this many times the `resolution`, in a zone that may run slack."""


class Graded(NamedTuple):
    """A sample, with its margin in a `full` line, and the `floor` under that. `ahead` is the floor
    just past its end, which is higher if something there adds pressure."""

    sample: Sample
    full: Vector
    floor: Vector
    ahead: float

    @property
    def lift(self) -> Vector:
        """How far the solution's pressure is below the true one."""
        return self.sample.sensed["slack_drop"] - self.floor


def resolution(solution: Solution) -> float:
    """The error of a pressure, in Pa."""
    size = solution["friction_drop"] + abs(solution["elevation_drop"]) + 1e5
    return max(solution.case.tolerance, 1e-9) * size


def slack_zones(solution: Solution) -> list[Zone]:
    """Those that may run slack. A pressure must be held at the end, to fix where it refills."""
    layout = solution.line.layout
    return [zone for zone in zones_of(layout) if zone.tail] if layout.may_run_slack else []


def inside(zone: Zone, samples: Iterable[Sample]) -> list[Sample]:
    return [sample for sample in samples if zone.holds(sample.place)]


def outside(zones: Sequence[Zone], samples: Iterable[Sample]) -> list[Sample]:
    return [sample for sample in samples if not any(zone.holds(sample.place) for zone in zones)]


def graded(sampler: ProfileSampler, zone: Zone) -> list[Graded]:
    samples, found = inside(zone, sampler.everywhere), []
    ahead = float(samples[-1].sensed["slack_drop"][-1]) if samples else 0.0
    for sample in reversed(samples):
        full = sample.sensed["pressure_margin"] + sample.sensed["slack_drop"]
        found.append(Graded(sample, full, np.minimum(least_ahead(full), ahead), ahead))
        ahead = float(found[-1].floor[0])
    return found[::-1]


def graded_zones(sampler: ProfileSampler) -> list[Graded]:
    return [each for zone in slack_zones(sampler.solution) for each in graded(sampler, zone)]


def misfit(found: Iterable[Graded]) -> float:
    """The greatest error in the pressure that comes from misplaced stretches, in Pa."""
    return float(max((np.abs(each.lift).max() for each in found), default=0.0))


def rising(distance: Vector, full: Vector, floor: Vector) -> list[tuple[float, float]]:
    """The stretches in which the floor rises."""
    gain, reach = np.diff(floor), np.diff(full)
    rises = gain > 0
    joined = rises[:-1] & rises[1:] & (full == floor)[1:-1]
    firsts = np.flatnonzero(rises & ~np.append(False, joined))
    lasts = np.flatnonzero(rises & ~np.append(joined, False))
    short = np.diff(distance)[lasts] * (1 - gain[lasts] / reach[lasts])
    ends = np.maximum(distance[lasts + 1] - short, distance[lasts])
    return list(zip(distance[firsts].tolist(), ends.tolist(), strict=True))


def unbroken(solution: Solution, spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """A stretch that crosses several pieces is one, though round-off parts their ends."""
    start, end = solution.case.span
    return merged(spans, 1e-9 * (end - start))
