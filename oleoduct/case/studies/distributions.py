"""The distributions of a case's uncertain numbers.

One number is drawn by inverse transform sampling from a truncated distribution. Fitted numbers are
drawn together from a multivariate normal one, with rejection of the points that are out of bounds.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from oleoduct.case.case import Case
from oleoduct.case.editing import flatten, plain
from oleoduct.errors import InputError, Notice, quoted, suggest, worded
from oleoduct.units.display import difference_kind, show
from oleoduct.units.quantities import check_proportional, read_quantity, split_quantity

FITTED = "fitted"
NOTABLE_CUT = 1e-3

_KEYS = {
    "normal": (("sd",), ("min", "max")),
    "lognormal": (("factor",), ("min", "max")),
    "uniform": (("min", "max"), ()),
    "triangular": (("min", "max"), ("mode",)),
}
_ALL_KEYS = ("distribution", "sd", "factor", "min", "max", "mode")
_MAX_REDRAWS = 200


@dataclass(frozen=True, eq=False)
class Single:
    """One number. `law` is a SciPy distribution, of which the part from `low` to `high` is kept."""

    name: str
    distribution: str
    parameters: dict[str, float]
    law: Any
    low: float
    high: float
    centre: float

    @property
    def paths(self) -> tuple[str, ...]:
        return (self.name,)

    def sample(self, uniform: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        return self._quantile(uniform)

    def linear(self, gradient: np.ndarray) -> tuple[float, float]:
        """The shift and the variance, to first order, of an output with this gradient."""
        shift, sd = self._moments
        return float(gradient[0] * shift), float(gradient[0] * sd) ** 2

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """About the case's value. A lognormal number is taken as linear in its logarithm."""
        centre, logarithmic = self.centre, self.distribution == "lognormal"
        if self.law.cdf(self.low) + self.law.sf(self.high) > 1e-6:
            values = self._quantile((np.arange(4096) + 0.5) / 4096)
            steps = centre * np.log(values / centre) if logarithmic else values - centre
            return steps.mean(), steps.std()
        if logarithmic:
            return 0.0, centre * math.log(self.parameters["factor"])
        return self.law.mean() - centre, self.law.std()

    def _quantile(self, share: np.ndarray) -> np.ndarray:
        below, within = self.law.cdf([self.low, self.high])
        values = self.law.ppf(below + share * (within - below))
        return np.clip(values, np.nextafter(self.low, math.inf), self.high)


