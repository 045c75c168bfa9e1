"""A scalar function rewritten so that each of its operations acts on many rows at once.

CasADi interprets a function one operation at a time, and choosing the operation costs several
times as much as doing it. Here it is chosen once for all the lanes. The operations, their order
and the mathematical library are the same, so each row gets the same bits as it would alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import casadi as ca
from casadi import MX

LANES = 192
"""Enough to hide the interpreter, and few enough that the work stays in the processor's cache."""


def in_lanes(scalar: ca.Function) -> ca.Function:
    """The equal of `scalar.map(LANES)`, for an SX function of dense vectors with one result. An
    operation that is repeated on the same operands is done once."""
    inputs = [MX.sym("rows", scalar.nnz_in(index), LANES) for index in range(scalar.n_in())]
    made: dict[tuple[object, ...], MX] = {}
    work: dict[int, MX] = {}
    results = [MX(1, 1)] * scalar.nnz_out(0)
    with _as_written():
        for number in range(scalar.n_instructions()):
            operation, given = scalar.instruction_id(number), scalar.instruction_input(number)
            place = scalar.instruction_output(number)[-1]
            if operation == ca.OP_OUTPUT:
                results[place] = work[given[0]]
            elif operation == ca.OP_INPUT:
                work[place] = made.setdefault(("input", *given), inputs[given[0]][given[1], :].T)
            elif operation == ca.OP_CONST:
                value = scalar.instruction_constant(number)
                work[place] = made.setdefault((value.hex(),), MX(value))
            else:
                operands = [work[index] for index in given]
                if (key := (operation, *map(id, operands))) not in made:
                    made[key] = (MX.unary, MX.binary)[len(given) - 1](operation, *operands)
                work[place] = made[key]
        columns = [each if each.numel() > 1 else ca.repmat(each, LANES) for each in results]
        return ca.Function("lanes", inputs, [ca.densify(ca.horzcat(*columns)).T])


@contextmanager
def _as_written() -> Iterator[None]:
    """A simplification such as (a + b) − b = a would change the rounding."""
    before = ca.GlobalOptions.getSimplificationOnTheFly()
    ca.GlobalOptions.setSimplificationOnTheFly(False)
    try:
        yield
    finally:
        ca.GlobalOptions.setSimplificationOnTheFly(before)
