"""Figures of one solved line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.line.profile.sampler import merged
from oleoduct.line.slack.faults import Trouble
from oleoduct.model.constants import GRAVITY
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import (
    BLUE,
    BROWN,
    GREY,
    ORANGE,
    RED,
    axis_label,
    legend,
    literal,
    log_if_wide,
    panels,
    with_legend,
)
from oleoduct.studies.simulate import Result
from oleoduct.units.display import to_display
from oleoduct.units.quantities import ATMOSPHERE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MAX_NAMED_STATIONS = 8
_SHADES = {"transitional": ORANGE, "turbulent": BLUE}


def limit_lines(columns: dict[str, Any], name: str) -> list[Any]:
    """The greatest and the least value allowed of a column along the line, where they are set."""
    return [
        columns[name] / (1 - margin) if name == "viscosity" else columns[name] + sign * margin
        for side, sign in (("max", 1), ("min", -1))
        if (margin := columns.get(f"limits.{side}_{name}")) is not None
    ]


def companions(columns: dict[str, Any], name: str) -> list[tuple[str, Any, str, str]]:
    """What is drawn beside a column: each curve's title, values, colour and style of line."""
    found = [("Limit", limit, RED, ":") for limit in limit_lines(columns, name)]
    if name == "temperature":
        found.append(("Surroundings", columns["ambient_temperature"], GREY, "--"))
        for limit in limit_lines(columns, "wall_temperature"):
            found.append(("Wall", columns["wall_temperature"], BROWN, "-"))
            found.append(("Limit on the wall", limit, BROWN, ":"))
    return found


def profile_figure(result: Result) -> Figure:
    columns = result.columns
    names = ["pressure", "temperature"]
    if "viscosity" in columns:
        names += ["viscosity", "reynolds"]
    if result.slack:
        names += ["filling", "velocity"]
    figure, axes = panels(len(names), 2, sharex=True)
    distance = to_display(columns["distance"], "distance")
    for axis, name in zip(axes, names, strict=True):
        label, kind = describe(name)
        values = to_display(columns[name], kind)
        axis.plot(distance, values, linewidth=2, label="Fluid")
        axis.set_ylabel(axis_label(label, kind))
        for title, curve, colour, style in companions(columns, name):
            axis.plot(distance, to_display(curve, kind), style, color=colour, label=title)
        if name in ("viscosity", "reynolds"):
            log_if_wide(axis, values)
        if name == "reynolds":
            _shade_regimes(axis, result)
        _mark_stations(axis, result, named=name == "pressure")
    for axis in axes[-2:]:
        axis.set_xlabel(axis_label("Distance", "distance"))
    return with_legend(figure)


def grade_line(columns: dict[str, Any], above: Any = 0.0) -> Any:
    """For display, the level that the fluid would rise to at a pressure `above` its own."""
    head = (columns["pressure"] + above - ATMOSPHERE) / (columns["density"] * GRAVITY)
    return to_display(columns["elevation"] + head, "height")


def trouble_colour(line: Result | Trouble) -> str:
    return RED if isinstance(line, Trouble) else ORANGE


def slack_spans(line: Result | Trouble) -> list[tuple[float, float]]:
    if isinstance(line, Trouble):
        return merged(line.slack + line.short)
    return [tuple(stretch["span"]) for stretch in line.slack]


def along_the_pipe(
    columns: dict[str, Any], spans: Sequence[tuple[float, float]]
) -> tuple[Any, Any]:
    """For display, the distance and the elevation within these spans, with a gap between two."""
    distance = columns["distance"]
    pieces = [[a, *distance[slice(*distance.searchsorted([a, b]))], b, np.nan] for a, b in spans]
    x = np.concatenate([[], *pieces])
    height = np.interp(x, distance, columns["elevation"])
    return to_display(x, "distance"), to_display(height, "height")


