"""A line's readings at given times, on a grid that is refined until they no longer change."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oleoduct.line.solution import Solution
from oleoduct.line.transient.grid import VolumeGrid
from oleoduct.line.transient.hydraulics import StepError
from oleoduct.line.transient.lowered import may_be_latent
from oleoduct.line.transient.march import March
from oleoduct.line.transient.pacing import TimeStep
from oleoduct.line.transient.schedule import Schedule
from oleoduct.line.transient.watch import Watch, no_solution
from oleoduct.model.paths import INLET_TEMPERATURE
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Index, Vector

Report = Callable[[int, int], object]
FIRST_CELLS, MOST_CELLS = 32, 512
WORK = 1_500_000
"""Cells times steps. No grid is refined if the next would take more."""
TOLERANCES = {"outlet_temperature": 1e-3, "pressure_drop": 2e-3, "mass_flow": 2e-3}
"""Of the mean error: as a share of the range of the line's temperatures, and of the mean size of
the other two."""
ENERGY_TOLERANCE = 1e-4
_LEAST_SIZES = {"outlet_temperature": 1.0, "pressure_drop": 1.0, "mass_flow": 0.0}
_STEPS_A_REPORT = 200
_TIMES_COMPARED = 100


@dataclass
class History:
    """`readings` has, for each time, the values and then the derivatives of the `outputs`, of the
    temperature at each face of the grid, and of the pressure there."""

    times: Vector
    outputs: list[str]
    grid: VolumeGrid
    readings: Vector
    steps: list[TimeStep]
    watch: Watch | None
    energy_residual: float = math.nan

    def __getitem__(self, output: str) -> Vector:
        return self.readings[:, :, self.outputs.index(output)]

    def along(self, name: str) -> Vector:
        """The `temperature` or the `pressure` at every face."""
        count = len(self.grid.faces)
        first = len(self.outputs) + count * (name == "pressure")
        return self.readings[:, :, first : first + count]

    def at(self, name: str, distance: Vector, instants: Index) -> Vector:
        """The same at distances, each at its own instant. At a station it is the fluid arriving."""
        faces, values = self.grid.faces, self.along(name)
        after = np.clip(faces.searchsorted(distance), 1, len(faces) - 1)
        share = (distance - faces[after - 1]) / (faces[after] - faces[after - 1])
        low, high = values[instants, :, after - 1], values[instants, :, after]
        return low + share[:, None] * (high - low)


@dataclass(frozen=True)
class Run:
    """A line, its inputs against time, and the `times` at which to read it. `reference` is a steady
    flow like those that it will see.

    With a `lead`, the fluid is read later than its inputs, by that share of the rows' spacing.
    The last direction of any derivatives is then the lead's own.
    """

    reference: Solution
    schedule: Schedule
    times: Vector
    lead: float | None = None

    @property
    def parameters(self) -> Vector:
        """The case's own numbers, and the reference's for what it leaves out."""
        values, given = self.reference.trajectory.parameters.copy(), self.reference.case.values
        values[: len(given)] = [*given.values()]
        return values

    def on(
        self,
        grid: VolumeGrid,
        values: Vector | None = None,
        steps: Sequence[TimeStep] = (),
        watching: bool = True,
        progress: Report | None = None,
    ) -> History:
        """`values` are the line's parameters over their derivatives, if not its own."""
        values = self.parameters[None] if values is None else values
        watch = Watch(self.reference, grid, self.schedule) if watching else None
        march = March(self.reference, grid, self.schedule, values, watch)
        outputs = march.traverse(True).outputs
        readings = np.empty((len(self.times), len(values), len(outputs) + 2 * len(grid.faces)))
        history = History(self.times, outputs, grid, readings, march.steps, watch)
        try:
            self._record(history, march, steps, progress)
        except StepError as error:
            if watch:
                watch.judge()
            raise no_solution(self.reference, grid, error, self.schedule.when(march.time)) from None
        if watch:
            watch.judge()
            history.energy_residual = march.energy_residual(history.along("pressure")[:, 0].mean())
        return history

    def refined(
        self, cells: int | None = None, progress: Report | None = None, work: int = WORK
    ) -> tuple[History, dict[str, Accuracy]]:
        """On so many `cells`, or else on as many as the `TOLERANCES` need and the `work` allows."""
        count = cells or FIRST_CELLS
        # The first grid serves only to be compared with, for which some of the times are enough.
        every = min(len(self.times) // _TIMES_COMPARED + 1, 5)
        sparse = replace(self, times=self.times[(len(self.times) - 1) % every :: every])
        fine = sparse.on(VolumeGrid.of(self.reference, count // 2), progress=progress)
        while True:
            coarse, fine = fine, self.on(VolumeGrid.of(self.reference, count), progress=progress)
            accuracy = {
                name: Accuracy.of(name, coarse, fine, self.reference) for name in TOLERANCES
            }
            count *= 2
            affordable = count <= MOST_CELLS and 4 * len(fine.steps) * len(fine.grid) <= work
            if cells or not affordable or all(each.is_met for each in accuracy.values()):
                break
        if fine.energy_residual > ENERGY_TOLERANCE and may_be_latent(self.reference.case.structure):
            fine = self.on(replace(fine.grid, thorough=True), progress=progress)
        return fine, accuracy

    def _record(
        self, history: History, march: March, steps: Sequence[TimeStep], progress: Report | None
    ) -> None:
        """What the fluid carries is interpolated between its moves. The rest is solved at the
        instant, from the cells as interpolated between the middles of steps. While only
        temperatures change, the steps' own hydraulics are interpolated in its place."""
        outputs, readings = history.outputs, history.readings
        thermal = [describe(name)[1] in ("temperature", "heat_flow") for name in outputs]
        thermal[outputs.index("inlet_temperature")] = False
        carried = np.append(thermal, np.repeat([True, False], len(history.grid.faces)))
        instant, inputs = ~carried, self.schedule.at(self.times)
        spacing = self.schedule.spacing_at(self.times)
        times = [*np.maximum(self.times + (self.lead or 0) * spacing, 0).tolist(), math.inf]
        moved, solved, is_calm = 0, 0, self.schedule.is_calm

        def between(row: int, start: float, end: float, first: Vector, last: Vector) -> Vector:
            rate = (last - first) / (end - start or 1)
            values = first + max(times[row] - start, 0) * rate
            if self.lead is not None and march.rows > 1:
                values[march.rows - 1] += spacing[row] * rate[0]
            return values

        for count, (old, new) in enumerate(itertools.pairwise(march.samples(steps))):
            while times[moved] <= new.moved:
                found = between(moved, old.moved, new.moved, old.readings, new.readings)
                np.copyto(readings[moved], found, where=carried)
                moved += 1
            while times[solved] <= new.middle:
                middles = old.middle, new.middle
                if old.is_plain and new.is_plain and is_calm(march.began, march.time):
                    found = between(solved, *middles, old.readings, new.readings)
                else:
                    state = between(solved, *middles, old.state, new.state)
                    found = march.read(solved, times[solved], inputs[solved], state)
                np.copyto(readings[solved], found, where=instant)
                solved += 1
            if progress and count % _STEPS_A_REPORT == 0:
                progress(solved, len(readings))
            if min(moved, solved) == len(readings):
                break
        if INLET_TEMPERATURE in self.schedule.paths:
            column = self.schedule.paths.index(INLET_TEMPERATURE)
            history["inlet_temperature"][:, 0] = inputs[:, column]


@dataclass(frozen=True)
class Accuracy:
    """How far an output is from that on half as many cells, which is more than its own error: on
    average over the readings, and at worst. The worst is at a front, whose time is a step out."""

    mean: float
    greatest: float
    tolerance: float

    @classmethod
    def of(cls, name: str, coarse: History, fine: History, reference: Solution) -> Accuracy:
        errors = np.abs(fine[name][fine.times.searchsorted(coarse.times), 0] - coarse[name][:, 0])
        size = np.abs(fine[name][:, 0]).mean()
        if describe(name)[1] == "temperature":
            size = np.ptp(fine.along("temperature")[:, 0])
        elif name == "pressure_drop":
            # Downhill, the static head may cancel the friction.
            size = max(size, reference["friction_drop"] / 10)
        tolerance = TOLERANCES[name] * max(size, _LEAST_SIZES[name])
        return cls(float(errors.mean()), float(errors.max()), float(tolerance))

    @property
    def is_met(self) -> bool:
        return self.mean <= self.tolerance
