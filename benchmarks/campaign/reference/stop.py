"""A whole line that has stopped: its temperatures, and the pressure that a restart needs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

from benchmarks.campaign.reference.course import PUMPS, Stretch, route_of, stations_of
from benchmarks.campaign.reference.line import Profile, within_the_laws
from benchmarks.campaign.reference.mixture import Mixture, State
from benchmarks.campaign.reference.properties import GRAVITY, NoFlowError, Table, Vector
from benchmarks.campaign.reference.standing import Standing
from benchmarks.campaign.reference.stations import Stream

YEAR, ATMOSPHERE = 365 * 86_400.0, 101_325.0
ACCURACY = 0.01
"""In kelvins, of the straight lines between the places that are integrated."""
_TIMES = np.array([0, *np.geomspace(1e-3, 1.01 * YEAR, 250)])


@dataclass(frozen=True)
class _Cooled:
    """One stretch. `states` gives the extent and the excess at each distance, from log(1 + t)."""

    stretch: Stretch
    stream: Stream
    distance: Vector
    elevation: Vector
    states: CubicSpline
    cooling: float


class Stop:
    """Raises `NoFlowError` if a law fails within a year. `cooling` is the most that any place
    cools or warms in that time."""

    def __init__(self, case: Table, running: Profile) -> None:
        self._running, self._route = running, np.transpose(route_of(case["pipe"]))
        self._pumps = {station["at"] for station in stations_of(case) if station["kind"] in PUMPS}
        with within_the_laws():
            self._parts = [self._cooled(*piece) for piece in running.march.pieces]
        self.cooling = max(part.cooling for part in self._parts)

    def temperatures(self, time: float) -> Vector:
        return np.concatenate([self._read(part, time)[1] for part in self._parts])

    def restart(self, time: float, outlet: float, warmer: float = 0.0) -> tuple[float, float]:
        """What the gel of the whole line takes, and the greatest pressure anywhere, if every
        temperature were `warmer` by this much."""
        gel = greatest = 0.0
        lost, vapor = np.zeros(1), np.zeros(1)
        for part in self._parts:
            mixture, duct = part.stream.mixture, part.stretch.duct
            extents, temperatures = (values.tolist() for values in self._read(part, time))
            pairs = list(zip(temperatures, extents, strict=True))
            with within_the_laws():
                stresses = [_yield_stress(mixture, t, x, warmer) for t, x in pairs]
                densities = [State(mixture, t, x).density for t, x in pairs]
            own = 4 / duct.diameter * cumulative_trapezoid(stresses, part.distance, initial=0)
            weight = GRAVITY * cumulative_trapezoid(densities, part.elevation, initial=0)
            gel, lost = gel + own[-1], np.concatenate([lost, lost[-1] + own + weight])
            vapor = np.concatenate([vapor, [*map(mixture.vapor_pressure, temperatures)]])
            if part is self._parts[-1] or part.stretch.end in self._pumps:
                delivered = ATMOSPHERE if part.stretch.end in self._pumps else outlet
                demands = np.maximum(lost + vapor, lost[-1] + delivered)
                needed = np.maximum.accumulate(demands[::-1])[::-1] - lost
                greatest, lost, vapor = max(greatest, needed.max()), np.zeros(1), np.zeros(1)
        return float(gel), float(greatest)

    def _read(self, part: _Cooled, time: float) -> tuple[Vector, Vector]:
        extent, excess = part.states(np.log1p(time)).T
        return extent, part.stretch.ambient(part.elevation) + excess

    def _cooled(self, stretch: Stretch, stream: Stream) -> _Cooled:
        march, span = self._running.march, (stretch.start, stretch.end)
        steps = [row[0] for row in march.rows if span[0] < row[0] < span[1]]
        distance = np.union1d(np.linspace(*span, 65), steps)
        rows = np.array([march.at(x) for x in distance.tolist()])
        rows[0, [1, 5]] = stream.temperature, stream.extent
        elevation = np.interp(distance, *self._route)
        ambient = stretch.ambient(elevation)
        # Places are spread by how much the running line changes, and not by distance alone.
        changes = np.diff([distance / np.ptp(span), rows[:, 1], ambient, 10 * rows[:, 5]])
        measure = np.concatenate([[0], np.abs(changes).sum(0).cumsum()])
        histories: dict[int, Vector] = {}

        def history(row: int) -> Vector:
            if row not in histories:
                there = replace(stream, temperature=float(rows[row, 1]), extent=float(rows[row, 5]))
                place = Standing(stretch, there, float(distance[row]), float(ambient[row]))
                histories[row] = place.history(_TIMES)
            return histories[row]

        def between(first: int, last: int) -> Vector:
            shares = (measure[first : last + 1] - measure[first]) / (measure[last] - measure[first])
            return history(first) + shares[:, None, None] * (history(last) - history(first))

        def filled(first: int, last: int) -> Vector:
            """All rows but the last. A straight line must meet the start too, at every row."""
            straight = between(first, last)
            if last - first < 2:
                return straight[:-1]
            middle = int(measure.searchsorted((measure[first] + measure[last]) / 2))
            middle = min(max(middle, first + 1), last - 1)
            halves = np.concatenate([between(first, middle)[:-1], between(middle, last)[:-1]])
            start = np.abs(halves[:, 0, 1] - (rows[:, 1] - ambient)[first:last]).max()
            if max(np.abs(halves - straight[:-1]).max() / 4, start) < ACCURACY:
                return halves
            return np.concatenate([filled(first, middle), filled(middle, last)])

        states = np.concatenate([filled(0, len(rows) - 1), [history(len(rows) - 1)]])
        spline = CubicSpline(np.log1p(_TIMES), states.swapaxes(0, 1))
        cooling = float(np.ptp(states[:, :, 1], axis=1).max())
        return _Cooled(stretch, stream, distance, elevation, spline, cooling)


def _yield_stress(mixture: Mixture, temperature: float, extent: float, warmer: float) -> float:
    """The line may run at the very end of a law, and then cannot be any warmer."""
    try:
        return State(mixture, temperature + warmer, extent).yield_stress
    except NoFlowError:
        return State(mixture, temperature, extent).yield_stress
