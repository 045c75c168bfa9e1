"""Functions that a program calls many times, each differentiated once and mapped over its calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np
from casadi import SX


class BlockCalls:
    """The calls that a program makes. Its expressions hold a symbol for each of their results."""

    def __init__(self) -> None:
        self._calls: dict[ca.Function, list[tuple[SX, SX]]] = {}
        self.results = SX(0, 1)

    def call(self, function: ca.Function, argument: SX) -> SX:
        """The result of a function of one vector. Calls are evaluated side by side, so one that
        reads the result of another is written out in full."""
        read = SX.zeros(argument.numel())
        read[_read_by(function)] = argument[_read_by(function)]
        if self.results.numel() and ca.depends_on(read, self.results):
            return function(argument)
        result = SX.sym("result", function.sparsity_out(0))
        self._calls.setdefault(function, []).append((read, result.nz[:]))
        self.results = ca.vertcat(self.results, result.nz[:])
        return ca.densify(result)

    def batches(self, variables: SX, expressions: SX) -> list[MappedBlock]:
        """The calls of each function, cut down to the arguments that move with the `variables` and
        the results that the `expressions` read."""
        found = []
        for function, calls in self._calls.items():
            arguments, results = (ca.horzcat(*parts) for parts in zip(*calls, strict=True))
            moves = ca.which_depends(ca.vec(arguments), variables, 1, True)
            is_read = ca.which_depends(expressions, ca.vec(results), 1, False)
            moving, kept = (_in_any_call(each, len(calls)) for each in (moves, is_read))
            zero = tuple(n for n, row in enumerate(ca.vertsplit(arguments)) if row.is_zero())
            if kept:
                block = _block(function, moving, zero, kept)
                found.append(MappedBlock(block, arguments, results[list(kept), :]))
        return found


class Block:
    """The results of a function that are `kept`, and their derivatives by the `moving` arguments.
    Common subexpressions are not sought in a derivative: that takes ten times as long as forming
    it, and saves 3 %."""

    def __init__(
        self,
        function: ca.Function,
        moving: tuple[int, ...],
        zero: tuple[int, ...],
        kept: tuple[int, ...],
    ) -> None:
        self.moving, self._argument = list(moving), SX.sym("argument", function.nnz_in(0))
        argument = SX(self._argument)
        argument[list(zero)] = 0
        self._results = function(argument).nz[list(kept)]
        self._by = self._argument[self.moving, 0]
        self._weights = SX.sym("weight", len(kept))
        self._slopes = ca.jacobian(self._results, self._by)
        self._curvatures = ca.triu(ca.hessian(ca.dot(self._weights, self._results), self._by)[0])
        self.slopes, self.curvatures = self._slopes.sparsity(), self._curvatures.sparsity()
        self._some_slopes: dict[tuple[int, ...], ca.Function] = {}

    @cached_property
    def values(self) -> ca.Function:
        return ca.Function("values", [self._argument], [self._results])

    def jacobian(self, entries: tuple[int, ...]) -> ca.Function:
        """Of the nonzeros in `slopes`, those numbered in `entries`."""
        if entries not in self._some_slopes:
            chosen = ca.vec(self._slopes.nz[list(entries)])
            self._some_slopes[entries] = ca.Function("jacobian", [self._argument], [chosen])
        return self._some_slopes[entries]

    @cached_property
    def hessian(self) -> ca.Function:
        """The nonzeros in `curvatures`, the upper triangle for a weighted sum of the results."""
        inputs = [self._argument, self._weights]
        return ca.Function("hessian", inputs, [ca.vec(self._curvatures.nz[:])])


@dataclass(frozen=True)
class MappedBlock:
    """The calls of one block, with a column for each."""

    block: Block
    arguments: SX
    results: SX

    def __len__(self) -> int:
        return int(self.results.size2())


_block = lru_cache(maxsize=64)(Block)


@lru_cache(maxsize=512)
def _read_by(function: ca.Function) -> list[int]:
    argument = SX.sym("argument", function.nnz_in(0))
    read = {symbol.element_hash() for symbol in ca.symvar(function(argument))}
    return [n for n, symbol in enumerate(ca.vertsplit(argument)) if symbol.element_hash() in read]


def _in_any_call(flags: Sequence[bool], calls: int) -> tuple[int, ...]:
    return tuple(np.flatnonzero(np.reshape(flags, (calls, -1)).any(axis=0)).tolist())
