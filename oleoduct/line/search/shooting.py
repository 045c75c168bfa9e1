"""The end conditions as equations in the unknown numbers, each on its own axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError
from oleoduct.line.search.axes import Axis, delivered, typical, usual_flow
from oleoduct.line.slack.settling import settled
from oleoduct.line.solution import Solution
from oleoduct.line.unknowns import conditions_of, levels_in, sought_in
from oleoduct.model.paths import (
    FLOW,
    INLET_PRESSURE,
    INLET_TEMPERATURE,
    OUTLET_PRESSURE,
    OUTLET_TEMPERATURE,
)
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.roots.systems import damped_newton, faint

SETBACKS = 10
"""Newton's method gives way to a search once it has had to shorten this many steps."""


class Shooting:
    """Its unknowns are all but the levels of pressure. `last` is the march that it made last."""

    def __init__(self, case: Case) -> None:
        self.case = case
        paths, levels = sought_in(case), levels_in(case)
        self.guesses = [self._guess(path) for path in paths]
        self.axes = [Axis.of(case, *pair) for pair in zip(paths, self.guesses, strict=True)]
        self.axes = [replace(a, low=1e-12 * a.scale) if a.path == FLOW else a for a in self.axes]
        if FLOW in paths and len(paths) > 1:
            self.axes = [axis.sharpened(case, paths) for axis in self.axes]
        self.box = np.array([axis.bounds for axis in self.axes]).T
        met = levels.conditions[: len(levels.found)]
        self.conditions = [path for path in conditions_of(case) if path not in met]
        self.last: Solution | None = None
        self.tolerance = max(case.tolerance, 1e-9)

    def at(self, x: Sequence[float]) -> Solution | None:
        values = {axis.path: axis.value(place) for axis, place in zip(self.axes, x, strict=True)}
        if self.last is None or any(self.last.value(p) != v for p, v in values.items()):
            try:
                case = self.case.with_si({p: values[p] for p in values if p in self.case.numbers})
            except InputError:
                return None
            self.last = settled(case, values)
        return self.last if self.last.complete else None

    def system(self, x: Vector) -> tuple[Vector, Callable[[], Vector]] | None:
        solution = self.at(x.tolist())
        if solution is None:
            return None
        scales = self.scales()

        def jacobian() -> Vector:
            columns = [solution.line.index[axis.path] for axis in self.axes]
            slopes = [axis.slope(place) for axis, place in zip(self.axes, x, strict=True)]
            rows = np.array([solution.residual_partials(p)[columns] for p in self.conditions])
            return rows * slopes / scales[:, None]

        return np.array([*map(solution.residual, self.conditions)]) / scales, jacobian

    def newton(self, guesses: Sequence[float]) -> Solution | None:
        return self.newton_from(self.position(guesses))

    def newton_from(self, start: Vector) -> Solution | None:
        low, high = self.box
        x = damped_newton(self.system, start, low, high, self.tolerance, SETBACKS)
        return None if x is None else self.at(x.tolist())

    def check_fixed(self, solution: Solution) -> None:
        """Raise if a whole step of the unknowns leaves the conditions met. A small derivative is
        no proof either way, since long elements blur it."""
        if axis := self.loose(self.place(solution)):
            raise self.unfixed(axis)

    def loose(self, x: Vector) -> Axis | None:
        if (here := self.system(x)) is None:
            return None
        _, gains, directions = np.linalg.svd(np.nan_to_num(here[1]()))
        for other in (x + directions[-1], x - directions[-1]) if gains[-1] < 1e-2 else ():
            there = self.system(other) if np.all(np.clip(other, *self.box) == other) else None
            if there and np.abs(there[0] - here[0]).max() < faint(self.tolerance):
                return self.axes[int(np.abs(directions[-1]).argmax())]
        return None

    def unfixed(self, axis: Axis) -> NoSolutionError:
        why = "they hardly change with it"
        if axis.path == INLET_TEMPERATURE:
            why = "the line forgets its inlet temperature before the outlet"
        return NoSolutionError(
            f"The end conditions do not fix {axis.path}: {why}, so a wide range of values meets"
            " them. Give it a value, and solve for another number or drop a condition.",
            {"path": axis.path},
        )

    def is_met(self, solution: Solution) -> bool:
        residuals = np.array([*map(solution.residual, self.conditions)]) / self.scales()
        return bool(np.abs(residuals).max() < self.tolerance)

    def position(self, values: Sequence[float]) -> Vector:
        pairs = zip(self.axes, values, strict=True)
        return np.array([axis.position(min(max(v, axis.low), axis.high)) for axis, v in pairs])

    def place(self, solution: Solution) -> Vector:
        return self.position([solution.value(axis.path) for axis in self.axes])

    def scales(self) -> Vector:
        values = self.case.values
        outlet = values.get(OUTLET_PRESSURE, 0)
        drop = abs(values.get(INLET_PRESSURE, 0) - outlet) + 1e-4 * outlet
        known = {OUTLET_PRESSURE: drop, OUTLET_TEMPERATURE: 100.0}
        return np.array([known.get(name, 1.0) for name in self.conditions])

    def _guess(self, path: str) -> float:
        values = self.case.values
        if path == FLOW and not values.get(path):
            return usual_flow(self.case) + 2 * delivered(self.case)
        if path == INLET_TEMPERATURE and path not in values:
            return values[OUTLET_TEMPERATURE]
        return values[path] if path in values else typical(self.case.param(path))
