"""The whole panel of inputs, in parts that fold, with any error at its field."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from oleoduct.app.controls import Line, bar, button, labelled, menu, note, remover, select
from oleoduct.app.form import entries, placeholders, sliders
from oleoduct.app.form.tables import SchemaWalker
from oleoduct.app.quantities import in_unit, unit_for
from oleoduct.app.wording import label, message, path_label, path_labels
from oleoduct.app.workspace import Workspace
from oleoduct.case import nodes, schema
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.rules import HYDRAULIC, THERMAL
from oleoduct.model.paths import SLACK

_TITLES = {
    "placeholders": "Placeholders",
    "sliders": "Sliders",
    "conditions": "Inlet and outlet",
    "fluid": "Fluid",
    "pipe": "Pipe",
    "surroundings": "Surroundings",
    "stations": "Pumps, heaters and other stations",
    "sections": "Sections that differ",
    "limits": "Limits",
    "transient": "Stops and restarts",
    "economics": "Prices",
    "solve": "Solve for another number",
    "about": "Name and notes",
}
_HOMES = {"inlet": "conditions", "outlet": "conditions", "end conditions": "conditions"}
_FIELDS = schema.CASE.fields


def panel(workspace: Workspace) -> list[Line]:
    walker, lines = SchemaWalker(workspace), []
    place = getattr(workspace.trouble, "place", None) or ""
    first, home = _first(place), _home(place)
    if workspace.draft.error and not home:
        # What is left is a stray key, a study's table, or a cell of the survey.
        home = "about" if first in {*workspace.draft.document, *_FIELDS} else "pipe"
    if home:
        workspace.unfolded.add(home)
    made_up = len(workspace.draft.placeholders)
    for part, title in _TITLES.items():
        if part == "placeholders":
            if not (made_up or part == home):
                continue
            title = f"Placeholders: {made_up} to confirm"
        shown = part in workspace.unfolded
        arrow = "expand_less" if shown else "expand_more"
        folding = button(f"{part}:fold", title, partial(workspace.toggle, part), icon=arrow)
        own = [Line(part, "", [folding], "fold")]
        # The sliders are chosen as they are first listed, folded or not.
        if shown or part == "sliders":
            own += list(_part(walker, part)) * shown
        if part == home and workspace.trouble:
            _mark(own, place, workspace.trouble)
        lines += own
    placeholders.offer_confirming(workspace, lines)
    return lines


def _first(place: str) -> str:
    return place.partition(".")[0].partition(" (")[0]


def _home(place: str) -> str:
    """The part of the panel that holds a path, if one does."""
    first = _first(place)
    return _HOMES.get(first, first if first in _TITLES else "")


def _mark(lines: Sequence[Line], place: str, error: Exception) -> None:
    """At the line of the place, or else of the nearest table that holds it."""
    keys = [(key, line) for line in lines for key in (line.key, *(c.key for c in line.controls))]
    holding = [(key, line) for key, line in keys if f"{place}.".startswith(f"{key}.")]
    fallback = [pair for pair in keys if pair[0] == "pipe.route"] or keys[:1]
    key, line = max(holding or fallback, key=lambda pair: len(pair[0]))
    line.error = message(error, placed=key == place)


def _part(walker: SchemaWalker, part: str) -> Iterable[Line]:
    own: dict[str, Callable[[SchemaWalker], Iterable[Line]]] = {
        "placeholders": _placeholders,
        "sliders": lambda _: sliders.lines(walker.workspace),
        "conditions": _conditions,
        "economics": _economics,
        "solve": _solve,
        "about": _about,
    }
    if part in own:
        return own[part](walker)
    node = _FIELDS[part]
    if isinstance(node, nodes.Entries):
        return entries.lines(walker, node, part, 0)
    assert isinstance(node, nodes.TableNode)
    return walker.table(node, part, 0)


def _placeholders(walker: SchemaWalker) -> Iterator[Line]:
    def part(path: str) -> Iterable[Line]:
        return _part(walker, home) if (home := _home(path)) else ()

    return placeholders.lines(walker.workspace, part)


def _conditions(walker: SchemaWalker) -> Iterator[Line]:
    workspace, draft, hidden = walker.workspace, walker.draft, set()
    for key, title, paths in (("flow", "Calculate", HYDRAULIC), ("heat", "and", THERMAL)):
        unknown = [path for path in paths if draft.at(path) is None]
        if len(unknown) == 1 and not draft.at("solve.free"):
            hidden.add(unknown[0])
            swap = partial(_swap, workspace, unknown[0])
            choice = select(f"unknown:{key}", unknown[0], path_labels(paths), swap)
            yield labelled(title, choice, "The others are given below.")
    blended = any(draft.at(f"fluid.{key}") for key in ("diluent", "emulsion", "solids"))
    if not (blended or draft.at("inlet.flow_of")):
        hidden.add("inlet.flow_of")
    for end in ("inlet", "outlet"):
        lines = walker.node(_FIELDS[end], end, label(end), 0)
        yield from (line for line in lines if line.key not in hidden)


def _swap(workspace: Workspace, now_given: str, now_unknown: str) -> None:
    """What was calculated becomes a given, so the line stays as it is."""
    name, kind = now_given.replace(".", "_"), now_given.partition(".")[2]
    name, kind = ("standard_flow", "volume_flow") if kind == "flow" else (name, kind)
    unit = unit_for(workspace.draft.at(now_unknown) if kind == "pressure" else None, kind, "")
    result = workspace.result
    value = f"{in_unit(result.summary[name], unit, kind):.6g} {unit}" if result else ""
    # What follows from a made-up value is made up too.
    value = Placeholder(value) if result and result.case.placeholders else value
    workspace.edit({now_given: value, now_unknown: None})


def _economics(walker: SchemaWalker) -> Iterator[Line]:
    workspace, table = walker.workspace, schema.ECONOMICS
    if walker.draft.at("economics"):
        yield from walker.table(table, "economics", 0)
        removing = partial(workspace.set, "economics", None)
        yield bar(button("economics:remove", "Remove the prices", removing, tone="menu"))
    else:
        keys = ("electricity_price", "heat_price")
        prices = {key: walker.seeds.value(table.fields[key], key) for key in keys}
        adding = partial(workspace.set, "economics", prices)
        yield bar(button("economics:new", "Add prices, for the annual cost", adding, tone="menu"))


def _solve(walker: SchemaWalker) -> Iterator[Line]:
    held, put = walker.draft.at("solve.free") or [], partial(walker.workspace.set, "solve.free")
    free = [str(path) for path in held] if isinstance(held, list) else [str(held)]
    yield note(
        "solve",
        "Find the bore, the insulation or any other number. For each, give one more value under "
        "Inlet and outlet.",
    )
    for path in free:
        others = [other for other in free if other != path] or None
        removing = remover(f"free:{path}", partial(put, others))
        yield Line(f"free:{path}", path_label(path), [removing])
    paths = path_labels(p for p in walker.numbers if p not in free and not p.startswith("outlet."))
    yield bar(menu("solve.free", "Solve for…", paths, lambda path: put([*free, path])))
    slack = "true" if walker.draft.at(SLACK) else ""
    options = {"": "Refuse it", "true": "Solve it"}
    choice = select(SLACK, slack, options, lambda on: walker.workspace.set(SLACK, bool(on) or None))
    yield labelled("Slack flow", choice, "Flow that runs part full past a summit.")
    tolerance = nodes.Raw("Relative error; 1e-6 if left out")
    yield from walker.node(tolerance, "solve.tolerance", "Tolerance", 0)


def _about(walker: SchemaWalker) -> Iterator[Line]:
    for key in ("name", "description"):
        yield from walker.node(_FIELDS[key], key, label(key), 0)
    place = getattr(walker.draft.error, "place", None) or ""
    strays = [key for key in walker.draft.document if key not in _FIELDS]
    for path in strays + [place] * place.startswith(("optimize", "uncertainty")):
        yield walker.unknown(path, path, 0)
