"""How long a line may stand: until its fluid reaches `min_temperature`, or a restart would pass
`max_pressure`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oleoduct.errors import InputError
from oleoduct.line.shutdown.cooling import Cooling, interpolated
from oleoduct.line.shutdown.restarting import Restarting
from oleoduct.line.solution import Solution
from oleoduct.model.paths import FLOW
from oleoduct.model.quantities import HORIZON
from oleoduct.solvers.arrays import Vector

FINEST = 8
TOLERANCE = 3e-3
COLD, STIFF = "min_temperature", "max_pressure"
_ROUND_OFF = 1e-6
"""In kelvins, so that a limit at the temperature of the surroundings is never reached."""


class Ending(NamedTuple):
    """When one limit is reached in one segment or one stretch between pumps, and where.

    The `time` is `HORIZON` if it never is. If it is broken from the start, the time is negative,
    by the rate of that moment, so that an optimiser can still see which way to go.
    """

    time: float
    limit: str
    distance: float


def check_running(solution: Solution) -> None:
    if solution.case.layout.at_rest:
        raise InputError("is zero. Give the flow that the line has before it stops.", FLOW)


def is_limited(solution: Solution) -> bool:
    return bool({COLD, STIFF} & {*solution.line.limits})


def first_ending(cooling: Cooling) -> Ending | None:
    """The cooling is followed for as long as it takes to find it."""
    if not is_limited(cooling.solution):
        return None
    while True:
        reached = float(cooling.time(cooling.steps - 3))
        first = min(_endings(cooling)) if cooling.steps > 3 else Ending(HORIZON, "", 0)
        if first.time < min(reached, HORIZON) or reached >= HORIZON:
            cooling.verify(max(first.time, 0))
            return first if first.time < HORIZON else None
        cooling.advance(
            min(float(cooling.time(cooling.steps + 4 * cooling.fineness)), HORIZON * 1.3)
        )


def controlled(solution: Solution) -> tuple[Cooling, float]:
    """A cooling that is fine enough for the safe time, and that time, up to the `HORIZON`."""
    check_running(solution)
    if not is_limited(solution):
        raise InputError(
            f"has no {COLD} or {STIFF} to end a stop, so there is no safe_time. Give one.",
            "limits",
        )
    fine = _safe_time(cooling := Cooling(solution, 1))
    # A case that asks for only a rough solve, as in a screening, gets a rough time.
    for fineness in (2, 4, FINEST) if solution.case.tolerance < 1e-3 else ():
        coarse, fine = fine, _safe_time(cooling := Cooling(solution, fineness))
        if abs(fine - coarse) / 3 <= TOLERANCE * fine:
            break
    return cooling, fine


def ending_slopes(
    solution: Solution, fineness: int, until: float, paths: Sequence[str]
) -> tuple[Vector, Vector]:
    """The time of every `Ending`, and a row of its derivatives by the numbers at these paths. One
    that comes long after the time `until` counts as never.

    The cooling carries its own derivatives. What is made of its readings is piecewise polynomial,
    and is differenced along them.
    """
    cooling = Cooling(solution, fineness, paths)
    cooling.advance(min(2 * until + 6 * 3600, HORIZON))
    outlet = solution.gradient("outlet_pressure")[[solution.line.index[path] for path in paths]]
    slopes = []
    for row, path in enumerate(paths, 1):
        step = 1e-6 * (abs(solution.value(path)) or _nudge(cooling, row))
        low, high = (_endings(cooling, row, s, s * outlet[row - 1]) for s in (-step, step))
        slopes.append([(b.time - a.time) / (2 * step) for a, b in zip(low, high, strict=True)])
    times = np.array([ending.time for ending in _endings(cooling)])
    return times, np.reshape(slopes, (len(paths), len(times))).T


def _nudge(cooling: Cooling, row: int) -> float:
    """For a number that is zero: a change that moves no temperature by more than 100 K."""
    return 100 / max(np.abs(np.array(cooling.readings["temperature"])[:, row]).max(), 100)


def _safe_time(cooling: Cooling) -> float:
    ending = first_ending(cooling)
    return max(ending.time, 0.0) if ending else HORIZON


def _endings(
    cooling: Cooling, row: int = 0, step: float = 0.0, outlet: float = 0.0
) -> list[Ending]:
    """With everything moved by `step` along the derivatives in `row`."""
    solution, found = cooling.solution, []
    parameters, line = (each[0] + step * each[row] for each in (cooling.parameters, cooling.line))
    stacks = ((name, np.array(rows)) for name, rows in cooling.readings.items())
    readings = {name: stack[:, 0] + step * stack[:, row] for name, stack in stacks}
    restarting = Restarting(cooling, parameters, line, solution["outlet_pressure"] + outlet)
    for link, own in cooling.places.items():
        if path := solution.line.layout.pieces[link].binding.get(f"limits.{COLD}"):
            margins = readings["temperature"][:, own] - restarting.value(path, 0) + _ROUND_OFF
            found.append(_ending(cooling, COLD, margins.min(1), line[own, -1][margins.argmin(1)]))
    for push in restarting.pushes(readings) if STIFF in solution.line.limits else ():
        found.append(_ending(cooling, STIFF, np.minimum(push.margin, 1e12), push.distance))
    return found


def _ending(cooling: Cooling, limit: str, margins: Vector, distance: Vector) -> Ending:
    if not (margins <= 0).any():
        return Ending(HORIZON, limit, math.nan)
    after = int((margins <= 0).argmax())
    if not after:
        fall = max(margins[0] - margins[3], 1e-3 * abs(margins[0]), 1e-300)
        return Ending(float(cooling.time(3) * margins[0] / fall), limit, float(distance[0]))
    low, high = after - 1.0, float(after)
    for _ in range(3):
        steps = np.linspace(low, high, 33)
        values = interpolated(margins[: after + 2] if after > 1 else margins[:4], steps)
        next_ = max(int((values <= 0).argmax()) if (values <= 0).any() else 32, 1)
        low, high, above, below = *steps[next_ - 1 : next_ + 1], *values[next_ - 1 : next_ + 1]
    time = cooling.time(low + (high - low) * above / (above - below or 1))
    return Ending(min(float(time), HORIZON), limit, float(distance[after]))
