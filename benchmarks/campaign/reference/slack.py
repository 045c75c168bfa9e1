"""Where a line runs part full: wherever the pressure that it needs ahead is below its vapour's."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from benchmarks.campaign.reference.march import March, Row, Span
from benchmarks.campaign.reference.properties import NoFlowError, Table, UndecidedError


class GradeLine:
    """A point's *demand* is the drop to it as if the pipe ran full, plus its vapour pressure. Its
    pressure is the greatest demand ahead of it, less that drop."""

    def __init__(self, march: March, outlet: float) -> None:
        self.march, self._vapor = march, march.supplied.vapor_pressure
        points = [(row[0], self._demand(row)) for row in march.rows]
        self._points = sorted([*points, *self._summits(points)], key=lambda point: point[0])
        self._last = march.rows[-1][2] + outlet
        demands = [demand for _, demand in self._points]
        self._ahead = np.maximum.accumulate([self._last, *demands[::-1]])[:0:-1].tolist()
        self._rows_ahead = np.maximum.accumulate([self._last, *(d for _, d in points[::-1])])[::-1]
        self.inlet, self.boils_at_outlet = self._ahead[0], demands[-1] > self._last

    def pressure(self, row: Row, number: int | None = None) -> float:
        """The `number` of a row of the march tells apart those at one distance."""
        beyond = (a for (x, _), a in zip(self._points, self._ahead, strict=True) if x > row[0])
        ahead = max(next(beyond, self._last), self._demand(row))
        return max(ahead, ahead if number is None else float(self._rows_ahead[number])) - row[2]

    def stretches(self) -> list[Span]:
        found: list[Span] = []
        legs = zip(itertools.pairwise(self._points), self._ahead[1:], strict=True)
        for ((start, here), (end, there)), level in legs:
            if here <= level or end == start:
                continue
            if there < level:
                end = self._refill(start, end, level)
            if found and found[-1][1] == start:
                start = found.pop()[0]
            found.append((start, end))
        return found

    def _demand(self, row: Row) -> float:
        return row[2] + self._vapor(row[1])

    def _refill(self, start: float, end: float, level: float) -> float:
        def excess(x: float) -> float:
            return self._demand(self.march.at(x)) - level

        first = float(np.nextafter(start, end))
        return brentq(excess, first, end, rtol=1e-14) if excess(first) > 0 > excess(end) else end

    def _summits(self, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        """Within a leg, where the friction of an oil that warms falls below the slope's pull."""
        found = []
        padded = [(points[0][0], -np.inf), *points, (points[-1][0], -np.inf)]
        for (a, left), (b, here), (c, right) in zip(padded, padded[1:], padded[2:], strict=False):
            for low, high in ((a, b), (b, c)) if here >= max(left, right) else ():
                beside = b + 1e-3 * (low + high - 2 * b)
                if low < high and self._demand(self.march.at(beside)) > here:
                    top = minimize_scalar(
                        lambda x: -self._demand(self.march.at(x)),
                        bounds=(low, high),
                        options={"xatol": 1e-6 * (high - low)},
                    )
                    found.append((float(top.x), -float(top.fun)))
        return found


def settled(case: Table, tolerance: float) -> GradeLine:
    """The heat of the part-full stretches moves them, so they are found by iteration."""
    spans: list[Span] = []
    history: list[tuple[np.ndarray, np.ndarray]] = []
    accuracy = max(tolerance, 1e-4)
    for _ in range(40):
        grade = GradeLine(march := March(case, accuracy, spans), case["outlet"]["pressure"])
        found = grade.stretches()
        rows = np.array(march.rows)
        change = _misplaced(march, spans, found) / (rows[-1, 4] + np.abs(rows[:, 2]).max())
        if accuracy == tolerance and change < 10 * tolerance:
            if grade.boils_at_outlet:
                raise NoFlowError("slack flow")
            return grade
        accuracy = max(tolerance, min(accuracy, 1e-3 * change if change > 1e-4 else 0))
        if len(found) != len(spans):
            spans, history = found, []
            continue
        # Anderson's acceleration, over the last few passes.
        history = [*history[-2:], (np.ravel(found), np.ravel(found) - np.ravel(spans))]
        ends, moves = (np.array(column) for column in zip(*history, strict=True))
        weights = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1], rcond=1e-6)[0]
        leap = weights @ np.diff(ends, axis=0)
        better = ends[-1] - (leap if np.all(np.abs(leap) <= 2 * np.abs(moves[-1])) else 0)
        spans = [(start, end) for start, end in better.reshape(-1, 2).tolist()]
    raise UndecidedError("the slack stretches")


def _misplaced(march: March, assumed: list[Span], found: list[Span]) -> float:
    """The drop over the pipe that was taken as full and is not, or the reverse."""
    total, vapor = 0.0, march.supplied.vapor_pressure
    for start, end in itertools.pairwise(sorted({*itertools.chain(*assumed, *found)})):
        middle = (start + end) / 2
        if any(a < middle < b for a, b in assumed) != any(a < middle < b for a, b in found):
            first, last = march.at(float(np.nextafter(start, end))), march.at(end)
            total += abs(last[2] + vapor(last[1]) - first[2] - vapor(first[1]))
    return total
