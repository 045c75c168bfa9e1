"""A route from a table: of chainage or of coordinates, with elevation or depth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from oleoduct.case.survey.columns import COLUMNS, GLOBE, GRID, read_columns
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
from oleoduct.tables.layout.headers import Glossary, fold, split_unit
from oleoduct.tables.options import DEFAULT_OPTIONS, ReadOptions
from oleoduct.tables.table import Table
from oleoduct.units.display import show

_ROUNDING = 1e-12
_ALIKE, _MOST_WINDING = 0.005, 1.5
_DEEPEST_COVER = 5.0


def survey_of_table(source: Source, options: ReadOptions) -> Survey:
    table = read_columns(source, options)
    given = next((name for name in ("distance", "map_distance") if name in table.columns), None)
    pair = next((pair for pair in (GRID, GLOBE) if {*pair} <= table.columns.keys()), ())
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


def _elevations(table: Table, name: str) -> tuple[np.ndarray, list[str], list[Notice]]:
    """With remarks and warnings."""
    values, header = table.columns[name], quoted(table.headers[name])
    if name == "elevation":
        other = table.columns.get("level", values)
        if np.nanmax(np.abs(other - values), initial=0) > 2 * _DEEPEST_COVER:
            rival = quoted(table.headers["level"])
            doubt = f"is read as the elevation, but {rival} is far from it. Name the right one."
            return values, [], [Notice("depth_or_elevation", f"{table.source}: {header} {doubt}")]
        own = Glossary(COLUMNS, DEFAULT_OPTIONS).own_meaning(table.headers[name])
        if not (own and own.name == "depth" and values.max() > 0):
            return values, [], []
        doubt = "is read upward, as an elevation, but seems to be a depth. Name it depth if so."
    elif values.max() <= 0 and values.any():
        doubt = "is never positive, so it is read as an elevation: -40 is 40 below the surface."
    elif values.max() <= _DEEPEST_COVER or _may_be_cover(table):
        doubt = "is read as depth below a level surface. If it is cover, name the elevation."
        values = 0.0 - values
    else:
        return 0.0 - values, [f"{header} is read downward, from a level surface."], []
    return values, [], [Notice("depth_or_elevation", f"{table.source}: {header} {doubt}")]


def _may_be_cover(table: Table) -> bool:
    """A plain depth beside some other length may be that of the trench."""
    glossary = Glossary(COLUMNS, DEFAULT_OPTIONS)
    is_plain = fold(split_unit(table.headers["depth"])[0]) in ("depth", "profundidad")
    return is_plain and any(glossary.fits(split_unit(h)[1], "depth") for h in table.ignored)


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
    return plan_of(*axes) if pair == GLOBE else np.column_stack(axes) - [a[0] for a in axes]


def _steps(table: Table, pair: tuple[str, ...]) -> np.ndarray:
    east, north = (table.columns[name] for name in pair)
    return geodesic_steps(east, north) if pair == GLOBE else np.hypot(np.diff(east), np.diff(north))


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
