"""Saybolt seconds, by the equations of ASTM D2161: Universal at 100 °F, and Furol at 122 °F.

At 210 °F the same viscosity takes 0.7 % more Universal seconds, which is left out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_CENTISTOKES = 1e-6


class Scale(NamedTuple):
    """`seconds` are those of a viscosity in cSt, and tend to `slope` times it. The standard
    starts at `least` seconds."""

    seconds: Callable[[Any], Any]
    slope: float
    least: float

    def from_si(self, viscosity: Any) -> Any:
        return self.seconds(viscosity / _CENTISTOKES)

    def to_si(self, seconds: Any) -> Any:
        """NaN below the scale. It is found by bisection, since the seconds always rise."""
        high = np.asarray(seconds, float) / self.slope
        low = high / 5
        with np.errstate(all="ignore"):
            for _ in range(55):
                middle = (low + high) / 2
                too_thin = self.seconds(middle) < seconds
                low, high = np.where(too_thin, middle, low), np.where(too_thin, high, middle)
        found = np.where(np.asarray(seconds) >= self.least, high * _CENTISTOKES, np.nan)
        return found if found.ndim else float(found)


def _universal(cst: Any) -> Any:
    cubic = 3930.2 + cst * (262.7 + cst * (23.97 + cst * 1.646))
    return 4.6324 * cst + 1e5 * (1 + 0.03264 * cst) / cubic


def _furol(cst: Any) -> Any:
    return 0.4717 * cst + 13_924 / (cst * (cst - 72.59) + 6816)


SCALES = {
    **dict.fromkeys(("SSU", "SUS"), Scale(_universal, 4.6324, 32.0)),
    **dict.fromkeys(("SSF", "SFS"), Scale(_furol, 0.4717, 25.0)),
}
