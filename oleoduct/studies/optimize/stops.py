"""The safe time of a stop, in a design's program.

It comes from a march in time, which the program does not hold. So each round has a model of its
logarithm, with the exact value and gradient. The model bends as if the time were linear in each
variable alone, and what that misses is learnt from the rounds before by the symmetric rank-one
update. The search ends only where a fresh solve agrees.
"""

from __future__ import annotations

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.line.outputs import endings_of
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.optimize.requirements import Trial

_KNEE = 6 * 3600.0
"""The model is of asinh(time / this), in which a stop that grows by factors is nearly linear."""
_NEAR = 0.1


class StopModel:
    """For one scenario: each time of which the safe time is the least, against the design's
    variables as they run from 0 to 1. `before` is the last round's."""

    def __init__(self, trial: Trial, scenario: int, before: StopModel | None) -> None:
        variables = trial.design.variables
        low, high = np.array([(variable.low, variable.high) for variable in variables]).T
        width = np.where(high > low, high - low, 1.0)
        own = [n for n, variable in enumerate(variables) if variable.scenario in (None, scenario)]
        times, slopes = endings_of(trial.solutions[scenario], [variables[n].path for n in own])
        self.centre, self.values = (trial.values - low) / width, np.arcsinh(times / _KNEE)
        self.gradients = np.zeros((len(times), len(variables)))
        self.gradients[:, own] = slopes * width[own] / np.hypot(times, _KNEE)[:, None]
        self.curvatures = np.zeros((len(times), len(variables), len(variables)))
        if before and before.values.shape == times.shape:
            self._learn(before)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def constants(self) -> Vector:
        parts = self.centre, self.values, self.gradients, self.curvatures
        return np.concatenate([part.ravel() for part in parts])

    def written(self, design: SX) -> tuple[SX, SX]:
        """The symbols of the `constants` of any model of this size, and the times in them."""
        count, size = self.gradients.shape
        centre, values = SX.sym("centre", size), SX.sym("value", count)
        gradients, curvatures = SX.sym("g", size, count), SX.sym("h", size * size, count)
        step = design - centre
        gains = gradients * ca.repmat(step, 1, count)
        # The logarithm goes on as a parabola, so that it has a value for any step.
        bent = ca.if_else(gains > 0, ca.log1p(ca.fabs(gains)), gains - gains**2 / 2)
        model = values + ca.sum1(bent).T + curvatures.T @ ca.vec(step @ step.T) / 2
        return ca.veccat(centre, values, gradients, curvatures), _KNEE * ca.sinh(model)

    def _learn(self, before: StopModel) -> None:
        step = self.centre - before.centre
        # A long step says little of the curve here, and a time that is never reached says nothing.
        known = self.gradients.any(1) & before.gradients.any(1) & (np.abs(step).max() < _NEAR)
        for n in np.flatnonzero(known).tolist():
            gains, curvature = before.gradients[n] * step, before.curvatures[n]
            expected = before.gradients[n] * (1 / (1 + np.maximum(gains, 0)) - np.minimum(gains, 0))
            missed = self.gradients[n] - expected - curvature @ step
            sound = abs(missed @ step) > 0.05 * np.linalg.norm(missed) * np.linalg.norm(step)
            self.curvatures[n] = curvature + (
                np.outer(missed, missed) / (missed @ step) if sound else 0
            )
