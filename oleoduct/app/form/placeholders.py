"""The values that were made up, each to be replaced or confirmed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from oleoduct.app.controls import Control, Line, icon, note, text
from oleoduct.app.wording import path_label
from oleoduct.app.workspace import Workspace
from oleoduct.units.quantities import with_unit


def lines(workspace: Workspace, part: Callable[[str], Iterable[Line]]) -> Iterator[Line]:
    """`part` gives the lines of the form that hold a path. Each field is shown again here."""
    said = "These are made up, and every result says so. Type the true value, or confirm with ✓."
    yield note("placeholders", said)
    fields: dict[str, Control] = {}
    for path, value in workspace.draft.placeholders.items():
        if path not in fields:
            fields |= {control.key: control for line in part(path) for control in line.controls}
        key = f"placeholder:{path}"
        field = fields.get(path) or _as_typed(workspace, path, value)
        again = replace(field, key=key, shown=field.shown | {"guess": True})
        yield Line(key, path_label(path), [again, _confirmer(workspace, key, path)])


def _as_typed(workspace: Workspace, path: str, value: str) -> Control:
    """For a value whose own field is in a study's view, or is folded away."""
    unit = value.partition(" ")[2]
    return text(path, value, lambda said: workspace.set(path, with_unit(said, unit) or None))


def offer_confirming(workspace: Workspace, form: Sequence[Line]) -> None:
    """Put a tick after each field that holds a placeholder, on a line with room for it."""
    made_up = workspace.draft.placeholders
    for line in (line for line in form if made_up and line.look != "cells"):
        controls = []
        for control in line.controls:
            controls.append(control)
            if control.key in made_up:
                control.shown["guess"] = True
                controls.append(_confirmer(workspace, control.key, control.key))
        line.controls = controls


def _confirmer(workspace: Workspace, key: str, path: str) -> Control:
    confirming = partial(workspace.set, path, workspace.draft.placeholders[path])
    return icon(f"{key}:confirm", "check", "Confirm this value", confirming)
