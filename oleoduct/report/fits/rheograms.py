"""Laboratory curves with their fitted laws, and the residuals."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.report.drawing import (
    COLOURS,
    GREY,
    axis_label,
    literal,
    log_if_wide,
    panels,
    with_legend,
)
from oleoduct.studies.rheometry import CurveFit
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.units.display import to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MOST_CURVES = 2 * len(COLOURS)
_RATES = ("shear_rate", "speed")
_RESIDUAL = "Residual [%]"


def curves_figure(fits: Sequence[CurveFit]) -> Figure:
    """A row of panels for each quantity measured. Flow curves have their viscosity too."""
    rows: dict[tuple[str, str, str], list[CurveFit]] = {}
    for fit in fits:
        rows.setdefault((fit.curve.against, fit.curve.measured, fit.curve.kind), []).append(fit)
    columns = 3 if all(against == "shear_rate" for against, _, _ in rows) else 2
    legend_rows = (sum(len(fit.curve.parts) or 1 for fit in fits) + 1) // 2
    figure, axes = panels(columns * len(rows), columns, 3.4 + 0.2 * legend_rows / len(rows))
    styles = itertools.cycle([(colour, marker) for marker in "os" for colour in COLOURS])
    for row, group in enumerate(rows.values()):
        own = axes[columns * row : columns * (row + 1)]
        for fit in group:
            parts = fit.curve.parts or (fit.curve,)
            edges = np.cumsum([len(part.x) for part in parts])[:-1]
            for part, residuals in zip(parts, np.split(fit.residuals, edges), strict=True):
                _draw(own, fit, part, residuals, next(styles))
        _label(own, [fit.curve for fit in group])
    return with_legend(figure, 2 if max(len(fit.curve.name) for fit in fits) > 20 else 3)


def rivals_figure(fits: Sequence[CurveFit]) -> Figure:
    figure, axes = panels(len(fits), 3, 2.5, sharey=True)
    curve = fits[0].curve
    edges = np.cumsum([len(part.x) for part in curve.parts])[:-1]
    x = to_display(curve.x, curve.against_kind)
    for axis, fit in zip(axes, fits, strict=True):
        axis.axhline(0, color=GREY, linewidth=0.8)
        for at, residuals in zip(np.split(x, edges), np.split(fit.residuals, edges), strict=True):
            axis.plot(at, 100 * residuals, "o-", markersize=3, linewidth=0.6)
        axis.set_title(fit.model, fontsize=10)
        _x_axis(axis, [curve])
    for axis in axes[::3]:
        axis.set_ylabel(_RESIDUAL)
    return figure


def _draw(
    axes: Sequence[Any], fit: CurveFit, curve: MeasuredCurve, residuals: Any, style: tuple[str, str]
) -> None:
    colour, marker = style
    space = np.geomspace if curve.against in _RATES else np.linspace
    smooth = space(curve.x[0], curve.x[-1], 120)
    line, low, high = fit.predict(smooth, curve.conditions.get("temperature"))
    x, along = to_display(curve.x, curve.against_kind), to_display(smooth, curve.against_kind)
    dots = {"color": colour, "marker": marker, "markersize": 4, "linestyle": "none"}
    label = literal(f"{textwrap.shorten(curve.name, 48, placeholder='…')}: {fit.model}")
    views: list[tuple[str, Any, Any]] = [(curve.kind, 1.0, 1.0), ("viscosity", curve.x, smooth)]
    for axis, (kind, per_point, per_line) in zip(axes[:-1], views, strict=False):
        axis.plot(x, to_display(curve.y / per_point, kind), label=label, **dots)
        axis.plot(along, to_display(line / per_line, kind), color=colour, linewidth=1.2)
        band = (to_display(side / per_line, kind) for side in (low, high))
        axis.fill_between(along, *band, color=colour, alpha=0.15, linewidth=0)
    axes[-1].plot(x, 100 * residuals, **dots)


def _label(axes: Sequence[Any], curves: Sequence[MeasuredCurve]) -> None:
    first = curves[0]
    x, y = (np.concatenate([getattr(curve, name) for curve in curves]) for name in "xy")
    axes[0].set_ylabel(axis_label(_words(first.measured), first.kind))
    log_if_wide(axes[0], y, ratio=5)
    if len(axes) == 3:
        axes[1].set_ylabel(axis_label("Apparent viscosity", "viscosity"))
        log_if_wide(axes[1], y / x, ratio=5)
    axes[-1].axhline(0, color=GREY, linewidth=0.8)
    axes[-1].set_ylabel(_RESIDUAL)
    for axis in axes:
        _x_axis(axis, curves)


def _x_axis(axis: Any, curves: Sequence[MeasuredCurve]) -> None:
    axis.set_xlabel(axis_label(_words(curves[0].against), curves[0].against_kind))
    if curves[0].against in _RATES:
        rates = np.concatenate([curve.x for curve in curves])
        log_if_wide(axis, rates, "x", ratio=5)
        if rates.max() > 30 * rates.min():
            axis.xaxis.get_major_locator().set_params(subs=(1,))


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
