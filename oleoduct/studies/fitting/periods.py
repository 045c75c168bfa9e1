"""Fit dated records period by period, to show a line changing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from oleoduct.errors import InputError, NoSolutionError, Notice, quoted, suggest
from oleoduct.solvers.arrays import Vector
from oleoduct.solvers.regression.inference import quantile
from oleoduct.studies.estimates import Estimate
from oleoduct.studies.fitting.agreement import mean_relative_error
from oleoduct.studies.fitting.estimation import Estimator

PERIODS = {
    "day": ("D", 1, 0),
    "week": ("D", 7, 3),
    "month": ("M", 1, 0),
    "quarter": ("M", 3, 0),
    "year": ("Y", 1, 0),
}
"""NumPy's unit, how many make the period, and the shift that starts a week on Monday."""
YEAR = 365.25 * 86_400


@dataclass(frozen=True)
class Period:
    """`start` and `end` are its first and last days, and `middle` the mean time of its records."""

    start: np.datetime64
    end: np.datetime64
    middle: np.datetime64
    points: int
    parameters: dict[str, Estimate]
    mean_relative_error: float


@dataclass(frozen=True)
class Trend:
    """The slope of a straight line through the periods' values, a second, and its 95 % interval."""

    rate: float
    interval: tuple[float, float]

    @property
    def direction(self) -> str:
        if self.interval[0] > 0:
            return "rising"
        return "falling" if self.interval[1] < 0 else "no clear trend"


def check_period(period: str) -> None:
    if period not in PERIODS:
        hint = suggest(period, PERIODS)
        raise InputError(f"{quoted(period)} is not a period. {hint}", "--period")


def by_period(
    estimator: Estimator, start: Vector, period: str
) -> tuple[list[Period], list[Notice]]:
    unit, count, shift = PERIODS[period]
    dates = estimator.records.table.columns["date"][estimator.records.row].astype("datetime64[s]")
    numbers = (dates.astype(f"datetime64[{unit}]").astype(int) + shift) // count
    order = np.argsort(numbers, kind="stable")
    periods, failed = [], []
    for chosen in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
        edges = (numbers[chosen[0]] + np.arange(2)) * count - shift
        first, following = edges.astype(f"datetime64[{unit}]").astype("datetime64[D]")
        part = estimator.part(chosen)
        if len(chosen) < sum(not each.prior for each in estimator.parameters):
            failed.append(f"{first} (too few measurements)")
            continue
        try:
            found = part.run(start)
        except NoSolutionError:
            failed.append(f"{first} (the search does not settle)")
            continue
        middle = np.datetime64(int(dates[chosen].astype(int).mean()), "s")
        error = mean_relative_error(part.records, part.error_model, found.predicted, found.kept)
        periods.append(Period(first, following - 1, middle, len(chosen), found.parameters, error))
    more = f" and {len(failed) - 6} more" if len(failed) > 6 else ""
    message = f"There is no fit for the {period} from {', '.join(failed[:6])}{more}."
    return periods, [Notice("period_not_fitted", message)] if failed else []


def trend(periods: list[Period], path: str) -> Trend | None:
    """Judged by the periods' own scatter about the line, which is more than their errors say."""
    known = [period for period in periods if period.parameters[path].interval]
    if len(known) < 3:
        return None
    times = np.array([(period.middle - known[0].middle).astype(float) for period in known]) / YEAR
    values = [period.parameters[path].value for period in known]
    weights = np.sqrt([period.points for period in known])
    (slope, _), covariance = np.polyfit(times, values, 1, w=weights, cov=True)
    half = float(quantile(len(known) - 2) * np.sqrt(covariance[0, 0]))
    return Trend(float(slope / YEAR), (float(slope - half) / YEAR, float(slope + half) / YEAR))
