"""Show how a table's columns would be read, so that a user can confirm or correct them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from oleoduct.errors import InputError
from oleoduct.tables.formats.grid import text_at
from oleoduct.tables.formats.sources import Source
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.regions import Region, likeliest_region
from oleoduct.tables.long.pivot import LongTable
from oleoduct.tables.numeric_columns import NumericColumn
from oleoduct.tables.options import DEFAULT_OPTIONS, Conventions, ReadOptions
from oleoduct.tables.reader import opened, regions_to_read, usual_conventions

_CELLS_SHOWN = 5
_MAX_CELL_LENGTH = 80


@dataclass(frozen=True)
class ColumnPreview:
    """`key` is the HEADER for `ReadOptions.columns`. `problem` says why reading would fail."""

    header: str
    name: str | None
    unit: str | None
    cells: tuple[str, ...]
    key: str
    problem: str | None = None


def preview(
    source: Source,
    wanted: Mapping[str, str],
    options: ReadOptions = DEFAULT_OPTIONS,
    conventions: Conventions | None = None,
) -> list[ColumnPreview]:
    """Each distinct column of a source. Only a file or an option that is unusable raises."""
    glossary = Glossary(wanted, options, conventions or usual_conventions(wanted))
    found = opened(source, glossary)
    if isinstance(found, LongTable):
        return [_of_tag(found, column) for column in found.columns]
    file, grids = found
    regions = regions_to_read(grids, glossary)
    if not regions:
        guesses = [region for grid in grids if (region := likeliest_region(grid, glossary))]
        regions = [region for region in guesses if region.rows] or guesses
    if not regions:
        raise InputError("has no row of headers. Add one above the numbers.", file)
    shown: dict[str, ColumnPreview] = {}
    for region in regions:
        counts = Counter(column.header for column in region.columns)
        for column in region.columns:
            key = column.header if counts[column.header] == 1 else f"#{column.index + 1}"
            if key not in shown:
                shown[key] = _preview(region, column, key, glossary)
    return list(shown.values())


def _of_tag(table: LongTable, tag: Column) -> ColumnPreview:
    cells = tuple(f"{value:g}" for value in table.first_values(tag.header, _CELLS_SHOWN))
    name, unit, problem = tag.name or None, tag.unit or None, tag.problem or None
    return ColumnPreview(tag.header, name, unit, cells, tag.header, problem)


def _preview(region: Region, column: Column, key: str, glossary: Glossary) -> ColumnPreview:
    rows = (region.grid.rows[row] for row in region.rows[:_CELLS_SHOWN])
    cells = tuple(text_at(row, column.index)[:_MAX_CELL_LENGTH] for row in rows)
    name, unit, problem = column.name or None, column.unit or None, column.problem or None
    if name and glossary.is_numeric(name) and not problem:
        try:
            # Doubt over the decimal mark is for the whole table to settle, not for one column.
            NumericColumn(region, column, glossary).in_si(marks_nearby=".")
        except InputError as error:
            problem = str(error)
    return ColumnPreview(column.header, name, unit, cells, key, problem)
