"""How full a pipe runs on a slope that is steeper than its friction."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from oleoduct.line.compiled import CompiledSystem
from oleoduct.line.solution import Solution
from oleoduct.model.part_full import HALF_ANGLE, channel
from oleoduct.model.symbolic.structure import Structure
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations, ImplicitStep
from oleoduct.solvers.functions import SYMBOLIC

_SCALED = ("friction_gradient", "wall_stress", "darcy")


class _Channel(ImplicitStep):
    def __init__(self, structure: Structure) -> None:
        self.system = system = channel(structure)
        made = CompiledSystem(system)
        given, outputs = (made.state, made.parameters), made.lower.column(system.outputs.values())
        algebra, angle = made.algebra(system.unknowns), made.lower(HALF_ANGLE)
        super().__init__(ImplicitEquations(*given, made.state, *algebra, angle, outputs))


@lru_cache(maxsize=64)
def _channel(structure: Structure) -> _Channel:
    with SYMBOLIC:
        return _Channel(structure)


def uniform_flow(
    solution: Solution, link: int, states: Vector, friction: Vector, fall: Vector
) -> dict[str, Vector]:
    """Columns of the profile, at the depth where friction takes the whole `fall`, in Pa/m.

    `friction` is the full pipe's, and is less. What the cold wall and fittings add to that is
    carried over as a share.
    """
    from scipy.optimize.elementwise import find_root

    piece = solution.line.layout.pieces[link]
    solver = _channel(piece.structure)
    numbers = np.array([solution.value(piece.binding[path]) for path in solver.system.parameters])

    def at(log_angle: Vector, rows: np.ndarray) -> dict[str, Vector]:
        results = solver.solve_many(states[rows], numbers, np.exp(log_angle)[:, None])
        return dict(zip(solver.system.outputs, results[:, solver.outputs].T, strict=True))

    def excess(log_angle: Vector, rows: np.ndarray) -> Vector:
        found = np.log(at(log_angle, rows)["friction_gradient"] * factor[rows] / fall[rows])
        # A shallow flow may shear the fluid past the end of a law.
        return np.nan_to_num(found, nan=1.0)

    every, high = np.arange(len(states)), np.full(len(states), math.log(math.pi))
    factor = friction / at(high, every)["friction_gradient"]
    low, deep = high.copy(), every
    while len(deep):
        high[deep], low[deep] = low[deep], low[deep] - 0.4
        deep = deep[excess(low[deep], deep) < 0]
    found = find_root(excess, (low, high), args=(every,), tolerances={"xatol": 1e-9})
    angles = np.where(np.abs(found.f_x) < 1e-3, found.x, np.nan)
    return {
        name: values * factor if name in _SCALED else values
        for name, values in at(angles, every).items()
    }
