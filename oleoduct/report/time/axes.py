"""What the figures against time share."""

from __future__ import annotations

from typing import Any

import numpy as np

from oleoduct.report.drawing import RED, axis_label
from oleoduct.units.display import to_display

ON_THE_MAP = "A dotted line on the map is where the fluid is at min_temperature."
_MOST_ROWS = 1500
_UNITS = ((600, "s", 1), (3 * 3600, "min", 60), (15 * 86_400, "h", 3600), (np.inf, "d", 86_400))


class TimeAxis:
    """Dates if there is an `origin`, and else time in a unit that suits the `duration`."""

    def __init__(self, duration: float, origin: np.datetime64 | None = None, title: str = "Time"):
        self._origin, self._title = origin, title
        self.unit, self._size = next((unit, size) for most, unit, size in _UNITS if duration < most)

    def __call__(self, seconds: Any) -> Any:
        if self._origin is None:
            return np.asarray(seconds) / self._size
        return self._origin + (1000 * np.asarray(seconds)).astype("timedelta64[ms]")

    def label(self, axis: Any) -> None:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        if self._origin is None:
            axis.set_xlabel(f"{self._title} [{self.unit}]")
        else:
            axis.xaxis.set_major_locator(locator := AutoDateLocator())
            axis.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def temperature_map(
    axis: Any, clock: TimeAxis, times: Any, distance: Any, temperature: Any, limit: float | None
) -> None:
    """Over time and distance, with the line on which it is at its `limit`."""
    rows = slice(None, None, len(times) // _MOST_ROWS + 1)
    # Where two segments meet, a distance appears twice.
    distance = distance + 1e-9 * np.ptp(distance) * np.arange(len(distance))
    x, y = clock(times[rows]), to_display(distance, "distance")
    values = to_display(temperature[rows].T, "temperature")
    middle, half = (values.max() + values.min()) / 2, max(np.ptp(values) / 2, 0.5)
    shades = {"cmap": "coolwarm", "vmin": middle - half, "vmax": middle + half}
    mesh = axis.pcolormesh(x, y, values, shading="gouraud", rasterized=True, **shades)
    axis.figure.colorbar(mesh, ax=axis, label=axis_label("Temperature", "temperature"), pad=0.01)
    if limit and temperature[rows].min() < limit < temperature[rows].max():
        axis.contour(
            x, y, values, [to_display(limit, "temperature")], colors="black", linestyles=":"
        )
    axis.set_ylabel(axis_label("Distance", "distance"))
    axis.grid(False)


def limit_line(axis: Any, limit: float | None, kind: str) -> None:
    if limit:
        label = "" if "Limit" in axis.get_legend_handles_labels()[1] else "Limit"
        axis.axhline(to_display(limit, kind), color=RED, linestyle=":", label=label)


def not_magnified(axis: Any, least: float) -> None:
    """Widen an axis on which a flat series would show only its round-off."""
    low, high = axis.get_ylim()
    if high - low < least:
        axis.set_ylim((low + high - least) / 2, (low + high + least) / 2)
