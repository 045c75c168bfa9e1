"""Switches without jumps, by smoothstep polynomials. Each is exact outside its band, so no
published law is altered there.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Expr

TABLE_BAND = 0.05
"""Half the width, in natural logarithms, over which one row of a table gives way to the next."""


def greater(*values: Expr | float) -> Expr:
    """The greatest of the `values`. Its slope jumps where two are equal."""
    return sp.Max(*values, evaluate=False)


def lesser(*values: Expr | float) -> Expr:
    """The least of the `values`. Its slope jumps where two are equal."""
    return sp.Min(*values, evaluate=False)


def at_least(x: Expr, floor: Expr) -> Expr:
    """max(x, floor), for an x that may have no value. `greater` would then give the floor."""
    return (x + floor + sp.Abs(x - floor, evaluate=False)) / 2


def unit_clamp(x: Expr) -> Expr:
    """`x`, held between 0 and 1."""
    return lesser(greater(x, 0), 1)


def step(x: Expr, start: Expr | float, end: Expr | float) -> Expr:
    """0 while `x` is below `start` and 1 from `end`, with two continuous derivatives."""
    t = unit_clamp((x - start) / (end - start))
    return t**3 * (10 + t * (6 * t - 15))


def blend(first: Expr, second: Expr, weight: Expr) -> Expr:
    """`first` where `weight` is 0 and `second` where it is 1, and linear between."""
    return (1 - weight) * first + weight * second


def ramp(x: Expr, band: Expr | float) -> Expr:
    """max(x, 0), rounded off between 0 and `band` only."""
    return x * step(x, 0, band)


def corner(x: Expr, band: float) -> Expr:
    """max(x, 0), rounded off within `band` on either side, and convex."""
    t = unit_clamp((x + band) / (2 * band))
    return band * t**3 * (2 - t) + greater(x - band, 0)


def magnitude(x: Expr, floor: float) -> Expr:
    """|x|, kept from falling below `floor` so that its roots have finite derivatives."""
    return sp.sqrt(x**2 + floor**2)


def power_table(x: Expr, rows: Sequence[tuple[float, float, float]]) -> Expr:
    """C x^m, from rows of (least x, C, m)."""
    log_x = sp.log(x)
    lines = [sp.log(factor) + power * log_x for _, factor, power in rows]
    total = lines[0]
    for (start, _, _), before, line in zip(rows[1:], lines, lines[1:], strict=False):
        edge = sp.log(sp.Float(start))
        total += step(log_x, edge - TABLE_BAND, edge + TABLE_BAND) * (line - before)
    return sp.exp(total, evaluate=False)


def monotone_cubic(x: Expr, knots: Sequence[Expr], values: Sequence[Expr]) -> Expr:
    """Fritsch and Butland's shape-preserving interpolant, continued straight past its ends."""
    return _hermite(x, knots, values, _monotone_slopes(tuple(knots), tuple(values)))


@lru_cache(maxsize=64)
def _monotone_slopes(knots: tuple[Expr, ...], values: tuple[Expr, ...]) -> list[Expr]:
    widths = [b - a for a, b in itertools.pairwise(knots)]
    rises = [b - a for a, b in itertools.pairwise(values)]
    secants = [rise / width for rise, width in zip(rises, widths, strict=True)]
    slopes = [secants[0]]
    for i in range(1, len(secants)):
        left, right = 2 * widths[i] + widths[i - 1], widths[i] + 2 * widths[i - 1]
        divisor = left * secants[i] + right * secants[i - 1]
        product = greater(secants[i - 1] * secants[i], 0)
        # SymPy is slow to raise a long sum to a power, since it asks whether a term is infinite.
        square = greater(sp.Pow(divisor, 2, evaluate=False), 1e-60)
        slopes.append((left + right) * product * divisor / square)
    return [*slopes, secants[-1]]


def faired_cubic(x: Expr, knots: Sequence[Any], values: Sequence[Any]) -> Expr:
    """The same with the slopes of a parabola through each three points, so that it is exact for
    one. Hyman's bound on the slopes keeps it from overshooting."""
    widths = [b - a for a, b in itertools.pairwise(knots)]
    secants = [(b - a) / w for (a, b), w in zip(itertools.pairwise(values), widths, strict=True)]
    slopes, last = [], len(secants) - 1
    for i, knot in enumerate(knots):
        first = max(min(i, last) - 1, 0)
        second = min(first + 1, last)
        bend = (secants[second] - secants[first]) / (widths[first] + widths[second])
        slope = secants[first] + bend * (2 * knot - knots[first] - knots[first + 1])
        beside = [3 * secant for secant in secants[max(i - 1, 0) : i + 1]]
        slope = greater(lesser(slope, greater(lesser(*beside), 0)), lesser(greater(*beside), 0))
        slopes.append(slope.evalf() if slope.is_number else slope)
    return _hermite(x, knots, values, slopes)


def _hermite(
    x: Expr, knots: Sequence[Expr], values: Sequence[Expr], slopes: Sequence[Expr]
) -> Expr:
    terms = [values[0], slopes[0] * lesser(x - knots[0], 0), slopes[-1] * greater(x - knots[-1], 0)]
    for i in range(len(knots) - 1):
        width, rise = knots[i + 1] - knots[i], values[i + 1] - values[i]
        # At a knot each neighbour then supplies half the slope, as min and max split their ties.
        t = unit_clamp((x - knots[i]) / width)
        first, last = width * slopes[i], width * slopes[i + 1]
        # Horner's form, whose coefficients do not depend on x, is the cheapest to differentiate.
        terms.append(
            t * (first + t * (3 * rise - 2 * first - last + t * (first + last - 2 * rise)))
        )
    return sp.Add(*terms)
