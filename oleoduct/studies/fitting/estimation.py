"""Weighted nonlinear least squares: the parameters that best explain some records, and their
covariance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from oleoduct.errors import NoSolutionError, Notice, OleoductError, worded
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.regression.inference import Covariance, assess, inverse, serial_correlation
from oleoduct.solvers.regression.least_squares import LeastSquares, Minima, best_of, minimise
from oleoduct.studies.estimates import Estimate, estimates
from oleoduct.studies.fitting.biases import Bias, fitted
from oleoduct.studies.fitting.parameters import FitParameter
from oleoduct.studies.fitting.prediction import Predictor
from oleoduct.studies.fitting.records import Records
from oleoduct.studies.fitting.replay import Replay
from oleoduct.studies.fitting.timing import better_lead, lasting_errors, with_lead
from oleoduct.studies.fitting.weighing import GIVEN, LEAST_SCATTER, ErrorModel, Weights, weigh
from oleoduct.studies.outcome import Progress

_ONLY = np.zeros(1, np.intp)
_SAMPLE = 40
_ROUNDS = 10
_PRECISION = 0.02
"""In standard errors. Each further step is another pass through the whole table."""
_FARTHEST_LINEAR = 3.0
_SUSPICIOUS = 2.0
"""A scatter this many times the typical error may be that of a false minimum."""
_FEWEST_FOR_SERIES = 50


@dataclass(frozen=True, eq=False)
class Estimation:
    """`gradient` is that of the predictions by the positions of the search, and `slopes` the
    derivatives of the values by those. `errors` are the measurements' standard errors, and
    `crossed` is each prediction from a fit without its experiment. `shifts` has a column for each
    of the `biases` that are not fitted: how far the positions move if that instrument reads one
    standard deviation high. `covariance` leaves them out, and `parameters` and `matrix` do not."""

    values: Vector
    parameters: dict[str, Estimate]
    covariance: Covariance
    problems: LeastSquares
    minimum: Minima
    slopes: Vector
    predicted: Vector
    gradient: Vector
    errors: Vector
    kept: Mask
    crossed: Vector
    notices: list[Notice]
    biases: list[Bias]
    shifts: Vector

    @property
    def systematic(self) -> Vector:
        """The covariance that the declared biases add, in positions."""
        return _systematic(self.biases, self.shifts)

    @property
    def matrix(self) -> Vector:
        return self.covariance.matrix[0] + self.systematic

    @property
    def information(self) -> Vector:
        """The inverse of the covariance, in positions."""
        return self.minimum.normal[0] / self.covariance.variance[0]


class Estimator:
    def __init__(
        self,
        records: Records,
        error_model: ErrorModel,
        parameters: Sequence[FitParameter],
        robust: bool,
        progress: Progress | None,
        biases: Sequence[Bias] = (),
    ) -> None:
        """`parameters` are numbers of the case. Any fitted biases are put after them."""
        self.records, self.error_model, self.robust = records, error_model, robust
        self.parameters = [*parameters, *(bias.parameter for bias in fitted(biases))]
        paths = [each.path for each in parameters]
        self._replay = Replay(records, paths, progress, biases) if records.timeline else None
        self.predictor = self._replay or Predictor(records, paths, progress, biases)
        if self._replay and not self.parameters:
            self._replay.refine(np.zeros(0))
        self._priors = [(n, each, *each.prior) for n, each in enumerate(parameters) if each.prior]
        self._group = np.append(error_model.group, [GIVEN] * len(self._priors)).astype(np.intp)
        self._even = self._problems(np.ones(len(self._group)))

    def part(self, chosen: Index) -> Estimator:
        records, error_model = self.records.only(chosen), self.error_model[chosen]
        whole, of_case = self.predictor, self.parameters[: len(self.predictor.paths)]
        return Estimator(records, error_model, of_case, self.robust, whole.progress, whole.biases)

    def run(self, start: Vector, profile: bool = False) -> Estimation:
        x, weights = self._search(self._even.positions(start[None], _ONLY))
        problems = self._problems(weights.factors)
        residuals, jacobian = problems.linearised(x, _ONLY)
        values = problems.values(x, _ONLY)
        predicted, gradient = self.predictor(values[0])
        cost, normal = np.array([residuals @ residuals]), (jacobian.T @ jacobian)[None]
        best = Minima(_ONLY, x, cost, normal, np.ones(1, bool))
        unit = inverse(best.normal)[0][0]
        variance, notices = self._widening(residuals, jacobian, unit, weights)
        freedom = _freedom(jacobian @ unit, weights)
        if (replay := self._replay) and self.records.count >= _FEWEST_FOR_SERIES:
            lasting, fewer = lasting_errors(replay, *self._with_lead(replay, x, weights))
            variance = max(
                variance,
                float(
                    (lasting / np.maximum(np.diag(unit), 1e-300))[np.diag(unit) > 0].max(initial=1)
                ),
            )
            freedom = np.minimum(freedom, fewer)
        covariance = assess(problems, best, np.array([variance]), freedom[None])
        kinds = [each.kind for each in self.parameters]
        slopes, count = problems.slopes(values, _ONLY)[0], len(self.records)
        biases = self.predictor.biases[len(fitted(self.predictor.biases)) :]
        scales = (
            self.error_model.residuals(predicted, self.records.value)[1] * weights.factors[:count]
        )
        pulls = jacobian[:count].T @ (self.predictor.by_biases(values[0]) * scales[:, None])
        shifts = unit @ pulls * [bias.deviation or 0.0 for bias in biases]
        added = np.sqrt(_systematic(biases, shifts).diagonal())[None]
        found = estimates(problems, best, covariance, kinds, profile, added)[0]
        moves = _moves_without_each(self.records, residuals[:count], jacobian[:count], unit)
        return Estimation(
            values[0],
            {each.path: own for each, own in zip(self.parameters, found, strict=True)},
            covariance,
            problems,
            best,
            slopes,
            predicted,
            gradient * slopes,
            self.error_model.error * weights.scatter[:count],
            weights.kept[:count],
            predicted + np.einsum("ni,ni->n", gradient * slopes, moves),
            notices,
            biases,
            shifts,
        )

    def failure(self) -> OleoductError:
        message = "The model gives no finite prediction. Check the first guesses."
        return self.predictor.failure or NoSolutionError(message)

    def _search(self, x: Vector) -> tuple[Vector, Weights]:
        """Minimise and reweigh in turn. A large table starts from the fit to a sample of it."""
        if self.records.count > 3 * _SAMPLE and not self._replay:
            sampled = np.linspace(0, self.records.count - 1, _SAMPLE).round().astype(int)
            experiments = self.records.experiment[self.records.edges[sampled]]
            x = self.part(np.flatnonzero(np.isin(self.records.experiment, experiments)))._roughly(x)
        else:
            x = self._roughly(x)
        if replay := self._replay:
            self._retime(replay, x)
            replay.refine(self._even.values(x, _ONLY)[0])
            self._retime(replay, x)
        weights = self._weights(x)
        for _ in range(_ROUNDS):
            found = minimise(self._problems(weights.factors), x, _ONLY, precision=_PRECISION)
            if not found.converged[0]:
                raise self._unsettled()
            x, before, weights = found.positions, weights, self._weights(found.positions)
            if weights.matches(before):
                return x, weights
        return x, before

    def _retime(self, replay: Replay, x: Vector) -> None:
        if self.records.count >= _FEWEST_FOR_SERIES:
            replay.retime(better_lead(replay, *self._with_lead(replay, x, self._weights(x))))

    def _with_lead(self, replay: Replay, x: Vector, weights: Weights) -> tuple[Vector, Vector]:
        linearised = self._problems(weights.factors).linearised(x, _ONLY)
        predicted, _ = replay(self._even.values(x, _ONLY)[0])
        slopes = self.error_model.residuals(predicted, self.records.value)[1]
        return with_lead(replay, *linearised, slopes * weights.factors[: len(slopes)])

    def _roughly(self, x: Vector) -> Vector:
        found = minimise(self._even, x, _ONLY)
        if not found.cost[0] < _SUSPICIOUS**2 * len(self._group):
            # Friction is not monotonic in viscosity across the transition, so there can be several.
            logarithmic = np.flatnonzero(self._even.logarithmic)[:4]
            steps = np.eye(x.shape[1])[logarithmic] * math.log(10)
            starts = np.vstack([found.positions, *(x + steps * size for size in (1, -1, 2, -2))])
            cause = self.predictor.failure
            which = np.zeros(len(starts), np.intp)
            others = best_of(minimise(self._even, starts, which, patience=40))
            found = others if others.cost[0] < 0.99 * found.cost[0] else found
            self.predictor.failure = cause
        if not np.isfinite(found.cost[0]):
            raise self.failure()
        return found.positions

    def _weights(self, x: Vector) -> Weights:
        residuals, jacobian = self._even.linearised(x, _ONLY)
        if not np.isfinite(residuals).all():
            raise self.failure()
        suspects = self.robust & (np.arange(len(residuals)) < len(self.records))
        # The linear fits must not go where the search cannot: past a bound, or far along a valley.
        low, high = self._even.box
        jacobian = jacobian * ((x > low) & (x < high))
        scales, axes = np.linalg.eigh(jacobian.T @ jacobian)
        within = np.abs(residuals @ jacobian @ axes) < _FARTHEST_LINEAR * scales
        return weigh(residuals, jacobian @ axes * within, self._group, suspects)

    def _unsettled(self) -> NoSolutionError:
        cause = f" On the way: {self.predictor.failure}" if self.predictor.failure else ""
        return NoSolutionError(
            "The search for the best fit does not settle. "
            + worded(
                'Free fewer numbers, bound them as in --free "PATH=LOW:HIGH", or give better'
                " first guesses with --set.",
                "Fit fewer numbers, give them bounds, or give the inputs better first guesses.",
            )
            + cause
        )

    def _problems(self, factors: Vector) -> LeastSquares:
        def residuals(values: Vector, _: Index) -> tuple[Vector, Vector]:
            found, jacobians = zip(*map(self._residuals, values), strict=True)
            weighted = np.vstack([jacobian * factors[:, None] for jacobian in jacobians])
            return (np.array(found) * factors).ravel(), weighted

        logarithmic, scale, low, high = (
            np.array([[getattr(each, name) for each in self.parameters]])
            for name in ("logarithmic", "scale", "low", "high")
        )
        sizes, noise = np.array([len(factors)]), LEAST_SCATTER * float(factors.max())
        return LeastSquares(residuals, sizes, logarithmic[0], scale, low, high, noise)

    def _residuals(self, values: Vector) -> tuple[Vector, Vector]:
        predicted, gradient = self.predictor(values)
        found, slopes = self.error_model.residuals(predicted, self.records.value)
        beliefs, rows = np.zeros(len(self._priors)), np.zeros((len(self._priors), len(values)))
        for row, (index, parameter, centre, deviation) in enumerate(self._priors):
            value, logarithmic = values[index], parameter.logarithmic
            miss = centre * math.log(value / centre) if logarithmic else value - centre
            beliefs[row] = miss / deviation
            rows[row, index] = (centre / value if logarithmic else 1) / deviation
        return np.append(found, beliefs), np.vstack([gradient * slopes[:, None], rows])

    def _widening(
        self, residuals: Vector, jacobian: Vector, unit: Vector, weights: Weights
    ) -> tuple[float, list[Notice]]:
        """The factor on the covariance, if the residuals belie the given errors or are
        autocorrelated."""
        variance, notices, records = 1.0, [], self.records
        given = (self._group == GIVEN) & weights.kept
        spare = given.sum() - np.einsum("ni,ij,nj->", jacobian[given], unit, jacobian[given])
        if (squares := residuals[given] @ residuals[given]) > _most_by_chance(spare):
            variance = squares / max(spare, 1)
            message = (
                f"The misfit is {math.sqrt(variance):.2g} times what the given errors and priors"
                " allow, so they are too small or the model lacks something. The intervals are"
                " widened to match."
            )
            notices.append(Notice("errors_understated", message))
        inflations = []
        for quantity in range(len(records.columns)):
            own = np.flatnonzero((records.quantity == quantity) & weights.kept[: len(records)])
            if len(own) >= _FEWEST_FOR_SERIES and weights.scatter[own[0]] > 100 * LEAST_SCATTER:
                in_table_order = own[np.argsort(records.row[own], kind="stable")]
                serial = serial_correlation(residuals[in_table_order])
                if serial > max(0.25, 3 / math.sqrt(len(own))):
                    inflations.append(min((1 + serial) / (1 - serial), len(own) / 4))
        if inflations:
            variance *= max(inflations)
            message = (
                "The residuals are autocorrelated, so the rows are not independent, and"
                f" the intervals are widened {math.sqrt(max(inflations)):.2g} times. If the line"
                f" changes with time, fit {worded('it by --period', 'each week or month too')}."
            )
            notices.append(Notice("serial_correlation", message))
        return variance, notices


def _systematic(biases: Sequence[Bias], shifts: Vector) -> Vector:
    declared = shifts * [bias.is_declared for bias in biases]
    return declared @ declared.T


def _most_by_chance(freedom: float) -> float:
    return float(chdtri(max(freedom, 1), 0.005))


def _freedom(influence: Vector, weights: Weights) -> Vector:
    """Satterthwaite's degrees of freedom for each parameter, from those of the pools it rests
    on."""
    shares = influence**2 / np.maximum((influence**2).sum(0), 1e-300)
    inverse_freedom = np.zeros(influence.shape[1])
    for pool in set(weights.pool.tolist()) - {GIVEN}:
        own = weights.pool == pool
        inverse_freedom += shares[own].sum(0) ** 2 / max(weights.freedom[own][0], 1e-9)
    return 1 / np.maximum(inverse_freedom, 1e-9)


def _moves_without_each(
    records: Records, residuals: Vector, jacobian: Vector, unit: Vector
) -> Vector:
    """For each measurement, the Gauss-Newton step to the fit that leaves out its experiment. It is
    NaN if the others do not settle the parameters."""
    scales, axes = np.linalg.eigh(unit)
    root = axes * np.sqrt(np.maximum(scales, 0))
    whitened, starts = jacobian @ root, records.edges[:-1]
    left = np.eye(len(unit)) - np.add.reduceat(whitened[:, :, None] * whitened[:, None, :], starts)
    pulls = np.add.reduceat(whitened * residuals[:, None], starts)
    settled = np.linalg.eigvalsh(left)[:, 0] > 1e-4
    moves = np.full(pulls.shape, np.nan)
    moves[settled] = np.linalg.solve(left[settled], pulls[settled, :, None])[:, :, 0] @ root.T
    return np.repeat(moves, np.diff(records.edges), 0)
