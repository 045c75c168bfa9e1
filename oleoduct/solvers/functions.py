"""CasADi functions called through buffers, which convert no arguments and are safe in threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.cancelling import stop_if_cancelled
from oleoduct.solvers.lanes import LANES, in_lanes

# CasADi's symbolic layer is not safe to enter from two threads, though its buffers are.
SYMBOLIC = threading.RLock()
WORTH_LANES = 3000
"""Rewriting a function in lanes costs what it saves on this many rows."""
_FEWEST_IN_LANES = LANES // 6


class MappedFunction:
    """A function of vectors, applied to each row of its arguments. Once it has had enough rows to
    pay for that, it takes them in lanes, which changes no bit of a result."""

    def __init__(self, made: ca.Function) -> None:
        self._made, self._width, self._rows = made, made.numel_out(0), 0
        self._threads, self._in_lanes = threading.local(), False
        with SYMBOLIC:
            self._mapped = {rows: made.map(rows) for rows in (LANES, 16, 4, 1)}

    def __call__(self, *arguments: Vector) -> Vector:
        stop_if_cancelled()
        count = len(arguments[0])
        self._rows += count if count >= _FEWEST_IN_LANES else 0
        if self._rows > WORTH_LANES and not self._in_lanes:
            with SYMBOLIC:
                self._mapped, self._in_lanes = self._mapped | {LANES: in_lanes(self._made)}, True
        arguments = tuple(np.ascontiguousarray(argument, float) for argument in arguments)
        results, done = np.empty((count, self._width)), 0
        for rows, (buffer, call) in self._buffers().items():
            while done + rows <= count:
                part = slice(done, done := done + rows)
                point_at(buffer, [argument[part] for argument in arguments], results[part])
                call()
            if rows == LANES and self._in_lanes and count - done >= _FEWEST_IN_LANES:
                filled = np.minimum(np.arange(done, done + LANES), count - 1)
                padded, found = [each[filled] for each in arguments], results[filled]
                point_at(buffer, padded, found)
                call()
                results[done:], done = found[: count - done], count
        return results

    def _buffers(self) -> dict[int, tuple[Any, Callable[[], None]]]:
        own, mapped = self._threads, self._mapped
        if getattr(own, "mapped", None) is not mapped:
            with SYMBOLIC:
                own.mapped, own.buffers = mapped, {n: made.buffer() for n, made in mapped.items()}
        return own.buffers


def function(inputs: list[SX], *results: SX, cse: bool = True) -> ca.Function:
    """A function with one dense result. With `cse`, its common subexpressions are found."""
    return ca.Function("f", inputs, [ca.densify(ca.vertcat(*results))], {"cse": cse})


def point_at(buffer: Any, arguments: Sequence[Vector], result: Vector) -> None:
    for index, argument in enumerate(arguments):
        buffer.set_arg(index, argument.data)
    buffer.set_res(0, result.data)
