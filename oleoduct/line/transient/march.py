"""Step a line through a schedule, on one grid."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from oleoduct.line.solution import Solution
from oleoduct.line.transient.cells import Mode
from oleoduct.line.transient.grid import VolumeGrid
from oleoduct.line.transient.hydraulics import FOREVER, INSTANT, Hydraulics
from oleoduct.line.transient.pacing import Pacer, TimeStep
from oleoduct.line.transient.schedule import Schedule
from oleoduct.line.transient.traverse import Traverse, contents, traverse_of
from oleoduct.line.transient.watch import Watch
from oleoduct.model.paths import FLOW, INITIAL_TEMPERATURE, INLET_TEMPERATURE
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.stepping.iteration import Iteration

_SURGE = 1.5
"""A step is taken again if the flow turns out this many times what its length was chosen for."""
_HYDRAULIC = (
    "mass_flow",
    "volume_flow",
    "pressure",
    "pressure_difference",
    "speed",
    "speed_share",
    "frequency",
)


class StepSample(NamedTuple):
    """A step: when it `moved` the fluid and its `readings` then, and its `middle` and the cells'
    `state` then. `is_plain` if its flow was given, and nothing failed."""

    moved: float
    readings: Vector
    middle: float
    state: Vector
    is_plain: bool = False


class March:
    """`reference` is a steady flow like those that the line will see, and `values` are the line's
    parameters over their derivatives. A `watch` is shown every step."""

    def __init__(
        self,
        reference: Solution,
        grid: VolumeGrid,
        schedule: Schedule,
        values: Vector,
        watch: Watch | None,
    ) -> None:
        self._reference, self._grid, self._schedule, self._watch = reference, grid, schedule, watch
        self._index, self.rows = reference.line.index, len(values)
        self._stepper, self._reader = (
            Hydraulics(
                reference, partial(self.traverse, instant=at_once), self.rows - 1, 0.5 / grid.count
            )
            for at_once in (False, True)
        )
        self._values = np.pad(values, ((0, self._stepper.rows - self.rows), (0, 1)))
        self._parameters, self._at_instant = self._values.copy(), self._values.copy()
        self._places = [self._index[path] for path in schedule.paths]
        numbers, carriers = reference.case.numbers, ("inlet.", "stations.", "fluid.")
        moving = [
            p.startswith(carriers) and numbers[p].kind not in _HYDRAULIC for p in schedule.paths
        ]
        self._moves_with_fluid = np.array(moving, bool) if any(moving) else None
        duties = [numbers[path].kind == "heat_flow" for path in schedule.paths]
        self._duties = np.flatnonzero(duties) if FLOW in schedule.paths else ()
        self._is_abrupt = INITIAL_TEMPERATURE in self._index
        usual = reference.value(FLOW)
        self._pacer = Pacer(schedule, grid.count, grid.amount, usual, self._is_abrupt)
        self._energy, self._lag, self._flowing = np.zeros(2), 0.0, False
        self.time = 0.0
        self.steps: list[TimeStep] = []

    def traverse(self, flowing: bool, instant: bool = False) -> Traverse:
        mode = Mode(flowing, bool(self._watch), instant, self._grid.thorough and not instant)
        return traverse_of(self._reference.line, self._grid, mode)

    def samples(self, steps: Sequence[TimeStep] = ()) -> Iterator[StepSample]:
        """The start, and then each step, without end. The `steps` of an earlier march keep the
        readings smooth in the parameters."""
        yield self._start()
        self._first = self._state
        while True:
            last, known = self._parameters.copy(), steps[len(self.steps) : len(self.steps) + 1]
            driven = self._stepper.flow is not None
            step, found, flowing = self._solve(*known)
            if flowing != self._flowing:
                if self._flowing:
                    self._accept(self._stepper.flush(self._state, last, driven))
                # So that nothing is interpolated across a stop or a start.
                standing = self._stepper.standing(self._state, self._parameters.copy())
                yield StepSample(self.time, self._readings(standing), self.time, self._state)
                step, found, flowing = (step, found, True) if flowing else self._solve(step)
            self._accept(found)
            self._flowing, self._lag, middle = (
                flowing,
                step.lag * flowing,
                self.time + step.duration / 2,
            )
            if self._watch:
                self._watch.take(middle, flowing, found)
            self.time += step.duration
            self.steps.append(step)
            failing = self._watch and found.found["excess"][0].max() > 0
            moved, state = middle - step.lag, found.found["middle"].copy()
            yield StepSample(
                moved,
                self._readings(found),
                middle,
                state,
                self._stepper.flow is None and not failing,
            )

    @property
    def began(self) -> float:
        """When the last two steps did."""
        return self.time - sum(step.duration for step in self.steps[-2:])

    def read(self, row: int, time: float, inputs: Vector, state: Vector) -> Vector:
        """The hydraulics at an instant."""
        self._set(self._at_instant, inputs)
        found, flowing = self._reader.solve(state, self._at_instant, INSTANT)
        if self._watch:
            self._watch.take(time, flowing, found, row)
        return found.found["readings"][: self.rows]

    def energy_residual(self, pressure: float) -> float:
        """How far the heat stored so far is from what was gained, over all that was exchanged."""
        stored = self._contents(self._state, first=self._first, pressure=pressure)["stored"]
        gained, exchanged = self._energy
        # A joule in each cell stands in for the exchange of a line that has none.
        return float(abs(stored[0, 0] - gained) / (exchanged + len(self._grid)))

    def _solve(self, known: TimeStep | None = None) -> tuple[TimeStep, Iteration, bool]:
        time, mean, planned = self.time, self._schedule.mean, self._stepper.flow
        step = known or self._pacer.next(time, planned)
        while True:
            inputs = mean(time, time + step.duration)
            if self._moves_with_fluid is not None:
                moving = mean(time - self._lag, time + step.duration - step.lag)
                if len(self._duties) and moving[column := self._schedule.paths.index(FLOW)]:
                    # What moves with the fluid is the heat that each kilogram is given.
                    moving[self._duties] *= inputs[column] / moving[column]
                inputs = np.where(self._moves_with_fluid, moving, inputs)
            self._set(self._parameters, inputs)
            found, flowing = self._stepper.solve(self._state, self._parameters, step)
            flow = self._stepper.flow
            if known or not flowing or (flow is None and planned is None):
                return step, found, flowing
            again = self._pacer.next(time, flow)
            if _SURGE * again.duration > step.duration:
                return step, found, flowing
            # The flow of a long step overstates that of its first part, so it is cut by degrees.
            step = max(again, TimeStep(step.duration / 4, step.duration / 8))

    def _accept(self, found: Iteration) -> None:
        self._state = found.found["state"].copy()
        if self._watch:
            self._energy += found.found["energy"][0]

    def _readings(self, found: Iteration) -> Vector:
        return found.found["readings"][: self.rows].copy()

    def _set(self, parameters: Vector, inputs: Vector) -> None:
        if FLOW not in self._reference.unknowns:
            parameters[:, self._index[FLOW]] = self._values[:, self._index[FLOW]]
        parameters[0, self._places] = inputs
        if (slopes := self._schedule.slopes) is not None:
            parameters[1 : self.rows, self._places] = slopes[0] + slopes[1] * inputs

    def _start(self) -> StepSample:
        """A steady state is one endless step, which leaves half a cell owing."""
        parameters, stepper = self._parameters, self._stepper
        self._set(parameters, self._schedule.values[0])
        self._state = self._filled(self._mixed(), INITIAL_TEMPERATURE if self._is_abrupt else "")
        if self._is_abrupt:
            found, _ = stepper.solve(self._state, parameters, INSTANT)
            return StepSample(0.0, self._readings(found), 0.0, self._state)
        for _ in range(3):
            found, self._flowing = stepper.solve(
                self._state, parameters, FOREVER._replace(lag=self._lag)
            )
            self._state = found.found["state"].copy()
            self._lag = (
                self._grid.amount / parameters[0, self._index[FLOW]] / 2 if self._flowing else 0.0
            )
        return StepSample(0.0, self._readings(found), 0.0, found.found["middle"].copy())

    def _mixed(self) -> Vector:
        """One rough pass, which brings every cell its mixture and its ambient temperature."""
        rough = Iteration(self.traverse(True).map, len(self._parameters) - 1)
        given, flow = rough.given, self._index[FLOW]
        given["state"][:] = self._filled(given["state"], INLET_TEMPERATURE)
        given["parameters"][:], given["timing"][0] = self._parameters, FOREVER
        given["parameters"][0, flow] = self._reference.value(FLOW)
        rough.restart()
        rough.call()
        return rough.found["state"]

    def _filled(self, state: Vector, path: str) -> Vector:
        temperature = self._parameters[:, [self._index[path or INLET_TEMPERATURE]]]
        return self._contents(state, temperature=temperature)["filled"]

    def _contents(self, state: Vector, **given: Vector | float) -> dict[str, Vector]:
        with SYMBOLIC:
            made = Iteration(contents(self._reference.line, self._grid), len(state) - 1)
        for name, value in {"state": state, "parameters": self._parameters, **given}.items():
            made.given[name][:] = value
        made.call()
        return made.found
