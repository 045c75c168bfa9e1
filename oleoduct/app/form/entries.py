"""Lists in a case: layers, fittings, sections, stations, and the tables of rows within them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

from oleoduct.app.controls import (
    Files,
    Line,
    bar,
    button,
    icon,
    labelled,
    menu,
    remover,
    text,
    upload,
)
from oleoduct.app.form.course import reading_lines
from oleoduct.app.form.rows import Rows
from oleoduct.app.form.walker import Walker
from oleoduct.app.wording import label, labels
from oleoduct.app.workspace import Workspace
from oleoduct.case import nodes, schema
from oleoduct.case.editing import flatten
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.pump_sheet import COLUMNS
from oleoduct.case.standard_parts import FITTINGS
from oleoduct.errors import InputError, quoted

_NAMING_PATHS = ("solve", "optimize", "uncertainty")


def lines(walker: Walker, node: nodes.Entries, path: str, depth: int) -> Iterator[Line]:
    workspace, held = walker.workspace, _listed(walker, path)
    faulty = workspace.draft.error and workspace.draft.error.place
    for index, entry in enumerate(held):
        name = str(entry.get("name", index + 1) if isinstance(entry, dict) else index + 1)
        place = f"{path}.{name}"
        others = held[:index] + held[index + 1 :]
        controls = [remover(place, partial(_remove, workspace, path, name, others))]
        if node.entry is schema.LAYER and index:
            swapped = [*held[: index - 1], entry, held[index - 1], *held[index + 1 :]]
            moving = partial(workspace.set, path, swapped)
            controls.insert(0, icon(f"{place}:up", "arrow_upward", "Move inward", moving))
        shown = True
        if node.entry is not schema.LAYER:
            shown = place in workspace.unfolded or f"{faulty}.".startswith(f"{place}.")
            arrow = "expand_less" if shown else "expand_more"
            folding = partial(workspace.toggle, place)
            controls.append(icon(f"{place}:fold", arrow, "Show or hide", folding))
        naming = text(f"{place}.name", name, partial(_rename, workspace, path, name), tone="name")
        yield Line(place, "", [naming, *controls], "heading", node.entry.help, depth)
        if shown and isinstance(entry, dict):
            yield from walker.table(node.entry, place, depth + 1)
    key, what = f"{path}:new", path.rpartition(".")[2][:-1]
    kinds = FITTINGS if node.entry is schema.FITTING else node.entry.variants
    adding = partial(add, walker, node, path)
    if kinds:
        yield bar(menu(key, f"Add a {what}…", labels(kinds), adding), node.help, depth)
    else:
        yield bar(button(key, f"Add a {what}", adding, tone="menu"), node.help, depth)


def add(walker: Walker, node: nodes.Entries, path: str, kind: str = "", **given: Any) -> None:
    held, seeds = _listed(walker, path), walker.seeds
    taken = {entry.get("name") for entry in held if isinstance(entry, dict)}
    if node.entry is schema.FITTING:
        name = kind or "elbow_90"
        if name in taken:
            raise InputError(f"{label(name)} is listed already. Raise its count.")
        entry: dict[str, Any] = {"count": Placeholder("1")}
    else:
        stem = kind or ("insulation" if node.entry is schema.LAYER else "section")
        names = itertools.chain([stem], (f"{stem}_{count}" for count in itertools.count(2)))
        name = next(name for name in names if name not in taken)
        entry = seeds.table(node.entry, f"{path}.{name}", kind or None, {})
    if node.entry is schema.LAYER:
        entry = {"material": Placeholder("polyurethane_foam"), "thickness": entry["thickness"]}
    if node.entry is schema.SECTION:
        fields = node.entry.fields
        entry = {key: seeds.value(fields[key], f"{path}.{key}") for key in ("from", "to")}
    walker.workspace.unfolded.add(f"{path}.{name}")
    walker.workspace.set(path, [*held, {"name": name, **entry, **given}])


def temperature_rows(walker: Walker, path: str, depth: int) -> Iterator[Line]:
    known = walker.numbers.get(f"{path}.values.1")
    columns = {
        "temperatures": ("Temperature", "temperature"),
        "values": ("Value", known.param.kind if known else "number"),
    }
    return Rows.of_lists(walker.workspace, path, columns).lines(depth)


def pump_curve(walker: Walker, path: str, depth: int) -> Iterator[Line]:
    """A file's points are taken into the case as soon as it can be read."""
    workspace, held = walker.workspace, walker.draft.at(path)

    def take(files: Files) -> None:
        name, data = next(iter(files.items()))
        draft = workspace.draft.with_file(name, data, {path: {"file": name}})
        # The sheet's best efficiency gives the rated flow, unless the user has given one.
        rated = f"{path.removesuffix('.curve')}.rated_flow"
        if draft.at(f"{path}.efficiency") and rated in draft.placeholders:
            draft = draft.edited({rated: None})
        workspace.take(draft)

    about = "A table of flow and head, and of any efficiency and NPSH required."
    yield labelled("Vendor's sheet", upload(f"{path}.file", "Upload…", take), about, depth)
    if isinstance(held, dict) and "file" not in held:
        titles = {key: "NPSH" if key == "npsh_required" else label(key) for key in COLUMNS}
        columns = {key: (titles[key], param.kind) for key, param in COLUMNS.items()}
        yield from Rows.of_lists(workspace, path, columns).lines(depth)
    else:
        yield from reading_lines(workspace, f"{path}.", "e.g. Q=flow [m3/h]; H=head [m]", depth)


