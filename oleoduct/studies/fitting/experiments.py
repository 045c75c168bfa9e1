"""Solve the line under the conditions of each experiment: in step where it can, or else alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from oleoduct.errors import InputError, NoSolutionError
from oleoduct.line.end_conditions import solve
from oleoduct.line.many.solutions import FEWEST_ROWS, Solutions, needs_one_march
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.lanes import LANES
from oleoduct.studies.fitting.records import Records

_SOLVES_A_REPORT = 50
_ELEMENTS_KEPT = 5000
_MOST_ROWS = 8 * LANES


class Experiments:
    """`numbers` has a value for each experiment, by path. Solutions are kept only while they are
    few, so that memory stays small."""

    def __init__(self, records: Records, numbers: Mapping[str, Vector]) -> None:
        self._records, self._paths = records, list(numbers)
        self._numbers = np.array([*numbers.values()]).reshape(-1, records.count).T
        self._together: dict[bytes, Solutions] = {}
        self._alone: dict[int, Solution] = {}
        self._elements = 0

    def in_step(self, left: Mask, tell: Callable[[], None]) -> Iterator[tuple[Index, Solutions]]:
        """Batches of those that are `left`. The caller strikes off those that it is done with."""
        case, waiting = self._records.case, np.flatnonzero(left)
        if len(waiting) < FEWEST_ROWS or not needs_one_march(case):
            return
        each = self.solution(0).trajectory.elements
        size = min(max(_ELEMENTS_KEPT // (LANES * each), 1) * LANES, _MOST_ROWS)
        for chosen in np.split(waiting, range(size, len(waiting), size)):
            tell()
            solutions = self._together.get(key := chosen.tobytes())
            solutions = solutions or Solutions(case, self._paths, self._numbers[chosen])
            if key not in self._together and self._has_room(solutions.elements):
                self._together[key] = solutions
            yield chosen, solutions

    def one_by_one(self, left: Mask, tell: Callable[[], None]) -> Iterator[tuple[int, Solution]]:
        for count, number in enumerate(np.flatnonzero(left).tolist()):
            if count % _SOLVES_A_REPORT == 0:
                tell()
            yield number, self.solution(number)
            left[number] = False
        tell()

    def solution(self, number: int) -> Solution:
        if number in self._alone:
            return self._alone[number]
        records, first = self._records, int(self._records.edges[number])
        numbers = dict(zip(self._paths, self._numbers[number].tolist(), strict=True))
        try:
            solution = solve(records.case.with_si(numbers))
        except InputError as error:
            raise InputError(str(error), records.place(first)) from None
        except NoSolutionError as error:
            raise NoSolutionError(f"{records.place(first)}: {error}", error.details) from None
        if self._has_room(solution.trajectory.elements):
            self._alone[number] = solution
        return solution

    def _has_room(self, elements: int) -> bool:
        self._elements += elements
        return self._elements < _ELEMENTS_KEPT
