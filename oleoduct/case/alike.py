"""Which of many rows of numbers change nothing in a case but those numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from oleoduct.case import rules
from oleoduct.case.case import Case, reorders
from oleoduct.case.layout.order import is_position
from oleoduct.case.reader import within_bounds
from oleoduct.errors import InputError
from oleoduct.model.paths import FLOW


def alike(case: Case, paths: Sequence[str], numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each row, whether `case.with_si` accepts it and leaves the layout as it is."""
    found = np.full(len(numbers), all(p in case.numbers and not reorders(p) for p in paths))
    if not found.any():
        return found
    for path, values in zip(paths, numbers.T, strict=True):
        param = case.numbers[path].param
        found &= within_bounds(values, param) & ((values != 0) | (path != FLOW))
        found &= (values == values.round()) | (not param.whole)
    # A rule that reads none of these numbers cannot tell the rows from the case.
    watched = _Watched(case.values)
    rules.check_numbers(case.structure, watched, case.layout, case.free)
    if any(path in watched.read or path == "pipe.length" or is_position(path) for path in paths):
        for row in np.flatnonzero(found).tolist():
            try:
                other = case.with_si(dict(zip(paths, numbers[row].tolist(), strict=True)))
                found[row] = other.layout is case.layout and other.structure is case.structure
            except InputError:
                found[row] = False
    return found


class _Watched(Mapping[str, float]):
    def __init__(self, values: Mapping[str, float]) -> None:
        self._values, self.read = values, set[str]()

    def __getitem__(self, path: str) -> float:
        self.read.add(path)
        return self._values[path]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
