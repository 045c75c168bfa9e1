"""Read a table of experiments: the conditions of each, and what was measured."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, quoted
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.studies.records.clock import seconds_of
from oleoduct.studies.records.historian import read_history, stopped_rows
from oleoduct.studies.records.roles import ALONG, FLOWS, on_bases, reading_of, roles
from oleoduct.studies.records.timeline import Timeline
from oleoduct.tables import ReadOptions, Source, Table
from oleoduct.tables.reading import Reading
from oleoduct.tables.table import listed

_DROPS = ("pressure_drop", "pressure_gradient", "hydraulic_power")


@dataclass(frozen=True, eq=False)
class Records:
    """An experiment is a row of `conditions`, the values of `paths` in `case`. Each measurement has
    an entry in the arrays that follow, in order of experiment. `settings` maps each path, and
    `columns` each quantity measured, to its column in `table`."""

    case: Case
    table: Table
    settings: dict[str, str]
    conditions: Vector
    columns: dict[str, str]
    experiment: Index
    row: Index
    quantity: Index
    value: Vector
    distance: Vector
    timeline: Timeline | None = None
    """If the experiments are the instants of one history."""

    def __len__(self) -> int:
        return len(self.value)

    @cached_property
    def paths(self) -> tuple[str, ...]:
        return tuple(self.settings)

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    @cached_property
    def edges(self) -> Index:
        """Where each experiment's measurements start, and where the last end."""
        return np.append(np.flatnonzero(np.diff(self.experiment, prepend=-1)), len(self))

    @cached_property
    def count(self) -> int:
        """Of experiments."""
        return len(self.edges) - 1

    @cached_property
    def thermal(self) -> Mask:
        """Whether each measurement is of a temperature."""
        return np.array([describe(name)[1] == "temperature" for name in self.names])[self.quantity]

    @cached_property
    def time(self) -> Vector | None:
        """Of each measurement, in seconds from the first row, if the table says."""
        if self.timeline:
            return self.timeline.schedule.times[self.experiment]
        seconds = seconds_of(self.table)
        return None if seconds is None or np.isnan(seconds[self.row]).all() else seconds[self.row]

    @property
    def reading(self) -> Reading:
        return reading_of(self.table, self.settings, self.columns)

    def conditions_of(self, experiment: int) -> dict[str, float]:
        return dict(zip(self.paths, self.conditions[experiment].tolist(), strict=True))

    def setting(self, path: str) -> Vector:
        """A number of the case, for each measurement."""
        if path in self.paths:
            return self.conditions[self.experiment, self.paths.index(path)]
        return np.full(len(self), self.case.values[path])

    def place(self, index: int, column: str | None = None) -> str:
        """Where a measurement's row, or one cell of it, is in the table."""
        return self.table.place(int(self.row[index]), column)

    def only(self, chosen: Index) -> Records:
        arrays = ("experiment", "row", "quantity", "value", "distance")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})


def read_records(
    case: Case, source: Source, options: ReadOptions, free: Collection[str], dated: bool
) -> Records:
    """If they need not be `dated`, any times serve only the figures."""
    try:
        table = read_history(case, source, options)
    except InputError as error:
        if dated:
            raise
        try:
            table = read_history(case, source, options, dated=False)
        except InputError:
            raise error from None
    case, settings, columns = roles(case, table, free)
    _require_measurements(table, columns)
    table = _running_rows(table, settings, columns)
    table = table.complete(*settings.values(), *["date"] * dated)
    for path, name in settings.items():
        param, values = case.numbers[path].param, table.columns[name]
        above = values >= param.low if param.closed and path != FLOW else values > param.low
        reason = "is not above zero" if path == FLOW else "is outside its possible range"
        possible = above & (values <= param.high)
        table = table.keep(possible, f"{quoted(table.headers[name])} {reason}")
    table = _measured_rows(table, columns, case, settings)
    if not len(table):
        raise InputError(f"no row is left to fit. {table.notices[-1].message}", table.source)
    columns = {name: own for name, own in columns.items() if not np.isnan(table.columns[own]).all()}
    case = on_bases(case, table, settings)
    grid = np.column_stack([np.zeros(len(table)), *(table.columns[n] for n in settings.values())])
    conditions, experiments = np.unique(grid, axis=0, return_inverse=True)
    return _records(case, table, settings, conditions[:, 1:], columns, experiments.ravel(), free)


