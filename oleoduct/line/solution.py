"""One march down a line, by shooting, and the adjoint derivatives of whatever is read from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np

from oleoduct.case.case import Case
from oleoduct.case.layout.slack import Stretch, with_stretches
from oleoduct.case.route import Route
from oleoduct.errors import InputError, NoSolutionError
from oleoduct.line.compiled import CompiledJunction, CompiledLine, Slot, compile_line
from oleoduct.line.levels import Levels, balance, levels_of
from oleoduct.line.unknowns import conditions_of, unknowns_of
from oleoduct.model.paths import FLOW, INLET_PRESSURE, OUTLET_PRESSURE
from oleoduct.model.quantities import not_an_output
from oleoduct.model.states import PRESSURE, STATE
from oleoduct.model.symbolic.system import Check
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.collocation.chain import Probe, march
from oleoduct.solvers.collocation.implicit_step import ImplicitStep, StepSolution
from oleoduct.solvers.collocation.piecewise import PiecewiseLinear
from oleoduct.units.quantities import ATMOSPHERE
from oleoduct.units.tagged import VolumeFlow

BY_VOLUME = "standard_flow"
_PRESSURE = STATE.index(PRESSURE)
EMPTY = np.zeros(len(STATE))


class Solution:
    """A solved line, as `simulate(case).solution` gives it. It has the exact derivatives.

    `solution[name]` is an output in SI: a key of the summary, or `stations.NAME.OUTPUT`. Any
    other name raises `InputError`.

    Args:
        case: The line to march down.
        guesses: In SI, by path, the numbers that the case leaves out. An unknown inlet pressure is
            found here, and so is the rise that keeps a set point. The other conditions hold only
            once `solve` has found the right guesses.
        tolerance: The relative error, if not the case's.
        stops: Distances, in m, at which an element must end.
        stretches: Where the line runs part full. `solve` finds them.

    Attributes:
        line: `line.paths` lists the path of every number, and `line.index` gives each one's place.
    """

    def __init__(
        self,
        case: Case,
        guesses: Mapping[str, float],
        tolerance: float | None = None,
        stops: Sequence[float] = (),
        stretches: Sequence[Stretch] = (),
    ) -> None:
        parameters = self._arrange(case, guesses, tolerance, stops, stretches)
        if self._levels_follow:
            self.complete = self._balance(parameters)
            return
        self.complete = self._march(parameters)
        if self.complete and self.levels.unknowns:
            excess = self._result(self.line.conditions[OUTLET_PRESSURE])
            parameters[self.line.index[INLET_PRESSURE]] -= excess
            self.trajectory.shift(_PRESSURE, -excess, parameters)

    def _arrange(
        self,
        case: Case,
        guesses: Mapping[str, float],
        tolerance: float | None,
        stops: Sequence[float],
        stretches: Sequence[Stretch],
    ) -> Vector:
        """Find the compiled line, and return its parameters."""
        layout, guesses = case.layout, {**(case.held or {}), **guesses}
        if stretches:
            known = {**guesses, **_positions(case), **case.values}
            layout, positions = with_stretches(layout, stretches, known)
            guesses |= positions
        self.case, self.stretches, self.line = case, stretches, compile_line(case, layout)
        self.unknowns = (*unknowns_of(case), *layout.slack_drops)
        self.levels = levels_of(layout, INLET_PRESSURE in case.free)
        self._levels_follow = levels_follow(self.levels, self.line)
        self._options = tolerance or case.tolerance, route_forcing(case), stops
        return parameters_of(case, self.line, guesses)

    def _march(self, parameters: Vector) -> bool:
        self.trajectory = march(self.line.links, EMPTY, parameters, *self._options)
        self._swept: dict[Slot, Vector] = {}
        return self.trajectory.complete

    def _balance(self, parameters: Vector) -> bool:
        places, outlet = self._level_places, self.case.values.get(OUTLET_PRESSURE, ATMOSPHERE)
        slots = [self.line.conditions[path] for path in self.levels.conditions]
        swept_at, swept = parameters[places], dict[Slot, Vector]()

        def excess(pressures: Vector) -> Vector | None:
            parameters[places] = pressures
            return np.array([*map(self._result, slots)]) if self._march(parameters) else None

        def jacobian() -> Vector:
            nonlocal swept_at, swept
            swept_at, swept = parameters[places], self._swept
            return self._rows(self.levels.conditions)[:, places]

        # A law of pressure may have no value at the first of these.
        starts = [parameters[places]]
        if self._finds_inlet_pressure:
            tried = starts[0][-1] or outlet, 1e7, 1e8
            starts = [np.append(starts[0][:-1], pressure) for pressure in tried]
        tolerance = max(self.case.tolerance, 1e-9)
        if not balance(
            excess, jacobian, starts, lambda: self["friction_drop"] + 1e-4 * outlet, tolerance
        ):
            return False
        # Once slack stretches have settled, only the inlet's level moves, and that changes no
        # derivative. Sweeping for them again would be a third of a search.
        if swept and not self.line.depends_on_pressure:
            moved = np.abs(parameters[places] - swept_at)[: len(self.line.layout.slack_drops)]
            if moved.max() < 10 * tolerance * (self["friction_drop"] + self["slack_drop"]):
                self._swept |= swept
        return True

    @property
    def guesses(self) -> dict[str, float]:
        """What the case leaves out, as it stands here: the start for a solution nearby."""
        return {path: self.value(path) for path in unknowns_of(self.case)}

    def remeshed(
        self, tolerance: float, stops: Sequence[float], idle: Sequence[Stretch] = ()
    ) -> Solution:
        """The same numbers marched on another mesh, where the conditions hold only nearly. `idle`
        are further stretches, in which nothing is lost."""
        other, stretches = object.__new__(Solution), sorted({*self.stretches, *idle})
        parameters = other._arrange(self.case, self.guesses, tolerance, stops, stretches)
        other.complete = other._march(parameters)
        return other

    def __getitem__(self, output: str) -> float:
        value = self._result(self._locate(output))
        return VolumeFlow(value) if output == BY_VOLUME else value

    def residual(self, condition: str) -> float:
        """With a pressure released, what is left of it stands for the outlet's excess."""
        if (head := self.levels.released) and condition == OUTLET_PRESSURE:
            return self.case.values[head] - self.value(head)
        return self._result(self.line.conditions[condition])

    def residual_partials(self, condition: str) -> Vector:
        if not (self.levels.released and condition == OUTLET_PRESSURE):
            return self.partials(self.line.conditions[condition])
        partials = -self._level_following[-1]
        partials[self._level_places[-1]] = 1
        return partials

    def checks(self, link: int) -> Iterator[tuple[Check, float]]:
        """Each check of a junction or a segment, with its greatest excess there."""
        checks, part = self.line.parts[link].system.checks, self.trajectory.parts[link]
        if isinstance(part, StepSolution):
            return zip(checks, part.extras.tolist(), strict=False)
        return zip(checks, self.peaks[link][-len(checks) :], strict=True)

    def value(self, path: str) -> float:
        """A number of the case, or an unknown as solved."""
        return float(self.trajectory.parameters[self.line.index[path]])

    def step(self, link: int) -> StepSolution:
        step = self.trajectory.parts[link]
        assert isinstance(step, StepSolution)
        return step

    def local(self, link: int) -> Vector:
        return self.trajectory.parameters[self.line.links[link].index]

    def outputs_of(self, link: int) -> dict[str, float]:
        part = self.line.parts[link]
        assert isinstance(part, CompiledJunction)
        return dict(zip(part.system.outputs, self.step(link).outputs.tolist(), strict=False))

    def summary(self) -> dict[str, float]:
        ends = self.outputs_of(0)
        ends[BY_VOLUME] = VolumeFlow(ends[BY_VOLUME])
        ends.update(self.outputs_of(-1))
        return ends

    @cached_property
    def peaks(self) -> dict[int, list[float]]:
        """For each segment, the greatest of each watched quantity at its collocation points."""
        found = {}
        for link, solved in self.trajectory.segments():
            watched = self.line.segments[link].integrator.peaks
            rows = [element.collocation.extras[watched].tolist() for element in solved.elements]
            found[link] = list(map(max, zip(*rows, strict=True)))
        return found

    def peak(self, name: str) -> float:
        segments = self.line.segments
        return max(peaks[segments[link].peak[name]] for link, peaks in self.peaks.items())

    def estimate(self, name: str) -> float:
        """The integral over the line of one of the segments' `estimates`."""
        total = 0.0
        for link, solved in self.trajectory.segments():
            place = self.line.segments[link].tally(name)
            for element in solved.elements:
                total += element.collocation.extras[place]
        return float(total)

    def probe(self, distance: float, link: int | None = None) -> tuple[Probe, tuple[str, ...]]:
        """A probe on the line, and the names of its readings. At a station it reads the fluid
        arriving, unless `link` names the segment after."""
        if link is None:
            segments = self.trajectory.segments()
            link = next((n for n, part in segments if distance <= part.span[1]), segments[-1][0])
        segment = self.line.segments[link]
        return self.read(link, distance, segment.sensor), segment.readings

    def read(self, link: int, distance: float, sensor: ImplicitStep) -> Probe:
        if (probe := self.trajectory.probe(link, distance, sensor)) is None:
            raise NoSolutionError(f"The solution could not be read at {distance:g} m.")
        return probe

    def partials(self, output: str | Slot) -> Vector:
        """The gradient of an output over `line.paths`, with the unknowns held. Only the levels of
        pressure move, where anything depends on them, to keep the outlet's and the set points."""
        if output == "pressure_drop" and self.stretches and self._finds_inlet_pressure:
            # It is the inlet's level less the outlet's, which saves a sweep.
            partials = self._level_following[-1].copy()
            partials[self.line.index[OUTLET_PRESSURE]] -= 1
            return partials
        partials = self._partials(self._locate(output) if isinstance(output, str) else output)
        if not self._levels_follow:
            return partials
        return _carried(partials, self._level_places, self._level_following)

    def slope(self, output: str, path: str) -> float:
        """One entry of `partials`."""
        return float(self.partials(output)[self.line.index[path]])

    def stiffness(self) -> float:
        """How fast the drop grows with the flow, with all that set points add counted in it."""
        return sum(self.slope(name, FLOW) for name in ("pressure_drop", *self.case.layout.rises))

    def gradient(self, output: str) -> Vector:
        """The derivatives of one output by every number, with the end conditions kept.

        Args:
            output: A key of the summary, or `stations.NAME.OUTPUT`.

        Returns:
            An array in SI, in the order of `line.paths`.

        Raises:
            InputError: If the case has no such output.
            NoSolutionError: If the end conditions do not fix the unknowns here.
        """
        return self._total(self._partials(self._locate(output)))

    def reading(self, name: str, distance: float, link: int | None = None) -> tuple[float, Vector]:
        """A reading along the line, such as `pressure` or `temperature`, and its gradient."""
        probe, names = self.probe(distance, link)
        place = names.index(name)
        return float(probe.outputs[place]), self._total(self._seeded(probe, place))

    def directions(self, paths: Sequence[str]) -> Vector:
        """For each path, a column with the change of every parameter, the unknowns included."""
        columns = [self.line.index[path] for path in paths]
        directions = np.zeros((len(self.line.paths), len(paths)))
        directions[columns, range(len(paths))] = 1
        directions[self._unknown_places] = self._following[:, columns]
        return self.line.spacing.moved(directions)

    @property
    def conditions(self) -> list[str]:
        return [*conditions_of(self.case), *self.line.layout.slack_margins]

    @property
    def _finds_inlet_pressure(self) -> bool:
        return self.levels.unknowns[-1:] == (INLET_PRESSURE,)

    @property
    def _level_places(self) -> list[int]:
        return [self.line.index[path] for path in self.levels.unknowns]

    @cached_property
    def _level_following(self) -> Vector:
        return _following(self._rows(self.levels.conditions), self._level_places)

    @cached_property
    def _unknown_places(self) -> list[int]:
        return [self.line.index[path] for path in self.unknowns]

    @cached_property
    def _following(self) -> Vector:
        return _following(self._rows(self.conditions), self._unknown_places)

    def _rows(self, conditions: Sequence[str]) -> Vector:
        slots = (self.line.conditions[path] for path in conditions)
        return np.array([*map(self._partials, slots)]).reshape(-1, len(self.line.paths))

    def _total(self, partials: Vector) -> Vector:
        if not partials[self._unknown_places].any():
            return partials
        return _carried(partials, self._unknown_places, self._following)

    def _result(self, slot: Slot) -> float:
        return float(self.step(slot.link).outputs[slot.place])

    def _partials(self, slot: Slot) -> Vector:
        if slot not in self._swept:
            self._swept[slot] = self._seeded(self.trajectory.junction(slot.link), slot.place)
        return self._swept[slot].copy()

    def _seeded(self, probe: Probe, place: int) -> Vector:
        seed = np.zeros(len(probe.outputs))
        seed[place] = 1
        return self.line.spacing.gathered(self.trajectory.gradient(probe, seed))

    def _locate(self, output: str) -> Slot:
        try:
            return self.line.outputs[output]
        except KeyError:
            raise InputError(not_an_output(output, self.line.outputs)) from None


