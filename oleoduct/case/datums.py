"""Pressures in a unit such as `bar`, which is read as absolute, beside others that are gauge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from oleoduct.case.editing import flatten
from oleoduct.case.reader import Number
from oleoduct.errors import InputError, Notice, in_words, quoted
from oleoduct.model.quantities import describe
from oleoduct.units.quantities import Unit, read_quantity

if TYPE_CHECKING:
    from oleoduct.tables import Table

CODE = "gauge_or_absolute"
_MOST_NAMED = 4
_LEVELS = ("min", "max", "mode", "values")
_BY_PATH = (("optimize", "variables"), ("optimize", "constraints"), ("uncertainty", "inputs"))


def typed_pressures(numbers: Mapping[str, Number], document: Mapping[str, Any]) -> dict[str, Unit]:
    """The unit of each pressure that a case states, by its place."""
    found = {path: own.unit for path, own in numbers.items() if own.unit.datum and not own.default}
    return found | dict(_of_studies(numbers, document))


def unstated(units: Mapping[str, Unit], beside: Mapping[str, Unit], mend: str = "") -> list[Notice]:
    """A warning of those of the `units` that do not say which they are, if any pressure is gauge.
    Both are by place."""
    doubted = [place for place, unit in units.items() if unit.datum == "unstated"]
    gauge = next((p for p, unit in {**units, **beside}.items() if unit.datum == "gauge"), None)
    if not (doubted and gauge):
        return []
    unit, more = units[doubted[0]].text, doubted[_MOST_NAMED:]
    named = in_words(doubted[:_MOST_NAMED] + [f"{len(more)} more"] * bool(more))
    message = (
        f"{named} {'are' if doubted[1:] else 'is'} in {unit}, which is read as absolute, but"
        f" {gauge} is gauge. The two differ by one atmosphere. Say which is meant, with {unit}g or"
        f" {unit}a{mend}."
    )
    return [Notice(CODE, message)]


def of_table(table: Table, of_case: Mapping[str, Unit]) -> list[Notice]:
    """A warning of a table's pressures, or else of the case's beside them."""
    units = {quoted(table.headers[name]): unit for name, unit in table.units.items()}
    found = []
    if name := next((name for name, unit in table.units.items() if unit.datum == "unstated"), ""):
        gauge = f"{table.headers[name]}={name} [{table.units[name].text}g]"
        option = table.option_names.example("column", gauge)
        found = unstated(units, of_case, f". For gauge, that is {option}")
    if not (found or unstated(of_case, {})):
        found = unstated(of_case, units)
    return [replace(notice, message=f"{table.source}: {notice.message}") for notice in found]


def _of_studies(
    numbers: Mapping[str, Number], document: Mapping[str, Any]
) -> Iterator[tuple[str, Unit]]:
    for study, key in _BY_PATH:
        table = document.get(study)
        entries = table.get(key) if isinstance(table, Mapping) else None
        for name, entry in flatten(entries or {}, _LEVELS).items():
            if (numbers[name].kind if name in numbers else describe(name)[1]) != "pressure":
                continue
            for level in _LEVELS if isinstance(entry, Mapping) else ():
                given = entry.get(level)
                with suppress(InputError):
                    first = given[0] if given and isinstance(given, list) else given
                    yield f"{study}.{key}.{name}.{level}", read_quantity(first, "pressure").unit
