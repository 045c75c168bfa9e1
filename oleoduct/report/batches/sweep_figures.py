"""Figures of a sweep. Each reads a bounded number of rows, however long the sweep."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.studies.variations import LABEL, SweepColumn
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import (
    COLOURS,
    SEPARATED,
    axis_label,
    filled_contours,
    hatch,
    literal,
    log_if_wide,
    panels,
    spread,
    with_legend,
)
from oleoduct.report.line.profiles import limit_lines
from oleoduct.report.page import Picture
from oleoduct.studies.parallel.spreadsheet import choice_text, describe_output
from oleoduct.studies.sweep import Sweep
from oleoduct.units.display import show, show_number, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MAX_POINTS, MAX_CELLS, MAX_MARKED = 2000, 150, 30
BROKEN = "Breaks a limit"


def pictures(sweep: Sweep, outputs: Sequence[str]) -> list[Picture]:
    if not sweep.tally.statuses["ok"]:
        return []
    grid = sweep.grid
    first = 1 if grid.table is not None else 0
    varying = [index for index, count in enumerate(grid.shape) if count > 1] or [0]
    numeric = [i for i in varying if i >= first and grid.axes[i][0].kind]
    order = list(dict.fromkeys([*sorted(numeric, key=lambda i: -grid.shape[i]), *varying]))
    found, broken = [], sweep.tally.within_limits < sweep.tally.statuses["ok"]
    mapped = [i for i in numeric if len(np.unique(grid.axes[i][0].values)) >= 3][:2]
    if len(mapped) == 2:
        caption = f"The outputs over two inputs{_held(sweep, mapped)}. A blank is a failed case."
        caption += " Hatched cases break a limit, or failed." * broken
        found.append(Picture("sweep_map", caption, partial(_map, sweep, outputs, *mapped)))
    caption = f"The outputs{_held(sweep, order[:2])}. A gap is a failed case."
    found.append(Picture("sweep_curves", caption, partial(_curves, sweep, outputs, order[:2])))
    caption = "Pressure and temperature along the line, for cases from across the sweep."
    caption += " A dashed case breaks a limit." * broken
    return [*found, Picture("sweep_profiles", caption, partial(_profiles, sweep))]


def _held_at(sweep: Sweep) -> tuple[Any, ...]:
    """Where the axes that a figure does not show are held: at a case that solved."""
    grid = sweep.grid
    middle = tuple(count // 2 for count in grid.shape)
    row = np.array([np.ravel_multi_index(middle, grid.shape)])
    if len(grid.shape) < 3 or sweep.take(row)["status"][0] == "ok":
        return middle
    return np.unravel_index(sweep.tally.solved.least["pressure_drop"][1], grid.shape)


def _held(sweep: Sweep, shown: Sequence[int]) -> str:
    grid, at = sweep.grid, _held_at(sweep)
    others = [i for i, count in enumerate(grid.shape) if i not in shown and count > 1]
    held = ", ".join(f"{_title(sweep, i)} at {_value(sweep, i, at[i])}" for i in others)
    return f", with {held}" if held else ""


def _slice(sweep: Sweep, places: Mapping[int, np.ndarray]) -> dict[str, np.ndarray]:
    """The columns at these places on some axes, with a dimension for each."""
    at = list(_held_at(sweep))
    for index, mesh in zip(places, np.meshgrid(*places.values(), indexing="ij"), strict=True):
        at[index] = mesh
    rows = np.asarray(np.ravel_multi_index(at, sweep.shape))
    distinct, back = np.unique(rows, return_inverse=True)
    return {name: values[back].reshape(rows.shape) for name, values in sweep.take(distinct).items()}


def _column(sweep: Sweep, index: int) -> SweepColumn:
    """What stands for an axis: its path or, for a table of several, the rows' names or numbers."""
    axis = sweep.grid.axes[index]
    named = axis if len(axis) == 1 else [column for column in axis if column.path == LABEL]
    if named:
        return named[0]
    return SweepColumn("Row", "number", np.arange(1.0, sweep.shape[index] + 1))


def _title(sweep: Sweep, index: int) -> str:
    return _column(sweep, index).path


def _value(sweep: Sweep, index: int, place: int) -> str:
    column = _column(sweep, index)
    value = column.values[place]
    if column.kind:
        return show(value, column.kind, sweep.case.currency)
    text = choice_text(value)
    return text if len(text) <= 30 else f"{text[:29]}…"


def _ordered(column: SweepColumn, most: int) -> np.ndarray:
    order = np.argsort(column.values) if column.kind else np.arange(len(column.values))
    return order[spread(len(order), most)]


def _scale_if_geometric(axis: Any, values: np.ndarray, which: str) -> None:
    if values[0] > 0 and np.median(values) < 0.3 * values[-1]:
        log_if_wide(axis, values, which, ratio=8)


def _breaks_a_limit(taken: Mapping[str, np.ndarray]) -> np.ndarray:
    return (taken["status"] == "ok") & ~taken["within_limits"]


