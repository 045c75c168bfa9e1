"""A table that has been read: SI columns that remember where each value came from."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.formats.grid import cell_place
from oleoduct.tables.options import OptionNames
from oleoduct.tables.reading import ColumnUse, Reading
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import Unit

_MAX_LISTED = 12


@dataclass(frozen=True)
class CellOrigin:
    """The file and sheet that rows came from, and the position of each column there."""

    source: str
    positions: Mapping[str, int]
    is_frame: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """What `read_table` returns.

    Attributes:
        columns: An array for each column, by name. Numbers are in SI. An unusable cell is NaN, NaT
            or, in text, the empty string.
        notices: Warnings of what was left out or could not be read.
        headers: The header of each column that was read, by name.
        ignored: The headers of the others.
        filled_in: For a column of a long table, the rows in which it has no reading of its own.
    """

    title: str
    columns: dict[str, np.ndarray]
    kinds: dict[str, str]
    currencies: dict[str, str]
    headers: dict[str, str]
    ignored: tuple[str, ...]
    rows: np.ndarray
    notices: tuple[Notice, ...]
    origins: tuple[CellOrigin, ...] = field(repr=False)
    origin_of_row: np.ndarray = field(repr=False)
    wanted: Mapping[str, str] = field(repr=False)
    option_names: OptionNames = field(repr=False)
    units: Mapping[str, Unit] = field(default_factory=dict, repr=False)
    filled_in: Mapping[str, np.ndarray] = field(default_factory=dict, repr=False)
    curve: str = ""
    """What sets it apart, if it is one of several that each have a column."""
    preamble: tuple[str, ...] = field(default=(), repr=False)
    besides: tuple[ColumnUse, ...] = field(default=(), repr=False)
    """Columns that give no array and are not `ignored`, such as one of quality."""
    remarks: tuple[str, ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def source(self) -> str:
        """The file, and the sheet if it has one, for messages."""
        return self.origins[0].source

    def place(self, index: int, name: str | None = None) -> str:
        """The file, sheet and cell of a value, or the row if no column is named."""
        origin, row = self.origins[self.origin_of_row[index]], int(self.rows[index])
        if name is None or name not in origin.positions:
            return f"{origin.source}, row {row}"
        return cell_place(origin.source, row, origin.positions[name], origin.is_frame)

    def reading(self, uses: Mapping[str, str] | Collection[str] | None = None) -> Reading:
        """`uses` are the columns that were put to use, if not all were, perhaps each with how."""
        names = self.headers if uses is None else uses
        said = uses if isinstance(uses, Mapping) else {name: name for name in names}
        columns = [
            ColumnUse(header, said[name], self.units[name].text if name in self.units else "")
            if name in said
            else ColumnUse(header)
            for name, header in self.headers.items()
        ]
        others = (*self.besides, *map(ColumnUse, self.ignored))
        return Reading(self.source, (*columns, *others), self.remarks)

    def without(self, *names: str) -> Table:
        """The table with any of these columns set aside."""
        dropped = [self.headers[name] for name in names if name in self.headers]
        kept = [name for name in self.columns if name not in names]
        return replace(
            self,
            columns={name: self.columns[name] for name in kept},
            kinds={name: self.kinds[name] for name in kept},
            headers={name: self.headers[name] for name in kept},
            ignored=(*self.ignored, *dropped),
        )

    def renamed(self, old: str, new: str) -> Table:
        def moved(items: Mapping[str, Any]) -> dict[str, Any]:
            return {new if name == old else name: item for name, item in items.items()}

        origins = tuple(replace(each, positions=moved(each.positions)) for each in self.origins)
        return replace(
            self,
            origins=origins,
            columns=moved(self.columns),
            kinds=moved(self.kinds),
            headers=moved(self.headers),
            units=moved(self.units),
        )

    def as_read(self, names: Iterable[str]) -> Table:
        """The table with nothing filled in, in these columns."""
        own = {
            name: np.where(self.filled_in[name], np.nan, self.columns[name])
            for name in names
            if name in self.filled_in
        }
        return replace(self, columns=self.columns | own)

    def unexplained(self) -> list[Notice]:
        """A notice of the columns that were not understood, unless one names them already."""
        told = " ".join(notice.message for notice in self.notices)
        unused = [quoted(header) for header in self.ignored if quoted(header) not in told]
        option = self.option_names.example("column", "HEADER=NAME [UNIT]")
        message = (
            f"{self.source}: these columns are not used: {listed(unused)}. To use one, head it with"
            f" a path, or use {option}."
        )
        return [Notice("column_ignored", message)] if unused else []

    def require(self, *names: str) -> None:
        """Raise an InputError unless the table has all these columns."""
        for name in names:
            if name not in self.columns:
                mend = advice(name, self.wanted.get(name, ""), self.ignored, self.option_names)
                raise InputError(f"has no column for {name}. {mend}", self.source)

    def keep(self, mask: ArrayLike, reason: str) -> Table:
        """The rows where `mask` is true. A notice counts the others, and gives any reason."""
        kept = np.broadcast_to(np.asarray(mask, dtype=bool), self.rows.shape)
        notices = []
        for number in np.unique(self.origin_of_row[~kept]) if reason else ():
            rows = np.sort(self.rows[~kept & (self.origin_of_row == number)]).tolist()
            source = self.origins[number].source
            if self.title and len(self.origins) == 1 and quoted(self.title) not in source:
                source = f"{source}, {quoted(self.title)}"
            notices.append(left_out_notice(source, rows, reason))
        return replace(
            self,
            columns={name: values[kept] for name, values in self.columns.items()},
            filled_in={name: mask[kept] for name, mask in self.filled_in.items()},
            rows=self.rows[kept],
            origin_of_row=self.origin_of_row[kept],
            notices=(*self.notices, *notices),
        )

    def complete(self, *names: str) -> Table:
        """The rows that have a value in all these columns, of which there must be some."""
        self.require(*names)
        table = self
        for name in names:
            usable = f"usable value of {quoted(self.headers[name])}"
            table = table.keep(has_value(table.columns[name]), f"no {usable}")
            if len(self) and not len(table):
                message = f"no row is left with a {usable}. Fill the column in."
                raise InputError(message, self.source)
        return table


def has_value(values: np.ndarray) -> np.ndarray:
    return values != "" if values.dtype == object else ~np.isnan(values)


def joined(tables: Sequence[Table]) -> Table:
    """Tables with the same columns, one under another."""
    first = tables[0]
    if len(tables) == 1:
        return first
    offsets = np.cumsum([0, *(len(table.origins) for table in tables)])
    origin_of_row = [table.origin_of_row + offsets[index] for index, table in enumerate(tables)]
    return replace(
        first,
        columns={name: np.concatenate([t.columns[name] for t in tables]) for name in first.columns},
        ignored=tuple(dict.fromkeys(header for table in tables for header in table.ignored)),
        besides=tuple(dict.fromkeys(use for table in tables for use in table.besides)),
        rows=np.concatenate([table.rows for table in tables]),
        notices=tuple(dict.fromkeys(notice for table in tables for notice in table.notices)),
        origins=tuple(origin for table in tables for origin in table.origins),
        origin_of_row=np.concatenate(origin_of_row),
    )


def blank_header(name: str, kind: str) -> str:
    """Such as `distance [UNIT]`. Any real unit there would be pasted, and relabel the numbers."""
    return f"{name} [UNIT]" if kind in KINDS and KINDS[kind].example else name


def advice(name: str, kind: str, unknown: Sequence[str], option_names: OptionNames) -> str:
    """How to supply a missing column, given the headers that were not understood."""
    header = blank_header(name, kind)
    unit = " UNIT is the one that its numbers are in." if header != name else ""
    if not unknown:
        return f"Add a column with the header '{header}'.{unit}"
    return (
        f"Not understood: {listed(map(quoted, unknown))}. If one of these holds {name}, head it "
        f"'{header}', or name it with {option_names.example('column', f'HEADER={header}')}.{unit}"
    )


def left_out_notice(source: str, rows: Sequence[int] | np.ndarray, reason: str) -> Notice:
    count = "1 row" if len(rows) == 1 else f"{len(rows):,} rows"
    message = f"{source}: {count} left out ({reason.rstrip('.')}): {row_list(rows)}."
    return Notice("rows_left_out", message)


def row_list(rows: Sequence[int] | np.ndarray) -> str:
    """Such as `rows 3, 7-9`."""
    spans: list[list[int]] = []
    for row in rows:
        if spans and row == spans[-1][1] + 1:
            spans[-1][1] = row
        elif len(spans) > _MAX_LISTED:
            break
        else:
            spans.append([row, row])
    words = (str(first) if first == last else f"{first}-{last}" for first, last in spans)
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(words)}"


def listed(words: Iterable[str]) -> str:
    items = list(words)
    return ", ".join(items[:_MAX_LISTED]) + (", …" if len(items) > _MAX_LISTED else "")
