"""Walk the schema beside a draft, giving a line for each key that it has or needs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oleoduct.app.controls import Line, bar, icon, labelled, menu, note, remover, select, text
from oleoduct.app.draft import Draft
from oleoduct.app.form import entries, pipe
from oleoduct.app.form.seeds import TABLE_COLUMNS, Seeds, fields_of, groups_of, required
from oleoduct.app.form.sliders import toggle_slider
from oleoduct.app.form.walker import Walker
from oleoduct.app.quantities import quantity
from oleoduct.app.wording import label, labels
from oleoduct.app.workspace import Workspace
from oleoduct.case import nodes, schema
from oleoduct.case.editing import read_setting
from oleoduct.case.materials import MATERIALS
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.pump_sheet import REPLACED
from oleoduct.model.symbolic.catalogue import CATALOGUE, FAMILIES, Param

_ALWAYS = ("inlet", "outlet", "limits")
_GIVEN = "(given)"
_OF_A_MATERIAL = ("conductivity", "density", "heat_capacity")


class SchemaWalker(Walker):
    def __init__(self, workspace: Workspace) -> None:
        case, draft = workspace.case, workspace.draft
        self.workspace, self.draft = workspace, draft
        self.numbers = case.numbers if case else {}
        self._last_good = Draft.of(case) if case and draft.error else draft
        flow = workspace.result.summary["standard_flow"] if workspace.result else 0.0
        self.seeds = Seeds(case, flow or 0.05, draft.currency, workspace.recalled)

    def table(self, table: nodes.TableNode, path: str, depth: int) -> Iterator[Line]:
        held = self.draft.at(path)
        if isinstance(held, str) and table.selector:
            held = {table.selector: held}
        held = held if isinstance(held, Mapping) else {}
        # A section's tables hold only what differs from the line's.
        overriding = re.fullmatch(r"sections\..*\.(pipe|surroundings)", path) is not None
        variant = _variant(held.get(table.selector))
        if table.selector:
            yield from self._selector(table, path, held, overriding, depth)
        inherits = overriding and not variant
        variant = _variant(self.draft.at("surroundings.kind")) if inherits else variant
        fields, hidden = fields_of(table, variant), set[str]()
        if "nominal_size" in fields:
            yield from pipe.lines(self, path, held, depth)
            hidden |= pipe.HANDLED
        if "temperatures" in fields:
            hidden.update(TABLE_COLUMNS)
        if (material := fields.get("material")) in schema.MATERIAL_CHOICES:
            yield self._material(material, path, overriding, depth)
            hidden.add("material")
        groups = [group for group in groups_of(table, variant) if not hidden & set(group)]
        absent = {}
        # Plain values come first, so that none seems to belong to a table above it.
        for key, node in sorted(fields.items(), key=lambda item: _is_nested(item[1])):
            group = next((group for group in groups if key in group), ())
            if key in hidden:
                continue
            if group and key == group[0] and table.selector not in group:
                yield self._one_of(group, fields, path, held, depth)
            present = held.get(key, False) is not False or (key in held and _has_off(node))
            needed = required(node) and not (overriding and (inherits or key in table.fields))
            typical = "material" in held and key in _OF_A_MATERIAL
            usual = path in _ALWAYS or _has_default(node) or key in ("constants", "currency")
            if present or needed or typical or (usual and not overriding):
                yield from self.node(node, f"{path}.{key}", label(key), depth, not needed)
            elif not group:
                absent[key] = node
        if "temperatures" in fields:
            yield from entries.temperature_rows(self, path, depth)
        named = {"name"} if path.count(".") else set()
        for key in sorted(held.keys() - {*fields, table.selector, *named}):
            yield self.unknown(f"{path}.{key}", key, depth)
        if absent:
            options = {key: f"{label(key)}: {node.help}" for key, node in absent.items()}
            owner = path.rpartition(".")[2].replace("_", " ")
            prompt = "Add a diluent, water, solids…" if path == "fluid" else f"Add to {owner}…"
            adding = menu(f"{path}:add", prompt, options, lambda k: self._add(absent[k], path, k))
            yield bar(adding, "More that can be given here.", depth)

    def node(
        self, node: nodes.Node, path: str, title: str, depth: int, removable: bool = False
    ) -> Iterator[Line]:
        held, put = self.draft.at(path), partial(self.workspace.set, path)
        if isinstance(node, nodes.TableNode) and node.on_by_default:
            modes = {"": "Automatic", "off": "Off", "own": "By its own keys"}
            seeds: dict[str, Any] = {"": None, "off": False, "own": {}}
            mode = select(path, "off" if held is False else "own", modes, lambda m: put(seeds[m]))
            yield labelled(title, mode, node.help, depth)
            yield from () if held is False else self.table(node, path, depth + 1)
        elif isinstance(node, nodes.TableNode):
            removing = [remover(path, partial(put, None))] if removable else []
            yield Line(path, title, removing, "heading", node.help, depth)
            if node is schema.PUMP_CURVE:
                yield from entries.pump_curve(self, path, depth + 1)
            else:
                yield from self.table(node, path, depth + 1)
        elif isinstance(node, nodes.Entries):
            yield Line(path, title, (), "heading", node.help, depth)
            yield from entries.lines(self, node, path, depth + 1)
        elif isinstance(node, Param):
            yield from self._property(node, path, title, depth)
        elif isinstance(node, nodes.NumberOrLaws):
            yield from self._number_or_laws(node, path, title, depth)
        elif isinstance(node, nodes.Option):
            choice = select(path, held or node.default, labels(node.options), put)
            yield labelled(title, choice, node.help, depth)
        elif isinstance(node, nodes.Switch):
            states = {"": "Not given", "True": "Yes", "False": "No"}
            choice = select(path, held, states, lambda on: put(on == "True" if on else None))
            yield labelled(title, choice, node.help, depth)
        elif isinstance(node, nodes.Text | nodes.Formula):
            short = path.endswith("currency")
            shown = {
                "guess": isinstance(held, Placeholder),
                "hint": self.draft.currency if short else "",
            }
            entry = text(path, str(held or ""), lambda said: put(said or None), **shown)
            yield Line(path, title, [entry], "field" if short else "wide", node.help, depth)
        elif path.endswith(".constants"):
            pairs = held.items() if isinstance(held, Mapping) else ()
            entry = text(
                path,
                ", ".join(f"{key} = {value}" for key, value in pairs) if pairs else str(held or ""),
                lambda said: put(read_setting(f"all={{{said}}}")[1] or None),
                hint="e.g. k = 2.5, n = 0.8",
            )
            yield Line(path, title, [entry], "wide", node.help, depth)
        else:
            entry = text(path, str(held or ""), lambda said: put(read_setting(f"it={said}")[1]))
            yield labelled(title, entry, node.help, depth)

    def number(self, param: Param, path: str, title: str, depth: int) -> Line:
        known, held = self.numbers.get(path), self.draft.at(path)
        assumed = known.default if known and known.default else param.default
        put, currency = partial(self.workspace.set, path), self.draft.currency
        last_good = self._last_good.at(path)
        entry = quantity(path, held, param.kind, currency, put, assumed, "not given", last_good)
        controls = [entry]
        if known:
            sliding = path in (self.workspace.sliders or {})
            toggle = partial(toggle_slider, self.workspace, path)
            controls.append(icon(f"{path}:slide", "tune", "Slider", toggle, sliding))
        if self.workspace.case and path in self.workspace.case.free:
            title += " (first guess)"
        return Line(path, title, controls, help=param.help, depth=depth)

    def unknown(self, path: str, key: str, depth: int) -> Line:
        removing = remover(path, partial(self.workspace.set, path, None))
        return Line(path, key, [removing], help="Not a key of this table.", depth=depth)

    def _material(self, node: nodes.Option, path: str, overriding: bool, depth: int) -> Line:
        place, chosen = f"{path}.material", _variant(self.draft.at(f"{path}.material"))

        def choose(name: str) -> None:
            changes: dict[str, Any] = {place: name or None}
            if name:
                changes |= {f"{path}.{key}": None for key in _OF_A_MATERIAL}
            elif chosen in MATERIALS and not (overriding or self.draft.at(f"{path}.conductivity")):
                typical = MATERIALS[chosen].keys["conductivity"]
                changes[f"{path}.conductivity"] = Placeholder(typical)
            self.workspace.edit(changes)

        options = {"": "As the line" if overriding else "Own values", **labels(node.options)}
        about = f"{node.help}."
        if chosen in MATERIALS:
            about += f" From {MATERIALS[chosen].source}."
        return labelled("Material", select(place, chosen, options, choose), about, depth)

    def _property(self, param: Param, path: str, title: str, depth: int) -> Iterator[Line]:
        held = self.draft.at(path)

        def follow(name: str) -> None:
            known = self.numbers.get(path)
            value = Placeholder(known.default) if held is None and known and known.default else held
            self.workspace.set(path, self.seeds.law(param, path, name, value))

        if not (param.varies and isinstance(held, Mapping)):
            line = self.number(param, path, title, depth)
            if param.varies:
                varying = partial(follow, "andrade" if "viscosity" in param.kind else "exponential")
                hint = "Let it vary with temperature"
                line.controls = [*line.controls, icon(f"{path}:vary", "thermostat", hint, varying)]
            yield line
            return
        laws = nodes.temperature_laws(param)
        name = _variant(held.get("law"))
        choice = select(f"{path}.law", name, {"": "Constant", **labels(laws.variants)}, follow)
        about = laws.variants[name].help if name in laws.variants else ""
        said = f"{param.help}, as a law of temperature. {about}"
        yield Line(path, title, [choice], help=said, depth=depth)
        keys = {"law": nodes.Raw(""), **fields_of(laws, name)}
        lines = self.table(nodes.TableNode("", keys), path, depth + 1)
        yield from (line for line in lines if line.key != f"{path}.law")

    def _number_or_laws(
        self, node: nodes.NumberOrLaws, path: str, title: str, depth: int
    ) -> Iterator[Line]:
        held, put = self.draft.at(path), partial(self.workspace.set, path)
        names = [held] if isinstance(held, str) and _variant(held) in node.options else held
        chosen = [_variant(name) for name in names] if isinstance(names, list) else None
        modes = {"": "Automatic"} if node.number.optional else {}
        modes |= {_GIVEN: "A given value", "laws": "By correlation"}
        firsts = [next(iter(CATALOGUE[family])) for family in node.families]
        seeds = {"": None, _GIVEN: self.seeds.value(node, path), "laws": firsts}
        mode = select(f"{path}:mode", "laws" if chosen else _GIVEN, modes, lambda m: put(seeds[m]))
        yield Line(path if chosen else mode.key, title, [mode], help=node.help, depth=depth)
        if not chosen:
            yield self.number(node.number, path, "Value", depth + 1)
            return

        def choose(family: str, name: str) -> None:
            others = [other for other in chosen if node.options.get(other) != family]
            put([*others, *filter(None, [name])] or None)

        for family in node.families:
            own = next((name for name in chosen if node.options.get(name) == family), "")
            options = {"": "Automatic", **labels(CATALOGUE[family])}
            choice = select(f"{path}:{family}", own, options, partial(choose, family))
            about = CATALOGUE[family][own].summary if own else ""
            title = label(FAMILIES[family].title.rpartition(", ")[2])
            yield labelled(title, choice, about, depth + 1)

    def _selector(
        self,
        table: nodes.TableNode,
        path: str,
        held: Mapping[str, Any],
        overriding: bool,
        depth: int,
    ) -> Iterator[Line]:
        place, variant = f"{path}.{table.selector}", _variant(held.get(table.selector))
        options = labels(table.variants)
        if overriding:
            options = {"": "As the line", **options}
        elif table.selector_optional:
            options = {"": "Settling, with a friction law", **options}

        def choose(name: str) -> None:
            if overriding and not name:
                common = {k: v for k, v in held.items() if k in table.fields}
                return self.workspace.set(path, common)
            kept = {k: v for k, v in held.items() if not table.selector_optional or k != "friction"}
            if name:
                made = self.seeds.table(table, path, name, kept)
            else:
                made = {key: value for key, value in kept.items() if key in table.fields}
                for key in ("friction", "particle_size"):
                    made.setdefault(key, self.seeds.value(table.fields[key], f"{path}.{key}"))
            if overriding:
                made = {k: v for k, v in made.items() if k in held or k not in table.fields}
            return self.workspace.set(path, made)

        about = table.variants[variant].help if variant in table.variants else table.help
        yield labelled(label(table.selector), select(place, variant, options, choose), about, depth)
        if table.selector != "kind" and variant in table.variants:
            yield note(place, about.replace("`", ""), depth)

    def _one_of(
        self,
        group: tuple[str, ...],
        fields: Mapping[str, nodes.Node],
        path: str,
        held: Mapping[str, Any],
        depth: int,
    ) -> Line:
        def choose(key: str) -> None:
            cleared = dict.fromkeys(f"{path}.{other}" for other in group)
            place = f"{path}.{key}"
            self.workspace.edit({**cleared, place: self.seeds.value(fields[key], place)})

        given = next((key for key in group if key in held), "")
        choice = select(f"{path}:{group[0]}", given, labels(group), choose)
        return labelled("Given by", choice, "Which of these is known.", depth)

    def _add(self, node: nodes.Node, path: str, key: str) -> None:
        place = f"{path}.{key}"
        of_section = path.startswith("sections.") and key in schema.SECTION.fields
        if isinstance(node, nodes.Entries):
            entries.add(self, node, place)
        elif of_section and isinstance(node, nodes.TableNode):
            self.workspace.set(place, {})
        elif node is schema.PUMP_CURVE:
            unused = {f"{path}.{key}" for key in REPLACED} & self.draft.placeholders.keys()
            self.workspace.edit({**dict.fromkeys(unused), place: self.seeds.value(node, place)})
        else:
            self.workspace.set(place, self.seeds.value(node, place))


def _variant(given: Any) -> str:
    return re.sub(r"[- ]", "_", given.strip().lower()) if isinstance(given, str) else ""


def _is_nested(node: nodes.Node) -> bool:
    return isinstance(node, nodes.TableNode | nodes.Entries)


def _has_off(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Switch) or getattr(node, "on_by_default", False)


def _has_default(node: nodes.Node) -> bool:
    return getattr(node, "default", None) is not None
