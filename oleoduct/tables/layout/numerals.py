"""Numbers as they are written, with either decimal mark and any thousands separator."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from oleoduct.tables.formats.grid import Cell, Percentage, is_numeral

_MAX_CELL_LENGTH = 100
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", **dict.fromkeys("\xa0\u202f\u2009", " ")})
_PLAIN.update({ord("０") + digit: str(digit) for digit in range(10)})
_PLAIN.update({ord(wide): narrow for wide, narrow in zip("．，－", ".,-", strict=True)})
_LEDGER_NEGATIVE = re.compile(r"^(?:\((\d[\d.,]*)\)|(\d[\d.,]*)-)$", re.MULTILINE)
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:[eE][-+]?\d+)?)\s*([^\d\s].*|1/.+)")
_BEYOND_DIGITS = re.compile(r"[^-+0-9.,eE\n]")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_STATION = re.compile(r"(?i)(?:[kp][kmp]?|sta)?\.? ?(\d{1,6}) ?\+ ?(\d{1,3})(?:[.,](\d+))?")


def _other_lines(decimal: str, thousands: str) -> re.Pattern[str]:
    """Matches each line that is not a number written with these marks."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    number = (
        rf"[-+]?(?:(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
        rf"|(?:{grouped})(?:[{decimal}]\d*)?)"
    )
    return re.compile(rf"^(?!{number}$).*", re.MULTILINE | re.ASCII)


_NOT_NUMBERS = {".": _other_lines(".", ","), ",": _other_lines(",", ".")}


@dataclass(frozen=True)
class Numerals:
    """A column read both ways: with a decimal point, and with a decimal comma. NaN is neither.

    `units` holds, by position, the units typed in cells, as in `80 °C`.
    """

    readings: dict[str, np.ndarray]
    units: dict[int, str]

    def needing(self, mark: str) -> np.ndarray:
        """The positions of the cells that make sense only with this decimal mark."""
        other = self.readings["," if mark == "." else "."]
        return np.flatnonzero(~np.isnan(self.readings[mark]) & np.isnan(other))

    def marks(self) -> set[str]:
        """The decimal marks that the cells call for."""
        return {mark for mark in self.readings if self.needing(mark).size}

    def ambiguous(self) -> np.ndarray:
        point, comma = self.readings["."], self.readings[","]
        return np.flatnonzero(~np.isnan(point) & ~np.isnan(comma) & (point != comma))


def read_numerals(cells: Sequence[Cell]) -> Numerals:
    with contextlib.suppress(TypeError):
        if cells and (plain := _plain_column("\n".join(cast("Sequence[str]", cells)), len(cells))):
            return Numerals(plain, {})
    texts = [cell.strip().lstrip("'") if isinstance(cell, str) else "" for cell in cells]
    readings = _both_ways(texts)
    units = {}
    for position in np.flatnonzero(np.isnan(readings["."]) & np.isnan(readings[","])).tolist():
        cell = cells[position]
        if not isinstance(cell, str):
            percent = isinstance(cell, Percentage)
            readings["."][position] = readings[","][position] = cell * 100 if percent else cell
            if percent:
                units[position] = "%"
        elif texts[position]:
            texts[position], unit = split_cell(texts[position])
            if unit:
                units[position] = unit
    typed = [position for position in units if texts[position]]
    for mark, values in _both_ways([texts[position] for position in typed]).items():
        readings[mark][typed] = values
    return Numerals(readings, units)


def split_cell(text: str) -> tuple[str, str]:
    """The number and the unit of a cell such as `80 °C`, or two empty strings."""
    if len(text) > _MAX_CELL_LENGTH or is_numeral(text):
        return "", ""
    match = _QUANTITY.fullmatch(text.translate(_PLAIN))
    return (match[1], match[2]) if match and match[2][0] not in "-+/:.," else ("", "")


def is_station(text: str) -> bool:
    return _STATION.fullmatch(text) is not None


def split_station(text: str) -> tuple[int, float, int] | None:
    """Of `12+345.6`: the 12, the 345.6, and the count of digits in 345."""
    match = _STATION.fullmatch(text)
    return (int(match[1]), float(f"{match[2]}.{match[3] or 0}"), len(match[2])) if match else None


def _both_ways(texts: list[str]) -> dict[str, np.ndarray]:
    # The whole column goes through each pattern at once, which is several times quicker.
    if not any(texts):
        return {mark: np.full(len(texts), np.nan) for mark in ".,"}
    lines = "\n".join(texts)
    if lines.count("\n") >= len(texts):
        lines = "\n".join(text.replace("\n", "?") for text in texts)
    if not lines.isascii():
        lines = lines.translate(_PLAIN)
    if ")" in lines or "-\n" in f"{lines}\n":
        lines = _LEDGER_NEGATIVE.sub(r"-\1\2", lines)
    return _plain_column(lines, len(texts)) or _any_column(lines)


def _plain_column(lines: str, count: int) -> dict[str, np.ndarray] | None:
    """The quick way, for bare numbers with one kind of mark."""
    mark, other = ",." if "," in lines else ".,"
    if other in lines or lines.count("\n") >= count or _BEYOND_DIGITS.search(lines):
        return None
    texts = lines.replace(mark, ".").split("\n")
    try:
        values = np.array(list(map(float, texts)))
    except ValueError:
        return None
    otherwise = np.where(["." in text for text in texts], np.nan, values)
    for position, text in enumerate(texts):
        if text[-4:-3] == "." and _THOUSANDS.fullmatch(text):
            otherwise[position] = float(text.replace(".", ""))
    return {mark: values, other: otherwise}


def _any_column(lines: str) -> dict[str, np.ndarray]:
    readings = {}
    for mark, thousands in (".,", ",."):
        plain = _NOT_NUMBERS[mark].sub("nan", lines)
        for separator in (thousands, " ", "'"):
            plain = plain.replace(separator, "")
        readings[mark] = np.array(list(map(float, plain.replace(mark, ".").split("\n"))))
    return readings
