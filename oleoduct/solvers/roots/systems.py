"""Damped Newton's method, with Deuflhard's test of monotonicity, for a few unknowns.

A function returns None where it cannot be evaluated.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from oleoduct.solvers.arrays import Vector

VectorFunction = Callable[[Vector], tuple[Vector, Callable[[], Vector]] | None]


def faint(tolerance: float) -> float:
    """An unknown is not fixed by residuals that a whole step of it changes by less than this."""
    return min(tolerance, 1e-6)


def damped_newton(
    system: VectorFunction,
    start: Vector,
    low: ArrayLike,
    high: ArrayLike,
    tolerance: float,
    setbacks: float = math.inf,
) -> Vector | None:
    """Damped Newton within bounds, on unknowns and residuals of order one. It aims well below
    `tolerance`, and settles for that if noise in the residuals stops it. Short of that, it gives
    up after so many `setbacks`, which are steps that had to be shortened."""
    x, found = start, system(start)
    for _ in range(60):
        if found is None:
            return None
        residual, jacobian = found[0], found[1]()
        if not np.isfinite(jacobian).all():
            return None
        gains = np.linalg.svd(jacobian, compute_uv=False)
        if gains[-1] < max(faint(tolerance), 1e-14 * gains[0]):
            return None
        step = np.linalg.solve(jacobian, -residual)
        size = float(np.abs(step).max())
        if max(size, np.abs(residual).max()) < 1e-3 * tolerance:
            return x
        for damping in min(1.0, 1.5 / size) / 2.0 ** np.arange(10):
            trial = np.clip(x + damping * step, low, high)
            found = system(trial)
            # Deuflhard's test, which does not depend on how the residuals are scaled.
            next_size = np.abs(np.linalg.solve(jacobian, found[0])).max() if found else math.inf
            if next_size < (1 - damping / 4) * size:
                x = trial
                break
            if (setbacks := setbacks - 1) < 0 and np.abs(residual).max() >= tolerance:
                return None
        else:
            return x if np.abs(residual).max() < tolerance else None
    return None


class Anderson:
    """Speeds a fixed-point iteration by mixing its last few results, after Walker and Ni (2011)."""

    def __init__(self, depth: int = 8) -> None:
        self._results: deque[Vector] = deque(maxlen=depth)
        self._residuals: deque[Vector] = deque(maxlen=depth)

    def __call__(self, result: Vector, residual: Vector) -> Vector:
        """The next point to try, from the map's result at the last and how far that moved."""
        self._results.append(result)
        self._residuals.append(residual)
        if len(self._results) == 1:
            return result
        weights = np.linalg.lstsq(np.diff(self._residuals, axis=0).T, residual, rcond=1e-8)[0]
        return result - weights @ np.diff(self._results, axis=0)
