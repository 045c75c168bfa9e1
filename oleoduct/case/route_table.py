"""Read a route: the elevation of a line along its length."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np

from oleoduct.case.survey.geometry import Survey
from oleoduct.case.survey.table import survey_of_table
from oleoduct.case.survey.track import survey_of_tracks
from oleoduct.errors import InputError, Notice
from oleoduct.tables.formats.sources import Source, Upload, in_memory
from oleoduct.tables.formats.tracks import read_tracks
from oleoduct.tables.options import DEFAULT_OPTIONS, FLAGS, OptionNames, ReadOptions

ROUTE_KEYS = OptionNames(
    column="pipe.route_columns", decimal="pipe.route_decimal", sheet="pipe.route_sheet"
)


def read_route(
    source: Source, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[np.ndarray, np.ndarray, tuple[Notice, ...]]:
    """Read a route survey: a table of distance or coordinates with elevation or depth, or a KML,
    KMZ, GPX or GeoJSON file.

    Args:
        source: The path of the file, an `Upload`, or a pandas DataFrame.
        options: What settles any doubt in the table. `sheet` also chooses among the lines of a
            map. Messages call each option by its key in a case, such as `pipe.route_sheet`, unless
            `options.names` was changed.

    Returns:
        The distances along the pipe in m, the elevations in m, and notices of anything that was
        left out or worked out. Surveyed distances may start anywhere and may repeat.

    Raises:
        InputError: If the file cannot be read, has no distances or no heights, or holds several
            routes, or if the distance runs backwards or never increases.
    """
    survey = read_survey(source, options)
    basis = [Notice("distance_found", survey.basis)] if survey.basis else []
    return survey.distance, survey.elevation, (*survey.notices, *basis)


def read_survey(source: Source, options: ReadOptions) -> Survey:
    if options.names == FLAGS:
        options = replace(options, names=ROUTE_KEYS)
    if isinstance(source, str | os.PathLike | Upload):
        source = in_memory(source)
        if tracks := read_tracks(source.data, source.name):
            return survey_of_tracks(tracks, source.name, options)
    with np.errstate(over="ignore", invalid="ignore"):
        survey = survey_of_table(source, options)
    if not np.isfinite(survey.distance[-1] - survey.distance[0]):
        raise InputError(
            "has a number too large to be a length. Check its exponent.", survey.reading.source
        )
    return survey
