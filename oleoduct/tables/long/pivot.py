"""Make a column of each tag, on the times at which any of them was read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.conversion import column_doubts, hidden_notices
from oleoduct.tables.formats.grid import Row
from oleoduct.tables.layout.columns import Column, column_of, without_rivals
from oleoduct.tables.layout.headers import Glossary, assignment_keys
from oleoduct.tables.long.layout import LongLayout
from oleoduct.tables.long.readings import Collector, Readings
from oleoduct.tables.numeric_columns import unit_of
from oleoduct.tables.options import Tag
from oleoduct.tables.reading import ColumnUse
from oleoduct.tables.table import CellOrigin, Table, listed, row_list
from oleoduct.units.quantities import Unit

LONGEST_GAP = 10
"""Times a tag's usual spacing. Across more, it is not interpolated unless it has not changed."""
MAX_CELLS = 50_000_000
_NO_POSITION = -1


class _Series(NamedTuple):
    """One tag's readings in SI, in order of time."""

    time: np.ndarray
    value: np.ndarray
    row: np.ndarray
    unit: Unit


class LongTable:
    def __init__(self, layout: LongLayout, body: Iterator[Row], glossary: Glossary) -> None:
        self._layout, self._glossary, self._source = layout, glossary, layout.grid.name
        self._readings = readings = Collector(layout, glossary).read(body)
        self._notices = list(readings.notices)
        self._members = _members(readings)
        self.columns = without_rivals(
            self._identified([*map(self._column, self._members)]), glossary
        )
        """One for each tag."""

    def first_values(self, tag: str, count: int) -> list[float]:
        return self._readings.value[self._members[tag][:count]].tolist()

    def table(self) -> Table:
        self._check()
        named = [column for column in self.columns if column.name]
        series = {column.name: self._series(column) for column in named}
        times, first = np.unique(
            np.concatenate([s.time for s in series.values()]), return_index=True
        )
        if len(times) * len(series) > MAX_CELLS:
            message = f"its tags and times make over {MAX_CELLS:,} cells. Export a shorter time."
            raise InputError(message, self._source)
        rows = np.concatenate([own.row for own in series.values()])[first]
        units = {name: own.unit for name, own in series.items()}
        columns, filled_in = {}, {}
        while series:
            name = next(iter(series))
            columns[name], filled_in[name] = _aligned(series.pop(name), times)
        roles, grid = self._layout.roles, self._layout.grid
        clock = self._layout.clock
        columns[clock.name] = times.astype("datetime64[ms]") if "date" in roles else times / 1000
        said = {column.index: role for role, column in roles.items()}
        said |= {column.index: "quality" for column in self._layout.judges}
        unused = [column for column in self._layout.columns if column.index not in said]
        remarks = ["It is a long table, and each tag is read as a column."]
        if any(mask.any() for mask in filled_in.values()):
            remarks.append(
                "The tags are not all read at the same times. Each is taken as linear between its"
                " readings, but not across a bad one or a long gap."
            )
        return Table(
            title=grid.sheet,
            columns=columns,
            kinds={name: unit.kind for name, unit in units.items()} | {clock.name: clock.name},
            currencies={name: unit.currency for name, unit in units.items() if unit.currency},
            headers={column.name: column.header for column in (*named, clock)},
            ignored=tuple(column.header for column in (*self.columns, *unused) if not column.name),
            rows=rows,
            notices=(
                *self._notices,
                *hidden_notices(grid, range(self._layout.top + 1, len(grid.rows)), ()),
                *column_doubts(self._source, self.columns, self._glossary),
            ),
            origins=(CellOrigin(self._source, {}, grid.is_frame),),
            origin_of_row=np.zeros(len(rows), np.int8),
            wanted=self._glossary.kinds,
            option_names=self._glossary.options.names,
            units=units,
            filled_in=filled_in,
            besides=tuple(
                ColumnUse(column.header, said[column.index])
                for column in self._layout.columns
                if column.index in said.keys() - {clock.index}
            ),
            remarks=(*grid.remarks, *remarks),
        )

    def _units(self, tag: str) -> list[str]:
        stated = (
            self._readings.units[at] for at in np.unique(self._readings.series[self._members[tag]])
        )
        return list(dict.fromkeys(filter(None, stated))) or [self._layout.roles["value"].unit]

    def _column(self, tag: str) -> Column:
        unit, glossary = self._units(tag)[0], self._glossary
        column = column_of(_NO_POSITION, tag, unit, [], glossary)
        if not glossary.meaning(tag, _NO_POSITION) and not column.name:
            described = self._readings.descriptions.get(tag, "")
            column = replace(column_of(_NO_POSITION, described, unit, [], glossary), header=tag)
        is_quantity = column.name not in ("", "time") and glossary.is_numeric(column.name)
        return column if is_quantity else Column(_NO_POSITION, tag, unit=unit)

    def _identified(self, columns: list[Column]) -> list[Column]:
        glossary, tags = self._glossary, []
        for column in columns:
            values = self._readings.value[self._members[column.header]]
            is_open = not column.name and not glossary.meaning(column.header, _NO_POSITION)
            if is_open and not np.isnan(values).all():
                tags.append(Tag(column.header, column.unit, float(np.nanmedian(values))))
        identify = glossary.conventions.identify
        if not (found := identify(tags, {c.name for c in columns}) if identify else {}):
            return columns
        taken = listed(f"{quoted(tag)} as {name}" for tag, name in found.items())
        option = glossary.options.names.example("column", "TAG=NAME")
        message = (
            f"{self._source}: by their units and their values beside the case's, these tags are"
            f" taken: {taken}. Confirm or change each with {option}."
        )
        self._notices.append(Notice("tags_inferred", message))
        return [replace(column, name=found.get(column.header, column.name)) for column in columns]

    def _check(self) -> None:
        glossary, names = self._glossary, self._glossary.options.names
        headed = (*self.columns, *self._layout.columns)
        keys = {key for column in headed for key in assignment_keys(column.header, column.index)}
        tags = listed(
            quoted(column.header) + f" ({column.unit})" * bool(column.unit)
            for column in self.columns
        )
        for key in glossary.typed_headers.keys() - keys:
            message = f"has no tag {quoted(glossary.typed_headers[key])}. Its tags are: {tags}."
            raise InputError(message, self._source)
        for column in self.columns:
            if column.problem:
                raise InputError(column.problem, self._source)
        if not any(column.name for column in self.columns):
            raise InputError(
                f"is a long table, and none of its tags is understood: {tags}. Name each that you"
                f" need with {names.example('column', 'TAG=NAME')}, where NAME is such as flow or"
                " inlet_pressure.",
                self._source,
            )

    def _series(self, column: Column) -> _Series:
        readings, members = self._readings, self._members[column.header]
        members = members[np.argsort(readings.time[members], kind="stable")]
        time, numbers, row, codes = (
            each[members] for each in (readings.time, readings.value, readings.row, readings.series)
        )
        place = f"{self._source}, row {row[0]}"
        unit, value = unit_of(column, self._glossary, place), np.empty(len(members))
        several = len(self._units(column.header)) > 1
        for code in np.unique(codes).tolist():
            own = unit
            if several:
                place = f"{self._source}, row {row[codes == code][0]}"
                own = unit_of(replace(column, unit=readings.units[code]), self._glossary, place)
            if own.kind != unit.kind:
                message = f"{quoted(column.header)} changes to another kind of unit. Convert it."
                raise InputError(message, place)
            with np.errstate(over="ignore", invalid="ignore"):
                value[codes == code] = own.to_si(numbers[codes == code])
        value[np.isinf(value)] = np.nan
        repeated = np.diff(time) == 0
        if (differing := repeated & (np.abs(np.diff(value)) > 0)).any():
            message = (
                f"{self._source}: {quoted(column.header)} has two values at one time, as when the"
                f" clocks go back. The later row is used: {row_list(np.sort(row[1:][differing]))}."
            )
            self._notices.append(Notice("repeated_time", message))
        last = np.append(~repeated, True)
        return _Series(time[last], value[last], row[last], unit)


def _members(readings: Readings) -> dict[str, np.ndarray]:
    """The readings of each tag that has any, in the order of the file."""
    numbers = {tag: number for number, tag in enumerate(dict.fromkeys(readings.tags))}
    owners = np.array([numbers[tag] for tag in readings.tags], np.int16)[readings.series]
    order = np.argsort(owners, kind="stable").astype(np.int32)
    parts = np.split(order, np.bincount(owners, minlength=len(numbers)).cumsum()[:-1])
    return {tag: part for tag, part in zip(numbers, parts, strict=True) if len(part)}


def _aligned(series: _Series, times: np.ndarray) -> Sequence[np.ndarray]:
    """The values at these times, and where they are not readings."""
    time, value = series.time, series.value
    spacing = np.diff(time)
    usual = float(np.median(spacing)) if len(spacing) else 0.0
    after = time.searchsorted(times)
    filled_in = time[np.minimum(after, len(time) - 1)] != times
    in_gap = np.pad((spacing > LONGEST_GAP * usual) & (np.diff(value) != 0), 1)[after]
    beyond = (times < time[0] - usual) | (times > time[-1] + usual)
    values = np.interp(times, time, value)
    values[filled_in & (in_gap | beyond)] = np.nan
    return values, filled_in
