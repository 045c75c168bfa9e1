"""Make a Table of a region, with a notice of all that was passed over."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from oleoduct.errors import InputError, Notice, quoted, suggest
from oleoduct.tables.formats.delimited import SPACES
from oleoduct.tables.formats.grid import CellGrid, as_text, filled, is_numeral, text_at
from oleoduct.tables.layout.columns import WHOLE_ROW, Column
from oleoduct.tables.layout.dates import looks_like_date, read_dates, with_times_of_day
from oleoduct.tables.layout.headers import Glossary, split_unit, unnumbered
from oleoduct.tables.layout.regions import Region
from oleoduct.tables.numeric_columns import NumericColumn
from oleoduct.tables.quality import judged
from oleoduct.tables.reading import ColumnUse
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
    marks = {
        mark
        for columns in numeric
        for column in columns.values()
        for mark in column.numerals.marks()
    }
    return [
        _table(region, columns, marks, glossary)
        for region, columns in zip(regions, numeric, strict=True)
    ]


def _table(
    region: Region, numeric: dict[str, NumericColumn], marks: set[str], glossary: Glossary
) -> Table:
    grid = region.grid
    columns, kinds, currencies, units = {}, {}, {}, {}
    notices = list(_layout_notices(region, glossary))
    for column in region.named:
        name = column.name
        kinds[name] = glossary.kinds[name]
        if name in numeric:
            columns[name], unit = numeric[name].in_si(marks)
            kinds[name], units[name] = unit.kind, unit
            if unit.currency:
                currencies[name] = unit.currency
        elif kinds[name] == "date":
            columns[name] = _dates(region, column, glossary)
        else:
            texts = [original_text(as_text(cell)) for cell in region.cells(column)]
            columns[name] = np.array(texts, dtype=object)
        notices += _column_notices(region, column, columns[name])
    positions = {column.name: column.index for column in region.named}
    besides = [ColumnUse(c.header, "time of day") for c in region.columns if c.is_time_of_day]
    besides += [ColumnUse(c.header, "quality") for c in region.columns if c.judges is not None]
    aside = {use.header for use in besides}
    table = Table(
        title=region.title,
        columns=columns,
        kinds=kinds,
        currencies=currencies,
        headers={column.name: column.header for column in region.named},
        ignored=tuple(c.header for c in region.columns if not c.name and c.header not in aside),
        rows=np.array(region.rows, dtype=int) + grid.first_row,
        notices=tuple(notices),
        origins=(CellOrigin(grid.name, positions, grid.is_frame),),
        origin_of_row=np.zeros(len(region.rows), dtype=int),
        wanted=glossary.kinds,
        option_names=glossary.options.names,
        units=units,
        curve=max(column.curve for column in region.columns),
        preamble=region.preamble,
        besides=(*besides, *(ColumnUse(f"#{index + 1}") for index in region.unheaded)),
        remarks=grid.remarks,
    )
    return _of_good_quality(table, region)


def _of_good_quality(table: Table, region: Region) -> Table:
    """A row that is marked bad is left out. A value that is marked bad is emptied."""
    names = {column.index: column.name for column in region.named if column.name in table.units}
    good, reasons = np.full(len(table), True), []
    for judge in (column for column in region.columns if column.judges in (WHOLE_ROW, *names)):
        marks, header = [as_text(cell) for cell in region.cells(judge)], quoted(judge.header)
        condemning, notices = judged(set(marks), judge.header, table.source)
        bad = np.array([mark in condemning for mark in marks], bool)
        if judge.judges not in names:
            good &= ~bad
            reasons += [f"{header} is {listed(map(quoted, sorted(condemning)))}"] * bool(condemning)
        elif bad.any():
            table.columns[name := names[judge.judges]][bad] = np.nan
            message = (
                f"{table.source}: {quoted(table.headers[name])} is not used in"
                f" {row_list(table.rows[bad].tolist())}, where {header} does not say good."
            )
            notices.append(Notice("bad_quality", message))
        table = replace(table, notices=(*table.notices, *notices))
    return table.keep(good, " or ".join(reasons)) if reasons else table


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
        texts = with_times_of_day(texts, [as_text(cell) for cell in region.cells(clock)])
    return read_dates(texts, glossary.options, partial(region.place, column))


def _layout_notices(region: Region, glossary: Glossary) -> Iterator[Notice]:
    grid = region.grid
    for reason, rows in region.left_out.items():
        if rows:
            yield left_out_notice(grid.name, [row + grid.first_row for row in sorted(rows)], reason)
    yield from hidden_notices(grid, region.rows, region.named)
    yield from _several_clocks(region) if glossary.conventions.historian else ()
    yield from column_doubts(grid.name, region.columns, glossary)


def _several_clocks(region: Region) -> Iterator[Notice]:
    """Some exports give each tag a column of times, and their rows need not agree."""
    first = region.grid.rows[region.rows[0]] if region.rows else ()
    clocks = [column for column in region.columns if looks_like_date(text_at(first, column.index))]
    for one, other in pairwise(clocks):
        is_alike = unnumbered(one.header) == unnumbered(other.header)
        if is_alike and region.cells(one) != region.cells(other):
            yield Notice(
                "times_differ",
                f"{region.grid.name}: it has several columns of {quoted(one.header)}, which differ."
                " The values of a row are taken as read together. To have them aligned in time,"
                " export a long table of tag, time and value.",
            )
            return


def hidden_notices(grid: CellGrid, rows: Iterable[int], read: Sequence[Column]) -> Iterator[Notice]:
    """Rows are hidden to exclude them, but also only to see the others."""
    if grid.hidden_rows and (own := sorted(grid.hidden_rows.intersection(rows))):
        yield Notice(
            "hidden_rows",
            f"{grid.name}: {len(own):,} hidden or filtered row(s) are read with the rest:"
            f" {row_list([row + grid.first_row for row in own])}. To leave them out, copy the"
            " visible rows to a new sheet.",
        )
    if hidden := [quoted(c.header) for c in read if c.index in grid.hidden_columns]:
        yield Notice("hidden_columns", f"{grid.name}: hidden, and read: {listed(hidden)}.")


def column_doubts(source: str, columns: Sequence[Column], glossary: Glossary) -> Iterator[Notice]:
    for column in columns:
        label = split_unit(column.header)[0]
        if column.overruled:
            yield Notice(
                "unit_overruled",
                f"{source}: {quoted(column.header)} is in {quoted(column.overruled)} by the file,"
                f" but is read as {quoted(column.unit)} by {glossary.options.names.said('column')}."
                " That"
                " relabels the numbers, and does not convert them.",
            )
        if column.yields_to:
            why, label = f"{quoted(column.yields_to)} is read in its place.", ""
        elif _PATH.fullmatch(label) and not glossary.meaning(column.header, column.index):
            why = f"it is no path that can be set here. {suggest(label, glossary.kinds)}"
        else:
            continue
        message = f"{source}: {quoted(column.header)} is ignored: {why}"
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
