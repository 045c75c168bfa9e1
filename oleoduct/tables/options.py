"""What a user may say to settle how a table is read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from oleoduct.errors import InputError, is_on_the_page, quoted, worded

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
FIELDS = {
    "column": "Columns",
    "decimal": "Decimal mark",
    "date_order": "Dates",
    "sheet": "Sheet",
    "every": "One reading in each",
}
CHOICES = {
    "point": "Point",
    "comma": "Comma",
    "dmy": "Day first",
    "mdy": "Month first",
    "ignore": "Not used",
}
"""What the workbench calls the options, and their values."""


@dataclass(frozen=True)
class OptionNames:
    """How each option is spelt in messages: as a flag, or as a key of the case."""

    column: str = "--column"
    decimal: str = "--decimal"
    date_order: str = "--date-order"
    sheet: str = "--sheet"
    every: str = "--every"

    def said(self, option: str) -> str:
        return worded(getattr(self, option), f"“{self._field(option)}”")

    def example(self, option: str, value: str) -> str:
        """An option with a value, as the user would type or choose it."""
        name = getattr(self, option)
        if is_on_the_page():
            return self._filled(option, value)
        if name.startswith("-"):
            return f"{name} {value}" if value.isalnum() else f'{name} "{value}"'
        return f'{name} = ["{value}"]' if option == "column" else f'{name} = "{value}"'

    def _field(self, option: str) -> str:
        """The workbench lists the columns of data, and takes those of a case's files as text."""
        listed = option == "column" and self.column.startswith("-")
        return "Read as" if listed else FIELDS[option]

    def _filled(self, option: str, value: str) -> str:
        field = self._field(option)
        if field != "Read as":
            return f"“{field}”" if value == "NAME" else f"“{field}: {CHOICES.get(value, value)}”"
        name, _, unit = value.rpartition("=")[2].removesuffix("]").partition(" [")
        if unit:
            return "“Read as” and “Unit”" if unit == "UNIT" else f"“Unit: {unit}”"
        return f"“{field}: {CHOICES[name]}”" if name in CHOICES else f"“{field}”"


FLAGS = OptionNames()


@dataclass(frozen=True)
class ReadOptions:
    """What settles any doubt in a table. Most tables need none of these.

    Args:
        columns: Names or units for columns, each as `"HEADER=NAME [UNIT]"`. `HEADER` may be a
            position, such as `#3`. The name `ignore` sets the column aside.
        decimal: The decimal mark: `"point"` or `"comma"`.
        date_order: `"dmy"` if the day comes before the month, or `"mdy"` if it comes after.
        sheet: The one sheet of a workbook to read. By default, every visible sheet is read.
        names: What messages call these options. By default, they are the command line's flags.
        every: For a table of times: use only the first reading in each such period, as `"1 h"`.
    """

    columns: tuple[str, ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    names: OptionNames = FLAGS
    every: str | None = None

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], prefix: str, names: OptionNames = FLAGS) -> Self:
        """From a table of a case, in which the name of each option starts with `prefix`."""
        columns = keys.get(f"{prefix}columns", [])
        decimal, sheet = (keys.get(prefix + key) for key in ("decimal", "sheet"))
        return cls(
            columns=tuple(map(str, columns)) if isinstance(columns, list) else (str(columns),),
            decimal=None if decimal is None else str(decimal),
            sheet=None if sheet is None else str(sheet),
            names=names,
        )

    def decimal_mark(self) -> str | None:
        if not self.decimal:
            return None
        if mark := _DECIMAL_MARKS.get(self.decimal.strip().lower()):
            return mark
        message = f"{quoted(self.decimal)} is not a decimal mark. Use point or comma."
        raise InputError(message, self.names.decimal)

    def day_first(self) -> bool | None:
        if not self.date_order:
            return None
        order = self.date_order.strip().lower()
        if order not in ("dmy", "mdy"):
            message = f"{quoted(self.date_order)} is not an order of dates. Use dmy or mdy."
            raise InputError(message, self.names.date_order)
        return order == "dmy"


DEFAULT_OPTIONS = ReadOptions()


class Tag(NamedTuple):
    """A tag of a long table, with its unit and its median reading in that unit."""

    name: str
    unit: str
    median: float


@dataclass(frozen=True)
class Conventions:
    """The forms that a reader takes besides the plain table.

    The columns named in `per_curve` may be repeated, once for each curve. A `historian` may judge
    its readings, or write a long table. `identify` is given the tags of one that are not
    understood, and the names that are taken, and gives the name of each tag that it can tell.
    """

    per_curve: tuple[str, ...] = ()
    historian: bool = False
    identify: Callable[[Sequence[Tag], Collection[str]], dict[str, str]] | None = None


PLAIN = Conventions()
