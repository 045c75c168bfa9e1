"""The look that all figures share. They use no global state of Matplotlib's."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from oleoduct.errors import printable
from oleoduct.units.display import heading, show_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, GREY = COLOURS = (
    "#1f5f8b",
    "#d9822b",
    "#3a8f5d",
    "#c23b3b",
    "#7a5aa6",
    "#8a6d4b",
    "#6b7785",
)
SEPARATED = "{x:,.10g}"
"""A tick format with thousands separators."""
CONTOURED: WeakKeyDictionary[Any, tuple[Any, Any, Any]] = WeakKeyDictionary()
"""The values behind each set of contours, which Matplotlib drops and the workbench shows."""


def panels(
    count: int, columns: int = 1, height: float = 3.0, **shared: Any
) -> tuple[Figure, list[Any]]:
    """A figure with `count` axes, each `height` inches tall."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from oleoduct.report import canvas

    columns = min(columns, count)
    rows = -(-count // columns)
    figure = canvas.Figure(figsize=(9.5, height * rows), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel().tolist()
    for axis in axes:
        axis.grid(color="#e3e8ee", linewidth=0.8)
        axis.set_axisbelow(True)
        axis.spines[["top", "right"]].set_visible(False)
        axis.set_prop_cycle(color=COLOURS)
        axis.yaxis.set_major_locator(canvas.Ticks())
        axis.ticklabel_format(useOffset=False, scilimits=(-4, 7))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def spread(count: int, most: int) -> np.ndarray:
    """At most so many indices, evenly from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def literal(text: str) -> str:
    """A user's text for a label, where a pair of dollar signs would start mathematics."""
    return printable(text).replace("$", r"\$").lstrip("_")


def axis_label(name: str, kind: str, currency: str = "USD", width: int = 48) -> str:
    return literal("\n".join(textwrap.wrap(heading(name, kind, currency), width)))


def log_if_wide(axis: Any, values: Any, which: str = "y", ratio: float = 20.0) -> None:
    """A logarithmic scale, with plain numbers, if the values are positive and span the ratio."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    finite = np.asarray(values, float)[np.isfinite(values)]
    if not len(finite) or finite.min() <= 0 or finite.max() < ratio * finite.min():
        return
    getattr(axis, f"set_{which}scale")("log")
    scale = getattr(axis, f"{which}axis")
    if finite.max() < 500 * finite.min():
        scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
    scale.set_major_formatter(FuncFormatter(lambda value, _: show_number(value)))
    scale.set_minor_formatter(NullFormatter())


def filled_contours(axis: Any, x: Any, y: Any, values: Any, levels: Any, **style: Any) -> Any:
    drawn = axis.contourf(x, y, values, levels, **style)
    CONTOURED[drawn] = x, y, values
    return drawn


def hatch(axis: Any, x: Any, y: Any, margin: np.ndarray) -> None:
    """Hatch a map where the margin is negative, and draw the edge of the rest."""
    if margin.min() < 0:
        levels = [margin.min() - 1, -1e-300]
        axis.contourf(x, y, margin, levels, colors=[(1, 1, 1, 0.55)], hatches=["//"])
        axis.fill([], [], facecolor="white", edgecolor="black", hatch="//", label="Infeasible")
    if margin.min() < 0 < margin.max():
        axis.contour(x, y, margin, [0], colors=[RED], linewidths=1.5)


def legend(axis: Any, **options: Any) -> None:
    if len(axis.get_legend_handles_labels()[1]) > 1:
        axis.legend(fontsize=9, framealpha=0.85, edgecolor="none", **options)


def with_legend(figure: Figure, columns: int = 6, title: str = "") -> Figure:
    """Give the figure one legend above all its panels, where it hides no data, and return it."""
    entries = {
        label: handle
        for axis in figure.axes
        for handle, label in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    if len(entries) > 1:
        style: dict[str, Any] = {"loc": "outside upper center", "frameon": False, "fontsize": 9}
        figure.legend(entries.values(), entries, ncols=columns, title=literal(title), **style)
    return figure
