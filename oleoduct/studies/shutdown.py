"""A stop: how a line cools, what it then takes to restart, and how long it may stand."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, NoSolutionError, Notice, worded
from oleoduct.line.notices import failure_text
from oleoduct.line.restart import RESTART
from oleoduct.line.shutdown import safe_time
from oleoduct.line.shutdown.cooling import Cooling, interpolated
from oleoduct.line.shutdown.restarting import Restarting
from oleoduct.line.shutdown.safe_time import COLD, STIFF, Ending, first_ending
from oleoduct.line.transient.assumptions import assumptions
from oleoduct.model.quantities import HORIZON
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import simulate
from oleoduct.units.display import show, show_span
from oleoduct.units.quantities import read_quantity

if TYPE_CHECKING:
    import pandas as pd

MAX_DURATION = 10 * HORIZON
TOLERANCES = {"temperature": 0.05, RESTART: 5e-3, "safe_time": safe_time.TOLERANCE}
"""In kelvins, and as shares."""
_INTERVALS = 240
_FLOWS_SOLVED = 13
_NO_GEL = 1e-30
"""In Pa. The stress at rest of a typed flow curve is read at a rate that is not quite zero."""
_NO_FLOW = 1e-12
"""Of the running flow."""


def shutdown(case: Case, duration: str | float = "72 h") -> Shutdown:
    """Stop a running line, and follow it as it cools.

    Args:
        case: The line, as it runs before the stop.
        duration: How long to follow it: seconds, or text with a unit. The safe time is found even
            if it is longer.

    Returns:
        The history of the stop, and the safe time.

    Raises:
        InputError: If the duration is not from a second to ten years, or the line has no flow.
        NoSolutionError: If the running line has no solution, or a law fails as it cools.
    """
    check_case(case)
    seconds = read_quantity(duration, "standing_time", "--duration").value
    if not 1 <= seconds <= MAX_DURATION:
        message = f'is {show(seconds, "duration")}. Give from a second to ten years, as in "72 h".'
        raise InputError(message, "--duration")
    return Shutdown(case, seconds)


class _Stop:
    """One cooling, read at the `times`."""

    def __init__(self, cooling: Cooling, times: Vector) -> None:
        cooling.advance(times[-1])
        cooling.verify(times[-1])
        self.cooling, self.restarting, self.steps = (
            cooling,
            Restarting.of(cooling),
            cooling.step_at(times),
        )
        self.readings = {
            name: interpolated(np.array(rows)[:, 0], self.steps)
            for name, rows in cooling.readings.items()
        }
        self.readings["gel"] = np.maximum(self.readings["gel"], 0)
        self.pushes, self.ending = self.restarting.pushes(self.readings), first_ending(cooling)
        self.gel = np.sum([push.in_all for push in self.pushes], 0)
        self.safe_time = max(self.ending.time, 0.0) if self.ending else HORIZON

    def errors(self, coarse: _Stop) -> dict[str, float]:
        """By Richardson's estimate, for a method of second order."""
        least = [stop.readings["temperature"].min(1) for stop in (self, coarse)]
        first = [stop.readings["temperature"][:, 0] for stop in (self, coarse)]
        # A gel that takes far less than the running friction is of no account.
        size = max(self.gel.max(), 0.1 * self.cooling.solution["friction_drop"])
        return {
            "temperature": float(np.abs(np.diff([least, first], axis=1)).max() / 3),
            RESTART: float(np.abs(self.gel - coarse.gel).max() / 3 / size),
            "safe_time": abs(self.safe_time - coarse.safe_time) / 3 / (self.safe_time or 1),
        }


