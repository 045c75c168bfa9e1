"""Read a quantity, a number and a unit, into SI."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from oleoduct.errors import InputError, nearest, quoted, suggest
from oleoduct.units.kinds import ABSOLUTE_PRESSURES, ALTERNATIVES, KINDS
from oleoduct.units.saybolt import SCALES, Scale
from oleoduct.units.spellings import GRAVITY, MEASURES, ONE, ORIGINS, SYMBOLS, Measure
from oleoduct.units.tagged import TaggedQuantity

ATMOSPHERE = 101_325.0
MAX_QUANTITY_LENGTH = 100

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL | re.ASCII)
_BARE = re.compile(r"[-+−]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_FACTOR = re.compile(r"(Sm3|100 ?ft|[^\W\d]+|[%¤])(?:\^?(-?[1-4])(?![\d.]))?")
_DATUM = re.compile(
    r"(.*(?:bar|psi|pa|cm\^?2|in\^?2))[ _]?\(?(g|gauge|man|a|abs)\)?", re.IGNORECASE
)
_MONEY = re.compile(r"(US\$|[$€£¥¤]|[A-Z]{3})(?=\s*(?:/|$))")
_DIFFERENCES = ("pressure_difference", "pressure_gradient", "stress", "strength", "consistency")
# In these kinds a mass may stand for its weight, as in kg/cm².
_WEIGHED = (*ABSOLUTE_PRESSURES, *_DIFFERENCES)
_SMALL = ("viscosity", "consistency", "stress", "conductivity")
_GROUPED = re.compile(r"^([-+]?[1-9]\d{0,2}(?:[\xa0\u202f\u2009]\d{3})+)(?!\d)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))
_YEARLY = ("operating_time", "annual_cost", "annual_mass")


@dataclass(frozen=True)
class Unit:
    """A unit of one kind of quantity: SI = number × factor + offset, unless it has a `scale`.

    `text` is as it was typed. The `datum` of a pressure is `gauge`, `absolute`, or `unstated` for a
    unit such as `bar`, which is read as absolute but often means gauge.
    """

    kind: str
    factor: float = 1.0
    offset: float = 0.0
    currency: str = ""
    scale: Scale | None = None
    text: str = field(default="", compare=False)
    datum: str = field(default="", compare=False)

    def to_si(self, number: Any) -> Any:
        return self.scale.to_si(number) if self.scale else number * self.factor + self.offset

    def from_si(self, value: Any) -> Any:
        return self.scale.from_si(value) if self.scale else (value - self.offset) / self.factor


@dataclass(frozen=True)
class Quantity:
    """An SI value, with the unit it was given in."""

    value: float
    unit: Unit


def read_quantity(given: object, kind: str, place: str | None = None) -> Quantity:
    """Read `"2 barg"`, or a bare SI number. The unit's kind may be the alternative of `kind`."""
    number, unit_text = split_quantity(given, place)
    if isinstance(given, TaggedQuantity) and given.kind in ALTERNATIVES.get(kind, ()):
        unit_text = KINDS[given.kind].si
    if unit_text:
        unit = read_unit(unit_text, kind, place)
        value = unit.to_si(number)
        if unit.scale and number < unit.scale.least:
            start = f"{unit.scale.least:g} {unit_text}"
            message = f"{quoted(given)} is below {start}, where that scale starts. Give it in cSt."
            raise InputError(message, place)
        if not math.isfinite(value):
            raise InputError(f"{quoted(given)} is too large. Check its exponent.", place)
        return Quantity(value, unit)
    facts = KINDS[kind]
    low, high = facts.plausible
    if number != 0 and not low <= abs(number) <= high and not low <= number <= high:
        likely = (f'"{number:g} {unit}"' for unit in (facts.likely or facts.example).split())
        raise InputError(
            f"a bare number is read in SI, and {f'{number:g} {facts.si}'.strip()} is implausible. "
            f"Give the unit, such as {' or '.join(likely)}.",
            place,
        )
    return Quantity(number, Unit(kind))


def check_proportional(given: object, place: str) -> None:
    """For a quantity that is a difference, such as a standard error."""
    if (text := split_quantity(given, place)[1]).upper() in SCALES:
        message = f"is in {text}, which is not proportional to viscosity. Give it in % or in cSt."
        raise InputError(message, place)


