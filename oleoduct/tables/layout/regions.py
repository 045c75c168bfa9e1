"""Find the tables in a grid: their headers, titles and rows of data."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from oleoduct.errors import InputError
from oleoduct.tables.formats.grid import (
    MAX_COLUMNS,
    Cell,
    CellGrid,
    Row,
    filled,
    is_numeral,
    text_at,
)
from oleoduct.tables.layout.columns import Column, read_columns, side_by_side, without_rivals
from oleoduct.tables.layout.curve_columns import with_curves
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.preamble import StatedUnits, lines_of
from oleoduct.tables.layout.rows import Body, sort_rows

_TITLE_LABEL = re.compile(r"(?i)(?:test|sample(?: name)?|ensayo|prueba|muestra)\s*(?::\s*(.*))?")
_MAX_TITLE_LENGTH = 200
_ROWS_SEARCHED, _ROWS_SAMPLED = 300, 20


@dataclass(frozen=True)
class Region:
    """One table of a grid. `top` and `rows` index the grid; `left_out` gives rows by reason."""

    grid: CellGrid
    top: int
    columns: list[Column]
    rows: list[int]
    title: str = ""
    left_out: dict[str, list[int]] = field(default_factory=dict)
    continues: bool = False
    problem: InputError | None = None
    preamble: tuple[str, ...] = ()
    unheaded: tuple[int, ...] = ()
    """The columns that have cells and no header."""

    @property
    def named(self) -> list[Column]:
        return [column for column in self.columns if column.name]

    def cells(self, column: Column) -> list[Cell]:
        index, rows = column.index, self.grid.rows
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.rows]

    def place(self, column: Column, position: int) -> str:
        """Where one of a column's `cells` is, for messages."""
        return self.grid.place(self.rows[position], column.index)


def find_regions(grid: CellGrid, glossary: Glossary) -> list[Region]:
    """Every table with a header that is understood. They may be stacked or side by side."""
    tops = _header_rows(grid, glossary)
    regions: list[Region] = []
    preamble: Sequence[int] = range(tops[0] if tops else 0)
    test, stated = "", StatedUnits(glossary)
    for top, end in zip(tops, [*tops[1:], len(grid.rows)], strict=False):
        above = [grid.rows[row] for row in preamble[-_ROWS_SEARCHED:]]
        stated.read(lines := lines_of(above))
        columns, start = _columns(grid, top, end, glossary, stated)
        body = sort_rows(grid, columns, range(start, end), glossary)
        if not body.runs and not body.problem:
            preamble = [*preamble[-_ROWS_SEARCHED:], *range(top, end)]
            continue
        if not regions:
            _report_numbers_above(grid, preamble, body)
        # The intervals of one test each have a header, and only the first has the test's name.
        labels_only = any(text_at(row, 0).endswith(":") for row in above)
        test = _labelled_title(above) or (test if labels_only else "")
        continues = bool(regions) and not above and grid.rows[regions[-1].top] == grid.rows[top]
        title = test or _plain_title(above)
        sample = (grid.rows[row] for _, rows in body.runs[:1] for row in rows[:_ROWS_SAMPLED])
        unheaded = {at for row in sample for at in filled(row)} - {c.index for c in columns}
        whole = Region(grid, top, columns, [], title, body.left_out, continues, body.problem)
        whole = replace(whole, preamble=lines, unheaded=tuple(sorted(unheaded)))
        regions += _parts(whole, body, glossary)
        preamble = body.after
    return regions


def likeliest_region(grid: CellGrid, glossary: Glossary) -> Region | None:
    """The table that a grid seems to hold, even if none of its headers is understood."""
    top, widest = None, 0
    for index, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        cells = filled(row).values()
        if not any(map(is_numeral, cells)):
            if len(cells) > widest:
                top, widest = index, len(cells)
        elif top is not None and len(cells) >= widest and (widest > 2 or is_numeral(row[0])):
            break
    if top is None:
        return None
    stated = StatedUnits(glossary)
    stated.read(lines_of(grid.rows[:top]))
    columns, start = _columns(grid, top, len(grid.rows), glossary, stated)
    rows = [row for row in range(start, len(grid.rows)) if any(map(is_numeral, grid.rows[row]))]
    return Region(grid, top, columns, rows)