def marked_points(line: Result | Trouble) -> tuple[str, list[tuple[float, float]]]:
    """A title, and spans of no length: each starved pump, or else the place nearest to slack."""
    if isinstance(line, Trouble):
        return "Starved pump", [(pump.distance, pump.distance) for pump in line.starved]
    tightest = line.extremes["tightest_margin"]["distance"]
    return "Nearest to slack", [] if line.slack else [(tightest, tightest)]


def grade_line_figure(result: Result | Trouble) -> Figure:
    columns = result.columns
    figure, (axis,) = panels(1, height=4)
    distance = to_display(columns["distance"], "distance")
    ground, colour = to_display(columns["elevation"], "height"), trouble_colour(result)
    axis.plot(distance, grade_line(columns), color=BLUE, linewidth=2, label="Hydraulic grade line")
    axis.plot(distance, ground, color=BROWN, linewidth=1, label="Pipe")
    if (margin := columns.get("limits.max_pressure")) is not None:
        limit = grade_line(columns, margin)
        axis.plot(distance, limit, ":", color=RED, linewidth=1, label="Pressure limit")
    if spans := slack_spans(result):
        axis.plot(*along_the_pipe(columns, spans), color=colour, linewidth=3.5, label="Slack flow")
    title, points = marked_points(result)
    if points:
        axis.plot(*along_the_pipe(columns, points), "o", color=colour, label=title)
    bottom = axis.get_ylim()[0]
    axis.fill_between(distance, ground, bottom, color=BROWN, alpha=0.18, linewidth=0)
    axis.set(xlabel=axis_label("Distance", "distance"), ylabel=axis_label("Elevation", "height"))
    axis.set_ylim(bottom=bottom)
    _mark_stations(axis, result, named=True)
    return with_legend(figure)


def resistance_shares(result: Result) -> dict[str, Any]:
    """Each resistance's share of the whole, along the line. Zero where it is absent."""
    parts = {
        name: np.nan_to_num(values)
        for name, values in result.columns.items()
        if name.startswith("resistance.")
    }
    total = sum(parts.values(), np.full(len(result.columns["distance"]), 1e-300))
    order = sorted(parts, key=lambda name: name == "resistance.(outside)")
    return {name.partition(".")[2].strip("()"): parts[name] / total for name in order}


def resistance_figure(result: Result) -> Figure:
    figure, (axis,) = panels(1, height=2.8)
    shares, distance = resistance_shares(result), to_display(result.columns["distance"], "distance")
    percentages = [100 * share for share in shares.values()]
    axis.stackplot(distance, *percentages, labels=map(literal, shares), alpha=0.8)
    axis.set_xlabel(axis_label("Distance", "distance"))
    axis.set(ylabel="Share of resistance [%]", ylim=(0, 100))
    axis.margins(x=0)
    legend(axis, loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
    return figure


def _shade_regimes(axis: Any, result: Result) -> None:
    labelled = set()
    for stretch in result.regimes:
        if (name := stretch["regime"]) in _SHADES:
            ends = (to_display(stretch[end], "distance") for end in ("from", "to"))
            label = None if name in labelled else name.capitalize()
            axis.axvspan(*ends, color=_SHADES[name], alpha=0.1, linewidth=0, label=label)
            labelled.add(name)


def places_of(line: Result | Trouble) -> dict[str, float]:
    return {name: station["distance"] for name, station in line.stations.items()}


def names_by_place(places: Mapping[str, float]) -> dict[float, list[str]]:
    """The stations at each distance, or nothing if there are too many places to mark."""
    names: dict[float, list[str]] = {}
    for name, at in places.items():
        names.setdefault(at, []).append(name)
    return names if len(names) <= MAX_NAMED_STATIONS else {}


def _mark_stations(axis: Any, result: Result | Trouble, named: bool) -> None:
    for at, names in names_by_place(places_of(result)).items():
        position = to_display(at, "distance")
        axis.axvline(position, color=GREY, linewidth=0.6, alpha=0.6)
        if named:
            text = literal(names[0] + (f" +{len(names) - 1}" if names[1:] else ""))
            top = axis.get_xaxis_transform()
            axis.text(position, 1.01, text, transform=top, ha="center", fontsize=8, color=GREY)
