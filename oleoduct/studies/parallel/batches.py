"""Solve a run of cases, in this process or another. Each is solved alone, so its answer does not
depend on how the runs are cut or where they go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from oleoduct import __version__
from oleoduct.case.case import Case
from oleoduct.errors import InputError, OleoductError, is_on_the_page, on_the_page
from oleoduct.line.profile.sampler import shares_along
from oleoduct.model.limits import breaches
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

    def solve(self) -> Batch:
        if self.version != __version__:
            raise OleoductError(f"a worker has Oleoduct {__version__}, not {self.version}")
        rows: list[dict[str, float]] = []
        notes, profiles = [], []
        shared: dict[RowStatus, RowStatus] = {}
        with display_units(self.units), on_the_page(self.on_page):
            for case, numbers in zip(self.cases, self.numbers.tolist(), strict=True):
                try:
                    if isinstance(case, str):
                        raise InputError(case)
                    result = simulate(case.with_si(dict(zip(self.paths, numbers, strict=True))))
                    row, note = self._row(result), RowStatus(OK, "", tuple(result.warning_codes))
                    if len(rows) < self.profiled:
                        profiles.append(self._profile(result))
                except OleoductError as error:
                    note, row = RowStatus(error.code, str(error)), {}
                except (ArithmeticError, ValueError) as error:
                    fault = f"Oleoduct failed ({type(error).__name__}: {error})."
                    note, row = RowStatus(OleoductError.code, fault), {}
                rows.append(row)
                notes.append(shared.setdefault(note, note))
        layouts = dict.fromkeys(map(tuple, rows))
        names = tuple(dict.fromkeys(name for layout in layouts for name in layout))
        values = [[row.get(name, np.nan) for name in names] for row in rows]
        return Batch(self.start, names, np.array(values, float), notes, profiles)

    def _row(self, result: Result) -> dict[str, float]:
        extra = {name: result.solution[name] for name in self.extra_outputs}
        return result.summary | result.solved | extra

    def _profile(self, result: Result) -> np.ndarray:
        assert self.fractions is not None
        columns = result.sampler.columns(observed=False)
        shares = shares_along(columns["distance"])
        return np.array([np.interp(self.fractions, shares, columns[name]) for name in PROFILED])
