"""The sheets of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats import grid
from oleoduct.tables.formats.grid import CellGrid, Percentage, check_shape
from oleoduct.tables.options import ReadOptions

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SECONDS_ALLOWED = 120
_UNREADABLE = (
    "cannot be opened as a workbook: it is damaged, has a password, or has a stray cell far "
    "from the rest. Copy the table to a new xlsx or CSV file."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(data: bytes, file: str, options: ReadOptions) -> list[CellGrid]:
    """The sheet that the options name, or else every visible one."""
    if data.startswith(_ZIP):
        _check_unpacked_size(data, file)
    sheets = _unpack(data, file)
    for sheet in sheets:
        rows, columns, cells = sheet["shape"]
        check_shape(rows, columns, cells, f"{file}, sheet {quoted(sheet['name'])}")
    if not options.sheet:
        hidden = ", ".join(quoted(sheet["name"]) for sheet in sheets[:30] if not sheet["visible"])
        remarks = [f"Hidden sheets are not read: {hidden}."] if hidden else []
        return [_as_grid(sheet, file, *remarks) for sheet in sheets if sheet["visible"]]
    for sheet in sheets:
        if sheet["name"].strip().casefold() == options.sheet.strip().casefold():
            return [_as_grid(sheet, file)]
    names = ", ".join(quoted(sheet["name"]) for sheet in sheets[:30])
    mend = f"Give {options.names.said('sheet')} one of: {names}."
    raise InputError(f"has no sheet {quoted(options.sheet)}. {mend}", file)


def _check_unpacked_size(data: bytes, file: str) -> None:
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise InputError(_UNREADABLE, file) from None
    if size > grid.MAX_UNPACKED_BYTES:
        limit = grid.MAX_UNPACKED_BYTES / 1e6
        raise InputError(f"unpacks to more than the limit of {limit:g} MB. Cut it down.", file)


def _unpack(data: bytes, file: str) -> list[dict[str, Any]]:
    program = Path(__file__).with_name("unpacker.py")
    limits = map(str, (grid.MAX_ROWS, grid.MAX_COLUMNS, grid.MAX_CELLS))
    # -P keeps this folder off the path, where its modules would hide the standard library's.
    command = [sys.executable, "-P", str(program), *limits]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_SECONDS_ALLOWED, check=True
        )
    except subprocess.SubprocessError:
        raise InputError(_UNREADABLE, file) from None
    return json.loads(done.stdout)


def _as_grid(sheet: dict[str, Any], file: str, *remarks: str) -> CellGrid:
    rows = sheet["rows"]
    height, width, _ = sheet["shape"]
    for row, column in sheet["percentages"] or ():
        if 0 <= row < height and 0 <= column < width and isinstance(rows[row][column], float):
            rows[row][column] = Percentage(rows[row][column])
    # A cell merged down the side of a curve, such as its temperature, belongs to each of its rows.
    for (top, left), (bottom, right) in sheet["merged"]:
        if left == right < width:
            for cells in rows[top + 1 : bottom + 1]:
                if any(isinstance(cell, float) for cell in cells):
                    cells[left] = rows[top][left]
    if sheet["hidden"] is None:
        remarks = (*remarks, "Any hidden rows are read too, and cannot be listed for this format.")
    hidden: list[list[list[int]]] = sheet["hidden"] or [[], []]
    hidden_rows, hidden_columns = (
        frozenset(at for start, stop in spans for at in range(max(start, 0), min(stop, size)))
        for spans, size in zip(hidden, (height, width), strict=True)
    )
    return CellGrid(
        file,
        rows,
        sheet["name"],
        hides_percentages=sheet["percentages"] is None,
        hidden_rows=hidden_rows,
        hidden_columns=hidden_columns,
        remarks=remarks,
    )
