"""Keys, paths and messages in the words of the page."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from oleoduct.case import nodes, schema
from oleoduct.errors import InputError, OleoductError, on_the_page
from oleoduct.tables.options import FIELDS
from oleoduct.units.display import display_units

_LABELS = {
    "api_gravity": "API gravity",
    "at": "At",
    "b": "Slope b",
    "free": "Solve for",
    "from": "From",
    "herschel_bulkley": "Herschel–Bulkley",
    "reiner_philippoff": "Reiner–Philippoff",
    "kd": "Kd",
    "ki": "Ki",
    "max": "Upper bound",
    "min": "Lower bound",
    "npsh_required": "NPSH required",
    "overall_u": "Overall coefficient U",
    "reference": "Reference value",
    "sd": "Standard deviation",
    "second_at": "Second temperature",
    "second_reference": "Second value",
    "slack": "Slack flow",
    "flow_of": "The flow is of",
    "vapor_pressure": "Vapour pressure",
}
_UNSAID = (
    *("layers", "stations", "sections", "fittings", "rheology", "limits", "solve", "economics"),
    *("transient", "optimize", "variables", "constraints", "inputs", "set"),
)
OPTIONS = {
    **{f"--{option.replace('_', '-')}": field for option, field in FIELDS.items()},
    "--column": "Read as",
    "--bias": "Bias",
    "--cells": "Cells",
    "--curve": "Curve",
    "--duration": "Duration",
    "--free": "Number to fit",
    "--from": "Least flow",
    "--given": "Hold",
    "--model": "Law",
    "--period": "Period",
    "--profile": "Profile the intervals",
    "--range": "Range to use",
    "--relative-step": "Relative step",
    "--rings": "Rings",
    "--robust": "Leave out outliers",
    "--spindle": "Spindle",
    "--temperature-step": "Temperature step",
    "--to": "Greatest flow",
}
"""The field that stands for each option, which a study gives as the place of an error."""
_TABLES = "fluid|pipe|surroundings|inlet|outlet|stations|sections|uncertainty|" + "|".join(_UNSAID)
_FILE = r"(?!(?i:csv|txt|tsv|xlsx?|ods|km[lz]|gpx|geojson|json|toml)\b)"
# What a message quotes is the user's own text.
_PATH = re.compile(rf"""(?<![\w'"“./\\])(?:{_TABLES})(?:\.{_FILE}\w+)+(?![\w'"”]|\.\w)""")
_KEY = re.compile(r"""(?<![\w'"“./\\=])[a-z]+(?:_[a-z]+)+(?![\w'"”]|\.\w)""")


@contextmanager
def page_terms(units: str) -> Iterator[None]:
    """Within this block, results and messages are made for the page, in these units."""
    with display_units(units), on_the_page():
        yield


def label(key: str) -> str:
    spaced = key.replace("_", " ")
    return _LABELS.get(key) or spaced[:1].upper() + spaced[1:]


def labels(keys: Iterable[str]) -> dict[str, str]:
    return {key: label(key) for key in keys}


def path_label(path: str) -> str:
    """`pipe.layers.insulation.thickness` is `Insulation thickness`."""
    parts = path.split(".")
    said = [part for part in parts[:-1] if part not in _UNSAID]
    if len(parts) > 2 and said[:1] in (["fluid"], ["pipe"]) and parts[-2] not in ("fluid", "pipe"):
        said = said[1:]
    if parts[-1] == "at":
        parts[-1] = "position" if parts[0] == "stations" else "reference temperature"
    words = [_LABELS.get(part, part) for part in (*said, parts[-1])]
    return label(" ".join(w if w[:2].isupper() else w[:1].lower() + w[1:] for w in words))


def path_labels(paths: Iterable[str]) -> dict[str, str]:
    return {path: path_label(path) for path in paths}


def named(text: str, quotes: str = "“{}”") -> str:
    """The text with each path and key of a case as the page labels it."""
    text = _PATH.sub(lambda path: quotes.format(path_label(path[0])), text)
    return _KEY.sub(lambda key: quotes.format(label(key[0])) if key[0] in _keys() else key[0], text)


@cache
def _keys(table: nodes.TableNode = schema.CASE) -> frozenset[str]:
    inner = [
        getattr(node, "entry", node) for node in (*table.fields.values(), *table.variants.values())
    ]
    tables = (node for node in inner if isinstance(node, nodes.TableNode))
    return frozenset(table.fields).union(*map(_keys, tables))


def message(error: Exception, placed: bool = False) -> str:
    """What went wrong. A message that is `placed` at its field need not name it."""
    if not isinstance(error, OleoductError):
        if os.environ.get("OLEODUCT_DEBUG"):
            logging.getLogger(__name__).error("A fault in the program", exc_info=error)
        return (
            f"Oleoduct failed ({type(error).__name__}: {error}). This is a fault in the program: "
            "save the case and report it."
        )
    if not (isinstance(error, InputError) and error.place):
        return named(str(error))
    option, _, rest = error.place.partition(" ")
    place = f"“{OPTIONS[option]}” {rest}".strip() if option in OPTIONS else error.place
    place, cause = "This" if placed else named(place), named(error.cause)
    if re.match(r"(is|must|needs|names|has|does|makes|mixes|equals|cannot|means) ", cause):
        return f"{place} {cause}"
    return cause[:1].upper() + cause[1:] if placed else f"{place}: {cause}"
