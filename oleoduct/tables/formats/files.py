"""Read a user's file, whatever its encoding, up to a size limit."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from oleoduct.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORDS_OF_HIGH_BYTES = re.compile(rb"[\x80-\xff]{4}")
_POWER_OF_A_LENGTH = re.compile(rb"(?:m|ft)[\xb2\xb3](?![A-Za-z\x80-\xff])")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and folder.", str(path)) from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"cannot be read: {cause}. Name a readable file.", str(path)) from None
    check_size(data, limit, str(path))
    return data


def check_size(data: bytes, limit: int, name: str) -> None:
    if len(data) > limit:
        raise InputError(f"is larger than the limit of {limit / 1e6:g} MB. Cut it down.", name)


def decode(data: bytes, name: str) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page."""
    try:
        encoding = encoding_of(data)
        text = data.decode(encoding, "replace" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("is not a text file, or is damaged. Save it again as UTF-8.", name)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Legacy text almost never forms valid sequences, so a few stray bytes leave it UTF-8.
        text = data.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        if sum(map(len, re.findall(r"[^\0-\x7f]+", text))) < 3 * stray:
            return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    # A few degree signs and accents are too little to detect a code page from, and Western
    # Windows is by far the likeliest. Runs of high bytes, or bytes it hardly uses, mean another.
    # A run of one byte is only a rule, or padding.
    head = re.sub(rb"([\x80-\xff])\1+", rb"\1", data[:100_000])
    is_western = not _WORDS_OF_HIGH_BYTES.search(head)
    if is_western and re.search(rb"\xf8[CF]|\bm\xfc/", head):
        return "cp850"
    if is_western and not set(head) & set(b"\x81\x8d\x8f\x90\x9d"):
        return "mac_roman" if b"\xa1C" in data or b"\xa1F" in data else "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1251", "cp1250", "cp1253", "cp1256", "cp850", "cp932", "gb18030"]
    if _POWER_OF_A_LENGTH.search(head):
        pages = [page for page in pages if b"\xb3".decode(page, "replace") == "³"]
    best = from_bytes(data[:100_000], cp_isolation=pages).best()
    return best.encoding if best else "latin-1"
