"""A fit's measurements and its model, against time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from oleoduct.model.quantities import describe
from oleoduct.report.drawing import COLOURS, GREY, axis_label, panels, with_legend
from oleoduct.report.time.axes import TimeAxis
from oleoduct.studies.fitting import Calibration
from oleoduct.studies.records.clock import origin_of
from oleoduct.units.display import difference_kind, show, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_QUANTITIES = 4


def history_figure(result: Calibration) -> Figure:
    columns, names = result.columns, list(result.agreement)[:_MOST_QUANTITIES]
    clock = TimeAxis(np.nanmax(columns["time"]), origin_of(result.records.table))
    ratios = [2.2, 1] * len(names)
    figure, axes = panels(2 * len(names), height=1.9, sharex=True, height_ratios=ratios)
    places = np.nan_to_num(columns.get("distance", np.zeros(len(columns["time"]))))
    for name, axis, below in zip(names, axes[::2], axes[1::2], strict=True):
        (label, kind), own = (
            describe(name),
            (columns["quantity"] == name) & ~np.isnan(columns["time"]),
        )
        sensors = np.unique(places[own])
        for number, place in enumerate(sensors[: len(COLOURS)].tolist()):
            rows = np.flatnonzero(own & (places == place))
            rows = rows[np.argsort(columns["time"][rows], kind="stable")]
            times, measured, model = (
                columns[key][rows] for key in ("time", "measured", "predicted")
            )
            colour, several = COLOURS[number], len(sensors) > 1
            dots = {"markersize": 2.5, "color": colour if several else GREY}
            axis.plot(
                clock(times),
                to_display(measured, kind),
                "o",
                label="Measured" * (not several),
                **dots,
            )
            # No line is drawn across rows that are left out.
            gaps = 1 + np.flatnonzero(np.diff(times) > 3.5 * np.median(np.diff(times, prepend=0)))
            line = (
                clock(np.insert(times, gaps, times[gaps])),
                to_display(np.insert(model, gaps, np.nan), kind),
            )
            title = f"At {show(place, 'distance')}" if several else "Model"
            axis.plot(*line, color=colour, linewidth=1.2, label=title)
            misses = to_display(model - measured, difference_kind(kind))
            below.plot(clock(times), misses, "o", color=colour, markersize=1.8)
        below.axhline(0, color=GREY, linewidth=0.8)
        axis.set_ylabel(axis_label(label, kind, result.case.currency, 20))
        below.set_ylabel(axis_label("Model − measured", difference_kind(kind), width=14))
    axes[-1].set_xlim(*clock([np.nanmin(columns["time"]), np.nanmax(columns["time"])]))
    clock.label(axes[-1])
    return with_legend(figure)
