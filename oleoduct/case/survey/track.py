"""A route from the lines of a map's file."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from oleoduct.case.survey.geometry import (
    Survey,
    along_the_pipe,
    basis_of,
    doubts,
    geodesic_steps,
    plan_of,
)
from oleoduct.errors import InputError, Notice, quoted
from oleoduct.tables.formats.tracks import Track
from oleoduct.tables.options import ReadOptions
from oleoduct.tables.reading import ColumnUse, Reading
from oleoduct.tables.table import listed
from oleoduct.units.display import show

_MEETING = 50.0
"""Lines whose ends are this near, in m, are parts of one route."""
_HIGHEST = 12e3


def survey_of_tracks(tracks: Sequence[Track], file: str, options: ReadOptions) -> Survey:
    if options.columns:
        raise InputError(
            f"is a map's file, with no columns. Drop {options.names.said('column')}.", file
        )
    names = [track.name[:80] or f"#{count}" for count, track in enumerate(tracks, 1)]
    chosen = _chosen(tracks, names, file, options)
    longitude, latitude, height = np.concatenate([tracks[at].points for at in chosen]).T
    steps = geodesic_steps(longitude, latitude)
    if not steps.sum() > 0:
        raise InputError("has all its points at one place. Add the other end.", file)
    _check_heights(height, any(tracks[at].is_above_ground for at in chosen), steps.sum(), file)
    on_map, known, notices = np.append(0, steps.cumsum()), ~np.isnan(height), []
    if not known.all():
        height = np.interp(on_map, on_map[known], height[known])
        message = (
            f"{file}: {np.sum(~known):,} of {len(known):,} points have no height. Each takes it"
            " from the nearest that have, so a summit among them is missed."
        )
        notices.append(Notice("heights_interpolated", message))
    if tracks[0].is_of_marks:
        message = f"{file}: has no line, so its {len(height):,} points are joined in their order."
        notices.append(Notice("points_joined", message))
    notices += doubts(steps, height, file, lambda at: f"{file}, point {at + 1}")
    basis = basis_of(steps, height, "latitude, longitude")
    uses = (ColumnUse(name, *("route", "m") * (at in chosen)) for at, name in enumerate(names))
    reading = Reading(file, tuple(dict.fromkeys(uses)), (basis,))
    plan = plan_of(longitude, latitude)
    return Survey(along_the_pipe(steps, height), height, tuple(notices), reading, plan, basis)


def _chosen(
    tracks: Sequence[Track], names: Sequence[str], file: str, options: ReadOptions
) -> Sequence[int]:
    """The lines of the name asked for, or else all. Each must start where the last one ends."""
    asked, chosen = (options.sheet or "").strip().casefold(), list(range(len(tracks)))
    if asked:
        chosen = [at for at in chosen if asked in (names[at].casefold(), f"#{at + 1}")]
    mend = (
        f"Choose one with {options.names.example('sheet', 'NAME')}, or by its number, as #2. Its"
        f" lines are: {listed(map(quoted, names))}."
    )
    if not chosen:
        raise InputError(f"has no line {quoted(options.sheet)}. {mend}", file)
    for one, other in pairwise(chosen):
        ends = np.array([tracks[one].points[-1], tracks[other].points[0]])
        if (gap := geodesic_steps(ends[:, 0], ends[:, 1])[0]) > _MEETING:
            raise InputError(
                f"has several lines, and {quoted(names[other])} starts {show(gap, 'distance')} from"
                f" the end of {quoted(names[one])}. {mend}",
                file,
            )
    return chosen


def _check_heights(height: np.ndarray, is_above_ground: bool, length: float, file: str) -> None:
    known = height[~np.isnan(height)]
    if is_above_ground or len(known) < 2 or not known.any():
        cause = (
            "has heights above the ground, not elevations" if is_above_ground else "has no heights"
        )
        raise InputError(
            f"{cause}. Export it with elevations from a terrain model. Only if the line is level,"
            f' give pipe.length = "{length:.0f} m" in place of the route.',
            file,
        )
    if np.abs(known).max() > _HIGHEST:
        extreme = known[np.abs(known).argmax()]
        raise InputError(
            f"has a height of {extreme:g} m, which no land has. Mend or remove it.", file
        )
