"""One pass down a whole line within a step in time, which improves every guess on the way."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from casadi import MX

from oleoduct.case.layout.pieces import PieceKind
from oleoduct.line.compiled import CompiledJunction, CompiledLine, CompiledSegment
from oleoduct.line.transient.cells import (
    PASSED_ON,
    TALLIES,
    CellLayout,
    Mode,
    cell_audit,
    cell_filling,
    cell_step,
)
from oleoduct.line.transient.grid import Cells, VolumeGrid
from oleoduct.line.transient.junctions import junction_step
from oleoduct.line.transient.lowered import CARRIED, lowered
from oleoduct.model.constants import GRAVITY
from oleoduct.model.states import STATE_NAMES
from oleoduct.model.symbolic.system import Check
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.stepping.iteration import Map, greatest

FULL_FLOW = "pressure_margin"
_WITH_HEIGHT = {FULL_FLOW: 1, "limits.min_pressure": 1, "limits.max_pressure": -1}
"""The sign with which each excess grows with the height of a point."""
_AT_FACES = (*_WITH_HEIGHT, "limits.min_temperature", "limits.max_temperature")
_PRESSURE, _TEMPERATURE, _FRICTION, _HEAT_LOSS = map(
    STATE_NAMES.index, ("pressure", "temperature", "friction_drop", "heat_loss")
)


@dataclass(frozen=True, eq=False)
class Watched:
    """A check, or the name of a margin, at these distances in the piece `link`."""

    what: Check | str
    link: int
    distance: Vector


class Traverse:
    """`map` takes a `guess`, the cells' `state`, the `parameters`, and the step's `timing`: its
    duration and its lag. The last parameter is a pressure gradient that a line at rest holds.

    It gives the `state` after the step and in its `middle`, the `conditions`, and `readings`: the
    `outputs`, then the temperature at each face, then the pressure. If it is `watching`, it also
    gives the `excess` of all that is `watched`, and the `energy` gained and exchanged.
    """

    def __init__(self, line: CompiledLine, grid: VolumeGrid, mode: Mode) -> None:
        self.line, self._mode = line, mode
        self.outputs: list[str] = []
        self.watched: list[Watched] = []
        self._parameters = MX.sym("parameters", len(line.paths) + 1)
        self._timing, self._fresh = MX.sym("timing", 2), MX.sym("fresh")
        self._given: dict[str, list[MX]] = defaultdict(list)
        self._found: dict[str, list[MX]] = defaultdict(list)
        state = MX.zeros(len(STATE_NAMES))
        for link, part in enumerate(line.parts):
            if isinstance(part, CompiledJunction):
                state = self._junction(link, part, state)
            else:
                state = self._segment(link, part, grid.segments[link], state)
            for waypoint in line.waypoints if mode.watching else ():
                if waypoint.link == link:
                    place = grid.segments[waypoint.segment].faces[[-waypoint.fraction]]
                    for name, excess in self._sensed(waypoint.segment, state[: len(CARRIED)]):
                        self._watch(name, waypoint.segment, place, excess)
        found = {name: ca.veccat(MX(0, 1), *self._found[name]) for name in self._found}
        found["readings"] = ca.vertcat(*map(found.pop, ("outputs", "temperatures", "pressures")))
        found["change"] = greatest(found["change"])
        if "energy" in found:
            found["energy"] = sum(self._found["energy"])
        given = {name: ca.veccat(*self._given[name]) for name in ("guess", "state")}
        given |= {"parameters": self._parameters, "timing": self._timing, "fresh": self._fresh}
        self.map = Map(given, found)

    def _symbol(self, name: str, rows: int, columns: int = 1) -> MX:
        self._given[name].append(symbol := MX.sym(name, rows, columns))
        return symbol

    def _keep(self, **results: MX) -> None:
        for name, result in results.items():
            self._found[name].append(result)

    def _watch(self, what: Check | str, link: int, distance: Vector, excess: MX) -> None:
        self.watched.append(Watched(what, link, distance))
        self._keep(excess=excess)

    def _junction(self, link: int, part: CompiledJunction, state: MX) -> MX:
        piece = self.line.layout.pieces[link]
        is_end = piece.kind in (PieceKind.INLET, PieceKind.OUTLET)
        step = junction_step(part, is_end, self._mode.flowing)
        local = picked(self._parameters, self.line.links[link].index.tolist())
        given = state, self._symbol("guess", step.size), local, self._fresh
        after, guess, change, outputs, conditions, excess = step.function(*given)
        self._keep(guess=guess, change=2 * change, outputs=outputs, conditions=conditions)
        self.outputs += [piece.prefix + name for name in step.outputs]
        for number, check in enumerate(step.checks if self._mode.watching else ()):
            self._watch(check, link, np.full(1, np.nan), excess[number])
        return after

    def _segment(self, link: int, part: CompiledSegment, cells: Cells, arriving: MX) -> MX:
        structure, count = self.line.layout.pieces[link].structure, len(cells)
        step = cell_step(structure, self._mode)
        state, guess = (self._symbol(name, step.rows(name), count) for name in ("state", "guess"))
        start, length = extent_of(self.line, link, count, self._parameters)
        rises, entering = _rises(state[0, :]), arriving[: len(CARRIED)]
        if not self._mode.flowing:
            # Nothing enters, so the first face has the temperature of the first cell's edge.
            entering[_TEMPERATURE] = state[0, 0] - rises[0] / 2
        middles = start + length * ca.DM(np.arange(count) + 0.5).T
        place = ca.vertcat(middles, ca.DM([cells.slope, cells.bulge]), rises)
        held = 0 if self._mode.flowing else self._parameters[-1]
        local = local_of(self.line, link, self._mode.flowing, self._parameters)
        shared = ca.vertcat(self._timing, self._fresh, held, length, local)
        carried = ca.vertcat(entering, MX.zeros(len(TALLIES)))
        found = step(count, shared, carried=carried, state=state, guess=guess, place=place)
        faces = ca.horzcat(entering, found["carried"][: len(CARRIED), :])
        totals = dict(zip(PASSED_ON, ca.vertsplit(found["carried"][:, -1]), strict=True))
        self._keep(
            **{
                name: found[name]
                for name in ("guess", "state", "middle", "change")
                if name in found
            }
        )
        self._keep(temperatures=faces[_TEMPERATURE, :], pressures=faces[_PRESSURE, :])
        if self._mode.watching:
            self._watch_segment(link, cells, faces, found)
        if self._mode.watching and not self._mode.instant:
            self._audit(link, faces, found, totals)
        leaving = ca.vertcat(faces[:, -1], arriving[len(CARRIED) :])
        leaving[_FRICTION] += entering[_PRESSURE] - totals["pressure"]
        leaving[_HEAT_LOSS] += totals["heat_loss"]
        return leaving

    def _sensed(self, link: int, states: MX) -> list[tuple[str, MX]]:
        """The excess over each limit on the fluid's own state, with a column for each state."""
        segment = self.line.segments[link]
        local = picked(self._parameters, self.line.links[link].index.tolist())
        names = [name for name in _AT_FACES if name in segment.readings]
        excess = _sensor(segment, tuple(names)).map(states.size2())(states, local)
        return list(zip(names, ca.vertsplit(excess), strict=True))

    def _watch_segment(self, link: int, cells: Cells, faces: MX, found: dict[str, MX]) -> None:
        for name, excess in self._sensed(link, faces):
            self._watch(name, link, cells.faces, excess)
            if name in _WITH_HEIGHT and len(cells.turns):
                cell = cells.faces.searchsorted(cells.turns) - 1
                share = ca.DM((cells.turns - cells.faces[cell]) / np.diff(cells.faces)[cell])
                low, high = (picked(excess.T, (cell + side).tolist()) for side in (0, 1))
                head = picked(found["density"].T, cell.tolist()) * ca.DM(GRAVITY * cells.heights)
                there = low + share * (high - low) + _WITH_HEIGHT[name] * head
                self._watch(name, link, cells.turns, there)
        system = lowered(self.line.layout.pieces[link].structure, self._mode.flowing).system
        judged: list[Check | str] = [*system.margins, *system.checks]
        for what, excess in zip(judged, ca.vertsplit(found["excess"]), strict=True):
            self._watch(what, link, cells.middles, excess)

    def _audit(self, link: int, faces: MX, found: dict[str, MX], totals: dict[str, MX]) -> None:
        rest = found["middle"][1:, -1]
        last, first = (ca.vertcat(faces[_TEMPERATURE, end], rest) for end in (0, -1))
        local = local_of(self.line, link, False, self._parameters)
        audit = cell_audit(self.line.layout.pieces[link].structure)
        shared = ca.vertcat(ca.sum2(faces[_PRESSURE, :]) / faces.size2(), local)
        brought = found["moved"][0] * audit(1, shared, first=first, last=last)["specific"]
        self._keep(
            energy=ca.vertcat(totals["gained"] + brought, totals["exchanged"] + ca.fabs(brought))
        )


