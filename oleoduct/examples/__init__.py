"""Cases and data that ship with the package. `data/README.md` credits the data."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING

from oleoduct.errors import InputError, quoted, suggest

if TYPE_CHECKING:
    from oleoduct.case.case import Case

FOLDER = Path(__file__).parent
DATA = FOLDER / "data"


def names() -> list[str]:
    return sorted(file.stem for file in FOLDER.glob("*.toml"))


def path(name: str) -> Path:
    if name not in names():
        raise InputError(f"{quoted(name)} is not an example. {suggest(name, names())}")
    return FOLDER / f"{name}.toml"


def title(name: str) -> str:
    return tomllib.loads(path(name).read_text(encoding="utf-8"))["name"]


def example(name: str) -> Case:
    """One of the cases that ship with the package.

    Args:
        name: As `oleoduct examples` lists it.

    Returns:
        The case.

    Raises:
        InputError: If there is no such example.
    """
    from oleoduct.case.case import load

    return load(path(name))


def files(name: str | None = None) -> dict[str, bytes]:
    """An example with the tables that it names, or every example and table."""
    if name is None:
        found = [*FOLDER.glob("*.toml"), *FOLDER.glob("*.csv"), *DATA.iterdir()]
    else:
        tables = re.findall(r"\w+\.csv", path(name).read_text(encoding="utf-8"))
        found = [path(name), *(folder / table for table in tables for folder in (FOLDER, DATA))]
    return {
        "data_credits.md" if file.name == "README.md" else file.name: file.read_bytes()
        for file in sorted(found)
        if file.is_file()
    }