def split_quantity(given: object, place: str | None = None) -> tuple[float, str]:
    """The number and the unit's text, which is empty for a bare number."""
    unit_text = ""
    if isinstance(given, str) and len(given) <= MAX_QUANTITY_LENGTH:
        # A no-break space within a number is a typesetter's, and parts its thousands.
        text = given.translate(_INVISIBLE).replace("−", "-").strip()
        match = _QUANTITY.fullmatch(_GROUPED.sub(lambda found: "".join(found[1].split()), text))
        if not match:
            raise InputError(
                f'{quoted(given)} is not a quantity. Write a number and a unit, such as "20 km".',
                place,
            )
        number, unit_text = float(match[1]), match[2].strip()
        if re.match(r",\d| ?\d{3}\b(?! ?ft)", unit_text):
            raise InputError(
                f"{quoted(given)} is ambiguous. Write the number with a decimal point and no "
                "thousands separator.",
                place,
            )
    elif isinstance(given, numbers.Real) and not isinstance(given, bool):
        number = math.inf if isinstance(given, int) and abs(given) > 1e300 else float(given)
    else:
        raise InputError(
            f'{quoted(given)} is not a quantity. Give a number, or text such as "20 km".', place
        )
    if not math.isfinite(number):
        raise InputError(f"{number} is not a finite number. Give a real value.", place)
    return number, unit_text


def read_unit(text: str, kind: str, place: str | None = None) -> Unit:
    """Read a unit for a quantity of `kind`, or of its alternative kind."""
    try:
        return _unit(text, kind)
    except InputError as error:
        raise InputError(str(error), place) from None


@lru_cache(maxsize=2048)
def _unit(text: str, kind: str) -> Unit:
    if len(text) > MAX_QUANTITY_LENGTH:
        raise InputError(f"{quoted(text)} is too long to be a unit.")
    if text == KINDS[kind].si:
        return Unit(kind, text=text)
    if kind in ("viscosity", "kinematic_viscosity") and text.upper() in SCALES:
        return Unit("kinematic_viscosity", scale=SCALES[text.upper()], text=text)
    plain, currency = _without_currency(_normalised(text), kind)
    datum = _DATUM.fullmatch(plain)
    gauge = datum is not None and datum[2].lower() in ("g", "gauge", "man")
    if gauge and kind in _DIFFERENCES:
        raise InputError(
            f"{quoted(text)} is a gauge pressure, but this is a difference. Drop the g."
        )
    factors = _factors(datum[1] if datum else plain, kind, text)
    if kind == "temperature" and len(factors) == 1 and factors[0][0] in ORIGINS:
        offset = ORIGINS[factors[0][0]]
    else:
        offset = ATMOSPHERE if gauge else 0.0
    amount = _product(factors)
    readings = [amount, amount * GRAVITY] if kind in _WEIGHED else [amount]
    stated = "gauge" if gauge else "absolute" if datum or plain == "atm" else "unstated"
    for candidate in _candidates(kind, factors):
        for reading in readings:
            if reading.powers == _dimensions(candidate) and 0 < reading.size < math.inf:
                told = stated if kind == "pressure" else ""
                return Unit(candidate, reading.size, offset, currency, text=text, datum=told)
    facts = KINDS[kind]
    usual = " or ".join(dict.fromkeys((facts.metric, facts.field))).replace("¤", "USD")
    if not usual:
        raise InputError(f"this is a pure number, so drop the unit {quoted(text)}.")
    raise InputError(f"{quoted(text)} is not a unit of {kind.replace('_', ' ')}. Use {usual}.")


def _candidates(kind: str, factors: list[tuple[str, int]]) -> tuple[str, ...]:
    """Hertz have the dimensions of a shaft's speed, but are the frequency of its motor's supply."""
    if kind in ("speed", "frequency") and factors == [("hertz", 1)]:
        return ("frequency",)
    return () if kind == "frequency" else (kind, *ALTERNATIVES.get(kind, ()))


