"""Show SI values to a person, in metric or field units, with pressures absolute or gauge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from oleoduct.errors import InputError, quoted
from oleoduct.units.kinds import ABSOLUTE_PRESSURES, KINDS
from oleoduct.units.quantities import read_unit

# Held in context, not passed down, so that a message raised deep in a study speaks the same
# units as the tables round it.
_SYSTEM: ContextVar[str] = ContextVar("unit_system", default="si")
_SYSTEMS = [f"{units}{datum}" for units in ("si", "field") for datum in ("", " gauge", " absolute")]
_SMALLER = {"km": "m", "mi": "ft", "kW": "W", "MMBtu/h": "Btu/h", "h": "s", "bar": "Pa"}


@contextmanager
def display_units(system: str, gauge: bool = False) -> Iterator[None]:
    """Within this block, text, tables and figures use `"si"` (metric) or `"field"` units. Either
    may be followed by ` gauge` or ` absolute`, which overrules the argument `gauge`."""
    if system not in _SYSTEMS:
        message = (
            f"{quoted(system)} is not a unit system. Use si or field, and any gauge or absolute."
        )
        raise InputError(message, "units")
    token = _SYSTEM.set(str(system))
    try:
        prefer_gauge(gauge)
        yield
    finally:
        _SYSTEM.reset(token)


def prefer_gauge(gauge: bool) -> None:
    """For the rest of the block of `display_units`, unless that said gauge or absolute."""
    if gauge and " " not in _SYSTEM.get():
        _SYSTEM.set(f"{_SYSTEM.get()} gauge")


def absolute_pressures() -> AbstractContextManager[None]:
    """For files that programs read, whose headers must not depend on how a case is written."""
    return display_units(f"{_SYSTEM.get().split()[0]} absolute")


def units_on_display() -> str:
    return _SYSTEM.get()


def shows_gauge() -> bool:
    return _SYSTEM.get().endswith("gauge")


def unit_label(kind: str, currency: str = "USD") -> str:
    return _unit_text(kind).replace("¤", currency)


def heading(name: str, kind: str, currency: str = "USD") -> str:
    """A column or axis title, such as `Pressure [bara]`."""
    unit = unit_label(kind, currency)
    return f"{name} [{unit}]" if unit else name


def to_display(value: Any, kind: str) -> Any:
    """A number or an array, from SI to the unit that `unit_label` names."""
    return read_unit(_unit_text(kind), kind).from_si(value)


def show(value: float, kind: str, currency: str = "USD", digits: int = 4) -> str:
    unit = _unit_for(abs(value), kind)
    number = show_number(read_unit(unit, kind).from_si(value), digits)
    return f"{number} {unit.replace('¤', currency)}".strip()


def show_number(number: float, digits: int = 4) -> str:
    """`digits` significant figures, keeping every digit before the decimal point."""
    if not math.isfinite(number):
        return "–"
    if 10 ** (digits - 1) <= abs(number) < 1e10:
        return f"{number:,.0f}"
    return f"{number + 0.0:.{digits}g}"


def show_span(start: float, end: float) -> str:
    unit = _unit_for(max(abs(start), abs(end)), "distance")
    in_unit = read_unit(unit, "distance").from_si
    first, last = (f"{show_number(in_unit(x))} {unit}" for x in (start, end))
    return f"at {first}" if first == last else f"from {first} to {last}"


def difference_kind(kind: str) -> str:
    """The kind of a change in, or an error of, a quantity of `kind`."""
    if kind in ABSOLUTE_PRESSURES:
        return "pressure_difference"
    return "temperature_difference" if kind == "temperature" else kind


def _unit_text(kind: str) -> str:
    unit = KINDS[kind].field if _SYSTEM.get().startswith("field") else KINDS[kind].metric
    return f"{unit[:-1]}g" if kind == "pressure" and shows_gauge() else unit


def _unit_for(size: float, kind: str) -> str:
    """The kind's unit, or a smaller one for a value on the scale of a laboratory."""
    unit = _unit_text(kind)
    if unit in _SMALLER and 0 < to_display(size, kind) < 0.1:
        return _SMALLER[unit]
    return unit


def show_range(low: float, high: float, kind: str) -> str:
    first, last = (show(value, kind, digits=3) for value in (low, high))
    if high == math.inf:
        return f"from {first}"
    if first == last:
        return f"at {first}"
    return f"up to {last}" if low == 0 else f"{first} to {last}"
