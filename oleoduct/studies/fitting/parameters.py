"""The numbers to be fitted: their bounds and priors."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from oleoduct.case.case import Case
from oleoduct.case.reader import check_bounds
from oleoduct.errors import InputError, quoted, worded
from oleoduct.line.search.axes import Axis
from oleoduct.studies.estimates import is_logarithmic, limits, read_range
from oleoduct.units.display import difference_kind, show
from oleoduct.units.quantities import check_proportional, read_quantity, split_quantity

Free = str | Sequence[str] | Mapping[str, Sequence[object] | None]
"""Paths, or paths with their bounds, as pairs or as `PATH=LOW:HIGH`."""


@dataclass(frozen=True)
class FitParameter:
    """In SI. `prior` is a value and its standard deviation."""

    path: str
    kind: str
    logarithmic: bool
    scale: float
    start: float
    low: float
    high: float
    prior: tuple[float, float] | None


def read_parameters(
    case: Case, free: Free, priors: Mapping[str, object]
) -> tuple[Case, list[FitParameter]]:
    """The case, with any table switched on that a fitted parameter needs, and the parameters."""
    typed = [free] if isinstance(free, str) else free
    bounds = dict(typed) if isinstance(typed, Mapping) else dict(map(_bounded, typed))
    for path in bounds:
        case = _having(case, path)
        if path in case.free:
            raise InputError(
                f"{path} is in solve.free, where the end conditions settle it. Remove it there, "
                "with the extra end condition, to fit it.",
                "--free",
            )
    for path in set(priors) - set(bounds):
        raise InputError(f"{quoted(path)} is not being fitted. Add --free {path}.", "--prior")
    return case, [_parameter(case, path, ends, priors.get(path)) for path, ends in bounds.items()]


def read_error(given: object, kind: str, place: str) -> tuple[float, bool]:
    """A standard deviation, and whether it is a share of the value."""
    number, unit = split_quantity(given, place)
    relative = unit == "%" and kind != "fraction"
    if relative and kind == "temperature":
        raise InputError('is a share of a temperature. Give it in degrees, as in "0.5 K".', place)
    if relative:
        size = number / 100
    else:
        check_proportional(given, place)
        quantity = read_quantity(given, difference_kind(kind), place)
        if quantity.unit.kind != difference_kind(kind):
            raise InputError(f"is not a {kind.replace('_', ' ')}. Give it as one, or in %.", place)
        size = quantity.value
    if not size > 0:
        raise InputError("must be more than zero.", place)
    return size, relative


def _bounded(text: str) -> tuple[str, tuple[str | None, str | None] | None]:
    path, equals, ends = (part.strip() for part in text.partition("="))
    return path, read_range(ends, f"--free {path}") if equals else None


def _having(case: Case, path: str) -> Case:
    owner = path.rpartition(".")[0]
    absent = path not in case.numbers and owner not in case.structure
    if absent and not any(known.startswith(f"{owner}.") for known in case.numbers):
        with suppress(InputError):
            switched = case.with_values({owner: True})
            if path in switched.numbers:
                return switched
    try:
        case.number(path, "--free")
    except InputError as error:
        mend = "If the case leaves it out, give a first guess " + worded(
            f'with --set "{path}=VALUE".', "among the inputs."
        )
        raise InputError(f"{error.cause} {mend}", "--free") from None
    return case


def _parameter(case: Case, path: str, ends: Sequence[object] | None, prior: object) -> FitParameter:
    number, place = case.numbers[path], f"--free {path}"
    if ends is not None and (isinstance(ends, str) or len(ends) != 2):
        raise InputError("needs a pair of bounds, the least and the greatest.", place)
    low, high = limits(number.param)
    if ends and ends[0] is not None:
        low = max(low, _value(case, path, ends[0], place))
    if ends and ends[1] is not None:
        high = min(high, _value(case, path, ends[1], place))
    if low >= high:
        span = f"{show(low, number.kind)} to {show(high, number.kind)}"
        raise InputError(f"has no room, from {span}. Put the lower bound first.", place)
    start = min(max(case.values[path], low), high)
    scale = Axis.of(case, path, start).scale
    belief = None if prior is None else _prior(case, path, prior)
    logarithmic = is_logarithmic(number.param)
    return FitParameter(path, number.kind, logarithmic, scale, start, low, high, belief)


def _prior(case: Case, path: str, given: object) -> tuple[float, float]:
    place = f"--prior {path}"
    parts = re.split(r"±|\+/?-", given) if isinstance(given, str) else given
    if not isinstance(parts, Sequence) or len(parts) != 2:
        message = 'is not a value and its standard deviation. Write it like "0.9 +- 0.05".'
        raise InputError(message, place)
    value = _value(case, path, parts[0], place)
    check_bounds(value, case.numbers[path], place)
    size, relative = read_error(parts[1], case.numbers[path].kind, place)
    if relative and not value:
        raise InputError("is a share of zero. Give the deviation in the number's own unit.", place)
    return value, size * abs(value) if relative else size


def _value(case: Case, path: str, given: object, place: str) -> float:
    kind = case.numbers[path].kind
    quantity = read_quantity(given, kind, place)
    if quantity.unit.kind != kind:
        message = f"is not a {kind.replace('_', ' ')}, as it is in the case. Convert it."
        raise InputError(message, place)
    return quantity.value
