"""A case as it is being edited, which may not be valid for the moment."""

from __future__ import annotations

import copy
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from oleoduct.app.controls import Files
from oleoduct.case import placeholders
from oleoduct.case.case import MAX_BYTES, Case, parse
from oleoduct.case.editing import assign, find, plain
from oleoduct.case.origin import Origin, case_text
from oleoduct.case.pump_sheet import files_of
from oleoduct.case.route import ROUTE, Route, route_of
from oleoduct.case.writing import rewritten
from oleoduct.errors import InputError, on_the_page
from oleoduct.tables import MAX_BYTES as MAX_TABLE_BYTES
from oleoduct.tables.formats.files import check_size, read_bytes


@dataclass(frozen=True, eq=False)
class Draft:
    """It has a `case` or an `error`, unless it is blank. Its origin has no folder, so no edit can
    reach the disk. Each made-up value in its `document` is a `Placeholder`."""

    document: dict[str, Any]
    origin: Origin
    case: Case | None
    error: InputError | None = None
    route: Route | None = None

    @classmethod
    def blank(cls) -> Draft:
        return cls({}, Origin(), None)

    @classmethod
    @on_the_page()
    def read(cls, document: dict[str, Any], origin: Origin, route: Route | None = None) -> Draft:
        try:
            return cls.of(Case(document, origin, route))
        except InputError as error:
            return cls._wrong(document, origin, error, route)

    @classmethod
    def _wrong(
        cls, document: dict[str, Any], origin: Origin, error: InputError, route: Route | None = None
    ) -> Draft:
        """Its route is drawn whatever else is wrong."""
        if not route and isinstance(pipe := document.get("pipe"), dict) and "route" in pipe:
            with suppress(InputError):
                route = route_of(pipe, origin.locate)
        return cls(placeholders.marked(document), origin, None, error, route)

    @classmethod
    def of(cls, case: Case) -> Draft:
        return cls(placeholders.marked(case.to_dict()), case.origin, case, route=case.route)

    @classmethod
    @on_the_page()
    def uploaded(cls, name: str, files: Files) -> Draft:
        """The case called `name`, which may read the other files."""
        check_size(files[name], MAX_BYTES, name)
        others = {other: data for other, data in files.items() if other != name}
        origin = Origin(None, others, case_text(files[name], name), name.rpartition(".")[0] or name)
        try:
            return cls.of(parse(origin, name))
        except InputError as error:
            if error.place in (name, "format", "case"):
                raise
            return cls._wrong(plain(tomllib.loads(origin.text)), origin, error)

    @classmethod
    def from_disk(cls, path: Path) -> Draft:
        """An example, or the file named on the command line, with the files that it names."""
        files = {path.name: read_bytes(path, MAX_BYTES)}
        draft = cls.uploaded(path.name, files)
        named = [draft.at(ROUTE), *(curve["file"] for _, curve in files_of(draft.document))]
        tables = [path.parent / name.replace("\\", "/") for name in named if isinstance(name, str)]
        if not tables:
            return draft
        beside = {table.name: read_bytes(table, MAX_TABLE_BYTES) for table in tables}
        return cls.uploaded(path.name, beside | files)

    @property
    def currency(self) -> str:
        return self.case.currency if self.case else str(self.at("economics.currency") or "USD")

    @property
    def is_blank(self) -> bool:
        return not (self.case or self.error)

    @cached_property
    def placeholders(self) -> dict[str, str]:
        return placeholders.tabled(self.document).get(placeholders.TABLE, {})

    def is_edit_of(self, other: Draft) -> bool:
        """Whether both come from one file, and have the same files beside it."""
        return self.origin is other.origin

    def at(self, path: str) -> Any:
        return find(self.document, path, None)

    @on_the_page()
    def edited(self, changes: Mapping[str, Any]) -> Draft:
        typed = all(type(value) in (str, float) for value in changes.values())
        if self.case and typed and all(path in self.case.numbers for path in changes):
            try:
                return Draft.of(self.case.with_values(changes))
            except InputError:
                pass
        document = copy.deepcopy(self.document)
        for path, value in changes.items():
            assign(document, path, plain(value))
        moved = any(path == "pipe" or path.startswith(ROUTE) for path in changes)
        return Draft.read(placeholders.tabled(document), self.origin, None if moved else self.route)

    def with_survey(self, name: str, data: bytes) -> Draft:
        named = str(self.at(ROUTE)).replace("\\", "/").rpartition("/")[2] == name
        changes = {ROUTE: self.at(ROUTE) if named else name}
        changes |= {"pipe.length": None, "pipe.elevation_change": None}
        return self.with_file(name, data, changes)

    def with_file(self, name: str, data: bytes, changes: Mapping[str, Any]) -> Draft:
        origin = replace(self.origin, files={**(self.origin.files or {}), name: data})
        return replace(self, origin=origin, case=None).edited(changes)

    def files(self) -> dict[str, bytes]:
        """The case file, valid or not, and the survey that it names."""
        toml = self.case.to_toml() if self.case else rewritten(self.origin.text, self.document)
        survey = str(self.at(ROUTE)).replace("\\", "/").rpartition("/")[2]
        held = {name: data for name, data in (self.origin.files or {}).items() if name == survey}
        return {f"{self.origin.name}.toml": toml.encode(), **held}
