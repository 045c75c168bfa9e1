"""Gaussian elimination of small systems, unrolled into the expression graph."""

from __future__ import annotations

import casadi as ca
from casadi import SX

from oleoduct.solvers.scalars import minus, over, times


def solve_in_order(matrix: SX, right: SX) -> SX:
    """Gaussian elimination with no pivoting, for matrices whose diagonal leads.

    CasADi's own symbolic solve is a QR factorisation, which fills in the whole matrix.
    """
    size = matrix.size1()
    if size == 0:
        return right
    rows: list[dict[int, SX]] = [{} for _ in range(size)]
    places = matrix.sparsity().get_triplet()
    for row, column, entry in zip(*places, ca.vertsplit(matrix.nz[:]), strict=True):
        rows[row][column] = entry
    sides, zero = ca.vertsplit(ca.densify(right)), SX(0)
    for pivot, leading in enumerate(rows):
        for index in range(pivot + 1, size):
            if pivot in (below := rows[index]):
                factor = over(below.pop(pivot), leading[pivot])
                for column, entry in leading.items():
                    if column > pivot:
                        below[column] = minus(below.get(column, zero), times(factor, entry))
                sides[index] = minus(sides[index], times(factor, sides[pivot]))
    for pivot in reversed(range(size)):
        for column, entry in rows[pivot].items():
            if column > pivot:
                sides[pivot] = minus(sides[pivot], times(entry, sides[column]))
        sides[pivot] = over(sides[pivot], rows[pivot][pivot])
    return ca.vertcat(*sides)
