"""Solve a run of cases, in this process or another. Those that differ only in their numbers are
marched in step. No answer depends on how the runs are cut, or on where they go."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oleoduct import __version__
from oleoduct.case.case import Case
from oleoduct.errors import InputError, OleoductError, is_on_the_page, on_the_page
from oleoduct.line.many.profiles import profiles_of
from oleoduct.line.many.screening import can_screen, groups_of
from oleoduct.line.many.solutions import FEWEST_ROWS, Solutions
from oleoduct.line.profile.sampler import shares_along
from oleoduct.model.limits import breaches
from oleoduct.solvers.arrays import Index, Vector
from oleoduct.studies.simulate import Result, simulate
from oleoduct.units.display import display_units, units_on_display

OK = "ok"
PROFILED = ("pressure", "temperature")


class RowStatus(NamedTuple):
    """How a case ended: `ok` or an error's code, the error's message, and the warnings' codes."""

    status: str
    message: str = ""
    codes: tuple[str, ...] = ()

    @property
    def within_limits(self) -> bool:
        return self.status == OK and not breaches(self.codes)


@dataclass(frozen=True, eq=False)
class Batch:
    """Rows from number `start` on. `values` has a column for each name, and NaN for no value."""

    start: int
    names: tuple[str, ...]
    values: np.ndarray
    notes: list[RowStatus]
    profiles: list[np.ndarray] = field(default_factory=list)

    @property
    def stop(self) -> int:
        return self.start + len(self.notes)

    def under(self, names: Sequence[str]) -> np.ndarray:
        """The values, with these columns."""
        padded = np.column_stack([self.values, np.full(len(self.notes), np.nan)])
        return padded[:, [self.names.index(name) if name in self.names else -1 for name in names]]


@dataclass(frozen=True, eq=False)
class Job:
    """Set a row of `numbers` at `paths` in each case, and solve it. Text in place of a case is the
    reason that there is none. The first `profiled` are also read at `fractions` of their length."""

    start: int
    cases: Sequence[Case | str]
    paths: tuple[str, ...]
    numbers: np.ndarray
    extra_outputs: tuple[str, ...] = ()
    profiled: int = 0
    fractions: np.ndarray | None = None
    units: str = field(default_factory=units_on_display)
    on_page: bool = field(default_factory=is_on_the_page)
    version: str = field(default_factory=lambda: __version__)

    @property
    def in_step(self) -> bool:
        """Whether such rows are marched together, and so gain by being many."""
        return _goes_in_step(self.cases[0], self.paths)

    def solve(self) -> Batch:
        if self.version != __version__:
            raise OleoductError(f"a worker has Oleoduct {__version__}, not {self.version}")
        sheet, rows_of = _Sheet(len(self.cases)), defaultdict(list)
        for row, case in enumerate(self.cases):
            rows_of[case].append(row)
        with display_units(self.units), on_the_page(self.on_page):
            for case, rows in rows_of.items():
                # A profile is read in step however few the rows, so that it is always read alike.
                is_worth_it = len(rows) >= FEWEST_ROWS or rows[0] < self.profiled
                if is_worth_it and _goes_in_step(case, self.paths):
                    assert isinstance(case, Case)
                    self._in_step(case, np.array(rows), sheet)
            for row in np.flatnonzero(sheet.kinds < 0).tolist():
                sheet.enter(np.array([row]), *self._alone(row, sheet.profiles))
        return sheet.batch(self.start)

    def _in_step(self, case: Case, rows: Index, sheet: _Sheet) -> None:
        solutions = Solutions(case, self.paths, self.numbers[rows])
        groups = groups_of(solutions)
        if groups and rows[0] < self.profiled:
            assert self.fractions is not None
            profiles = profiles_of(solutions, PROFILED, self.fractions)
            read = (at for group in groups for at in group[rows[group] < self.profiled].tolist())
            sheet.profiles |= {int(rows[at]): profiles[at] for at in read}
        for group in groups:
            note, names = self._alone(int(rows[group[0]]), sheet.profiles)
            if note.status == OK:
                sheet.enter(rows[group], note, {name: solutions[name][group] for name in names})

    def _alone(self, row: int, profiles: dict[int, Vector]) -> tuple[RowStatus, dict[str, float]]:
        try:
            if isinstance(case := self.cases[row], str):
                raise InputError(case)
            numbers = dict(zip(self.paths, self.numbers[row].tolist(), strict=True))
            result = simulate(case.with_si(numbers))
            outputs, note = self._row(result), RowStatus(OK, "", tuple(result.warning_codes))
            if row < self.profiled and row not in profiles:
                profiles[row] = self._profile(result)
            return note, outputs
        except OleoductError as error:
            note = RowStatus(error.code, str(error))
        except (ArithmeticError, ValueError) as error:
            note = RowStatus(
                OleoductError.code, f"Oleoduct failed ({type(error).__name__}: {error})."
            )
        profiles.pop(row, None)
        return note, {}

    def _row(self, result: Result) -> dict[str, float]:
        extra = {name: result.solution[name] for name in self.extra_outputs}
        return result.summary | result.solved | extra

    def _profile(self, result: Result) -> np.ndarray:
        assert self.fractions is not None
        columns = result.sampler.columns(observed=False)
        shares = shares_along(columns["distance"])
        return np.array([np.interp(self.fractions, shares, columns[name]) for name in PROFILED])


def _goes_in_step(case: Case | str, paths: Sequence[str]) -> bool:
    try:
        return isinstance(case, Case) and can_screen(case, paths)
    except (OleoductError, ArithmeticError, ValueError):
        return False


class _Sheet:
    """The rows of a batch, entered in any order. `kinds` numbers the status of each."""

    def __init__(self, count: int) -> None:
        self.kinds = np.full(count, -1)
        self.profiles: dict[int, Vector] = {}
        self._notes: dict[RowStatus, int] = {}
        self._entries: list[tuple[Index, tuple[str, ...], Vector]] = []

    def enter(self, rows: Index, note: RowStatus, outputs: Mapping[str, Any]) -> None:
        self.kinds[rows] = self._notes.setdefault(note, len(self._notes))
        self._entries.append((rows, tuple(outputs), np.array([*outputs.values()]).T))

    def batch(self, start: int) -> Batch:
        entries = sorted(self._entries, key=lambda entry: entry[0][0])
        layouts = dict.fromkeys(own for _, own, _ in entries)
        names = tuple(dict.fromkeys(name for layout in layouts for name in layout))
        columns = {own: np.array([*map(names.index, own)], np.intp) for own in layouts}
        values = np.full((len(self.kinds), len(names)), np.nan)
        for rows, own, found in entries:
            values[rows[:, None], columns[own]] = found
        notes, profiles = list(self._notes), [self.profiles[row] for row in sorted(self.profiles)]
        return Batch(start, names, values, [notes[kind] for kind in self.kinds.tolist()], profiles)
