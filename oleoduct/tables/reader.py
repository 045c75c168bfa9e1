"""Read the tables of a source."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.conversion import convert
from oleoduct.tables.formats.grid import CellGrid, filled, is_numeral
from oleoduct.tables.formats.sources import Source, open_grids
from oleoduct.tables.layout.headers import Glossary, assignment_keys
from oleoduct.tables.layout.regions import Region, find_regions, likeliest_block
from oleoduct.tables.options import DEFAULT_OPTIONS, ReadOptions
from oleoduct.tables.table import Table, advice, joined, listed

_UNNAMED_SHEET = re.compile(r"(?i)(?:sheet|hoja) ?\d*")


def read_tables(
    source: Source, wanted: Mapping[str, str], options: ReadOptions = DEFAULT_OPTIONS
) -> list[Table]:
    """Each table of a source. `wanted` maps a column's name to its kind, `"text"` or `"date"`."""
    options.decimal_mark()
    options.day_first()
    glossary = Glossary(wanted, options)
    file, grids = open_grids(source, options, glossary.count_known)
    regions = blocks_to_read(grids, glossary)
    others = [grid for grid in grids if not any(region.grid is grid for region in regions)]
    unread = [region for grid in others if (region := likeliest_block(grid, glossary))]
    _check_assignments([*regions, *unread], glossary, file)
    if not regions:
        raise _nothing_found(file, grids, unread, glossary)
    tables = []
    for _, group in groupby(regions, key=lambda region: id(region.grid)):
        tables += _tables_of_grid(list(group), glossary)
    skipped = [
        Notice("sheet_ignored", f"{region.grid.name}: ignored, as its headers are not understood.")
        for region in unread
        if sum(sum(map(is_numeral, region.grid.rows[row])) > 1 for row in region.rows[:10]) > 1
    ]
    tables[0] = replace(tables[0], notices=(*tables[0].notices, *skipped))
    return _with_distinct_titles(tables)


def read_table(
    source: Source, wanted: Mapping[str, str], options: ReadOptions = DEFAULT_OPTIONS
) -> Table:
    """The one table of a source. Sheets or blocks with the same columns are joined."""
    return as_one(read_tables(source, wanted, options))


def as_one(tables: Sequence[Table]) -> Table:
    first = tables[0]
    for other in tables[1:]:
        if not _alike(first, other):
            if other.source == first.source:
                mend = "Give them the same columns, or keep one to a file."
            else:
                mend = f"Choose a sheet with {first.option_names.sheet}."
            raise InputError(
                f"its columns ({_described(other)}) differ from those of the table at "
                f"{first.place(0)} ({_described(first)}). {mend}",
                other.place(0),
            )
    if len(tables) == 1:
        return first
    table = joined(tables)
    titles = listed(quoted(part.title) for part in tables if part.title)
    message = f"{len(tables)} tables with the same columns are read as one"
    notice = Notice("tables_joined", f"{message}: {titles}." if titles else f"{message}.")
    return replace(table, title="", notices=(*table.notices, notice))


def blocks_to_read(grids: Sequence[CellGrid], glossary: Glossary) -> list[Region]:
    """The blocks of data. Beside a real table, a list of details with one known word is none."""
    regions = [
        region
        for grid in grids
        for region in find_regions(grid, glossary)
        if region.named and (region.rows or region.problem)
    ]
    numeric = [b for b in regions if any(glossary.is_numeric(column.name) for column in b.named)]
    full = {id(region.grid) for region in numeric if len(region.named) > 1}
    return [region for region in numeric if id(region.grid) in full] or numeric or regions


def _tables_of_grid(regions: list[Region], glossary: Glossary) -> list[Table]:
    pages: list[list[Table]] = []
    for region, table in zip(regions, convert(regions, glossary), strict=True):
        if region.continues and pages and _alike(pages[-1][0], table):
            pages[-1].append(table)
        else:
            pages.append([table])
    tables = [joined(parts) for parts in pages]
    sheet = regions[0].grid.sheet
    if len(tables) == 1 and sheet and not _UNNAMED_SHEET.fullmatch(sheet):
        return [replace(tables[0], title=sheet)]
    return [replace(table, title=table.title or sheet) for table in tables]


def _with_distinct_titles(tables: list[Table]) -> list[Table]:
    seen: Counter[str] = Counter()
    distinct = []
    for table in tables:
        seen[table.title] += 1
        repeated = table.title and seen[table.title] > 1
        title = f"{table.title} ({seen[table.title]})" if repeated else table.title
        distinct.append(replace(table, title=title))
    return distinct


def _alike(one: Table, other: Table) -> bool:
    return one.kinds == other.kinds and one.currencies == other.currencies


def _described(table: Table) -> str:
    details = {
        name: kind.replace("_", " ")
        for name, kind in table.kinds.items()
        if kind != table.wanted[name]
    } | table.currencies
    return listed(f"{name} as {details[name]}" if name in details else name for name in table.kinds)


def _check_assignments(regions: Sequence[Region], glossary: Glossary, file: str) -> None:
    columns = [column for region in regions for column in region.columns]
    keys = {key for column in columns for key in assignment_keys(column.header, column.index)}
    for key, typed in glossary.typed_headers.items():
        if columns and key not in keys:
            headers = listed(dict.fromkeys(quoted(column.header) for column in columns))
            raise InputError(
                f"has no header {quoted(typed)}. Give {glossary.options.names.column} one of: "
                f"{headers}.",
                file,
            )


def _nothing_found(
    file: str, grids: Sequence[CellGrid], unread: Sequence[Region], glossary: Glossary
) -> InputError:
    if not any(filled(row) for grid in grids for row in grid.rows):
        return InputError("is empty. Give it a header and rows of numbers.", file)
    name, kind = next(iter(glossary.kinds.items()), ("distance", "distance"))
    if not unread:
        return InputError(
            f"has no row of headers. {advice(name, kind, (), glossary.options.names)}", file
        )
    region = max(unread, key=lambda region: len(region.rows))
    place = region.grid.place(region.top)
    if region.named:
        return InputError("has no rows of numbers under this header. Add the data.", place)
    headers = [column.header for column in region.columns]
    return InputError(
        f"no header names a column to read ({listed(glossary.kinds)}). "
        + advice(name, kind, headers, glossary.options.names),
        place,
    )
