"""Tell a long table from a wide one, and open it so that its rows come one at a time."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.delimited import SPACES, split_text
from oleoduct.tables.formats.files import decode, encoding_of
from oleoduct.tables.formats.grid import CellGrid, Row, filled, is_numeral
from oleoduct.tables.formats.sources import Source, Upload
from oleoduct.tables.formats.workbooks import is_workbook
from oleoduct.tables.layout.columns import Column, read_columns
from oleoduct.tables.layout.dates import looks_like_date
from oleoduct.tables.layout.headers import Glossary

_HEAD_BYTES, _ROWS_SEARCHED = 65_536, 60
_MAX_LINE_LENGTH = 2_000


@dataclass(frozen=True)
class LongLayout:
    """`grid` may hold only the first rows. `roles` has the column of each role, and of the `date`
    or the `time`, and any `time of day`. `judges` are the columns of quality."""

    grid: CellGrid
    top: int
    columns: Sequence[Column]
    roles: dict[str, Column]
    judges: Sequence[Column]

    @property
    def clock(self) -> Column:
        return self.roles.get("date") or self.roles["time"]

    @classmethod
    def find(cls, grid: CellGrid, glossary: Glossary) -> LongLayout | None:
        for top, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
            roles = {at: glossary.role(text, at) for at, text in filled(row).items()}
            if not {"tag", "value"} <= {*roles.values()}:
                continue
            columns, _ = read_columns(grid, top, len(grid.rows), glossary)
            names = {column.name for column in columns} - {""}
            if names - {"date", "time"} or _has_wide_header(grid, top + 1, glossary):
                continue
            found: dict[str, Column] = {}
            for column in sorted(columns, key=lambda c: not glossary.meaning(c.header, c.index)):
                if roles[column.index] == "stamp" and not names:
                    column = replace(column, name="date")
                role = "time of day" if column.is_time_of_day else column.name
                found.setdefault(role or roles[column.index], column)
            if not found.keys() & {"date", "time"}:
                option = glossary.options.names.example("column", "HEADER=date")
                raise InputError(
                    f"seems to be a long table of {quoted(found['tag'].header)} and"
                    f" {quoted(found['value'].header)}, but has no column of times. Name it with"
                    f" {option}.",
                    grid.place(top),
                )
            judges = [column for column in columns if roles[column.index] == "quality"]
            found = {
                role: own for role, own in found.items() if role not in ("", "stamp", "quality")
            }
            return cls(grid, top, columns, found, judges)
        return None

    @property
    def body(self) -> Iterator[Row]:
        return islice(self.grid.rows, self.top + 1, None)


def _has_wide_header(grid: CellGrid, start: int, glossary: Glossary) -> bool:
    """A list of names and values may be only the preamble of a wide table."""
    return any(
        glossary.count_known(row) > 1
        and not any(is_numeral(text) or looks_like_date(text) for text in filled(row).values())
        and "tag" not in (glossary.role(text, at) for at, text in filled(row).items())
        for row in grid.rows[start : start + _ROWS_SEARCHED]
    )


@contextmanager
def streamed(
    source: Source, glossary: Glossary
) -> Iterator[tuple[LongLayout, Iterator[Row]] | None]:
    """The layout and the rows of a text file that is a long table. It is never held whole, so it
    may be larger than any other."""
    with ExitStack() as files:
        found = None
        try:
            if isinstance(source, Upload):
                found = _opened(source.name, io.BytesIO(source.data), glossary)
            elif isinstance(source, str | os.PathLike) and Path(source).is_file():
                stream = files.enter_context(Path(source).open("rb"))
                found = _opened(os.fspath(source), stream, glossary)
        except (InputError, OSError, ValueError):
            # The reader of whole files meets the same fault, and says what it is.
            pass
        yield found


def _opened(
    file: str, stream: BinaryIO, glossary: Glossary
) -> tuple[LongLayout, Iterator[Row]] | None:
    head = stream.read(_HEAD_BYTES)
    if is_workbook(head) or glossary.options.sheet:
        return None
    lines = decode(head, file).split("\n")[: _ROWS_SEARCHED * 2]
    grid = split_text("\n".join(lines), file, glossary.count_known)
    if grid.delimiter in SPACES or not (layout := LongLayout.find(grid, glossary)):
        return None
    stream.seek(0)
    encoding = encoding_of(head)
    # The first character that is not ASCII may come long after the head.
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    text = io.TextIOWrapper(stream, encoding, errors)
    rows = csv.reader(_lines(text, file), delimiter=grid.delimiter, skipinitialspace=True)
    return layout, islice(_one_line_each(rows, file), layout.top + 1, None)


def _lines(text: io.TextIOWrapper, file: str) -> Iterator[str]:
    with text:
        while line := text.readline(_MAX_LINE_LENGTH):
            if len(line) == _MAX_LINE_LENGTH:
                message = f"has a line of over {_MAX_LINE_LENGTH:,} characters. Remove it."
                raise InputError(message, file)
            yield line


def _one_line_each(rows: Iterator[list[str]], file: str) -> Iterator[Row]:
    count = 0
    try:
        for row in rows:
            if rows.line_num > count + 1:  # type: ignore[attr-defined]
                break
            count += 1
            yield row
        else:
            return
    except (csv.Error, UnicodeError):
        pass
    message = "is damaged, or a quotation mark opens here and takes in the rows below. Mend it."
    raise InputError(message, f"{file}, row {count + 1}")
