"""A report's figure as panels, so that the page shows just what the report does."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.dates import ConciseDateFormatter
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator

from oleoduct.app.charts.maps import map_of
from oleoduct.app.charts.panels import Panel, listed, series
from oleoduct.app.pages import DRAWING
from oleoduct.app.wording import named
from oleoduct.report.drawing import spread
from oleoduct.report.page import Picture

_PIXELS_AN_INCH = 72
_MOST_VERTICES = 1200
_SYMBOLS = {"s": "rect", "D": "diamond", "*": "star", "x": "cross", "_": "dash"}


def figure_panels(picture: Picture) -> list[Panel]:
    """A panel for each axis, and then the caption."""
    with DRAWING:
        axes = [axis for axis in picture.draw().axes if axis.get_label() != "<colorbar>"]
        panels = [_panel(axis) for axis in axes]
        # Drawing a map moves its axis, so it comes last.
        for panel, axis in zip(panels, axes, strict=True):
            panel |= map_of(axis)
            if "scale" in panel and not (panel["y"] or panel["bare"]):
                panel |= {"y": panel["title"], "title": panel["scale"].pop("title")}
    return [*panels, {"caption": named(picture.caption)}]


def _panel(axis: Any) -> Panel:
    cell = axis.get_subplotspec()
    grid = cell.get_gridspec()
    shares = np.array(grid.get_height_ratios())
    inches = axis.figure.get_figheight() * shares[cell.rowspan.start] / shares.sum()
    title, up = _text(axis.get_title() or axis.get_title("left")), _label(axis, "y")
    panel: Panel = {
        "title": title or up or _label(axis, "x"),
        "x": _label(axis, "x"),
        "y": up if title else "",
        "span": [float(end) for end in axis.get_xlim()],
        "yspan": [float(end) for end in axis.get_ylim()],
        "logx": axis.get_xscale() == "log",
        "log": axis.get_yscale() == "log",
        "dates": isinstance(axis.xaxis.get_major_formatter(), ConciseDateFormatter),
        "xticks": _categories(axis.xaxis),
        "yticks": _categories(axis.yaxis),
        "equal": not axis.axison,
        "bare": not axis.axison,
        "columns": grid.ncols,
        "height": max(150, round(_PIXELS_AN_INCH * inches)),
        "series": [*_bars_of_error(axis)],
        "marks": [],
        "bands": [],
        "shapes": [*_areas(axis)],
    }
    for line in sorted(axis.get_lines(), key=lambda line: line.get_zorder()):
        _add_line(panel, axis, line)
    for patch in axis.patches:
        _add_patch(panel, axis, patch)
    for text in axis.texts:
        at = text.get_position()[0]
        if marks := [mark for mark in panel["marks"] if mark["at"] == at]:
            marks[0]["label"] = _text(text.get_text())
        else:
            panel["title"] += f": {_text(text.get_text())}"
    return panel


def _add_line(panel: Panel, axis: Any, line: Any) -> None:
    name, colour = _name(axis, line), to_hex(line.get_color())
    x, y = np.asarray(line.get_xydata(), float).T
    if line.get_transform() is axis.get_xaxis_transform():
        panel["marks"].append({"at": x[0], "label": name, "colour": colour})
        return
    style: dict[str, Any] = {
        "dots": line.get_linestyle() == "None",
        "dashed": line.get_linestyle() in ("--", ":"),
        "thin": line.get_linewidth() < 1.4,
    }
    if line.get_transform() is axis.get_yaxis_transform():
        x, style["silent"] = np.array(panel["span"]), not name
    if (marker := line.get_marker()) != "None":
        face = line.get_markerfacecolor()
        style["hollow"] = face in ("white", "none")
        style |= {"symbol": _SYMBOLS.get(marker, "circle"), "size": 1.4 * line.get_markersize()}
        colour = colour if style["hollow"] else to_hex(face)
    panel["series"].append(series(name, x, y, colour, **style))


def _add_patch(panel: Panel, axis: Any, patch: Any) -> None:
    name, (colour, opacity) = _name(axis, patch), _paint(patch.get_facecolor())
    if not isinstance(patch, Rectangle):
        panel["shapes"].append({"name": name, "colour": colour, "outlines": [], "hatched": True})
        return
    (left, low), (right, high) = patch.get_bbox().get_points().tolist()
    if patch.get_data_transform() is not axis.transData:
        panel["bands"].append({"span": [left, right], "label": name, "colour": colour})
        return
    shapes, outline = panel["shapes"], [[left, low], [right, low], [right, high], [left, high]]
    if not (shapes and (shapes[-1]["name"], shapes[-1].get("bars")) == (name, True)):
        shapes.append({"name": name, "colour": colour, "opacity": opacity, "bars": True})
    shapes[-1].setdefault("outlines", []).append(listed(outline))


def _areas(axis: Any) -> Iterator[dict[str, Any]]:
    for area in (each for each in axis.collections if isinstance(each, PolyCollection)):
        colour, opacity = _paint(area.get_facecolor()[0])
        outlines = [np.asarray(path.vertices) for path in area.get_paths()]
        kept = [listed(points[spread(len(points), _MOST_VERTICES)]) for points in outlines]
        yield {"name": _name(axis, area), "colour": colour, "opacity": opacity, "outlines": kept}


def _bars_of_error(axis: Any) -> Iterator[dict[str, Any]]:
    for bars in (each for each in axis.collections if isinstance(each, LineCollection)):
        ends = [point for bar in bars.get_segments() for point in (*bar, (np.nan, np.nan))]
        colour, _ = _paint(bars.get_color()[0])
        yield {"name": "", "points": listed(ends), "colour": colour, "thin": True, "silent": True}


def _categories(scale: Any) -> list[tuple[float, str]] | None:
    if not isinstance(scale.get_major_locator(), FixedLocator):
        return None
    places = scale.get_majorticklocs()
    names = scale.get_major_formatter().format_ticks(places)
    return [(float(at), _text(name)) for at, name in zip(places, names, strict=True)]


def _label(axis: Any, which: str) -> str:
    """Of panels that share an axis, only one has its label."""
    sharing = getattr(axis, f"get_shared_{which}_axes")().get_siblings(axis)
    labels = (getattr(each, f"get_{which}label")() for each in (axis, *sharing))
    return _text(next(filter(None, labels), ""))


def _name(axis: Any, artist: Any) -> str:
    owners = [artist, *(group for group in axis.containers if artist in group)]
    names = (str(owner.get_label() or "") for owner in owners)
    return _text(next((name for name in names if name and not name.startswith("_")), ""))


def _text(label: str) -> str:
    return named(label.replace("\n", " ").replace(r"\$", "$"), "{}")


def _paint(colour: Any) -> tuple[str, float]:
    return to_hex(colour), to_rgba(colour)[3]
