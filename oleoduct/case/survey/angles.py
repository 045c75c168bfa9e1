"""Latitudes and longitudes, in decimal degrees or with minutes and seconds."""

from __future__ import annotations

import math
import re

import numpy as np

from oleoduct.errors import InputError, quoted
from oleoduct.tables.layout.headers import split_unit
from oleoduct.tables.layout.numerals import read_numerals
from oleoduct.tables.table import Table

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?) ?([-+]?){_NUMBER}(?:[°ºD: ]+{_NUMBER}(?:['′’: ]+{_NUMBER})?)?"
    r"[°º'′’\"″” ]*([NSEWO]?)",
    re.ASCII,
)
_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "WO")}
_GREATEST = {"latitude": 90, "longitude": 360}


def degrees_in(table: Table, name: str) -> np.ndarray:
    """North and east are positive. A cell with no value is NaN."""
    unit = split_unit(table.headers[name])[1].upper()
    if re.search(r"\b(?:RAD|GON|D+MM)", unit):
        message = f"{quoted(table.headers[name])} is not in degrees. Convert it."
        raise InputError(message, table.source)
    is_reversed = re.search(rf"(?:^|°|DEG ?)[{_HEMISPHERES[name][1]}](?:OUTH|EST|ESTE|UR)?$", unit)
    texts, found = table.columns[name].tolist(), []
    plain = read_numerals(texts)
    for row, (text, number) in enumerate(zip(texts, plain.readings["."].tolist(), strict=True)):
        # An angle has no thousands, so a comma in it is a decimal one.
        if math.isfinite(number) and row not in plain.units and "," not in text:
            text = f"{number:.12f}".rstrip("0").rstrip(".")
        angle = _angle(text, name, bool(is_reversed)) if re.search(r"\d", text) else math.nan
        if angle is None:
            raise InputError(
                f"{quoted(text)} is not a {name}. Write degrees, as -64.25 or 64°15'W. Check that"
                " latitude and longitude are not swapped.",
                table.place(row, name),
            )
        found.append(angle)
    return np.array(found)


def _angle(text: str, name: str, is_reversed: bool) -> float | None:
    if not (match := _ANGLE.fullmatch(text[:60].upper().replace("−", "-"))):
        return None
    before, sign, *parts, after = match.groups("0")
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    angle, letter = degrees + minutes / 60 + seconds / 3600, before + after
    positive, negative = _HEMISPHERES[name]
    if letter not in ("", *positive, *negative) or max(minutes, seconds) >= 60:
        return None
    is_negative = sign == "-" or (letter in negative if letter else is_reversed)
    return None if angle > _GREATEST[name] else -angle if is_negative else angle
