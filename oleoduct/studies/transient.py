"""A line through time: warm-up, turndown, trips, stops and restarts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, Notice, quoted
from oleoduct.line.transient.assumptions import assumptions
from oleoduct.line.transient.cautions import cautions, void_pressures
from oleoduct.line.transient.history import Run
from oleoduct.line.transient.reference import reference_flow
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.outcome import Outcome, Progress
from oleoduct.studies.records.roles import ALONG
from oleoduct.studies.records.timeline import Timeline, read_timeline
from oleoduct.tables import ReadOptions, Source
from oleoduct.tables.reading import Reading

if TYPE_CHECKING:
    import pandas as pd

LEAST_TIMES, MANY_ROWS = 400, 150
MIN_CELLS, MAX_CELLS = 8, 2048
_SELDOM_MEASURED = (".duty", ".pressure_rise")
_NOT_SET = (
    "{}: {} is taken as a measurement and changes nothing, since the case sets that station by"
    " another key. Give a column of that key, or set the station by this one."
)


def transient(
    case: Case,
    data: Source,
    *,
    cells: int | None = None,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Transient:
    """Follow a line through time, with steady hydraulics at each instant.

    It starts from the first row's steady state, or from `transient.initial_temperature`.

    Args:
        case: The line. What the table does not set stays as it is here.
        data: A table with a `time` or `date` column and a column for each input that changes: a
            path, an `Upload` or a DataFrame. Inputs are linear between rows. A column of an output
            is compared with the model.
        cells: How many cells the line has, from 8 to 2,048. By default they are doubled until the
            answer settles.
        options: How to read the table.
        progress: Called with the times done and the times in all, for each grid. It may raise, to
            cancel.

    Returns:
        The history of the line.

    Raises:
        InputError: If the table or an argument is wrong.
        SlackFlowError: If the line does not run full at the start, or at any time if its pressures
            drive the flow.
        NoSolutionError: If the line has no solution at some time.
    """
    check_case(case)
    if cells is not None and not (isinstance(cells, int) and MIN_CELLS <= cells <= MAX_CELLS):
        raise InputError(f"is {quoted(cells)}. Give from {MIN_CELLS} to {MAX_CELLS:,}.", "--cells")
    return Transient(read_timeline(case, data, options or ReadOptions()), cells, progress)


class Transient(Outcome):
    """What `transient` found. Every number is in SI, and times are seconds from the first row.

    Attributes:
        history: A DataFrame with a row for each `time`: every row's, and more if those are few. It
            has `mass_flow`, `inlet_pressure`, `pressure_drop`, `outlet_temperature`,
            `least_temperature` and more. Pressures are NaN while the line cannot be full.
        columns: The same as arrays, by name.
        distance: The faces of the cells, in m. One appears twice at a station or a section's end.
        temperature: An array with a row for each time and a column for each distance.
        pressure: Likewise.
        breaches: For each limit that is broken and each check that fails: its `code`, its `first`
            and `last` time, and its `span`.
        agreement: For each measured column, the model's `rms_error`, `bias` and `max_error`.
        accuracy: The `cells` and `steps`, the `energy_residual`, and the `errors` of the outlet's
            temperature, the drop and the flow.
        defaults: What was assumed of stored heat because the case does not say, as text, by path.
        warnings: About the table, the limits and the laws, each with its times and places.
    """

    def __init__(self, timeline: Timeline, cells: int | None, progress: Progress | None) -> None:
        self.timeline, self.case, self.schedule = timeline, timeline.case, timeline.schedule
        self.reference = reference_flow(self.case, self.schedule)
        run = Run(self.reference, self.schedule, _times(self.schedule.times))
        self._history, self._errors = run.refined(cells, progress)
        self._cautions = cautions(run, self._history, self._errors)
        void_pressures(self._history)
        self.distance = self._history.grid.faces
        self.temperature, self.pressure = (self._history.along(name)[:, 0] for name in ALONG[::-1])

    @cached_property
    def columns(self) -> dict[str, Vector]:
        history = self._history
        outputs = {name: history[name][:, 0] for name in history.outputs}
        extremes = {
            "least_temperature": self.temperature.min(1),
            "greatest_temperature": self.temperature.max(1),
            "greatest_pressure": self.pressure.max(1),
        }
        return {"time": history.times, **outputs, **extremes}

    @cached_property
    def history(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def breaches(self) -> list[dict[str, Any]]:
        assert self._history.watch
        return [
            {"code": each.code, "first": each.start, "last": each.end, "span": each.span}
            for each in self._history.watch.breaches
        ]

    @cached_property
    def comparison(self) -> dict[str, tuple[Vector, Vector, Vector]]:
        """For each measured quantity: its times, its values and the model's."""
        table, history, found = self.timeline.table, self._history, {}
        times = self.schedule.times[self.timeline.instants]
        instants = history.times.searchsorted(times)
        stands = history["mass_flow"][instants, 0] == 0
        for name, column in self.timeline.measured.items():
            if name in ALONG:
                model = history.at(name, table.columns["distance"], instants)[:, 0]
            else:
                model = history[name][instants, 0]
            if describe(name)[1].startswith("pressure"):
                # At rest it depends on which valves are shut.
                model = np.where(stands, np.nan, model)
            if (both := ~np.isnan(table.columns[column] - model)).any():
                found[name] = times[both], table.columns[column][both], model[both]
        return found

    @property
    def agreement(self) -> dict[str, dict[str, float]]:
        misses = {name: model - measured for name, (_, measured, model) in self.comparison.items()}
        return {
            name: {
                "points": len(miss),
                "rms_error": float(np.sqrt(np.mean(miss**2))),
                "bias": float(miss.mean()),
                "max_error": float(np.abs(miss).max()),
            }
            for name, miss in misses.items()
        }

    @property
    def accuracy(self) -> dict[str, Any]:
        return {
            "cells": len(self._history.grid),
            "steps": len(self._history.steps),
            "energy_residual": self._history.energy_residual,
            "errors": {name: asdict(own) for name, own in self._errors.items()},
        }

    @property
    def defaults(self) -> dict[str, str]:
        return assumptions(self.reference)

    @cached_property
    def warnings(self) -> list[Notice]:
        table = self.timeline.table
        unset = [
            Notice("taken_as_measured", _NOT_SET.format(table.source, quoted(table.headers[name])))
            for name in self.timeline.measured
            if name.endswith(_SELDOM_MEASURED)
        ]
        return [*self._cautions, *unset, *table.notices, *table.unexplained(), *self.case.notices]

    @property
    def readings(self) -> Sequence[Reading]:
        return (self.timeline.reading, *self.case.readings)

    def data(self) -> dict[str, Any]:
        origin = self.schedule.origin
        last = {"temperature": self.temperature[-1], "pressure": self.pressure[-1]}
        return {
            "name": self.case.name,
            "start": None if origin is None else str(origin.astype("datetime64[s]")),
            "history": self.columns,
            "profile": {"distance": self.distance, **last},
            "breaches": self.breaches,
            "agreement": self.agreement,
            "defaults": self.defaults,
            "accuracy": self.accuracy,
        }


def _times(rows: Vector) -> Vector:
    """With each long interval cut evenly."""
    wanted = LEAST_TIMES if len(rows) < MANY_ROWS else MANY_ROWS
    parts = np.maximum(np.round(wanted * np.diff(rows) / rows[-1]), 1).astype(int)
    return np.interp(np.arange(parts.sum() + 1), np.append(0, parts.cumsum()), rows)
