"""The range of flow in which a line is stable, runs full and keeps within its limits.

The range may be narrower than a step of the scan. So each margin is followed to its own zero, and
every interval between two zeros is then tried in its middle.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oleoduct.line.limits import samples_by_limit
from oleoduct.line.profile.sampler import ProfileSampler, ample_margin, least_of
from oleoduct.line.search.flow_scan import FASTEST, STEP, FlowScan
from oleoduct.line.slack.stretches import outside, slack_zones
from oleoduct.line.solution import Solution
from oleoduct.solvers.roots.scalar import Point, zero_between

STALL, SLACK = "stall", "slack_flow"
_AT_STATIONS = ("cavitation", "pump_overrun", "valve_boost")
_INSIDE = 1e-7
"""How far an edge is kept inside the range, so that round-off does not put it outside."""


@dataclass(frozen=True)
class Edge:
    """A position of the scan, with the code of what is broken beyond it. That is empty if the scan
    merely ends there, or the line has no solution."""

    x: float
    cause: str = ""


class SafeFlows:
    def __init__(self, scan: FlowScan) -> None:
        self._scan = scan
        self._margins: dict[float, dict[str, float]] = {}

    def highest(self, positions: Sequence[float], capped: bool) -> tuple[Edge, Edge] | None:
        """The edges of the highest safe range over these positions. If it is `capped` by a limit,
        the search goes on upward to find where."""
        positions = sorted(set(positions))
        while capped and positions[-1] < FASTEST and not self._broken(positions[-1]):
            positions.append(positions[-1] + STEP)
        found: tuple[Edge, Edge] | None = None
        for upper, lower in itertools.pairwise(self._edges(positions)):
            if upper.x - lower.x < 3 * _INSIDE:
                continue
            middle = (lower.x + upper.x) / 2
            point = self._scan(middle)
            if point and point.slope > 0 and not self._broken(middle):
                found = lower, found[1] if found else upper
            elif found:
                break
        return found and (_inside(found[0], 1), _inside(found[1], -1))

    def _edges(self, positions: Sequence[float]) -> Iterator[Edge]:
        """From the top down, and only as far as they are asked for."""
        turns = {turn.x for turn in self._scan.turns}
        yield Edge(positions[-1])
        for high, low in itertools.pairwise(reversed(positions)):
            above, below = self._at(high), self._at(low)
            codes = [c for c in above if c in below and (above[c] < 0) != (below[c] < 0)]
            zeros = [edge for code in codes if (edge := self._zero(code, low, high))]
            yield from sorted(zeros, key=lambda edge: -edge.x)
            if low in turns:
                yield Edge(low, STALL)
        yield Edge(positions[0])

    def _zero(self, code: str, low: float, high: float) -> Edge | None:
        def margin(x: float) -> Point | None:
            return Point(x, found[code], math.nan) if (found := self._at(x)) else None

        ends = (Point(x, self._at(x)[code], math.nan) for x in (low, high))
        zero = zero_between(margin, *ends, tolerance=1e-9)
        return Edge(zero.x, code) if zero else None

    def _broken(self, x: float) -> bool:
        return min(self._at(x).values(), default=-1) < 0

    def _at(self, x: float) -> dict[str, float]:
        if x not in self._margins:
            solution = self._scan.solution(x)
            self._margins[x] = _margins(solution) if solution.complete else {}
        return self._margins[x]


def _inside(edge: Edge, side: int) -> Edge:
    return edge if edge.cause == STALL else Edge(edge.x + side * _INSIDE, edge.cause)


def _margins(solution: Solution) -> dict[str, float]:
    """For each way to be unsafe, by its warning's code, a number that is negative if it is so."""
    sampler, found = ProfileSampler(solution), {SLACK: math.inf}

    def note(code: str, margin: float) -> None:
        found[code] = min(margin, found.get(code, math.inf))

    if not (zones := slack_zones(solution)) and (margin := ample_margin(solution)):
        note(SLACK, margin)
    elif least := least_of(outside(zones, sampler.everywhere), "pressure_margin"):
        note(SLACK, least.value)
    for limit, samples in samples_by_limit(sampler).items():
        if least := least_of(samples, limit.reading):
            note(limit.name, least.value + limit.allowance / 2)
    for link in range(len(solution.line.parts)):
        for check, excess in solution.checks(link):
            if check.code in (SLACK, *_AT_STATIONS):
                note(check.code, -excess)
    return found
