"""The page of a resolved cross-section."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.line.section.resolved import HalfSection
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import (
    BLUE,
    BROWN,
    GREY,
    RED,
    axis_label,
    filled_contours,
    panels,
    with_legend,
)
from oleoduct.report.inputs import inputs_grid
from oleoduct.report.page import Grid, Page, Picture, Prose, columns_sheet
from oleoduct.studies.cross_section import CrossSection
from oleoduct.units.display import show, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARES_DRAWN = (0.02, 0.15, 0.5, 1.0)
_SCOPE = (
    "This is a calculation, not a measurement. It covers laminar flow of a viscous, uniform fluid "
    "in a pipe that is nearly level. It does not cover turbulence, steep slopes, or thin oils "
    "whose cross-flow has inertia. A pump, a heater or an injection mixes the fluid."
)


def cross_section_page(resolved: CrossSection) -> Page:
    case, columns = resolved.case, resolved.columns
    accuracy = (
        f"The grid has {resolved.rings} rings and {2 * resolved.rings} sectors on half the pipe, "
        f"and {resolved.steps} steps. The error is the difference from a grid of half as "
        f"many rings. The energy balance closes to {resolved.energy_residual:.0e}."
    )
    fields = "The cross-section at four distances, one of which has the coldest point of the wall."
    along = "The resolved line beside the ordinary answer, with the wall's coldest point."
    kinds = {name: describe(name)[1] for name in columns}
    return Page(
        "section",
        case.name,
        "Resolved cross-section",
        [_beside(resolved), _wall(resolved), Prose("Accuracy", [accuracy, _SCOPE], minor=True)],
        resolved.warnings,
        [
            Picture("section", fields, lambda: _fields_figure(resolved)),
            Picture("section_profile", along, lambda: _profile_figure(resolved)),
        ],
        [inputs_grid(case)],
        [columns_sheet("section_profile", columns, kinds)],
    )


def _beside(resolved: CrossSection) -> Grid:
    rows = []
    for name in ("pressure_drop", "heat_loss", "outlet_temperature"):
        (label, kind), value = describe(name), resolved.summary[name]
        apart = "temperature_difference" if kind == "temperature" else kind
        excess = resolved.line_model[name] - value
        # Hills and pumps may leave a drop near zero, or below it.
        size = resolved.summary["friction_drop"] if name == "pressure_drop" else value
        difference = f"{'+' * (excess > 0)}{show(excess, apart, digits=2)}"
        if kind != "temperature" and abs(size) > 1:
            of = " of friction" * (abs(value / size - 1) > 0.01)
            difference += f" ({100 * excess / size:+.1f} %{of})"
        error = show(resolved.errors[name], apart, digits=2)
        rows.append((label, show(value, kind), error, show(value + excess, kind), difference))
    headers = ("", "Resolved", "Error", "Ordinary", "Difference")
    return Grid("Beside the ordinary answer", rows, headers)


def _wall(resolved: CrossSection) -> Grid:
    columns, coldest = resolved.columns, resolved.coldest_wall
    row = int(columns["least_wall_temperature"].argmin())
    rows = [
        ("Coldest point", show(coldest["value"], "temperature")),
        ("At", show(coldest["distance"], "distance")),
        ("Mean round the wall there", show(columns["wall_temperature"][row], "temperature")),
        ("Fluid there, if mixed", show(columns["temperature"][row], "temperature")),
    ]
    return Grid("The wall", rows)


def _fields_figure(resolved: CrossSection) -> Figure:
    from matplotlib.ticker import MaxNLocator

    start, end = resolved.case.span
    places, coldest = (
        start + np.array(SHARES_DRAWN) * (end - start),
        resolved.coldest_wall["distance"],
    )
    places[np.abs(places - coldest).argmin()] = coldest
    sections = [resolved.at(place) for place in places]
    figure, axes = panels(2 * len(sections), len(sections), height=2.4)
    rows = axes[: len(sections)], axes[len(sections) :]
    for row, name, colours in zip(
        rows, ("temperature", "velocity"), ("inferno", "viridis"), strict=True
    ):
        values = [to_display(getattr(section, name), name) for section in sections]
        low, high = min(map(np.min, values)), max(map(np.max, values))
        levels = np.linspace(low, max(high, low + 0.01), 25)
        for axis, section, value in zip(row, sections, values, strict=True):
            drawn = filled_contours(axis, *_whole(section, value), levels, cmap=colours)
            axis.set(aspect="equal", title=show(section.distance, "distance", digits=3))
            axis.set_axis_off()
        bar = figure.colorbar(drawn, ax=row, label=axis_label(*describe(name)), shrink=0.85)
        bar.locator = MaxNLocator(5)
    return figure


def _whole(section: HalfSection, values: Any) -> tuple[Any, Any, Any]:
    """Coordinates and values that fill the disc, with the half that is computed mirrored."""
    radii = np.array([0, *(section.radii[1:-1] + section.radii[:-2]) / 2, section.radii[-1]])
    half = (section.angles[1:] + section.angles[:-1]) / 2
    angles = np.concatenate([half, 2 * np.pi - half[::-1], half[:1]])
    around = np.hstack([values, values[:, ::-1], values[:, :1]])
    filled = np.vstack([np.full(len(angles), around[0].mean()), around])
    return np.outer(radii, np.sin(angles)), np.outer(radii, np.cos(angles)), filled


def _profile_figure(resolved: CrossSection) -> Figure:
    figure, (pressure, temperature) = panels(2, sharex=True, height_ratios=(1, 1.4))
    own, ordinary = resolved.columns, resolved.result.columns
    curves = [
        (pressure, own, "pressure", "Resolved", BLUE, "-"),
        (pressure, ordinary, "pressure", "Ordinary", BLUE, "--"),
        (temperature, own, "temperature", "Resolved", BLUE, "-"),
        (temperature, ordinary, "temperature", "Ordinary", BLUE, "--"),
        (temperature, own, "wall_temperature", "Wall, mean", BROWN, "-"),
        (temperature, ordinary, "wall_temperature", "Wall, ordinary", BROWN, "--"),
        (temperature, own, "least_wall_temperature", "Wall, coldest point", RED, "-"),
        (temperature, own, "ambient_temperature", "Surroundings", GREY, ":"),
    ]
    for axis, columns, name, label, colour, style in curves:
        if name in columns:
            values = to_display(columns[name], describe(name)[1])
            distance = to_display(columns["distance"], "distance")
            axis.plot(distance, values, style, color=colour, label=label)
    pressure.set_ylabel(axis_label("Pressure", "pressure"))
    temperature.set_ylabel(axis_label("Temperature", "temperature"))
    temperature.set_xlabel(axis_label("Distance", "distance"))
    return with_legend(figure)
