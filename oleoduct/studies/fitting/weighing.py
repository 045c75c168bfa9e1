"""Weights for unlike measurements: the scatter of each kind by restricted maximum likelihood, and
outliers by iteratively reweighted least squares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oleoduct.errors import InputError, quoted, suggest, worded
from oleoduct.model.paths import INLET_PRESSURE
from oleoduct.model.quantities import describe
from oleoduct.solvers.arrays import Index, Mask, Vector
from oleoduct.solvers.regression.inference import inverse, quantile
from oleoduct.studies.fitting.parameters import read_error
from oleoduct.studies.fitting.records import Records

TYPICAL_SHARE, TYPICAL_KELVINS = 0.02, 0.5
"""Errors that weigh pressures against temperatures, until the data show their own."""
GIVEN = -1
LEAST_SCATTER = 1e-4
"""Of a typical error. Below this, what is left is the solver's own."""

_KNEE = 0.05
_OWN_SCATTER = 3.0
_CAUCHY, _NORMAL_MAD, _SUSPECT, _OUTLIER_TAIL = 2.385, 1.4826, 2.5, 2.5e-4


@dataclass(frozen=True)
class ErrorModel:
    """For each measurement: its standard error, given or typical; the `datum` that it is taken from
    and the `size` that a relative error is of; and whether it is compared in logarithms. `group`
    is the quantity whose scatter it shares, or GIVEN."""

    error: Vector
    datum: Vector
    size: Vector
    logarithmic: Mask
    group: Index

    def __getitem__(self, chosen: Index) -> ErrorModel:
        return ErrorModel(*(part[chosen] for part in vars(self).values()))

    def residuals(self, predicted: Vector, measured: Vector) -> tuple[Vector, Vector]:
        """In standard errors, with their derivatives by the predictions."""
        ratio = (predicted - self.datum) / self.size
        # The logarithm goes on as a straight line, for a first guess that gives no drop at all.
        knee = np.maximum(ratio, _KNEE)
        in_logarithms = (np.log(knee) + ratio / knee - 1) * self.size
        misfit = np.where(self.logarithmic, in_logarithms, predicted - measured)
        return misfit / self.error, np.where(self.logarithmic, 1 / knee, 1) / self.error


def read_error_model(records: Records, errors: Mapping[str, object]) -> ErrorModel:
    count, table = len(records), records.table
    for name in errors:
        if name not in (known := {*records.columns, *records.columns.values()}):
            hint = suggest(name, sorted(known))
            raise InputError(f"{quoted(name)} is not measured here. {hint}", "--error")
    error, datum, size = np.empty(count), np.zeros(count), np.empty(count)
    logarithmic, group = np.zeros(count, bool), records.quantity.copy()
    for quantity, (name, column) in enumerate(records.columns.items()):
        own, kind = np.flatnonzero(records.quantity == quantity), describe(name)[1]
        if kind == "pressure":
            datum[own] = _level(records)[own]
        values = records.value[own] - datum[own]
        proportional = kind != "temperature" and name != "pressure"
        one_sign = proportional and (values.min() > 0 or values.max() < 0)
        if one_sign or kind == "temperature":
            size[own] = values
        elif name == "pressure":
            size[own] = _greatest_drop(records.experiment[own], values)
        else:
            size[own] = np.sqrt(np.mean(values**2)) or 1.0
        logarithmic[own] = one_sign
        error[own] = TYPICAL_KELVINS if kind == "temperature" else TYPICAL_SHARE * np.abs(size[own])
        if (typed := errors.get(name, errors.get(column))) is not None:
            amount, relative = read_error(typed, kind, f"--error {name}")
            error[own] = amount * np.abs(records.value[own]) if relative else amount
            group[own] = GIVEN
            logarithmic[own] &= relative and kind != "pressure"
        elif f"{column}_error" in table.columns:
            basis = table.kinds[column]
            if basis in ("mass_flow", "volume_flow") and table.kinds[f"{column}_error"] != basis:
                message = "a flow and its error must both be by mass, or both by volume."
                raise InputError(message, table.source)
            error[own], group[own] = table.columns[f"{column}_error"][records.row[own]], GIVEN
            logarithmic[own] = False
        for index in own[~(error[own] > 0)]:
            raise InputError(
                f"the error of {quoted(table.headers[column])} must be more than zero. Give one "
                "for every row, or "
                + worded(
                    f'one for all with --error "{name}=VALUE".', "set the column to “Not used”."
                ),
                records.place(index, f"{column}_error"),
            )
    return ErrorModel(error, datum, size, logarithmic, group)


