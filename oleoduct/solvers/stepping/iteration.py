"""Fixed-point iteration of a CasADi function, with forward derivatives carried through it.

An array here has its values in the first row, and their derivatives along one direction in each
further row. Whatever is linear, such as interpolation, then acts on both alike.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping

import casadi as ca
import numpy as np
from casadi import MX, SX

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.cancelling import stop_if_cancelled
from oleoduct.solvers.collocation.linear import solve_in_order
from oleoduct.solvers.functions import SYMBOLIC, point_at

PATIENCE = 120
_PLAIN_ITERATIONS = 8
_LONGEST_STEP = 2.0


class Map:
    """A function between named vectors. It improves a `guess`, and gives its `change`."""

    def __init__(self, inputs: Mapping[str, MX], outputs: Mapping[str, MX]) -> None:
        self.inputs, self.outputs = _places(inputs), _places(outputs)
        packed = [ca.veccat(*inputs.values())], [ca.densify(ca.veccat(*outputs.values()))]
        self._functions = {0: ca.Function("map", *packed)}

    def along(self, directions: int) -> ca.Function:
        if directions not in self._functions:
            plain = self._functions[0]
            given = MX.sym("given", plain.numel_in(0), 1 + directions)
            found = plain(given[:, 0])
            moved = plain.forward(directions)(given[:, 0], found, given[:, 1:])
            both = ca.densify(ca.horzcat(found, moved))
            self._functions[directions] = ca.Function("tangents", [given], [both])
        return self._functions[directions]


class Iteration:
    """A map with buffers of its own. `given` and `found` are views into them, by name."""

    def __init__(self, made: Map, directions: int = 0) -> None:
        with SYMBOLIC:
            function = made.along(directions)
            self._buffer, self.call = function.buffer()
        self.inputs = np.zeros((1 + directions, function.size1_in(0)))
        self.outputs = np.zeros((1 + directions, function.size1_out(0)))
        point_at(self._buffer, [self.inputs], self.outputs)
        self.given = {name: self.inputs[:, place] for name, place in made.inputs.items()}
        self.found = {name: self.outputs[:, place] for name, place in made.outputs.items()}

    def restart(self) -> None:
        """Forget the guess. The map makes its own while `fresh` is set."""
        self.given["guess"][:], self.given["fresh"][0] = 0, 1

    def converge(
        self, tolerance: float, correct: Callable[[], float] | None = None, least: int = 1
    ) -> bool:
        """Iterate from the last guess, or failing that from a fresh one. `correct` may move other
        inputs after each call, and returns its own change."""
        stop_if_cancelled()
        guess, better, fresh = self.given["guess"], self.found["guess"], self.given["fresh"][0]
        change = self.found["change"][0]
        for _ in range(1 if fresh[0] else 2):
            weight, before = 1.0, np.inf
            for count in range(1, PATIENCE):
                self.call()
                if not (size := change[0]) < np.inf:
                    break
                size = max(size, correct()) if correct else size
                fresh[0] = 0
                if size < tolerance and count >= least:
                    guess[:] = better
                    return True
                if count > _PLAIN_ITERATIONS:
                    # Steps that do not shrink are swinging about the answer.
                    weight = max(weight / 2, 0.03) if size > before else min(1.2 * weight, 0.7)
                    guess += weight * (better - guess)
                else:
                    guess[:] = better
                before = size
            self.restart()
        return False


def greatest(*changes: SX | MX) -> SX | MX:
    """The greatest size among them. Unlike `fmax`, it does not pass over a NaN."""
    sizes = ca.fabs(ca.veccat(0, *changes))
    return ca.mmax(sizes) + 1e-300 * ca.sum1(sizes)


def _places(parts: Mapping[str, MX]) -> dict[str, slice]:
    edges = np.cumsum([0, *(part.numel() for part in parts.values())]).tolist()
    return dict(zip(parts, itertools.starmap(slice, itertools.pairwise(edges)), strict=True))


def seeded(values: Vector, directions: Vector) -> Vector:
    """Values over their derivatives, which come with a column for each direction."""
    return np.vstack([values, directions.T])


def newton_step(
    unknowns: SX, guess: SX, residuals: SX, fresh: SX, explicit: Collection[int] = ()
) -> tuple[SX, SX]:
    """Better values of unknowns of order one, and the change. If `fresh`, they are the guess.

    The residuals numbered in `explicit` are of the form z − f(z). Where one is nearly flat,
    Newton's step would swing about, so it is kept to twice that of substitution.
    """
    if not unknowns.numel():
        return unknowns, SX(0)
    jacobian = ca.jacobian(residuals, unknowns)
    for row in explicit:
        jacobian[row, row] = ca.fmax(jacobian[row, row], 0.5)
    step = solve_in_order(jacobian, residuals)
    size = greatest(step)
    moved = unknowns - step * ca.if_else(size > _LONGEST_STEP, _LONGEST_STEP / size, 1)
    return ca.if_else(fresh, guess, moved), ca.if_else(fresh, _LONGEST_STEP, size)
