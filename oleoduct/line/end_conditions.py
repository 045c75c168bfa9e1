"""Meet the end conditions by shooting: damped Newton's method on the unknown numbers.

Where that fails, or the flow is among them, their whole range is searched.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.layout.zones import doubled_zones
from oleoduct.errors import NoSolutionError, OleoductError
from oleoduct.line.diagnosis import failure
from oleoduct.line.search.axes import Axis
from oleoduct.line.search.flow_search import FlowSearch, no_flow
from oleoduct.line.search.shooting import Shooting
from oleoduct.line.search.tracing import Traced, scattered_starts, starts_over_flows, traced
from oleoduct.line.slack.settling import settled
from oleoduct.line.solution import Solution
from oleoduct.line.unknowns import levels_in, sought_in
from oleoduct.model.paths import FLOW, INLET_PRESSURE, OUTLET_PRESSURE, OUTLET_TEMPERATURE
from oleoduct.model.quantities import describe
from oleoduct.solvers.roots.scalar import Point, refine, turning_points, with_domain_edges, zeros
from oleoduct.solvers.roots.systems import faint
from oleoduct.units.display import show


@dataclass(frozen=True)
class OperatingPoint:
    """A flow that meets the end conditions. It is stable if more flow would need more pressure."""

    solution: Solution
    stable: bool


def solve(case: Case, near: Solution | None = None) -> Solution:
    """Meet a case's end conditions. Unlike `simulate`, it does not check that the line runs full.

    Args:
        case: The line to solve.
        near: A solution to start from, so as to find the one next to it.

    Returns:
        The solution, or of several the stable one of highest flow.

    Raises:
        NoSolutionError: If no steady flow meets the conditions.
    """
    if near is not None and (problem := EndConditions(case)).axes:
        found = problem.newton([near.value(axis.path) for axis in problem.axes])
        if found is not None:
            return found
    return preferred(operating_points(case))


def preferred(points: Sequence[OperatingPoint]) -> Solution:
    return next((point for point in reversed(points) if point.stable), points[-1]).solution


def operating_points(case: Case) -> list[OperatingPoint]:
    """Every solution, by rising flow. There can be several only if the flow is unknown."""
    sought = sought_in(case)
    if not sought:
        solution = settled(case, {})
        if not solution.complete:
            raise failure(solution)
        return [OperatingPoint(solution, True)]
    problem = EndConditions(case)
    if sought == (FLOW,) and problem.conditions == [OUTLET_PRESSURE]:
        return _flows(case)
    if FLOW in sought and problem.conditions != [OUTLET_TEMPERATURE]:
        return problem.over_flows()
    solution = problem.newton(problem.guesses) or problem.search()
    problem.check_fixed(solution)
    return [OperatingPoint(solution, True)]


def _flows(case: Case) -> list[OperatingPoint]:
    head = levels_in(case).released or INLET_PRESSURE
    drop = case.values[head] - case.values[OUTLET_PRESSURE]
    scan, source = FlowSearch(case, drop), "the inlet"
    if head != INLET_PRESSURE:
        pump = case.layout.pieces[doubled_zones(case.layout)[0].first]
        terms = {f"{pump.prefix}discharge_pressure": 1, "outlet_pressure": -1}
        scan = FlowSearch(case, drop, terms)
        source = f"the discharge of '{pump.name}'"
    points = scan.trace(drop)
    crossings = scan.crossings(points)
    found = [OperatingPoint(scan.solution(zero.x), zero.slope > 0) for zero in crossings]
    for zero, point in zip(crossings, found, strict=True):
        if point.solution.stretches and abs(zero.slope) < 1e-12 * point.solution["friction_drop"]:
            raise NoSolutionError(
                f"The end conditions do not fix {FLOW}: the line is slack from its start, so a wide"
                f" range of flows meets them. Give the flow in place of {head}.",
                {"path": FLOW},
            )
    if any(point.stable for point in found):
        return found
    raise no_flow(scan, points, crossings, source)


class EndConditions(Shooting):
    """The searches over the whole range of the unknowns, and why one finds nothing."""

    def search(self) -> Solution:
        """Look over the whole range of each unknown, when Newton's method from the guess fails."""
        if len(self.axes) > 1:
            firm = traced(self, scattered_starts(self), every=False).firm
            return firm[0] if firm else self._refuse()
        (axis,), (start,) = self.axes, self.position(self.guesses).tolist()
        grid = sorted({*np.linspace(*axis.bounds, 36).tolist(), start})
        tried: dict[float, Point | None] = {}
        for count, x in enumerate(sorted(grid, key=lambda x: abs(x - start))):
            # A march that fails can be a hundred times as slow, so few are tried past an edge.
            nearer = [point for at, point in tried.items() if (at - start) * (x - start) >= 0]
            if count % 3 and any(nearer) and len(nearer) > 3 and not any(nearer[-3:]):
                continue
            here = tried[x] = self._curve(x)
            if here and not here.slope and abs(here.value) < faint(self.tolerance):
                raise self.unfixed(axis)
            inner = grid[grid.index(x) + (x < start) - (x > start)]
            pair = [point for place in sorted({x, inner}) if (point := tried.get(place))]
            if solution := self._nearest(zeros(self._curve, pair, 1e-10), start):
                return solution
        points = with_domain_edges(self._curve, tried, 12)
        if not points:
            raise self._failure()
        points = refine(self._curve, points, finest=0.05, noise=1e-4)
        points = sorted([*points, *turning_points(self._curve, points)], key=lambda p: p.x)
        # A target may be touched without being crossed.
        met = [point for point in points if abs(point.value) < faint(self.tolerance)]
        crossed = [p for p in zeros(self._curve, points, 1e-10) if self._meets(p)]
        if solution := self._nearest(crossed, start) or self._nearest(met, start):
            return solution
        raise self.unfixed(axis) if met or crossed else self._unreachable(axis, points)

    def over_flows(self) -> list[OperatingPoint]:
        """Every solution, where the flow is one of several unknowns or a station sets it."""
        pumped, alone = bool(self.case.layout.flow_setters), len(self.axes) == 1
        found, loose = Traced([], [])
        if not (pumped and alone):
            found, loose = traced(self, starts_over_flows(self), scattered_starts(self)[1:])
        if not found:
            found = [self.newton(self.guesses) or (self.search() if alone else self._refuse())]

        def in_order(solutions: list[Solution]) -> list[OperatingPoint]:
            solutions = sorted(solutions, key=lambda solution: solution["mass_flow"])
            return [OperatingPoint(each, pumped or each.stiffness() > 0) for each in solutions]

        points = in_order(found)
        self.check_fixed(answer := preferred(points))
        # The line can run at a point that is barely fixed, but that must not become the answer.
        every = in_order(found + loose) if loose else points
        return every if preferred(every) is answer else points

    def _meets(self, point: Point) -> bool:
        """A change of sign may be a jump."""
        return abs(point.value) < self.tolerance

    def _nearest(self, points: Sequence[Point], start: float) -> Solution | None:
        fixed = [point.x for point in points if point.slope and self._meets(point)]
        return self.at([min(fixed, key=lambda x: abs(x - start))]) if fixed else None

    def _curve(self, x: float) -> Point | None:
        if (found := self.system(np.array([x]))) is None:
            return None
        slope = float(found[1]()[0, 0])
        return Point(x, float(found[0][0]), slope if abs(slope) > faint(self.tolerance) else 0.0)

    def _refuse(self) -> NoReturn:
        centre = self.position(self.guesses)
        solution = self.at(centre.tolist())
        if solution is None:
            raise self._failure()
        linearised = self.system(centre)
        for axis, slopes in zip(self.axes, linearised[1]().T if linearised else (), strict=False):
            if not slopes.any():
                raise NoSolutionError(
                    f"{axis.path} has no effect on the end conditions at its first guess, and no"
                    " other value was found that meets them. Solve for another number.",
                    {"path": axis.path},
                )
        reached = " and ".join(
            f"{path} {show(solution[name], describe(name)[1])}"
            if (name := path.replace(".", "_")) in solution.line.outputs
            else f"a residual of {solution.residual(path):.3g} in {path}"
            for path in self.conditions
        )
        raise NoSolutionError(
            f"No values of {' and '.join(axis.path for axis in self.axes)} were found that meet the"
            f" end conditions together. The first guesses give {reached}. Solve for one at a time"
            " to see what can be reached."
        )

    def _failure(self) -> OleoductError:
        self.at(self.position(self.guesses).tolist())
        assert self.last is not None
        return failure(self.last)

    def _unreachable(self, axis: Axis, points: Sequence[Point]) -> NoSolutionError:
        path = self.conditions[0]
        tried = " to ".join(show(axis.value(points[end].x), axis.kind) for end in (0, -1))
        closest = min(points, key=lambda point: abs(point.value))
        there = show(axis.value(closest.x), axis.kind)
        if not path.startswith("outlet."):
            why = "The condition does not depend on it. Check what else fixes that quantity"
            if any(point.slope for point in points):
                why = f"Of the values from {tried}, {there} comes nearest. Change the set point"
            return NoSolutionError(f"No value of {axis.path} meets the condition {path}. {why}.")
        target, kind = self.case.values[path], self.case.numbers[path].kind
        reached = [target + point.value * float(self.scales()[0]) for point in points]
        low, high = min(reached), max(reached)
        if high - low <= 1e-5 * abs(target) and not any(point.slope for point in points):
            return NoSolutionError(
                f"{axis.path} has no effect on {path}, which stays at {show(low, kind)}. Solve for"
                " another number."
            )
        nearest = reached[points.index(closest)]
        bound = "at most" if target > high else "at least"
        best = f"it is {bound} {show(nearest, kind)}, at {there}"
        if kind == "pressure" and target > high:
            needed = show(self.case.values[INLET_PRESSURE] + target - nearest, kind)
            best = best if nearest > 0 else "the line runs out of pressure"
            best += f". The inlet needs at least {needed}"
        return NoSolutionError(
            f"{path} = {show(target, kind)} cannot be reached. With {axis.path} from {tried},"
            f" {best}.",
            {"path": path, "reachable": [low, high]},
        )
