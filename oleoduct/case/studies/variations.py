"""What a sweep varies: ranges and lists of values, or the columns of a table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case import datums
from oleoduct.case.case import Case
from oleoduct.case.editing import plain, read_setting
from oleoduct.errors import InputError, Notice, quoted, worded
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity, split_quantity

if TYPE_CHECKING:
    from oleoduct.tables import ReadOptions, Source, Table

MAX_CASES = 1_000_000
LABEL = "name"

_NAMED_BY_DEFAULT = ("pipe.friction", "pipe.nominal_size", "pipe.schedule", "pipe.route")
_NUMERIC = re.compile(r"\s*[-+−]?\.?\d")
_NUMERAL = re.compile(r"[-+−]?[\d.]+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class SweepColumn:
    """The values of one path: SI numbers of a `kind`, or with no kind whatever was typed."""

    path: str
    kind: str
    values: np.ndarray

    @classmethod
    def typed(cls, path: str, items: Iterable[Any]) -> SweepColumn:
        return cls(path, "", np.fromiter(items, object))


@dataclass(frozen=True)
class Variation:
    """A list as it was typed or, with a `count`, the two ends of a range."""

    path: str
    items: list[Any]
    count: int = 0
    logarithmic: bool = False

    def __len__(self) -> int:
        return self.count or len(self.items)

    @property
    def numeric(self) -> bool:
        return all(
            _NUMERIC.match(item) if isinstance(item, str) else type(item) in (int, float)
            for item in self.items
        )

    def column(self, case: Case) -> SweepColumn:
        """The values, for a case that already has the path on the right basis."""
        number = case.numbers.get(self.path)
        if number and self.numeric:
            read = [read_quantity(item, number.param.kind, self.path) for item in self.items]
            if all(number.has_basis(quantity.unit, case.currency) for quantity in read):
                return SweepColumn(self.path, number.kind, self._filled([q.value for q in read]))
            raise InputError(
                "has values in different kinds of unit. Give them all in the same one.", self.path
            )
        if not self.count:
            return SweepColumn.typed(self.path, self.items)
        if any(isinstance(item, str) for item in self.items):
            raise InputError(
                "is not a quantity, so it has no range. List its values with commas.", self.path
            )
        values = self._filled(self.items).tolist()
        return SweepColumn.typed(self.path, (int(v) if v.is_integer() else v for v in values))

    def _filled(self, values: list[float]) -> np.ndarray:
        if not self.count:
            return np.array(values, float)
        if not self.logarithmic:
            return np.linspace(values[0], values[1], self.count)
        if min(values) <= 0:
            raise InputError("a logarithmic range needs both ends above zero.", self.path)
        return np.geomspace(values[0], values[1], self.count)


def check_size(count: int, made_of: str, mend: str) -> None:
    if count > MAX_CASES:
        raise InputError(
            f"That is {count:,} cases ({made_of}), and the most in one run is {MAX_CASES:,}. {mend}"
        )


def read_variation(path: str, given: Any) -> Variation:
    """`FROM:TO:COUNT`, `FROM:TO:COUNT:log`, a list with commas, or any collection of values."""
    if isinstance(given, str):
        if ":" in given and _NUMERIC.match(given):
            return _range(path, given)
        if given.lstrip().startswith("["):
            items = read_setting(f"list={given}")[1]
            if not isinstance(items, list):
                raise InputError(f"{quoted(given)} is not a TOML list. Check its quotes.", path)
        else:
            items = _with_shared_unit(path, given.split(","))
    elif isinstance(given, Mapping) or not isinstance(given, Sized) or np.isscalar(given):
        if isinstance(given, Iterable) and not isinstance(given, Mapping):
            raise InputError("has values of unknown number. Give them as a list.", path)
        items = [plain(given, path)]
    else:
        check_size(len(given), f"the values of {path}", "Take fewer.")
        items = plain(list(given), path)  # type: ignore[call-overload]
    if not items:
        raise InputError("has no values. Give a list, or FROM:TO:COUNT.", path)
    return Variation(path, items)


def _range(path: str, text: str) -> Variation:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or [part.lower() for part in parts[3:]] not in ([], ["log"]):
        raise InputError(
            f'{quoted(text)} is not FROM:TO:COUNT or FROM:TO:COUNT:log. Write it like "40:90 '
            'degC:6".',
            path,
        )
    ends = _with_shared_unit(path, parts[:2])
    for end in ends:
        split_quantity(end, path)
    count = int(parts[2]) if re.fullmatch(r"[0-9]{1,18}", parts[2]) else 0
    if count < (1 if ends[0] == ends[1] else 2):
        raise InputError(
            f"{quoted(parts[2])} is not a count. The third part of FROM:TO:COUNT is how many "
            "values to take, ends included: a whole number, 2 or more.",
            path,
        )
    return Variation(path, ends, count, len(parts) == 4)


def _with_shared_unit(path: str, texts: list[str]) -> list[Any]:
    """The items, with the last one's unit given to those that have none."""
    texts = [text.strip() for text in texts]
    if not all(texts):
        raise InputError("has an empty value. Give a list such as 1,2,3, or FROM:TO:COUNT.", path)
    bare = {text for text in texts if _NUMERAL.fullmatch(text)}
    if odd := next((text for text in texts[1:] if re.match(r"0\d", text)), None):
        raise InputError(
            f"{quoted(odd)} looks like part of a number. Commas part the values, so write each "
            "with a decimal point and no thousands separator.",
            path,
        )
    quantities = [text for text in texts if text not in bare and _NUMERIC.match(text)]
    units = {split_quantity(text, path)[1] for text in quantities} if bare else set()
    if len(units) == 1 and texts[-1] in quantities:
        (unit,) = units
        return [f"{text} {unit}" if text in bare else text for text in texts]
    if units and any(split_quantity(text, path)[0] for text in bare):
        raise InputError(
            "has values with a unit and values without. Give the unit on each, or on the last "
            "alone.",
            path,
        )
    return [_bare(text, path) if text in bare else text for text in texts]


