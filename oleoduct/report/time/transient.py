"""The page of a line followed through time."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.errors import worded
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import BLUE, GREEN, GREY, ORANGE, PURPLE, axis_label, legend, panels
from oleoduct.report.inputs import assumed_grid, inputs_grid
from oleoduct.report.page import Grid, Page, Picture, Prose, Sheet, columns_sheet, present
from oleoduct.report.time.axes import (
    ON_THE_MAP,
    TimeAxis,
    limit_line,
    not_magnified,
    temperature_map,
)
from oleoduct.studies.transient import Transient
from oleoduct.units.display import difference_kind, show, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANELS = {
    "Mass flow": {"mass_flow": ("Inlet", BLUE)},
    "Pressure": {
        "greatest_pressure": ("Greatest", GREEN),
        "inlet_pressure": ("Inlet", ORANGE),
        "outlet_pressure": ("Outlet", BLUE),
    },
    "Temperature": {
        "greatest_temperature": ("Hottest place", PURPLE),
        "least_temperature": ("Coldest place", GREEN),
        "inlet_temperature": ("Inlet", ORANGE),
        "outlet_temperature": ("Outlet", BLUE),
    },
}
_LIMITS = {"Pressure": ("max_pressure",), "Temperature": ("min_temperature", "max_temperature")}
_LISTED = ("mass_flow", "inlet_pressure", "pressure_drop", "outlet_temperature")
_EXTREMES = {
    "greatest_pressure": "inlet_pressure",
    "greatest_temperature": "inlet_temperature",
    "least_temperature": "outlet_temperature",
}


def transient_page(result: Transient) -> Page:
    timeline, accuracy = result.timeline, result.accuracy
    outlet, drop = (
        show(accuracy["errors"][name]["mean"], difference_kind(describe(name)[1]), digits=1)
        for name in ("outlet_temperature", "pressure_drop")
    )
    said = (
        f"{accuracy['cells']:,} cells and {accuracy['steps']:,} steps. Half as many change the"
        f" outlet by {outlet} and the drop by {drop} on average. The energy balance closes to"
        f" {accuracy['energy_residual']:.0e}."
    )
    caption = "The line against time." + " Dots are measurements." * bool(result.comparison)
    caption += f" {ON_THE_MAP}" * ("limits.min_temperature" in result.case.values)
    return Page(
        "transient",
        result.case.name,
        f"{show(result.schedule.times[-1], 'duration')}, from {len(timeline.table):,} rows",
        present(
            _ranges(result),
            _agreement(result),
            assumed_grid(result.case, result.defaults),
            Prose("Accuracy", [said], minor=True),
        ),
        result.warnings,
        [Picture("transient", caption, partial(_figure, result))],
        [inputs_grid(result.case)],
        [_sheet(result)],
    )


def _shown(result: Transient, names: Any) -> list[str]:
    """An extreme of the whole line is left out if it is always at one end."""
    columns = result.columns
    return [
        name
        for name in names
        if name not in _EXTREMES
        or not np.allclose(columns[name], columns[_EXTREMES[name]], rtol=1e-3, equal_nan=True)
    ]


def _ranges(result: Transient) -> Grid:
    columns, when, rows = result.columns, result.schedule.when, []
    for name in _shown(result, (*_LISTED, *_EXTREMES)):
        (label, kind), values = describe(name), columns[name]
        cells = [show(values[0], kind), show(values[-1], kind)]
        places = () if np.isnan(values).all() else (np.nanargmin(values), np.nanargmax(values))
        extremes = [show(values[place], kind) for place in places]
        # The times of a flat series would be those of its round-off.
        if len(set(extremes)) > 1:
            times = (when(columns["time"][place]) for place in places)
            extremes = [f"{said}\nat {time}" for said, time in zip(extremes, times, strict=True)]
        cells += extremes
        rows.append((label, *cells, *["–"] * (4 - len(cells))))
    return Grid("History", rows, ("", "First", "Last", "Least", "Greatest"))


def _agreement(result: Transient) -> Grid:
    rows = [
        (
            describe(name)[0],
            f"{own['points']:,}",
            *(
                show(own[key], difference_kind(describe(name)[1]), digits=3)
                for key in ("rms_error", "max_error", "bias")
            ),
        )
        for name, own in result.agreement.items()
    ]
    headers = ("Quantity", "Points", "RMS error", "Greatest", "Bias")
    return Grid(
        "Agreement with the measurements",
        rows,
        headers,
        note=worded(
            "`fit --transient` calibrates the case.",
            "To calibrate the case, use Fit records with “Follow the rows in time”.",
        ),
    )


def _sheet(result: Transient) -> Sheet:
    columns: dict[str, Any] = dict(result.columns)
    kinds = {name: describe(name)[1] for name in columns}
    if result.schedule.origin is not None:
        dates = TimeAxis(0, result.schedule.origin)(columns["time"]).astype("datetime64[s]")
        columns = {"date": np.char.replace(dates.astype(str), "T", " "), **columns}
    return columns_sheet("history", columns, kinds)


def _figure(result: Transient) -> Figure:
    columns, values = result.columns, result.case.values
    clock = TimeAxis(columns["time"][-1], result.schedule.origin)
    figure, (*axes, last) = panels(len(_PANELS) + 1, height=2.5, sharex=True)
    for axis, (title, series) in zip(axes, _PANELS.items(), strict=True):
        kind = describe(next(iter(series)))[1]
        for name in _shown(result, series):
            label, colour = series[name]
            shown = to_display(columns[name], kind)
            if name == "inlet_temperature":
                shown = np.where(columns["mass_flow"] > 0, shown, np.nan)
            axis.plot(clock(columns["time"]), shown, color=colour, linewidth=1.3, label=label)
        for count, name in enumerate(name for name in series if name in result.comparison):
            times, measured, _ = result.comparison[name]
            dots = {
                "color": GREY,
                "markersize": 2.5,
                "zorder": 1,
                "label": "Measured" * (not count),
            }
            axis.plot(clock(times), to_display(measured, kind), "o", **dots)
        for limit in _LIMITS.get(title, ()):
            limit_line(axis, values.get(f"limits.{limit}"), kind)
        axis.set_ylabel(axis_label(title, kind))
        not_magnified(axis, 1 if kind == "temperature" else 0.02 * abs(axis.get_ylim()[1]))
        legend(axis, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0)
    least = values.get("limits.min_temperature")
    temperature_map(last, clock, columns["time"], result.distance, result.temperature, least)
    clock.label(last)
    return figure