@dataclass(frozen=True, eq=False)
class Joint:
    """Numbers that are normal together, some in their logarithms. `root` times its transpose is
    their covariance."""

    paths: tuple[str, ...]
    centre: np.ndarray
    logarithmic: np.ndarray
    root: np.ndarray
    low: np.ndarray
    high: np.ndarray
    name: str = FITTED

    def sample(self, uniform: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """A point out of bounds is drawn again, which keeps the shape of the rest."""
        values = self.at(stats.norm.ppf(uniform))
        for _ in range(_MAX_REDRAWS):
            if not (outside := self.outside(values)).any():
                return values
            values[outside] = self.at(generator.standard_normal(values[outside].shape))
        raise InputError(
            "lies almost wholly outside the numbers' physical bounds, so the data do not fix them. "
            "Fit fewer numbers.",
            "uncertainty.fitted",
        )

    def linear(self, gradient: np.ndarray) -> tuple[float, float]:
        scaled = gradient * np.where(self.logarithmic, self.centre, 1)
        return 0.0, float(np.sum((scaled @ self.root) ** 2))

    def at(self, normal: np.ndarray) -> np.ndarray:
        steps = normal @ self.root.T
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(self.logarithmic, self.centre * np.exp(steps), self.centre + steps)

    def outside(self, values: np.ndarray) -> np.ndarray:
        inside = (values > self.low) & (values <= self.high) & np.isfinite(values)
        return ~(inside | (values == self.centre)).all(axis=1)


Factor = Single | Joint


def read_factors(case: Case, more: Mapping[str, Any]) -> tuple[list[Factor], list[Notice]]:
    """The case's independent sources of uncertainty. An entry of `more` adds one, replaces one or,
    if it is None, removes one."""
    table = case.table("uncertainty")
    entries = flatten(table.get("inputs", {}), _ALL_KEYS) | dict(more)
    factors: list[Factor] = []
    notices: list[Notice] = []
    for path, entry in entries.items():
        _check_path(case, path, "uncertainty.inputs")
        if entry is not None:
            factors.append(_single(case, path, plain(entry, path), notices))
    if table.get(FITTED):
        joint = _joint(case, table[FITTED], notices)
        for factor in factors:
            if factor.name in joint.paths:
                raise InputError(
                    "is also in uncertainty.fitted. Remove it from one of the two.",
                    f"uncertainty.inputs.{factor.name}",
                )
        factors.append(joint)
    if not factors:
        raise InputError(
            worded(
                'Nothing is uncertain. Give --vary "surroundings.temperature=3 K", or add to the'
                " case an [uncertainty.inputs] table with lines such as"
                ' "inlet.flow" = { sd = "5 %" }.',
                "Add an uncertain input first.",
            )
        )
    return factors, notices


def _check_path(case: Case, path: Any, place: str) -> None:
    case.number(str(path), place)
    if path in case.free:
        raise InputError(f"{path} is solved for, so it is a result. Remove it here.", place)


def _single(case: Case, path: str, entry: Any, notices: list[Notice]) -> Single:
    place, number, centre = f"uncertainty.inputs.{path}", case.numbers[path], case.values[path]
    entry = entry if isinstance(entry, Mapping) else {"sd": entry}
    name = _distribution(entry, place)
    keys = [key for key in ("min", "max", "mode") if key in entry]
    kinds = number.param.kind, number.kind
    given = {key: _quantity(case, entry[key], *kinds, f"{place}.{key}") for key in keys}
    low, high = given.get("min", -math.inf), given.get("max", math.inf)
    if low >= high:
        raise InputError("must be above min.", f"{place}.max")
    if name == "normal":
        given = {"mean": centre, "sd": _sd(case, path, entry["sd"], f"{place}.sd"), **given}
        law = stats.norm(centre, given["sd"])
    elif name == "lognormal":
        given = {"median": centre, "factor": _factor(case, path, entry["factor"], place), **given}
        law = stats.lognorm(math.log(given["factor"]), scale=centre)
    elif name == "uniform":
        law = stats.uniform(low, high - low)
    else:
        if not low <= given.setdefault("mode", centre) <= high:
            raise InputError(
                "must lie from min to max. If left out, it is the case's value.", f"{place}.mode"
            )
        law = stats.triang((given["mode"] - low) / (high - low), low, high - low)
    if not low <= centre <= high:
        message = (
            f"{path} is {show(centre, number.kind, case.currency)} in the case, outside the range "
            "of its distribution. The nominal values and the linear estimate are for that value."
        )
        notices.append(Notice("off_centre", message))
    asked = law.cdf(high) - law.cdf(low)
    low, high = max(low, number.param.low), min(high, number.param.high)
    kept = law.cdf(high) - law.cdf(low)
    if not kept > 1e-6:
        raise InputError(
            "leaves next to no possible values. Check min, max, the spread and their units.", place
        )
    if kept < (1 - NOTABLE_CUT) * asked:
        notices.append(_truncated(f"The distribution of {path}", 1 - kept / asked))
    return Single(path, name, given, law, low, high, centre)


def _truncated(what: str, share: float) -> Notice:
    return Notice(
        "truncated",
        f"{what} is cut off at the physical bounds, which leaves out {share:.1%} of it and shifts "
        "its mean.",
    )


def _distribution(entry: Mapping[str, Any], place: str) -> str:
    implied = {"sd": "normal", "factor": "lognormal", "mode": "triangular", "min": "uniform"}
    name = entry.get("distribution") or next((implied[k] for k in implied if k in entry), "normal")
    if not isinstance(name, str) or name not in _KEYS:
        raise InputError(
            f"{quoted(name)} is not a distribution. {suggest(str(name), _KEYS)}",
            f"{place}.distribution",
        )
    needed, optional = _KEYS[name]
    takes = f"A {name} distribution takes {' and '.join(needed)}"
    takes += f", and may have {' and '.join(optional)}." if optional else "."
    for key in entry:
        if key not in ("distribution", *needed, *optional):
            raise InputError(f"does not belong here. {takes}", f"{place}.{key}")
    for key in needed:
        if key not in entry:
            raise InputError(f"is missing. {takes}", f"{place}.{key}")
    return name


def _quantity(case: Case, given: Any, kind: str, basis: str, place: str) -> float:
    quantity = read_quantity(given, kind, place)
    if quantity.unit.kind != basis and quantity.value:
        raise InputError(
            f"is a {quantity.unit.kind.replace('_', ' ')}, but the case gives a "
            f"{basis.replace('_', ' ')}. Use the same kind of unit.",
            place,
        )
    if quantity.unit.currency not in ("", case.currency):
        raise InputError(f"must be in the case's currency, {case.currency}.", place)
    return quantity.value


def _sd(case: Case, path: str, given: Any, place: str) -> float:
    number, size = case.numbers[path], abs(case.values[path])
    amount, unit = split_quantity(given, place)
    if unit == "%" and number.kind == "temperature":
        raise InputError('cannot be a percentage of a temperature. Write it like "2 K".', place)
    if unit == "%" and number.kind != "fraction":
        if not size:
            raise InputError("is a percentage of zero. Give it with a unit.", place)
        sd = size * amount / 100
    elif not unit and number.kind == number.param.kind and 1e-3 * size <= amount <= size:
        # A spread of 5 kg/m³ is plausible, though a density of 5 kg/m³ is not.
        sd = amount
    else:
        kinds = difference_kind(number.param.kind), difference_kind(number.kind)
        check_proportional(given, place)
        sd = _quantity(case, given, *kinds, place)
    if sd <= 0:
        raise InputError("must be more than zero. To hold the number fixed, leave it out.", place)
    return sd


def _factor(case: Case, path: str, given: Any, place: str) -> float:
    if case.values[path] <= 0 or case.numbers[path].kind == "temperature":
        raise InputError(
            "cannot be lognormal, which is for a positive number other than a temperature. Use "
            "another distribution.",
            place,
        )
    factor, unit = split_quantity(given, f"{place}.factor")
    if unit or not 1 < factor <= 1e3:
        raise InputError(
            "must be a bare number above 1 and at most 1000: the ratio that one standard deviation "
            "stands for, such as 1.2.",
            f"{place}.factor",
        )
    return factor


def _joint(case: Case, table: Mapping[str, Any], notices: list[Notice]) -> Joint:
    place, paths = "uncertainty.fitted", table.get("paths")
    if not isinstance(paths, list) or not paths or len(set(map(str, paths))) < len(paths):
        raise InputError("must be a list of distinct paths.", f"{place}.paths")
    for path in paths:
        _check_path(case, path, f"{place}.paths")
    count, centre = len(paths), np.array([case.values[path] for path in paths])
    flags = table.get("logarithmic", [False] * count)
    if not isinstance(flags, list) or [type(flag) for flag in flags] != [bool] * count:
        raise InputError("must be true or false for each path.", f"{place}.logarithmic")
    if np.any(centre[flags] <= 0):
        raise InputError("is true for a number that is not positive.", f"{place}.logarithmic")
    root = _root(table.get("covariance"), count, f"{place}.covariance")
    params = [case.numbers[path].param for path in paths]
    low, high = np.array([(param.low, param.high) for param in params]).T
    joint = Joint(tuple(paths), centre, np.array(flags), root, low, high)
    trial = joint.at(np.random.default_rng(0).standard_normal((20_000, count)))
    if (cut := joint.outside(trial).mean()) > NOTABLE_CUT:
        notices.append(_truncated("The distribution of the fitted numbers", float(cut)))
    return joint


def _root(given: Any, count: int, place: str) -> np.ndarray:
    try:
        covariance = np.array(given, float)
    except (TypeError, ValueError, OverflowError):
        covariance = np.empty(0)
    if covariance.shape != (count, count) or not np.isfinite(covariance).all():
        raise InputError(f"must be {count} rows of {count} numbers, one for each path.", place)
    # In SI the variances span so many decades that only the correlations can be factorised.
    sd = np.sqrt(np.abs(np.diag(covariance)))
    scale = np.where(sd > 0, sd, 1)
    correlation = covariance / np.outer(scale, scale)
    values, vectors = np.linalg.eigh(correlation)
    if not np.allclose(correlation, correlation.T, atol=1e-6) or values.min() < -1e-4:
        raise InputError(
            "is not a covariance: it must be symmetric, with no negative variance in any "
            "direction. Run the fit again to restore it.",
            place,
        )
    return sd[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T
