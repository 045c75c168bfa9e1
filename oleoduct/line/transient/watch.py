"""When and where a line breaks a limit or fails a check, as it is followed in time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from oleoduct.errors import NoSolutionError, Notice, OleoductError, SlackFlowError
from oleoduct.line.diagnosis import at_junction, error_of
from oleoduct.line.limits import Limit, limit_in
from oleoduct.line.notices import failure_text
from oleoduct.line.profile.sampler import merged, where
from oleoduct.line.solution import Solution
from oleoduct.line.transient.cells import Mode
from oleoduct.line.transient.grid import VolumeGrid
from oleoduct.line.transient.hydraulics import StepError
from oleoduct.line.transient.schedule import Schedule
from oleoduct.line.transient.traverse import FULL_FLOW, Traverse, Watched, traverse_of
from oleoduct.model.limits import limited
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import describe
from oleoduct.model.symbolic.system import Check
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.stepping.iteration import Iteration
from oleoduct.units.display import show, show_span

_CHUNK = 256
_ALLOWANCE = 1e-3
"""A limit is met to within the grid's error: this share of it, or of the friction if it is a
pressure, or of 20 K."""
_NO_PRESSURE = " The pressures at those times are left out."
_TURNDOWN = " If a station turns down with the flow, give its setting as a column."
_UNFILLED = {
    True: Check(
        "slack_flow",
        "The pressure falls below the vapour pressure {where}, so the line does not run full.",
        0,
        fatal=True,
        afterwards=True,
    ),
    False: Check(
        "drains_at_rest",
        "At rest, the pressure that is held cannot keep the line full {where}.",
        0,
        fatal=True,
        afterwards=True,
    ),
}


@dataclass
class Breach:
    """All the times and places at which one limit is broken, or one check fails. The `worst` is an
    excess, its time and its distance."""

    what: Check | Limit
    link: int
    start: float = math.inf
    end: float = -math.inf
    stretches: list[tuple[float, float]] = field(default_factory=list)
    worst: tuple[float, float, float] = (-math.inf, 0.0, 0.0)
    checks: dict[Check, None] = field(default_factory=dict)
    """Those that share the message, as the ranges of one law do."""

    @property
    def code(self) -> str:
        return self.what.name if isinstance(self.what, Limit) else self.what.code

    @property
    def span(self) -> tuple[float, float]:
        return self.stretches[0][0], self.stretches[-1][1]

    @property
    def voids_pressure(self) -> bool:
        return isinstance(self.what, Check) and self.what.fatal and self.what.afterwards

    def add(self, times: Vector, distance: Vector, excess: Vector, gap: float) -> None:
        failing = excess > 0
        when, places = times[failing.any(1)], distance[failing.any(0)]
        self.start, self.end = min(self.start, when.min()), max(self.end, when.max())
        self.stretches = merged([*self.stretches, (float(places.min()), float(places.max()))], gap)
        row, column = np.unravel_index(np.fmax(excess, 0).argmax(), excess.shape)
        self.worst = max(self.worst, (excess[row, column], times[row], distance[column]))


class Watch:
    """`void` has the rows of the readings at which the pressures mean nothing."""

    def __init__(self, reference: Solution, grid: VolumeGrid, schedule: Schedule) -> None:
        self._reference, self._grid, self._schedule = reference, grid, schedule
        self._pending: dict[bool, list[tuple[float, int, Vector]]] = {True: [], False: []}
        self._breaches: dict[object, Breach] = {}
        stations = reference.line.layout.stations.values()
        self._turndown = _TURNDOWN * any(station.pumps for station in stations)
        self.void: set[int] = set()

    @property
    def breaches(self) -> list[Breach]:
        return sorted(self._breaches.values(), key=lambda each: each.start)

    def take(self, time: float, flowing: bool, found: Iteration, row: int = -1) -> None:
        if time <= self._schedule.listed_times[-1]:
            self._pending[flowing].append((time, row, found.found["excess"][0].copy()))
        if len(self._pending[flowing]) >= _CHUNK:
            self.judge()

    def judge(self) -> None:
        """Tally what is pending, and raise if the line has left all physical states."""
        for flowing, pending in self._pending.items():
            if pending:
                traverse = traverse_of(self._reference.line, self._grid, Mode(flowing, True))
                times, rows, excess = map(np.array, zip(*pending, strict=True))
                for watched, own in _failing(traverse, excess):
                    self._tally(watched, flowing, times, rows, own)
                pending.clear()
        for each in self.breaches:
            if isinstance(each.what, Check) and each.what.fatal and not each.voids_pressure:
                place = f"{self._place(each)}, at {self._schedule.when(each.start)}"
                raise _refusal(self._reference, each.link, each.what, place)
            # With the flow given, a passing lack of pressure leaves the temperatures as they are.
            if each.what is _UNFILLED[True] and (
                each.start == 0 or FLOW in self._reference.unknowns
            ):
                raise SlackFlowError(
                    f"At {self._schedule.when(each.start)} the pressure falls below the vapour"
                    f" pressure {self._place(each)}. A line is followed in time only while it runs"
                    f" full. Hold more pressure downstream.{self._turndown * bool(each.start)}",
                    {"span": each.span, "time": each.start},
                )

    def notices(self) -> list[Notice]:
        return [Notice(each.code, self._message(each), each.span) for each in self.breaches]

    def _tally(
        self, watched: Watched, flowing: bool, times: Vector, rows: Vector, excess: Vector
    ) -> None:
        reference, what, distance = self._reference, watched.what, watched.distance
        allowed = _ALLOWANCE * reference["friction_drop"] * (what == FULL_FLOW)
        judged: Check | Limit = _UNFILLED[flowing]
        if isinstance(what, Check):
            judged = what
        elif what != FULL_FLOW:
            judged = limit_in(reference, watched.link, what.removeprefix("limits."))
            sizes = {"pressure": reference["friction_drop"], "temperature": 20.0}
            allowed = _ALLOWANCE * sizes.get(judged.kind, judged.value / judged.unit)
        if not (excess > allowed).any():
            return
        at_station = watched.link not in self._grid.segments
        if at_station:
            distance = np.array([at_junction(reference, watched.link)[1]])
        key: object = judged
        if isinstance(judged, Check) and judged.code == _UNFILLED[True].code:
            # A station's is the same fault as that of the pipe beside it.
            key = judged = _UNFILLED[True]
        elif isinstance(judged, Check):
            key = judged.message, at_station and watched.link
        breach = self._breaches.setdefault(key, Breach(judged, watched.link))
        breach.checks |= {judged: None} if isinstance(judged, Check) else {}
        gap = 1.01 * np.diff(self._grid.faces).max()
        breach.add(times, distance, np.where(excess > allowed, excess, 0), gap)
        if breach.voids_pressure:
            self.void.update(rows[(excess > allowed).any(1) & (rows >= 0)].tolist())

    def _place(self, breach: Breach) -> str:
        if breach.link in self._grid.segments or breach.what is _UNFILLED[True]:
            return where(breach.stretches)
        return at_junction(self._reference, breach.link)[0]

    def _message(self, breach: Breach) -> str:
        when, what, (excess, time, distance) = self._schedule.when, breach.what, breach.worst
        first, last = when(breach.start), when(breach.end)
        times = f"at {first}" if first == last else f"first at {first} and last at {last}"
        if isinstance(what, Limit):
            (quantity, side), kind = limited(what.name), what.kind
            return (
                f"The {describe(quantity)[0].lower()} is {'above' if side > 0 else 'below'} the"
                f" limit of {show(what.value, kind)} {self._place(breach)}, {times}. It reaches"
                f" {show(what.value + side * excess * what.unit, kind)}"
                f" {show_span(distance, distance)}, at {when(time)}."
            )
        text = failure_text(breach.checks, f"{self._place(breach)}, {times}")
        text = text.replace("{excess}", f"up to {show(excess, 'pressure_difference')}")
        text += self._turndown * (what is _UNFILLED[True])
        return text + _NO_PRESSURE * breach.voids_pressure


def _failing(traverse: Traverse, excess: Vector) -> Iterator[tuple[Watched, Vector]]:
    edges = np.cumsum([0, *(len(each.distance) for each in traverse.watched)])
    positive = np.logical_or.reduceat((excess > 0).any(0), edges[:-1])
    for number in np.flatnonzero(positive).tolist():
        yield traverse.watched[number], excess[:, edges[number] : edges[number + 1]]


def _refusal(reference: Solution, link: int, check: Check, place: str) -> OleoductError:
    if link not in reference.line.segments:
        check = replace(check, message=check.message + _TURNDOWN)
    return error_of(reference, link, check, place)


def no_solution(
    reference: Solution, grid: VolumeGrid, error: StepError, when: str
) -> OleoductError:
    """Why a step failed: a check that fails where its search ended, or else the place."""
    found, traverse = error.iteration.found, error.traverse
    for watched, excess in _failing(traverse, found["excess"][:1]) if traverse.watched else ():
        check, distance = watched.what, watched.distance[excess[0] > 0][0]
        if isinstance(check, Check) and check.fatal and not check.afterwards:
            in_pipe = watched.link in grid.segments
            place = (
                show_span(distance, distance)
                if in_pipe
                else at_junction(reference, watched.link)[0]
            )
            return _refusal(reference, watched.link, check, f"{place}, at {when}")
    temperatures = found["readings"][0, len(traverse.outputs) :][: len(grid.faces)]
    lost = grid.faces[~np.isfinite(temperatures)]
    place = f", {show_span(lost[0], lost[0])}" if len(lost) else ""
    return NoSolutionError(
        f"The solution stops at {when}{place}: the equations have no solution there. Check the"
        " inputs at that time, and the laws at the temperatures that they lead to."
    )
