"""Where a case came from: its text, and the files that it may read."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from oleoduct.case.route import ROUTE
from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.files import decode

if TYPE_CHECKING:
    from oleoduct.tables import Upload

_ODD_SPACE = re.compile(r"(?<!\d)[\xa0\u2000-\u200b\u202f\u2060\ufeff]|[\xa0\u202f\u2009](?!\d)")


@dataclass(frozen=True)
class Origin:
    """Where a case came from. With no `folder` it can read only the `files` that came with it."""

    folder: Path | None = None
    files: Mapping[str, bytes] | None = None
    text: str = ""
    name: str = "case"

    def locate(self, name: str, place: str = ROUTE) -> Path | Upload:
        if self.folder is not None:
            return self.folder / name.replace("\\", "/")
        from oleoduct.tables import Upload

        base = name.replace("\\", "/").rpartition("/")[2]
        if base not in (self.files or {}):
            raise InputError(f"names the file {quoted(base)}. Upload it with the case.", place)
        return Upload(base, (self.files or {})[base])


def case_text(data: bytes, name: str) -> str:
    """Text pasted from a document may have spaces that look like any other, and are not TOML's."""
    text = decode(data, name)
    if _ODD_SPACE.search(text):
        try:
            tomllib.loads(text)
        except (RecursionError, ValueError):
            return _ODD_SPACE.sub(" ", text)
    return text
