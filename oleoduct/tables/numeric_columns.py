"""Turn a column of cells into SI numbers, or say why that cannot be done safely."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.grid import as_text
from oleoduct.tables.layout.columns import Column
from oleoduct.tables.layout.headers import Glossary
from oleoduct.tables.layout.numerals import read_numerals, split_station
from oleoduct.tables.layout.regions import Region
from oleoduct.tables.table import example_header
from oleoduct.units.quantities import Unit

_MARK_NAMES = {".": "point", ",": "comma"}
_FOOT = 0.3048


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

    def marks(self) -> set[str]:
        """The decimal marks that this column's own cells call for."""
        return {mark for mark in _MARK_NAMES if self.numerals.needing(mark).size}

    def in_si(self, marks_nearby: Collection[str]) -> tuple[np.ndarray, Unit]:
        """The values, and a unit that tells their kind and currency."""
        numbers = self.numerals.readings[self._decimal_mark(marks_nearby)]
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
        column, names = self.column, self.glossary.options.names
        place = self.region.grid.place(self.region.top, column.index)
        target = example_header(column.name, self.kind)
        mend = names.example("column", f"{' '.join(column.header.split())[:80]}={target}")
        if column.unit:
            try:
                return self.glossary.unit(column.unit, column.name)
            except InputError as error:
                raise InputError(
                    f"{error} Mend the unit of {quoted(column.header)}, or give it as in {mend}.",
                    place,
                ) from None
        if not bare_numbers.size:
            return None
        is_fraction = self.kind == "fraction" and bool(np.all(np.abs(bare_numbers) <= 1))
        has_typed_units = any(isinstance(self.cells[at], str) for at in self.numerals.units)
        if self.kind == "number" or (is_fraction and not has_typed_units):
            return Unit(self.kind)
        raise InputError(
            f"{quoted(column.header)} has no unit. Add the true one to the header in brackets, "
            f"or give it as in {mend}. The name ignore sets a column aside.",
            place,
        )

    def _decimal_mark(self, marks_nearby: Collection[str]) -> str:
        options, own = self.glossary.options, self.marks()
        if told := options.decimal_mark():
            if others := own - {told}:
                raise self._error(
                    self.numerals.needing(others.pop())[0],
                    f"is not a number with a decimal {_MARK_NAMES[told]}. "
                    f"Retype it, or change {options.names.decimal}.",
                )
            return told
        if len(own) > 1:
            rare, usual = sorted(",.", key=lambda mark: self.numerals.needing(mark).size)
            example = quoted(self.cells[self.numerals.needing(usual)[0]])
            raise self._error(
                self.numerals.needing(rare)[0],
                f"needs a decimal {_MARK_NAMES[rare]}, but {example} in the same column needs a "
                f"decimal {_MARK_NAMES[usual]}. Write all the numbers one way.",
            )
        if len(marks := own or set(marks_nearby)) == 1:
            return marks.pop()
        for position in self.numerals.ambiguous():
            # Where commas part the cells, a point is a decimal point unless something says not.
            if marks or self.region.grid.delimiter != "," or "," in str(self.cells[position]):
                choices = (
                    f"{options.names.example('decimal', name)} if it is "
                    f"{self.numerals.readings[mark][position]:g}"
                    for mark, name in _MARK_NAMES.items()
                )
                raise self._error(position, f"is ambiguous. Give {', or '.join(choices)}.")
        return "."

    def _add_stations(self, values: np.ndarray, unit: Unit | None) -> None:
        """Stations are kilometres and metres, `12+345`, or hundreds of feet and feet, `12+34`."""
        factor = unit.factor if unit else 1.0
        in_feet, metric = np.isclose(factor, _FOOT), np.isclose(factor, (1, 1000)).any()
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
