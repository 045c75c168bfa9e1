"""Fit a case to a table of measurements."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.case.case import Case, check_case
from oleoduct.errors import InputError, worded
from oleoduct.studies.fitting.biases import fitted, read_biases
from oleoduct.studies.fitting.calibration import Calibration
from oleoduct.studies.fitting.estimation import Estimator
from oleoduct.studies.fitting.parameters import Free, read_parameters
from oleoduct.studies.fitting.periods import by_period, check_period
from oleoduct.studies.fitting.records import read_records, records_in_time
from oleoduct.studies.fitting.weighing import read_error_model
from oleoduct.studies.outcome import Progress
from oleoduct.studies.records.timeline import read_timeline
from oleoduct.tables import ReadOptions, Source


def fit(
    case: Case,
    data: Source,
    free: Free = (),
    *,
    errors: Mapping[str, object] | None = None,
    priors: Mapping[str, object] | None = None,
    biases: Mapping[str, object] | None = None,
    robust: bool = False,
    profile: bool = False,
    period: str | None = None,
    transient: bool = False,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Estimate numbers of a case from measurements on the line, by weighted least squares.

    Args:
        case: The line. Its values are the first guesses.
        data: The table of measurements: a path, an `Upload` or a DataFrame. Its headers give the
            units.
        free: The paths of the numbers to fit. To bound them, map each path to `(low, high)`, or
            write `"PATH=LOW:HIGH"`. A bound is a number in SI, or text with a unit. With no paths,
            the model is only compared with the measurements.
        errors: The standard error of each measured quantity, such as `"2 %"` or `"0.5 K"`. Any
            that neither this nor the table gives is estimated from the scatter.
        priors: What is already known of a fitted path: `(value, standard deviation)`, in SI or as
            text with units.
        biases: By column or path, how far an instrument may be out in every row alike: a standard
            deviation such as `"1 K"` or `"2 %"`, which widens the intervals, or `"fit"`.
        robust: Whether to find outliers and leave them out.
        profile: Whether to find profile-likelihood intervals too.
        period: To fit each `"day"`, `"week"`, `"month"`, `"quarter"` or `"year"` separately too.
            The table then needs a column of dates.
        transient: Whether the rows are one history, to be followed in time, and not each a steady
            state. The table then needs a column of times or dates.
        options: How to read the table.
        progress: Called with the experiments done and the experiments in all, in each pass through
            the data. It may raise, to cancel.

    Returns:
        The estimates, the calibrated case, and each measurement beside its prediction.

    Raises:
        InputError: If the table or an argument is wrong, or there are too few measurements.
        NoSolutionError: If the line has no solution in some experiment, or the search does not
            settle.
    """
    check_case(case)
    case, parameters = read_parameters(case, free, priors or {})
    if period is not None:
        check_period(period)
    for option, asked in (("--robust", robust), ("--profile", profile), ("--period", period)):
        if asked and not (parameters or biases):
            raise _nothing_to_fit(option)
    paths = [each.path for each in parameters]
    options, dated = options or ReadOptions(), period is not None
    if transient:
        timeline = read_timeline(case, data, options, paths, drives=False)
        records = records_in_time(timeline, paths, dated)
    else:
        records = read_records(case, data, options, paths, dated)
    possible = read_biases(records, biases or {}, paths)
    if not (parameters or fitted(possible)):
        if biases:
            raise _nothing_to_fit("--bias")
        possible = []
    if len(records) < (count := sum(not each.prior for each in parameters) + len(fitted(possible))):
        raise InputError(
            f"has {len(records)} measurement(s), too few for {count} numbers. "
            + worded("Free fewer, or give some a --prior.", "Fit fewer numbers."),
            records.table.source,
        )
    error_model = read_error_model(records, errors or {})
    estimator = Estimator(records, error_model, parameters, robust, progress, possible)
    if not estimator.parameters:
        if np.isnan(estimator.predictor(np.zeros(0))[0]).any():
            raise estimator.failure()
        return Calibration(case, estimator, None)
    found = estimator.run(np.array([each.start for each in estimator.parameters]), profile)
    periods, notices = by_period(estimator, found.values, period) if period else ([], [])
    return Calibration(case, estimator, found, periods, notices)


def _nothing_to_fit(option: str) -> InputError:
    mend = worded("Name a number to fit with --free PATH.", "Add a number to fit.")
    return InputError(f"has nothing to work on. {mend}", option)
