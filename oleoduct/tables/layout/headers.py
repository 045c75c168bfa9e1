"""Tell from a header which column it is, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from oleoduct.errors import InputError, quoted, suggest
from oleoduct.tables.formats.grid import Row, filled
from oleoduct.tables.layout import synonyms
from oleoduct.tables.options import PLAIN, Conventions, ReadOptions
from oleoduct.units.display import difference_kind
from oleoduct.units.quantities import Unit, read_unit

UNITLESS_KINDS = ("text", "date")

_MAX_HEADER_LENGTH = 200
_BRACKETED = re.compile(r"(.*)\[([^\[\]]*)\]|(.*)\{([^{}]*)\}|(.*?)\(((?:[^()]|\([^()]*\))*)\)")
_BY_MASS = r"wt\.?|w/w|m/m|p/p|(?:by |en )?(?:weight|mass|peso|masa)"
_LEVEL = re.compile(
    r"(?i)^(m|ft|feet|met[er]{2}s)[ ,.]*(?:above |below )?(?:s\.?n\.?m|a?\.?m?\.?s\.?l|a?od|lat"
    r"|ahd|navd ?(?:88)?|ngvd ?(?:29)?|(?:mean )?sea level)\.?$"
)
_BY_VOLUME = r"vol\.?|v/v"


class Rank(IntEnum):
    """How surely a header names a column. Of two headers for one column, the higher is read."""

    HINT = 1
    SYNONYM = 2
    NAME = 3
    OPTION = 4


@dataclass(frozen=True)
class Meaning:
    """`usual_unit` is the one that a name such as `km` implies when no other is given. A column
    with a `role`, such as `quality`, has no name."""

    name: str
    unit: str
    rank: Rank
    usual_unit: str = ""
    role: str = ""


class Glossary:
    """The columns asked for, under every name that they go by."""

    def __init__(
        self, wanted: Mapping[str, str], options: ReadOptions, conventions: Conventions = PLAIN
    ) -> None:
        self.options, self.conventions = options, conventions
        self.kinds = {
            name: difference_kind(kind) if name.endswith("_error") else kind
            for name, kind in wanted.items()
        }
        self._dotted = {name.casefold(): name for name in wanted if "." in name}
        self._names: dict[str, dict[str, Rank]] = {}
        for name, spelling, rank in self._spellings():
            for key in _keys(spelling):
                ranks = self._names.setdefault(key, {})
                ranks[name] = max(rank, ranks.get(name, rank))
        self.assigned = dict(map(self._assignment, options.columns))
        typed = (text.rpartition("=")[0].strip() for text in options.columns)
        self.typed_headers = {fold(header): header for header in typed}
        self._meaning = lru_cache(maxsize=4096)(self._look_up)

    def meaning(self, header: str, column: int) -> Meaning | None:
        """What a header stands for. The name is empty if the user asked to ignore it."""
        for key in assignment_keys(header, column) if self.assigned else ():
            if key in self.assigned:
                told = self.assigned[key]
                return replace(told, unit=told.unit or self._own_unit(header, told.name))
        return self.own_meaning(header)

    def own_meaning(self, header: str) -> Meaning | None:
        """What a header stands for, whatever the options say."""
        return self._meaning(header) if len(header) <= _MAX_HEADER_LENGTH else None

    def role(self, header: str, column: int) -> str:
        """Which of the `ROLES` a column has, if any."""
        if meaning := self.meaning(header, column):
            return meaning.role
        keys = _keys(split_unit(header)[0][:_MAX_HEADER_LENGTH].rstrip("0123456789"))
        return _ROLES.get(keys[0], "") if keys else ""

    def count_known(self, row: Row) -> int:
        """How many cells of a row read as headers. A column's position alone is no evidence."""
        meanings = (self.meaning(text, -1) for text in filled(row).values())
        return sum(1 for meaning in meanings if meaning and meaning.name)

    def is_numeric(self, name: str) -> bool:
        return self.kinds[name] not in UNITLESS_KINDS

    def unit(self, text: str, name: str) -> Unit:
        kind = self.kinds[name]
        text = text.replace("Â", "")  # What UTF-8 leaves before ° and ³ when read as a code page.
        if kind == "shear_rate" and re.search(r"rpm|rev", text, re.IGNORECASE):
            raise InputError(
                f"{quoted(text)} is a spindle's speed, not a shear rate. Name the column speed."
            )
        if "%" in text:
            bases = [_BY_MASS] * ("volume" not in name) + [_BY_VOLUME] * ("mass" not in name)
            text = re.sub("|".join(bases), "", text, flags=re.IGNORECASE).strip(" -.")
        text = _LEVEL.sub(r"\1", text) if kind == "height" else text
        if name == "dial_reading" and re.fullmatch(
            r"(?i)[°ºθ]|deg(?:rees?)?|grados|lbf?/100.*", text
        ):
            text = ""
        if kind == "number" and re.fullmatch(r"(?i)[°º]? ?api|dimensionless|adimensional", text):
            text = ""
        return read_unit(text, kind)

    def fits(self, text: str, name: str) -> bool:
        if not text or not self.is_numeric(name):
            return False
        try:
            self.unit(text, name)
        except InputError:
            return False
        return True

    def _spellings(self) -> Iterator[tuple[str, str, Rank]]:
        # Of `inlet_temperature` and `inlet.temperature`, the first takes the loose spellings.
        owners = {name.replace(".", "_"): name for name in self._dotted.values()}
        owners.update({name: name for name in self.kinds if "." not in name})
        spellings = [(name, name, Rank.NAME) for name in owners.values()]
        for rank, lists in ((Rank.SYNONYM, synonyms.SYNONYMS), (Rank.HINT, synonyms.HINTS)):
            for listed, words in lists.items():
                choices = (name.replace(".", "_") for name in synonyms.STAND_INS.get(listed, ()))
                for choice in (listed.replace(".", "_"), *choices):
                    if choice in owners:
                        spellings += [(owners[choice], word, rank) for word in words]
                        spellings.append((owners[choice], listed, Rank.SYNONYM))
                        break
        yield from spellings
        for name, spelling, rank in spellings:
            if f"{name}_error" in self.kinds:
                for word in synonyms.ERROR_WORDS:
                    yield f"{name}_error", f"{spelling} {word}", min(rank, Rank.SYNONYM)

    def _named(self, label: str, unit: str) -> Meaning | None:
        if dotted := self._dotted.get(label.strip().casefold()):
            return Meaning(dotted, unit, Rank.NAME)
        ranks = next((self._names[key] for key in _keys(label) if key in self._names), {})
        if unit:
            ranks = {name: r for name, r in ranks.items() if r > Rank.HINT or self.fits(unit, name)}
        if not ranks:
            return None
        name = max(ranks, key=ranks.__getitem__)
        return Meaning(name, unit, ranks[name], synonyms.IMPLIED_UNITS.get(_keys(label)[0], ""))

    def _look_up(self, header: str) -> Meaning | None:
        if header.endswith(":") or header[:1].isdigit():
            return None
        label, unit = split_unit(header)
        if unit and (meaning := self._named(label, unit)):
            return meaning
        if "%" not in header and (meaning := self._named(header, "")):
            return meaning
        if header.startswith("%") and (meaning := self._named(header[1:], "%")):
            return meaning
        for gap in reversed(list(re.finditer(r"(?i)\s+(?:in|en)\s+|[\s_,/:]+|(?=[%°])", header))):
            label, tail = header[: gap.start()], header[gap.end() :]
            spellings = tail, re.sub(r"_per_|_", "/", tail), tail.replace("_", " ")
            for unit in dict.fromkeys(spellings):
                meaning = self._named(label, unit)
                if meaning and self.fits(unit, meaning.name):
                    return meaning
        return None

    def _own_unit(self, header: str, name: str) -> str:
        known = self._meaning(header[:_MAX_HEADER_LENGTH])
        if known and name and self.fits(known.unit, name):
            return known.unit
        implied = known.usual_unit if known and name and self.fits(known.usual_unit, name) else ""
        return split_unit(header)[1] or implied

    def _assignment(self, text: str) -> tuple[str, Meaning]:
        header, _, target = text.rpartition("=")
        place = self.options.names.column
        if not header.strip():
            raise InputError(
                f'{quoted(text)} is not "HEADER=NAME [UNIT]". Write it like "Q=flow [m3/h]".', place
            )
        label, unit = split_unit(target.strip())
        if label.casefold() in ("", "ignore"):
            return fold(header), Meaning("", "", Rank.OPTION)
        if self.conventions.historian and label in synonyms.ROLES and label not in self.kinds:
            return fold(header), Meaning("", unit, Rank.OPTION, role=label)
        if unit == "UNIT":
            message = f"{quoted(text)} still says UNIT. Put the column's own unit in its place."
            raise InputError(message, place)
        known = self._named(label, unit)
        if label not in self.kinds and (known is None or known.rank == Rank.HINT):
            hint = suggest(label, self.kinds)
            raise InputError(f"{quoted(label)} is not a column that is read here. {hint}", place)
        name = known.name if known and label not in self.kinds else label
        return fold(header), Meaning(name, unit, Rank.OPTION)


def assignment_keys(header: str, column: int) -> tuple[str, ...]:
    """How an option may point at a column: by position, or by header with or without its unit."""
    return f"#{column + 1}", fold(header), fold(split_unit(header)[0])


def unnumbered(header: str) -> str:
    """Without the number by which an export tells repeated headers apart."""
    return header.rstrip("0123456789._ ")


def split_unit(header: str) -> tuple[str, str]:
    """A header's label, and what it holds in brackets at its end."""
    header = " ".join(header.split())
    match = _BRACKETED.fullmatch(header) if len(header) <= _MAX_HEADER_LENGTH else None
    if not match:
        return header, ""
    label, unit = (group.strip() for group in match.groups() if group is not None)
    return label, unit


def fold(text: str) -> str:
    """Text without letter case, accents, invisible characters or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("∆", "Δ"))
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=8192)
def _keys(label: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", fold(label))
    telling = sorted(word for word in words if word not in synonyms.LINKING_WORDS)
    return ("".join(words), " ".join(telling)) if telling else ()


_ROLES = {_keys(word)[0]: role for role, words in synonyms.ROLES.items() for word in words}
