"""Figures of a model beside its measurements."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.model.quantities import describe
from oleoduct.report.drawing import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    axis_label,
    literal,
    log_if_wide,
    panels,
    with_legend,
)
from oleoduct.report.inputs import show_input
from oleoduct.report.time.axes import TimeAxis
from oleoduct.studies.fitting import Calibration
from oleoduct.units.display import difference_kind, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


COMPARED = ("measured", "predicted", "low", "high")
_MOST_QUANTITIES = 6
_CROWD = 200


def fit_figure(result: Calibration) -> Figure:
    """Each quantity against what varies most. Where the other conditions take only a few values,
    the model is a line for each of them."""
    columns, names = result.columns, list(result.agreement)[:_MOST_QUANTITIES]
    figure, axes = panels(len(names), 1, 4.2 if len(names) == 1 else 3.2)
    for axis, name in zip(axes, names, strict=True):
        label, kind = describe(name)
        own = np.flatnonzero(columns["quantity"] == name)
        key, x, x_label = _abscissa(result, own)
        values = [to_display(columns[each][own], kind) for each in COMPARED]
        measured, predicted, low, high = values
        paths = result.records.paths
        others = [path for path in paths if path != key and np.ptp(columns[path][own]) > 0]
        conditions = np.column_stack([np.zeros(len(own)), *(columns[path][own] for path in others)])
        levels, series = np.unique(conditions, axis=0, return_inverse=True)
        size = 4.5 if len(own) < _CROWD else 1.5
        if len(levels) <= min(len(COLOURS), len(own) / 2) and key != "row":
            for number, level in enumerate(levels):
                part = np.flatnonzero(series.ravel() == number)
                part, colour = part[np.argsort(x[part])], COLOURS[number]
                words = (
                    f"{path} {show_input(result.records.case, path, value)}"
                    for path, value in zip(others, level[1:], strict=True)
                )
                at, title = x[part], literal(", ".join(words)) or "Measured"
                axis.plot(at, measured[part], "o", color=colour, markersize=size, label=title)
                model = None if others else "Model"
                axis.plot(at, predicted[part], color=colour, linewidth=1.2, label=model)
                axis.fill_between(at, low[part], high[part], color=colour, alpha=0.2, linewidth=0)
        else:
            axis.plot(x, measured, "o", color=BLUE, markersize=size, label="Measured")
            bars = np.nan_to_num(high - predicted) if len(own) < _CROWD else None
            dashes = {"fmt": "_", "color": COLOURS[1], "markersize": 1.5 * size}
            axis.errorbar(x, predicted, bars, label="Model", **dashes)
        _ring_outliers(axis, x, measured, columns["outlier"][own])
        axis.set_xlabel(x_label)
        axis.set_ylabel(axis_label(label, kind, result.case.currency, 30))
        if kind != "temperature":
            log_if_wide(axis, measured)
    return with_legend(figure, 3)


def parity_figure(result: Calibration) -> Figure:
    columns, names = result.columns, list(result.agreement)[:_MOST_QUANTITIES]
    currency = result.case.currency
    figure, axes = panels(3 * len(names), 3, 3.2)
    for row, name in enumerate(names):
        label, kind = describe(name)
        own = np.flatnonzero(columns["quantity"] == name)
        measured, predicted = columns["measured"][own], columns["predicted"][own]
        if kind in ("temperature", "pressure") or (measured <= 0).any():
            misses = to_display(predicted - measured, difference_kind(kind))
            miss_label = axis_label("Model − measured", difference_kind(kind), currency)
        else:
            misses, miss_label = 100 * (predicted / measured - 1), "Model − measured [%]"
        measured, predicted = to_display(measured, kind), to_display(predicted, kind)
        _, x, x_label = _abscissa(result, own)
        parity, by_condition, by_row = axes[3 * row : 3 * row + 3]
        ends = [min(measured.min(), predicted.min()), max(measured.max(), predicted.max())]
        parity.plot(ends, ends, color=GREY, linewidth=0.8)
        measured_label = axis_label(f"{label}, measured", kind, currency, 32)
        views = (
            (parity, measured, predicted, measured_label, "Model"),
            (by_condition, x, misses, x_label, miss_label),
            (by_row, columns["row"][own], misses, "Row of the table", miss_label),
        )
        for axis, across, up, across_label, up_label in views:
            axis.plot(across, up, "o", color=BLUE, markersize=4 if len(own) < _CROWD else 1.5)
            _ring_outliers(axis, across, up, columns["outlier"][own])
            axis.set(xlabel=across_label, ylabel=up_label)
            if axis is not parity:
                axis.axhline(0, color=GREY, linewidth=0.8)
                axis.locator_params("x", nbins=5, integer=axis is by_row)
    return figure


def periods_figure(result: Calibration) -> Figure:
    figure, axes = panels(len(result.parameters), 1, 3.2, sharex=True)
    dates = np.array([period.middle for period in result.periods])
    for axis, (path, overall) in zip(axes, result.parameters.items(), strict=True):
        found = [period.parameters[path] for period in result.periods]
        values = to_display(np.array([own.value for own in found]), overall.kind)
        intervals = np.array([own.interval or (np.nan, np.nan) for own in found])
        ends = to_display(intervals, overall.kind)
        known = ~np.isnan(ends[:, 0])
        axis.axhline(to_display(overall.value, overall.kind), color=GREY, linewidth=0.8)
        axis.vlines(dates[known], *ends[known].T, color=BLUE)
        axis.plot(dates[known], values[known], "o", color=BLUE, markersize=4, label="Determined")
        if not known.all():
            axis.plot(dates[~known], values[~known], "x", color=RED, label="Not determined")
        title = axis_label(path, overall.kind, result.case.currency, 90)
        axis.set_title(title, fontsize=10, loc="left")
        TimeAxis(0, dates[0]).label(axis)
    return with_legend(figure)


def _abscissa(result: Calibration, own: Any) -> tuple[str, Any, str]:
    """The distance, or the condition that takes the most values, or else the row."""
    columns, case = result.columns, result.records.case
    if "distance" in columns and not np.isnan(columns["distance"][own]).any():
        distance = to_display(columns["distance"][own], "distance")
        return "distance", distance, axis_label("Distance", "distance")
    counts = {path: len(np.unique(columns[path][own])) for path in result.records.paths}
    if max(counts.values(), default=1) == 1:
        return "row", columns["row"][own], "Row of the table"
    path = max(counts, key=counts.__getitem__)
    if 2 * counts.get("inlet.flow", 0) > counts[path]:
        path = "inlet.flow"
    kind = case.numbers[path].kind
    return path, to_display(columns[path][own], kind), axis_label(path, kind, case.currency, 32)


def _ring_outliers(axis: Any, x: Any, y: Any, outlier: Any) -> None:
    if outlier.any():
        ring = {"color": RED, "markerfacecolor": "none", "markersize": 9}
        axis.plot(x[outlier], y[outlier], "o", label="Outlier", **ring)
