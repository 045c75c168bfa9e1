"""Read a table of a line's inputs against time, and of what was measured meanwhile."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, Notice, quoted
from oleoduct.line.transient.junctions import OF_THE_ENDS
from oleoduct.line.transient.reference import with_plain_ends
from oleoduct.line.transient.schedule import Schedule
from oleoduct.model.paths import FLOW, INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.solvers.arrays import Index, Vector
from oleoduct.studies.records.clock import read_clock, with_times
from oleoduct.studies.records.historian import greatest_flow, read_history
from oleoduct.studies.records.roles import ALONG, on_bases, reading_of, roles
from oleoduct.tables import ReadOptions, Source, Table
from oleoduct.tables.reading import Reading
from oleoduct.tables.table import row_list
from oleoduct.units.display import show

STOPPED = 0.01
"""A flow nearer zero than this share of the greatest is a meter's noise."""
_BUILT_IN = ("distance", "diameter", "thickness")
_TURNED_DOWN = ("heat_flow", "mass_flow", "volume_flow", "pressure_difference")
_FIXED = ("limits.", ".layers.", ".depth", "elevation", "initial_temperature", ".count", ".curve.")


@dataclass(frozen=True, eq=False)
class Timeline:
    """`settings` maps each path, and `measured` each quantity, to its column in `table`. `instants`
    has the place of each row among the schedule's times."""

    case: Case
    table: Table
    settings: dict[str, str]
    measured: dict[str, str]
    schedule: Schedule
    instants: Index

    @property
    def reading(self) -> Reading:
        return reading_of(self.table, self.settings, self.measured)


def read_timeline(
    case: Case,
    source: Source,
    options: ReadOptions,
    free: Collection[str] = (),
    drives: bool = True,
) -> Timeline:
    """If a table has no flow, a pressure that the case leaves out `drives` it, or is measured."""
    case, notices = with_plain_ends(case)
    table = with_times(read_history(case, source, options))
    case, settings, measured = roles(case, table, free)
    ends = [
        path for path in (INLET_PRESSURE, OUTLET_PRESSURE) if path.replace(".", "_") in measured
    ]
    if drives and ends and FLOW in case.numbers and FLOW not in settings:
        case = case.with_values(
            {FLOW: None, ends[0]: np.nanmax(table.columns[ends[0].replace(".", "_")])}
        )
        case, settings, measured = roles(case, table, free)
    for name in [name for name in measured if not name.startswith("stations.")]:
        if name not in (*OF_THE_ENDS, *ALONG):
            message = f"{quoted(table.headers[measured.pop(name)])} has no meaning at an instant."
            notices.append(Notice("column_ignored", f"{table.source}: {message} It is not used."))
    table = table.as_read(measured.values())
    clock = read_clock(table)
    columns = [_usable(case, table, path, name, notices) for path, name in settings.items()]
    values = np.reshape(columns, (len(settings), len(table))).T
    times, instants = _instants(table, clock.seconds, values, notices)
    filled = [_filled(times, instants, column) for column in values.T]
    case, inputs = on_bases(case, table, settings), dict(zip(settings, filled, strict=True))
    inputs |= _stopping_too(case, inputs, free)
    values = np.reshape([*inputs.values()], (-1, len(times))).T
    schedule = Schedule(times, tuple(inputs), values, clock.origin)
    table = replace(table, notices=(*table.notices, *clock.notices, *notices))
    return Timeline(case, table, settings, measured, schedule, instants)


def _stopping_too(
    case: Case, inputs: dict[str, Vector], free: Collection[str]
) -> dict[str, Vector]:
    """The settings of stations, which are zero in the rows of a stop. Otherwise a heater would give
    its whole duty to the last trickle."""
    if FLOW not in inputs or inputs[FLOW].all() or not inputs[FLOW].any():
        return {}
    return {
        path: np.where(inputs[FLOW] > 0, case.values[path], 0.0)
        for path, number in case.numbers.items()
        if path.startswith("stations.") and number.kind in _TURNED_DOWN
        if path not in (*inputs, *free) and ".rated_" not in path and ".curve." not in path
    }


