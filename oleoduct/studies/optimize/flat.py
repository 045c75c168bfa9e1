"""How far each variable can move alone from an optimum, staying feasible and nearly as good."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np

from oleoduct.case.studies.design import kind_of
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.optimize.requirements import Trial

FLAT = 0.01
"""The share by which the objective may worsen, within the flat range."""
FLAT_TEMPERATURE = 0.5
"""The kelvins by which it may, if it is a temperature."""
STEPS = 1024
"""An end of the range is a whole number of steps, of which this many lead to the bound."""
STRIDE = STEPS // 4
"""Each multiple of this is solved on the way out, so as not to pass over an infeasible stretch."""
PATIENCE = 5
"""After this many estimates within one stride, it is bisected. A margin may have a kink."""

Readings = dict[float, dict[Hashable, float]]
"""At each value of the variable, quantities that must not be negative."""


def flat_range(best: Trial, place: int) -> tuple[float, float]:
    axis, variable = _Axis(best, place), best.design.variables[place]
    return axis.reach(variable.low), axis.reach(variable.high)


class _Axis:
    """The designs along one variable. Interpolation only chooses which to solve: an end of the
    range is always an acceptable solve, one step short of one that is not."""

    def __init__(self, best: Trial, place: int) -> None:
        self._best, self._place, self._centre = best, place, best.values[place]
        is_temperature = kind_of(best.solutions[0].case, best.design.objective) == "temperature"
        self._allowance = FLAT_TEMPERATURE if is_temperature else FLAT * abs(best.objective)
        self._objective: Readings = {}
        self._margins: Readings = {}
        self._judge(best)

    def reach(self, bound: float) -> float:
        """The last acceptable value towards the bound."""
        if bound == self._centre:
            return bound
        values = np.linspace(self._centre, bound, STEPS + 1)
        good, bad, tries = 0, STEPS + 1, 0
        while bad - good > 1:
            last = min(bad, (good // STRIDE + 1) * STRIDE)
            if len(self._objective) == 1 and bad > STEPS and self._is_held():
                # An active constraint often forbids the very first step.
                step = 1
            elif tries >= PATIENCE:
                step = last
            else:
                step = good + self._estimate(values[good : last + 1], last == bad)
            step = (good + bad) // 2 if step == bad else step
            trial = self._best.moved({self._place: values[step]})
            if trial and self._judge(trial):
                # An advance of one step was expected to fail, so it counts twice.
                tries = tries + 1 + (step == good + 1 and bad <= STEPS) if step % STRIDE else 0
                good = step
            else:
                bad, tries = step, tries + 1
        return float(values[good])

    def _estimate(self, values: Vector, bracketed: bool) -> int:
        """The place of the last value that seems acceptable, but not the first, which is known to
        be."""
        span = sorted(values[[0, -1 if bracketed else 0]])
        least = np.minimum(
            *(_least(each, span, values) for each in (self._objective, self._margins))
        )
        failing = np.flatnonzero(least[1:] < 0)
        return max(int(failing[0]), 1) if len(failing) else len(values) - 1

    def _is_held(self) -> bool:
        return any(margin < 1e-4 * each.scale for each, margin in self._best.margins.items())

    def _judge(self, trial: Trial) -> bool:
        """Whether it is acceptable. What it reads is kept."""
        value, loss = trial.values[self._place], trial.objective - self._best.objective
        left = self._allowance - trial.design.sign * loss
        self._objective[value] = {"allowance": left}
        if not left >= 0:
            return False
        self._margins[value] = {
            (each, spot, len(margins)): margin + each.allowance
            for each, margins in trial.spread_margins.items()
            for spot, margin in enumerate(margins)
        }
        return not trial.broken


def _least(readings: Readings, span: list[float], values: Vector) -> Vector:
    """The least quantity at each value, on parabolas through the readings nearest the span."""
    nodes = sorted(readings, key=lambda node: max(span[0] - node, node - span[1]))[:3]
    keys = [
        key
        for first in nodes[:1]
        for key in readings[first]
        if all(math.isfinite(readings[node].get(key, math.nan)) for node in nodes)
    ]
    found = np.zeros((len(keys), len(values)))
    for node in nodes:
        factors = [(values - other) / (node - other) for other in nodes if other != node]
        found += np.outer([readings[node][key] for key in keys], np.prod(factors, axis=0))
    return np.asarray(found.min(axis=0, initial=np.inf))
