"""Whether the residuals of a steady fit show that the oil takes time to arrive."""

from __future__ import annotations

import numpy as np

from oleoduct.errors import Notice, worded
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import serial_correlation
from oleoduct.studies.fitting.records import Records
from oleoduct.units.display import show

_FEWEST, _SERIAL, _FOLLOWING = 30, 0.3, 0.15


def delay_notices(records: Records, residuals: Vector, residence: float) -> list[Notice]:
    """They do if they are autocorrelated, and follow how far a condition was from its own mean over
    the last `residence` time. That is read a row before, since a row's own noise is in its residual
    too. Ranks keep a stop from deciding it alone."""
    if (time := records.time) is None or records.timeline or not residence > 0:
        return []
    for quantity, name in enumerate(records.names):
        own = np.flatnonzero((records.quantity == quantity) & ~np.isnan(time))
        own = own[np.unique(time[own], return_index=True)[1]]
        if len(own) < _FEWEST or np.median(np.diff(time[own])) > residence:
            continue
        ranks = _ranks(residuals[own])
        changes = (
            _recent_change(time[own], records.setting(p)[own], residence) for p in records.paths
        )
        following = max((abs(ranks[1:] @ _ranks(each[:-1])) for each in changes), default=0)
        if serial_correlation(ranks) > _SERIAL and following > max(_FOLLOWING, 4 / len(own) ** 0.5):
            message = (
                f"The errors in {describe(name)[0].lower()} follow the recent changes in the"
                f" conditions, and the fluid takes about {show(residence, 'duration', digits=2)} to"
                " arrive. These rows are not steady states. "
                + worded("Fit them with --transient.", "Tick “Follow the rows in time”.")
            )
            return [Notice("delay", message)]
    return []


def _recent_change(time: Vector, values: Vector, window: float) -> Vector:
    values = values - values[0]
    area = np.append(0, (np.diff(time) * (values[1:] + values[:-1]) / 2).cumsum())
    return values - (area - np.interp(time - window, time, area)) / window


def _ranks(values: Vector) -> Vector:
    """Centred, and of unit length. Ties share a rank."""
    order = np.sort(values)
    ranks = order.searchsorted(values, "left") + order.searchsorted(values, "right") - len(values)
    return ranks / (np.linalg.norm(ranks) or 1)
