"""What a fit to a history does about time: the lead of its inputs, and errors that last."""

from __future__ import annotations

import numpy as np

from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import block_jackknife
from oleoduct.studies.fitting.replay import Replay

_LEAD_DEVIATION = 12**-0.5
"""That of an even distribution over a row."""
_FEWEST_BLOCKS, _FEWEST_IN_A_BLOCK = 10, 4


def with_lead(
    replay: Replay, residuals: Vector, jacobian: Vector, weights: Vector
) -> tuple[Vector, Vector]:
    """The linearised problem with the lead for its last parameter, and a prior on that for its last
    row. `weights` turn predictions into residuals."""
    jacobian = np.pad(jacobian, ((0, 1), (0, 1)))
    jacobian[: len(weights), -1], jacobian[-1, -1] = replay.by_lead * weights, 1 / _LEAD_DEVIATION
    return np.append(residuals, replay.lead / _LEAD_DEVIATION), jacobian


def better_lead(replay: Replay, residuals: Vector, jacobian: Vector) -> float:
    return replay.lead - float(np.linalg.lstsq(jacobian, residuals, 1e-8)[0][-1])


def lasting_errors(replay: Replay, residuals: Vector, jacobian: Vector) -> tuple[Vector, Vector]:
    """Each fitted number's variance and degrees of freedom.

    An error in an input stays in the line until that is flushed, and a few restarts may decide a
    number. So the rows are left out in blocks of two residence times, cut at two offsets.
    """
    time = replay.records.time
    assert time is not None
    spacing, span = np.median(np.diff(np.unique(time))), np.ptp(time)
    length = min(max(2 * replay.memory, _FEWEST_IN_A_BLOCK * spacing), span / _FEWEST_BLOCKS)
    blocks = np.full((2, len(residuals)), -1)
    blocks[:, : len(time)] = (time - time.min()) / length + [[0], [0.5]]
    variance, freedom = np.mean([block_jackknife(residuals, jacobian, own) for own in blocks], 0)
    return variance[:-1], freedom[:-1]