def levels_follow(levels: Levels, line: CompiledLine) -> bool:
    """A lone level that nothing depends on is the inlet's, and one march is shifted to it."""
    count = len(levels.unknowns)
    return count > 1 or (count == 1 and line.depends_on_pressure)


def route_forcing(case: Case) -> PiecewiseLinear | None:
    return _elevations(case.route) if case.route else None


@lru_cache(maxsize=4)
def _elevations(route: Route) -> PiecewiseLinear:
    return PiecewiseLinear(route.distance, route.elevation)


def parameters_of(case: Case, line: CompiledLine, guesses: Mapping[str, float]) -> Vector:
    known = {**guesses, **_positions(case)}
    return np.array([*case.values.values(), *(known.get(path, 0.0) for path in line.layout.added)])


def _positions(case: Case) -> dict[str, float]:
    """Those that follow from the route or the length."""
    start, end = case.span
    found = {path: start + share * (end - start) for path, share in case.layout.spaced.items()}
    if case.route:
        found |= {"line.start": start, "line.end": end, "line.elevation": case.route.elevation[0]}
    return found


def _following(rows: Vector, places: list[int]) -> Vector:
    """How the unknowns at these places follow each parameter, by the implicit function theorem."""
    try:
        following = -np.linalg.solve(rows[:, places], rows)
    except np.linalg.LinAlgError:
        raise NoSolutionError(
            "The end conditions do not fix the unknowns here, so there are no derivatives."
        ) from None
    following[:, places] = 0
    return np.asarray(following, float)


def _carried(partials: Vector, places: list[int], following: Vector) -> Vector:
    direct, partials[places] = partials[places], 0
    return partials + direct @ following
