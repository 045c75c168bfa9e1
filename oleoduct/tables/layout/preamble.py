"""Units that are stated above a table, and not in its headers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from oleoduct.tables.formats.grid import Row, filled
from oleoduct.tables.layout.headers import Glossary

_MAX_LINE_LENGTH = 500
_LIST = re.compile(r"(?i)\W*(?:units?|unidad(?:es)?)\b\s*[:=;]\s*(.+)")
_CLAUSES = re.compile(r"(?i);|,\s|\.\s|\s(?:and|y)\s")
_FILLER = re.compile(
    r"(?i)\b(?:all|todas?|todos|las|los|units?|unidad(?:es)?|is|are|given|measured|values?|notes?)\b"
)
_PLURAL = re.compile(r"(?i)\b(pressure|temperature|temperatura|rate|flow|distance|elevation)s\b")


def lines_of(rows: Sequence[Row]) -> tuple[str, ...]:
    """The text of each row that has any, with semicolons between its cells."""
    lines = ("; ".join(filled(row).values())[:_MAX_LINE_LENGTH] for row in rows)
    return tuple(filter(None, lines))


class StatedUnits:
    """From lines such as `Stress in Pa`, `Viscosity unit: cP` and `Units: 1/s, Pa`."""

    def __init__(self, glossary: Glossary) -> None:
        self._glossary = glossary
        self.by_name: dict[str, str] = {}
        self._listed: list[str] = []

    def read(self, lines: Sequence[str]) -> None:
        """What a later line says takes the place of what an earlier one did."""
        for line in lines:
            if listing := _LIST.fullmatch(line):
                self._listed = [part.strip(" .[]") for part in re.split("[;,]", listing[1])]
            for clause in _clauses(line):
                meaning = self._glossary.own_meaning(clause)
                if meaning and self._glossary.fits(meaning.unit, meaning.name):
                    self.by_name[meaning.name] = meaning.unit

    def of(self, name: str) -> str:
        """What is said of `pressure` holds for `inlet_pressure` too."""
        fits, family = self._glossary.fits, re.split("[._]", name)[-1]
        for known in (name, family):
            if fits(self.by_name.get(known, ""), name):
                return self.by_name[known]
        fitting = {unit for unit in self._listed if fits(unit, name)}
        return fitting.pop() if len(fitting) == 1 else ""


def _clauses(line: str) -> Iterator[str]:
    plain = _PLURAL.sub(r"\1", _FILLER.sub("", line)).replace("=", ":")
    parts = [" ".join(part.split()).strip("#:. ") for part in _CLAUSES.split(plain)]
    yield from parts
    # A name and its unit may each have a cell.
    yield from (f"{name} [{unit.strip('[]()')}]" for name, unit in pairwise(parts))
