"""A running line stops, and is followed at a set of places as it cools.

Conduction slows as the square root of time, so the steps grow geometrically. Arrays are as in
`solvers.stepping.iteration`, with derivatives under their values.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from oleoduct.errors import NoSolutionError
from oleoduct.line.compiled import CompiledSegment
from oleoduct.line.diagnosis import error_of
from oleoduct.line.shutdown import points
from oleoduct.line.solution import Solution
from oleoduct.line.transient.lowered import CARRIED, lowered
from oleoduct.model.symbolic.system import Check
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations, ImplicitStep
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.stepping.iteration import Iteration, seeded
from oleoduct.units.display import show, show_span

PLACES, STEPS_TO_DOUBLE = 24, 3
"""At the coarsest `fineness`, which is 1."""
_GRADING = 1.5
"""The places crowd towards the start of a segment, where the fluid cools fastest."""
_COOLED = 4
"""Cooling lengths, after which the fluid is nearly at the temperature of its surroundings."""
_FIRST_TIME = 5000
"""Seconds for each m² of bore. The steps start in proportion to it, or to a tenth of the time
constant of the fluid if that is less."""
_TOLERANCE = 2e-3
_LIMIT_ALLOWANCE = 0.02
"""In kelvins: only limits of temperature are judged at rest."""


class Failure(NamedTuple):
    """A check that fails in a segment, or the path of a limit that is broken; about when it first
    does, and each `distance` at which it ever does."""

    link: int
    what: Check | str
    time: float
    distance: Vector


class Cooling:
    """`line` has the running state and the distance at each place, and `places` says which are in
    each segment. After each of the `steps`, the first of which has no length, `readings` has the
    `temperature` and all that is `points.READ`."""

    def __init__(self, solution: Solution, fineness: int, paths: Sequence[str] = ()) -> None:
        self.solution, self.fineness = solution, fineness
        directions = (
            solution.directions(paths) if paths else np.zeros((len(solution.line.paths), 0))
        )
        self.parameters = seeded(solution.trajectory.parameters, directions)
        shares = {link: _shares(solution, link, fineness) for link in solution.line.segments}
        edges = np.cumsum([0, *map(len, shares.values())]).tolist()
        self.places = dict(
            zip(shares, itertools.starmap(slice, itertools.pairwise(edges)), strict=True)
        )
        self.line = self._running(shares, directions)
        pieces = solution.line.layout.pieces
        self._cells = {link: lowered(pieces[link].structure, False) for link in shares}
        sizes = [points.state_size(cell) for cell in self._cells.values()]
        self._fluid = np.cumsum([0, *np.repeat(sizes, np.diff(edges))])[:-1]
        start = self.iteration(points.running)
        self._require(start.converge(1e-7, least=3), 0.0)
        self._first_time = min(
            _FIRST_TIME * solution.case.flow_area, start.found["time"][0].min() / 10
        )
        self._stepper = self.iteration(points.cooling)
        self._stepper.given["state"][:] = start.found["state"]
        self.readings: dict[str, list[Vector]] = defaultdict(list)
        self.states: list[Vector] = []
        self._excess: list[Vector] = []
        self._lost = [np.zeros(edges[-1])]
        self._step(1e-9)

    @property
    def steps(self) -> int:
        return len(self.states)

    def time(self, step: Vector | float) -> Vector:
        """At any step, whole or not."""
        return self._first_time * (2 ** (np.asarray(step) / (STEPS_TO_DOUBLE * self.fineness)) - 1)

    def step_at(self, time: Vector | float) -> Vector:
        return STEPS_TO_DOUBLE * self.fineness * np.log2(1 + np.asarray(time) / self._first_time)

    def advance(self, time: float) -> None:
        """Step on until this time can be interpolated."""
        for step in range(self.steps, max(int(self.step_at(time)) + 3, 4)):
            self._step(float(self.time(step) - self.time(step - 1)))

    def settled(self) -> tuple[Vector, dict[str, Vector]]:
        """The state and the readings once the line has cooled for good."""
        final = self.iteration(points.cooling)
        final.given["state"][:], final.given["duration"][0] = self._stepper.given["state"], 1e15
        self._require(final.converge(_TOLERANCE), np.inf)
        return final.found["state"][0], {name: final.found[name][0] for name in points.READ}

    def iteration(self, equations: points.Equations) -> Iteration:
        counts = tuple(own.stop - own.start for own in self.places.values())
        made = Iteration(points.along(self.solution.line, counts, equations), len(self.line) - 1)
        made.given["line"][:] = self.line.reshape(len(self.line), -1)
        made.given["parameters"][:] = self.parameters
        made.restart()
        return made

    def failures(self, until: float) -> Iterator[Failure]:
        excess, first = np.array(self._excess[: int(self.step_at(until)) + 2]), 0
        for link, own in self.places.items():
            system, distance = self._cells[link].system, self.line[0, own, -1]
            judged: list[Check | str] = [*system.margins, *system.checks]
            allowed = [_LIMIT_ALLOWANCE * isinstance(what, str) for what in judged]
            last = first + len(judged) * len(distance)
            failing = excess[:, first:last].reshape(len(excess), len(distance), -1) > allowed
            for number in np.flatnonzero(failing.any((0, 1))).tolist():
                time = float(self.time(max(int(failing[:, :, number].any(1).argmax()) - 1, 0)))
                if time <= until:
                    yield Failure(link, judged[number], time, distance[failing[..., number].any(0)])
            first = last

    def verify(self, until: float) -> None:
        for link, what, time, distance in self.failures(until):
            if isinstance(what, Check) and what.fatal:
                place = f"{show_span(distance[0], distance[-1])}, after {show(time, 'duration')}"
                raise error_of(self.solution, link, what, place)

    def energy_residual(self, until: float) -> float:
        """How far the heat given up is from that lost to the surroundings, over the greater of
        that and the fluid's own."""
        step, solution = min(int(self.step_at(until)) + 1, self.steps - 1), self.solution
        imbalance = exchanged = 0.0
        for link, own in self.places.items():
            piece, cell = solution.line.layout.pieces[link], self._cells[link]
            local = [solution.value(piece.binding[path]) for path in cell.system.parameters]
            first, size = self._fluid[own.start], points.state_size(cell)
            rows = slice(first, first + size * (own.stop - own.start))
            states = (self.states[n][rows].reshape(-1, size).T for n in (0, step))
            with SYMBOLIC:
                gained = points.stored(piece.structure)(*states, self.line[0, own].T, local).full()[
                    0
                ]
            weights = np.gradient(self.line[0, own, -1])
            imbalance += weights @ (gained + self._lost[step + 1][own])
            exchanged += weights @ (np.abs(gained) + 1)
        return float(abs(imbalance) / exchanged)

    def _step(self, duration: float) -> None:
        given, found = self._stepper.given, self._stepper.found
        given["duration"][0] = duration
        solved = self._stepper.converge(_TOLERANCE / self.fineness, least=1 + (len(self.line) > 1))
        self._excess.append(found["excess"][0].copy())
        self._require(solved, float(self.time(self.steps)))
        given["state"][:] = found["state"]
        self.states.append(found["state"][0].copy())
        self._lost.append(self._lost[-1] + found["lost"][0])
        self.readings["temperature"].append(found["state"][:, self._fluid])
        for name in points.READ:
            self.readings[name].append(found[name].copy())

    def _require(self, solved: bool, time: float) -> None:
        if not solved:
            if 0 < time < np.inf:
                self.verify(time)
            after = f"after {show(time, 'duration')}" if time < np.inf else "once it is cold"
            raise NoSolutionError(
                f"The equations of the line at rest have no solution {after}. Check the laws at"
                " the temperature of the surroundings."
            )

    def _running(self, shares: dict[int, Vector], directions: Vector) -> Vector:
        solution, rows, probes = self.solution, [], []
        for link, own in shares.items():
            start, end = (self.parameters[:, [place]] for place in solution.line.links[link].span)
            distance = start + own * (end - start)
            rows.append(line := np.zeros((*distance.shape, len(CARRIED) + 1)))
            line[0, :, :-1] = solution.trajectory.sample(link, distance[0])[0][:, : len(CARRIED)]
            line[:, :, -1] = distance
            if directions.size:
                sensor = _state_sensor(solution.line.segments[link])
                probes += [solution.read(link, x, sensor) for x in distance[0].tolist()]
        line = np.concatenate(rows, 1)
        if probes:
            line[1:, :, :-1] = np.transpose(
                solution.trajectory.tangents(probes, directions), (2, 0, 1)
            )
        return line