@lru_cache(maxsize=48)
def traverse_of(line: CompiledLine, grid: VolumeGrid, mode: Mode) -> Traverse:
    with SYMBOLIC:
        return Traverse(line, grid, mode)


@lru_cache(maxsize=16)
def contents(line: CompiledLine, grid: VolumeGrid) -> Map:
    """From the cells' `state`: that state `filled` at one `temperature`, and the heat that it has
    `stored` since it was `first`, at one `pressure`."""
    given = {name: MX.sym(name) for name in ("temperature", "pressure")}
    parameters = given["parameters"] = MX.sym("parameters", len(line.paths) + 1)
    states, filled, stored = [], [], MX(0)
    for link, cells in grid.segments.items():
        structure, count = line.layout.pieces[link].structure, len(cells)
        first, last = (MX.sym(name, CellLayout(structure).rows, count) for name in "ab")
        states.append((first, last))
        local = local_of(line, link, False, parameters)
        shared = ca.vertcat(given["temperature"], 1, local)
        filled.append(cell_filling(structure)(count, shared, state=last)["state"])
        shared = ca.vertcat(given["pressure"], local)
        gained = cell_audit(structure)(count, shared, first=first, last=last)["stored"]
        stored += ca.sum2(gained) * extent_of(line, link, count, parameters)[1]
    given["first"], given["state"] = (ca.veccat(*each) for each in zip(*states, strict=True))
    return Map(given, {"filled": ca.veccat(*filled), "stored": stored})


