"""Matplotlib's figure and ticks, as the reports need them. Importing it imports Matplotlib."""

from __future__ import annotations

import io

from matplotlib import figure, ticker

FLAT = 1e-3
"""An axis spans at least this share of its values, so that it never magnifies round-off."""
_LEAST_DEGREES, _LEAST_OF_ANY = 0.1, 1e-9


class Figure(figure.Figure):
    def _repr_png_(self) -> bytes:
        """A notebook draws a plain figure only once pyplot has been imported."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
        return buffer.getvalue()


class Ticks(ticker.AutoLocator):
    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        title = self.axis.get_label_text() if self.axis else ""  # type: ignore[union-attr]
        least = least_span(max(abs(v0), abs(v1)), title)
        if 0 < abs(v1 - v0) < least:
            return (v0 + v1 - least) / 2, (v0 + v1 + least) / 2
        return super().nonsingular(v0, v1)


def least_span(size: float, title: str) -> float:
    """A temperature in degrees may be flat at zero, where a share of it is nothing."""
    return max(FLAT * size, _LEAST_DEGREES if "[°" in title else _LEAST_OF_ANY)