def _level(records: Records) -> Vector:
    """The pressure that the case holds fixed. It is the drop from there that the model predicts."""
    at_inlet = INLET_PRESSURE in records.case.numbers and INLET_PRESSURE not in records.case.free
    return records.setting(INLET_PRESSURE if at_inlet else "outlet.pressure")


def _greatest_drop(experiments: Index, drops: Vector) -> Vector:
    greatest = np.zeros(experiments.max() + 1)
    np.maximum.at(greatest, experiments, np.abs(drops))
    return np.maximum(greatest, 0.01 * greatest.max() or 1.0)[experiments]


@dataclass(frozen=True)
class Weights:
    """For each residual: its `scatter`, as a factor on its standard error; the `pool` of residuals
    that this is estimated from, with its degrees of `freedom`; and whether it is `kept`."""

    scatter: Vector
    pool: Index
    freedom: Vector
    kept: Mask

    @property
    def factors(self) -> Vector:
        return self.kept / self.scatter

    def matches(self, other: Weights) -> bool:
        ratios = self.scatter / other.scatter
        return bool((self.kept == other.kept).all() and ratios.max() < 1.03 * ratios.min())


def weigh(residuals: Vector, jacobian: Vector, group: Index, suspects: Mask) -> Weights:
    """Weights from the linearised problem, which costs no solves. Any of the `suspects` that the
    rest contradict are left out."""
    kept = np.ones(len(residuals), bool)
    if suspects.any():
        kept = ~(suspects & _far_from_a_robust_fit(residuals, jacobian, group))
    for _ in range(5):
        weights = _scatter(residuals, jacobian, group, kept)
        if kept.all():
            return weights
        left, unit = _refit(residuals, jacobian, weights.factors)
        allowed = np.sqrt(weights.scatter**2 + np.einsum("ni,ij,nj->n", jacobian, unit, jacobian))
        cleared = ~kept & (np.abs(left) < quantile(weights.freedom, _OUTLIER_TAIL) * allowed)
        if not cleared.any():
            return weights
        kept = kept | cleared
    return _scatter(residuals, jacobian, group, kept)


def _refit(residuals: Vector, jacobian: Vector, factors: Vector) -> tuple[Vector, Vector]:
    """The residuals after a weighted linear fit, and that fit's covariance."""
    weighted = jacobian * factors[:, None]
    unit = inverse((weighted.T @ weighted)[None])[0][0]
    return residuals - jacobian @ (unit @ (weighted.T @ (residuals * factors))), unit


def _scatter(residuals: Vector, jacobian: Vector, group: Index, kept: Mask) -> Weights:
    """Restricted maximum likelihood. Quantities with too few residuals for their own share one."""
    scatter, freedom, pool = np.ones(len(group)), np.full(len(group), np.inf), group.copy()
    estimated = set(group.tolist()) - {GIVEN}
    for attempt in range(20):
        factors = kept / scatter
        left, unit = _refit(residuals, jacobian, factors)
        spare = kept - np.einsum("ni,ij,nj->n", jacobian, unit, jacobian) * factors**2
        if not attempt and any(spare[group == n].sum() < _OWN_SCATTER for n in estimated):
            pool = np.minimum(group, 0)
        before = scatter.copy()
        for number in set(pool.tolist()) - {GIVEN}:
            own = pool == number
            freedom[own] = degrees = spare[own].sum()
            if degrees >= 0.99:
                scatter[own] = max(np.sqrt((left[own & kept] ** 2).sum() / degrees), LEAST_SCATTER)
        if np.allclose(before, scatter, rtol=1e-4, atol=0):
            break
    return Weights(scatter, pool, freedom, kept)


def _far_from_a_robust_fit(residuals: Vector, jacobian: Vector, group: Index) -> Mask:
    """Least absolute residuals, and from there Cauchy's loss, on the scale of each quantity's
    median residual. Both are found by reweighting."""
    factors, scatter = np.ones(len(group)), np.ones(len(group))
    small_sample = 1 + 5 / max(len(group) - jacobian.shape[1], 1)
    for _ in range(30):
        factors = 1 / np.sqrt(np.abs(_refit(residuals, jacobian, factors)[0]) + LEAST_SCATTER)
    for _ in range(30):
        left = _refit(residuals, jacobian, factors)[0]
        for number in set(group.tolist()) - {GIVEN}:
            own = group == number
            deviation = _NORMAL_MAD * small_sample * np.median(np.abs(left[own]))
            scatter[own] = max(deviation, LEAST_SCATTER)
        factors = 1 / np.hypot(scatter, left / _CAUCHY)
    return np.abs(left) > _SUSPECT * scatter
