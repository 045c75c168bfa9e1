"""Dense output: the state at any position, from the collocation polynomial of its element."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from oleoduct.solvers.arrays import Index, Vector
from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.integrator import Integrator
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear


class DenseOutput:
    """Elements, of one march or of many, each given by the `inputs` of its collocation."""

    def __init__(
        self,
        integrator: Integrator,
        inputs: Vector,
        forcing: PiecewiseLinear | None,
        tolerance: float,
    ) -> None:
        self._integrator, self._inputs = integrator, inputs
        self._forcing, self._tolerance = forcing, tolerance
        shape = len(inputs), radau.POINTS + 2, -1
        *self._terms, self._ends = integrator.polynomial(inputs).reshape(shape).swapaxes(0, 1)

    def states(
        self, which: Index, fractions: Vector, positions: Vector, only: Sequence[int] = ()
    ) -> Vector:
        """A row for each position, at a fraction of the element numbered in `which`. With `only`,
        it has those states alone."""
        dae, project = self._integrator.dae, self._integrator.project
        if only and project is None:
            return self._interpolated(which, fractions, list(only))
        states = self._terms[0][which]
        needed = {*only, *dae.coupled, dae.driven}
        moving = [index for index in dae.moving if index in needed or not only]
        states[:, moving] = self._interpolated(which, fractions, moving)
        if project is not None and (forcing := self._forcing) is not None:
            data = np.zeros((len(positions), 4))
            data[:, 2] = np.interp(positions, forcing.positions, forcing.values)
            parameters = self._inputs[:, self._integrator.collocation.parameters][which]
            states = project.solve_many(states, parameters, data)[:, project.end]
        return states[:, list(only)] if only else states

    def algebraic(self, which: Index, fractions: Vector) -> Vector:
        """A guess at the algebraic unknowns: those of the next node."""
        count = self._integrator.dae.algebraic.numel()
        shape = len(self._inputs), radau.POINTS, count
        nearest = np.minimum(radau.NODES.searchsorted(fractions), radau.POINTS - 1)
        return self._inputs[:, : count * radau.POINTS].reshape(shape)[which, nearest]

    def _interpolated(self, which: Index, fractions: Vector, wanted: list[int]) -> Vector:
        found, dae = np.zeros((len(wanted), len(which))), self._integrator.dae
        for term in reversed(self._terms):
            found *= fractions
            found += term.T[wanted].take(which, axis=1)
        for row, index in zip(found, wanted, strict=True):
            # The driven state is left alone, since its projection measures from it.
            if index in dae.coupled and index != dae.driven:
                # A ripple smaller than the tolerance is the polynomial's, and not the solution's.
                ends = self._terms[0][:, index], self._ends[:, index]
                held = np.minimum(np.maximum(row, np.fmin(*ends)[which]), np.fmax(*ends)[which])
                ripple = abs(held - row) < min(self._tolerance, 1e-5) * abs(held)
                np.copyto(row, held, where=ripple)
        return found.T


def fractions_of(positions: Vector, which: Index, starts: Vector, ends: Vector) -> Vector:
    """How far each position is along the element numbered in `which`."""
    widths = np.maximum(ends - starts, 1e-300)
    return np.minimum(np.maximum((positions - starts[which]) / widths[which], 0), 1)