def _listed(walker: Walker, path: str) -> list[Any]:
    held = walker.draft.at(path)
    return held if isinstance(held, list) else []


def _remove(workspace: Workspace, path: str, name: str, others: list[Any]) -> None:
    workspace.edit({path: others or None, **_followed(workspace, f"{path}.{name}.", None)})


def _rename(workspace: Workspace, path: str, old: str, new: str) -> None:
    if new == old:
        return
    taken = (entry.get("name") for entry in workspace.draft.at(path) if isinstance(entry, dict))
    if not new or new in taken:
        raise InputError(f"The name {quoted(new)} is empty or taken. Give another.")
    before, after = f"{path}.{old}.", f"{path}.{new}."
    workspace.edit({f"{before}name": new, **_followed(workspace, before, after)})
    workspace.sliders = _moved(workspace.sliders, before, after)
    if before[:-1] in workspace.unfolded:
        workspace.unfolded.add(after[:-1])


def _followed(workspace: Workspace, before: str, after: str | None) -> dict[str, Any]:
    """The studies' tables, once the paths under `before` are under `after`, or are gone."""
    at = workspace.draft.at
    changes = {table: _moved(at(table), before, after) for table in _NAMING_PATHS}
    for table, node in (("optimize", schema.OPTIMIZE), ("uncertainty", schema.UNCERTAINTY)):
        for key, by_path in node.fields.items():
            if isinstance(by_path, nodes.ByPath) and isinstance(held := at(f"{table}.{key}"), dict):
                changes[f"{table}.{key}"] = _moved(flatten(held, by_path.keys), before, after)
    # A covariance has a row for each of its paths, so none of them can be dropped alone.
    fitted = "uncertainty.fitted.paths"
    if after is None and _moved(at(fitted), before, None) != at(fitted):
        changes["uncertainty.fitted"] = None
    return changes


def _moved(value: Any, before: str, after: str | None) -> Any:
    def is_under(each: Any) -> bool:
        return isinstance(each, str) and each.startswith(before)

    if isinstance(value, dict):
        kept = ((key, item) for key, item in value.items() if after or not is_under(key))
        return {_moved(key, before, after): _moved(item, before, after) for key, item in kept}
    if isinstance(value, list):
        return [_moved(item, before, after) for item in value if after or not is_under(item)]
    return after and after + value.removeprefix(before) if is_under(value) else value