def _normalised(text: str) -> str:
    text = text.replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).strip()
    text = re.sub(r"(?i)\bUS ?(?=gpm|gal)", "", text)
    text = re.sub(r"\b[Dd](?=[ *·.]*s?(?:ec)? ?/ ?cm)", "dyn", text)
    text = re.sub(r"(?i)\bUS[ _-]?(?:survey[ _])?(?:ft|f[eo]+t)\b", "ftUS", text)
    text = text.replace("−", "-").replace("μ", "u").replace("**", "^")
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?|\.)?) ?(?=[CFKR]\b)", " deg", text)
    # The time in a consistency is in seconds whatever the flow index, so its power is dropped.
    text = re.sub(r"(?<=s)(?:\^\(?(?:n|\d*\.\d+)\)?|n\b)", "", text, flags=re.IGNORECASE)
    return re.sub(r"[*·⋅×]|(?<=[^\W\d])[.-](?=[^\W\d])|(?<=\d)[.-](?=[^\W\d])", " ", text).strip()


def _without_currency(text: str, kind: str) -> tuple[str, str]:
    if kind in _YEARLY:
        text = re.sub(r"\s*/\s*(?:yr|y|year|a)$", "", text)
    if "¤" not in KINDS[kind].si:
        return text, ""
    money = _MONEY.match(text)
    if not money:
        raise InputError(f"{quoted(text)} names no currency. Write it like {KINDS[kind].example}.")
    rest = text[money.end() :]
    if kind == "unit_cost" and rest:
        rest = f"m3 km{rest}"
    return rest, money[1].strip("¤")


def _factors(text: str, kind: str, typed: str) -> list[tuple[str, int]]:
    """Each symbol's meaning and power. All that follows the first slash divides."""
    factors = []
    nested = re.search(r"/\s*\([^)]*/", text) or text.count("(") != text.count(")")
    for index, part in enumerate(re.sub(r"\^\((-?\d)\)", r"^\1", text).split("/")):
        part = re.sub(r"[()]", " ", part).strip()
        if index == 0 and part in ("", "1", "-"):
            continue
        if nested or not part or _FACTOR.sub("", part).strip():
            raise InputError(
                f"{quoted(typed)} is not a unit. A quantity is one number and one unit, "
                "with no arithmetic."
            )
        for symbol, power in _FACTOR.findall(part):
            exponent = int(power or 1) * (-1 if index else 1)
            if symbol.startswith("100"):
                factors.append(("0.01", 1 if index else -1))
                symbol = "ft"
            factors.append((_lookup(symbol, kind), exponent))
    return factors


def _lookup(symbol: str, kind: str) -> str:
    if symbol in SYMBOLS:
        return SYMBOLS[symbol]
    if symbol in (
        "Mm",
        "MMm",
        "Mt",
        "MT",
    ) or (symbol in ("MM", "Mb", "MB", "mb") and "flow" in kind):
        raise InputError(
            f"the M of {quoted(symbol)} may mean a thousand or a million. Write the number out in"
            " full."
        )
    # Typed in the wrong letter case, milli and mega look alike: the kind of quantity decides.
    alike = [known for known in SYMBOLS if known.lower() == symbol.lower()]
    if not alike:
        raise InputError(f"unknown unit {quoted(symbol)}. {_nearest_unit(symbol, kind)}")
    alike.sort(key=str.swapcase)
    return SYMBOLS[alike[0] if kind in _SMALL else alike[-1]]


def _nearest_unit(symbol: str, kind: str) -> str:
    # Short symbols are all a letter apart, so only a misspelt word gets a guess.
    words = [known for known in SYMBOLS if len(known) > 4]
    if len(symbol) > 4 and nearest(symbol, words):
        return suggest(symbol, words)
    return f"Use, for example, {KINDS[kind].example or 'a bare number'}."


def _product(factors: list[tuple[str, int]]) -> Measure:
    return math.prod((MEASURES[meaning] ** power for meaning, power in factors), start=ONE)


@cache
def _dimensions(kind: str) -> tuple[int, ...]:
    si = _normalised(KINDS[kind].si).replace("¤", "")
    return _product(_factors(si, kind, si)).powers


def with_unit(entry: str, unit: str) -> str:
    """What was typed beside a unit: a bare number is in that unit."""
    return f"{entry} {unit}".strip() if _BARE.fullmatch(entry) else entry
