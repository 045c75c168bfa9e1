"""What every chart is made of.

A panel has a `title`, an axis `x` that covers a `span`, and `series`. It may have `bands` and
`marks` across that axis, filled `shapes`, and a map's `image` with the `samples` behind it.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from oleoduct.report.drawing import spread

Panel = dict[str, Any]
BUCKETS = 200
_MOST_SCATTERED = 2000


def thinned(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The indices of the ends, and of the highest and lowest point in each of `BUCKETS`."""
    if len(x) <= 4 * BUCKETS:
        return np.arange(len(x))
    if not (np.diff(x) >= 0).all():
        return spread(len(x), _MOST_SCATTERED)
    edges = np.unique([0, *np.searchsorted(x, np.linspace(x[0], x[-1], BUCKETS + 1)[:-1]), len(x)])
    kept = [0, len(x) - 1]
    highs, lows = np.nan_to_num(y, nan=-np.inf), np.nan_to_num(y, nan=np.inf)
    for start, stop in itertools.pairwise(edges):
        kept += [start + highs[start:stop].argmax(), start + lows[start:stop].argmin()]
    return np.unique(kept)


def listed(values: Any) -> list[Any]:
    """An array for JSON, with None for whatever is not a number."""
    values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    if (finite := np.isfinite(values)).all():
        return values.tolist()
    cells = values.astype(object)
    cells[~finite] = None
    return cells.tolist()


def series(name: str, x: Any, y: Any, colour: str, **style: Any) -> dict[str, Any]:
    """It may be `thin`, `dashed`, `filled` below, or `dots` alone, and may have a `symbol`."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    points = np.column_stack([x, y])[thinned(x, y)]
    return {"name": name, "points": listed(points), "colour": colour, **style}
