"""The conditions that one design must serve."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oleoduct.app.controls import Line, Options, menu, remover, text, words
from oleoduct.app.quantities import quantity
from oleoduct.app.wording import path_label
from oleoduct.app.workspace import Workspace
from oleoduct.case.editing import flatten, read_setting
from oleoduct.case.writing import inline
from oleoduct.errors import InputError, quoted

PATH = "optimize.scenarios"


class Scenarios:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, held = workspace, workspace.draft.at(PATH)
        tables = [each for each in held if isinstance(each, dict)] if isinstance(held, list) else []
        self.listed = [{"name": f"scenario {n}", **each} for n, each in enumerate(tables, 1)]

    def lines(self, paths: Options) -> Iterator[Line]:
        for index, scenario in enumerate(self.listed):
            key, put = f"{PATH}.{scenario['name']}", partial(self._put, index)
            changes = scenario.get("set")
            changes = flatten(changes) if isinstance(changes, Mapping) else {}
            weight = quantity(
                f"{key}.weight", scenario.get("weight"), "number", "", partial(put, "weight"), 1
            )
            weight.shown["tone"] = "short"
            unset = {path: title for path, title in paths.items() if path not in changes}
            controls = [
                text(f"{key}.name", str(scenario["name"]), partial(self._rename, index)),
                words(f"{key}:share", "weight"),
                weight,
                menu(f"{key}:add", "Change an input…", unset, partial(self._vary, index, changes)),
                remover(key, partial(self._write, self.listed[:index] + self.listed[index + 1 :])),
            ]
            about = "Its weight is its share of the year, relative to the others."
            yield Line(key, "Scenario", controls, "row", about)
            for path, value in changes.items():
                yield self._change(
                    f"{key}.set.{path}", path, value, partial(self._set, index, changes, path)
                )

    def add(self) -> None:
        """The first comes with the case as it is, which would otherwise not be served."""
        listed = self.listed or [{"name": "as given"}]
        names = (f"scenario {count}" for count in itertools.count(len(listed) + 1))
        name = next(name for name in names if all(each["name"] != name for each in listed))
        self._write([*listed, {"name": name}])

    def _change(self, key: str, path: str, value: Any, put: Any) -> Line:
        case, draft = self.workspace.case, self.workspace.draft
        if case and path in case.numbers and not isinstance(value, dict):
            kind = case.numbers[path].param.kind
            entry = quantity(key, value, kind, draft.currency, put, like=draft.at(path))
        else:
            entry = text(key, inline(value), lambda said: put(read_setting(f"it={said}")[1]))
        return Line(
            key, path_label(path), [entry, remover(key, partial(put, None))], "row", path, 1
        )

    def _vary(self, index: int, changes: Mapping[str, Any], path: str) -> None:
        case = self.workspace.valid_case()
        now = self.workspace.draft.at(path)
        self._set(index, changes, path, case.numbers[path].default if now is None else now)

    def _set(self, index: int, changes: Mapping[str, Any], path: str, value: Any) -> None:
        self._put(index, "set", {**changes, path: value})

    def _rename(self, index: int, name: str) -> None:
        if not name or any(each["name"] == name for each in self.listed):
            raise InputError(f"The name {quoted(name)} is empty or taken. Give another.")
        self._put(index, "name", name)

    def _put(self, index: int, key: str, value: Any) -> None:
        listed = list(self.listed)
        listed[index] = {**listed[index], key: value}
        self._write(listed)

    def _write(self, listed: list[dict[str, Any]]) -> None:
        self.workspace.set(PATH, listed or None)