def _columns(
    grid: CellGrid, top: int, end: int, glossary: Glossary, stated: StatedUnits
) -> tuple[list[Column], int]:
    columns, start = read_columns(grid, top, end, glossary, stated)
    return with_curves(columns, grid.rows[top - 1] if top else (), stated, glossary), start


def _header_rows(grid: CellGrid, glossary: Glossary) -> list[int]:
    if grid.is_frame:
        return [0]
    strong, weak = [], []
    last_known = MAX_COLUMNS
    for index in grid.not_led_by_a_number(range(len(grid.rows))):
        row = grid.rows[index]
        if last_known < len(row) and is_numeral(row[last_known]):
            continue
        numerals = sum(map(is_numeral, row))
        if 2 * numerals >= len(row):
            continue
        known = glossary.count_known(row)
        if known > max(1, numerals):
            strong.append(index)
            last_known = max(i for i, text in filled(row).items() if glossary.count_known([text]))
        elif known > numerals:
            weak.append(index)
    if strong:
        return strong
    may_be_named = weak or glossary.assigned or glossary.conventions.per_curve
    likeliest = likeliest_region(grid, glossary) if may_be_named else None
    if likeliest and likeliest.named:
        top = likeliest.top
        return [top, *(row for row in weak if row > top and grid.rows[row] == grid.rows[top])]
    widest = max((len(filled(grid.rows[row])) for row in weak), default=0)
    return [row for row in weak if len(filled(grid.rows[row])) == widest]


def _report_numbers_above(grid: CellGrid, preamble: Sequence[int], body: Body) -> None:
    for row in preamble:
        cells = filled(grid.rows[row]).values()
        if len(cells) > 1 and all(map(is_numeral, cells)):
            body.leave_out(row, "above the first header that is understood")


def _parts(whole: Region, body: Body, glossary: Glossary) -> Iterator[Region]:
    """What is under one header: a region for each group of columns and each run of rows."""
    grid, top, left_out = whole.grid, whole.top, whole.left_out
    groups = side_by_side(whole.columns)
    for group in groups:
        for subtitle, rows in body.runs or [("", [])]:
            if own := [column for column in group if column.curve]:
                rows = [row for row in rows if any(text_at(grid.rows[row], c.index) for c in own)]
                subtitle = f"{subtitle} {own[0].curve}".strip()
            elif len(groups) > 1:
                indices = [column.index for column in group]
                rows = [row for row in rows if any(text_at(grid.rows[row], i) for i in indices)]
                over = (text_at(grid.rows[top - 1], i) for i in indices) if top else iter(())
                subtitle = f"{next(filter(None, over), '')} {subtitle}".strip()
            yield replace(
                whole,
                columns=without_rivals(group, glossary),
                rows=rows,
                title=" ".join((subtitle or whole.title).split())[:_MAX_TITLE_LENGTH],
                left_out=left_out,
                continues=whole.continues and len(groups) == 1 and not subtitle,
            )
            left_out = {}


def _labelled_title(above: Sequence[Row]) -> str:
    for row in reversed(above):
        first, *rest = list(filled(row).values()) or [""]
        if (label := _TITLE_LABEL.fullmatch(first)) and (label[1] or rest):
            return label[1] or rest[0]
    return ""


def _plain_title(above: Sequence[Row]) -> str:
    lines = [cells for row in above if (cells := list(filled(row).values()))]
    lone = [cells for cells in lines if len(cells) == 1]
    return " ".join((lone or lines)[-1]).lstrip("# ") if lines else ""
