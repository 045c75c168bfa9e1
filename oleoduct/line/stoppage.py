"""The algebraic unknowns of a segment, examined where its march stopped."""

from __future__ import annotations

import numpy as np

from oleoduct.line.compiled import CheckValues
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.integrator import SegmentSolution
from oleoduct.solvers.functions import SYMBOLIC


def checks_astray(solution: Solution, link: int, solved: SegmentSolution) -> Vector:
    """The excess of each check where an iteration first leaves the domain of a law, as it does
    for a turbulent wall. If it never does, none is positive."""
    segment = solution.line.segments[link]
    dae, place = segment.dae, (solution.local(link), solved.edges[-1], 0)
    with SYMBOLIC:
        evaluate = dae.function(dae.residuals, segment.check_values)
        unknowns = dae.function(dae.guess)(solved.end, 0, *place).full().ravel()
        for _ in range(200 if len(unknowns) else 0):
            residuals, checks = (m.full().ravel() for m in evaluate(solved.end, unknowns, *place))
            if not np.isfinite(residuals).all():
                return np.nan_to_num(CheckValues.unpacked(checks).excess)
            # Each residual rises with its own unknown, except in a fold just before the end of a
            # law, which Newton's method would circle.
            unknowns -= np.clip(residuals, -1, 1)
    return np.zeros(len(segment.system.checks))
