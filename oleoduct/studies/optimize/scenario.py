"""One scenario of a design problem: its equations, outputs and margins in a program's symbols."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.line.compiled import Slot
from oleoduct.line.solution import Solution
from oleoduct.model.paths import INLET_PRESSURE, OUTLET_PRESSURE, OUTLET_TEMPERATURE
from oleoduct.model.quantities import SAFE_TIME
from oleoduct.model.states import DROP, PRESSURE, STATE, STATE_NAMES, TOTAL
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.integrator import SegmentSolution
from oleoduct.solvers.nlp.blocks import BlockCalls
from oleoduct.solvers.nlp.transcription import Transcription, read, sensed
from oleoduct.studies.optimize.requirements import Requirement, is_output

_PRESSURE_SCALE = 1e6
_LIFTED = [
    n
    for n, state in enumerate(STATE)
    if DROP.has(state) or state not in (PRESSURE, *TOTAL.values())
]
"""The states that are read along the line. The pressure is the inlet's less the drops."""
_DROP = ca.DM([float(DROP.diff(state)) for state in STATE])


@dataclass(frozen=True)
class _Spot:
    """Where limits are imposed: the state numbered `index` in a `link`, as a `segment` reads it."""

    segment: int
    link: int
    index: int


@dataclass(frozen=True)
class _Wall:
    """The wall at a spot. Its temperature needs the films, which become variables too."""

    unknowns: SX
    fraction: SX
    readings: SX
    residuals: SX