def _usable(case: Case, table: Table, path: str, name: str, notices: list[Notice]) -> Vector:
    """The column of an input, with NaN for what it cannot be."""
    values, header, number = table.columns[name], quoted(table.headers[name]), case.numbers[path]
    if np.isnan(values).all():
        raise InputError(f"{header} has no usable value. Fill it in, or remove it.", table.source)
    is_fixed = number.kind in _BUILT_IN or any(part in path for part in _FIXED)
    if is_fixed and np.nanmax(values) > np.nanmin(values):
        raise InputError(f"{header} sets {path}, which cannot change with time.", table.source)
    if path == FLOW:
        values = _without_noise(table, name, notices)
    param = number.param
    above = values >= param.low if param.closed else values > param.low
    if not (possible := above & (values <= param.high)).any():
        raise InputError(
            f"{header} is outside the possible range of {path}. Check its unit.", table.source
        )
    if not possible.all():
        rows = row_list(table.rows[~possible].tolist())
        message = (
            f"{table.source}: {header} has no possible value in {rows}. It is taken as linear"
            " between the rows that have one."
        )
        notices.append(Notice("inputs_interpolated", message))
    return np.where(possible, values, np.nan)


def _without_noise(table: Table, name: str, notices: list[Notice]) -> Vector:
    flow, kind = table.columns[name], table.kinds[name]
    least = STOPPED * greatest_flow(flow)
    for row in np.flatnonzero(flow < -least)[:1].tolist():
        raise InputError(
            f"is {show(flow[row], kind)}, and flow in reverse is not modelled. If the line stood"
            " still, write 0. If the reading is false, leave the cell empty.",
            table.place(row, name),
        )
    if (noise := (flow != 0) & (np.abs(flow) <= least)).any():
        message = (
            f"{table.source}: a flow within {show(least, kind, digits=2)} of zero, which is"
            f" {100 * STOPPED:g} % of the greatest, is taken as a stop:"
            f" {row_list(table.rows[noise].tolist())}."
        )
        notices.append(Notice("taken_as_stopped", message))
    return np.where(noise, 0.0, flow)


def _instants(
    table: Table, seconds: Vector, values: Vector, notices: list[Notice]
) -> tuple[Vector, Index]:
    """The distinct times, and each row's. Two rows with one time and other inputs are a step."""
    rows = np.arange(len(table)) if seconds[0] <= seconds[-1] else np.arange(len(table))[::-1]
    spacing = np.diff(seconds[rows])
    jumps = (spacing == 0) & (np.abs(np.diff(values[rows], axis=0)) > 0).any(1)
    at = np.flatnonzero(jumps)
    for again in at[1:][np.diff(seconds[rows][at]) == 0][:1].tolist():
        message = "has a third set of inputs for one time. Give finer times, or keep two rows."
        raise InputError(message, table.place(int(rows[again + 1])))
    if len(at):
        message = (
            f"{table.source}: a time is repeated with other inputs in"
            f" {row_list(sorted(table.rows[rows[at + 1]].tolist()))}. That is taken as a step."
        )
        notices.append(Notice("repeated_time", message))
    starts = np.append(True, (spacing > 0) | jumps)
    times, instants = seconds[rows][starts], np.empty(len(table), np.intp)
    times[np.append(False, jumps)[starts]] += min(1e-3, spacing[spacing > 0].min() / 1000)
    instants[rows] = starts.cumsum() - 1
    return times, instants


def _filled(times: Vector, instants: Index, column: Vector) -> Vector:
    known = np.flatnonzero(~np.isnan(column))
    places, first = np.unique(instants[known], return_index=True)
    return np.interp(times, times[places], column[known[first]])
