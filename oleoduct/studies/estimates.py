"""A fitted number, and what to say when the data do not settle it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from oleoduct.errors import InputError, Notice, in_words, quoted, worded
from oleoduct.model.symbolic.catalogue import Param
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import Covariance, Verdict, profile_intervals, quantile
from oleoduct.solvers.regression.least_squares import LeastSquares, Minima
from oleoduct.units.quantities import split_quantity
from oleoduct.units.tagged import TAGGED

_ENTANGLED = 0.95
_STATUS = {
    Verdict.SOUND: "determined",
    Verdict.SKEWED: "skewed",
    Verdict.LOOSE: "poorly determined",
    Verdict.NO_SPARE_DATA: "no spare data",
    Verdict.TIED: "not told apart",
    Verdict.AT_BOUND: "on its bound",
    Verdict.IDLE: "no effect",
}


@dataclass(frozen=True)
class Estimate:
    """One fitted parameter. Every number is in SI.

    Attributes:
        value: The best estimate.
        standard_error: None where it would be false, and `status` then says why.
        interval: The 95 % confidence interval, or None in the same way.
        status: `"determined"`, or what limits the estimate, such as `"poorly determined"`.
        kind: The kind of quantity, such as `"viscosity"`.
        profile_interval: The 95 % profile-likelihood interval, if it was asked for. An end that
            the data do not bound is NaN.
    """

    value: float
    standard_error: float | None
    interval: tuple[float, float] | None
    status: str
    kind: str
    profile_interval: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        keys = ["value", "standard_error", "interval", "status"]
        if self.profile_interval:
            keys.append("profile_interval")
        return {key: getattr(self, key) for key in keys}


def is_logarithmic(param: Param) -> bool:
    """Whether a number is sought, and its interval is symmetric, on a log scale."""
    return param.low == 0 and not param.closed and param.kind != "temperature"


def limits(param: Param) -> tuple[float, float]:
    """The range of a number, drawn in so that its ends are allowed even when rounded."""
    inset = 0.0 if param.closed or math.isinf(param.low) else 1e-5 * abs(param.low)
    return param.low + inset, param.high


def read_range(text: str, option: str) -> tuple[str | None, str | None]:
    """`LOW:HIGH`, of which either may be left out. A unit on the last alone serves both."""
    low, colon, high = (part.strip() for part in text.partition(":"))
    if not colon or ":" in high:
        raise InputError(f"{quoted(text)} is not LOW:HIGH. Either end may be left empty.", option)
    if low and high and not split_quantity(low, option)[1]:
        low = f"{low} {split_quantity(high, option)[1]}".strip()
    return low or None, high or None


def estimates(
    problems: LeastSquares,
    best: Minima,
    covariance: Covariance,
    kinds: Sequence[str],
    profile: bool = False,
    added: Vector | float = 0.0,
) -> list[list[Estimate]]:
    """For each problem, the estimate of each parameter. `added` are standard deviations that the
    scatter does not show, in positions."""
    x, values = best.positions, problems.values(best.positions, best.which)
    errors = np.hypot(covariance.errors, added) * problems.slopes(values, best.which)
    ends = list(np.moveaxis(covariance.intervals, 2, 0))
    if profile:
        chosen = covariance.verdicts != Verdict.NO_SPARE_DATA
        ends += list(np.moveaxis(profile_intervals(problems, best, covariance, chosen), 2, 0))
    if np.any(added):
        low, high = (side[best.which] for side in problems.box)
        reaches = (np.hypot(end - x, quantile(np.inf) * added) for end in ends)
        ends = [
            np.clip(x + sign * reach, low, high) for sign, reach in zip(cycle((-1, 1)), reaches)
        ]
    table = np.stack([values, errors, *(problems.values(end, best.which) for end in ends)], 2)
    return [
        [_estimate(*each) for each in zip(numbers, verdicts, kinds, strict=True)]
        for numbers, verdicts in zip(table.tolist(), covariance.verdicts.tolist(), strict=True)
    ]


def _estimate(numbers: list[float], verdict: Verdict, kind: str) -> Estimate:
    value, error, low, high, *profile = numbers
    if kind in TAGGED:
        value, low, high = map(TAGGED[kind], (value, low, high))
    profiled = (profile[0], profile[1]) if profile else None
    if verdict > Verdict.SKEWED:
        return Estimate(value, None, None, _STATUS[verdict], kind, profiled)
    return Estimate(value, error, (low, high), _STATUS[verdict], kind, profiled)


def doubts(names: Sequence[str], verdicts: Sequence[int], correlation: Vector) -> list[Notice]:
    """Why each parameter that has no interval has none."""

    def having(verdict: Verdict) -> list[str]:
        return [name for name, own in zip(names, verdicts, strict=True) if own == verdict]

    found = []
    if idle := having(Verdict.IDLE):
        message = f"The data say nothing of {in_words(idle)}: a change has no effect on the fit."
        found.append(Notice("not_identifiable", message))
    if tied := having(Verdict.TIED):
        others = "" if len(tied) > 1 else " from the other parameters"
        message = (
            f"The data cannot tell {in_words(tied)} apart{others}: a change in one is undone by the"
            " rest, so these values are one set of many that fit as well."
        )
        found.append(Notice("not_identifiable", message))
    if loose := having(Verdict.LOOSE):
        linked = (np.abs(correlation[[names.index(name) for name in loose]]) > _ENTANGLED).sum(0)
        group = [name for name, links in zip(names, linked, strict=True) if links > (name in loose)]
        group = [name for name in names if name in group or name in loose] if group else []
        cause = f"The data can barely tell {in_words(group)} apart. " if group else ""
        which = "them" if group == loose else in_words(loose)
        message = (
            f"{cause}Very different values of {which} fit almost as well, so a standard "
            f"error would mislead. {worded('--profile', '“Profile the intervals”')} finds the"
            " range that the data allow."
        )
        found.append(Notice("not_identifiable", message))
    for name in having(Verdict.AT_BOUND):
        why = "rests on its bound, where it has no interval. The data would take it further."
        found.append(Notice("at_bound", f"{name} {why}"))
    if having(Verdict.NO_SPARE_DATA):
        why = "No measurements are left over to judge the scatter by, so there are no intervals."
        found.append(Notice("no_spare_data", why))
    return found
