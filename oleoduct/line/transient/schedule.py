"""Numbers of a case against time, linear between rows and held beyond the last."""

from __future__ import annotations

import bisect
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oleoduct.model.paths import FLOW
from oleoduct.solvers.arrays import Vector
from oleoduct.units.display import show


@dataclass(frozen=True, eq=False)
class Schedule:
    """`values` has a row for each of the `times`, which rise from zero, and a column for each of
    the `paths`. All are in SI. `origin` is the date of the first row, if it has one.

    With `slopes`, the inputs have a derivative in each of some directions: the first of the two
    arrays, plus the second times the input. Each array has a row for each direction.
    """

    times: Vector
    paths: tuple[str, ...]
    values: Vector
    origin: np.datetime64 | None = None
    slopes: Vector | None = None

    def when(self, time: float) -> str:
        if self.origin is None:
            return show(time, "duration")
        unit = "s" if self.times[-1] < 6 * 3600 else "m"
        date = self.origin + np.timedelta64(round(time), "s")
        return str(date.astype(f"datetime64[{unit}]")).replace("T", " ")

    @property
    def flow(self) -> Vector | None:
        return self.values[:, self.paths.index(FLOW)] if FLOW in self.paths else None

    @cached_property
    def listed_times(self) -> list[float]:
        return self.times.tolist()

    def at(self, times: Vector) -> Vector:
        columns = [np.interp(times, self.times, column) for column in self.values.T]
        return np.array(columns).reshape(-1, len(times)).T

    def spacing_at(self, times: Vector) -> Vector:
        """Of the rows round each time, on the side where they are closer."""
        spacing = np.diff(self.times, prepend=-np.inf, append=np.inf)
        return np.interp(times, self.times, np.minimum(spacing[1:], spacing[:-1]))

    def mean(self, start: float, end: float) -> Vector:
        """Over an interval, or at an instant. Before the first row the values are its own."""
        times = self.listed_times
        first, last = bisect.bisect_right(times, start), bisect.bisect_left(times, end)
        if last <= first:
            return self._within(first, (start + end) / 2)
        before, after = times[first] - start, end - times[last - 1]
        total = self._areas[last - 1] - self._areas[first]
        total += before * self._within(first, start + before / 2)
        return (total + after * self._within(last, end - after / 2)) / (end - start)

    def is_calm(self, start: float, end: float) -> bool:
        """Whether nothing but temperatures changes in between."""
        first, last = (
            bisect.bisect_right(self.listed_times, start),
            bisect.bisect_left(self.listed_times, end),
        )
        return self._changes[max(first - 1, 0)] == self._changes[min(last, len(self.times) - 1)]

    @cached_property
    def _changes(self) -> list[int]:
        others = self.values[:, [not path.endswith("temperature") for path in self.paths]]
        return [0, *np.diff(others, axis=0).any(1).cumsum().tolist()]

    def _within(self, row: int, time: float) -> Vector:
        """In the interval that ends at this row."""
        known = max(row - 1, 0)
        return self.values[known] + (time - self.listed_times[known]) * self._slopes[row]

    @cached_property
    def _slopes(self) -> Vector:
        return np.pad(np.diff(self.values, axis=0) / np.diff(self.times)[:, None], ((1, 1), (0, 0)))

    @cached_property
    def _areas(self) -> Vector:
        pieces = (self.values[1:] + self.values[:-1]) / 2 * np.diff(self.times)[:, None]
        return np.pad(pieces.cumsum(0), ((1, 0), (0, 0)))
