"""The flows that take one given drop. Only the parts of the curve near that drop are resolved,
since a creeping flow is slow to march and the scan passes through many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping

from oleoduct.case.case import Case
from oleoduct.errors import NoSolutionError, OleoductError
from oleoduct.line.diagnosis import failure
from oleoduct.line.search.flow_scan import STEP, FlowScan, is_cold, settles
from oleoduct.model.paths import OUTLET_PRESSURE
from oleoduct.solvers.roots.scalar import FAR, Point, may_reach_zero, zeros
from oleoduct.units.display import show

CREEPING = math.log(0.01)


class FlowSearch(FlowScan):
    def __init__(self, case: Case, drop: float, terms: Mapping[str, int] | None = None) -> None:
        super().__init__(case, terms)
        self.drop = drop

    def crossings(self, points: list[Point]) -> list[Point]:
        def excess(x: float) -> Point | None:
            point = self(x)
            return point and self._excess(point)

        return zeros(
            excess, [*map(self._excess, points)], tolerance=max(1e-10, self.case.tolerance / 1000)
        )

    def _excess(self, point: Point) -> Point:
        return Point(point.x, point.value - self.drop, point.slope)

    def _step_from(self, point: Point) -> float:
        """Friction that rose to the drop within a long step could not fall back before its end."""
        change = abs(point.slope) + self.solution(point.x)["friction_drop"]
        far = abs(point.value - self.drop) > FAR * change
        return 3 * STEP if point.x < CREEPING and (far or is_cold(self.solution(point.x))) else STEP

    def _between(self, left: Point, right: Point) -> list[float]:
        """The transition is narrower than a step, and may fold the curve."""
        slow, fast = self.solution(left.x), self.solution(right.x)
        turns = slow.peak("turbulence") < 1 and fast.peak("turbulence") > 0
        gap = min(abs(left.value - self.drop), abs(right.value - self.drop))
        near = gap < max(slow["friction_drop"], fast["friction_drop"]) / 2
        parts = round(8 * (right.x - left.x) / STEP) if turns and near else 0
        return [left.x + (right.x - left.x) * part / parts for part in range(1, parts)]

    def _matters(self, left: Point, right: Point, points: list[Point]) -> bool:
        """If no flow rises through the drop, the nearest point matters too: a refusal quotes it."""
        nearest = min(points, key=lambda point: abs(point.value - self.drop))
        rises = any(a.value < self.drop < b.value for a, b in itertools.pairwise(points))
        wanted = (nearest in (left, right) and not rises) or may_reach_zero(
            *map(self._excess, (left, right))
        )
        # A cold line may cool more slowly once it is laminar.
        turns_back = left.slope < 0 and self.solution(right.x).peak("turbulence") > 0
        return wanted and (turns_back or not self._is_settled(right))


def no_flow(
    scan: FlowSearch, points: list[Point], crossings: list[Point], source: str
) -> OleoductError:
    """Why none of the `crossings` of the traced `points` is a stable flow."""
    case, drop = scan.case, scan.drop
    if not points:
        return failure(scan.solution(0.0))
    outlet = case.values[OUTLET_PRESSURE]
    least, most = min(points, key=lambda p: p.value), max(points, key=lambda p: p.value)
    ends = " to ".join(show(end, "pressure") for end in (outlet + drop, outlet))
    given = f"No steady flow runs from {ends}."
    if case.layout.set_points:
        given = "No steady flow keeps the set points."
    if crossings:
        unstable = scan.solution(crossings[-1].x)["mass_flow"]
        return NoSolutionError(
            f"Only an unstable flow, of {show(unstable, 'mass_flow')}, meets these pressures: more"
            " flow needs less pressure, until the line overheats or runs faster than any pipeline."
            " Give the flow, or lower the inlet pressure.",
            {"unstable_mass_flow": unstable},
        )
    if drop > least.value:
        flow = show(scan.solution(most.x)["mass_flow"], "mass_flow")
        return NoSolutionError(
            f"{given} The most that the line can use is {show(outlet + most.value, 'pressure')} at "
            f"{source}, at {flow}; past that it overheats or runs faster than any pipeline. "
            "Lower that pressure, or add a valve.",
            {"greatest_inlet_pressure": outlet + most.value},
        )
    static = scan.static
    if static and drop > static["pressure_drop"] + static["restart_pressure"] and settles(case):
        flow = show(scan.solution(least.x)["mass_flow"], "mass_flow")
        return NoSolutionError(
            f"{given} The inlet needs at least {show(outlet + least.value, 'pressure')}, at {flow}."
            " A slower flow needs more, because its solids settle.",
            dict.fromkeys(
                ("starting_inlet_pressure", "least_inlet_pressure"), outlet + least.value
            ),
        )
    lift, restart = (static["pressure_drop"], static["restart_pressure"]) if static else (0.0, 0.0)
    needed = outlet + (lift + restart if static else points[0].value)
    why = "for any flow at all"
    if restart > 0:
        why = "to overcome the yield stress and move the fluid"
    elif case.layout.delivers:
        why = "to supply the deliveries and leave any flow for the outlet"
    message = f"{given} T{source[1:]} needs more than {show(needed, 'pressure')} {why}."
    if least is not points[0] and outlet + least.value < needed:
        flow = show(scan.solution(least.x)["mass_flow"], "mass_flow")
        message += (
            f" Once it runs warm, {show(outlet + least.value, 'pressure')} keeps it going at"
            f" {flow}."
        )
    least_pressure = min(needed, outlet + least.value)
    return NoSolutionError(
        message, {"starting_inlet_pressure": needed, "least_inlet_pressure": least_pressure}
    )
