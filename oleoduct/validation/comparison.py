"""A published answer beside ours, and the verdict on the two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

AGREES, KNOWN, FAILS = VERDICTS = "agrees", "known disagreement", "fails"
MEASURED, CALCULATED, RECOMPUTED, TREND = EVIDENCE = (
    "measurement",
    "published calculation",
    "recomputation",
    "trend",
)
"""What a row is set against. A recomputation is ours, made apart from this program, so it checks
the code and says nothing of the physics."""


@dataclass(frozen=True)
class Cause:
    """Why the two differ, and the `gap` that was found. It excuses an error only if that is within
    the row's tolerance of the gap."""

    text: str
    gap: float


@dataclass(frozen=True)
class Comparison:
    """In SI. The tolerance comes from how the source states its answer, never from ours."""

    quantity: str
    kind: str
    published: float
    ours: float
    tolerance: float
    cause: Cause | None = None
    evidence: str = CALCULATED

    @property
    def error(self) -> float:
        return self.ours - self.published

    @property
    def verdict(self) -> str:
        if abs(self.error) <= self.tolerance:
            return AGREES
        return KNOWN if self.band and self.band[0] <= self.error <= self.band[1] else FAILS

    @property
    def band(self) -> tuple[float, float] | None:
        """The least and the greatest error that the cause excuses."""
        cause = self.cause
        return (cause.gap - self.tolerance, cause.gap + self.tolerance) if cause else None

    @property
    def explanation(self) -> str | None:
        return self.cause.text if self.cause and self.verdict == KNOWN else None

    def data(self) -> dict[str, Any]:
        verdict = {"error": self.error, "verdict": self.verdict, "cause": self.explanation}
        return asdict(self) | verdict | {"band": self.band}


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
    charts: Sequence[Chart] = ()


def printed(quantity: str, kind: str, published: str, ours: float, unit: float = 1) -> Comparison:
    """An answer that holds to one in its last printed digit. `unit` is its unit, in SI."""
    last_digit = 10.0 ** -len(published.partition(".")[2])
    return Comparison(quantity, kind, float(published) * unit, float(ours), last_digit * unit)


def recomputed(quantity: str, kind: str, value: str, ours: float, unit: float = 1) -> Comparison:
    return replace(printed(quantity, kind, value, ours, unit), evidence=RECOMPUTED)


def worst(
    quantity: str, kind: str, theirs: np.ndarray, ours: np.ndarray, share: float
) -> Comparison:
    """The row of a table that is furthest out, which must be within a `share` of its value."""
    row = relative_errors(ours, theirs).argmax()
    title = f"{quantity}, worst of {len(theirs)}"
    return Comparison(title, kind, theirs[row], ours[row], share * theirs[row])


def relative_errors(ours: ArrayLike, measured: ArrayLike) -> np.ndarray:
    return np.abs(np.divide(ours, measured) - 1)
