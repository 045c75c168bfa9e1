"""CasADi functions called through buffers, which convert no arguments and are safe in threads."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.cancelling import stop_if_cancelled

# CasADi's symbolic layer is not safe to enter from two threads, though its buffers are.
SYMBOLIC = threading.RLock()


class MappedFunction:
    """A function of vectors, applied to each row of its arguments."""

    _SIZES = (256, 16, 1)

    def __init__(self, made: ca.Function) -> None:
        self._width, self._threads = made.numel_out(0), threading.local()
        with SYMBOLIC:
            self._mapped = {rows: made.map(rows) for rows in self._SIZES}

    def __call__(self, *arguments: Vector) -> Vector:
        stop_if_cancelled()
        if not hasattr(self._threads, "buffers"):
            with SYMBOLIC:
                self._threads.buffers = {rows: made.buffer() for rows, made in self._mapped.items()}
        arguments = tuple(np.ascontiguousarray(argument, float) for argument in arguments)
        count = len(arguments[0])
        results, done = np.zeros((count, self._width)), 0
        for rows, (buffer, call) in self._threads.buffers.items():
            while done + rows <= count:
                part = slice(done, done + rows)
                point_at(buffer, [argument[part] for argument in arguments], results[part])
                call()
                done += rows
        return results


def function(inputs: list[SX], *results: SX, cse: bool = True) -> ca.Function:
    """A function with one dense result. With `cse`, its common subexpressions are found."""
    return ca.Function("f", inputs, [ca.densify(ca.vertcat(*results))], {"cse": cse})


def point_at(buffer: Any, arguments: Sequence[Vector], result: Vector) -> None:
    for index, argument in enumerate(arguments):
        buffer.set_arg(index, argument.data)
    buffer.set_res(0, result.data)
