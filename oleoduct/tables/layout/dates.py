"""Dates in their usual spellings, in English and Spanish."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from oleoduct.errors import InputError, quoted, worded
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
_NOT_ISO = re.compile(
    r"^(?!(?:19|2[01])\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?Z?)?$)",
    re.MULTILINE | re.ASCII,
)
_MAX_DATE_LENGTH = 80
_EPOCH, _MILLISECOND, _NAT = datetime(1970, 1, 1), timedelta(milliseconds=1), -(2**63)
# A spreadsheet counts days from here. Counts for 1954 to 2118 are taken for dates.
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_SERIAL_RANGE = (20_000, 80_000)


def looks_like_date(text: str) -> bool:
    return _DATE_LIKE.match(text) is not None


def is_clock_time(text: str) -> bool:
    return _CLOCK.match(text.lower()) is not None


class Dates(NamedTuple):
    """Texts read both ways, to the millisecond, with NaT where there is no date. One with a time
    zone becomes UTC."""

    day_first: np.ndarray
    month_first: np.ndarray

    @classmethod
    def of(cls, texts: Sequence[str]) -> Dates:
        lines = "\n".join(texts)
        if lines.count("\n") < len(texts) and not _NOT_ISO.search(lines):
            with suppress(ValueError):
                dates = np.array(lines.replace("Z", "").split("\n"), "datetime64[ms]")
                return cls(dates, dates)
        pairs = {text: _both_ways(text) for text in dict.fromkeys(texts)}
        both = np.array([pairs[text] for text in texts], "datetime64[ms]").reshape(-1, 2)
        return cls(both[:, 0], both[:, 1])

    def witnesses(self) -> tuple[int | None, ...]:
        """The first that must have its day first, the first that must not, and one in doubt."""
        day, month = ~np.isnat(self.day_first), ~np.isnat(self.month_first)
        masks = day & ~month, month & ~day, day & month & (self.day_first != self.month_first)
        return tuple(int(mask.argmax()) if mask.any() else None for mask in masks)


def read_dates(
    texts: Sequence[str], options: ReadOptions, place: Callable[[int], str]
) -> np.ndarray:
    dates = Dates.of(texts)
    return dates[is_month_first(texts, dates, options, place)]


def is_month_first(
    texts: Sequence[str], dates: Dates, options: ReadOptions, place: Callable[[int], str]
) -> bool:
    day_first = options.day_first()
    only_day, only_month, doubtful = dates.witnesses()
    if day_first is not None:
        against = only_month if day_first else only_day
        if against is not None:
            raise InputError(
                f"{quoted(texts[against])} is not a date in the order {options.date_order}. "
                f"Retype it, or change {options.names.said('date_order')}.",
                place(against),
            )
        return not day_first
    if only_day is not None and only_month is not None:
        raise InputError(
            f"{quoted(texts[only_month])} has the month first, but {quoted(texts[only_day])} has "
            "the day first. Write all the dates one way.",
            place(only_month),
        )
    if only_day is None and only_month is None and doubtful is not None:
        one, other = (options.names.example("date_order", order) for order in ("dmy", "mdy"))
        dmy, mdy = (each[doubtful].astype("datetime64[D]") for each in dates)
        raise InputError(
            f"{quoted(texts[doubtful])} is ambiguous. {worded('Give', 'Choose')} {one} if it is"
            f" {dmy}, or {other} if it is {mdy}.",
            place(doubtful),
        )
    return only_month is not None


def with_times_of_day(days: Sequence[str], times: Sequence[str]) -> list[str]:
    """Dates and times that each have a column, as one text."""
    bare = (re.sub(r"[ T]00:00(?::00)?$", "", text) for text in days)
    return [
        f"{day} {time}" if day and ":" not in day and is_clock_time(time) else text
        for text, day, time in zip(days, bare, times, strict=True)
    ]


def _both_ways(text: str) -> tuple[int, int]:
    """Milliseconds from 1970 if the day comes before the month, and if it comes after."""
    text = " ".join(text[:_MAX_DATE_LENGTH].lower().split()).lstrip("'")
    since_midnight: timedelta | None = timedelta()
    if clock := _CLOCK.search(text):
        text, since_midnight = text[: clock.start()].rstrip("t ,"), _time_of_day(clock)
    if since_midnight is None:
        return _NAT, _NAT
    dmy, mdy = (
        _NAT if day is None else (day + since_midnight - _EPOCH) // _MILLISECOND
        for day in _days(text)
    )
    return dmy, mdy


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[datetime | None, ...]:
    if re.fullmatch(r"[12]\d{9}(?:\d{3})?", text, re.ASCII):
        date = _EPOCH + _MILLISECOND * int(text.ljust(13, "0"))
        return date, date
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text, re.ASCII):
        days = float(text.replace(",", "."))
        date = _SERIAL_ORIGIN + timedelta(seconds=round(days * 86_400))
        return (date, date) if _SERIAL_RANGE[0] <= days <= _SERIAL_RANGE[1] else (None, None)
    return tuple(map(_date, _fields(text)))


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


def _date(fields: list[str]) -> datetime | None:
    if len(fields) != 3 or len(fields[0]) not in (2, 4):
        return None
    year, month, day = map(int, fields)
    if len(fields[0]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        return datetime(year, month, day) if 1900 <= year < 2200 else None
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