def _curves(sweep: Sweep, outputs: Sequence[str], shown: Sequence[int]) -> Figure:
    along, currency = _column(sweep, shown[0]), sweep.case.currency
    places = {shown[0]: _ordered(along, MAX_POINTS)}
    places |= {index: spread(sweep.shape[index], len(COLOURS)) for index in shown[1:]}
    taken, count = _slice(sweep, places), len(places[shown[0]])
    x = to_display(along.values[places[shown[0]]], along.kind) if along.kind else np.arange(count)
    joined = bool(along.kind) and along in sweep.grid.columns
    style = ("-" * joined) + ("o" if count <= MAX_MARKED else "" if joined else ".")
    labels = [literal(_value(sweep, i, place)) for i in shown[1:] for place in places[i]]
    labels = labels or ["Solved"]
    broken = _breaks_a_limit(taken).reshape(count, -1)
    figure, axes = panels(len(outputs), 2 if len(outputs) != 3 else 3, height=3.3)
    for axis, name in zip(axes, outputs, strict=True):
        label, kind = describe_output(sweep.case, name)
        values = to_display(taken[name], kind).reshape(count, -1)
        for line, entry in zip(values.T, labels, strict=True):
            axis.plot(x, line, style, markersize=4 if joined else 6, label=entry)
        if broken.any():
            across = np.broadcast_to(x[:, None], broken.shape)[broken]
            size = 7 if count <= MAX_MARKED else 3
            axis.plot(across, values[broken], "x", color="black", markersize=size, label=BROKEN)
        axis.set_xlabel(axis_label(along.path, along.kind or "number", currency, 36))
        axis.set_ylabel(axis_label(label, kind, currency, 36))
        if kind == "annual_cost":
            axis.yaxis.set_major_formatter(SEPARATED)
        if kind != "temperature":
            log_if_wide(axis, values)
        if joined:
            _scale_if_geometric(axis, x, "x")
        elif along.kind:
            axis.locator_params(axis="x", integer=True)
        else:
            ticks = spread(count, 12)
            names = [literal(_value(sweep, shown[0], place)) for place in places[shown[0]][ticks]]
            axis.set_xticks(ticks, names, rotation=30, ha="right")
    title = _title(sweep, shown[1]) if shown[1:] else ""
    return with_legend(figure, len(COLOURS) if max(map(len, labels)) < 12 else 4, title)


def _map(sweep: Sweep, outputs: Sequence[str], across: int, up: int) -> Figure:
    from matplotlib.colors import BoundaryNorm
    from matplotlib.ticker import FuncFormatter

    currency = sweep.case.currency
    columns = {index: _column(sweep, index) for index in (across, up)}
    places = {index: _ordered(column, MAX_CELLS) for index, column in columns.items()}
    taken = _slice(sweep, places)
    x, y = (to_display(c.values[places[index]], c.kind) for index, c in columns.items())
    figure, axes = panels(len(outputs), 2, height=3.5)
    for axis, name in zip(axes, outputs, strict=True):
        label, kind = describe_output(sweep.case, name)
        values = np.ma.masked_invalid(to_display(taken[name], kind).T)
        axis.grid(False)
        if len(levels := _levels(values.compressed())) > 1:
            filled = filled_contours(axis, x, y, values, levels, norm=BoundaryNorm(levels, 256))
            plain = FuncFormatter(lambda value, _: show_number(value, 5))
            figure.colorbar(filled, ax=axis, format=plain, ticks=levels[:: len(levels) // 9 + 1])
        elif len(levels):
            axis.text(0.5, 0.5, show_number(levels[0]), ha="center", transform=axis.transAxes)
        if _breaks_a_limit(taken).any():
            hatch(axis, x, y, np.where(taken["within_limits"].T, 1.0, -1.0))
        axis.set_title(axis_label(label, kind, currency), fontsize=10)
        for which, column, ticks in zip("xy", columns.values(), (x, y), strict=True):
            axis.set(**{f"{which}label": axis_label(column.path, column.kind, currency, 40)})
            _scale_if_geometric(axis, ticks, which)
    return figure


def _levels(values: np.ndarray) -> np.ndarray:
    """Round levels, set closer where most values lie, so that a flat optimum still shows."""
    from matplotlib.ticker import MaxNLocator

    if not len(values) or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return values[:1]
    low, middle, high = np.percentile(values, [0, 50, 100])
    if not 0 < middle - low < 0.3 * (high - low):
        return np.asarray(MaxNLocator(12).tick_values(low, high))
    levels = low + (high - low) * np.linspace(0, 1, 13) ** 2
    step = 10 ** np.floor(np.log10(levels[1] - low))
    return np.unique([np.floor(low / step), *np.ceil(levels[1:] / step)]) * step


def _profiles(sweep: Sweep) -> Figure:
    some = spread(len(sweep), MAX_POINTS)
    solved = some[sweep.take(some)["status"] == "ok"]
    rows = solved[spread(len(solved), len(COLOURS))].tolist()
    rows = rows or [sweep.tally.solved.least["pressure_drop"][1]]
    allowed = sweep.take(np.array(rows))["within_limits"]
    varying = [index for index, count in enumerate(sweep.shape) if count > 1] or [0]
    figure, axes = panels(2, 2, height=4)
    for row, style in zip(rows, np.where(allowed, "-", "--").tolist(), strict=True):
        columns = sweep.result(row).sampler.columns(observed=False)
        at = np.unravel_index(row, sweep.shape)
        values = ", ".join(_value(sweep, index, int(at[index])) for index in varying[:3])
        for axis, name in zip(axes, ("pressure", "temperature"), strict=True):
            label, kind = describe(name)
            distance = to_display(columns["distance"], "distance")
            axis.plot(distance, to_display(columns[name], kind), style, label=literal(values))
            for limit in limit_lines(columns, name):
                axis.plot(distance, to_display(limit, kind), ":", color="black", label="Limit")
            axis.set(xlabel=axis_label("Distance", "distance"), ylabel=axis_label(label, kind))
    title = ", ".join(_title(sweep, index) for index in varying[:3])
    return with_legend(figure, 4 if len(varying) < 3 else 3, textwrap.fill(title, 100))
