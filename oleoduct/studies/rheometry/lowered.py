"""A form in numbers: the logarithm of the measurement, and its exact gradient."""

from __future__ import annotations

from functools import cache

import casadi as ca
import numpy as np
from sympy import Symbol

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.functions import SYMBOLIC, MappedFunction, function
from oleoduct.solvers.lowering import Lowering
from oleoduct.studies.rheometry.forms import Form, X


class Lowered:
    """Takes rows of `x`, and of `numbers` in the order of `names`: the parameters, then the
    rest."""

    def __init__(self, form: Form) -> None:
        others = {symbol.name for symbol in form.expression.free_symbols - {X}}
        self.names = [*form.parameters, *sorted(others - set(form.parameters))]
        self._inverted, self._parameter_count = form.inverted, len(form.parameters)
        with SYMBOLIC:
            lower = Lowering({})
            x, numbers = lower(X), lower.column(map(Symbol, self.names))
            logarithm = ca.log(lower(form.expression))
            by_parameters = ca.gradient(logarithm, numbers)[: len(form.parameters)]
            slope = x * ca.gradient(logarithm, x)
            self._batch = MappedFunction(function([x, numbers], logarithm, slope, by_parameters))

    def explicit(self, x: Vector, numbers: Vector) -> Vector:
        """Columns of the formula's logarithm, its slope against ln x, and its gradient."""
        return self._batch(x[:, None], numbers)

    def __call__(self, x: Vector, numbers: Vector, near: Vector) -> tuple[Vector, Vector]:
        """`near` is a guess at the logarithm. It is NaN where the law gives no value."""
        if not self._inverted:
            found = self.explicit(x, numbers)
            return found[:, 0], found[:, 2:]
        return self._stress_at(np.log(x), numbers, near.copy())

    def _stress_at(self, target: Vector, numbers: Vector, stress: Vector) -> tuple[Vector, Vector]:
        """Newton's method in logarithms, kept within a bracket, and the implicit gradient."""
        below, above = np.full(len(target), -np.inf), np.full(len(target), np.inf)
        live = np.arange(len(target))
        gradient = np.empty((len(target), self._parameter_count))
        with np.errstate(all="ignore"):
            for _ in range(60):
                here = stress[live]
                found = self.explicit(np.exp(here), numbers[live])
                gradient[live] = -found[:, 2:] / found[:, 1:2]
                excess = found[:, 0] - target[live]
                step = -np.sign(excess) * np.minimum(np.abs(excess / found[:, 1]), 3)
                going = np.abs(step) > 1e-5
                low = below[live] = np.where(excess < 0, here, below[live])
                high = above[live] = np.where(excess > 0, here, above[live])
                astray = going & (np.abs(step) > 0.7 * (high - low))
                stress[live] = np.where(astray, (low + high) / 2, here + step)
                live = live[going]
                if not len(live):
                    break
        stress[live] = np.nan
        return stress, gradient


lowered = cache(Lowered)
