"""Fit a case to a table of measurements."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError
from oleoduct.studies.fitting.calibration import Calibration
from oleoduct.studies.fitting.estimation import Estimator
from oleoduct.studies.fitting.parameters import Free, read_parameters
from oleoduct.studies.fitting.periods import by_period, check_period
from oleoduct.studies.fitting.records import read_records
from oleoduct.studies.fitting.weighing import read_error_model
from oleoduct.studies.outcome import Progress
from oleoduct.tables import ReadOptions, Source


def fit(
    case: Case,
    data: Source,
    free: Free = (),
    *,
    errors: Mapping[str, object] | None = None,
    priors: Mapping[str, object] | None = None,
    robust: bool = False,
    profile: bool = False,
    period: str | None = None,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Estimate the numbers at the paths `free`. With none, set the model beside the measurements.

    `data` is a path, an `Upload` or a DataFrame. `free` may map each path to its bounds, as
    `(low, high)`. `errors` maps a measured quantity to its standard error, such as `"2 %"`, and
    `priors` a path to `(value, standard deviation)`. `robust` finds outliers and leaves them out.
    `period` is day, week, month, quarter or year. `progress` counts each pass through the data.
    """
    check_case(case)
    case, freed = read_parameters(case, free, priors or {})
    if period is not None:
        check_period(period)
    for option, asked in (("--robust", robust), ("--profile", profile), ("--period", period)):
        if asked and not freed:
            raise InputError(
                "has nothing to work on. Name a number to fit with --free PATH.", option
            )
    paths = [each.path for each in freed]
    records = read_records(case, data, options or ReadOptions(), paths, period is not None)
    if len(records) < (count := sum(not each.prior for each in freed)):
        raise InputError(
            f"has {len(records)} measurement(s), too few for {count} numbers. Free fewer, or give "
            "some a --prior.",
            records.table.source,
        )
    estimator = Estimator(records, read_error_model(records, errors or {}), freed, robust, progress)
    if not freed:
        if np.isnan(estimator.predictor(np.zeros(0))[0]).any():
            raise estimator.failure()
        return Calibration(case, estimator, None)
    found = estimator.run(np.array([each.start for each in freed]), profile)
    return Calibration(
        case, estimator, found, *(by_period(estimator, found.values, period) if period else ())
    )
