"""What the model says of each measurement, with exact derivatives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError, Notice, OleoductError, SlackFlowError
from oleoduct.line.many.screening import can_screen, groups_of
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.studies.fitting.biases import Bias
from oleoduct.studies.fitting.experiments import Experiments
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.outcome import Progress
from oleoduct.studies.records.roles import ALONG
from oleoduct.studies.simulate import Result
from oleoduct.tables.table import row_list


class Predictor:
    """Solves each experiment afresh, for each set of values."""

    def __init__(
        self,
        records: Records,
        paths: Sequence[str],
        progress: Progress | None,
        biases: Sequence[Bias] = (),
    ) -> None:
        self.records, self.paths, self.progress = records, list(paths), progress
        self.biases = self._followed = list(biases)
        self.failure: OleoductError | None = None
        self._kept: tuple[list[float], Experiments] | None = None
        self._last: tuple[list[float], Vector, Vector] | None = None

    def __call__(self, values: Vector) -> tuple[Vector, Vector]:
        """Predicted readings and their gradients, by the numbers at the paths and then by any
        fitted biases. They are NaN if an experiment has no solution, and `failure` says why."""
        predicted, gradient = self._evaluated(values)
        return predicted, gradient[:, : len(values)]

    def by_biases(self, values: Vector) -> Vector:
        """The derivatives of the readings by each bias that is not fitted."""
        return self._evaluated(values)[1][:, len(values) :]

    def _evaluated(self, values: Vector) -> tuple[Vector, Vector]:
        if self._last and self._last[0] == values.tolist():
            return self._last[1:]
        records, count = self.records, len(self.paths)
        try:
            predicted, gradient = self._predict(values)
        except (InputError, NoSolutionError) as error:
            self.failure, shape = error, (len(records), count + len(self._followed))
            return np.full(len(records), np.nan), np.full(shape, np.nan)
        for column, (bias, size) in enumerate(self._sizes(values), count):
            if not bias.path:
                own = records.quantity == records.names.index(bias.name)
                predicted[own], by_size, gain = bias.reading(predicted[own], size)
                gradient[own] *= gain
                gradient[own, column] = by_size
        self._last = values.tolist(), predicted, gradient
        return predicted, gradient

    def _sizes(self, values: Vector) -> list[tuple[Bias, float]]:
        """Each bias that is followed, with its size, which is zero unless it is fitted."""
        sizes = chain(values[len(self.paths) :].tolist(), repeat(0.0))
        return list(zip(self._followed, sizes, strict=False))

    def _predict(self, values: Vector) -> tuple[Vector, Vector]:
        """The true values, with a derivative by each path and by each bias of a condition."""
        records, count = self.records, len(self.paths)
        biased = {at: own for at, own in enumerate(self._sizes(values), count) if own[0].path}
        paths = [*self.paths, *(bias.path for bias, _ in biased.values())]
        predicted, found = np.empty(len(records)), np.empty((len(records), len(paths)))
        names, edges, experiments = records.names, records.edges, self._experiments(values)
        # A reading along the line needs an element of its own, so its experiment is solved alone.
        along = np.array([name in ALONG for name in names])[records.quantity]
        alone = np.logical_or.reduceat(along, edges[:-1])
        left = ~alone
        for numbers, solutions in experiments.in_step(left, self._teller(left, alone)):
            if solutions.complete.any():
                entries, rows = self._entries(numbers)
                for quantity in np.unique(records.quantity[entries]).tolist():
                    own, name = records.quantity[entries] == quantity, names[quantity]
                    predicted[entries[own]] = solutions[name][rows[own]]
                    found[entries[own]] = solutions.gradient(name, paths)[rows[own]]
                left[numbers[solutions.complete]] = False
        left |= alone
        for number, solution in experiments.one_by_one(left, self._teller(left)):
            columns = [solution.line.index[path] for path in paths]
            known: dict[tuple[str, float], tuple[float, Vector]] = {}
            for entry in range(edges[number], edges[number + 1]):
                name = names[records.quantity[entry]]
                key = name, float(records.distance[entry]) if name in ALONG else 0.0
                if key not in known:
                    known[key] = measure(solution, *key, columns)
                predicted[entry], found[entry] = known[key]
        gradient = np.zeros((len(records), count + len(self._followed)))
        gradient[:, [*range(count), *biased]] = found
        for column, (bias, size) in biased.items():
            gradient[:, column] *= bias.true(records.setting(bias.path), size)[1]
        return predicted, gradient

    def cautions(self, values: Vector) -> list[Notice]:
        """What `run` would warn of, or refuse, in any experiment."""
        rows: dict[str, set[int]] = defaultdict(set)
        examples: dict[str, list[str]] = {}
        records = self.records
        for numbers, solution in self._groups(values):
            entries = self._entries(numbers)[0]
            try:
                result = Result(solution)
                codes = result.warning_codes
                for code in set(codes) - set(examples):
                    examples[code] = [n.message for n in result.steady_warnings if n.code == code]
            except (InputError, NoSolutionError) as error:
                codes = [error.code if isinstance(error, SlackFlowError) else "unphysical_state"]
                examples.setdefault(codes[0], [str(error)])
            for code in codes:
                rows[code].update(records.row[entries].tolist())
        found = []
        for code, own in rows.items():
            where = row_list(sorted(records.table.rows[list(own)].tolist()))
            where = "every row" if len(own) == len(set(records.row.tolist())) else where
            lead = f"In {where}{' (one is described)' if len(own) > 1 else ''}"
            found += [Notice(code, f"{lead}: {message}") for message in examples[code]]
        return found

    def case_of(self, experiment: int, values: Vector, changes: dict[str, float]) -> Case:
        given = self._true(self.records.conditions_of(experiment) | changes, values)
        return self.records.case.with_si(given)

    def _true(self, conditions: Mapping[str, Any], values: Vector) -> dict[str, Any]:
        """The conditions less their biases, with the fitted numbers. They may be arrays."""
        given = dict(conditions)
        for bias, size in self._sizes(values):
            if bias.path and size:
                reading = np.array(given.get(bias.path, self.records.case.values[bias.path]))
                given[bias.path] = bias.true(reading, size)[0]
        return given | dict(zip(self.paths, values.tolist(), strict=False))

    def _experiments(self, values: Vector) -> Experiments:
        if not self._kept or self._kept[0] != values.tolist():
            records = self.records
            conditions = records.conditions[records.experiment[records.edges[:-1]]]
            given = self._true(dict(zip(records.paths, conditions.T, strict=True)), values)
            numbers = {path: np.broadcast_to(own, records.count) for path, own in given.items()}
            self._kept = values.tolist(), Experiments(records, numbers)
        return self._kept[1]

    def _groups(self, values: Vector) -> Iterator[tuple[Index, Solution]]:
        """Groups of experiments that get the same warnings, with the solution of the first of each.
        They come in order, since the first is the one that a warning describes."""
        experiments, left = self._experiments(values), np.full(self.records.count, True)
        tell, groups = self._teller(left), dict[int, Index]()
        screened = left & can_screen(self.records.case, self.records.paths)
        for numbers, solutions in experiments.in_step(screened, tell):
            for group in groups_of(solutions):
                groups[int(numbers[group[0]])], left[numbers[group[1:]]] = numbers[group], False
        for number, solution in experiments.one_by_one(left, tell):
            yield groups.get(number, np.array([number])), solution

    def _entries(self, numbers: Index) -> tuple[Index, Index]:
        """The measurements of these experiments, and for each the place of its own among them."""
        firsts = self.records.edges[numbers]
        counts = self.records.edges[numbers + 1] - firsts
        places = np.repeat(np.arange(len(numbers)), counts)
        return np.arange(len(places)) + (firsts + counts - counts.cumsum())[places], places

    def _teller(self, *left: Mask) -> Callable[[], None]:
        def tell() -> None:
            if self.progress:
                self.progress(self.records.count - int(np.sum(left)), self.records.count)

        return tell


def measure(
    solution: Solution, name: str, distance: float, columns: list[int]
) -> tuple[float, Vector]:
    """An output, or a reading at a distance, with its gradient by these parameters."""
    if name in ALONG:
        value, gradient = solution.reading(name, distance)
        return value, gradient[columns]
    return solution[name], solution.gradient(name)[columns] if columns else np.zeros(0)
