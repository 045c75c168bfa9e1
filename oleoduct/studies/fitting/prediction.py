"""What the model says of each measurement, with exact derivatives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError, Notice, OleoductError, SlackFlowError
from oleoduct.line.end_conditions import solve
from oleoduct.line.solution import Solution
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.nlp.transcription import shape
from oleoduct.studies.fitting.biases import Bias
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.outcome import Progress
from oleoduct.studies.records.roles import ALONG
from oleoduct.studies.simulate import Result
from oleoduct.tables.table import row_list

_SOLVES_A_REPORT = 50
_ELEMENTS_KEPT = 5000


class Predictor:
    """Solves each experiment afresh. It keeps the last solutions only while they are few, so that
    memory stays small."""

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
        self._kept: tuple[list[float], list[Solution]] = [], []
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
        names, quantities = records.names, records.quantity.tolist()
        distances = records.distance.tolist()
        for entries, solution in self._solutions(values):
            columns = [solution.line.index[path] for path in paths]
            known: dict[tuple[str, float], tuple[float, Vector]] = {}
            for entry in entries:
                name = names[quantities[entry]]
                key = name, distances[entry] if name in ALONG else 0.0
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
        for entries, solution in self._solutions(values):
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
        case, given = self.records.case, self.records.conditions_of(experiment) | changes
        for bias, size in self._sizes(values):
            if bias.path and size:
                reading = np.array(given.get(bias.path, case.values[bias.path]))
                given[bias.path] = float(bias.true(reading, size)[0])
        return case.with_si(given | dict(zip(self.paths, values.tolist(), strict=False)))

    def _solutions(self, values: Vector) -> Iterator[tuple[range, Solution]]:
        records, edges = self.records, self.records.edges.tolist()
        if self._kept[0] != values.tolist():
            self._kept = values.tolist(), []
        kept, elements = self._kept[1], 0
        for count, start in enumerate(edges[:-1]):
            if self.progress and count % _SOLVES_A_REPORT == 0:
                self.progress(count, records.count)
            try:
                if count < len(kept):
                    solution = kept[count]
                else:
                    solution = solve(self.case_of(records.experiment[start], values, {}))
            except InputError as error:
                raise InputError(str(error), records.place(start)) from None
            except NoSolutionError as error:
                raise NoSolutionError(f"{records.place(start)}: {error}", error.details) from None
            elements += sum(shape(solution.trajectory))
            if count == len(kept) and elements < _ELEMENTS_KEPT:
                kept.append(solution)
            yield range(start, edges[count + 1]), solution
        if self.progress:
            self.progress(records.count, records.count)


def measure(
    solution: Solution, name: str, distance: float, columns: list[int]
) -> tuple[float, Vector]:
    """An output, or a reading at a distance, with its gradient by these parameters."""
    if name in ALONG:
        value, gradient = solution.reading(name, distance)
        return value, gradient[columns]
    return solution[name], solution.gradient(name)[columns] if columns else np.zeros(0)
