"""Every zero of a function of one unknown: Hermite refinement, then bracketed Newton's method.

A function gives its exact slope, and returns None where it cannot be evaluated.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

FAR = 30
"""A value is out of reach if it is this many times further off than a curve moves in one step."""
MOST_ADDED = 9
"""Between two points. A fold takes fewer, but slopes that are only noise would take any number."""


@dataclass(frozen=True)
class Point:
    x: float
    value: float
    slope: float


ScalarFunction = Callable[[float], Point | None]


def refine(
    curve: ScalarFunction,
    points: Iterable[Point],
    finest: float,
    noise: float,
    matters: Callable[[Point, Point], bool] = lambda left, right: True,
) -> list[Point]:
    """Add points until the curve is monotone between neighbours, save at turning points.

    The cubic through two points and their slopes shows where a pair of turns may hide, unless the
    curve changes by less than the relative `noise` in its values. An interval is halved only while
    it `matters`.
    """
    given = sorted(points, key=lambda point: point.x)
    done = given[:1]
    for end in given[1:]:
        pending, spare = [end], MOST_ADDED
        while pending:
            left, right = done[-1], pending[-1]
            halved = spare and right.x - left.x > finest and _may_fold(left, right, noise)
            if halved and matters(left, right) and (middle := curve((left.x + right.x) / 2)):
                pending.append(middle)
                spare -= 1
            else:
                done.append(pending.pop())
    return done


def _may_fold(left: Point, right: Point, noise: float) -> bool:
    rise = max(abs(left.slope), abs(right.slope)) * (right.x - left.x)
    if left.slope * right.slope <= 0 or rise < noise * abs(left.value):
        return False
    secant = (right.value - left.value) / (right.x - left.x)
    sign, t = math.copysign(1, left.slope), np.linspace(0, 1, 11)
    slopes = left.slope * (1 - t) + right.slope * t
    slopes += (6 * secant - 3 * (left.slope + right.slope)) * t * (1 - t)
    least, most = sorted((abs(left.slope), abs(right.slope)))
    # A slope that all but vanishes over a short way is near a cusp, where the cubic is too crude.
    return bool((sign * slopes).min() < max(0.3 * least, 0.05 * most * (right.x - left.x < 1)))


def may_reach_zero(left: Point, right: Point) -> bool:
    """Whether turns between two points could hide a zero. They cannot if the curve is far from
    zero for how much it moves, or turns away from it."""
    moves = (abs(left.slope) + abs(right.slope)) * (right.x - left.x)
    if min(abs(left.value), abs(right.value)) > FAR * (moves + abs(right.value - left.value)):
        return False
    return left.slope * right.slope > 0 or left.value * left.slope < 0


def turning_points(
    curve: ScalarFunction, points: Sequence[Point], tolerance: float = 1e-6
) -> list[Point]:
    def slope(x: float) -> Point | None:
        point = curve(x)
        return point and Point(x, point.slope, math.nan)

    turns = []
    for left, right in pairwise(points):
        if left.slope * right.slope < 0:
            ends = (Point(end.x, end.slope, math.nan) for end in (left, right))
            turn = zero_between(slope, *ends, tolerance=tolerance)
            if turn and (point := curve(turn.x)):
                turns.append(point)
    return turns


def zeros(curve: ScalarFunction, points: Sequence[Point], tolerance: float) -> list[Point]:
    """One zero between each pair of neighbours that differ in sign."""
    pairs = [(a, b) for a, b in pairwise(points) if (a.value > 0) != (b.value > 0)]
    return [zero for pair in pairs if (zero := zero_between(curve, *pair, tolerance=tolerance))]


def zero_between(
    curve: ScalarFunction, left: Point, right: Point, *, tolerance: float
) -> Point | None:
    """Newton's method, or the secant's where slopes are NaN, kept within the bracket."""
    last, before = sorted((left, right), key=lambda point: abs(point.value))
    stride = math.inf
    for _ in range(100):
        slope = last.slope
        if math.isnan(slope):
            slope = (last.value - before.value) / (last.x - before.x)
        step = -last.value / slope if slope else math.inf
        if abs(step) < tolerance or right.x - left.x < tolerance:
            return last
        if not left.x < last.x + step < right.x or abs(step) > stride / 2:
            step = (left.x + right.x) / 2 - last.x
        stride, before = abs(step), last
        if (point := curve(last.x + step)) is None:
            return None
        last = point
        left, right = (last, right) if (last.value > 0) == (left.value > 0) else (left, last)
    return None


def with_domain_edges(
    curve: ScalarFunction, tried: Mapping[float, Point | None], halvings: int
) -> list[Point]:
    """The points tried, and more toward each place where the curve stops being defined. Fewer will
    do where it heads away from zero."""
    points = [point for point in tried.values() if point]
    for pair in pairwise(sorted(tried)):
        for here, there in (pair, pair[::-1]):
            if (good := tried[here]) and not tried[there]:
                recedes = good.value * good.slope * (there - here) > 0
                points += toward_domain_edge(curve, good, there, halvings // (1 + 2 * recedes))
    return points


def toward_domain_edge(
    curve: ScalarFunction, good: Point, bad: float, halvings: int
) -> list[Point]:
    """Points ever nearer to where the curve stops being defined."""
    found = []
    for _ in range(halvings):
        middle = (good.x + bad) / 2
        if point := curve(middle):
            good = point
            found.append(point)
        else:
            bad = middle
    return found
