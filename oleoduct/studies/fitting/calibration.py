"""The result of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case import placeholders
from oleoduct.case.case import Case
from oleoduct.errors import InputError, NoSolutionError, Notice, in_words, worded
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import Verdict, quantile
from oleoduct.studies.estimates import Estimate, doubts
from oleoduct.studies.fitting import saving
from oleoduct.studies.fitting.advice import Suggestion, suggestions
from oleoduct.studies.fitting.agreement import agreement, mean_relative_error
from oleoduct.studies.fitting.delay import delay_notices
from oleoduct.studies.fitting.estimation import Estimation, Estimator
from oleoduct.studies.fitting.periods import Period, Trend, trend
from oleoduct.studies.fitting.prediction import measure
from oleoduct.studies.fitting.replay import Replay
from oleoduct.studies.fitting.systematic import BiasEffect, effects, overconfidence
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import simulate
from oleoduct.tables.reading import Reading
from oleoduct.tables.table import row_list

if TYPE_CHECKING:
    import pandas as pd

_PREDICTED = ("mass_flow", "pressure_drop", "outlet_temperature", "heat_loss", "annual_cost")
_CORRELATED = 0.99
_POOR_FIT = 5.0
"""Times the typical error of a measurement."""


class Calibration(Outcome):
    """A case fitted to measurements by `fit`. Every number is in SI.

    Attributes:
        case: The calibrated case. It holds the covariance of the fitted parameters, if the data
            support one, for `uncertainty` to use.
        start: The case before the fit.
        parameters: The `Estimate` of each fitted parameter, by path: its `value`,
            `standard_error`, 95 % `interval`, `status` and any `profile_interval`.
            A fitted bias is among them, as `bias.NAME`.
        correlation: The correlation matrix, in the order of `parameters`.
        bias_effects: For each declared bias, and for 1 K or 2 % in the other columns: its
            `column`, its `size`, and the `shifts` that it would give the parameters.
        mean_relative_error: Over the measurements kept, as a fraction. Temperatures count, in
            kelvins, only if nothing else is measured.
        cross_validated_error: The same, with each experiment predicted by a linearised fit
            without it. NaN if that cannot be done.
        agreement: For each measured quantity, its absolute and relative errors.
        comparison: A DataFrame of each measurement beside its prediction and its 95 % band.
        columns: The same as arrays, by name.
        predictions: Main outputs of the calibrated case, each with its `value` and 95 % `interval`.
            The interval is None if the data support none.
        outliers: The `row`, `quantity`, `measured` and `predicted` of each measurement left out.
        input_lead: In a transient fit, how far the inputs seem to change ahead of a straight line
            between rows, as a share of a row from -0.5 to 0.5. None in a steady one.
        periods: The fit of each period, if `period` was given.
        trends: For each parameter with an interval in three periods or more, its `rate` of change
            per second, with a 95 % `interval`.
        warnings: About the table, the fit and the line in each experiment.
    """

    def __init__(
        self,
        start: Case,
        estimator: Estimator,
        found: Estimation | None,
        periods: Sequence[Period] = (),
        notices: Sequence[Notice] = (),
    ) -> None:
        self.start, self.records, self.error_model = start, estimator.records, estimator.error_model
        self._predictor, self._found, self.periods = estimator.predictor, found, list(periods)
        values = found.values if found else np.zeros(0)
        self.parameters: dict[str, Estimate] = found.parameters if found else {}
        self._normal = saving.joint_normal(estimator.parameters, found) if found else None
        self.case = saving.calibrated(start, found, self._normal) if found else start
        self.predicted = found.predicted if found else self._predictor(values)[0]
        self.kept = found.kept if found else np.ones(len(self.records), bool)
        self._crossed = found.crossed if found else np.full(len(self.records), np.nan)
        self._notices = [*notices, *self._predictor.cautions(values)]
        self._predictor.progress = None
        self.input_lead = self._predictor.lead if isinstance(self._predictor, Replay) else None

    @property
    def mean_relative_error(self) -> float:
        return mean_relative_error(self.records, self.error_model, self.predicted, self.kept)

    @property
    def cross_validated_error(self) -> float:
        """The mean relative error of each experiment in a fit without it, or NaN."""
        return mean_relative_error(self.records, self.error_model, self._crossed, self.kept)

    @cached_property
    def agreement(self) -> dict[str, dict[str, float]]:
        return agreement(self.records, self.error_model, self.predicted, self._crossed, self.kept)

    @property
    def correlation(self) -> Vector:
        if not (found := self._found):
            return np.zeros((0, 0))
        own, errors = found.covariance.correlation[0], np.sqrt(found.matrix.diagonal())
        if not found.systematic.any():
            return own
        return np.where(
            np.isnan(own), np.nan, found.matrix / np.maximum(np.outer(errors, errors), 1e-300)
        )

    @property
    def bias_effects(self) -> list[BiasEffect]:
        return effects(self._found) if self._found else []

    @cached_property
    def band(self) -> Vector:
        """Half the 95 % band of each prediction, from the uncertainty of the parameters."""
        found = self._found
        if not found or Verdict.NO_SPARE_DATA in found.covariance.verdicts:
            return np.full(len(self.records), np.nan)
        return self._half_width(found.gradient)

    @cached_property
    def columns(self) -> dict[str, Any]:
        """Each measurement beside its prediction, in the order of the table."""
        records = self.records
        columns = {
            "row": records.table.rows[records.row],
            **({} if records.time is None else {"time": records.time}),
            **{path: records.setting(path) for path in records.paths},
            "quantity": np.array(records.names)[records.quantity],
            **({} if np.isnan(records.distance).all() else {"distance": records.distance}),
            "measured": records.value,
            "predicted": self.predicted,
            "low": self.predicted - self.band,
            "high": self.predicted + self.band,
            "outlier": ~self.kept,
        }
        order = np.lexsort((records.quantity, records.row))
        return {name: values[order] for name, values in columns.items()}

    @property
    def comparison(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def outliers(self) -> list[dict[str, Any]]:
        keys, columns = ("row", "quantity", "measured", "predicted"), self.columns
        return [
            {key: columns[key][index].item() for key in keys}
            for index in np.flatnonzero(columns["outlier"])
        ]

    @property
    def trends(self) -> dict[str, Trend]:
        return {path: own for path in self.parameters if (own := trend(self.periods, path))}

    @cached_property
    def suggestions(self) -> list[Suggestion]:
        is_steady = not self.records.timeline
        return suggestions(self._predictor, self._found) if self._found and is_steady else []

    @cached_property
    def predictions(self) -> dict[str, dict[str, Any]]:
        """Outputs of the calibrated case at its own conditions, each with its 95 % band if the
        data support one."""
        if not (found := self._found) or isinstance(self._solved, str):
            return {}
        solution, predictions = self._solved.solution, {}
        columns = [solution.line.index[path] for path in self._predictor.paths]
        # The band is linearised, so it is false wherever the parameters' own intervals would be.
        supported = (found.covariance.verdicts == Verdict.SOUND).all()
        for name in _PREDICTED:
            if name in solution.line.outputs:
                value, gradient = measure(solution, name, 0.0, columns)
                row = np.pad(gradient, (0, len(found.slopes) - len(gradient))) * found.slopes
                systematic = quantile(np.inf) * np.sqrt(np.abs(row @ found.systematic @ row))
                half = float(np.hypot(self._half_width(row[None])[0], systematic))
                if half > 1e-9 * abs(value) or name == "pressure_drop":
                    interval = [value - half, value + half] if supported else None
                    predictions[name] = {"value": value, "interval": interval}
        return predictions

    @cached_property
    def warnings(self) -> list[Notice]:
        table = self.records.table
        return [
            *placeholders.warning(self.case.placeholders, placeholders.LINE),
            *table.notices,
            *table.unexplained(),
            *self._delay(),
            *self._doubts(),
            *(notice for notice in self._notices if notice.code != placeholders.CODE),
        ]

    @property
    def readings(self) -> Sequence[Reading]:
        return (self.records.reading, *self.start.readings)

    def data(self) -> dict[str, Any]:
        records = self.records
        return {
            "name": self.case.name,
            "parameters": {path: own.to_dict() for path, own in self.parameters.items()},
            "mean_relative_error": self.mean_relative_error,
            "cross_validated_error": self.cross_validated_error,
            "points": len(records),
            "experiments": records.count,
            **({} if self.input_lead is None else {"input_lead": self.input_lead}),
            "agreement": self.agreement,
            "correlation": self.correlation,
            "bias_effects": [asdict(each) for each in self.bias_effects],
            "predictions": self.predictions,
            "outliers": self.outliers,
            "next_measurements": [asdict(each) for each in self.suggestions],
            "periods": [
                {
                    "start": str(period.start),
                    "end": str(period.end),
                    "points": period.points,
                    "parameters": {path: own.to_dict() for path, own in period.parameters.items()},
                    "mean_relative_error": period.mean_relative_error,
                }
                for period in self.periods
            ],
            "trends": {
                path: {**asdict(own), "direction": own.direction}
                for path, own in self.trends.items()
            },
            "comparison": self.columns,
        }

    @cached_property
    def _solved(self) -> Any:
        try:
            return simulate(self.case)
        except (InputError, NoSolutionError) as error:
            return str(error)

    def _half_width(self, gradient: Vector) -> Vector:
        assert self._found is not None
        covariance = self._found.covariance
        variance = np.einsum("ni,ij,nj->n", gradient, covariance.matrix[0], gradient)
        return covariance.quantile.max() * np.sqrt(np.maximum(variance, 0))

    def _delay(self) -> list[Notice]:
        if self.records.time is None or isinstance(self._solved, str):
            return []
        residence = self._solved.summary.get("residence_time", 0.0)
        return delay_notices(self.records, self.predicted - self.records.value, residence)

    def _doubts(self) -> list[Notice]:
        if not (found := self._found):
            return []
        paths, verdicts = list(self.parameters), found.covariance.verdicts[0]
        correlation = found.covariance.correlation[0]
        notices = (
            doubts(paths, verdicts.tolist(), correlation) + found.notices + overconfidence(found)
        )
        partners = (np.abs(correlation) > _CORRELATED).sum(0)
        linked = (partners > 1) & (verdicts <= Verdict.SKEWED)
        if linked.sum() > 1:
            names = in_words([path for path, own in zip(paths, linked, strict=True) if own])
            message = (
                f"{names} are strongly correlated: the data fix them together far better than "
                "apart. Use their values as a set, and only near the conditions measured."
            )
            notices.append(Notice("correlated", message))
        if self._normal is None:
            message = (
                "The data support no normal distribution of these numbers, so the calibrated case "
                "has no covariance for them. "
                + worded(
                    "Free fewer, or give a --prior, to get one.", "Fit fewer numbers to get one."
                )
            )
            notices.append(Notice("no_covariance", message))
        if self.outliers:
            rows = row_list(sorted({outlier["row"] for outlier in self.outliers}))
            message = f"{len(self.outliers):,} measurement(s) are left out as outliers: {rows}."
            notices.append(Notice("outliers", message))
        misfit = self.error_model.residuals(self.predicted, self.records.value)[0]
        misfit = misfit[self.kept & (self.error_model.group >= 0)]
        if len(misfit) and np.sqrt(np.mean(misfit**2)) > _POOR_FIT:
            message = (
                "Even the best fit is far from the measurements. Check their units and the case, "
                + worded(
                    "free another number, or look for outliers with --robust.",
                    "fit another number, or tick “Leave out outliers”.",
                )
            )
            notices.append(Notice("poor_fit", message))
        if isinstance(self._solved, str):
            message = f"At its own conditions the calibrated case has no solution. {self._solved}"
            notices.append(Notice("case_unsolved", message))
        return notices
