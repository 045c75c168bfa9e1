"""A surveyed route, from a table or from points in the case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.errors import InputError, Notice
from oleoduct.units.display import show
from oleoduct.units.quantities import read_quantity

if TYPE_CHECKING:
    from pathlib import Path

    from oleoduct.case.survey.geometry import Survey
    from oleoduct.tables import Upload

ROUTE = "pipe.route"


@dataclass(frozen=True, eq=False)
class Route:
    """Chainage that rises strictly, and the elevation there."""

    distance: np.ndarray
    elevation: np.ndarray
    notices: tuple[Notice, ...] = ()
    survey: Survey | None = None
    """What was read, if it came from a file."""


def route_of(pipe: Mapping[str, Any], locate: Callable[[str, str], Path | Upload]) -> Route:
    given = pipe["route"]
    if isinstance(given, list):
        return _tidied(*_inline(given))
    if not isinstance(given, str):
        raise InputError("must be a file's name, or a list of [distance, elevation].", ROUTE)
    from oleoduct.case.route_table import read_survey
    from oleoduct.tables import ReadOptions

    survey = read_survey(locate(given, ROUTE), ReadOptions.from_keys(pipe, "route_"))
    return replace(_tidied(survey.distance, survey.elevation, survey.notices), survey=survey)


def _inline(points: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    rows: list[tuple[float, float]] = []
    for count, point in enumerate(points, 1):
        place = f"{ROUTE}.{count}"
        if isinstance(point, dict) and point.keys() == {"distance", "elevation"}:
            point = [point["distance"], point["elevation"]]
        if not isinstance(point, list) or len(point) != 2:
            raise InputError('must be a distance and an elevation, as in ["2 km", "35 m"].', place)
        distance = read_quantity(point[0], "distance", place).value
        if rows and distance < rows[-1][0]:
            raise InputError(
                f"the chainage runs backwards, from {show(rows[-1][0], 'distance')} to "
                f"{show(distance, 'distance')}. List the points from inlet to outlet.",
                place,
            )
        rows.append((distance, read_quantity(point[1], "height", place).value))
    table = np.array(rows).reshape(-1, 2)
    return table[:, 0], table[:, 1]


def _tidied(distance: np.ndarray, elevation: np.ndarray, notices: tuple[Notice, ...] = ()) -> Route:
    if len(distance) < 2 or distance[-1] <= distance[0]:
        raise InputError("needs at least two points at different distances. Add the rest.", ROUTE)
    distinct = np.concatenate([[True], (np.diff(distance) > 0) | (np.diff(elevation) != 0)])
    distance, elevation = distance[distinct], elevation[distinct]
    steep = np.flatnonzero(np.abs(np.diff(elevation)) > np.diff(distance) * (1 + 1e-9))
    if len(steep):
        where = distance[steep[0]]
        message = (
            f"The route rises or falls by more than its length in {len(steep)} place(s), first at "
            f"{show(where, 'distance')}. The height counts in full, but distance is taken along "
            "the pipe, so no friction is added for it."
        )
        notices = (*notices, Notice("vertical_step", message, (where, where)))
    # Points at one chainage are spread by a hair, so that every slope is finite.
    hairs = 1e-11 * np.abs(distance).max() * np.arange(len(distance))
    if np.diff(distance).min() < hairs[1]:
        spread = np.maximum.accumulate(distance - hairs) + hairs
        distance = np.minimum(spread, distance[-1] - hairs[::-1])
    return Route(distance, elevation, notices)
