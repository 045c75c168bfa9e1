"""Values that were made up so that a line would solve, and that the user has not confirmed.

A case lists them by path, each with its text. An entry counts only while the case still holds that
text, so any change of the value, in an editor or by a study, confirms it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from oleoduct.case.editing import MISSING, assign, find, flatten, leaves
from oleoduct.errors import InputError, Notice, quoted, worded

TABLE, CODE, LINE = "placeholders", "placeholder", "line"
_IN_A_LIST = re.compile(r"(pipe\.layers|pipe\.fittings|stations|sections)\.([^.]+)(\..+)")
_STUDIES = ("optimize", "uncertainty")


class Placeholder(str):
    """Such a value in a document that is being edited. The mark goes wherever the value goes."""

    __slots__ = ()


def listed(document: Mapping[str, Any]) -> dict[str, str]:
    """The entries that still count."""
    table = document.get(TABLE, {})
    if not isinstance(table, Mapping):
        example = '"inlet.flow" = "200 m3/h"'
        raise InputError(f"must be a table, such as {example}, not {quoted(table)}.", TABLE)
    found: dict[str, str] = {}
    for path, value in flatten(table).items():
        held = find(document, path)
        pairs = _renamed(document, path) if held is MISSING else [(path, held)]
        found |= {place: str(value) for place, own in pairs if str(own) == str(value)}
    return found


def _renamed(document: Mapping[str, Any], path: str) -> list[tuple[str, Any]]:
    """The same key in each entry of a list, if the path's own entry is gone. To rename a layer or a
    station by hand must not confirm its values."""
    named = _IN_A_LIST.fullmatch(path)
    if not named or find(document, f"{named[1]}.{named[2]}") is not MISSING:
        return []
    return [
        pair for pair in leaves(find(document, named[1]), named[1]) if pair[0].endswith(named[3])
    ]


def prune(document: dict[str, Any], given: Collection[str]) -> None:
    """Drop the entries that no longer count, and those of paths that were just `given` a value."""
    if TABLE in document:
        document[TABLE] = {path: v for path, v in listed(document).items() if path not in given}
        if not document[TABLE]:
            del document[TABLE]


def marked(document: dict[str, Any]) -> dict[str, Any]:
    """The same document, in which each value that its table lists is now a `Placeholder`."""
    if isinstance(document.get(TABLE), dict):
        for path, value in listed(document).items():
            assign(document, path, Placeholder(value))
    return document


def tabled(document: Mapping[str, Any]) -> dict[str, Any]:
    """The document with a table of just those values that are a `Placeholder`."""
    rest = {key: value for key, value in document.items() if key != TABLE}
    table = {path: str(value) for path, value in leaves(rest) if isinstance(value, Placeholder)}
    return rest | {TABLE: table} if table else rest


def warning(placeholders: Mapping[str, str], *parts: str) -> list[Notice]:
    """Of those in these parts of the case: `LINE`, or the table of a study."""
    own = [f"{path} = {value}" for path, value in placeholders.items() if part_of(path) in parts]
    if not own:
        return []
    count = "1 value is a placeholder" if len(own) == 1 else f"{len(own)} values are placeholders"
    message = (
        f"{count}, made up and not confirmed: {'; '.join(own)}. Give the true value of each, or"
        f" confirm it {worded(f'by deleting its line under [{TABLE}]', 'under “Placeholders”')}."
    )
    return [Notice(CODE, message)]


def part_of(path: str) -> str:
    table = path.partition(".")[0]
    return table if table in _STUDIES else LINE
