"""What the model says of each measurement in a history, with exact derivatives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oleoduct.errors import InputError, NoSolutionError, Notice
from oleoduct.line.transient.cautions import cautions
from oleoduct.line.transient.grid import VolumeGrid
from oleoduct.line.transient.history import FIRST_CELLS, Run
from oleoduct.line.transient.pacing import TimeStep
from oleoduct.line.transient.reference import reference_flow
from oleoduct.line.transient.schedule import Schedule
from oleoduct.model.paths import FLOW
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.fitting.biases import Bias, fitted
from oleoduct.studies.fitting.prediction import Predictor
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.outcome import Progress
from oleoduct.studies.records.roles import ALONG

WORK = 200_000
"""Cells times steps, past which the grid of a fit is not refined."""


class Replay(Predictor):
    """Follows the line through the whole history for each prediction. Its grid and its steps stay
    as they are until `refine`, so that the predictions are smooth.

    A table does not say when between two rows an input changed. A historian that holds values, or
    stamps a mean with its end, is half a row out every time, and that biases a fit. So the inputs
    may `lead` by up to half a row, and the fit estimates that too. `by_lead` has the derivatives of
    the last predictions by it.
    """

    def __init__(
        self,
        records: Records,
        paths: Sequence[str],
        progress: Progress | None,
        biases: Sequence[Bias] = (),
    ) -> None:
        super().__init__(records, paths, progress, biases)
        # Each derivative costs a share of a run, so those of the other biases wait for the end.
        self._followed = fitted(biases)
        self._instants, self._places = np.unique(records.experiment, return_inverse=True)
        self._run: Run | None = None
        self._steps: list[TimeStep] = []
        self.lead, self.by_lead = 0.0, np.zeros(len(records))

    @property
    def memory(self) -> float:
        """Roughly how long an error in an input goes on to affect the predictions."""
        assert self._run
        return self._run.reference["residence_time"]

    def by_biases(self, values: Vector) -> Vector:
        self._followed, self._last = self.biases, None
        return super().by_biases(values)

    def retime(self, lead: float) -> None:
        assert self._run
        self.lead, self._last = min(max(lead, -0.5), 0.5), None
        self._run = replace(self._run, lead=self.lead)

    def refine(self, values: Vector) -> None:
        self._run, self._last = self._run_at(values), None
        history, _ = self._run.refined(None, self.progress, WORK)
        self._grid, self._steps = history.grid, history.steps

    def cautions(self, values: Vector) -> list[Notice]:
        run = self._run_at(values)
        try:
            found = cautions(run, *run.refined(self._grid.count, self.progress))
        except (InputError, NoSolutionError) as error:
            return [Notice(error.code, str(error))]
        # A fit has no say in its grid, and its scatter takes in the grid's error.
        return [notice for notice in found if notice.code != "coarse_grid"]

    def _predict(self, values: Vector) -> tuple[Vector, Vector]:
        if self._run is None:
            self._run = self._run_at(values)
            self._grid = VolumeGrid.of(self._run.reference, FIRST_CELLS // 2)
        records, line, count = self.records, self._run.reference.line, len(self.paths)
        numbers, sizes = values[:count], self._sizes(values)
        records.case.with_si(dict(zip(self.paths, numbers.tolist(), strict=True)))
        places, parameters = [line.index[path] for path in self.paths], self._run.parameters
        directions = np.zeros((len(parameters), count + len(sizes) + 1))
        directions[places, range(count)] = 1
        parameters += line.spacing.moved(directions)[:, :count] @ (numbers - parameters[places])
        schedule = self._true_schedule(sizes, len(directions.T))
        for column, (bias, size) in enumerate(sizes, count):
            if bias.path and bias.path not in schedule.paths:
                place, reading = line.index[bias.path], np.array(records.case.values[bias.path])
                parameters[place], directions[place, column] = bias.true(reading, size)
        given = np.vstack([parameters, directions.T])
        run = replace(self._run, schedule=schedule)
        history = run.on(self._grid, given, self._steps, False, self.progress)
        self._steps, found = history.steps, np.empty((len(records), len(given)))
        for quantity, name in enumerate(records.names):
            own = records.quantity == quantity
            if name in ALONG:
                found[own] = history.at(name, records.distance[own], self._places[own])
            else:
                found[own] = history[name][self._places[own]]
        self.by_lead = found[:, -1]
        return found[:, 0], found[:, 1:-1]

    def _true_schedule(self, sizes: Sequence[tuple[Bias, float]], directions: int) -> Schedule:
        """The inputs less their biases, with their derivatives in each direction."""
        assert self._run
        schedule = self._run.schedule
        values, slopes = schedule.values.copy(), np.zeros((2, directions, len(schedule.paths)))
        for direction, (bias, size) in enumerate(sizes, len(self.paths)):
            if bias.path in schedule.paths:
                column = schedule.paths.index(bias.path)
                # A meter reads zero in a stop, whatever its bias.
                is_read = (values[:, column] != 0) | (bias.path != FLOW)
                values[is_read, column] = bias.true(values[is_read, column], size)[0]
                true, by_size = bias.true(np.array([0.0, 1.0]), size)
                gain = (by_size[1] - by_size[0]) / (true[1] - true[0])
                slopes[:, direction, column] = by_size[0] - gain * true[0], gain
        return replace(schedule, values=values, slopes=slopes if slopes.any() else None)

    def _run_at(self, values: Vector) -> Run:
        timeline = self.records.timeline
        assert timeline
        case = timeline.case.with_si(dict(zip(self.paths, values.tolist(), strict=False)))
        schedule = timeline.schedule
        return Run(
            reference_flow(case, schedule), schedule, schedule.times[self._instants], self.lead
        )
