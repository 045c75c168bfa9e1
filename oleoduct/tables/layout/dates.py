"""Dates in their usual spellings, in English and Spanish."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

import numpy as np

from oleoduct.errors import InputError, quoted
from oleoduct.tables.options import ReadOptions

_MONTH_NAMES = (
    "january enero, february febrero, march marzo, april abril, may mayo, june junio, july julio, "
    "august agosto, september septiembre setiembre sept, october octubre, november noviembre, "
    "december diciembre"
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_FILLER = re.compile(
    r"de|del|of|at|a|las|st|nd|rd|th|(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b"
    r"|dom)[a-z]*"
)
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.ASCII,
)
_DATE_LIKE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.])|\d{1,2}[-/ ](?:de )?[a-z]{3,10}\.?[-/ ](?:de )?\d\d"
    r"|[a-z]{3,10}\.? \d{1,2},? \d{4}",
    re.IGNORECASE,
)
_MAX_DATE_LENGTH = 80
# A spreadsheet counts days from here. Counts for 1954 to 2118 are taken for dates.
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_SERIAL_RANGE = (20_000, 80_000)


def looks_like_date(text: str) -> bool:
    return _DATE_LIKE.match(text) is not None


def is_clock_time(text: str) -> bool:
    return _CLOCK.match(text.lower()) is not None


def read_dates(
    texts: Sequence[str], options: ReadOptions, place: Callable[[int], str]
) -> np.ndarray:
    """Dates to the millisecond, NaT where there is none. One with a time zone becomes UTC."""
    pairs = [_both_ways(text) for text in texts]
    day_first = options.day_first()
    only_day = next((i for i, (dmy, mdy) in enumerate(pairs) if dmy and not mdy), None)
    only_month = next((i for i, (dmy, mdy) in enumerate(pairs) if mdy and not dmy), None)
    if day_first is not None:
        against = only_month if day_first else only_day
        if against is not None:
            raise InputError(
                f"{quoted(texts[against])} is not a date in the order {options.date_order}. "
                f"Retype it, or change {options.names.date_order}.",
                place(against),
            )
    elif only_day is not None and only_month is not None:
        raise InputError(
            f"{quoted(texts[only_month])} has the month first, but {quoted(texts[only_day])} has "
            "the day first. Write all the dates one way.",
            place(only_month),
        )
    elif only_day is None and only_month is None:
        one, other = (options.names.example("date_order", order) for order in ("dmy", "mdy"))
        for position, (dmy, mdy) in enumerate(pairs):
            if dmy and mdy and dmy != mdy:
                raise InputError(
                    f"{quoted(texts[position])} is ambiguous. Give {one} if it is {dmy:%Y-%m-%d}, "
                    f"or {other} if it is {mdy:%Y-%m-%d}.",
                    place(position),
                )
    month_first = only_month is not None if day_first is None else not day_first
    return np.array([pair[month_first] for pair in pairs], dtype="datetime64[ms]")


def _both_ways(text: str) -> tuple[datetime | None, datetime | None]:
    """The date if the day comes before the month, and if it comes after."""
    text = " ".join(text[:_MAX_DATE_LENGTH].lower().split()).lstrip("'")
    since_midnight: timedelta | None = timedelta()
    if clock := _CLOCK.search(text):
        text, since_midnight = text[: clock.start()].rstrip("t ,"), _time_of_day(clock)
    if since_midnight is None:
        return None, None
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII):
        days = float(text.replace(",", "."))
        date = _SERIAL_ORIGIN + timedelta(seconds=round(days * 86_400)) + since_midnight
        return (date, date) if _SERIAL_RANGE[0] <= days <= _SERIAL_RANGE[1] else (None, None)
    dmy, mdy = (_date(fields, since_midnight) for fields in _fields(text))
    return dmy, mdy


def _fields(text: str) -> tuple[list[str], list[str]]:
    """Year, month and day under each order. They are empty where the text is no date."""
    digits = re.findall(r"[0-9]+", text)
    words = re.findall(r"[^\W\d_]+", text)
    if ":" in text or not all(word in _MONTHS or _FILLER.fullmatch(word) for word in words):
        return [], []
    months = [str(_MONTHS[word]) for word in words if word in _MONTHS]
    fields: list[str] = []
    if months and len(digits) == 2:
        year, day = digits if len(digits[0]) == 4 else reversed(digits)
        fields = [year, months[-1], day]
    elif months and [len(group) for group in digits] == [4]:
        fields = [digits[0], months[-1], "1"]
    elif len(digits) == 3 and len(digits[0]) == 4:
        fields = digits
    elif len(digits) == 3:
        return [digits[2], digits[1], digits[0]], [digits[2], digits[0], digits[1]]
    elif re.fullmatch(r"\d{8}", text):
        fields = [text[:4], text[4:6], text[6:]]
    elif re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
        fields = [*sorted(digits, key=len, reverse=True), "1"]
    return fields, fields


def _date(fields: list[str], since_midnight: timedelta) -> datetime | None:
    if len(fields) != 3 or len(fields[0]) not in (2, 4):
        return None
    year, month, day = map(int, fields)
    if len(fields[0]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        return datetime(year, month, day) + since_midnight if 1900 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _time_of_day(clock: re.Match[str]) -> timedelta | None:
    hour, minute, second = (int(group or 0) for group in clock.group(1, 2, 3))
    if minute > 59 or second > 60 or (hour, minute) > ((12, 59) if clock[5] else (24, 0)):
        return None
    if clock[5]:
        hour = hour % 12 + (12 if clock[5] == "p" else 0)
    zone = timedelta(hours=int(clock[7] or 0), minutes=int(clock[8] or 0))
    local = timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{clock[4] or 0}"))
    return local + zone if clock[6] == "-" else local - zone
