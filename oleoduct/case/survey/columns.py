"""Which columns of a survey are its distance, its coordinates and its height."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from oleoduct.case.survey.angles import degrees_in
from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.sources import Source
from oleoduct.tables.formats.tracks import MAX_POINTS
from oleoduct.tables.layout.headers import Glossary, fold, split_unit
from oleoduct.tables.options import ReadOptions
from oleoduct.tables.previews import preview
from oleoduct.tables.reader import as_one, read_tables
from oleoduct.tables.table import Table

GRID, GLOBE = ("easting", "northing"), ("longitude", "latitude")
_PLAIN = {"distance": "distance", "elevation": "height"}
COLUMNS = _PLAIN | {"map_distance": "distance", "depth": "height"}
_RARER = {"mileage": "distance", "level": "elevation"}
"""Rarer names for a column, which serve only if it has no usual one."""
COLUMNS |= {rare: _PLAIN[usual] for rare, usual in _RARER.items()}
COLUMNS |= dict.fromkeys(GRID, "distance") | dict.fromkeys(GLOBE, "text")


def read_columns(source: Source, options: ReadOptions) -> Table:
    try:
        table = _table(source, options)
    except InputError:
        if not (settled := _with_legs_aside(source, options)):
            _refuse_bare_axes(source, options)
            raise
        table = _table(source, settled)
    else:
        has_rival = any(notice.code == "column_ignored" for notice in table.notices)
        if has_rival and (settled := _with_legs_aside(source, options)):
            table = _table(source, settled)
    for rare, usual in _RARER.items():
        table = table if usual in table.columns else table.renamed(rare, usual)
    if not table.columns.keys() & {"distance", "map_distance", *GRID, *GLOBE}:
        _refuse_bare_axes(source, options)
    return _with_angles(_with_axes_settled(table))


def _headers(source: Source, options: ReadOptions) -> list[str]:
    """Those that no option names."""
    with suppress(InputError):
        named = Glossary(COLUMNS, options).assigned
        return [c.key for c in preview(source, COLUMNS, options) if fold(c.key) not in named]
    return []


def _distances(headers: Iterable[str]) -> list[str]:
    meaning = Glossary(_PLAIN, ReadOptions()).own_meaning
    return [header for header in headers if (own := meaning(header)) and own.name == "distance"]


def _with_legs_aside(source: Source, options: ReadOptions) -> ReadOptions | None:
    """Of two distances, one may be the length of each leg, and the other its running sum."""
    both = _distances(_headers(source, options))
    for legs, total in (both, both[::-1]) if len(both) == 2 else ():
        with suppress(InputError):
            named = (*options.columns, f"{total}=distance")
            trial = replace(options, columns=(*named, f"{legs}=map_distance"))
            columns = _one_table(source, COLUMNS, trial).columns
            steps = np.diff(columns["distance"])
            if len(steps) > 1 and np.allclose(columns["map_distance"][1:], steps, 0.01, 1):
                return replace(options, columns=(*named, f"{legs}=ignore"))
    return None


def _refuse_bare_axes(source: Source, options: ReadOptions) -> None:
    axes = {fold(header): header for header in _headers(source, options)}
    if {"x", "y"} <= axes.keys() and not (options.columns or _distances(axes.values())[1:]):
        x, y = axes["x"], axes["y"]
        raise InputError(
            f"{quoted(x)} and {quoted(y)} have no unit. Add it to each header in brackets, and to"
            " the height's. If they are degrees, head them longitude and latitude.",
            getattr(source, "name", "DataFrame"),
        )


def _table(source: Source, options: ReadOptions) -> Table:
    """A table with distance and elevation is read so, whatever its other columns may be."""
    try:
        plain = _one_table(source, _PLAIN, options)
        plain.require(*_PLAIN)
    except InputError:
        return _one_table(source, COLUMNS, options)
    meanings = map(Glossary(COLUMNS, ReadOptions()).own_meaning, plain.ignored)
    others = {meaning.name for meaning in meanings if meaning}
    if "northing" in others and _is_headed(plain.headers["distance"], "x"):
        return _one_table(source, COLUMNS, options)
    with suppress(InputError):
        whole = _one_table(source, COLUMNS, options) if plain.ignored else plain
        if plain.headers.items() <= whole.headers.items() and len(whole) == len(plain):
            return whole
    return plain


def _one_table(source: Source, wanted: dict[str, str], options: ReadOptions) -> Table:
    tables = read_tables(source, wanted, options)
    if other := next((table for table in tables if table.source != tables[0].source), None):
        raise InputError(
            f"holds a route, and so does {tables[0].source}. Choose one with "
            f"{options.names.example('sheet', 'NAME')}.",
            other.source,
        )
    return as_one(tables)


def _is_headed(header: str, letter: str) -> bool:
    return fold(split_unit(header)[0]).replace("_", " ").split()[:1] == [letter]


def _with_axes_settled(table: Table) -> Table:
    """X alone is a distance. Beside a Y that varies it is an easting, unless Y is the height."""
    columns, headers, names = table.columns, table.headers, table.option_names
    has_other = columns.keys() & {"distance", "map_distance"} or {*GLOBE} <= columns.keys()
    if has_other or not _is_headed(x := headers.get("easting", ""), "x"):
        return table
    if unread := next((header for header in table.ignored if _is_headed(header, "y")), None):
        raise InputError(
            f"{quoted(x)} beside {quoted(unread)} may be an easting or a distance. Give"
            f" {names.example('column', f'{unread}=northing [UNIT]')} with its unit, or"
            f" {names.example('column', f'{x}=distance')}.",
            table.source,
        )
    if "northing" in columns and not columns.keys() & {"elevation", "depth"}:
        y = headers["northing"]
        raise InputError(
            f"has {quoted(x)} and {quoted(y)}, and no elevation. If they are coordinates on a map,"
            f" add a column of elevation. If {quoted(y)} is the height, give"
            f" {names.example('column', f'{y}=elevation')}.",
            table.source,
        )
    northing = columns.get("northing", np.zeros(1))
    if len(np.unique(northing[~np.isnan(northing)])) > 1:
        return table
    return table.without("northing").renamed("easting", "distance")


def _with_angles(table: Table) -> Table:
    if not {*GLOBE} <= table.columns.keys():
        return table.without(*GLOBE)
    try:
        if len(table) > MAX_POINTS:
            message = f"has more than the limit of {MAX_POINTS:,} coordinates. Thin them."
            raise InputError(message, table.source)
        angles = {name: degrees_in(table, name) for name in GLOBE}
    except InputError:
        if table.columns.keys() & {"distance", "map_distance"} or {*GRID} <= table.columns.keys():
            return table.without(*GLOBE)
        raise
    return replace(table, columns=table.columns | angles)