class ScenarioProgram:
    """`chosen` has the expression of each path that the design sets. `endings` are the times of
    which the safe time is the least, if the design needs that."""

    endings: SX

    def __init__(self, solution: Solution, chosen: Mapping[str, SX], blocks: BlockCalls) -> None:
        self._solution, self._line = solution, (line := solution.line)
        self._outputs = {name for name in line.outputs if is_output(solution, name)}
        self._places = [line.index[path] for path in solution.unknowns]
        given, unknowns = SX.sym("p", len(line.paths)), SX.sym("u", len(self._places))
        self._parameters = parameters = SX(given)
        for path, value in chosen.items():
            parameters[line.index[path]] = value
        for n, place in enumerate(self._places):
            parameters[place] = given[place] * unknowns[n]
        for place, share in zip(line.spacing.places, line.spacing.shares.tolist(), strict=True):
            parameters[place] = share * parameters[line.spacing.length]
        inlet = parameters[line.index[INLET_PRESSURE]]
        implied = {STATE.index(PRESSURE): lambda state: inlet - ca.dot(_DROP, state)}
        self.transcription = Transcription(
            solution.trajectory, parameters, given, _LIFTED, implied, blocks
        )
        self._spots = _spots(solution)
        self._readings: dict[_Spot, SX] = {}
        self._walls = {
            spot: self._wall(spot, blocks)
            for spot in self._spots
            if line.segments[spot.segment].wall_readings
        }
        walls, transcription = self._walls.values(), self.transcription
        self.variables = ca.vertcat(unknowns, transcription.variables, *(w.unknowns for w in walls))
        self.constants = ca.vertcat(given, transcription.constants, *(w.fraction for w in walls))
        scales = dict.fromkeys((OUTLET_PRESSURE, *solution.levels.conditions), _PRESSURE_SCALE)
        scales[OUTLET_TEMPERATURE] = 100.0
        conditions = (
            self._result(line.conditions[path]) / scales.get(path, 1.0)
            for path in solution.conditions
            if path not in line.layout.slack_margins
        )
        self.switches = [*transcription.switches, *self._summits()]
        """Pairs that may not be negative, and of which one must be zero."""
        wall_residuals = (wall.residuals for wall in walls)
        self.equations = ca.vertcat(transcription.residuals, *conditions, *wall_residuals)
        moving = {*self._places, *(line.index[path] for path in chosen)}
        spans = (line.links[link].span for link in line.segments)
        start, end = solution.case.span
        self.lengths = [
            (parameters[b] - parameters[a]) / (end - start) for a, b in spans if moving & {a, b}
        ]
        """The share of the line of each segment that can shrink, to keep stations in order."""

    def __getitem__(self, name: str) -> SX:
        if name == SAFE_TIME:
            return ca.mmin(self.endings)
        if name not in self._outputs:
            return self._parameters[self._line.index[name]]
        return self._result(self._line.outputs[name])

    def _summits(self) -> Iterator[tuple[SX, SX]]:
        """What each part-full stretch loses, and its margin over the vapour pressure. An optimum
        may sit just where a stretch begins to form."""
        before = 0
        for path in self._line.layout.slack_margins:
            slot = self._line.conditions[path]
            lost = self.transcription.states[slot.link][-1][STATE_NAMES.index("slack_drop")]
            yield (lost - before) / _PRESSURE_SCALE, self._result(slot) / _PRESSURE_SCALE
            before = lost

    def _result(self, slot: Slot) -> SX:
        return self.transcription.results[slot.link][0][slot.place]

    def margins(self, requirement: Requirement) -> SX:
        if bound := requirement.bound:
            each_holds = bound.output == SAFE_TIME and bound.side > 0
            return self.endings if each_holds else bound.side * self[bound.output]
        if requirement.station:
            link, place = requirement.station
            return -self.transcription.results[link][1][place]
        found, reading = [], requirement.reading
        for spot in self._spots:
            segment = self._line.segments[spot.segment]
            if reading in segment.wall_readings:
                found.append(self._walls[spot].readings[segment.wall_readings.index(reading)])
            elif reading in segment.readings and requirement.holds_in(self._solution, spot.link):
                if spot not in self._readings:
                    self._readings[spot] = read(segment.sensor, *self._inputs(spot))
                found.append(self._readings[spot][segment.readings.index(reading)])
        return ca.vertcat(*found)

    def values(self, solution: Solution) -> tuple[Vector, Vector, tuple[Vector, Vector]]:
        """The variables, the constants and the variables' bounds, for a solution of this shape."""
        given = solution.trajectory.parameters.copy()
        states, mesh = self.transcription.values(solution.trajectory)
        walls = [_solved_wall(solution, spot) for spot in self._walls]
        start = np.concatenate([given[self._places], states, *(films for films, _ in walls)])
        low, high = np.full(len(start), -np.inf), np.full(len(start), np.inf)
        for n, (path, place) in enumerate(zip(solution.unknowns, self._places, strict=True)):
            param = solution.line.layout.unknowns.get(path) or solution.case.param(path)
            given[place] = max(abs(start[n]), 1e5 * ("pressure" in param.kind)) or 1.0
            least = -np.inf if path == INLET_PRESSURE else param.low
            start[n], low[n], high[n] = np.array([start[n], least, param.high]) / given[place]
        constants = np.concatenate([given, mesh, [fraction for _, fraction in walls]])
        return start, constants, (low, high)

    def _inputs(self, spot: _Spot) -> tuple[SX, SX]:
        local = self._parameters[self._line.links[spot.segment].index.tolist()]
        return self.transcription.states[spot.link][spot.index], local

    def _wall(self, spot: _Spot, blocks: BlockCalls) -> _Wall:
        sensor = self._line.segments[spot.segment].wall_sensor
        unknowns, fraction = SX.sym("z", sensor.size), SX.sym("fraction")
        start, end = (self._parameters[place] for place in self._line.links[spot.segment].span)
        data = ca.vertcat(start + fraction * (end - start), SX.zeros(1 + sensor.size))
        return _Wall(
            unknowns, fraction, *sensed(blocks, sensor, unknowns, *self._inputs(spot), data)
        )


def _spots(solution: Solution) -> list[_Spot]:
    edges = [
        _Spot(link, link, index)
        for link, solved in solution.trajectory.segments()
        for index in range(len(solved.elements) + 1)
    ]
    return [*edges, *(_Spot(w.segment, w.link, 1) for w in solution.line.waypoints)]


def _solved_wall(solution: Solution, spot: _Spot) -> tuple[Vector, float]:
    """The unknowns of the wall's sensor, and the spot's share of the way along its segment."""
    part = solution.trajectory.parts[spot.link]
    sensor = solution.line.segments[spot.segment].wall_sensor
    near = np.full(sensor.size, np.nan)
    if not isinstance(part, SegmentSolution):
        state, fraction = part.end, float(spot.segment < spot.link)
    elif spot.index == 0:
        state, fraction = part.start, 0.0
        near = part.elements[0].collocation.data[2 : 2 + sensor.size]
    else:
        element = part.elements[spot.index - 1]
        state, fraction = element.steps[-1].end, float(element.collocation.data[1])
        near = element.collocation.extras[1 : 1 + sensor.size]
    start, end = solution.trajectory.parameters[list(solution.line.links[spot.segment].span)]
    data = [start + fraction * (end - start), 0.0, *near]
    step = sensor.solve(state, solution.local(spot.segment), data)
    return step.unknowns if step else np.nan_to_num(near), fraction
