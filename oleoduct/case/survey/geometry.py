"""Distance along a pipe, from its distance on the map and its heights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from oleoduct.errors import Notice
from oleoduct.tables.reading import Reading
from oleoduct.units.display import show

_STEEP = 0.05
"""The heights of few real lines make them longer than on the map by this share."""
_LONG_STEP, _TIMES_THE_USUAL = 20e3, 50
_EARTH_RADIUS = 6.371e6


@dataclass(frozen=True, eq=False)
class Survey:
    """Distance along the pipe and elevation, in m. The `plan` has a row of east and north for each
    point, if the file has coordinates. `basis` says how the distance was found, if not as given."""

    distance: np.ndarray
    elevation: np.ndarray
    notices: tuple[Notice, ...]
    reading: Reading
    plan: np.ndarray | None
    basis: str


def geodesic_steps(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """From each point to the next, on the ellipsoid of WGS 84."""
    from geographiclib.geodesic import Geodesic

    points = zip(latitude.tolist(), longitude.tolist(), strict=True)
    between = Geodesic.WGS84.Inverse
    return np.array([between(*a, *b, Geodesic.DISTANCE)["s12"] for a, b in pairwise(points)])


def plan_of(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """East and north of the first point. It is good enough only for a drawing."""
    east, north = np.unwrap(np.radians(longitude)), np.radians(latitude)
    return _EARTH_RADIUS * np.column_stack(
        [(east - east[0]) * np.cos(north.mean()), north - north[0]]
    )


def along_the_pipe(steps: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    """From steps on the map."""
    return np.append(0, np.hypot(steps, np.diff(elevation)).cumsum())


def basis_of(steps: np.ndarray, elevation: np.ndarray, origin: str) -> str:
    along, rise = along_the_pipe(steps, elevation)[-1], elevation[-1] - elevation[0]
    lengths = (show(length, "distance", digits=5) for length in (along, steps.sum()))
    return (
        f"Distance is taken along the pipe, from {origin} and the heights: {next(lengths)}, where"
        f" the map shows {next(lengths)}. The first point is the inlet, and the last is"
        f" {show(abs(rise), 'height')} {'lower' if rise < 0 else 'higher'}."
    )


def doubts(
    steps: np.ndarray, elevation: np.ndarray, source: str, place: Callable[[int], str]
) -> list[Notice]:
    """Warnings of what a wrong unit, a wrong point or a change of zone does to a route."""
    found = []
    if (longer := along_the_pipe(steps, elevation)[-1] / steps.sum() - 1) > _STEEP:
        message = (
            f"{source}: its heights make the pipe {100 * longer:,.0f} % longer than on the map."
            " Check the units of the coordinates and heights, and that the heights are not noisy."
        )
        found.append(Notice("steep_route", message))
    longest = int(steps.argmax())
    if steps[longest] > max(_LONG_STEP, _TIMES_THE_USUAL * np.median(steps[steps > 0])):
        message = (
            f"{place(longest + 1)}: this point is {show(steps[longest], 'distance')} from the one"
            " before, far more than the rest. Check it, and that the zone does not change."
        )
        found.append(Notice("route_jump", message))
    return found
