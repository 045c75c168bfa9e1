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
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.headers import Glossary, assignment_keys
from oleoduct.tables.layout.regions import Region, find_regions, likeliest_region
from oleoduct.tables.long.layout import LongLayout, streamed
from oleoduct.tables.long.pivot import LongTable
from oleoduct.tables.options import DEFAULT_OPTIONS, Conventions, ReadOptions
from oleoduct.tables.table import Table, advice, joined, listed
from oleoduct.tables.thinning import thinned

_UNNAMED_SHEET = re.compile(r"(?i)(?:sheet|hoja) ?\d*")


def read_tables(
    source: Source,
    wanted: Mapping[str, str],
    options: ReadOptions = DEFAULT_OPTIONS,
    conventions: Conventions | None = None,
) -> list[Table]:
    """Each table of a source. `wanted` maps a column's name to its kind, `"text"` or `"date"`."""
    options.decimal_mark()
    options.day_first()
    glossary = Glossary(wanted, options, conventions or usual_conventions(wanted))
    found = opened(source, glossary)
    if isinstance(found, LongTable):
        return [found.table()]
    file, grids = found
    regions = regions_to_read(grids, glossary)
    others = [grid for grid in grids if not any(region.grid is grid for region in regions)]
    unread = [region for grid in others if (region := likeliest_region(grid, glossary))]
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
    """Read the table in a file or a DataFrame, and convert its numbers to SI.

    Sheets, or parts of a sheet, that have the same columns are joined into one table. If a `date`
    is wanted, the source may be a historian's long table of tags, or have a column of quality.

    Args:
        source: The path of a text file or workbook, an `Upload`, or a pandas DataFrame.
        wanted: The name of each column to look for, and its kind: a kind of quantity such as
            `"mass_flow"`, or `"text"` or `"date"`. Other columns are ignored.
        options: What settles any doubt in the table, such as its decimal mark.

    Returns:
        The table. Its `columns` has an array for each wanted column that was found, and its
        `notices` tell what was left out or could not be read.

    Raises:
        InputError: If the source cannot be opened, has none of the wanted columns, is ambiguous,
            or holds tables with different columns. The message names the place to mend.
    """
    return read_one(source, wanted, options, usual_conventions(wanted))


def read_one(
    source: Source, wanted: Mapping[str, str], options: ReadOptions, conventions: Conventions
) -> Table:
    table = as_one(read_tables(source, wanted, options, conventions))
    return thinned(table, options) if options.every else table


def usual_conventions(wanted: Mapping[str, str]) -> Conventions:
    return Conventions(historian=wanted.get("date") == "date")


def opened(source: Source, glossary: Glossary) -> LongTable | tuple[str, list[CellGrid]]:
    """A long table, or else the source's name for messages and its grids."""
    may_be_long = glossary.conventions.historian and "date" in glossary.kinds
    if may_be_long:
        with streamed(source, glossary) as stream:
            if stream:
                return LongTable(*stream, glossary)
    file, grids = open_grids(source, glossary.options, glossary.count_known)
    # A wide table that is understood comes first.
    wide = regions_to_read(grids, glossary) if may_be_long and len(grids) > 1 else []
    wide = [region for region in wide if len(region.named) > 1]
    if not may_be_long or any(any(map(_is_quantity, region.named)) for region in wide):
        return file, grids
    layouts = [own for grid in grids if (own := LongLayout.find(grid, glossary))]
    for other in layouts[1:]:
        option = glossary.options.names.said("sheet")
        mend = f"Choose one with {option}, or put their rows on one sheet."
        raise InputError(f"is a long table, as an earlier sheet is. {mend}", other.grid.name)
    return LongTable(layouts[0], layouts[0].body, glossary) if layouts else (file, grids)


def _is_quantity(column: Column) -> bool:
    return column.name not in ("date", "time")


def as_one(tables: Sequence[Table]) -> Table:
    first = tables[0]
    for other in tables[1:]:
        if not _alike(first, other):
            if other.source == first.source:
                mend = "Give them the same columns, or keep one to a file."
            else:
                mend = f"Choose a sheet with {first.option_names.said('sheet')}."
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


def regions_to_read(grids: Sequence[CellGrid], glossary: Glossary) -> list[Region]:
    """The regions of data. Beside a real table, a list of details with one known word is none."""
    regions = [
        region
        for grid in grids
        for region in find_regions(grid, glossary)
        if region.named and (region.rows or region.problem)
    ]
    numeric = [each for each in regions if any(glossary.is_numeric(c.name) for c in each.named)]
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
        if table.title and seen[table.title] > 1:
            table = replace(table, title=f"{table.title} ({seen[table.title]})")
        distinct.append(table)
    return distinct


def _alike(one: Table, other: Table) -> bool:
    return one.kinds == other.kinds and one.currencies == other.currencies


def _described(table: Table) -> str:
    unusual = {name: kind for name, kind in table.kinds.items() if kind != table.wanted[name]}
    details = {name: kind.replace("_", " ") for name, kind in unusual.items()} | table.currencies
    return listed(f"{name} as {details[name]}" if name in details else name for name in table.kinds)


def _check_assignments(regions: Sequence[Region], glossary: Glossary, file: str) -> None:
    columns = [column for region in regions for column in region.columns]
    keys = {key for column in columns for key in assignment_keys(column.header, column.index)}
    for key, typed in glossary.typed_headers.items():
        if columns and key not in keys:
            headers = listed(dict.fromkeys(quoted(column.header) for column in columns))
            mend = f"Give {glossary.options.names.said('column')} one of: {headers}."
            raise InputError(f"has no header {quoted(typed)}. {mend}", file)


def _nothing_found(
    file: str, grids: Sequence[CellGrid], unread: Sequence[Region], glossary: Glossary
) -> InputError:
    if not any(filled(row) for grid in grids for row in grid.rows):
        return InputError("is empty. Give it a header and rows of numbers.", file)
    name, kind = next(iter(glossary.kinds.items()), ("distance", "distance"))
    if not unread:
        mend = advice(name, kind, (), glossary.options.names)
        return InputError(f"has no row of headers. {mend}", file)
    region = max(unread, key=lambda region: len(region.rows))
    place = region.grid.place(region.top)
    if region.named:
        return InputError("has no rows of numbers under this header. Add the data.", place)
    mend = advice(name, kind, [column.header for column in region.columns], glossary.options.names)
    return InputError(f"no header names a column to read ({listed(glossary.kinds)}). {mend}", place)