class Shutdown(Outcome):
    """What `shutdown` found. Every number is in SI, and times are seconds from the stop.

    Attributes:
        safe_time: When the fluid first reaches `limits.min_temperature`, or a restart would first
            pass `limits.max_pressure`. None if neither happens within a year.
        limited_by: Which of the two it is: `"min_temperature"` or `"max_pressure"`, or None.
        limited_at: The distance at which it happens, or None.
        history: A DataFrame with a row for each `time`. It has the `inlet_temperature`, the
            `outlet_temperature`, the `least_temperature` and its `coldest_distance`, and the
            `restart_pressure` that the yield stress of the whole line takes. For a fluid with no
            yield stress it has the `restart_flow` that `limits.max_pressure` can push.
        columns: The same as arrays, by name.
        stretches: For each stretch between pumps, its `span`, and against time its own
            `restart_pressure`, the `pressure` needed at its head with the static head and the
            delivery, and the `limit` on that pressure.
        coldest: The `temperature` and the `distance` of the coldest place, at the end.
        cold_flow: The `restart_flow` once the line has cooled for good, or None.
        distance: The places that are followed, in m.
        temperature: An array with a row for each time and a column for each distance.
        running: What `simulate` returns for the line before it stops.
        accuracy: The `places` and `steps`, the `energy_residual`, and the estimated `errors`.
        defaults: What was assumed because the case does not say, as text, by path.
        warnings: Those of the running line, and of the stop.
    """

    def __init__(self, case: Case, duration: float) -> None:
        self.case, self.duration, self.running = case, duration, simulate(case)
        solution = self.running.solution
        safe_time.check_running(solution)
        even = np.linspace(0, duration, _INTERVALS + 1)
        # The first hours change fastest.
        self._times = np.union1d(even, (even[:40] + even[1:41]) / 2)
        stop = _Stop(Cooling(solution, 1), self._times)
        while True:
            coarse, stop = stop, _Stop(Cooling(solution, 2 * stop.cooling.fineness), self._times)
            self._errors = stop.errors(coarse)
            self._is_met = all(self._errors[name] <= most for name, most in TOLERANCES.items())
            if self._is_met or stop.cooling.fineness >= safe_time.FINEST:
                break
        self._stop, self._ending = stop, stop.ending
        self.distance, self.temperature = stop.cooling.line[0, :, -1], stop.readings["temperature"]
        self.safe_time = stop.safe_time if stop.ending else None
        self.limited_by = stop.ending.limit if stop.ending else None
        self.limited_at = stop.ending.distance if stop.ending else None

    @cached_property
    def columns(self) -> dict[str, Vector]:
        temperature = self.temperature
        return {
            "time": self._times,
            "inlet_temperature": temperature[:, 0],
            "outlet_temperature": temperature[:, -1],
            "least_temperature": temperature.min(1),
            "coldest_distance": self.distance[temperature.argmin(1)],
            RESTART: self._stop.gel,
            **({} if self._flows is None else {"restart_flow": self._flows[0]}),
        }

    @cached_property
    def history(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def stretches(self) -> list[dict[str, Any]]:
        return [
            {
                "span": push.span,
                RESTART: push.in_all,
                "pressure": push.head,
                "limit": push.head + push.margin,
            }
            for push in self._stop.pushes
        ]

    @property
    def coldest(self) -> dict[str, float]:
        last = self.temperature[-1]
        return {"temperature": float(last.min()), "distance": float(self.distance[last.argmin()])}

    @property
    def cold_flow(self) -> float | None:
        return None if self._flows is None or math.isnan(self._flows[1]) else self._flows[1]

    @property
    def accuracy(self) -> dict[str, Any]:
        cooling = self._stop.cooling
        return {
            "places": len(self.distance),
            "steps": cooling.steps,
            "energy_residual": cooling.energy_residual(self.duration),
            "errors": self._errors,
        }

    @property
    def defaults(self) -> dict[str, str]:
        return self.running.defaults | assumptions(self.running.solution)

    @cached_property
    def warnings(self) -> list[Notice]:
        found = (
            [_passed(self._ending)] if self._ending and self._ending.time < self.duration else []
        )
        found += self._failures()
        if not safe_time.is_limited(self.running.solution):
            message = "No safe time is given, since " + worded(
                f"[limits] has no {COLD} or {STIFF}.",
                "“Limits” has no least temperature and no greatest pressure. Add one.",
            )
            found.append(Notice("no_limit", message))
        found += self._draining()
        if self._restarts_by_flow and self._flows is None:
            message = (
                f"No restart flow is given, because the laws have no value at the flow that"
                f" limits.{STIFF} could push. Check the flow curve at high shear rates."
            )
            found.append(Notice("restart_flow_unknown", message))
        if not self._is_met:
            message = "The finest grid does not meet the tolerances: see the estimated errors."
            found.append(Notice("coarse_grid", message))
        # This study answers what the warning of a cold restart asks.
        restarts = (RESTART, "restart_unknown", "safe_time_unknown")
        return found + [
            notice for notice in self.running.steady_warnings if notice.code not in restarts
        ]

    def data(self) -> dict[str, Any]:
        return {
            "name": self.case.name,
            "duration": self.duration,
            "safe_time": self.safe_time,
            "limited_by": self.limited_by,
            "limited_at": self.limited_at,
            "coldest": self.coldest,
            "cold_flow": self.cold_flow,
            "history": self.columns,
            "stretches": self.stretches,
            "profile": {"distance": self.distance, "temperature": self.temperature[-1]},
            "defaults": self.defaults,
            "accuracy": self.accuracy,
        }

    def _failures(self) -> Iterator[Notice]:
        """What the running line has not already been warned of."""
        failed, said = defaultdict(list), self.running.warning_codes
        for each in self._stop.cooling.failures(max(self.duration, self.safe_time or 0)):
            what = each.what
            if isinstance(what, str):
                if what.removeprefix("limits.") not in (COLD, *said):
                    failed[what].append(each)
            elif what.code not in said or (what.range and each.time):
                failed[what.message].append(each)
        for _, judged, times, places in (zip(*own, strict=True) for own in failed.values()):
            span = float(min(map(min, places))), float(max(map(max, places)))
            when = show(min(times), "duration", digits=2)
            place = f"{show_span(*span)}, from about {when} into the stop"
            if isinstance(path := judged[0], str):
                message = f"{path} is broken {place}. The safe time does not count it."
                yield Notice(path.removeprefix("limits."), message, span)
            else:
                yield Notice(judged[0].code, failure_text(judged, place), span)

    def _draining(self) -> Iterator[Notice]:
        effect = "It is taken to stand full. A stretch that drains cools faster, but has less gel."
        if self.running.slack:
            yield Notice("slack_at_rest", f"The line runs part full in places. {effect}")
        elif len(drained := self._stop.restarting.drained(self._stop.readings)):
            span = float(drained[0]), float(drained[-1])
            cause = f"At rest, the outlet's pressure cannot keep the line full {show_span(*span)}."
            yield Notice("drains_at_rest", f"{cause} {effect}", span)

    @property
    def _restarts_by_flow(self) -> bool:
        return self._stop.gel.max() <= _NO_GEL and STIFF in self.running.solution.line.limits

    @cached_property
    def _flows(self) -> tuple[Vector, float] | None:
        """Against time, and once cold for good. The line's is that of its weakest stretch."""
        from scipy.interpolate import PchipInterpolator

        stop, cooling = self._stop, self._stop.cooling
        if not self._restarts_by_flow:
            return None
        last = math.ceil(stop.steps[-1])
        steps = np.unique((last * np.linspace(0, 1, _FLOWS_SOLVED) ** 0.6).round().astype(int))
        readings = {name: np.array(rows)[steps, 0] for name, rows in cooling.readings.items()}
        try:
            flows = np.nanmin(
                stop.restarting.flows([cooling.states[n] for n in steps], readings), 1
            )
        except NoSolutionError:
            return None
        try:
            state, settled = cooling.settled()
            cold = np.nanmin(
                stop.restarting.flows([state], {n: v[None] for n, v in settled.items()})
            )
        except NoSolutionError:
            cold = np.float64(math.nan)
        none = _NO_FLOW * self.running.solution["mass_flow"]
        flows = np.exp(PchipInterpolator(steps, np.log(np.maximum(flows, none / 2)))(stop.steps))
        return flows * (flows > none), float(cold)


def _passed(ending: Ending) -> Notice:
    what = "the fluid is colder than" if ending.limit == COLD else "a restart needs more than"
    when = f"After {show(ending.time, 'duration')}" if ending.time > 0 else "From the first moment"
    place = show_span(ending.distance, ending.distance)
    code = COLD if ending.limit == COLD else RESTART
    message = f"{when} of the stop, {what} limits.{ending.limit}, first {place}."
    return Notice(code, message, (ending.distance, ending.distance))
