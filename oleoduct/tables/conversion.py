"""Make a Table of a region, with a notice of all that was passed over."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from oleoduct.errors import InputError, Notice, quoted, suggest
from oleoduct.tables.formats.delimited import SPACES
from oleoduct.tables.formats.grid import as_text, filled, is_numeral
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.dates import is_clock_time, read_dates
from oleoduct.tables.layout.headers import Glossary, split_unit
from oleoduct.tables.layout.regions import Region
from oleoduct.tables.numeric_columns import NumericColumn
from oleoduct.tables.table import CellOrigin, Table, has_value, left_out_notice, listed, row_list
from oleoduct.tables.writing import original_text

_PATH = re.compile(r"[a-z]{4,}(?:\.\w+)+")


def convert(regions: Sequence[Region], glossary: Glossary) -> list[Table]:
    """A table of each region of one grid. A decimal mark that one shows settles doubt in all."""
    numeric = []
    for region in regions:
        _check(region)
        quantities = [column for column in region.named if glossary.is_numeric(column.name)]
        numeric.append({each.name: NumericColumn(region, each, glossary) for each in quantities})
    marks = {mark for columns in numeric for column in columns.values() for mark in column.marks()}
    return [
        _table(region, columns, marks, glossary)
        for region, columns in zip(regions, numeric, strict=True)
    ]


def _table(
    region: Region, numeric: dict[str, NumericColumn], marks: set[str], glossary: Glossary
) -> Table:
    grid = region.grid
    columns, kinds, currencies = {}, {}, {}
    notices = list(_layout_notices(region, glossary))
    for column in region.named:
        name = column.name
        kinds[name] = glossary.kinds[name]
        if name in numeric:
            columns[name], unit = numeric[name].in_si(marks)
            kinds[name] = unit.kind
            if unit.currency:
                currencies[name] = unit.currency
        elif kinds[name] == "date":
            columns[name] = _dates(region, column, glossary)
        else:
            texts = [original_text(as_text(cell)) for cell in region.cells(column)]
            columns[name] = np.array(texts, dtype=object)
        notices += _column_notices(region, column, columns[name])
    positions = {column.name: column.index for column in region.named}
    return Table(
        title=region.title,
        columns=columns,
        kinds=kinds,
        currencies=currencies,
        headers={column.name: column.header for column in region.named},
        ignored=tuple(c.header for c in region.columns if not c.name and not c.is_time_of_day),
        rows=np.array(region.rows, dtype=int) + grid.first_row,
        notices=tuple(notices),
        origins=(CellOrigin(grid.name, positions, grid.is_frame),),
        origin_of_row=np.zeros(len(region.rows), dtype=int),
        wanted=glossary.kinds,
        option_names=glossary.options.names,
    )


def _check(region: Region) -> None:
    grid = region.grid
    for column in region.columns:
        if column.problem:
            raise InputError(column.problem, grid.place(region.top, column.index))
    if region.problem:
        raise region.problem
    if not grid.delimiter:
        return
    # A row of another width than its header may have its values under the wrong names.
    header = grid.rows[region.top]
    width, last_named = len(header), max(filled(header))
    for index in region.rows:
        row = grid.rows[index]
        if len(row) == width:
            continue
        if grid.delimiter in SPACES:
            mend = "Spaces cannot show which cell is which: save the file as CSV."
        elif len(row) < width or not (beyond := filled(row[last_named + 1 :]).values()):
            continue
        elif grid.delimiter == ",":
            mend = (
                "If a number holds a comma, put it in quotation marks or part the cells with "
                "semicolons. Otherwise give every column a header."
            )
        elif any(map(is_numeral, beyond)):
            mend = "Give every column a header."
        else:
            continue
        message = f"has {len(row)} cells, but the header has {width}. {mend}"
        raise InputError(message, grid.place(index))


def _dates(region: Region, column: Column, glossary: Glossary) -> np.ndarray:
    texts = [as_text(cell) for cell in region.cells(column)]
    if clock := next((other for other in region.columns if other.is_time_of_day), None):
        days = (re.sub(r"[ T]00:00(?::00)?$", "", text) for text in texts)
        times = map(as_text, region.cells(clock))
        texts = [
            f"{day} {time}" if day and ":" not in day and is_clock_time(time) else text
            for text, day, time in zip(texts, days, times, strict=True)
        ]
    return read_dates(texts, glossary.options, partial(region.place, column))


def _layout_notices(region: Region, glossary: Glossary) -> Iterator[Notice]:
    grid = region.grid
    for reason, rows in region.left_out.items():
        if rows:
            yield left_out_notice(grid.name, [row + grid.first_row for row in sorted(rows)], reason)
    for column in region.columns:
        label = split_unit(column.header)[0]
        if column.yields_to:
            why, label = f"{quoted(column.yields_to)} is read in its place.", ""
        elif _PATH.fullmatch(label) and not glossary.meaning(column.header, column.index):
            why = f"it is no path that can be set here. {suggest(label, glossary.kinds)}"
        else:
            continue
        message = f"{grid.name}: {quoted(column.header)} is ignored: {why}"
        yield Notice("column_ignored", message, path=label)


def _column_notices(region: Region, column: Column, values: np.ndarray) -> Iterator[Notice]:
    grid = region.grid
    present = has_value(values)
    if not present.all():
        cells = region.cells(column)
        texts = {region.rows[at]: as_text(cells[at]) for at in np.flatnonzero(~present).tolist()}
        unread = {row + grid.first_row: text for row, text in texts.items() if text}
        if unread:
            yield Notice(
                "unreadable_cells",
                f"{grid.name}: {quoted(column.header)} cannot be read in {row_list(list(unread))} "
                f"({listed(map(quoted, dict.fromkeys(unread.values())))}).",
            )
    if grid.hides_percentages and "%" in column.unit and 0 < values[present].max(initial=0) <= 0.01:
        yield Notice(
            "doubtful_percentages",
            f"{grid.name}: every value of {quoted(column.header)} is read as 1 % or less. If the "
            "cells are formatted as percentages they are 100 times more: save the file as xlsx.",
        )
