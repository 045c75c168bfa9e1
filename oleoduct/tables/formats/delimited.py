"""Split a text file into cells, finding the delimiter from what it makes of the header."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Sequence

from oleoduct.errors import InputError
from oleoduct.tables.formats.grid import CellGrid, Row, check_shape, filled, is_numeral

SPACES = ("  ", " ")

_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 300
_SAMPLE_LINE_LENGTH = 20_000
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*\n', re.IGNORECASE)
_WORD_WITH_UNIT = re.compile(r'"([^"]*)"|([^\s\[(]+ ?[\[(][^\])]{0,40}[\])]|\S+)')


def split_text(text: str, file: str, count_known: Callable[[Row], int]) -> CellGrid:
    """`count_known` tells how many of a row's cells are headers that are understood."""
    check_shape(text.count("\n"), 0, 0, file)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError("is a web page or XML, not a table. Save it as xlsx or CSV.", file)
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text, count_known)
    if delimiter in SPACES:
        check_shape(0, 0, len(text) // 4, file)
        rows = [_split_line(line, delimiter) for line in text.split("\n")]
    else:
        check_shape(0, 0, text.count(delimiter), file)
        rows = _split_records(text, delimiter, file)
    check_shape(len(rows) - 1, max(map(len, rows), default=0), 0, file)
    return CellGrid(file, rows, delimiter=delimiter)


def _find_delimiter(text: str, count_known: Callable[[Row], int]) -> str:
    lines = [line[:_SAMPLE_LINE_LENGTH] for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]

    def merit(delimiter: str) -> tuple[int, bool, int]:
        if delimiter != "\t" and not any(delimiter in line for line in lines):
            return -1, False, 0
        return _merit([_split_line(line, delimiter) for line in lines], count_known)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    known, tabular, _ = merits[best]
    if tabular or known > 1:
        return best
    merits = {delimiter: merit(delimiter) for delimiter in SPACES}
    spaces = max(merits, key=merits.__getitem__)
    return spaces if merits[spaces][1] and merits[spaces][0] >= known else best


def _merit(rows: Sequence[Row], count_known: Callable[[Row], int]) -> tuple[int, bool, int]:
    """Headers understood, whether several names stand over numbers, and characters in numbers."""
    known = characters = 0
    named = tabular = False
    for row in rows:
        cells = list(filled(row).values())
        numerals = [cell for cell in cells if is_numeral(cell)]
        characters += sum(map(len, numerals))
        if 2 * len(numerals) < len(cells):
            known = max(known, count_known(row))
        if len(cells) > 1:
            tabular = tabular or (named and bool(numerals))
            named = named or not numerals
    return known, tabular, characters


def _split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [inside or word for inside, word in _WORD_WITH_UNIT.findall(line.lstrip("# "))]
    if delimiter == "  ":
        return re.split(r"\s{2,}", line.strip())
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _split_records(text: str, delimiter: str, file: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise InputError(
            "a cell is too long, or its quotation mark is never closed. Close or remove it.",
            f"{file}, row {len(rows) + 1}",
        ) from None
    if reader.line_num > len(rows):
        _refuse_swallowed_rows(CellGrid(file, rows), delimiter)
    return rows


def _refuse_swallowed_rows(grid: CellGrid, delimiter: str) -> None:
    for index, row in enumerate(grid.rows):
        for column, cell in enumerate(row):
            if not isinstance(cell, str) or "\n" not in cell:
                continue
            for line in cell.split("\n")[1:]:
                parts = line.split(delimiter)
                if len(parts) >= len(row) and any(map(is_numeral, parts)):
                    raise InputError(
                        "a quotation mark opens here and takes in the rows below. "
                        "Close or remove it.",
                        grid.place(index, column),
                    )