def _bare(text: str, path: str) -> float:
    number = split_quantity(text, path)[0]
    return int(number) if text.isdigit() else number


def read_cases(
    case: Case, source: Source, options: ReadOptions
) -> tuple[Table, list[SweepColumn], list[Notice]]:
    """A table with a case in each row, whose headers are paths of the case."""
    from oleoduct.tables import read_table

    choices = case.structure.choices
    named = [path for path in choices if isinstance(choices[path], str) and not path.endswith(")")]
    wanted = dict.fromkeys((*named, *_NAMED_BY_DEFAULT, LABEL), "text")
    wanted |= {path: number.param.kind for path, number in case.numbers.items()}
    table = read_table(source, wanted, options)
    for notice in table.notices:
        if notice.code == "column_ignored" and notice.path:
            raise InputError(
                f"{notice.message.replace('is ignored', 'cannot be used')} A number that the case "
                "lacks must first be given a value there. "
                + worded('--column "HEADER=ignore" sets a column aside.', "Or delete the column.")
            )
    if not table.columns.keys() - {LABEL}:
        raise InputError(
            "has no column that names a path of the case. Head each with a path and its own unit,"
            " as in 'inlet.temperature [UNIT]'.",
            table.source,
        )
    columns = []
    for path, values in table.columns.items():
        kind = "" if wanted[path] == "text" else table.kinds[path]
        columns.append(SweepColumn(path, kind, values))
    return (
        table,
        columns,
        [*table.notices, *table.unexplained(), *datums.of_table(table, case.pressure_units)],
    )


def as_typed(column: SweepColumn, currency: str) -> Variation:
    """A few of a table's values, as they would be typed in a case."""
    if not column.kind:
        return Variation(column.path, [text for text in dict.fromkeys(column.values) if text])
    unit = KINDS[column.kind].si.replace("¤", currency)
    usable = np.unique(column.values[np.isfinite(column.values)])
    some = usable[:: len(usable) // 5 + 1].tolist()
    return Variation(column.path, [f"{value!r} {unit}".strip() for value in some])
