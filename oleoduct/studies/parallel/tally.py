"""What many rows come to, gathered in one pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import Notice, OleoductError, worded
from oleoduct.studies.parallel.batches import OK, Batch
from oleoduct.studies.simulate import simulate


class Extremes:
    """`least` and `greatest` give each output's value and its row."""

    def __init__(self) -> None:
        self.least: dict[str, tuple[float, int]] = {}
        self.greatest: dict[str, tuple[float, int]] = {}

    def take_in(self, batch: Batch, values: np.ndarray) -> None:
        """`values` are the batch's, with NaN for any that do not count."""
        for sign, extremes in ((1, self.least), (-1, self.greatest)):
            ranked = np.where(np.isnan(values), np.inf, sign * values)
            for column, row in enumerate(ranked.argmin(axis=0).tolist()):
                name = batch.names[column]
                if ranked[row, column] < sign * extremes.get(name, (sign * np.inf,))[0]:
                    extremes[name] = float(values[row, column]), batch.start + row


class Tally:
    """The extremes are of every row that `solved`, and of those `allowed` by the limits."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        self.statuses: Counter[str] = Counter()
        self.codes: Counter[str] = Counter()
        self.solved, self.allowed, self.within_limits = Extremes(), Extremes(), 0
        self._first_failure: dict[str, tuple[int, str]] = {}
        self._first_warned: dict[str, int] = {}
        names: dict[str, None] = {}
        for batch in batches:
            names |= dict.fromkeys(batch.names)
            self._count(batch)
            self._bound(batch)
        self.names = tuple(names)

    def notices(self, case_at: Callable[[int], Case], noun: str) -> list[Notice]:
        """One warning for each cause of failure and each code, with its first row as an example."""
        total, found = self.statuses.total(), []
        for status, (row, message) in self._first_failure.items():
            failed = worded(f"failed ({status})", "failed")
            share = f"{self.statuses[status]:,} of {total:,} {noun}s {failed}."
            found.append(Notice(status, f"{share} In {noun} {row + 1}: {message}"))
        for code, row in self._first_warned.items():
            try:
                warnings = simulate(case_at(row)).warnings
            except OleoductError:
                warnings = []
            messages = " ".join(notice.message for notice in warnings if notice.code == code)
            example = f" In {noun} {row + 1}: {messages}" if messages else ""
            warn = worded(f"warn of {code}", "have this warning")
            share = f"{self.codes[code]:,} of {total:,} {noun}s {warn}."
            found.append(Notice(code, share + example))
        return found

    def _count(self, batch: Batch) -> None:
        for note, count in Counter(batch.notes).items():
            self.statuses[note.status] += count
            self.codes.update(dict.fromkeys(note.codes, count))
            if note.status != OK and note.status not in self._first_failure:
                row = batch.start + batch.notes.index(note)
                self._first_failure[note.status] = row, note.message
            for code in note.codes:
                if code not in self._first_warned:
                    self._first_warned[code] = batch.start + batch.notes.index(note)

    def _bound(self, batch: Batch) -> None:
        within = {note: note.within_limits for note in set(batch.notes)}
        allowed = np.array([*map(within.get, batch.notes)])
        self.within_limits += int(allowed.sum())
        self.solved.take_in(batch, batch.values)
        self.allowed.take_in(batch, np.where(allowed[:, None], batch.values, np.nan))
