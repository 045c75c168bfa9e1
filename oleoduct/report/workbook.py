"""A page as one Excel workbook. Every cell is written by its type, so no text becomes a formula."""

from __future__ import annotations

import datetime
import io
import math
import numbers
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from oleoduct import __version__
from oleoduct.report.page import Grid, Listing, Page, Sheet
from oleoduct.tables import safe_cell

MAX_CELLS = 250_000
"""Of one sheet. Beyond this a workbook is slow to write and to open."""
_MAX_TEXT, _MAX_NAME, _WIDEST = 32_767, 24, 60
_NUMERAL = re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?(?:e[-+]\d\d)?)", re.ASCII)
_CREATED = datetime.datetime(2000, 1, 1)
"""Fixed, so that the same result gives the same file."""


class _Bold(tuple[Any, ...]):
    """A row that heads others."""

    __slots__ = ()


def workbook(page: Page) -> bytes:
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    book = Workbook(buffer, {"in_memory": True})
    book.set_properties({"created": _CREATED, "comments": f"Oleoduct {__version__}"})
    bold = book.add_format({"bold": True})
    blocks = (*page.blocks, *page.details)
    own = [block.sheet for block in blocks if isinstance(block, Grid) and block.sheet]
    _fill(book.add_worksheet("Results"), _results(page), bold)
    for sheet in (*own, *page.sheets):
        written = book.add_worksheet(_name(sheet.name, book.sheetnames))
        written.freeze_panes(1, 0)
        _fill(written, _rows(sheet), bold)
    book.close()
    return buffer.getvalue()


def _name(wanted: str, taken: Collection[str]) -> str:
    """One that Excel allows. It keeps History for itself."""
    name = re.sub(r"[\W_]+", " ", wanted).strip().capitalize()[:_MAX_NAME] or "Table"
    name = "In time" if name == "History" else name
    return f"{name} ({len(taken)})" if name in taken else name


def _results(page: Page) -> Iterator[Sequence[Any]]:
    """What the report says, as it is shown there."""
    yield _Bold([page.title])
    yield [page.subtitle]
    if page.warnings:
        yield _Bold(["Warnings"])
        yield from ([notice.message] for notice in page.warnings)
    for block in (*page.blocks, *page.details):
        if isinstance(block, Grid) and block.sheet:
            continue
        yield from ([], _Bold([block.title]))
        if not isinstance(block, Grid):
            lines = block.text.splitlines() if isinstance(block, Listing) else block.paragraphs
            yield from ([line] for line in lines)
            continue
        yield from [_Bold(block.headers)] if block.headers else ()
        for row in block.rows:
            yield [*row[: block.labels], *map(_as_number, row[block.labels :])]
        yield from [[block.note]] if block.note else ()


def _as_number(text: str) -> str | float:
    return float(text.replace(",", "")) if _NUMERAL.fullmatch(text) else text


def _rows(sheet: Sheet) -> Iterator[Sequence[Any]]:
    yield _Bold(sheet.headers)
    most = MAX_CELLS // max(len(sheet.headers), 1)
    for count, row in enumerate(sheet.rows()):
        if count == most:
            yield _Bold([f"These are the first {most:,} rows. {sheet.name}.csv has them all."])
            return
        yield list(row)


def _fill(sheet: Any, rows: Iterable[Sequence[Any]], bold: Any) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        style = bold if isinstance(row, _Bold) else None
        for column, value in enumerate(row):
            if isinstance(value, numbers.Real) and not isinstance(value, bool):
                if math.isfinite(value):
                    sheet.write_number(number, column, float(value))
            elif text := value if isinstance(value, str) else str(safe_cell(value)):
                _write_text(sheet, number, column, text[:_MAX_TEXT], style)
                if len(row) > 1:
                    widths[column] = max(widths.get(column, 10), min(len(text), _WIDEST))
    for column, width in widths.items():
        sheet.set_column(column, column, width + 2)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter takes text between these tags for markup, and writes it as it is.
    is_markup = text.startswith("<r>") and text.endswith("</r>")
    sheet.write_string(row, column, text + " " * is_markup, style)
