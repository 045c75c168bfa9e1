"""A quantity as a field shows it: a number, beside the unit that a bare number is taken in."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from oleoduct.app.controls import Control, text
from oleoduct.case.case import Case
from oleoduct.case.placeholders import Placeholder
from oleoduct.errors import InputError
from oleoduct.line.search.axes import Axis
from oleoduct.units.display import shows_gauge, unit_label
from oleoduct.units.kinds import ABSOLUTE_PRESSURES
from oleoduct.units.quantities import read_quantity, read_unit, split_quantity, with_unit

_REACH = {"linear": 1.5, "log": math.log(2), "sinh": math.asinh(1)}


def unit_for(given: Any, kind: str, currency: str) -> str:
    """The unit on display, which keeps to what was typed in being gauge, or by volume."""
    gauge = kind == "pressure" and shows_gauge()
    try:
        unit = read_quantity(given, kind).unit
        kind, gauge = unit.kind, unit.kind in ABSOLUTE_PRESSURES and unit.offset != 0
    except InputError:
        pass
    shown = unit_label(kind, currency if re.fullmatch("[A-Z]{3}", currency) else "¤")
    return shown[:-1] + ("g" if gauge else "a") if kind in ABSOLUTE_PRESSURES else shown


def in_unit(value: float, unit: str, kind: str) -> float:
    return read_unit(unit, kind).from_si(value)


def shown(given: Any, kind: str, unit: str) -> str:
    """The number in that unit, or whatever was typed if it cannot be read."""
    try:
        value = read_quantity(given, kind).value
    except InputError:
        return "" if given is None else str(given)
    return f"{float(f'{in_unit(value, unit, kind):.6g}'):.12g}"


def typed(entry: str, unit: str) -> str | float | None:
    """What a case is to hold for what was entered beside a unit."""
    try:
        number, own = split_quantity(entry)
    except InputError:
        return entry or None
    return with_unit(entry, unit) if unit or own else number


def quantity(
    key: str,
    given: Any,
    kind: str,
    currency: str,
    act: Callable[[Any], None],
    assumed: Any = None,
    hint: str = "",
    like: Any = None,
) -> Control:
    """An empty field shows what is `assumed`. An empty or wrong one keeps the unit of a value
    `like` it, so that a bare number does not turn from gauge to absolute, or volume to mass."""
    unit = unit_for(next((v for v in (given, like) if _readable(v, kind)), assumed), kind, currency)
    return text(
        key,
        shown(given, kind, unit),
        lambda entry: act(typed(entry, unit)),
        unit=unit,
        hint=hint if assumed is None else shown(assumed, kind, unit),
        guess=isinstance(given, Placeholder),
        unreadable=given is not None and not _readable(given, kind),
    )


def _readable(given: Any, kind: str) -> bool:
    try:
        read_quantity(given, kind)
    except InputError:
        return False
    return True


def reach(case: Case, path: str, unit: str) -> tuple[float, float, float]:
    """A range round a number that is worth exploring, and a step across it, in a unit."""
    value = case.values[path]
    axis = Axis.of(case, path, value)
    middle = axis.position(value) if value else 0.0
    stride = _REACH[axis.shape]
    low, high = (in_unit(axis.value(middle + s), unit, axis.kind) for s in (-stride, stride))
    step = 10.0 ** math.floor(math.log10((high - low) / 50)) if high > low else 1.0
    first, last = math.ceil(round(low / step, 6)), math.floor(round(high / step, 6))
    return float(f"{first * step:.10g}"), float(f"{last * step:.10g}"), step


def bounds(case: Case, path: str) -> dict[str, Any]:
    """That range, as a study's table has it."""
    number = case.numbers[path]
    unit = unit_for(case.typed(path), number.kind, case.currency)
    low, high, _ = reach(case, path, unit)
    return {
        "min": Placeholder(f"{low:g} {unit}".strip()),
        "max": Placeholder(f"{high:g} {unit}".strip()),
    }