def records_in_time(timeline: Timeline, free: Collection[str], dated: bool) -> Records:
    """Each instant is an experiment. The hydraulics of a line at rest are no measurement: they
    depend on which valves are shut."""
    table, schedule = timeline.table, timeline.schedule
    _require_measurements(table, timeline.measured)
    table.require(*["date"] * dated)
    columns = dict(table.columns)
    at_rest = False if schedule.flow is None else schedule.flow[timeline.instants] == 0
    for name, column in timeline.measured.items():
        usable = ~np.isnan(columns["distance"]) if name in ALONG else np.full(len(table), True)
        if describe(name)[1] in ALONG:
            usable &= columns[column] > 0
        if describe(name)[1] != "temperature":
            usable &= np.logical_not(at_rest)
        columns[column] = np.where(usable, columns[column], np.nan)
    measured = {n: own for n, own in timeline.measured.items() if not np.isnan(columns[own]).all()}
    if not measured:
        raise InputError("has no usable measurement while the line runs.", table.source)
    table, case, settings = replace(table, columns=columns), timeline.case, timeline.settings
    values = schedule.values[:, : len(settings)]
    records = _records(case, table, settings, values, measured, timeline.instants, free)
    return replace(records, timeline=timeline)


def _running_rows(table: Table, settings: dict[str, str], measured: dict[str, str]) -> Table:
    """The rows in which the line runs, and something is read and not only filled in."""
    flows = [settings.get(FLOW), *(measured.get(name) for name in FLOWS.values())]
    flow = next(filter(None, flows), None)
    stopped = stopped_rows(table, flow) if flow else np.full(len(table), False)
    if table.filled_in:
        # The reader has told of each bad reading already.
        table = table.as_read(measured.values())
        is_read = ~np.isnan([table.columns[name] for name in measured.values()]).all(0)
        table, stopped = table.keep(is_read, ""), stopped[is_read]
    header = quoted(table.headers.get(flow or ""))
    return table.keep(~stopped, f"the line is stopped, as {header} is about zero")


def _require_measurements(table: Table, measured: Collection[str]) -> None:
    if not measured:
        unknown = f" Not understood: {listed(map(quoted, table.ignored))}." if table.ignored else ""
        raise InputError(
            "has no column of measurements, such as pressure_drop, inlet_pressure or"
            f" outlet_temperature.{unknown} Rename one, or say what it holds with"
            f" {table.option_names.example('column', 'HEADER=NAME [UNIT]')}.",
            table.source,
        )


def _records(
    case: Case,
    table: Table,
    settings: dict[str, str],
    conditions: Vector,
    columns: dict[str, str],
    experiments: Index,
    free: Collection[str],
) -> Records:
    entries = []
    for quantity, (name, column) in enumerate(columns.items()):
        values = table.columns[column]
        rows = np.flatnonzero(~np.isnan(values))
        if "distance" in table.columns and name not in ALONG:
            # One reading of the whole line is often repeated beside each sensor.
            pairs = np.column_stack([experiments[rows], values[rows]])
            rows = rows[np.unique(pairs, axis=0, return_index=True)[1]]
        distances = table.columns["distance"][rows] if name in ALONG else np.full(len(rows), np.nan)
        entries.append((rows, np.full(len(rows), quantity), values[rows], distances))
    rows, quantities, values, distances = map(np.concatenate, zip(*entries, strict=True))
    measurements = experiments[rows], rows, quantities, values, distances
    records = Records(case, table, settings, conditions, columns, *measurements)
    _check_sensors(records, free)
    return records.only(np.lexsort((rows, records.experiment)))


def _measured_rows(
    table: Table, columns: dict[str, str], case: Case, settings: Collection[str]
) -> Table:
    may_gain = (
        case.route is not None
        or "stations" in case.structure
        or "pipe.elevation_change" in settings
        or case.values["pipe.elevation_change"] < 0
    )
    for name, column in columns.items():
        if describe(name)[1] in (*ALONG, *FLOWS) or (name in _DROPS and not may_gain):
            reason = f"{quoted(table.headers[column])} is not above zero"
            table = table.keep(~(table.columns[column] <= 0), reason)
    if along := [column for name, column in columns.items() if name in ALONG]:
        read = ~np.isnan([table.columns[column] for column in along]).all(0)
        table = table.keep(~(read & np.isnan(table.columns["distance"])), "no usable distance")
    blank = np.isnan([table.columns[column] for column in columns.values()]).all(0)
    headers = " or ".join(quoted(table.headers[column]) for column in columns.values())
    return table.keep(~blank, f"no usable value of {headers}")


def _check_sensors(records: Records, free: Collection[str]) -> None:
    start, end = records.case.span
    ends = records.setting("pipe.length") if "pipe.length" in records.paths else end
    slack = 1e-9 * (end - start)
    off_line = (records.distance < start - slack) | (records.distance > ends + slack)
    for index in np.flatnonzero(off_line).tolist():
        message = "is off the line. Check its unit, and the length of the line."
        raise InputError(message, records.place(index, "distance"))
    if "pipe.length" in free and not np.isnan(records.distance).all():
        message = "cannot be fitted to sensors that stand at known distances."
        raise InputError(message, "pipe.length")
