"""A program's functions and exact derivatives, assembled from its blocks by the chain rule.

The program is written in its variables x and in the results y of its blocks, whose arguments u are
functions of x. CasADi differentiates only that light outer layer. The blocks' own derivatives enter
it as symbols, which are given values by mapping each block over its calls.
"""

from __future__ import annotations

import os

import casadi as ca
import numpy as np
from casadi import MX, SX

from oleoduct.solvers.nlp.blocks import BlockCalls

_WORK_OF_A_THREAD = 150_000
"""Operations, which take about ten times as long as starting one."""


class Assembly:
    """`problem` and `derivatives` are the problem and the options that `nlpsol` takes."""

    def __init__(self, x: SX, p: SX, objective: SX, constraints: SX, blocks: BlockCalls) -> None:
        self._batches = batches = blocks.batches(x, ca.vertcat(objective, constraints))
        self._slopes = [SX.sym("slope", each.block.slopes.nnz(), len(each)) for each in batches]
        self._curvatures = [
            SX.sym("curvature", each.block.curvatures.nnz(), len(each)) for each in batches
        ]
        self._x = x
        self._objective_weight = SX.sym("objective_weight")
        self._multipliers = SX.sym("multiplier", constraints.numel())
        self._given = [x, p, self._objective_weight, self._multipliers]
        self._inputs = [MX.sym(f"given_{n}", each.numel()) for n, each in enumerate(self._given)]

        self._y = _stacked([each.results for each in batches])
        self._u = _stacked([each.arguments[each.block.moving, :] for each in batches])
        self._y_by_u = _diagonal([each.block.slopes for each in batches], self._slopes)
        self._u_by_x = ca.jacobian(self._u, x)
        self._xy = ca.vertcat(x, self._y)
        self._xy_by_x = ca.vertcat(SX.eye(x.numel()), self._y_by_u @ self._u_by_x)

        gradient = ca.densify(self._xy_by_x.T @ ca.jacobian(objective, self._xy).T)
        jacobian = ca.jacobian(constraints, self._xy) @ self._xy_by_x
        lagrangian = self._objective_weight * objective + ca.dot(self._multipliers, constraints)
        point = self._inputs[:2]
        (f,), (g,) = self._evaluated(objective), self._evaluated(constraints)
        self.problem = {"x": point[0], "p": point[1], "f": f, "g": g}
        self.derivatives = {
            "grad_f": ca.Function("grad_f", point, self._evaluated(objective, gradient)),
            "jac_g": ca.Function("jac_g", point, self._evaluated(constraints, jacobian)),
            "hess_lag": ca.Function("hess_lag", self._inputs, self._hessian(lagrangian)),
        }

    def _hessian(self, lagrangian: SX) -> list[MX]:
        """The upper triangle. It has the curvature of the outer layer, of the blocks, and of their
        arguments."""
        outer, gradient = ca.hessian(lagrangian, self._xy)
        weights = gradient[self._x.numel() :, 0]
        upper = _diagonal([each.block.curvatures for each in self._batches], self._curvatures)
        seeds = SX.sym("seed", self._u.numel())
        bending, _ = ca.hessian(ca.dot(seeds, self._u), self._x)
        total = (
            self._xy_by_x.T @ outer @ self._xy_by_x
            + self._u_by_x.T @ ca.triu2symm(upper) @ self._u_by_x
            + ca.substitute(bending, seeds, ca.densify(self._y_by_u.T @ weights))
        )
        return self._evaluated(ca.triu(total), weights=weights)

    def _evaluated(self, *expressions: SX, weights: SX | None = None) -> list[MX]:
        """The expressions, with values for the blocks' symbols. The `weights` of the results are
        needed only for the curvatures."""
        count = 2 if weights is None else 4
        symbols, values = self._given[:count], self._inputs[:count]

        def evaluate(*parts: SX) -> list[MX]:
            return list(ca.Function("outer", symbols, parts).call(values))

        arguments = evaluate(*(each.arguments for each in self._batches))
        for each, argument in zip(self._batches, arguments, strict=True):
            symbols.append(each.results)
            values.append(_mapped(each.block.values, len(each))(argument))
        whole = _stacked([each.nz[:] for each in expressions])
        for each, argument, slopes in zip(self._batches, arguments, self._slopes, strict=True):
            is_read = np.reshape(ca.which_depends(whole, ca.vec(slopes), 1, False), (len(each), -1))
            if entries := np.flatnonzero(is_read.any(axis=0)).tolist():
                symbols.append(slopes[entries, :])
                values.append(_mapped(each.block.jacobian(tuple(entries)), len(each))(argument))
        if weights is not None:
            edges = np.cumsum([0, *(each.results.numel() for each in self._batches)]).tolist()
            shares = evaluate(*ca.vertsplit(weights, edges))
            for each, argument, share in zip(self._batches, arguments, shares, strict=True):
                mapped = _mapped(each.block.hessian, len(each))
                values.append(mapped(argument, ca.reshape(share, -1, len(each))))
            symbols += self._curvatures
        return evaluate(*expressions)


def _mapped(block: ca.Function, calls: int) -> ca.Function:
    """Shared among threads, if that is worth their starting."""
    threads = min(block.n_instructions() * calls // _WORK_OF_A_THREAD, os.cpu_count() or 1, calls)
    if threads < 2 or "-DCASADI_WITH_THREAD" not in ca.CasadiMeta.compiler_flags().split():
        return block.map(calls)
    return block.map(calls, "thread", threads)


def _stacked(matrices: list[SX]) -> SX:
    return ca.vertcat(SX(0, 1), *map(ca.vec, matrices))


def _diagonal(patterns: list[ca.Sparsity], nonzeros: list[SX]) -> SX:
    """A block diagonal matrix, in which each pattern comes once for each column of its nonzeros."""
    pairs = zip(patterns, nonzeros, strict=True)
    blocks = [pattern for pattern, columns in pairs for _ in range(columns.size2())]
    return SX(ca.diagcat(ca.Sparsity(0, 0), *blocks), _stacked(nonzeros))