def _shares(solution: Solution, link: int, fineness: int) -> Vector:
    """Of the way along a segment. Those of a finer set include these."""
    case, piece = solution.case, solution.line.layout.pieces[link]
    start, end = solution.trajectory.parameters[list(solution.line.links[link].span)]
    count = max(round(PLACES * (end - start) / (case.span[1] - case.span[0])), 2)
    shares = np.linspace(0, 1, count * fineness + 1) ** _GRADING
    # A slow flow is cold before the second place, and would otherwise count as warm up to it.
    cooled = solution.peaks[link][solution.line.segments[link].peak["cooling_length"]]
    if 0 < _COOLED * cooled < count**-_GRADING * (end - start):
        shares = np.union1d(
            shares, np.linspace(0, _COOLED, 2 * fineness + 1) * cooled / (end - start)
        )
    if case.route and "surroundings.temperature_gradient" in piece.structure and end > start:
        # The coldest place may then be the top or the bottom of any stretch.
        along, heights = (case.route.distance - start) / (end - start), case.route.elevation
        for first, last in itertools.pairwise(along.searchsorted(shares, "right").tolist()):
            if first < last:
                ends = [first + heights[first:last].argmin(), first + heights[first:last].argmax()]
                shares = np.union1d(shares, along[ends])
    return shares


@lru_cache(maxsize=256)
def _state_sensor(segment: CompiledSegment) -> ImplicitStep:
    with SYMBOLIC:
        state = segment.state
        read = ImplicitEquations(state, segment.parameters, state, outputs=state[: len(CARRIED)])
        return ImplicitStep(read)


def interpolated(values: Vector, steps: Vector) -> Vector:
    """Along the first axis, at steps that need not be whole, by the cubic through four."""
    first = np.clip(steps.astype(int) - 1, 0, len(values) - 4)
    x = (steps - first).reshape(-1, *[1] * (values.ndim - 1))
    weights = (
        (1 - x) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        x * (1 - x) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
    return np.sum([weight * values[first + n] for n, weight in enumerate(weights)], 0)
