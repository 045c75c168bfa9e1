"""Linearised covariance and profile-likelihood intervals at a least-squares minimum."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import stdtrit

from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.regression.least_squares import LeastSquares, Minima, minimise

_SURELY_LINEAR = 0.15
_WIDEST = np.log(10)
_MOST_SKEW = 3.0
_MET = 0.01
_ENTANGLED = 0.99
_LEEWAY = (-0.15, 0.3)
"""How far the likelihood at an end of an interval may stray, as a share of the quantile. For the
normal distribution, these keep the coverage between 90 and 99 %."""


class Verdict(IntEnum):
    SOUND = 0
    SKEWED = 1
    """The linearised interval is false, and that of the profile likelihood takes its place."""
    LOOSE = 2
    """It can move far, or further than its standard error says."""
    NO_SPARE_DATA = 3
    TIED = 4
    """Other parameters can undo any change to it."""
    AT_BOUND = 5
    IDLE = 6
    """It has no effect."""


@dataclass(frozen=True)
class Covariance:
    """For each problem, in positions. `matrix` leaves out what the data do not see at all."""

    matrix: Vector
    variance: Vector
    quantile: Vector
    verdicts: Index
    correlation: Vector
    intervals: Vector

    @property
    def errors(self) -> Vector:
        return np.sqrt(np.einsum("pii->pi", self.matrix))


def quantile(freedom: Vector | float, tail: float = 0.025) -> Vector:
    """Student's t, which for the default tail spans a 95 % interval."""
    return stdtrit(np.clip(freedom, 1, 1e9), 1 - tail)


def inverse(normal: Vector) -> tuple[Vector, Mask, Mask]:
    """The inverse of each JᵀJ on the directions that it sees; which parameters are idle; and which
    have a part in a direction that it does not see."""
    diagonal = np.einsum("pii->pi", normal)
    idle = diagonal <= 1e-14 * diagonal.max(1, keepdims=True, initial=1e-200)
    scale = np.where(idle, 0, 1 / np.sqrt(np.maximum(diagonal, 1e-300)))
    scales = scale[:, :, None] * scale[:, None, :]
    curvatures, axes = np.linalg.eigh(normal * scales)
    seen = curvatures > 1e-12
    weights = np.where(seen, 1 / np.maximum(curvatures, 1e-12), 0)
    tied = np.einsum("pij,pj->pi", axes**2, ~seen) > 1e-6
    return np.einsum("pij,pj,pkj->pik", axes, weights, axes) * scales, idle, tied & ~idle


def assess(problems: LeastSquares, best: Minima, variance: Vector, freedom: Vector) -> Covariance:
    """`variance` is that of one residual, and `freedom` its degrees of freedom, by parameter.

    A parameter on its bound still widens the intervals of the rest, as it might lie off it.
    """
    unit, idle, tied = inverse(best.normal)
    matrix = unit * variance[:, None, None]
    errors = np.sqrt(np.einsum("pii->pi", matrix))
    freedom = np.broadcast_to(freedom, errors.shape)
    x, half = best.positions, quantile(freedom) * errors
    low, high = (side[best.which] for side in problems.box)
    ran_off = np.abs(x) >= problems.reach
    wide = (problems.logarithmic & (half > _WIDEST)) | (np.abs(x) + half >= problems.reach)
    wide |= (x - half <= low) & (x + half >= high)
    verdicts = np.select(
        [idle, ran_off, (x <= low) | (x >= high), tied, freedom < 0.99, wide],
        [
            *(Verdict.IDLE, Verdict.LOOSE, Verdict.AT_BOUND),
            *(Verdict.TIED, Verdict.NO_SPARE_DATA, Verdict.LOOSE),
        ],
    )
    roots = np.sqrt(np.einsum("pii->pi", unit))
    with np.errstate(all="ignore"):
        correlation = np.clip(unit / roots[:, :, None] / roots[:, None, :], -1, 1)
    correlation[tied[:, :, None] | tied[:, None, :]] = np.nan
    # What is entangled with a loose parameter is linearised about a point that is not known.
    entangled = (np.abs(correlation) > _ENTANGLED) & (verdicts == Verdict.LOOSE)[:, None, :]
    verdicts[entangled.any(2) & (verdicts == Verdict.SOUND)] = Verdict.LOOSE
    linear = np.stack([np.maximum(x - half, low), np.minimum(x + half, high)], 2)
    spread = Covariance(matrix, variance, quantile(freedom), verdicts, correlation, linear.copy())
    false = _misstated(problems, best, spread)
    profiled = profile_intervals(problems, best, spread, false, _MOST_SKEW * half)
    spread.intervals[false] = profiled[false]
    reaches = [np.abs(ends - x[:, :, None]) for ends in (linear, profiled)]
    alike = (_MOST_SKEW * reaches[1] > reaches[0]).all(2)
    alike &= ~(problems.logarithmic & (reaches[1].sum(2) > 2 * _WIDEST))
    alike &= (profiled[:, :, 0] > low) | (profiled[:, :, 1] < high)
    verdicts[false] = np.where(alike, Verdict.SKEWED, Verdict.LOOSE)[false]
    return spread


