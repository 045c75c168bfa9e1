"""Settle each column's name and unit, from its header and the rows just below."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from oleoduct.errors import quoted
from oleoduct.tables.formats.grid import CellGrid, Row, filled, is_gap_marker, is_numeral, text_at
from oleoduct.tables.layout.dates import is_clock_time, looks_like_date
from oleoduct.tables.layout.headers import Glossary, Rank, fold, split_unit, unnumbered
from oleoduct.tables.layout.numerals import is_station
from oleoduct.tables.layout.preamble import StatedUnits

WHOLE_ROW = -1

_DASHES = re.compile(r"[-–—=_]+")
_NUMBER_FIRST = re.compile(r"[-+.]?\d(?!/)")
_MAX_ROWS_TO_UNITS = 4
_ROWS_SAMPLED = 50


@dataclass(frozen=True)
class Column:
    """A column with a header. `name` is empty if it is not read; `problem` bars reading it.

    A column of quality `judges` another, by index, or the `WHOLE_ROW`. `overruled` is the unit that
    the file states, if an option gives another, and `below` is any that has a row of its own.
    """

    index: int
    header: str
    name: str = ""
    unit: str = ""
    rank: Rank = Rank.HINT
    problem: str = ""
    yields_to: str = ""
    is_time_of_day: bool = False
    curve: str = ""
    judges: int | None = None
    overruled: str = ""
    below: str = ""


def read_columns(
    grid: CellGrid, top: int, end: int, glossary: Glossary, stated: StatedUnits | None = None
) -> tuple[list[Column], int]:
    """The columns under the header in row `top`, and the row where their data may start."""
    headers = filled(grid.rows[top])
    unit_row = _find_unit_row(grid, top, end, glossary)
    start = (unit_row or top) + 1
    units = grid.rows[unit_row] if unit_row else ()
    qualifiers = grid.rows[top + 1] if start > top + 2 else ()
    sample = grid.rows[start : min(end, start + _ROWS_SAMPLED)]
    columns = []
    for index, header in headers.items():
        longer = f"{header} {text_at(qualifiers, index)}".strip()
        header = longer if glossary.meaning(longer, -1) else header
        cells = [text for row in sample if (text := text_at(row, index))]
        below = _bare(text_at(units, index))
        column = replace(column_of(index, header, below, cells, glossary), below=below)
        columns.append(_with_stated_unit(column, stated, glossary) if stated else column)
    columns = _with_times_settled(columns, sample, glossary)
    return _with_judges(columns, glossary) if glossary.conventions.historian else columns, start


def repeats(columns: Sequence[Column]) -> int:
    """How many named columns make up a group that is repeated across the sheet, or else zero."""
    names = [column.name for column in columns if column.name]
    period = len(set(names))
    is_repeated = 2 <= period < len(names) and names == names[:period] * (len(names) // period)
    return period * is_repeated


def side_by_side(columns: Sequence[Column]) -> list[list[Column]]:
    """The columns in one group, or in one for each curve or each repeat of the same names."""
    if curves := dict.fromkeys(column.curve for column in columns if column.curve):
        return [[column for column in columns if column.curve in ("", own)] for own in curves]
    if not (period := repeats(columns)):
        return [list(columns)]
    named = [column for column in columns if column.name]
    edges = [0, *(column.index for column in named[period::period]), columns[-1].index + 1]
    return [[c for c in columns if left <= c.index < right] for left, right in pairwise(edges)]


def without_rivals(columns: Sequence[Column], glossary: Glossary) -> list[Column]:
    """The columns, with no name given to two of them."""
    best: dict[str, Column] = {}
    for column in sorted(columns, key=lambda column: -column.rank):
        best.setdefault(column.name, column)
    settled = []
    for column in columns:
        rival = best[column.name]
        if not column.name or rival is column:
            settled.append(column)
        elif rival.rank > column.rank:
            chosen = rival.rank == Rank.OPTION or column.rank == Rank.HINT
            yields_to = "" if chosen else rival.header
            settled.append(Column(column.index, column.header, yields_to=yields_to))
        else:
            key = f"#{column.index + 1}" if rival.header == column.header else column.header
            mend = glossary.options.names.example("column", f"{key}=ignore")
            problem = (
                f"{quoted(rival.header)} and {quoted(column.header)} both read as {column.name}. "
                f"Rename one, or set it aside with {mend}."
            )
            settled.append(replace(column, problem=problem))
    return settled


def column_of(index: int, header: str, below: str, cells: list[str], glossary: Glossary) -> Column:
    meaning = glossary.meaning(header, index)
    if below and (meaning is None or (meaning.rank == Rank.HINT and not meaning.unit)):
        meaning = glossary.meaning(f"{header} [{below}]", index)
    if meaning is None or not meaning.name:
        return Column(index, header, unit=below or split_unit(header)[1])
    name, rank = meaning.name, meaning.rank
    if not glossary.is_numeric(name):
        return Column(index, header, name, rank=rank)
    unit = meaning.unit or below or meaning.usual_unit
    if rank == Rank.HINT and not unit and not any(map(is_station, cells)):
        return Column(index, header)
    both_fit = glossary.fits(unit, name) and glossary.fits(below, name)
    if rank < Rank.OPTION and both_fit and glossary.unit(unit, name) != glossary.unit(below, name):
        clash = f"the header says {quoted(unit)} but the row below says {quoted(below)}."
        return Column(index, header, name, unit, rank, problem=f"{clash} Remove one.")
    overruled = _overruled(header, below, name, unit, glossary) if rank == Rank.OPTION else ""
    return Column(index, header, name, unit, rank, overruled=overruled)


def _overruled(header: str, below: str, name: str, unit: str, glossary: Glossary) -> str:
    own = glossary.own_meaning(header)
    stated = below or (own and (own.unit or own.usual_unit)) or split_unit(header)[1]
    if not glossary.fits(unit, name):
        return ""
    if not glossary.fits(stated, name):
        return stated if own and glossary.fits(stated, own.name) else ""
    one, other = glossary.unit(stated, name), glossary.unit(unit, name)
    settles = one.datum == "unstated" and one.factor == other.factor
    return "" if settles or one == other else stated


def _with_stated_unit(column: Column, stated: StatedUnits, glossary: Glossary) -> Column:
    """A preamble supplies a missing unit, or says that a pressure in bar is gauge."""
    meaning = glossary.meaning(column.header, column.index)
    if not (meaning and meaning.name and (unit := stated.of(meaning.name))):
        return column
    if not column.unit or (column.name and not meaning.unit and column.unit == meaning.usual_unit):
        return replace(column, name=meaning.name, unit=unit, rank=meaning.rank)
    if column.name and glossary.fits(column.unit, column.name):
        own, told = (glossary.unit(text, column.name) for text in (column.unit, unit))
        if own.datum == "unstated" and own.factor == told.factor:
            return replace(column, unit=unit)
    return column


def _with_judges(columns: list[Column], glossary: Glossary) -> list[Column]:
    """A column of quality judges its row, or the column that its header names. If its header is
    repeated, it judges the column before it."""
    plain = [c.index for c in columns if glossary.role(c.header, c.index) == "quality"]
    is_repeated = len({unnumbered(c.header) for c in columns if c.index in plain}) < len(plain)
    by_label = {fold(split_unit(c.header)[0]): c.index for c in columns if c.name}
    settled = []
    for before, column in pairwise([columns[0], *columns]) if columns else ():
        label, word = re.split(r"[\s._:]+(?=[^\s._:]+$)|$", column.header, maxsplit=1)
        judged = None
        if column.index in plain:
            judged = (before.index if before.name else None) if is_repeated else WHOLE_ROW
        elif glossary.role(word, -1) == "quality" and not glossary.meaning(
            column.header, column.index
        ):
            judged = by_label.get(fold(split_unit(label)[0]))
        settled.append(replace(column, judges=judged))
    return settled


def _with_times_settled(
    columns: list[Column], sample: Sequence[Row], glossary: Glossary
) -> list[Column]:
    """A column called time may hold dates, or the time of day that goes with a date."""
    dated = any(column.name and glossary.kinds[column.name] == "date" for column in columns)
    date_name = next((name for name, kind in glossary.kinds.items() if kind == "date"), "")
    settled = []
    for column in columns:
        called_time = re.fullmatch(r"(?i)time|hora|tiempo", split_unit(column.header)[0])
        if called_time and column.rank < Rank.OPTION:
            cells = [text_at(row, column.index) for row in sample]
            if any(map(is_clock_time, cells)):
                column = Column(column.index, column.header, is_time_of_day=dated)
            elif any(map(looks_like_date, cells)):
                column = Column(column.index, column.header, date_name, rank=Rank.HINT)
        settled.append(column)
    return settled


def _find_unit_row(grid: CellGrid, top: int, end: int, glossary: Glossary) -> int | None:
    meanings = {}
    for index, header in filled(grid.rows[top]).items():
        meaning = glossary.meaning(header, index)
        if meaning and meaning.name and glossary.is_numeric(meaning.name):
            meanings[index] = meaning
    lacking = [index for index, meaning in meanings.items() if not meaning.unit]
    likeliest = None
    for row in range(top + 1, min(end, top + 1 + _MAX_ROWS_TO_UNITS)):
        cells = filled(grid.rows[row])
        if row == top + 1 and cells and all(map(_DASHES.fullmatch, cells.values())):
            likeliest = row
        units = {index: _bare(text) for index, text in cells.items() if not is_gap_marker(text)}
        numerals = [unit for unit in units.values() if is_numeral(unit)]
        if any(unit != "1" for unit in numerals) or any(map(looks_like_date, cells.values())):
            break
        words = {index: unit for index, unit in units.items() if not _NUMBER_FIRST.match(unit)}
        if any(glossary.fits(words.get(index, ""), m.name) for index, m in meanings.items()):
            return row
        if len(words) < len(units):
            break
        if likeliest is None and len(words) > 1 and all(index in words for index in lacking):
            likeliest = row if lacking or not meanings else None
    return likeliest


def _bare(unit: str) -> str:
    label, inside = split_unit(unit)
    if _DASHES.fullmatch(unit):
        return ""
    return unit if label else inside
