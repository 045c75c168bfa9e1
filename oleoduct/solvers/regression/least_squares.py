"""Bounded nonlinear least squares by Levenberg-Marquardt, for many small problems at once.

SciPy's solver takes one problem a call, at milliseconds each, and only nears a bound. This one
steps thousands together, and lands on a bound exactly, so that it can be reported.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oleoduct.solvers.arrays import Index, Mask, Vector

REACH = 14.0
"""How far the search goes from a parameter's scale, in natural logarithms."""
PATIENCE = 400
_SPELL = 10


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """Problems of one form, a row of `scale`, `low` and `high` for each.

    `residuals(values, which)` gives those of the problems `which`, end to end, and their Jacobian
    by the values. They are not finite where the model fails, and are exact to within `noise`. The
    search is in positions: values over their scale, or the logarithms of those.
    """

    residuals: Callable[[Vector, Index], tuple[Vector, Vector]]
    sizes: Index
    logarithmic: Mask
    scale: Vector
    low: Vector
    high: Vector
    noise: float

    def positions(self, values: Vector, which: Index) -> Vector:
        ratios = values / self.scale[which]
        return np.where(self.logarithmic, np.log(np.maximum(ratios, 1e-300)), ratios)

    def values(self, positions: Vector, which: Index) -> Vector:
        ratios = np.where(self.logarithmic, np.exp(np.minimum(positions, 300)), positions)
        return np.clip(ratios * self.scale[which], self.low[which], self.high[which])

    def slopes(self, values: Vector, which: Index) -> Vector:
        """The derivatives of the values by their positions."""
        return np.where(self.logarithmic, values, self.scale[which])

    @cached_property
    def reach(self) -> Vector:
        return np.where(self.logarithmic, REACH, np.exp(REACH))

    @cached_property
    def box(self) -> tuple[Vector, Vector]:
        every = np.arange(len(self.sizes))
        low, high = (self.positions(bound, every) for bound in (self.low, self.high))
        return np.maximum(low, -self.reach), np.minimum(high, self.reach)

    def linearised(self, positions: Vector, which: Index) -> tuple[Vector, Vector]:
        """The residuals, and their Jacobian by the positions."""
        values = self.values(positions, which)
        residuals, jacobian = self.residuals(values, which)
        return residuals, jacobian * np.repeat(self.slopes(values, which), self.sizes[which], 0)


@dataclass(frozen=True)
class Minima:
    """Where each search ended. `cost` is the sum of squares, and `normal` is JᵀJ."""

    which: Index
    positions: Vector
    cost: Vector
    normal: Vector
    converged: Mask

    def __getitem__(self, rows: Index) -> Minima:
        return Minima(*(part[rows] for part in vars(self).values()))


def minimise(
    problems: LeastSquares,
    starts: Vector,
    which: Index,
    held: Mask | None = None,
    precision: float = 1e-3,
    patience: int = PATIENCE,
) -> Minima:
    """Search from each row of positions, until within about `precision` standard errors of a
    minimum. The `held` positions stay as they start."""
    low, high = (side[which] for side in problems.box)
    x = np.clip(starts, low, high)
    held = np.zeros(x.shape, bool) if held is None else held
    cost, gradient, normal = _quadratic(problems, x, which)
    if not x.shape[1]:
        return Minima(which, x, cost, normal, np.isfinite(cost))
    sizes, radius, before = problems.sizes[which], np.full(len(x), 2.0), cost.copy()
    converged, live = np.zeros(len(x), bool), np.flatnonzero(np.isfinite(cost))
    for iteration in range(1, patience + 1):
        g, h, here = gradient[live], normal[live], x[live]
        floor, ceiling = here <= low[live], here >= high[live]
        fixed = held[live] | (floor & (g > 0)) | (ceiling & (g < 0))
        variance = cost[live] / sizes[live]
        blur = sizes[live] * problems.noise**2
        to_gain = _gain(g, h, _step(g, h, fixed, np.ones(len(live))))
        done = to_gain <= precision**2 * variance + 1e-4 * blur
        converged[live[done]] = True
        if done.all():
            break
        live, floor, ceiling, fixed = live[~done], floor[~done], ceiling[~done], fixed[~done]
        g, h, here, to_gain = g[~done], h[~done], here[~done], to_gain[~done]
        slight = (1e-3 * variance + blur)[~done]
        step = _step(g, h, fixed, radius[live])
        while (outward := (floor & (step < 0)) | (ceiling & (step > 0))).any():
            fixed = fixed | outward
            step = _step(g, h, fixed, radius[live])
        trial = _as_far_as_the_bounds(here, step, low[live], high[live])
        tried = _quadratic(problems, trial, which[live])
        gained, length = cost[live] - tried[0], np.linalg.norm(trial - here, axis=1)
        ratio = gained / np.maximum(_gain(g, h, trial - here), 1e-300)
        # A step onto a bound that is a rounding error away gains nothing, and must still be taken.
        landed = (length < 1e-9) & (np.linalg.norm(step, axis=1) > 1e-7) & np.isfinite(gained)
        better = (gained > 0) | landed
        grown = np.where(ratio > 0.7, np.maximum(radius[live], 2 * length), radius[live])
        radius[live] = np.where((ratio < 0.2) & ~landed, length / 3, grown)
        for kept, new in zip((x, cost, gradient, normal), (trial, *tried), strict=True):
            kept[live[better]] = new[better]
        collapsed = radius[live] < 1e-10
        settled = np.isfinite(gained) & (collapsed | (~better & (to_gain < slight)))
        if iteration % _SPELL == 0:
            settled |= (before[live] - cost[live] < slight) & better & (radius[live] > 1e-4)
            before = cost.copy()
        converged[live[settled]] = True
        live = live[~settled & ~collapsed]
    return Minima(which, x, cost, normal, converged)


