"""A line for the flow and the temperature at its inlet."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from benchmarks.campaign.reference.march import March, Row, Span
from benchmarks.campaign.reference.properties import UNDEFINED, NoFlowError, Table
from benchmarks.campaign.reference.slack import GradeLine, settled

TIGHT, TIGHTEST = 1e-9, 1e-11


class Profile:
    """Drops are from the inlet, net of what the stations add."""

    def __init__(self, march: March, grade: GradeLine | None = None) -> None:
        self.march, self._grade, rows = march, grade, np.array(march.rows)
        _, self.temperature, full, self.heat, self.friction, _ = march.rows[-1]
        self.drop = self.drop_to(len(rows) - 1)
        self.slack_drop = self.drop - full
        self.slack: list[Span] = grade.stretches() if grade else []
        self.passages = {name: passage for name, (_, passage) in march.passages.items()}
        vapor = march.supplied.vapor_pressure
        self.needed = grade.inlet if grade else max(row[2] + vapor(row[1]) for row in march.rows)
        """The least inlet pressure that keeps the whole line above its vapour pressure."""
        self.backwards = max((each.backwards for each in self.passages.values()), default=-math.inf)
        self.pressure_scale = self.friction + float(np.abs(rows[:, 2] - rows[:, 4]).max()) + 1e-300
        """Friction, and the greatest head of the column and the stations."""
        self.pipe_scale = self.friction + self.slack_drop + march.head
        """The same without the stations, and with the loss of slack flow."""
        self.heat_scale = float(np.abs(rows[:, 3]).max()) + march.capacity + 1e-300
        """The most heat lost up to any point, and that which warms the flow by a kelvin."""
        self.heat_noise = 1e-11 * march.conductance
        """What round-off in the temperature drives through the wall, which a trickle can feel."""

    def at(self, distance: float) -> tuple[float, float]:
        """The temperature and the drop."""
        row = self.march.at(distance)
        return row[1], self._drop(row)

    def drop_to(self, row: int) -> float:
        return self._drop(self.march.rows[row], row)

    def drops_at(self, station: str) -> dict[str, float]:
        row, _ = self.march.passages[station]
        return {"suction_pressure": self.drop_to(row), "discharge_pressure": self.drop_to(row + 1)}

    def _drop(self, row: Row, number: int | None = None) -> float:
        return self._grade.inlet - self._grade.pressure(row, number) if self._grade else row[2]


def integrate(case: Table, tolerance: float = TIGHT) -> Profile:
    """Raises `NoFlowError` if the line has no steady state. A line that may run slack also needs
    the pressure at its outlet."""
    with within_the_laws():
        if case.get("solve", {}).get("slack") and case["inlet"]["flow"]:
            grade = settled(case, tolerance)
            profile = Profile(grade.march, grade)
        else:
            profile = Profile(March(case, tolerance))
    if not math.isfinite(profile.drop):
        raise NoFlowError("law")
    return profile


@contextmanager
def within_the_laws() -> Iterator[None]:
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except UNDEFINED as error:
        raise NoFlowError("law") from error
