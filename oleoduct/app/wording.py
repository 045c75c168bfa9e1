"""Keys, paths and messages in the words of the page."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterable

from oleoduct.errors import OleoductError

_LABELS = {
    "api_gravity": "API gravity",
    "at": "At",
    "b": "Slope b",
    "from": "From",
    "kd": "Kd",
    "ki": "Ki",
    "npsh_required": "NPSH required",
    "overall_u": "Overall coefficient U",
    "reference": "Reference value",
    "second_at": "At (second)",
    "second_reference": "Second value",
    "flow_of": "The flow is of",
    "vapor_pressure": "Vapour pressure",
}
_UNSAID = ("layers", "stations", "sections", "fittings", "rheology")
_OPTIONS = {
    "column": "Read as",
    "decimal": "Decimal mark",
    "free": "Numbers to fit",
    "from": "Least flow",
    "given": "Hold",
    "model": "Law",
    "range": "Range to use",
    "to": "Greatest flow",
}


def label(key: str) -> str:
    spaced = key.replace("_", " ")
    return _LABELS.get(key) or spaced[:1].upper() + spaced[1:]


def labels(keys: Iterable[str]) -> dict[str, str]:
    return {key: label(key) for key in keys}


def path_label(path: str) -> str:
    """`pipe.layers.insulation.thickness` is `Insulation thickness`."""
    parts = path.split(".")
    if parts[0] in ("fluid", "pipe") and len(parts) > 2:
        parts = parts[1:]
    said = [_LABELS.get(part, part) for part in parts if part not in _UNSAID]
    return label(" ".join(w if w[:2].isupper() else w[:1].lower() + w[1:] for w in said))


def path_labels(paths: Iterable[str]) -> dict[str, str]:
    return {path: path_label(path) for path in paths}


def message(error: Exception, placed: bool = False) -> str:
    """What went wrong. A message that is `placed` at its field need not name it."""
    if not isinstance(error, OleoductError):
        if os.environ.get("OLEODUCT_DEBUG"):
            logging.getLogger(__name__).error("A fault in the program", exc_info=error)
        return (
            f"Oleoduct failed ({type(error).__name__}: {error}). This is a fault in the program: "
            "save the case and report it."
        )
    said = str(error)
    if placed and (place := getattr(error, "place", None)):
        said = said.removeprefix(f"{place}: ")
        said = f"This {said}" if re.match(r"(is|must|needs|names|has) ", said) else said
        said = said[:1].upper() + said[1:]
    return without_flags(said)


def without_flags(said: str) -> str:
    """The studies name their options as the command line does. Here they are fields."""
    said = re.sub(r'--column "[^"]*"', "“Read as” and “Unit”", said)
    return re.sub(
        r"(?<![\w-])--([a-z][a-z-]+)(?: [A-Z]{4,}\b)?",
        lambda flag: f"“{_OPTIONS.get(flag[1]) or label(flag[1].replace('-', ' '))}”",
        said,
    )
