"""The pressure drop at every flow, by a scan in its logarithm that is refined round each turn."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from oleoduct.case.case import Case
from oleoduct.case.layout.pieces import PieceKind
from oleoduct.line.search.axes import usual_flow
from oleoduct.line.slack.settling import settled
from oleoduct.line.solution import Solution
from oleoduct.model.paths import FLOW, INLET_PRESSURE
from oleoduct.model.states import STATE_NAMES
from oleoduct.model.thermal.wall_friction import feels_the_wall
from oleoduct.solvers.roots.scalar import FAR, Point, refine, toward_domain_edge, turning_points

STEP = math.log(2)
FASTEST, SLOWEST, LEAST = math.log(100), math.log(1e-8), math.log(1e-20)
"""Velocities, as logarithms. Below the slowest, the scan goes on only if the drop is in reach."""
UNWARMED = 1.0
"""Kelvins at the outlet, for a step of one in x, that are too few to fold the curve."""
SWAMPED = 1e3
"""After an injection that multiplies the flow by this, the mixture is all but what is injected."""
_EXTENT, _MASS_FLOW = map(STATE_NAMES.index, ("extent", "mass_flow"))


class FlowScan:
    """The drop against x, the logarithm of the flow over that which runs at about 1 m/s.

    `terms` has the outputs that make up the drop, each with its sign.
    """

    def __init__(self, case: Case, terms: Mapping[str, int] | None = None) -> None:
        self.case, self._terms = case, terms or {"pressure_drop": 1}
        self.unit = usual_flow(case)
        self.solutions: dict[float, Solution] = {}
        self.turns: list[Point] = []
        self._feels_bends = False
        self._length = case.span[1] - case.span[0]
        self._feels_wall = any(
            feels_the_wall(piece.structure)
            for piece in case.layout.pieces
            if piece.kind == PieceKind.SEGMENT
        )

    def solution(self, x: float) -> Solution:
        if x not in self.solutions:
            flow = {FLOW: self.unit * math.exp(x)}
            case = self.case.with_si(flow) if FLOW in self.case.numbers else self.case
            # A slow flow feels each bend of a route. Once it takes an element for each, it takes
            # far fewer if they end at the bends.
            bends = case.route.distance.tolist() if case.route else []
            stops = bends if self._feels_bends else []
            self.solutions[x] = solution = settled(case, flow, stops)
            self._feels_bends |= solution.complete and solution.trajectory.elements > len(bends)
        return self.solutions[x]

    def __call__(self, x: float) -> Point | None:
        solution = self.solution(x)
        if not solution.complete:
            return None
        drop = sum(sign * solution[name] for name, sign in self._terms.items())
        slope = sum(sign * solution.slope(name, FLOW) for name, sign in self._terms.items())
        return Point(x, drop, slope * solution.value(FLOW))

    def trace(self, drop: float) -> list[Point]:
        """Points between which the curve is monotone, wherever it may come to `drop`."""
        tried = {**self._upward(drop), **self._downward(drop)}
        points = [point for point in tried.values() if point]
        order = sorted(tried)
        for left, right in itertools.pairwise(order):
            # Where the line stops solving before the drop is reached, look closer.
            if (good := tried[left]) and not tried[right] and good.value < drop:
                points += toward_domain_edge(self, good, right, 12)
            if (good := tried[right]) and not tried[left]:
                points += self._toward_least_flow(good, left, drop)
        points.sort(key=lambda point: point.x)
        for pair in itertools.pairwise([*points]):
            points += filter(None, map(self, self._between(*pair)))
        points.sort(key=lambda point: point.x)
        for pair in itertools.pairwise([*points]):
            if self._matters(*pair, points):
                points += refine(self, pair, finest=0.02, noise=100 * self.case.tolerance)[1:-1]
        points.sort(key=lambda point: point.x)
        pairs = (pair for pair in itertools.pairwise(points) if self._matters(*pair, points))
        self.turns = [turn for pair in pairs for turn in turning_points(self, pair)]
        return sorted([*points, *self.turns], key=lambda point: point.x)

    @cached_property
    def static(self) -> Solution | None:
        """The line at rest, unless a station needs it to flow, or it may drain."""
        if self.case.layout.stations or self.case.layout.may_run_slack:
            return None
        values: dict[str, Any] = {FLOW: 0, "solve.free": None, INLET_PRESSURE: None}
        values |= {"inlet.temperature": "15 degC", "outlet.temperature": None}
        solution = Solution(self.case.with_values(values), {})
        return solution if solution.complete else None

    def _upward(self, drop: float) -> dict[float, Point | None]:
        tried, x = {}, 0.0
        while x < FASTEST:
            point = tried[x] = self(x)
            past = point and point.value > drop and point.slope > 0
            # Once the line hardly cools, more flow only ever takes more pressure.
            if past and (x > 3 or self._hardly_cools(x)) and not _recovers(self.solution(x)):
                break
            x += STEP
        return tried

    def _downward(self, drop: float) -> dict[float, Point | None]:
        tried, x, step = {}, 0.0, STEP
        while (x := x - step) > LEAST:
            point = tried[x] = self(x)
            last = [each for each in [*tried.values()][-3:] if each]
            if len(last) == 3 and self._stays_clear(last, drop):
                break
            if (point and self._is_settled(point)) or x < SLOWEST:
                if point is None or (x < SLOWEST and point.value - 20 * max(point.slope, 0) > drop):
                    break
                # Solids that still age may bring the curve up to the drop at a lower flow yet.
                least = min(0.01 * self.solution(x)["friction_drop"], (drop - point.value) / FAR)
                if point.value < drop and -point.slope < least:
                    break
                step = min(2 * step, 4)
            elif point:
                step = self._step_from(point)
        return tried

    def _toward_least_flow(self, good: Point, bad: float, drop: float) -> list[Point]:
        """Points ever nearer to where the line stops solving, while `drop` is in reach."""
        found = []
        for _ in range(12):
            reach = (3 if good.x < SLOWEST else math.inf) * (good.x - bad)
            falls = good.slope > 0 and 0 < good.value - drop < reach * good.slope
            # Just above the flow that deliveries take, the rest of the line runs through its range.
            spent = good.x < SLOWEST and good.value < drop and self._is_settled(good)
            if not (falls or (self.case.layout.delivers and not spent)):
                break
            if point := self(middle := (good.x + bad) / 2):
                found.append(good := point)
            else:
                bad = middle
        return found

    def _step_from(self, point: Point) -> float:
        return STEP

    def _between(self, left: Point, right: Point) -> list[float]:
        """Further places to try between two neighbours."""
        return []

    def _matters(self, left: Point, right: Point, points: list[Point]) -> bool:
        """Whether to look for turns between two neighbours among the `points`."""
        return True

    def _hardly_cools(self, x: float) -> bool:
        """A correction for the wall's viscosity feels the cold however little heat is lost."""
        return not self._feels_wall and self.solution(x).peak("cooling_length") > 30 * self._length

    def _stays_clear(self, last: list[Point], drop: float) -> bool:
        """Whether no less flow than the `last` three can bring a cold line to `drop`. It goes by
        two chords: one may be level by chance, and the slopes of a creeping flow are noisy."""
        point = last[-1]
        solution, gap = self.solution(point.x), point.value - drop
        if is_cold(solution) and settles(self.case) and not _still_ages(solution):
            return gap > 0 and point.slope < -solution["friction_drop"] / 2
        slope = max(abs((b.value - a.value) / (b.x - a.x)) for a, b in itertools.pairwise(last))
        # With no line at rest to go by, a refusal quotes the last point as the limit.
        quoted = gap > 0 and self.case.layout.stations and not solution.stretches
        near_limit = not quoted or slope < 1e-5 * abs(point.value)
        return abs(gap) > 100 * slope and near_limit and is_inert(solution)

    def _is_settled(self, point: Point) -> bool:
        """Whether less flow only ever takes less pressure."""
        return point.slope >= 0 and is_inert(self.solution(point.x))


