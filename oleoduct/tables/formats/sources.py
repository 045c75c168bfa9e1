"""Open a path, an upload or a DataFrame as grids of cells."""

from __future__ import annotations

import datetime
import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.delimited import split_text
from oleoduct.tables.formats.files import check_size, decode, read_bytes
from oleoduct.tables.formats.grid import MAX_BYTES, Cell, CellGrid, Row, check_shape
from oleoduct.tables.formats.workbooks import is_workbook, read_sheets
from oleoduct.tables.options import ReadOptions

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Upload:
    """A file that is in memory only. It may stand in place of the path of a table.

    Args:
        name: What messages call the file.
        data: Its content. The format is found from this, not from the name.
    """

    name: str
    data: bytes = field(repr=False)


Source: TypeAlias = "str | os.PathLike[str] | Upload | pandas.DataFrame"


def open_grids(
    source: Source, options: ReadOptions, count_known: Callable[[Row], int]
) -> tuple[str, list[CellGrid]]:
    """The source's name for messages, and its grids. The content tells the format."""
    if isinstance(source, str | os.PathLike | Upload):
        upload = in_memory(source)
        file, data = upload.name, upload.data
    elif hasattr(source, "itertuples"):
        return "DataFrame", [_frame_grid(source)]
    else:
        raise InputError(f"{quoted(source)} is not a table. Give a file's path or a DataFrame.")
    if is_workbook(data):
        return file, read_sheets(data, file, options)
    if options.sheet:
        raise InputError(
            f"is a text file, which has no sheets. Drop {options.names.said('sheet')}.", file
        )
    return file, [split_text(decode(data, file), file, count_known)]


def in_memory(source: str | os.PathLike[str] | Upload) -> Upload:
    if isinstance(source, Upload):
        check_size(source.data, MAX_BYTES, source.name)
        return source
    return Upload(os.fspath(source), read_bytes(Path(source), MAX_BYTES))


def _frame_grid(frame: Any) -> CellGrid:
    check_shape(len(frame), len(frame.columns), frame.size, "DataFrame")
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    levels = frame.columns.nlevels
    headers = [list(map(str, frame.columns.get_level_values(level))) for level in range(levels)]
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    body = [[_frame_cell(value) for value in row] for row in values]
    return CellGrid("DataFrame", [*headers, *body], first_row=1 - levels)


def _frame_cell(value: object) -> Cell:
    if isinstance(value, datetime.timedelta):
        return f"{round(value.total_seconds() * 1000)} ms"
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real | Decimal):
        return str(value)
    try:
        return float(value)
    except OverflowError:
        return "inf"