def profile_intervals(
    problems: LeastSquares,
    best: Minima,
    spread: Covariance,
    chosen: Mask,
    farthest: Vector | None = None,
) -> Vector:
    """The positions either side at which the profile likelihood reaches the quantile, or a bound
    does. An end is NaN if the search finds neither, within `farthest` if that is given."""
    rows, columns, signs = _ends(chosen)
    centre, target = best.positions[rows, columns], spread.quantile[rows, columns]
    low, high = (side[best.which[rows], columns] for side in problems.box)
    wall = np.where(signs < 0, low, high)
    room = np.abs(wall - centre)
    real = np.abs(wall) < problems.reach[columns]
    if farthest is not None:
        real &= room <= farthest[rows, columns]
        room = np.minimum(room, farthest[rows, columns])
    first = target * spread.errors[rows, columns]
    distance = np.minimum(np.where(first > 0, np.minimum(first, 0.5), 0.5), room)
    inside, outside = np.zeros((2, len(rows))), np.full((2, len(rows)), np.inf)
    origins, found = best.positions[rows], np.full(len(rows), np.nan)
    live = np.arange(len(rows))
    for attempt in range(60):
        if not len(live):
            break
        starts = origins[live]
        starts[np.arange(len(live)), columns[live]] = (centre + signs * distance)[live]
        height, reached = _height(problems, best, spread, rows[live], columns[live], starts)
        # A rise that comes from another parameter running out of reach is not the data's doing.
        others = np.arange(reached.shape[1]) != columns[live, None]
        exhausted = (others & (np.abs(reached) >= problems.reach)).any(1)
        height[exhausted & (height > target[live] - _MET)] = np.inf
        within = height < target[live]
        inside[:, live[within]] = distance[live[within]], height[within]
        outside[:, live[~within]] = distance[live[~within]], height[~within]
        origins[live[within]] = reached[within]
        (near, below), (far, above) = inside[:, live], outside[:, live]
        met = np.abs(height - target[live]) < _MET
        walled = within & (distance[live] >= room[live])
        pinched = np.isfinite(far) & (far - near < np.where(np.isinf(above), 1e-2, 1e-4) * far)
        ended = live[met | (walled & real[live]) | (pinched & np.isfinite(above))]
        found[ended] = (centre + signs * distance)[ended]
        with np.errstate(all="ignore"):
            share = np.clip((target[live] - below) / (above - below), 0.02, 0.98)
            share = np.where(np.isinf(above) | (attempt % 3 == 2), 0.5, share)
            between = near + (far - near) * share
            onward = near * np.minimum(target[live] / below, 2)
        distance[live] = np.minimum(np.where(np.isfinite(far), between, onward), room[live])
        live = live[~(met | walled | pinched)]
    intervals = np.full((*best.positions.shape, 2), np.nan)
    intervals[rows, columns, (signs > 0).astype(int)] = found
    return intervals


def serial_correlation(residuals: Vector) -> float:
    """The correlation of each residual with the next."""
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300))


def _misstated(problems: LeastSquares, best: Minima, spread: Covariance) -> Mask:
    """The parameters whose profile likelihood is not as linearised at the ends of the interval."""
    errors = np.maximum(spread.errors, 1e-300)
    paths = spread.matrix / errors[:, :, None]
    far = np.abs(paths).max(2, initial=0) * spread.quantile > _SURELY_LINEAR
    rows, columns, signs = _ends(far & (spread.verdicts == Verdict.SOUND))
    false = np.zeros(errors.shape, bool)
    if len(rows):
        ends = spread.intervals[rows, columns, (signs > 0).astype(int)]
        expected = (ends - best.positions[rows, columns]) / errors[rows, columns]
        starts = best.positions[rows] + expected[:, None] * paths[rows, columns]
        heights = _height(problems, best, spread, rows, columns, starts)[0]
        stray = (heights - np.abs(expected)) / spread.quantile[rows, columns]
        failed = (stray < _LEEWAY[0]) | (stray > _LEEWAY[1])
        false[rows[failed], columns[failed]] = True
    return false


def _ends(chosen: Mask) -> tuple[Index, Index, Vector]:
    rows, columns = (np.repeat(places, 2) for places in np.nonzero(chosen))
    return rows, columns, np.tile([-1.0, 1.0], len(rows) // 2)


def _height(
    problems: LeastSquares,
    best: Minima,
    spread: Covariance,
    rows: Index,
    columns: Index,
    starts: Vector,
) -> tuple[Vector, Vector]:
    """How many standard errors worse the best fit is with one position held, and where it is."""
    held = np.arange(starts.shape[1]) == columns[:, None]
    found = minimise(problems, starts, best.which[rows], held, precision=0.1, patience=60)
    rise = np.maximum(found.cost - best.cost[rows], 0)
    return np.sqrt(rise / spread.variance[rows]), found.positions


def block_jackknife(residuals: Vector, jacobian: Vector, blocks: Index) -> tuple[Vector, Vector]:
    """Each parameter's variance, from how far it moves as each block of rows is left out, and its
    degrees of freedom, which are few if a few blocks decide it. A block of -1 is always kept."""
    normal = jacobian.T @ jacobian
    unit = inverse(normal[None])[0][0]
    residuals = residuals - jacobian @ (unit @ (residuals @ jacobian))
    squares, shares = np.zeros(len(unit)), []
    order = np.argsort(blocks, kind="stable")
    for rows in np.split(order, 1 + np.flatnonzero(np.diff(blocks[order]))):
        own = jacobian[rows].T @ jacobian[rows]
        if blocks[rows[0]] >= 0:
            squares += (
                inverse((normal - own)[None])[0][0] @ (residuals[rows] @ jacobian[rows])
            ) ** 2
            shares.append(np.diag(unit @ own @ unit) / np.maximum(np.diag(unit), 1e-300))
    return np.maximum(squares, np.diag(unit)), 1 / np.maximum(np.square(shares).sum(0), 1e-9)
