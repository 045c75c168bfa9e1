"""Read a route: the elevation of a line along its length."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from oleoduct.errors import InputError, Notice
from oleoduct.tables.formats.sources import Source
from oleoduct.tables.options import DEFAULT_OPTIONS, FLAGS, OptionNames, ReadOptions
from oleoduct.tables.reader import as_one, read_tables
from oleoduct.units.display import show

ROUTE_KEYS = OptionNames(
    column="pipe.route_columns", decimal="pipe.route_decimal", sheet="pipe.route_sheet"
)
_COLUMNS = {"distance": "distance", "elevation": "height"}
_ROUNDING = 1e-12


def read_route(
    source: Source, options: ReadOptions = DEFAULT_OPTIONS
) -> tuple[np.ndarray, np.ndarray, tuple[Notice, ...]]:
    """Read a route survey: a table of distance along the line, and elevation.

    Args:
        source: The path of a text file or workbook, an `Upload`, or a pandas DataFrame.
        options: What settles any doubt in the table. Messages call each option by its key in a
            case, such as `pipe.route_sheet`, unless `options.names` was changed.

    Returns:
        The distances in m, the elevations in m, and notices of anything that was left out. The
        distances are as surveyed: they may start anywhere and may repeat.

    Raises:
        InputError: If the table cannot be read, lacks either column or is on several sheets, or if
            the distance runs backwards or never increases.
    """
    if options.names == FLAGS:
        options = replace(options, names=ROUTE_KEYS)
    tables = read_tables(source, _COLUMNS, options)
    if other := next((table for table in tables if table.source != tables[0].source), None):
        raise InputError(
            f"holds a route, and so does {tables[0].source}. Choose one with "
            f"{options.names.example('sheet', 'NAME')}.",
            other.source,
        )
    table = as_one(tables).complete(*_COLUMNS)
    distance = table.columns["distance"]
    # Two tables in different units may give the point that they share a last digit apart.
    backwards = np.flatnonzero(distance[1:] < distance[:-1] - _ROUNDING * np.abs(distance[:-1]))
    if backwards.size:
        index = int(backwards[0]) + 1
        before, after = (show(distance[i], "distance", digits=8) for i in (index - 1, index))
        raise InputError(
            f"the distance runs backwards, from {before} to {after}. "
            "List the points in order from the inlet.",
            table.place(index, "distance"),
        )
    if distance[-1] <= distance[0]:
        raise InputError(
            "a route needs at least two points at different distances. Add the other end.",
            table.source,
        )
    return np.maximum.accumulate(distance), table.columns["elevation"], table.notices
