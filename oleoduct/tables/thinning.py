"""Use fewer of the rows of a table of times."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from oleoduct.errors import InputError
from oleoduct.tables.options import ReadOptions
from oleoduct.tables.table import Table
from oleoduct.units.quantities import read_quantity, split_quantity


def thinned(table: Table, options: ReadOptions) -> Table:
    """The first reading of each column in each period of `options.every`. In the rows that are
    kept for another column's sake, it counts as filled in."""
    place = options.names.every
    period = read_quantity(options.every, "duration", place).value
    if not split_quantity(options.every)[1] or period < 1e-3:
        raise InputError('must be a time with its unit, such as "1 h".', place)
    if "date" in table.columns:
        seconds = (table.columns["date"] - np.datetime64(0, "ms")) / np.timedelta64(1, "s")
    elif "time" in table.columns:
        seconds = table.columns["time"]
    else:
        raise InputError(f"has no column of dates or times. Drop {place}.", table.source)
    if "distance" in table.columns:
        raise InputError(
            f"has a row for each sensor, which {place} would mix. Drop it.", table.source
        )
    periods, kept, filled_in = np.floor(seconds / period), np.full(len(table), False), {}
    for name in table.units.keys() - {"time"}:
        own = ~np.isnan(table.columns[name] + periods) & ~table.filled_in.get(name, np.False_)
        firsts = np.flatnonzero(own)[np.unique(periods[own], return_index=True)[1]]
        filled_in[name] = np.full(len(table), True)
        filled_in[name][firsts], kept[firsts] = False, True
    remark = (
        f"One reading in every {options.every} is used, in {kept.sum():,} of {len(kept):,} rows."
    )
    return replace(table, filled_in=filled_in, remarks=(*table.remarks, remark)).keep(kept, "")
