"""A case as it is being edited, which may not be valid for the moment."""

from __future__ import annotations

import copy
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from oleoduct.app.controls import Files
from oleoduct.case.case import MAX_BYTES, Case, Origin, case_text, parse
from oleoduct.case.editing import assign, find, plain
from oleoduct.case.pump_sheet import files_of
from oleoduct.case.route import ROUTE, Route
from oleoduct.case.writing import rewritten
from oleoduct.errors import InputError
from oleoduct.tables import MAX_BYTES as MAX_TABLE_BYTES
from oleoduct.tables.formats.files import check_size, read_bytes


@dataclass(frozen=True, eq=False)
class Draft:
    """It has a `case` or an `error`. Its origin has no folder, so no edit can reach the disk."""

    document: dict[str, Any]
    origin: Origin
    case: Case | None
    error: InputError | None = None
    route: Route | None = None

    @classmethod
    def read(cls, document: dict[str, Any], origin: Origin, route: Route | None = None) -> Draft:
        try:
            case = Case(document, origin, route)
        except InputError as error:
            return cls(document, origin, None, error, route)
        return cls.of(case)

    @classmethod
    def of(cls, case: Case) -> Draft:
        return cls(case.to_dict(), case.origin, case, route=case.route)

    @classmethod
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
            return cls(plain(tomllib.loads(origin.text)), origin, None, error)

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

    def at(self, path: str) -> Any:
        return find(self.document, path, None)

    def edited(self, changes: Mapping[str, Any]) -> Draft:
        if self.case and all(path in self.case.numbers for path in changes):
            try:
                return Draft.of(self.case.with_values(changes))
            except InputError:
                pass
        document = copy.deepcopy(self.document)
        for path, value in changes.items():
            assign(document, path, plain(value))
        moved = any(path == "pipe" or path.startswith(ROUTE) for path in changes)
        return Draft.read(document, self.origin, None if moved else self.route)

    def with_survey(self, name: str, data: bytes) -> Draft:
        named = str(self.at(ROUTE)).replace("\\", "/").rpartition("/")[2] == name
        changes = {ROUTE: self.at(ROUTE) if named else name}
        draft = replace(
            self,
            origin=replace(self.origin, files={**(self.origin.files or {}), name: data}),
            case=None,
        )
        return draft.edited({**changes, "pipe.length": None, "pipe.elevation_change": None})

    def files(self) -> dict[str, bytes]:
        """The case file, valid or not, and the survey that it names."""
        toml = self.case.to_toml() if self.case else rewritten(self.origin.text, self.document)
        survey = str(self.at(ROUTE)).replace("\\", "/").rpartition("/")[2]
        held = {name: data for name, data in (self.origin.files or {}).items() if name == survey}
        return {f"{self.origin.name}.toml": toml.encode(), **held}
