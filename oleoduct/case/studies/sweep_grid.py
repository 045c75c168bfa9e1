"""The cases of a sweep, numbered, and made only when they are wanted."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case import datums
from oleoduct.case.case import Case
from oleoduct.case.route import ROUTE
from oleoduct.case.studies.variations import (
    LABEL,
    SweepColumn,
    Variation,
    as_typed,
    check_size,
    read_cases,
    read_variation,
)
from oleoduct.errors import InputError, Notice, UnknownPathError, nearest, quoted, worded
from oleoduct.model.symbolic.catalogue import user_declarations
from oleoduct.units.quantities import read_quantity

if TYPE_CHECKING:
    from oleoduct.tables import ReadOptions, Source, Table

_WITHOUT_EFFECT = ("name", "description", "optimize", "uncertainty")
_MAX_PROBES = 20
_FINGERPRINTED_BY = "0.1.0"
"""Part of every stored fingerprint. It does not follow the version, or no old folder would open."""
_MAX_VARIANTS = 256


class SweepGrid:
    """Every combination of its `axes`, with the last changing fastest. A table is the first axis,
    and the only one with several columns."""

    def __init__(
        self, case: Case, vary: Mapping[str, Any], source: Source | None, options: ReadOptions
    ) -> None:
        if not isinstance(vary, Mapping):
            raise InputError(f"must map paths to values, not be {quoted(vary)}.", "vary")
        if not vary and source is None:
            raise InputError(
                worded(
                    'Nothing is varied. Give --vary "inlet.temperature=40:90 degC:6", or --table'
                    " FILE.",
                    "Add something to vary first.",
                )
            )
        variations = [read_variation(str(path), given) for path, given in vary.items()]
        self.table: Table | None = None
        self.notices: list[Notice] = []
        listed: list[SweepColumn] = []
        samples = list(variations)
        if source is not None:
            self.table, listed, self.notices = read_cases(case, source, options)
            currencies = self.table.currencies
            samples += [as_typed(c, currencies.get(c.path, case.currency)) for c in listed]
        self.shape = (*(len(column.values) for column in listed[:1]), *map(len, variations))
        self.size = math.prod(self.shape)
        made_of = " × ".join(f"{count:,}" for count in self.shape) + " values"
        check_size(self.size, made_of, "Take fewer values, or split the sweep.")
        _check_paths(case, [sample.path for sample in samples])
        self.case = _prepared(case, samples)
        units = {
            own.path: read_quantity(own.items[-1], "pressure").unit
            for own in variations
            if own.numeric and own.path in self.case.numbers
            if self.case.numbers[own.path].kind == "pressure"
        }
        self.notices += datums.unstated(units, case.pressure_units)
        varied = [[variation.column(self.case)] for variation in variations]
        self.axes = [listed, *varied] if listed else varied
        self.columns = [column for axis in self.axes for column in axis]
        self.paths = tuple(column.path for column in self.columns if column.kind)
        self._named = [c.path for c in self.columns if not c.kind and c.path != LABEL]
        self._variants: dict[str, Case | str] = {}

    def inputs(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """The value of each path in these rows."""
        places = np.unravel_index(rows, self.shape)
        return {
            column.path: column.values[place]
            for axis, place in zip(self.axes, places, strict=True)
            for column in axis
        }

    def cases(self, rows: np.ndarray) -> tuple[list[Case | str], np.ndarray]:
        """For each row: a case with the row's choices, or the reason that there is none; and the
        numbers to set at `paths`."""
        inputs = self.inputs(rows)
        cases: list[Case | str] = [self.case] * len(rows)
        if self._named:
            choices = ({path: inputs[path][at] for path in self._named} for at in range(len(rows)))
            cases = list(map(self._variant, choices))
        if self.table is not None:
            from oleoduct.tables.table import has_value

            for path in self.table.columns:
                for row in np.flatnonzero(~has_value(inputs[path])) if path != LABEL else ():
                    place = self.table.place(rows[row] * self.shape[0] // self.size, path)
                    cases[row] = f"{place}: has no usable value of {path}. Fill it in."
        numbers = np.array([inputs[path] for path in self.paths]).reshape(-1, len(rows)).T
        return cases, numbers

    def case_at(self, row: int) -> Case:
        (case,), (numbers,) = self.cases(np.array([row]))
        if isinstance(case, str):
            raise InputError(case)
        return case.with_si(dict(zip(self.paths, numbers.tolist(), strict=True)))

    def fingerprint(self) -> str:
        """The same for two grids only if they have the same rows."""
        document = {k: v for k, v in self.case.to_dict().items() if k not in _WITHOUT_EFFECT}
        layout = [[(column.path, column.kind) for column in axis] for axis in self.axes]
        named = [column.values.tolist() for column in self.columns if not column.kind]
        facts = [_FINGERPRINTED_BY, document, dict(self.case.values), self.shape, layout, named]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode())
        route_names = [name for c in self.columns if c.path == ROUTE for name in c.values]
        routes = [self._variant({ROUTE: name}) for name in route_names]
        words = json.dumps([document, named], default=str)
        for own in user_declarations():
            digest.update(own.digest.encode() if own.name in words else b"")
        for case in (self.case, *routes):
            if isinstance(case, Case) and case.route:
                digest.update(case.route.distance.tobytes() + case.route.elevation.tobytes())
        for column in self.columns:
            digest.update(column.values.tobytes() if column.kind else b"")
        return digest.hexdigest()

    def _variant(self, choices: dict[str, Any]) -> Case | str:
        key = repr(choices)
        if key not in self._variants:
            if len(self._variants) >= _MAX_VARIANTS:
                self._variants.clear()
            try:
                self._variants[key] = self.case.with_values(choices)
            except InputError as error:
                self._variants[key] = str(error)
        return self._variants[key]


def _check_paths(case: Case, paths: Sequence[str]) -> None:
    for path in paths:
        if paths.count(path) > 1:
            raise InputError("is both in the table and varied. Keep one of the two.", path)
        if path in case.free:
            raise InputError(
                "is solved for, so its value is only a first guess. Vary another number, or take "
                "it out of solve.free.",
                path,
            )
        if path != LABEL and path.partition(".")[0] in _WITHOUT_EFFECT:
            raise InputError("plays no part in solving the line. Vary something that does.", path)


def _prepared(case: Case, samples: Sequence[Variation]) -> Case:
    """The case with a value at every varied path, on the basis that the values have."""
    foreign = [v for v in samples if v.items and v.path != LABEL and not _fits(case, v)]
    errors = []
    for turn in range(min(max((len(v.items) for v in foreign), default=1), _MAX_PROBES)):
        try:
            return case.with_values({v.path: v.items[turn % len(v.items)] for v in foreign})
        except InputError as error:
            errors.append(error)
    # The reader knows only the key that it stopped at, and a whole path is the better hint.
    if isinstance(errors[0], UnknownPathError):
        for variation in foreign:
            at_fault = f"{variation.path}.".startswith(f"{errors[0].place}.")
            is_misspelt = nearest(variation.path, case.numbers)
            if variation.numeric and at_fault and is_misspelt:
                case.number(variation.path)
    raise errors[0]


def _fits(case: Case, variation: Variation) -> bool:
    number = case.numbers.get(variation.path)
    if number is None or not variation.numeric:
        return False
    unit = read_quantity(variation.items[-1], number.param.kind, variation.path).unit
    return number.has_basis(unit, case.currency)
