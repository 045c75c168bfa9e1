"""The times of a table's rows, and what is done with those that do not simply rise."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from oleoduct.errors import InputError, Notice
from oleoduct.solvers.arrays import Index, Vector
from oleoduct.tables import Table
from oleoduct.tables.table import listed
from oleoduct.units.display import show

MAX_ROWS, MAX_YEARS = 200_000, 30
_HOUR, _YEAR = 3600.0, 365.25 * 86_400
_GAP = 3.5
"""Times the usual spacing."""
_REGULAR_ROWS = 20
_CLOCK_MONTHS = (3, 4, 9, 10, 11)


class Clock(NamedTuple):
    """The `seconds` of each row since the earliest, whose date is the `origin`."""

    seconds: Vector
    origin: np.datetime64 | None
    notices: list[Notice]


def origin_of(table: Table) -> np.datetime64 | None:
    dates = table.columns.get("date")
    return None if dates is None or np.isnat(dates).all() else dates[~np.isnat(dates)].min()


def seconds_of(table: Table) -> Vector | None:
    """NaN for a row with no time."""
    if (origin := origin_of(table)) is not None:
        return (table.columns["date"] - origin) / np.timedelta64(1, "s")
    times = table.columns.get("time")
    return None if times is None or np.isnan(times).all() else times - np.nanmin(times)


def with_times(table: Table) -> Table:
    """The rows that have one."""
    if len(table) > MAX_ROWS:
        message = (
            f"has {len(table):,} rows, past the limit of {MAX_ROWS:,}. Split them, or use fewer,"
            f" as with {table.option_names.example('every', '10 min')}."
        )
        raise InputError(message, table.source)
    if not table.columns.keys() & {"time", "date"}:
        raise InputError(
            "has no column of times. Give the time since the start, with its unit in the header as"
            " in 'time [UNIT]'. Or give each time of day with its date, as in 2025-03-30 22:00. To"
            f" name a column, use {table.option_names.example('column', 'HEADER=time [UNIT]')}.",
            table.source,
        )
    return table.complete("time" if origin_of(table) is None else "date")


def read_clock(table: Table) -> Clock:
    """The rows may run forward or backward, but not both."""
    seconds, origin, notices = seconds_of(table), origin_of(table), []
    assert seconds is not None
    column, rows = "time" if origin is None else "date", np.arange(len(table))
    if seconds.max() > MAX_YEARS * _YEAR:
        raise InputError(
            f"is {seconds.max() / _YEAR:,.0f} years after the earliest row, past the limit of"
            f" {MAX_YEARS}. Check it and its unit, or split the table.",
            table.place(int(seconds.argmax()), column),
        )
    if not seconds.max():
        raise InputError("has only one time. Add a row for the end of the run.", table.source)
    if np.sign(np.diff(seconds)).sum() < 0:
        rows = rows[::-1]
    steps = np.diff(seconds[rows])
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    is_even = np.mean(np.abs(steps[steps > 0] - usual) < usual / 2) > 0.7
    changes = _clock_changes(table, rows, steps, usual) if origin is not None else []
    for at in changes:
        place, back = table.place(int(rows[at + 1]), column), steps[at] < usual
        if back or is_even:
            notices.append(Notice("clock_change", _on_clocks(place, back)))
            steps[at] += _HOUR * back
    for at in np.flatnonzero(steps < 0)[:1].tolist():
        raise InputError(
            f"is {show(-steps[at], 'duration')} out of order. Retype it, or sort the rows.",
            table.place(int(rows[at + 1]), column),
        )
    seconds[rows] = np.append(0, steps.cumsum()) if notices else seconds[rows]
    is_regular = is_even and len(steps) >= _REGULAR_ROWS
    if is_regular and len(gaps := np.setdiff1d(np.flatnonzero(steps > _GAP * usual), changes)):
        gaps = gaps[np.argsort(-steps[gaps], kind="stable")].tolist()
        named = (f"{show(steps[at], 'duration')} after row {table.rows[rows[at]]}" for at in gaps)
        message = (
            f"{table.source}: the rows are {show(usual, 'duration')} apart, but have {len(gaps):,}"
            f" gap(s): {listed(named)}. The inputs are taken as linear across a gap, so what"
            " follows one is doubtful until the line is flushed."
        )
        notices.append(Notice("gaps", message))
    return Clock(seconds, origin, notices)


def _clock_changes(table: Table, rows: Index, steps: Vector, usual: float) -> list[int]:
    """The steps that are an hour out, in the night of a weekend in spring or autumn."""
    off = np.flatnonzero(np.abs(np.abs(steps - usual) - _HOUR) < min(usual, _HOUR) / 4)
    if "distance" in table.columns and np.mean(steps == 0) > 0.3:
        # Each sensor has a row of its own, so a time repeats anyway.
        off = off[steps[off] != 0]
    found = []
    for at in off.tolist():
        date = table.columns["date"][rows[at + 1]].astype("datetime64[s]").item()
        at_night = date.hour <= 4 or date.hour == 23
        if at_night and date.weekday() >= 4 and date.month in _CLOCK_MONTHS:
            found.append(at)
    return found


def _on_clocks(place: str, back: bool) -> str:
    mend = "Give the times in UTC, or with their offset as in 02:00+01:00, to settle it."
    if back:
        return (
            f"{place}: the clocks seem to go back an hour here. This row and all later ones are"
            f" moved on by an hour. {mend}"
        )
    return (
        f"{place}: an hour is missing here, as when the clocks go forward. It is taken as an hour"
        f" that passed. {mend}"
    )
