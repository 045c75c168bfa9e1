"""What a user may say to settle how a table is read."""

from __future__ import annotations

from dataclasses import dataclass

from oleoduct.errors import InputError, quoted

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class OptionNames:
    """How each option is spelt in messages: as a flag, or as a key of the case."""

    column: str = "--column"
    decimal: str = "--decimal"
    date_order: str = "--date-order"
    sheet: str = "--sheet"

    def example(self, option: str, value: str) -> str:
        """An option with a value, as the user would type it."""
        name = getattr(self, option)
        if name.startswith("-"):
            return f"{name} {value}" if value.isalnum() else f'{name} "{value}"'
        return f'{name} = ["{value}"]' if option == "column" else f'{name} = "{value}"'


FLAGS = OptionNames()


@dataclass(frozen=True)
class ReadOptions:
    """Each of `columns` is `"HEADER=NAME [UNIT]"`. `names` spells the options in messages."""

    columns: tuple[str, ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    names: OptionNames = FLAGS

    def decimal_mark(self) -> str | None:
        if not self.decimal:
            return None
        mark = _DECIMAL_MARKS.get(self.decimal.strip().lower())
        if mark is None:
            raise InputError(
                f"{quoted(self.decimal)} is not a decimal mark. Use point or comma.",
                self.names.decimal,
            )
        return mark

    def day_first(self) -> bool | None:
        if not self.date_order:
            return None
        order = self.date_order.strip().lower()
        if order not in ("dmy", "mdy"):
            raise InputError(
                f"{quoted(self.date_order)} is not an order of dates. Use dmy or mdy.",
                self.names.date_order,
            )
        return order == "dmy"


DEFAULT_OPTIONS = ReadOptions()
