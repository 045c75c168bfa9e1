"""How long each step in time is.

A step moves the fluid by one cell wherever it can, since that is exact. It is longer if the inputs
change far more slowly than the line is flushed, and shorter if the flow is a trickle or has
stopped. Every length is in proportion to the cells', so that more cells refine time as well.
"""

from __future__ import annotations

import bisect
import math
from typing import NamedTuple

import numpy as np

from oleoduct.line.transient.schedule import Schedule

_UNLIKE = 4
"""Two spacings, flows or steps that differ by this factor are treated differently."""
_TIE = 1e-6
"""Times are often whole numbers of steps, and round-off must not choose between equal ones."""


class TimeStep(NamedTuple):
    """`lag` is the last part of it, whose flow the next step moves."""

    duration: float
    lag: float


class Pacer:
    """`amount` fills one of the `cells`, and `usual` is a typical flow. Both are on the case's
    basis. An `abrupt` start is not steady."""

    def __init__(
        self, schedule: Schedule, cells: int, amount: float, usual: float, abrupt: bool
    ) -> None:
        self._times, self._cells, self._amount = schedule.listed_times, cells, amount
        self._usual_step, spacing, flow = amount / usual, np.diff(schedule.times), schedule.flow
        self._spacing = [*spacing.tolist(), spacing[-1]]
        switches = np.zeros(len(spacing) - 1, bool)
        self._flow = self._passed = None
        if flow is not None:
            means = (flow[1:] + flow[:-1]) / 2
            switches = np.diff(means > 0) | ((flow[1:-1] == 0) & (means[1:] > 0))
            self._flow, self._passed = flow.tolist(), [0.0, *(means * spacing).cumsum().tolist()]
        sharp = switches | (np.abs(np.diff(np.log(spacing))) > math.log(_UNLIKE))
        inner = schedule.times[1:-1]
        self._switches = [*inner[switches].tolist(), math.inf]
        self._sharp = [0.0 if abrupt else -math.inf, *inner[sharp].tolist(), math.inf]
        self._brisk = self._flushed = 0.0 if abrupt else -math.inf
        self._last = 0.0, math.inf, 1
        self._to_flush = 2.0 * cells * abrupt

    def next(self, time: float, flow: float | None) -> TimeStep:
        """From `time`, at the `flow` that the line has found, or else at the schedule's."""
        # Round-off must not leave a sliver before a row.
        ahead = time + 1e-9 * self._usual_step + 1e-14 * time
        row = bisect.bisect_right(self._times, ahead) - 1
        switch = self._switches[bisect.bisect_right(self._switches, ahead)] - time
        crossing = self._to_pass(self._amount, time, row, flow)
        if crossing < switch < self._to_pass(2 * self._amount, time, row, flow):
            crossing = self._to_pass(self._amount / 2, time, row, flow)
        sharp = bisect.bisect_right(self._sharp, ahead)
        since, until = time - self._sharp[sharp - 1], self._sharp[sharp] - time
        self._follow_front(time, crossing, sharp)
        spacing, growth = self._spacing[row], 4 / self._cells
        if crossing > self._usual_step * _UNLIKE ** (1 + (crossing < spacing * growth)):
            # A brisk step that was planned and then cut short has not ended yet.
            age = max(min(since, time - self._brisk), 0)
            longest = self._usual_step + min(age * growth, 8 * spacing * growth)
            duration = _evenly(min(crossing, longest), until)
            return TimeStep(duration, duration / 2)
        self._brisk = time + crossing
        longest = min(spacing / 2, time - self._flushed) * growth
        left = self._times[row + 1] - time if row + 1 < len(self._times) else math.inf
        duration = _evenly(longest, left) if longest > (_UNLIKE + _TIE) * crossing else crossing
        duration = min(duration, switch if flow is None else until)
        return TimeStep(duration, min(duration, crossing) / 2)

    def _follow_front(self, time: float, crossing: float, sharp: int) -> None:
        """A sharp change may start a front, which has left the line after two fills."""
        (before, crossed_in, last_sharp), self._last = self._last, (time, crossing, sharp)
        self._to_flush -= (time - before) / crossed_in
        self._to_flush = self._to_flush if sharp == last_sharp else 2.0 * self._cells
        self._flushed = time if self._to_flush > _TIE else self._flushed

    def _to_pass(self, amount: float, time: float, row: int, flow: float | None) -> float:
        """The time in which an amount enters the line."""
        if flow is not None:
            return amount / flow if flow else math.inf
        if self._flow is None or self._passed is None:
            return amount / self._amount * self._usual_step
        flows, into = self._flow, time - self._times[row]
        target = self._passed[row] + into * (flows[row] + self._slope(row) * into / 2) + amount
        row = max(bisect.bisect_left(self._passed, target) - 1, row)
        left, first = target - self._passed[row], flows[row]
        last = math.sqrt(max(first**2 + 2 * self._slope(row) * left, 0))
        return self._times[row] - time + 2 * left / (first + last) if first + last else math.inf

    def _slope(self, row: int) -> float:
        assert self._flow is not None
        following = self._flow[min(row + 1, len(self._flow) - 1)]
        return (following - self._flow[row]) / self._spacing[row]


def _evenly(longest: float, left: float) -> float:
    """The longest step that divides what is left into equal ones."""
    return longest if left == math.inf else left / math.ceil(left / longest - _TIE)
