"""A sheet's cells before any meaning is given to them, and the limits on their number."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from oleoduct.errors import InputError, quoted

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000

Cell = str | float
Row = Sequence[Cell]

_NUMERAL = re.compile(
    r"\s*'?[-+−–]?[.,]?\d[\d.,．'’\s]*(?:[eE][-+−]?\d+\s*)?|\(\d[\d.,]*\)|\d[\d.,]*-"
)
_GAP_MARKER = re.compile(
    r"[-–—?*.\s]+|#(?:n/a|n/d|[¡¿]?[\w/]+[!?]|#+)|n[./]?[ad]\.?|s/d|-?nan|nat|null|none|[-+]?inf"
    r"|bad(?: \w+)?|no (?:good )?(?:data|sample|result|value)|sin datos?|malo?|err(?:or)?|missing"
    r"|(?:i/o )?timeout|(?:comm|calc) (?:fail(?:ed)?|off)|shutdown|scan off|pt created|configure"
    r"|intf shut|not connect(?:ed)?|(?:over|under) ?range|offline|invalid(?: \w+)?",
    re.IGNORECASE,
)


class Percentage(float):
    """A number that a spreadsheet stores as 0.15 and shows as 15 %."""


@dataclass(frozen=True)
class CellGrid:
    """One sheet, text file or DataFrame. `first_row` is the number that its top row goes by."""

    file: str
    rows: Sequence[Row]
    sheet: str = ""
    delimiter: str = ""
    first_row: int = 1
    hides_percentages: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    remarks: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {quoted(self.sheet)}" if self.sheet else self.file

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or a cell is, from its indices in `rows`."""
        if column is None:
            return f"{self.name}, row {row + self.first_row}"
        return cell_place(self.name, row + self.first_row, column, self.is_frame)

    @property
    def is_frame(self) -> bool:
        return self.first_row < 1

    def not_led_by_a_number(self, span: range) -> list[int]:
        """The rows of `span` that need a closer look. In a long table they are few."""
        rows = self._not_led_by_a_number
        return rows[bisect_left(rows, span.start) : bisect_left(rows, span.stop)]

    @cached_property
    def _not_led_by_a_number(self) -> list[int]:
        return [index for index, row in enumerate(self.rows) if not (row and is_numeral(row[0]))]


def cell_place(source: str, row_number: int, column: int, in_frame: bool) -> str:
    if in_frame:
        row = f"row {row_number}" if row_number > 0 else "header"
        return f"{source}, {row}, column {column + 1}"
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{source}, cell {letters}{row_number}"


def check_shape(rows: int, columns: int, cells: int, place: str) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"has more than the limit of {limit:,} {what}. Cut it down.", place)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell * 100:.15g} %" if isinstance(cell, Percentage) else f"{cell:.15g}"


def text_at(row: Row, column: int) -> str:
    return as_text(row[column]) if column < len(row) else ""


def filled(row: Row) -> dict[int, str]:
    """The text of each cell that is not blank, by column."""
    return {column: text for column, cell in enumerate(row) if (text := as_text(cell))}


def is_numeral(cell: Cell) -> bool:
    """Whether a cell looks like a bare number, whatever its decimal mark."""
    return not isinstance(cell, str) or _NUMERAL.fullmatch(cell) is not None


def is_gap_marker(text: str) -> bool:
    """Whether text is what a spreadsheet or a historian writes where it has no value."""
    return _GAP_MARKER.fullmatch(text) is not None
