"""Turn the rows of a long table into arrays, a few thousand at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.formats.grid import Cell, Row, as_text, filled
from oleoduct.tables.layout.dates import Dates, is_month_first, with_times_of_day
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.numerals import read_numerals
from oleoduct.tables.long.layout import LongLayout
from oleoduct.tables.numeric_columns import decimal_mark, unit_of
from oleoduct.tables.quality import judged
from oleoduct.tables.table import left_out_notice, listed, row_list

MAX_READINGS, MAX_SERIES = 10_000_000, 20_000
_ROWS_AT_ONCE = 5_000


@dataclass(frozen=True)
class Readings:
    """Each has a `row` of the file, a `time` in milliseconds, a `value` that is NaN if it is bad,
    and a `series`, which indexes the `tags` and their `units`."""

    row: np.ndarray
    time: np.ndarray
    value: np.ndarray
    series: np.ndarray
    tags: list[str]
    units: list[str]
    descriptions: dict[str, str]
    notices: list[Notice]


class _EitherWay:
    """A column that can be read in two ways. Both are kept until its last row, with the few cells
    that will tell which is right."""

    def __init__(self) -> None:
        self._parts: list[tuple[np.ndarray, np.ndarray]] = []
        self.cells: list[Cell] = []
        self.rows: list[int] = []

    def add(self, one: np.ndarray, other: np.ndarray) -> None:
        same = np.array_equal(one, other, equal_nan=True)
        self._parts.append((one, one if same else other))

    def note(self, cells: Sequence[Cell], rows: np.ndarray, positions: Sequence[int]) -> None:
        self.cells += [cells[at] for at in positions]
        self.rows += [int(rows[at]) for at in positions]

    def taken(self, second: bool) -> np.ndarray:
        parts, self._parts = self._parts, []
        return np.concatenate([part[second] for part in parts])


class Collector:
    def __init__(self, layout: LongLayout, glossary: Glossary) -> None:
        self._layout, self._grid, self._glossary = layout, layout.grid, glossary
        self._clock = layout.clock
        self._codes: dict[tuple[Cell, ...], int] = defaultdict(count().__next__)
        self._descriptions: dict[Cell, Cell] = {}
        self._times, self._values = _EitherWay(), _EitherWay()
        self._rows: list[np.ndarray] = []
        self._series: list[np.ndarray] = []

    def read(self, body: Iterator[Row]) -> Readings:
        start = self._layout.top + 1
        while rows := list(islice(body, _ROWS_AT_ONCE)):
            self._add(rows, start)
            start += len(rows)
            if start - self._layout.top - 1 > MAX_READINGS or len(self._codes) > MAX_SERIES:
                raise InputError(
                    f"has more than the limit of {MAX_READINGS:,} rows, or of {MAX_SERIES:,} tags."
                    " Export a shorter time, or fewer tags.",
                    self._grid.name,
                )
        if not self._rows:
            message = "has no rows under this header. Add the data."
            raise InputError(message, self._grid.place(self._layout.top))
        return self._settled()

    def _add(self, rows: list[Row], start: int) -> None:
        width, roles = len(self._grid.rows[self._layout.top]), self._layout.roles
        numbers = np.arange(start, start + len(rows), dtype=np.int32)
        if set(map(len, rows)) != {width} or not all(map(any, rows)):
            kept = [at for at, row in enumerate(rows) if filled(row)]
            rows, numbers = (
                [self._squared(rows[at], width, start + at) for at in kept],
                numbers[kept],
            )
        if not rows:
            return
        by_index = list(zip(*rows, strict=True))
        cells = {role: by_index[column.index] for role, column in roles.items()}
        labels = [list(cells.get(role, [""] * len(rows))) for role in ("tag", "unit")]
        labels += [list(by_index[column.index]) for column in self._layout.judges]
        for position, unit in self._add_numbers(self._values, cells["value"], numbers).items():
            labels[1][position] = unit
        if "date" in roles:
            self._add_dates(cells["date"], cells.get("time of day"), numbers)
        else:
            self._add_numbers(self._times, cells["time"], numbers)
        described = zip(cells["tag"], cells.get("description", ()), strict=False)
        self._descriptions |= {tag: said for tag, said in described if said}
        codes = map(self._codes.__getitem__, zip(*labels, strict=True))
        self._series.append(np.fromiter(codes, np.int32, len(rows)))
        self._rows.append(numbers)

    def _squared(self, row: Row, width: int, index: int) -> Row:
        if filled(row[width:]):
            raise InputError(
                f"has {len(row)} cells, but the header has {width}. If a number holds a comma, put"
                " it in quotation marks or part the cells with semicolons.",
                self._grid.place(index),
            )
        return [*row[:width], *[""] * (width - len(row))]

    def _add_numbers(
        self, column: _EitherWay, cells: Sequence[Cell], rows: np.ndarray
    ) -> dict[int, str]:
        numerals = read_numerals(cells)
        column.add(numerals.readings["."], numerals.readings[","])
        doubtful = numerals.ambiguous().tolist()
        with_comma = [at for at in doubtful if "," in str(cells[at])]
        telling = (
            numerals.needing(".").tolist(),
            numerals.needing(",").tolist(),
            doubtful,
            with_comma,
        )
        column.note(cells, rows, [some[0] for some in telling if some])
        return numerals.units

    def _add_dates(
        self, days: Sequence[Cell], times: Sequence[Cell] | None, rows: np.ndarray
    ) -> None:
        texts = list(map(as_text, days))
        texts = with_times_of_day(texts, list(map(as_text, times))) if times else texts
        dates = Dates.of(texts)
        self._times.add(*dates)
        self._times.note(texts, rows, [at for at in dates.witnesses() if at is not None])

    def _numbers(self, column: _EitherWay, index: int) -> np.ndarray:
        def error(position: int, complaint: str) -> InputError:
            place = self._grid.place(column.rows[position], index)
            return InputError(f"{quoted(as_text(column.cells[position]))} {complaint}", place)

        told = self._glossary.options, self._grid.delimiter, ()
        return column.taken(
            decimal_mark(column.cells, read_numerals(column.cells), *told, error) == ","
        )

    def _milliseconds(self) -> np.ndarray:
        """As floats, which hold any date exactly, and NaN."""
        column, index = self._times, self._clock.index
        if self._clock.name == "time":
            unit = unit_of(self._clock, self._glossary, self._grid.place(self._layout.top, index))
            with np.errstate(over="ignore"):
                return np.round(1000 * unit.to_si(self._numbers(column, index)))
        texts = list(map(str, column.cells))
        month_first = is_month_first(
            texts,
            Dates.of(texts),
            self._glossary.options,
            lambda at: self._grid.place(column.rows[at], index),
        )
        return (column.taken(month_first) - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")

    def _settled(self) -> Readings:
        grid, roles = self._grid, self._layout.roles
        time, value = self._milliseconds(), self._numbers(self._values, roles["value"].index)
        row, series = np.concatenate(self._rows) + grid.first_row, np.concatenate(self._series)
        self._rows, self._series = [], []
        tags, units, *marks = (list(map(_text, own)) for own in zip(*self._codes, strict=True))
        placed = (np.abs(time) < 2**53) & np.array([tag != "" for tag in tags])[series]
        condemned, reasons, notices = np.full(len(row), False), [], []
        for judge, own in zip(self._layout.judges, marks, strict=True):
            bad, doubts = judged(set(own), judge.header, grid.name)
            condemned |= np.array([mark in bad for mark in own])[series]
            reasons += [f"{quoted(judge.header)} is {listed(map(quoted, sorted(bad)))}"] * bool(bad)
            notices += doubts
        unread = placed & ~condemned & ~np.isfinite(value)
        value[condemned | unread] = np.nan
        left_out = {"no tag or no usable time": ~placed, " or ".join(reasons): placed & condemned}
        for reason, mask in left_out.items():
            notices += [left_out_notice(grid.name, row[mask], reason)] if mask.any() else []
        if unread.any():
            message = f"{grid.name}: {quoted(roles['value'].header)} cannot be read in"
            notices.append(Notice("unreadable_cells", f"{message} {row_list(row[unread])}."))
        if not placed.any():
            raise InputError(
                f"{quoted(self._clock.header)} has no usable time. Write each as a date, such as"
                " 2025-03-30 22:00.",
                grid.place(self._layout.top, self._clock.index),
            )
        if not placed.all():
            row, time, value, series = (each[placed] for each in (row, time, value, series))
        descriptions = {_text(tag): _text(said) for tag, said in self._descriptions.items()}
        return Readings(row, time, value, series, tags, units, descriptions, notices)


def _text(cell: Cell) -> str:
    """Bytes that were not UTF-8 are taken as Western European."""
    text = as_text(cell)
    try:
        text.encode()
    except UnicodeEncodeError:
        return text.encode(errors="surrogateescape").decode("cp1252", "replace")
    return text
