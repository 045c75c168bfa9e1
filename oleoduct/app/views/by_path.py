"""Edit a study's table of paths, in which each has a few settings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from oleoduct.app.controls import Control, Line, remover, select, text, words
from oleoduct.app.quantities import bounds, quantity
from oleoduct.app.wording import path_label
from oleoduct.app.workspace import Workspace
from oleoduct.case import nodes
from oleoduct.case.editing import flatten, read_setting

_WAYS = {"range": "Anywhere between", "list": "One of a list"}


@dataclass(frozen=True)
class PathTable:
    workspace: Workspace
    key: str
    entries: Mapping[str, Mapping[str, Any]]
    write: Callable[[Any], None]

    @classmethod
    def in_case(
        cls, workspace: Workspace, path: str, table: nodes.TableNode, bare: str
    ) -> PathTable:
        """What the case holds at `path`, which is a key of a study's `table`.

        An entry that is not a table is short for its key `bare`.
        """
        node = table.fields[path.rpartition(".")[2]]
        assert isinstance(node, nodes.ByPath)
        held = workspace.draft.at(path)
        flat = flatten(held, node.keys) if isinstance(held, dict) else {}
        entries = {k: v if isinstance(v, dict) else {bare: v} for k, v in flat.items()}
        return cls(workspace, path, entries, lambda changed: workspace.set(path, changed or None))

    def replace(self, path: str, entry: Mapping[str, Any] | None) -> None:
        entries = {**self.entries, path: entry}
        self.write({name: each for name, each in entries.items() if each is not None})

    def put(self, path: str, key: str, value: Any) -> None:
        entry = {**self.entries[path], key: value}
        self.replace(path, {name: each for name, each in entry.items() if each is not None})

    def quantity(self, path: str, key: str, kind: str = "", hint: str = "") -> Control:
        """A setting in the unit of the path's own number, unless it is of another `kind`."""
        case, given = self.workspace.case, self.entries[path].get(key)
        if not kind and case and path in case.numbers:
            number = case.numbers[path]
            kind = number.kind if given is None else number.param.kind
        put, currency = partial(self.put, path, key), self.workspace.draft.currency
        ends = (self.entries[path].get(end) for end in ("min", "max"))
        like = next(filter(None, ends), self.workspace.draft.at(path))
        place = f"{self.key}.{path}.{key}"
        return quantity(place, given, kind or "number", currency, put, hint=hint, like=like)

    def between(self, path: str, kind: str = "") -> list[Control]:
        """A least and a greatest value, of which either may be left empty."""
        least = self.quantity(path, "min", kind, "no least")
        greatest = self.quantity(path, "max", kind, "no greatest")
        return [least, words(f"{path}:and", "and"), greatest]

    def row(self, path: str, controls: list[Control], title: str = "") -> Line:
        key = f"{self.key}.{path}"
        removing = remover(key, partial(self.replace, path, None))
        return Line(key, title or path_label(path), [*controls, removing], "row", path)

    def add_range(self, path: str, **more: Any) -> None:
        self.replace(path, bounds(self.workspace.valid_case(), path) | more)

    def range_or_list(self, path: str, ways: Mapping[str, str] = _WAYS) -> list[Control]:
        entry, key = self.entries[path], f"{self.key}.{path}"
        others = {k: v for k, v in entry.items() if k not in ("min", "max", "values")}

        def switch(way: str) -> None:
            if way == "range":
                self.workspace.valid_case().number(path)
                self.add_range(path, **others)
            else:
                ends = [entry[end] for end in ("min", "max") if end in entry]
                self.replace(path, others | {"values": ends})

        def relist(said: str) -> None:
            parts = [part for part in said.split(";") if part.strip()]
            self.put(path, "values", [read_setting(f"it={part}")[1] for part in parts])

        choice = select(f"{key}:way", "list" if "values" in entry else "range", ways, switch)
        if "values" not in entry:
            least, greatest = self.quantity(path, "min"), self.quantity(path, "max")
            return [choice, least, words(f"{key}:and", "and"), greatest]
        values = entry["values"] if isinstance(entry["values"], list) else [entry["values"]]
        said = "; ".join(map(str, values))
        hint = "e.g. 25 mm; 50 mm; 80 mm"
        return [choice, text(f"{key}.values", said, relist, hint=hint, tone="long")]
