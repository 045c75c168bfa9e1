"""Meet the end conditions of a case, whichever numbers they leave unknown."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.display import show
from oleoduct.case.layout import BORE
from oleoduct.errors import InputError, NoSolutionError, OleoductError
from oleoduct.model.quantities import describe
from oleoduct.solvers import roots
from oleoduct.solvers.roots import Point
from oleoduct.solvers.stage import Vector
from oleoduct.studies.axes import Axis
from oleoduct.studies.diagnosis import failure
from oleoduct.studies.flows import FLOW, FlowScan
from oleoduct.studies.solution import PRESSURE, Solution, unknowns_of


@dataclass(frozen=True)
class OperatingPoint:
    """A flow that meets the end conditions. It is stable if more flow would need more pressure."""

    solution: Solution
    stable: bool


def solve(case: Case, near: Solution | None = None) -> Solution:
    """The solution, or the stable one of highest flow. With `near`, the one next to that.

    It is converged, but may yet be slack or break a limit: see `diagnosis.verify`.
    """
    if near is not None and (problem := Problem(case)).axes:
        found = problem.newton([near.value(axis.path) for axis in problem.axes])
        if found is not None:
            return found
    return preferred(operating_points(case))


def preferred(points: Sequence[OperatingPoint]) -> Solution:
    return next((point for point in reversed(points) if point.stable), points[-1]).solution


def operating_points(case: Case) -> list[OperatingPoint]:
    """Every solution, by rising flow. There can be several only if the flow is unknown."""
    sought = [path for path in unknowns_of(case) if path != PRESSURE]
    if not sought:
        solution = Solution(case, {})
        if not solution.complete:
            raise failure(solution)
        return [OperatingPoint(solution, True)]
    problem = Problem(case)
    if sought == [FLOW] and problem.conditions == ["=outlet.pressure"]:
        return _flows(case)
    if FLOW in sought and problem.conditions != ["=outlet.temperature"]:
        return problem.over_flows()
    return [OperatingPoint(problem.newton(problem.guesses) or problem.search(), True)]


def _flows(case: Case) -> list[OperatingPoint]:
    drop = case.values[PRESSURE] - case.values["outlet.pressure"]
    scan = FlowScan(case, {})
    points = scan.trace(drop)
    found = [
        OperatingPoint(scan.solution(zero.x), zero.slope > 0)
        for zero in scan.crossings(points, drop)
    ]
    if any(point.stable for point in found):
        return found
    if not points:
        raise failure(scan.solution(0.0))
    outlet = case.values["outlet.pressure"]
    least, most = min(points, key=lambda p: p.value), max(points, key=lambda p: p.value)
    given = (
        f"No steady flow runs from {show(outlet + drop, 'pressure')} to {show(outlet, 'pressure')}."
    )
    if drop > least.value:
        flow = show(scan.solution(most.x)["mass_flow"], "mass_flow")
        raise NoSolutionError(
            f"{given} The most that the line can use is {show(outlet + most.value, 'pressure')} at "
            f"the inlet, at {flow}; past that it overheats or runs faster than any pipeline. "
            "Lower the inlet pressure, or add a valve.",
            {"greatest_inlet_pressure": outlet + most.value},
        )
    static = scan.static
    lift, restart = (static["pressure_drop"], static["restart_pressure"]) if static else (0.0, 0.0)
    needed = outlet + (lift + restart if static else points[0].value)
    why = (
        "to overcome the yield stress and move the fluid" if restart > 0 else "for any flow at all"
    )
    message = f"{given} The inlet needs more than {show(needed, 'pressure')} {why}."
    if least is not points[0] and outlet + least.value < needed:
        flow = show(scan.solution(least.x)["mass_flow"], "mass_flow")
        message += (
            f" Once it runs warm, {show(outlet + least.value, 'pressure')} keeps it going at"
            f" {flow}."
        )
    least_pressure = min(needed, outlet + least.value)
    raise NoSolutionError(
        message, {"starting_inlet_pressure": needed, "least_inlet_pressure": least_pressure}
    )


class Problem:
    """The end conditions as equations in the unknowns other than the inlet pressure."""

    def __init__(self, case: Case) -> None:
        self.case = case
        unknowns = unknowns_of(case)
        paths = [path for path in unknowns if path != PRESSURE]
        self.guesses = [self._guess(path) for path in paths]
        self.axes = [Axis.of(case, *pair) for pair in zip(paths, self.guesses, strict=True)]
        self.conditions = [
            f"={path}" for path in ("outlet.pressure", "outlet.temperature") if path in case.spec
        ]
        self.conditions += [
            f"={p.removesuffix('pressure_rise')}flow"
            for p in case.layout.added
            if p.endswith("rise")
        ]
        if PRESSURE in unknowns:
            self.conditions.remove("=outlet.pressure")
        self._last: Solution | None = None

    def at(self, x: Sequence[float]) -> Solution | None:
        values = {axis.path: axis.value(place) for axis, place in zip(self.axes, x, strict=True)}
        try:
            case = self.case.with_si({p: v for p, v in values.items() if p in self.case.numbers})
        except InputError:
            return None
        self._last = Solution(case, values)
        return self._last if self._last.complete else None

    def newton(self, guesses: Sequence[float]) -> Solution | None:
        low, high = np.array([axis.bounds for axis in self.axes]).T
        start = [
            axis.position(min(max(g, axis.low), axis.high))
            for axis, g in zip(self.axes, guesses, strict=True)
        ]
        x = roots.newton(self._system, np.array(start), low, high, max(self.case.tolerance, 1e-9))
        return None if x is None else self.at(x.tolist())

    def search(self) -> Solution:
        """Look over the whole range of each unknown, when Newton's method from the guess fails."""
        if len(self.axes) > 1:
            return self._from_other_starts()
        (axis,), start = self.axes, self.axes[0].position(self.guesses[0])
        grid = np.linspace(*axis.bounds, 36).tolist()
        tried = {x: self._curve(x) for x in sorted({*grid, min(max(start, grid[0]), grid[-1])})}
        points = [point for point in tried.values() if point]
        if not points:
            raise self._failure()
        for left, right in zip(tried, list(tried)[1:], strict=False):
            if bool(tried[left]) != bool(tried[right]):
                good, bad = (tried[left], right) if tried[left] else (tried[right], left)
                points += roots.edge(self._curve, good, bad, 14) if good else []
        points = roots.refine(self._curve, points, finest=0.05, noise=1e-4)
        points = sorted([*points, *roots.turning_points(self._curve, points)], key=lambda p: p.x)
        found = roots.zeros(self._curve, points, tolerance=1e-10)
        if found and (solution := self.at([min(found, key=lambda p: abs(p.x - start)).x])):
            return solution
        raise self._unreachable(axis, points)

    def over_flows(self) -> list[OperatingPoint]:
        found: dict[float, OperatingPoint] = {}
        place = [axis.path for axis in self.axes].index(FLOW)
        pumped = any(name.endswith(".flow") for name in self.conditions)
        for factor in (1, 0.1, 0.01) if pumped else (1, 3, 0.3, 0.1, 0.03, 0.01, 1e-3):
            guesses = [g * factor if index == place else g for index, g in enumerate(self.guesses)]
            if solution := self.newton(guesses):
                slope = solution.partials("pressure_drop")[solution.line.index[FLOW]]
                flow = solution["mass_flow"]
                if all(abs(flow / other - 1) > 1e-4 for other in found):
                    found[flow] = OperatingPoint(solution, bool(pumped or slope > 0))
        return [found[flow] for flow in sorted(found)] or [OperatingPoint(self.search(), True)]

    def _guess(self, path: str) -> float:
        values = self.case.values
        if path == FLOW and not values.get(path):
            return (1.0 if self.case.spec.basis(FLOW) else 950.0) * math.pi * values[BORE] ** 2 / 4
        if path in values:
            return values[path]
        return values["outlet.temperature"] if path == "inlet.temperature" else 1e6

    def _scales(self) -> Vector:
        values = self.case.values
        drop = abs(values.get(PRESSURE, 0) - values.get("outlet.pressure", 0)) + 1e-4 * values.get(
            "outlet.pressure", 0
        )
        known = {"=outlet.pressure": drop, "=outlet.temperature": 100.0}
        return np.array([known.get(name, 1.0) for name in self.conditions])

    def _system(self, x: Vector) -> tuple[Vector, Callable[[], Vector]] | None:
        solution = self.at(x.tolist())
        if solution is None:
            return None
        scales = self._scales()

        def jacobian() -> Vector:
            columns = [solution.line.index[axis.path] for axis in self.axes]
            slopes = [axis.slope(place) for axis, place in zip(self.axes, x, strict=True)]
            rows = np.array([solution.partials(name)[columns] for name in self.conditions])
            return rows * slopes / scales[:, None]

        return np.array([solution[name] for name in self.conditions]) / scales, jacobian

    def _curve(self, x: float) -> Point | None:
        found = self._system(np.array([x]))
        return found and Point(x, float(found[0][0]), float(found[1]()[0, 0]))

    def _from_other_starts(self) -> Solution:
        centre = np.array(
            [axis.position(g) for axis, g in zip(self.axes, self.guesses, strict=True)]
        )
        for offset in np.random.default_rng(0).uniform(-3, 3, (12, len(centre))):
            if solution := self.newton(
                [a.value(x) for a, x in zip(self.axes, centre + offset, strict=True)]
            ):
                return solution
        solution = self.at(centre.tolist())
        if solution is None:
            raise self._failure()
        reached = " and ".join(
            f"{name[1:]} {show(solution[output], describe(output)[1])}"
            for name in self.conditions
            if (output := name[1:].replace(".", "_")) in solution.line.outputs
        )
        raise NoSolutionError(
            f"No values of {' and '.join(axis.path for axis in self.axes)} were found that meet the"
            f" end conditions together. The first guesses give {reached}. Solve for one at a time"
            " to see what can be reached."
        )

    def _failure(self) -> OleoductError:
        self.at([axis.position(g) for axis, g in zip(self.axes, self.guesses, strict=True)])
        assert self._last is not None
        return failure(self._last)

    def _unreachable(self, axis: Axis, points: Sequence[Point]) -> NoSolutionError:
        path = self.conditions[0][1:]
        if path not in self.case.values:
            return NoSolutionError(
                f"No value of {axis.path} makes the displacement pump pass the line's flow."
            )
        target, kind = self.case.values[path], self.case.numbers[path].kind
        reached = [target + point.value * float(self._scales()[0]) for point in points]
        low, high = min(reached), max(reached)
        if high - low <= 1e-9 * abs(target):
            return NoSolutionError(
                f"{axis.path} has no effect on {path}, which stays at {show(low, kind)}. Solve for"
                " another number."
            )
        nearest, where = min(zip(reached, points, strict=True), key=lambda pair: abs(pair[1].value))
        tried = " to ".join(
            show(axis.value(point.x), axis.kind) for point in (points[0], points[-1])
        )
        bound = "at most" if target > high else "at least"
        return NoSolutionError(
            f"{path} = {show(target, kind)} cannot be reached. With {axis.path} from {tried}, it is"
            f" {bound} {show(nearest, kind)}, at {show(axis.value(where.x), axis.kind)}.",
            {"path": path, "reachable": [low, high]},
        )