def extent_of(line: CompiledLine, link: int, count: int, parameters: MX) -> tuple[MX, MX]:
    """Where a segment starts, and the length of each of `count` cells."""
    start, end = (parameters[place] for place in line.links[link].span)
    return start, (end - start) / count


def local_of(line: CompiledLine, link: int, flowing: bool, parameters: MX) -> MX:
    """The parameters of a segment's `LoweredCell`."""
    piece = line.layout.pieces[link]
    paths = lowered(piece.structure, flowing).system.parameters
    return picked(parameters, [line.index[piece.binding[path]] for path in paths])


def picked(vector: MX, places: list[int]) -> MX:
    return vector[places] if places else MX(0, 1)


@lru_cache(maxsize=256)
def _sensor(segment: CompiledSegment, names: tuple[str, ...]) -> ca.Function:
    margins = segment.lower.column(segment.system.readings[name] for name in names)
    return ca.Function("sensor", [segment.state[: len(CARRIED)], segment.parameters], [-margins])


def _rises(temperatures: MX) -> MX:
    """The rise across each cell, from the differences between neighbours. It is zero at a peak,
    and at an end it is the least of the three nearest, so that no front is extrapolated."""
    count = temperatures.numel()
    if count < 2:
        return MX.zeros(1, 1)
    steps = temperatures[0, 1:] - temperatures[0, :-1]

    def least(*values: MX) -> MX:
        low, high = values[0], values[0]
        for value in values[1:]:
            low, high = ca.fmin(low, value), ca.fmax(high, value)
        return ca.fmax(low, 0) + ca.fmin(high, 0)

    near = range(min(3, count - 1))
    first, last = least(*(steps[n] for n in near)), least(*(steps[-1 - n] for n in near))
    if count == 2:
        return ca.horzcat(first, last)
    behind, ahead = steps[0, :-1], steps[0, 1:]
    return ca.horzcat(first, least(2 * behind, (behind + ahead) / 2, 2 * ahead), last)
