"""A route from a table: of chainage or of coordinates, with elevation or depth."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from oleoduct.case.survey.angles import degrees_in
from oleoduct.case.survey.geometry import (
    Survey,
    along_the_pipe,
    basis_of,
    doubts,
    geodesic_steps,
    plan_of,
)
from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.formats.sources import Source
from oleoduct.tables.formats.tracks import MAX_POINTS
from oleoduct.tables.layout.headers import Glossary, fold, split_unit
from oleoduct.tables.options import DEFAULT_OPTIONS, ReadOptions
from oleoduct.tables.reader import as_one, read_tables
from oleoduct.tables.table import Table
from oleoduct.units.display import show

_PLAIN = {"distance": "distance", "elevation": "height"}
_GRID, _GLOBE = ("easting", "northing"), ("longitude", "latitude")
COLUMNS = _PLAIN | {"map_distance": "distance", "depth": "height"}
COLUMNS |= dict.fromkeys(_GRID, "distance") | dict.fromkeys(_GLOBE, "text")
_ROUNDING = 1e-12
_ALIKE, _MOST_WINDING = 0.005, 1.5
_DEEPEST_COVER = 5.0


def survey_of_table(source: Source, options: ReadOptions) -> Survey:
    table = _with_angles(_with_axes_settled(_table(source, options)))
    given = next((name for name in ("distance", "map_distance") if name in table.columns), None)
    pair = next((pair for pair in (_GRID, _GLOBE) if {*pair} <= table.columns.keys()), ())
    along = pair if pair and not given else (given or "distance",)
    upward = "depth" if table.columns.keys() & {"depth", "elevation"} == {"depth"} else "elevation"
    table = table.complete(*along, upward)
    elevation, remarks, notices = _elevations(table, upward)
    plan = _plan(table, pair)
    if given:
        distance = _chainage(table, given)
        steps = np.diff(distance)
    else:
        steps = _steps(table, pair)
    if not steps.sum() > 0:
        message = "a route needs at least two points at different distances. Add the other end."
        raise InputError(message, table.source)
    if given == "distance":
        basis, told = "", _as_given(steps, elevation)
        notices += _against_coordinates(table, pair, elevation) if plan is not None else []
    else:
        distance = along_the_pipe(steps, elevation) + (distance[0] if given else 0)
        basis = told = basis_of(steps, elevation, ", ".join(along).replace("_", " "))
        notices += doubts(steps, elevation, table.source, table.place)
    uses = {name: "the plan" for name in pair if plan is not None}
    uses |= {name: name for name in (*along, upward)}
    reading = replace(table, remarks=(*table.remarks, told, *remarks)).reading(uses)
    return Survey(distance, elevation, (*table.notices, *notices), reading, plan, basis)


def _table(source: Source, options: ReadOptions) -> Table:
    """A table with distance and elevation is not refused for a fault in its other columns."""
    plain = None
    with suppress(InputError):
        plain = _one_table(source, _PLAIN, options)
        plain.require(*_PLAIN)
        if not plain.ignored:
            return plain
    try:
        whole = _one_table(source, COLUMNS, options)
    except InputError:
        if (
            not plain
            or plain.columns.keys() != {*_PLAIN}
            or _is_headed(plain.headers["distance"], "x")
        ):
            raise
        return plain
    is_lost = plain and "distance" in plain.columns and len(whole) != len(plain)
    return plain if plain and is_lost and "elevation" in plain.columns else whole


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
    has_other = columns.keys() & {"distance", "map_distance"} or {*_GLOBE} <= columns.keys()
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
    if not {*_GLOBE} <= table.columns.keys():
        return table.without(*_GLOBE)
    try:
        if len(table) > MAX_POINTS:
            message = f"has more than the limit of {MAX_POINTS:,} coordinates. Thin them."
            raise InputError(message, table.source)
        angles = {name: degrees_in(table, name) for name in _GLOBE}
    except InputError:
        if table.columns.keys() & {"distance", "map_distance"} or {*_GRID} <= table.columns.keys():
            return table.without(*_GLOBE)
        raise
    return replace(table, columns=table.columns | angles)


def _elevations(table: Table, name: str) -> tuple[np.ndarray, list[str], list[Notice]]:
    """With remarks and warnings."""
    values, header = table.columns[name], quoted(table.headers[name])
    if name == "elevation":
        own = Glossary(COLUMNS, DEFAULT_OPTIONS).own_meaning(table.headers[name])
        if not (own and own.name == "depth" and values.max() > 0):
            return values, [], []
        doubt = "is read upward, as an elevation, but seems to be a depth. Name it depth if so."
    elif values.max() <= 0 and values.any():
        doubt = "is never positive, so it is read as an elevation: -40 is 40 below the surface."
    elif values.max() <= _DEEPEST_COVER:
        doubt = (
            "is read as depth below a level surface. If it is cover, add the ground's elevation."
        )
        values = 0.0 - values
    else:
        return 0.0 - values, [f"{header} is read downward, from a level surface."], []
    return values, [], [Notice("depth_or_elevation", f"{table.source}: {header} {doubt}")]


def _chainage(table: Table, name: str) -> np.ndarray:
    distance = table.columns[name]
    # Two tables in different units may give the point that they share a last digit apart.
    backwards = np.flatnonzero(distance[1:] < distance[:-1] - _ROUNDING * np.abs(distance[:-1]))
    if backwards.size:
        index = int(backwards[0]) + 1
        before, after = (show(distance[i], "distance", digits=8) for i in (index - 1, index))
        raise InputError(
            f"the distance runs backwards, from {before} to {after}. "
            "List the points in order from the inlet.",
            table.place(index, name),
        )
    return np.maximum.accumulate(distance)


def _plan(table: Table, pair: tuple[str, ...]) -> np.ndarray | None:
    axes = [table.columns[name] for name in pair]
    if not axes or not len(table) or np.isnan(axes).any():
        return None
    return plan_of(*axes) if pair == _GLOBE else np.column_stack(axes) - [a[0] for a in axes]


def _steps(table: Table, pair: tuple[str, ...]) -> np.ndarray:
    east, north = (table.columns[name] for name in pair)
    return (
        geodesic_steps(east, north) if pair == _GLOBE else np.hypot(np.diff(east), np.diff(north))
    )


def _as_given(steps: np.ndarray, elevation: np.ndarray) -> str:
    longer = along_the_pipe(steps, elevation)[-1] / steps.sum() - 1
    said = "Distance is taken as given, along the pipe."
    if longer < _ALIKE:
        return said
    return (
        f"{said} If it was measured on the map, the pipe is {100 * longer:.1f} % longer: head it"
        " 'horizontal distance' to allow for that."
    )


def _against_coordinates(
    table: Table, pair: tuple[str, ...], elevation: np.ndarray
) -> list[Notice]:
    steps, given = _steps(table, pair), np.ptp(table.columns["distance"])
    on_map, along = steps.sum(), along_the_pipe(steps, elevation)[-1]
    if not on_map or (1 - _ALIKE) * along <= given <= _MOST_WINDING * along:
        return []
    lengths = [show(length, "distance") for length in (given, along)]
    mend = "Check the units of both."
    if abs(given / on_map - 1) < _ALIKE:
        header = table.headers["distance"]
        option = table.option_names.example("column", f"{header}=map_distance")
        mend = f"It seems to be measured on the map. If so, give {option}."
    message = (
        f"{table.source}: {quoted(table.headers['distance'])} is used, and spans {lengths[0]}, but"
        f" the coordinates and heights give {lengths[1]} along the pipe. {mend}"
    )
    return [Notice("distance_disagrees", message)]
