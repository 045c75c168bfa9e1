"""Write tables that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import math
import numbers
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from oleoduct.errors import InputError

# Where the list separator is a semicolon, a spreadsheet starts a new cell after one, even
# inside quotation marks.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[ \xa0"']*[=+\-@＝＋－＠])|^(?=[\t\r\n])""")
_GUARD = re.compile(r"""(^|[;\t\r\n])'(?=[ \xa0"']*[=+\-@＝＋－＠])""")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


def safe_cell(value: object) -> str | int | float:
    """A value for a spreadsheet. Numbers stay numbers; text never becomes a formula."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else ""
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value.astype("datetime64[s]")).replace("T", " ")
    text = str(value)
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)


def original_text(text: str) -> str:
    """Text without the apostrophes that `safe_cell` guards it with."""
    return _GUARD.sub(r"\1", text)


def write_csv(
    target: str | os.PathLike[str] | TextIO,
    headers: Sequence[object],
    rows: Iterable[Iterable[object]],
) -> None:
    """Write a table as CSV, with commas and decimal points.

    Text that a spreadsheet would take for a formula gets a leading apostrophe, which `read_table`
    removes.

    Args:
        target: A path, or an open text stream. A file is written in UTF-8, with the byte-order mark
            that Excel needs. A stream keeps its own encoding.
        headers: The header of each column.
        rows: The cells of each row. Numbers are written as given, with no change of unit. None and
            any number that is not finite give an empty cell.

    Raises:
        InputError: If the file cannot be written.
    """
    if not isinstance(target, str | os.PathLike):
        _write(target, headers, rows)
        return
    try:
        with Path(target).open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            _write(file, headers, rows)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}. Close it if it is open, or write elsewhere.",
            os.fspath(target),
        ) from None


def _write(stream: TextIO, headers: Sequence[object], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(stream)
    writer.writerow(map(safe_cell, headers))
    for row in rows:
        cells = list(map(safe_cell, row))
        # With no comma in the file, nothing would show that 1.234 is not a thousand and more.
        if len(cells) == 1 and isinstance(cells[0], float) and str(cells[0])[-4:-3] == ".":
            cells = [f"{cells[0]}0"]
        writer.writerow(cells)
