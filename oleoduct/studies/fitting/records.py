"""Read a table of experiments: the conditions of each, and what was measured."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, quoted
from oleoduct.line.compiled import compile_line
from oleoduct.model.paths import FLOW, INLET_PRESSURE
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.tables import ReadOptions, Source, Table, read_table
from oleoduct.tables.table import listed
from oleoduct.units.kinds import KINDS

ALONG = ("pressure", "temperature")
"""What is measured at a distance along the line."""

_ENDS = {f"{end}_{name}": f"{end}.{name}" for end in ("inlet", "outlet") for name in ALONG}
_ENDS |= {"flow": FLOW, "mass_flow": FLOW, "standard_flow": FLOW}
_FLOWS = {"mass_flow": "mass_flow", "volume_flow": "standard_flow"}
_DROPS = ("pressure_drop", "pressure_gradient", "hydraulic_power")


def wanted(case: Case, dated: bool = False) -> dict[str, str]:
    """The columns that are read for a case, with the kind of each, as `tables.preview` takes
    them."""
    outputs = compile_line(case).outputs
    names = [name for name in (*outputs, *ALONG) if name not in case.numbers]
    measured = {name: describe(name)[1] for name in ("pressure_drop", "flow", *names)}
    paths = {path: number.param.kind for path, number in case.numbers.items() if path != FLOW}
    errors = {f"{name}_error": kind for name, kind in measured.items()}
    date = {"date": "date"} if dated else {}
    return measured | {"distance": "distance"} | date | paths | errors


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
    table = read_table(source, wanted(case, dated), options)
    for name, currency in table.currencies.items():
        if currency.isalpha() and currency != case.currency:
            header = quoted(table.headers[name])
            message = f"{header} is in {currency}, but the case is in {case.currency}. Convert it."
            raise InputError(message, table.source)
    case, settings, columns = _roles(case, table, free)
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
    for path, name in settings.items():
        if (kind := table.kinds[name]) != case.numbers[path].kind:
            case = case.with_values({path: f"{table.columns[name][0]:.17g} {KINDS[kind].si}"})
    grid = np.column_stack([np.zeros(len(table)), *(table.columns[n] for n in settings.values())])
    conditions, experiments = np.unique(grid, axis=0, return_inverse=True)
    conditions, experiments = conditions[:, 1:], experiments.ravel()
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
    rows, *rest = map(np.concatenate, zip(*entries, strict=True))
    records = Records(case, table, settings, conditions, columns, experiments[rows], rows, *rest)
    _check_sensors(records, free)
    return records.only(np.lexsort((rows, records.experiment)))


def _roles(
    case: Case, table: Table, free: Collection[str]
) -> tuple[Case, dict[str, str], dict[str, str]]:
    """The case to solve, the column for each path that is set, and that for each quantity measured.

    A column for one end of the line is a condition if the case gives that end, and else measured.
    """
    names = [name for name in table.columns if name not in ("distance", "date")]
    names = [name for name in names if name in case.numbers or not name.endswith("_error")]
    finds_flow = FLOW not in case.numbers and not case.layout.flow_setters
    if "flow" in names and finds_flow and INLET_PRESSURE not in (*names, *free, *case.free):
        # The flow is known after all, so the inlet pressure is what the model has to find.
        case = case.with_values({INLET_PRESSURE: None, FLOW: 1.0})
    settings = {name: name for name in names if name in case.numbers}
    for path in set(settings) & set(free):
        raise InputError(
            f"{quoted(table.headers[path])} sets {path}, which is also to be fitted. Fit another "
            f'number, or set the column aside with --column "{table.headers[path]}=ignore".',
            table.source,
        )
    measured, meters_crude = {}, case.structure.choice("inlet.flow_of") == "crude"
    for name in sorted((name for name in names if name not in settings), key=lambda n: n != "flow"):
        path = _ENDS.get(name, "")
        of_crude = meters_crude and path == FLOW and name != "flow"
        if path in case.numbers and path not in (*settings, *free, *case.free) and not of_crude:
            settings[path] = name
        elif np.isnan(table.columns[name]).all():
            continue
        elif path != FLOW:
            measured[name] = name
        elif FLOW not in settings:
            measured[_FLOWS[table.kinds[name]]] = name
    for name in ALONG:
        if name in measured and "distance" not in table.columns:
            header = table.headers[name]
            raise InputError(
                f"{quoted(header)} does not say where it was measured. Add a column of distance, "
                f'or name the end, as in --column "{header}=inlet_{name}".',
                table.source,
            )
    if not measured:
        unknown = f" Not understood: {listed(map(quoted, table.ignored))}." if table.ignored else ""
        raise InputError(
            f"has no column of measurements, such as 'pressure_drop [bar]' or 'outlet_temperature "
            f'[°C]\'.{unknown} Rename one, or name it as in --column "HEADER=pressure_drop [bar]".',
            table.source,
        )
    return case, settings, measured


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
        if describe(name)[1] in (*ALONG, *_FLOWS) or (name in _DROPS and not may_gain):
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
