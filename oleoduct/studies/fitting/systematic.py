"""What the bias of each instrument would do to a fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from oleoduct.errors import Notice, worded
from oleoduct.studies.estimates import Estimate
from oleoduct.studies.fitting.biases import PREFIX
from oleoduct.studies.fitting.estimation import Estimation
from oleoduct.units.display import difference_kind, show

MANY_MEASUREMENTS = 100


@dataclass(frozen=True)
class BiasEffect:
    """If the instrument of `column` reads high by `size`, which is of this `kind`, then each fitted
    number is too high by its entry in `shifts`. Only a `declared` one is in the intervals."""

    column: str
    size: float
    kind: str
    declared: bool
    shifts: dict[str, float]


def effects(found: Estimation) -> list[BiasEffect]:
    """To first order, for the numbers that have an interval."""
    known = {path: at for at, (path, own) in enumerate(found.parameters.items()) if own.interval}
    return [
        BiasEffect(
            bias.name,
            bias.deviation or 0.0,
            bias.kind,
            bias.is_declared,
            {path: float(shifts[at] * found.slopes[at]) for path, at in known.items()},
        )
        for bias, shifts in zip(found.biases, found.shifts.T, strict=True)
        if known
    ]


def show_shift(found: dict[str, Estimate], path: str, shift: float) -> str:
    own = found[path]
    shift *= abs(shift) > 1e-6 * (own.standard_error or 0)
    is_positive = own.interval and own.interval[0] > 0 and not path.startswith(PREFIX)
    if difference_kind(own.kind) != own.kind or not is_positive:
        return "+" * (shift > 0) + show(shift, difference_kind(own.kind), digits=2)
    return f"{round(100 * shift / own.value, 1) + 0.0:+g} %"


def overconfidence(found: Estimation) -> list[Notice]:
    """Scatter averages out over many rows, and a bias does not."""
    if len(found.predicted) < MANY_MEASUREMENTS:
        return []
    said, options = [], []
    for effect in (each for each in effects(found) if not each.declared):
        excesses = {
            path: abs(shift) / (float(np.ptp(found.parameters[path].interval or 0)) or 1e-300)
            for path, shift in effect.shifts.items()
            if not path.startswith(PREFIX)
        }
        # It is told if it is twice what the interval allows on either side.
        if excesses and excesses[path := max(excesses, key=excesses.__getitem__)] > 1:
            size = show(effect.size, effect.kind)
            shift = show_shift(found.parameters, path, effect.shifts[path]).lstrip("+-")
            said.append(f"A bias of {size} in {effect.column} would move {path} by {shift}.")
            options.append(worded(f'as in --bias "{effect.column}={size}"', "with “Add a bias”"))
    if not said:
        return []
    message = (
        f"The intervals are narrower than instruments allow. {' '.join(said)} Give each"
        f" instrument's own uncertainty, {options[0]}."
    )
    return [Notice("bias_ignored", message)]
