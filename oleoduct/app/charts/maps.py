"""The coloured part of a figure's panel: a picture of it, its scale, and the values behind it."""

from __future__ import annotations

import base64
import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet
from matplotlib.image import imsave

from oleoduct.app.charts.panels import Panel, listed
from oleoduct.app.wording import named
from oleoduct.report.drawing import CONTOURED, spread

_INCHES, _DPI = (10, 4), 120
_MOST_SAMPLES = 60
"""Along each side."""


def map_of(axis: Any) -> Panel:
    """Nothing, if the axis has no map."""
    layers = [each for each in axis.collections if isinstance(each, QuadMesh | ContourSet)]
    if not layers:
        return {}
    found: Panel = {"image": _image(axis, layers)}
    for layer in layers:
        if isinstance(layer, QuadMesh):
            x, y = np.moveaxis(np.asarray(layer.get_coordinates()), -1, 0)
            values = np.ma.reshape(np.ma.asarray(layer.get_array()), x.shape)
        elif layer in CONTOURED:
            x, y, values = CONTOURED[layer]
            x, y = np.meshgrid(x, y) if np.ndim(x) == 1 else (x, y)
        else:
            continue
        kept = np.ix_(*(spread(count, _MOST_SAMPLES) for count in x.shape))
        samples = np.ma.column_stack([part[kept].ravel() for part in (x, y, values)])
        found |= {"samples": listed(samples), "scale": _scale(axis, layer)}
    return found


def _scale(axis: Any, layer: Any) -> dict[str, Any]:
    low, high = layer.get_clim()
    stops = np.asarray(layer.levels) if layer in CONTOURED else np.linspace(low, high, 9)
    # Panels in a row may share one bar.
    alike = [layer, *(each for other in axis.figure.axes for each in other.collections)]
    bar = next(each.colorbar for each in alike if each.colorbar and each.cmap == layer.cmap)
    return {
        "title": named(bar.ax.get_ylabel().replace("\n", " "), "{}"),
        "colours": [to_hex(layer.to_rgba(value)) for value in (stops[1:] + stops[:-1]) / 2],
        "ends": [float(stops[0]), float(stops[-1])],
    }


def _image(axis: Any, layers: list[Any]) -> str:
    """The layers alone, from one limit of the axis to the other."""
    figure = axis.figure
    figure.set(layout_engine="none", dpi=_DPI)
    figure.set_size_inches(_INCHES if axis.axison else (3, 3))
    axis.set(aspect="auto", position=(0, 0, 1, 1))
    width, height = (figure.get_size_inches() * _DPI).round().astype(int)
    renderer, png = RendererAgg(width, height, _DPI), io.BytesIO()
    for layer in layers:
        layer.draw(renderer)
    imsave(png, np.asarray(renderer.buffer_rgba()), format="png")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