def best_of(minima: Minima) -> Minima:
    """For each problem, the lowest of its minima, preferring any that converged."""
    order = np.lexsort((minima.cost, ~minima.converged, minima.which))
    return minima[order[np.unique(minima.which[order], return_index=True)[1]]]


def sums(terms: Vector, sizes: Index) -> Vector:
    """The sum over each problem's rows."""
    return np.add.reduceat(terms, np.cumsum(sizes) - sizes)


def _quadratic(problems: LeastSquares, x: Vector, which: Index) -> tuple[Vector, Vector, Vector]:
    with np.errstate(all="ignore"):
        residuals, jacobian = problems.linearised(x, which)
        sizes = problems.sizes[which]
        cost = sums(residuals**2, sizes)
        gradient = sums(jacobian * residuals[:, None], sizes)
        normal = sums(jacobian[:, :, None] * jacobian[:, None, :], sizes)
        usable = cost + np.einsum("pii->p", normal) < 1e150
    return np.where(usable, cost, np.inf), gradient, normal


def _gain(gradient: Vector, normal: Vector, step: Vector) -> Vector:
    return -np.einsum("pi,pi->p", step, 2 * gradient + np.einsum("pij,pj->pi", normal, step))


def _step(gradient: Vector, normal: Vector, fixed: Mask, radius: Vector) -> Vector:
    """The Gauss-Newton step, damped as in Moré (1978) until it is no longer than the radius."""
    free = ~fixed
    curvatures, axes = np.linalg.eigh(normal * free[:, :, None] * free[:, None, :])
    largest = np.maximum(curvatures[:, -1:], 1e-100)
    pulls = np.einsum("pij,pi->pj", axes, gradient * free) / largest
    curvatures = np.maximum(curvatures / largest, 0) + 1e-13
    damping = np.maximum((np.abs(pulls) / radius[:, None] - curvatures).max(1, keepdims=True), 0)
    for _ in range(6):
        parts = pulls / (curvatures + damping)
        square = (parts**2).sum(1, keepdims=True)
        excess = np.maximum(np.sqrt(square) / radius[:, None] - 1, 0)
        if not (excess > 0.05).any():
            break
        damping += excess * square / ((parts**2 / (curvatures + damping)).sum(1)[:, None] + 1e-300)
    return -np.einsum("pij,pj->pi", axes, parts) * free


def _as_far_as_the_bounds(x: Vector, step: Vector, low: Vector, high: Vector) -> Vector:
    wall = np.where(step < 0, low, high)
    with np.errstate(over="ignore"):
        room = np.divide(wall - x, step, out=np.full(x.shape, np.inf), where=step != 0)
    share = np.minimum(room.min(1, keepdims=True), 1)
    return np.where(room <= share, wall, x + share * step)
