"""What the model says of each measurement in a history, with exact derivatives."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from oleoduct.errors import InputError, NoSolutionError, Notice
from oleoduct.line.transient.cautions import cautions
from oleoduct.line.transient.grid import Grid
from oleoduct.line.transient.history import FIRST_CELLS, Run
from oleoduct.line.transient.pacing import Step
from oleoduct.line.transient.reference import reference_flow
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.fitting.prediction import Predictor
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.outcome import Progress
from oleoduct.studies.records.roles import ALONG

WORK = 200_000
"""Cells times steps, past which the grid of a fit is not refined."""


class Replay(Predictor):
    """Follows the line through the whole history for each prediction. Its grid and its steps stay
    as they are until `refine`, so that the predictions are smooth."""

    def __init__(self, records: Records, paths: Sequence[str], progress: Progress | None) -> None:
        super().__init__(records, paths, progress)
        self._instants, self._places = np.unique(records.experiment, return_inverse=True)
        self._run: Run | None = None
        self._steps: list[Step] = []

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
            self._grid = Grid.of(self._run.reference, FIRST_CELLS // 2)
        records, line, count = self.records, self._run.reference.line, len(self.paths)
        records.case.with_si(dict(zip(self.paths, values.tolist(), strict=True)))
        places, parameters = [line.index[path] for path in self.paths], self._run.parameters
        directions = np.zeros((len(parameters), count))
        directions[places, range(count)] = 1
        parameters += line.spacing.moved(directions) @ (values - parameters[places])
        given = np.vstack([parameters, directions.T])
        history = self._run.on(self._grid, given, self._steps, False, self.progress)
        self._steps, found = history.steps, np.empty((len(records), 1 + count))
        for quantity, name in enumerate(records.names):
            own = records.quantity == quantity
            if name in ALONG:
                found[own] = history.at(name, records.distance[own], self._places[own])
            else:
                found[own] = history[name][self._places[own]]
        return found[:, 0], found[:, 1:]

    def _run_at(self, values: Vector) -> Run:
        timeline = self.records.timeline
        assert timeline
        case = timeline.case.with_si(dict(zip(self.paths, values.tolist(), strict=True)))
        schedule = timeline.schedule
        return Run(reference_flow(case, schedule), schedule, schedule.times[self._instants])
