"""The Butcher tableau of Radau IIA collocation with five points, which is of order nine."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

POINTS = 5
"""Odd, since only then does a decaying solution keep its sign over an element of any length."""
ORDER = 2 * POINTS - 1

NODES = np.sort((Legendre.basis(POINTS) - Legendre.basis(POINTS - 1)).roots().real + 1) / 2
NODES[-1] = 1.0


def _lagrange(nodes: np.ndarray) -> list[Polynomial]:
    products = [Polynomial.fromroots(np.delete(nodes, index)) for index in range(len(nodes))]
    return [product / product(node) for product, node in zip(products, nodes, strict=True)]


MATRIX = np.array([basis.integ()(NODES) for basis in _lagrange(NODES)]).T
AT_START = np.array([basis(0.0) for basis in _lagrange(NODES)])
"""Weights that carry the slopes at the nodes back to the start of the element."""

_NODAL = Polynomial.fromroots(NODES)
ERROR_PER_DEFECT = float(np.abs(_NODAL.integ()(NODES)).max() / abs(_NODAL(0.0)))
"""The greatest error within an element, for a unit mismatch of slope at its start."""

ALL_NODES = np.concatenate([[0.0], NODES])
SPECTRUM = np.linalg.inv(legendre.legvander(2 * ALL_NODES - 1, POINTS))
"""From the slopes at the start and at the nodes, their Legendre coefficients."""
ERROR_PER_TERM = ERROR_PER_DEFECT / abs(float(SPECTRUM[-1, 0]))
"""The greatest error within an element, for a unit last coefficient."""
FROM_CHANGES = np.array([basis.coef[1:] for basis in _lagrange(ALL_NODES)[1:]])
"""From the changes of a state up to each node, the coefficients of each power of the fraction."""
