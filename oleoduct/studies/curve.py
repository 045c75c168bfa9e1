"""The system curve: what pressure the line needs at each flow, and where it would stall."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case import placeholders
from oleoduct.case.case import Case, check_case
from oleoduct.errors import (
    InputError,
    NoSolutionError,
    Notice,
    OleoductError,
    SlackFlowError,
    worded,
)
from oleoduct.line.diagnosis import failure, verify
from oleoduct.line.end_conditions import OperatingPoint, operating_points, preferred
from oleoduct.line.notices import notices, warning_codes
from oleoduct.line.profile.sampler import ProfileSampler
from oleoduct.line.restart import LIMIT
from oleoduct.line.safe_flows import SLACK, STALL, Edge, SafeFlows
from oleoduct.line.search.flow_scan import DisplacedScan, FlowScan
from oleoduct.line.slack.faults import STARVED
from oleoduct.line.solution import Solution
from oleoduct.line.unknowns import levels_in, sought_in
from oleoduct.model.limits import BREACHES, breaches
from oleoduct.model.paths import FLOW, INLET_PRESSURE
from oleoduct.solvers.roots.scalar import Point
from oleoduct.studies.outcome import Outcome
from oleoduct.units.display import show
from oleoduct.units.quantities import read_quantity

if TYPE_CHECKING:
    import pandas as pd

MAX_POINTS = 2000
RATINGS = (LIMIT, "pipe.design.pressure")
CAPS = (*RATINGS, "limits.max_velocity")
CREEP = math.log(1e4)
"""A yield stress folds the curve once more, this far below any flow that a line is run at."""
_NOT_FULL = {
    SLACK: "the line would go slack. The curve there is that of a full line, which needs more"
    " pressure. With {allowed}, it follows slack flow wherever a pressure is held"
    " downstream.",
    STARVED: "a pump would be starved: its suction would be below the vapour pressure.",
}


def curve(
    case: Case,
    *,
    lowest: str | float | None = None,
    highest: str | float | None = None,
    points: int = 60,
) -> SystemCurve:
    """Find the system curve: the inlet pressure that the line needs at each flow.

    The outlet pressure, the inlet temperature and any number in `solve.free` are held as the case
    solves them, and set points are kept. By default the range takes in the turning points and the
    operating points.

    Args:
        case: The line.
        lowest: The least flow: a number in kg/s, or text with a unit of mass or volume flow.
        highest: The greatest flow, in the same way.
        points: How many flows to solve at, from 2 to 2000. Flows of special interest, such as
            turning points and operating points, are added to these.

    Returns:
        The curve, with its operating points and its range of safe flow.

    Raises:
        InputError: If the range or `points` is wrong, or the case gives no outlet pressure or
            inlet temperature to hold.
        NoSolutionError: If the line has no solution at any flow, or no value of a number in
            `solve.free` meets the end conditions.
    """
    check_case(case)
    if not 2 <= points <= MAX_POINTS:
        raise InputError(f"must be from 2 to {MAX_POINTS}.", "points")
    return SystemCurve(case, lowest, highest, points)


class SystemCurve(Outcome):
    """The system curve that `curve` found. Every number is in SI: flows are in kg/s, or in m³/s if
    named `standard_flow`, and pressures are absolute, in Pa.

    Attributes:
        rows: For each flow, its `summary` of outputs, its `warnings`, and whether it is `stable`,
            `slack` and `safe`.
        table: The summaries and those three flags as a DataFrame, with a row for each flow.
        turning_points: Each `minimum` and `maximum` of the pressure needed, with its flow.
        operating_points: Each flow that meets the case's end conditions, and whether it is
            `stable`.
        stall_flow: The mass flow below which less flow needs more pressure, or None.
        has_safe_flow: Whether any flow is stable, runs full and keeps within every limit.
        least_safe: The lower end of the highest range of safe flow, with what it is `set_by`, or
            None if nothing sets one.
        least_safe_flow: The mass flow at `least_safe`, or None.
        capacity: The upper end of that range, or None unless a limit of the case sets it.
        warnings: About stalling and capacity, and one of each kind that any flow gives.
    """

    def __init__(self, case: Case, lowest: Any, highest: Any, count: int) -> None:
        self.case, self._notices = case, list(case.notices)
        self._points = self._operating_points()
        solved = preferred(self._points) if self._points else None
        given = case.values.get(INLET_PRESSURE)
        self.inlet_pressure = solved["inlet_pressure"] if solved else given
        rise = _displacing_rise(case)
        self.displaced = bool(solved and rise)
        """Whether a displacement pump sets the flow, and gives whatever rise each flow needs."""
        terms = dict.fromkeys(("pressure_drop", *case.layout.rises), 1)
        self._scan = scan = FlowScan(_at_given_flow(case, solved), terms)
        needed = sum(solved[name] for name in terms) if solved else 0.0
        if solved and rise:
            self._scan = scan = DisplacedScan(scan.case, rise, solved["inlet_pressure"])
            needed = solved["pressure_drop"] + solved["station_rise"]
        outlet = scan.case.values.get("outlet.pressure", 0.0)
        limits = [value for path, value in case.values.items() if path.endswith(RATINGS)]
        traced = scan.trace(max([self.inlet_pressure or outlet, outlet + needed, *limits]) - outlet)
        if not traced:
            raise failure(scan.solution(0.0))
        known = traced[0].x
        marks = [self._position(p.solution["mass_flow"], "mass_flow", known) for p in self._points]
        least, greatest = self._safe_range(traced, marks)
        marks += [greatest.x] if greatest else []
        turns = [turn.x for turn in scan.turns if turn.x > max(marks, default=0.0) - CREEP]
        least = least if least and least.x > max(marks, default=0.0) - CREEP else None
        marks += [least.x] if least and least.cause != STALL else []
        top = max([*marks, *(x + 1 for x in turns)], default=0.0) + math.log(1.5)
        bottom = min([top - math.log(25), *(x - 1.2 for x in turns), *(x - 0.5 for x in marks)])
        bottom = bottom if lowest is None else self._typed_position(lowest, "--from", known)
        top = top if highest is None else self._typed_position(highest, "--to", known)
        if bottom >= top:
            message = "must be less than the greatest flow. " + worded(
                "Give both --from and --to.", "Fill in both fields."
            )
            raise InputError(message, "--from")
        if top - bottom > 3.3:
            grid = np.linspace(bottom, top, count)
        else:
            grid = np.log(np.linspace(math.exp(bottom), math.exp(top), count))
        special = [x for x in (*turns, *marks) if bottom < x < top]
        self.rows = self._rows(sorted({*grid.tolist(), *special}))
        self.turning_points = [self._turn(x) for x in turns]
        minima = [turn["mass_flow"] for turn in self.turning_points if turn["kind"] == "minimum"]
        self.stall_flow = minima[-1] if minima else None
        """The mass flow below which less flow needs more pressure."""
        self.least_safe, self.capacity = self._end(least), self._end(greatest)
        """The ends of the highest range of flow that is stable, full and within every limit."""
        self.least_safe_flow = self.least_safe["mass_flow"] if self.least_safe else None
        self._warn_of_stalling()

    @property
    def warnings(self) -> list[Notice]:
        return self._notices

    @cached_property
    def operating_points(self) -> list[dict[str, Any]]:
        return [{**self._place(p.solution), "stable": self._stable(p)} for p in self._points]

    @cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        flags = ("stable", "slack", "safe")
        return pd.DataFrame([row["summary"] | {f: row[f] for f in flags} for row in self.rows])

    def data(self) -> dict[str, Any]:
        return {
            "name": self.case.name,
            "rows": self.rows,
            "turning_points": self.turning_points,
            "operating_points": self.operating_points,
            "stall_flow": self.stall_flow,
            "has_safe_flow": self.has_safe_flow,
            "least_safe_flow": self.least_safe_flow,
            "least_safe": self.least_safe,
            "capacity": self.capacity,
        }

    def _operating_points(self) -> list[OperatingPoint]:
        if self.case.layout.at_rest:
            return []
        try:
            return operating_points(self.case)
        except NoSolutionError as error:
            if set(sought_in(self.case)) - {FLOW}:
                raise
            self._notices.append(Notice("no_operating_point", str(error)))
            return []

    def _stable(self, point: OperatingPoint) -> bool:
        if FLOW in point.solution.unknowns:
            return point.stable
        return point.solution.stiffness() > 0

    def _typed_position(self, flow: Any, place: str, known: float) -> float:
        quantity = read_quantity(flow, "mass_flow", place)
        if quantity.value <= 0:
            raise InputError("must be more than zero.", place)
        output = "mass_flow" if quantity.unit.kind == "mass_flow" else "standard_flow"
        return self._position(quantity.value, output, known)

    def _position(self, flow: float, output: str, known: float) -> float:
        """Where a flow is on the scan's logarithmic axis, from a `known` position that solves."""
        return known + math.log(flow / self._scan.solution(known)[output])

    def _safe_range(
        self, traced: list[Point], marks: list[float]
    ) -> tuple[Edge | None, Edge | None]:
        """Each edge of the highest safe range, if something sets it."""
        self.capped = any(path.endswith(CAPS) for path in self.case.numbers)
        """Whether a limit is set that enough flow must reach."""
        found = SafeFlows(self._scan).highest([*(p.x for p in traced), *marks], self.capped)
        self.has_safe_flow = found is not None
        if found is None:
            message = (
                "No flow is stable, runs full and keeps within every limit, with the outlet"
                " pressure, the inlet temperature and the stations as they are."
            )
            self._notices.append(Notice("no_capacity" if self.capped else "no_safe_flow", message))
            return None, None
        least, greatest = found
        if self.capped and greatest.cause not in BREACHES:
            fault = _fault(self._scan.solution(greatest.x + 1e-3))
            message = "The line's capacity is not set by its limits."
            if fault:
                flow = show(self._scan.solution(greatest.x)["mass_flow"], "mass_flow")
                message += f" It runs up to {flow}, and just above that: {fault}"
            self._notices.append(Notice("no_capacity", message))
        limited = self.capped and greatest.cause in BREACHES
        return least if least.cause else None, greatest if limited else None

    def _rows(self, positions: list[float]) -> list[dict[str, Any]]:
        rows, failed = {}, []
        pumps = [name for name, station in self.case.layout.stations.items() if station.pumps]
        for x in positions:
            solution, point = self._scan.solution(x), self._scan(x)
            fault = _fault(solution)
            if fault and not isinstance(fault, SlackFlowError):
                failed.append(fault)
                continue
            stable = point is not None and point.slope > 0
            codes = warning_codes(solution, ProfileSampler(solution))
            rows[x] = {
                "summary": solution.summary(),
                "stable": stable,
                "slack": bool(fault or solution.stretches),
                "safe": stable and not fault and not breaches(codes),
                "pump_rise": sum(solution[f"stations.{name}.pressure_rise"] for name in pumps),
                "warnings": list(dict.fromkeys(([fault.code] if fault else []) + codes)),
            }
        if not rows:
            raise failed[0]
        if failed:
            message = f"{len(failed)} flow(s) have no solution, and are left out. {failed[-1]}"
            self._notices.append(Notice("flows_left_out", message))
        self._warn_of_rows(rows)
        return list(rows.values())

    def _warn_of_rows(self, rows: dict[float, dict[str, Any]]) -> None:
        """One warning of each kind, in the words of the flow in the middle of those it concerns."""
        concerned: dict[str, list[float]] = {}
        for x, row in rows.items():
            for code in row["warnings"]:
                concerned.setdefault(code, []).append(x)
        concerned.pop(placeholders.CODE, None)
        for code, places in concerned.items():
            middle = self._scan.solution(places[len(places) // 2])
            first = show(rows[places[0]]["summary"]["mass_flow"], "mass_flow")
            last = show(rows[places[-1]]["summary"]["mass_flow"], "mass_flow")
            flows = f"At {len(places)} flow(s) from {first} to {last}"
            if first == last or len(places) == len(rows):
                flows = f"At {first}" if first == last else "At every flow"
            if code in _NOT_FULL:
                allowed = worded("solve.slack = true", "“Slack flow” set to “Solve it”")
                said = _NOT_FULL[code].format(allowed=allowed)
                self._notices.append(Notice(code, f"{flows} {said}"))
                continue
            for notice in notices(middle, ProfileSampler(middle)):
                if notice.code == code and notice not in self._notices:
                    example = f", such as {show(middle['mass_flow'], 'mass_flow')}"
                    lead = flows + example * (len(places) > 1)
                    self._notices.append(Notice(code, f"{lead}: {notice.message}"))

    def _end(self, edge: Edge | None) -> dict[str, Any] | None:
        return {**self._place(self._scan.solution(edge.x)), "set_by": edge.cause} if edge else None

    def _turn(self, x: float) -> dict[str, Any]:
        here, after = (self._scan.solution(x + step) for step in (0.0, 1e-3))
        point = self._scan(x + 1e-3) if after.complete else None
        return {**self._place(here), "kind": "minimum" if point and point.slope > 0 else "maximum"}

    @staticmethod
    def _place(solution: Solution) -> dict[str, Any]:
        names = ("mass_flow", "standard_flow", "inlet_pressure", "outlet_temperature")
        return {
            **{name: solution[name] for name in names},
            "slack": isinstance(_fault(solution), SlackFlowError),
            "breaks": breaches(warning_codes(solution, ProfileSampler(solution))),
        }

    def _warn_of_stalling(self) -> None:
        flows = [point["mass_flow"] for point in self.operating_points]
        if self.stall_flow and flows and min(flows) < self.stall_flow:
            message = (
                "The line can run below its stalling flow of"
                f" {show(self.stall_flow, 'mass_flow')}. There less flow needs more pressure,"
                " and a line held at a steady pressure stalls."
            )
            self._notices.insert(0, Notice("stall", message))


def _fault(solution: Solution) -> OleoductError | None:
    if not solution.complete:
        return failure(solution)
    try:
        verify(solution, ProfileSampler(solution))
    except OleoductError as error:
        return error
    return None


def _at_given_flow(case: Case, solved: Solution | None) -> Case:
    """The case with a flow and the outlet's pressure given, and every other unknown as solved."""
    if solved:
        case = solved.case
        outlet = case.values.get("outlet.pressure", solved["outlet_pressure"])
        temperature = solved["inlet_temperature"]
    elif "inlet.temperature" in case.values:
        outlet = case.values.get("outlet.pressure", 0.0)
        temperature = case.values["inlet.temperature"]
    else:
        message = "is needed for a curve when the line is at rest. Add it."
        raise InputError(message, "inlet.temperature")
    if outlet <= 0 and not case.layout.set_points:
        raise InputError(
            "the curve holds the outlet pressure, and this case yields none above a vacuum. Give it"
            " in place of inlet.pressure.",
            "outlet.pressure",
        )
    values: dict[str, Any] = {
        FLOW: "1 kg/s",
        INLET_PRESSURE: None,
        "outlet.pressure": f"{outlet!r} Pa",
        "inlet.temperature": f"{temperature!r} K",
        "outlet.temperature": None,
        "solve.free": None,
    }
    if case.layout.set_points:
        # The pressures stay as they are given, so that every zone keeps the one that it has.
        del values["outlet.pressure"]
        if levels_in(case).released != INLET_PRESSURE and INLET_PRESSURE not in case.free:
            del values[INLET_PRESSURE]
    held = {path: solved.value(path) for path in case.layout.station_unknowns} if solved else {}
    return case.holding(held, values)


def _displacing_rise(case: Case) -> str | None:
    """The path of the unknown that is the rise of a pump which sets the flow."""
    for name in () if case.layout.set_points else case.layout.flow_setters:
        station = case.layout.stations[name]
        path = f"stations.{name}.{str(station.outputs['pressure_rise']).removeprefix('station.')}"
        if station.pumps and path in case.layout.unknowns:
            return path
    return None
