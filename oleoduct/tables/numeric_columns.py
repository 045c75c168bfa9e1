"""Turn a column of cells into SI numbers, or say why that cannot be done safely."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from oleoduct.errors import InputError, quoted, worded
from oleoduct.tables.formats.grid import Cell, as_text
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.numerals import Numerals, read_numerals, split_station
from oleoduct.tables.layout.regions import Region
from oleoduct.tables.options import ReadOptions
from oleoduct.tables.table import blank_header
from oleoduct.units.quantities import Unit

_MARK_NAMES = {".": "point", ",": "comma"}
_FOOT = 0.3048
_FEET = re.compile(r"(?i)(?:ft|feet|pies)\b")


class NumericColumn:
    """A column of a region that holds a quantity."""

    def __init__(self, region: Region, column: Column, glossary: Glossary) -> None:
        self.region, self.column, self.glossary = region, column, glossary
        self.kind = glossary.kinds[column.name]
        self.cells = region.cells(column)
        self.numerals = read_numerals(self.cells)
        # A cell with a unit of some other quantity has no value.
        for position, unit in list(self.numerals.units.items()):
            if not glossary.fits(unit, column.name):
                del self.numerals.units[position]
                for reading in self.numerals.readings.values():
                    reading[position] = np.nan

    def in_si(self, marks_nearby: Collection[str]) -> tuple[np.ndarray, Unit]:
        """The values, and a unit that tells their kind and currency."""
        told = self.glossary.options, self.region.grid.delimiter, marks_nearby
        numbers = self.numerals.readings[
            decimal_mark(self.cells, self.numerals, *told, self._error)
        ]
        bare = ~np.isnan(numbers)
        bare[list(self.numerals.units)] = False
        unit = self._header_unit(numbers[bare])
        with np.errstate(over="ignore", invalid="ignore"):
            values = unit.to_si(numbers) if unit else numbers.copy()
            for position, text in self.numerals.units.items():
                own = self.glossary.unit(text, self.column.name)
                unit = unit or own
                if (own.kind, own.currency) != (unit.kind, unit.currency):
                    raise self._error(
                        position, "is not in the same kind of unit as its column. Convert it."
                    )
                values[position] = own.to_si(float(numbers[position]))
        if self.kind == "distance":
            self._add_stations(values, unit)
        values[~np.isfinite(values)] = np.nan
        return values, unit or Unit(self.kind)

    def _header_unit(self, bare_numbers: np.ndarray) -> Unit | None:
        """The unit of the numbers that have none of their own."""
        if not self.column.unit and not bare_numbers.size:
            return None
        is_fraction = self.kind == "fraction" and bool(np.all(np.abs(bare_numbers) <= 1))
        has_typed_units = any(isinstance(self.cells[at], str) for at in self.numerals.units)
        if not self.column.unit and is_fraction and not has_typed_units:
            return Unit(self.kind)
        place = self.region.grid.place(self.region.top, self.column.index)
        return unit_of(self.column, self.glossary, place)

    def _add_stations(self, values: np.ndarray, unit: Unit | None) -> None:
        """Stations are kilometres and metres, `12+345`, or hundreds of feet and feet, `12+34`."""
        factor = unit.factor if unit else 1.0
        in_feet, metric = np.isclose(factor, _FOOT), np.isclose(factor, (1, 1000)).any()
        in_feet |= not unit and any(_FEET.match(other.unit) for other in self.region.named)
        for position in np.flatnonzero(np.isnan(values)).tolist():
            if station := split_station(as_text(self.cells[position])):
                whole, rest, digits = station
                if digits == 3 and metric:
                    values[position] = 1000 * whole + rest
                elif digits == 2 and in_feet:
                    values[position] = (100 * whole + rest) * _FOOT
                else:
                    raise self._error(
                        position,
                        "is an ambiguous station. Write it like 12+345 for metres, like 12+34 "
                        "under a header in [ft], or as a plain distance.",
                    )

    def _error(self, position: int, complaint: str) -> InputError:
        place = self.region.place(self.column, position)
        return InputError(f"{quoted(as_text(self.cells[position]))} {complaint}", place)


def unit_of(column: Column, glossary: Glossary, place: str) -> Unit:
    kind, header = glossary.kinds[column.name], quoted(column.header)
    target = f"{' '.join(column.header.split())[:80]}={blank_header(column.name, kind)}"
    mend = glossary.options.names.example("column", target)
    if column.unit:
        try:
            return glossary.unit(column.unit, column.name)
        except InputError as error:
            message = (
                f"{error} If the numbers of {header} are in a unit that is known, name it, as in"
                f" {mend}. Otherwise convert them."
            )
            raise InputError(message, place) from None
    if kind == "number":
        return Unit(kind)
    raise InputError(
        f"{header} has no unit. Add the true one to the header in brackets, or put it for UNIT in"
        f" {mend}. The name ignore sets a column aside.",
        place,
    )


def decimal_mark(
    cells: Sequence[Cell],
    numerals: Numerals,
    options: ReadOptions,
    delimiter: str,
    marks_nearby: Collection[str],
    error: Callable[[int, str], InputError],
) -> str:
    """The mark of a column. `error` makes that of a complaint about the cell at a position."""
    own = numerals.marks()
    if told := options.decimal_mark():
        if others := own - {told}:
            raise error(
                numerals.needing(others.pop())[0],
                f"is not a number with a decimal {_MARK_NAMES[told]}. "
                f"Retype it, or change {options.names.said('decimal')}.",
            )
        return told
    if len(own) > 1:
        rare, usual = sorted(",.", key=lambda mark: numerals.needing(mark).size)
        example = quoted(cells[numerals.needing(usual)[0]])
        raise error(
            numerals.needing(rare)[0],
            f"needs a decimal {_MARK_NAMES[rare]}, but {example} in the same column needs a "
            f"decimal {_MARK_NAMES[usual]}. Write all the numbers one way.",
        )
    if len(marks := own or set(marks_nearby)) == 1:
        return marks.pop()
    for position in numerals.ambiguous():
        # Where commas part the cells, a point is a decimal point unless something says not.
        if marks or delimiter != "," or "," in str(cells[position]):
            choices = (
                f"{options.names.example('decimal', name)} if it is "
                f"{numerals.readings[mark][position]:g}"
                for mark, name in _MARK_NAMES.items()
            )
            raise error(
                position, f"is ambiguous. {worded('Give', 'Choose')} {', or '.join(choices)}."
            )
    return "."
