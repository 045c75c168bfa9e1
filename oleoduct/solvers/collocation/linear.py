"""Gaussian elimination of small systems, unrolled into the expression graph."""

from __future__ import annotations

import casadi as ca
from casadi import SX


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
    sides = ca.vertsplit(ca.densify(right))
    for pivot, leading in enumerate(rows):
        for index in range(pivot + 1, size):
            if pivot in (below := rows[index]):
                factor = below.pop(pivot) / leading[pivot]
                for column, entry in leading.items():
                    if column > pivot:
                        below[column] = below.get(column, 0) - factor * entry
                sides[index] = sides[index] - factor * sides[pivot]
    for pivot in reversed(range(size)):
        for column, entry in rows[pivot].items():
            if column > pivot:
                sides[pivot] = sides[pivot] - entry * sides[column]
        sides[pivot] = sides[pivot] / rows[pivot][pivot]
    return ca.vertcat(*sides)
