"""Fitted numbers as tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from oleoduct.errors import worded
from oleoduct.report.page import Grid
from oleoduct.studies.estimates import Estimate
from oleoduct.units.display import difference_kind, show_number, to_display, unit_label

ESTIMATE_COLUMNS = ("unit", "value", "standard_error", "low", "high", "status")


def percent(fraction: float | None) -> str:
    if fraction is None or math.isnan(fraction):
        return "–"
    return f"{show_number(100 * fraction, 3)} %"


def number(value: float | None, kind: str, digits: int = 4) -> str:
    return "–" if value is None else show_number(to_display(value, kind), digits)


def between(ends: Sequence[float], kind: str, digits: int = 4) -> str:
    low, high = ("open" if math.isnan(end) else number(end, kind, digits) for end in ends)
    if low != high:
        return f"{low} to {high}"
    return "open at both ends" if low == "open" else "within rounding"


def interval_or_status(own: Estimate) -> str:
    return between(own.interval, own.kind) if own.interval else own.status


def estimates_grid(title: str, estimates: Mapping[str, Estimate], currency: str = "USD") -> Grid:
    profiled = any(estimate.profile_interval for estimate in estimates.values())
    rows = [
        (
            name,
            unit_label(own.kind, currency),
            number(own.value, own.kind, 5),
            number(own.standard_error, difference_kind(own.kind), 2),
            interval_or_status(own),
            *([between(own.profile_interval, own.kind)] if own.profile_interval else []),
        )
        for name, own in estimates.items()
    ]
    headers = ("Parameter", "Unit", "Value", "Standard error", "95 % interval")
    return Grid(title, rows, headers + ("By profile",) * profiled, 2)


def estimate_cells(own: Estimate, currency: str = "USD") -> list[Any]:
    """For a spreadsheet: a cell for each of the `ESTIMATE_COLUMNS`."""
    error = own.standard_error and to_display(own.standard_error, difference_kind(own.kind))
    ends = [to_display(end, own.kind) for end in own.interval or ()] or [None, None]
    value = to_display(own.value, own.kind)
    return [unit_label(own.kind, currency), value, error, *ends, own.status]


def correlation_grid(names: Sequence[str], correlation: Any) -> Grid | None:
    if len(names) < 2:
        return None
    rows = [
        (f"{index}  {name}", *(f"{value:.3f}".replace("nan", "–") for value in row))
        for index, (name, row) in enumerate(zip(names, correlation, strict=True), 1)
    ]
    return Grid("Correlations", rows, ("", *map(str, range(1, len(names) + 1))))


def all_are_in() -> str:
    """Said of a table that is cut short."""
    return worded("--out and --json have all", "the workbook has all")
