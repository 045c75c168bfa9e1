"""A published answer beside ours, and the verdict on the two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

AGREES, KNOWN, FAILS = "agrees", "known disagreement", "fails"


@dataclass(frozen=True)
class Cause:
    """Why the two differ. It excuses only an error of its own `sign`."""

    text: str
    sign: int

    def __neg__(self) -> Cause:
        return Cause(self.text, -self.sign)


@dataclass(frozen=True)
class Comparison:
    """In SI. The tolerance comes from how the source states its answer, never from ours."""

    quantity: str
    kind: str
    published: float
    ours: float
    tolerance: float
    cause: Cause | None = None

    @property
    def error(self) -> float:
        return self.ours - self.published

    @property
    def verdict(self) -> str:
        if abs(self.error) <= self.tolerance:
            return AGREES
        return KNOWN if self.cause and self.error * self.cause.sign > 0 else FAILS

    @property
    def explanation(self) -> str | None:
        return self.cause.text if self.cause and self.verdict == KNOWN else None

    def data(self) -> dict[str, Any]:
        verdict = {"error": self.error, "verdict": self.verdict, "cause": self.explanation}
        return asdict(self) | verdict


@dataclass(frozen=True)
class Chart:
    """Points from the source and curves from the model, each an x and a y by its label. `x` and
    `y` are the label and the kind of each axis. A label that starts with _ stays out of the legend.
    """

    title: str
    x: tuple[str, str]
    y: tuple[str, str]
    published: Mapping[str, tuple[ArrayLike, ArrayLike]]
    ours: Mapping[str, tuple[ArrayLike, ArrayLike]]


@dataclass(frozen=True)
class Topic:
    title: str
    comparisons: Sequence[Comparison]
    note: str = ""
    charts: Sequence[Chart] = field(default_factory=tuple)


def printed(quantity: str, kind: str, published: str, ours: float, unit: float = 1) -> Comparison:
    """An answer that holds to one in its last printed digit. `unit` is its unit, in SI."""
    last_digit = 10.0 ** -len(published.partition(".")[2])
    return Comparison(quantity, kind, float(published) * unit, float(ours), last_digit * unit)


def relative_errors(ours: ArrayLike, measured: ArrayLike) -> np.ndarray:
    return np.abs(np.divide(ours, measured) - 1)
