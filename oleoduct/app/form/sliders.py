"""The numbers that the user has put on sliders."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from oleoduct.app.controls import Control, Line, note, remover, words
from oleoduct.app.quantities import in_unit, reach, typed, unit_for
from oleoduct.app.wording import path_label
from oleoduct.app.workspace import Workspace
from oleoduct.units.display import show_number

_USUAL = (
    "inlet.flow",
    "inlet.temperature",
    "pipe.layers.insulation.thickness",
    "inlet.pressure",
    "pipe.inner_diameter",
    "surroundings.temperature",
)


def toggle_slider(workspace: Workspace, path: str) -> None:
    sliders = workspace.sliders = dict(workspace.sliders or {})
    if path in sliders:
        del sliders[path]
    else:
        sliders[path] = None
        workspace.unfolded.add("sliders")


def lines(workspace: Workspace) -> Iterator[Line]:
    if not (case := workspace.case):
        return
    if workspace.sliders is None:
        given = (path for path in _USUAL if workspace.draft.at(path) and path not in case.free)
        workspace.sliders = dict.fromkeys([path for path in given if path in case.numbers][:3])
    for path, held in list(workspace.sliders.items()):
        if path not in case.numbers:
            continue
        number = case.numbers[path]
        entered = case.typed(path) if workspace.draft.error else workspace.draft.at(path)
        unit = unit_for(entered, number.kind, case.currency)
        value = in_unit(case.values[path], unit, number.kind)
        # The range stays still under the hand, and moves only when the value leaves it.
        if not held or held[0] != unit or not held[1] - held[3] <= value <= held[2] + held[3]:
            held = workspace.sliders[path] = (unit, *reach(case, path, unit))
        shown = {"value": value, "min": held[1], "max": held[2], "step": held[3]}
        key = f"slider:{path}"
        controls = [
            Control("slider", key, partial(_slide, workspace, path, unit), shown),
            words(f"{key}:value", f"{show_number(value)} {unit}", "reading"),
            remover(key, partial(toggle_slider, workspace, path)),
        ]
        yield Line(key, path_label(path), controls, "wide", number.param.help)
    if not workspace.sliders:
        yield note("sliders", "The icon beside any number puts it on a slider.")


def _slide(workspace: Workspace, path: str, unit: str, position: Any) -> None:
    workspace.slide(path, typed(f"{float(position):.10g}", unit))
