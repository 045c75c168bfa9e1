"""Tables with one column for each curve, such as `Stress 20 °C [Pa]` beside `Stress 40 °C [Pa]`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from oleoduct.tables.formats.grid import Row, text_at
from oleoduct.tables.layout.columns import Column, repeats
from oleoduct.tables.layout.headers import Glossary, Rank
from oleoduct.tables.layout.preamble import StatedUnits

_MAX_HEADER_LENGTH = 80
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_TEMPERATURE = re.compile(r"(?i)\d ?(?:[°º]|deg)? ?[CF](?![^\W_])")
_DIAL = re.compile(r"(?i)(?:θ|theta|r|l)[ _]?(\d{1,3})|(\d{1,3}) ?rpm")
_LINKS = re.compile(
    r"(?i)^(?:[_,:@\s]|-(?!\d)|(?:at|of|de|a|en|in) (?=\S))+|(?:[-_,:@\s]| (?:in|en)\b)+$"
)
_OTHER_QUANTITY = re.compile(
    r"(?i)(?<![^\W_])(?:yield|comple[xj]|m[oó]dul|pressure|presi[oó]n|pl[aá]stic|relativ|specific"
    r"|error|g['′″\"]|(?:normal|n[12]|err|std|sd|m[ai][xn]|fit|fitted|calc|gel|index)(?![^\W_]))"
)


class _Parts(NamedTuple):
    name: str
    unit: str
    curve: str


def with_curves(
    columns: list[Column], above: Row, stated: StatedUnits, glossary: Glossary
) -> list[Column]:
    """The columns, with the `curve` of each that has its own. `above` is the row over them."""
    series = glossary.conventions.per_curve
    if not series or repeats(columns):
        return columns
    plain = [
        c for c in columns if c.name in series and (not c.unit or glossary.fits(c.unit, c.name))
    ]
    if plain:
        return _named_from_above(columns, plain, above)
    spanning, found = "", {}
    for column in columns:
        spanning = text_at(above, column.index) or spanning
        told = glossary.meaning(column.header, column.index)
        is_open = column.name in ("", *series) and not (told and told.rank == Rank.OPTION)
        if is_open and (parts := _parts(column, spanning, stated, glossary)):
            found[column.index] = parts
    curves = {parts.curve for parts in found.values() if parts.name in series}
    if len(curves) < 2 and not any(map(_TEMPERATURE.search, curves)):
        return columns
    return [
        Column(c.index, c.header, own.name, own.unit, Rank.SYNONYM, curve=own.curve)
        if (own := found.get(c.index)) and own.curve in curves
        else c
        for c in columns
    ]


def _named_from_above(columns: list[Column], plain: Sequence[Column], above: Row) -> list[Column]:
    """Columns with one header, each under the name of its curve."""
    counts = Counter(column.header for column in plain)
    curves = {c.index: text_at(above, c.index) for c in plain if counts[c.header] > 1}
    if len({*curves.values()} - {""}) < max(len(curves), 2):
        return columns
    return [replace(column, curve=curves.get(column.index, "")) for column in columns]


def _parts(column: Column, spanning: str, stated: StatedUnits, glossary: Glossary) -> _Parts | None:
    header, series = " ".join(column.header.split()), glossary.conventions.per_curve
    if len(header) > _MAX_HEADER_LENGTH or _OTHER_QUANTITY.search(header):
        return None
    over = glossary.own_meaning(spanning)
    is_told = over or stated.by_name.keys() & {*series}
    if "dial_reading" in series and not is_told and (dial := _DIAL.fullmatch(header)):
        return _Parts("dial_reading", "", f"{dial[1] or dial[2]} rpm")
    label, unit = _without_unit(header, column.below, glossary)
    words = [word for word in re.split(r"[\s_@:]+|,(?!\d)", label) if word]
    for count in range(len(words) - 1, 0, -1):
        for said, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            meaning = glossary.own_meaning(" ".join(said))
            if (
                meaning
                and meaning.rank > Rank.HINT
                and not (meaning.unit or _DIAL.fullmatch(label))
            ):
                curve = _LINKS.sub("", " ".join(rest))
                return _Parts(meaning.name, unit or stated.of(meaning.name), curve)
    # The header names only the curve. What it measures is told above it, or by its unit.
    told = [over.name] if over and over.name in series else []
    told = told or [
        n for n in series if glossary.fits(unit, n) or (not unit and n in stated.by_name)
    ]
    if len(told) != 1 or not words:
        return None
    return _Parts(told[0], unit or (over and over.unit) or stated.of(told[0]), " ".join(words))


def _without_unit(header: str, below: str, glossary: Glossary) -> tuple[str, str]:
    def is_unit(text: str) -> bool:
        names = (*glossary.conventions.per_curve, "shear_rate", "speed")
        return any(name in glossary.kinds and glossary.fits(text, name) for name in names)

    for match in _BRACKETS.finditer(header):
        if is_unit(inside := match[1] or match[2] or ""):
            rest = header[: match.start()] + header[match.end() :]
            return re.sub(r"[\[\]()]", " ", rest), inside
    label = re.sub(r"[\[\]()]", " ", header).strip()
    rest, _, last = label.replace("_", " ").rpartition(" ")
    if len(last) > 1 and is_unit(last) and not _DIAL.fullmatch(label):
        return _LINKS.sub("", rest), last
    return label, below if is_unit(below) else ""