def _recovers(solution: Solution) -> bool:
    """Whether a wider bore gives back enough pressure that it may outgrow the friction."""
    return -solution["acceleration_drop"] > 0.01 * solution["friction_drop"]


def is_inert(solution: Solution) -> bool:
    """Whether less flow would leave the fluid as it is: cold, not warmed by its friction, no
    richer in what is injected, and with no solids that add the more friction the slower it flows.
    """
    if not is_cold(solution) or settles(solution.case) or _still_ages(solution):
        return False
    first, *later = (solved.end[_MASS_FLOW] for _, solved in solution.trajectory.segments())
    if any(first < flow < SWAMPED * first for flow in later):
        return False
    return abs(solution.slope("outlet_temperature", FLOW) * solution.value(FLOW)) < UNWARMED


def is_cold(solution: Solution) -> bool:
    """Whether the line is at the temperature of its surroundings nearly all the way."""
    (start, end), stations = solution.case.span, solution.case.layout.stations
    return solution.peak("cooling_length") < (end - start) / (100 * (1 + len(stations)))


def settles(case: Case) -> bool:
    return "fluid.solids.friction.law" in case.structure


def _still_ages(solution: Solution) -> bool:
    """Whether solids take more than the first twentieth of any segment to dissolve."""
    ends = (solved.end[_EXTENT] for _, solved in solution.trajectory.segments())
    dissolves = "fluid.solids.redissolution.initial_extent" in solution.case.structure
    return dissolves and min(ends) < 1 - 1e-9


class DisplacedScan(FlowScan):
    """For a line whose flow is set by a pump, with its unknown `rise` held. At each flow that rise
    is whatever keeps the `inlet` pressure, and it counts in the drop."""

    def __init__(self, case: Case, rise: str, inlet: float) -> None:
        super().__init__(case)
        self._rise, self._inlet = rise, inlet

    def solution(self, x: float) -> Solution:
        if x not in self.solutions:
            solution = super().solution(x)
            # The rise feeds back on the drop only through the little heat that it adds.
            for _ in range(20):
                lacking = solution["inlet_pressure"] - self._inlet if solution.complete else 0.0
                rise = max(solution.value(self._rise) + lacking, 0.0)
                if math.isclose(rise, solution.value(self._rise), rel_tol=1e-9):
                    break
                solution = settled(solution.case, {self._rise: rise})
            self.solutions[x] = solution
        return self.solutions[x]

    def __call__(self, x: float) -> Point | None:
        point = super().__call__(x)
        return point and Point(x, point.value + self.solution(x).value(self._rise), point.slope)
