"""A case: one line, validated, in SI, and frozen."""

from __future__ import annotations

import copy
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

from oleoduct.case import datums, placeholders, pump_sheet, remarks, rules
from oleoduct.case.editing import MISSING, assign, find, plain
from oleoduct.case.layout.dimensions import dimensions
from oleoduct.case.layout.order import is_position, order_of
from oleoduct.case.layout.pieces import Layout, PieceKind, arrange
from oleoduct.case.origin import Origin, case_text
from oleoduct.case.presented import Presented
from oleoduct.case.reader import Number, Reader, check_bounds
from oleoduct.case.route import ROUTE, Route, route_of
from oleoduct.case.schema import FORMAT
from oleoduct.errors import InputError, Notice, quoted, suggest
from oleoduct.model.symbolic.catalogue import Param
from oleoduct.tables.formats.files import read_bytes
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity, read_unit, split_quantity

MAX_BYTES = 5_000_000


@dataclass(frozen=True)
class _Si:
    value: float


class Case(Presented):
    """One line, validated, in SI, and frozen.

    Make one with `oleoduct.load` or `Case.from_dict`, and vary it with `with_values`. `print`
    lists its inputs.

    Attributes:
        name: Its title, or else the name of its file.
        values: Every number, in SI, by path.
    """

    def __init__(
        self,
        document: dict[str, Any],
        origin: Origin,
        route: Route | None = None,
        held: Mapping[str, float] | None = None,
    ) -> None:
        _check_format(document.get("format", FORMAT))
        of_sheets, of_pumps = pump_sheet.read_files(document, origin.locate)
        read = Reader(document)
        pipe = document["pipe"]
        self.origin, self._document, self.held = origin, document, held
        self._edits: dict[str, Any] = {}
        self._values, self.numbers = read.values, read.numbers
        self.structure = read.structure
        self.name = read.texts.get("name") or origin.name
        self.description = read.texts.get("description", "")
        self.currency = rules.currency_of(read.texts.get("economics.currency"), read.numbers)
        self.free, self.tolerance = rules.read_solve(self.table("solve"), self.numbers)
        rules.check_structure(self.structure)
        self.route = (route or route_of(pipe, origin.locate)) if "route" in pipe else None
        survey = self.route.survey if self.route else None
        self.readings = (*([survey.reading] if survey else []), *of_pumps)
        self._arrange()
        if held is None:
            rules.check_ends(self.structure, self.layout, self.free)
        rules.check_prices(self.structure, self.layout)
        unused = remarks.remarks(self.layout, self.numbers, pipe) + remarks.doubted(read.bare)
        unused += remarks.walls(partial(find, document, default=None), self._values)
        unused += remarks.hertz(self.structure, self.numbers)
        self.pressure_units = datums.typed_pressures(self.numbers, document)
        unused += datums.unstated(self.pressure_units, {})
        self._notices = (*(self.route.notices if self.route else ()), *of_sheets, *unused)
        self._placeholders = placeholders.listed(document)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any], folder: str | os.PathLike[str] = ".") -> Case:
        """A case from the tables of a case file.

        Args:
            document: The tables. A quantity is text with a unit, or a number in SI.
            folder: Where a route's file is looked for.

        Returns:
            The case.

        Raises:
            InputError: If a key or a value is wrong. Its `place` says which.
        """
        if not isinstance(document, Mapping):
            raise InputError(f"must be a mapping of tables, not {quoted(document)}.", "case")
        return cls(plain(document), Origin(Path(folder).resolve()))

    @property
    def values(self) -> Mapping[str, float]:
        """Every number, in SI, by path."""
        return MappingProxyType(self._values)

    @property
    def placeholders(self) -> dict[str, str]:
        """The values that were made up and are not yet confirmed, as text, by path."""
        return {
            path: value
            for path, value in self._placeholders.items()
            if path not in self._edits and path not in self.free
        }

    @property
    def notices(self) -> tuple[Notice, ...]:
        return *placeholders.warning(self.placeholders, placeholders.LINE), *self._notices

    @property
    def span(self) -> tuple[float, float]:
        if self.route:
            return float(self.route.distance[0]), float(self.route.distance[-1])
        return 0.0, self._values["pipe.length"]

    @property
    def is_gauge(self) -> bool:
        """Whether it is written in gauge pressure."""
        return any(unit.datum == "gauge" for unit in self.pressure_units.values())

    @property
    def flow_area(self) -> float:
        """Of the line's own pipe, or of its first section if they leave none of that."""
        segments = [piece for piece in self.layout.pieces if piece.kind == PieceKind.SEGMENT]
        return dimensions(min(segments, key=lambda piece: bool(piece.name)), self._values).area

    def number(self, path: str, place: str | None = None) -> Number:
        if path not in self.numbers:
            within = [known for known in self.numbers if known.startswith(f"{path}.")]
            hint = f"It has: {', '.join(within[:6])}." if within else suggest(path, self.numbers)
            raise InputError(f"{quoted(path)} is not a number in this case. {hint}", place)
        return self.numbers[path]

    def with_values(self, values: Mapping[str, Any]) -> Case:
        """A copy with other values. This case is unchanged.

        Args:
            values: By path, as a file would have them: text with a unit, a number in SI, or a
                table. None removes a key.

        Returns:
            The new case.

        Raises:
            InputError: If a path or a value is wrong, or the result is no valid case.
        """
        case = self._with_values(values)
        standing = (notice for notice in case._notices if notice.path not in values)
        case._notices = (*standing, *remarks.lost_kinds(self._values, values))
        return case

    def _with_values(self, values: Mapping[str, Any]) -> Case:
        numbers = {}
        for path, given in values.items():
            known = self.numbers.get(path)
            if known is None or reorders(path) or not isinstance(given, str | float | int):
                return self._reread(values)
            try:
                quantity = read_quantity(given, known.param.kind, path)
            except InputError:
                return self._reread(values)
            unit = quantity.unit
            if (unit.kind, unit.currency) != (known.kind, known.unit.currency):
                return self._reread(values)
            if unit.datum and unit.datum != known.unit.datum:
                return self._reread(values)
            numbers[path] = quantity.value
        return self._renumbered(numbers, values)

    def with_si(self, values: Mapping[str, float]) -> Case:
        """A copy with these SI numbers, each on the basis (mass or volume) that it already has."""
        edits = {path: _Si(float(value)) for path, value in values.items() if self.number(path)}
        if any(map(reorders, values)):
            return self._reread(edits)
        return self._renumbered({path: edit.value for path, edit in edits.items()}, edits)

    def with_tolerance(self, tolerance: float) -> Case:
        case = copy.copy(self)
        case.tolerance, case._edits = tolerance, {**self._edits, "solve.tolerance": tolerance}
        return case

    def stopped(self) -> Case:
        """The same line at rest, for a `Solution` to be made of. Its end conditions are moot."""
        case = copy.copy(self)
        case.free = ()
        case.layout = self._layout(at_rest=True)
        return case

    def holding(self, held: Mapping[str, float], values: Mapping[str, Any]) -> Case:
        """A copy with `values` set, whose stations keep their unknowns at the numbers `held` and
        meet no condition but their set points."""
        return Case(self._edited(self.to_dict(), values), self.origin, self.route, held)

    def param(self, path: str) -> Param:
        """The declaration of a number, or of an unknown that the case does not hold."""
        return self.numbers[path].param if path in self.numbers else self.layout.unknowns[path]

    def typed(self, path: str) -> Any:
        """What the case's file has at a path, or None."""
        return find(self.to_dict(), path, None)

    def to_dict(self) -> dict[str, Any]:
        """The case as the tables of its file.

        Returns:
            A copy, with each quantity as it was typed.
        """
        return self._edited(copy.deepcopy(self._document), self._edits)

    def table(self, name: str) -> dict[str, Any]:
        """A study's own table, as typed."""
        table = self._document.get(name)
        return table if isinstance(table, dict) else {}

    def to_toml(self, folder: Path | None = None) -> str:
        """The text of the case, with the comments and units that it came with.

        Args:
            folder: Where the text is to be saved, so that a route's file is named from there.

        Returns:
            TOML.
        """
        from oleoduct.case.writing import rewritten

        document = {"format": FORMAT, **self.to_dict()}
        route = document["pipe"].get("route")
        if isinstance(route, str) and folder and self.origin.folder:
            document["pipe"]["route"] = _relative(self.origin.folder / route, folder)
        return rewritten(self.origin.text, document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the case as TOML.

        Args:
            path: The file, which is replaced if it exists.

        Raises:
            OSError: If it cannot be written.
        """
        path = Path(path)
        path.write_text(self.to_toml(path.resolve().parent), encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Case {self.name!r}>"

    def _layout(self, at_rest: bool) -> Layout:
        return arrange(self.structure, order_of(self.structure, self._values, *self.span), at_rest)

    def _arrange(self) -> None:
        at_rest = self._values.get("inlet.flow") == 0 and "inlet.flow" not in self.free
        self.layout = self._layout(at_rest)
        rules.check_numbers(self.structure, self._values, self.layout, self.free)

    def _renumbered(self, numbers: Mapping[str, float], edits: Mapping[str, Any]) -> Case:
        case = object.__new__(Case)
        case.__dict__.update(self.__dict__)
        case._values, case._edits = dict(self._values), {**self._edits, **edits}
        for path, value in numbers.items():
            number = self.numbers[path]
            check_bounds(value, number, path)
            case._values[path] = number.held(value)
            if number.default is not None:
                case.numbers = {**case.numbers, path: Number(number.param, number.unit)}
        moved = "pipe.length" in numbers or any(map(is_position, numbers))
        if moved or numbers.get("inlet.flow") == 0 or self.layout.at_rest:
            case._arrange()
            if case.layout.stations.keys() != self.layout.stations.keys():
                return self._reread(edits)
        else:
            rules.check_numbers(case.structure, case._values, case.layout, case.free)
        return case

    def _reread(self, edits: Mapping[str, Any]) -> Case:
        same_route = not any(path == "pipe" or str(path).startswith(ROUTE) for path in edits)
        document = self._edited(self.to_dict(), edits)
        return Case(document, self.origin, self.route if same_route else None, self.held)

    def _edited(self, document: dict[str, Any], edits: Mapping[str, Any]) -> dict[str, Any]:
        for path, given in edits.items():
            if isinstance(given, _Si):
                given = self._typed(path, given.value, find(document, path))
            elif str(path).endswith(".expression"):
                given = plain({"expression": given}).get("expression")
            assign(document, str(path), plain(given, str(path)))
        placeholders.prune(document, edits)
        return document

    def _typed(self, path: str, value: float, before: Any) -> str | float:
        """An SI value as the user would type it: in the unit that they typed before."""
        number = self.numbers[path]
        facts = KINDS[number.kind]
        unit = facts.metric if before is MISSING else split_quantity(before)[1] or facts.si
        if (scale := number.unit.scale) and scale.from_si(value) < scale.least:
            unit = facts.metric
        unit = unit.replace("¤", self.currency)
        if not unit:
            return float(f"{value:.13g}")
        return f"{read_unit(unit, number.kind).from_si(value):.13g} {unit}"


def check_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(
            f"is {quoted(case)}, not a Case. Make one with oleoduct.load or Case.from_dict.", "case"
        )


def load(path: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Case:
    """Read a case file.

    Args:
        path: The TOML file. A route's file is looked for beside it.
        values: As for `Case.with_values`. They are set before the case is checked, so they can
            complete it.

    Returns:
        The case, in SI.

    Raises:
        InputError: If the file cannot be read, or a key or a value is wrong.
    """
    path = Path(path)
    text = case_text(read_bytes(path, MAX_BYTES), str(path))
    return parse(Origin(path.resolve().parent, None, text, path.stem), str(path), values)


def parse(origin: Origin, place: str, values: Mapping[str, Any] | None = None) -> Case:
    try:
        document = tomllib.loads(origin.text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        cause = "it nests too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(
            f"is not valid TOML: {cause}. A quantity with a unit goes in straight quotes, as in "
            'length = "20 km", and no key or table may appear twice.',
            place,
        ) from None
    document = plain(document)
    for path, given in (values or {}).items():
        assign(document, path, plain(given, path))
    placeholders.prune(document, values or ())
    return Case(document, origin)


def _check_format(version: Any) -> None:
    if isinstance(version, bool) or version != FORMAT:
        later = isinstance(version, int | float) and version > FORMAT
        mend = "Upgrade Oleoduct to open it." if later else f"Write format = {FORMAT}."
        raise InputError(
            f"is {quoted(version)}, and this version reads format {FORMAT}. {mend}", "format"
        )


def reorders(path: str) -> bool:
    """Whether the number is in a table whose order is part of the structure."""
    return ".temperatures." in path or ".curve." in path


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        return file.as_posix()
