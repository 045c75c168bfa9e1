"""The page of a case fitted to measurements."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from oleoduct.errors import worded
from oleoduct.model.quantities import describe
from oleoduct.report.fits import parity
from oleoduct.report.fits.estimates import (
    ESTIMATE_COLUMNS,
    all_are_in,
    between,
    correlation_grid,
    estimate_cells,
    estimates_grid,
    interval_or_status,
    number,
    percent,
)
from oleoduct.report.fits.history import history_figure
from oleoduct.report.inputs import inputs_grid, show_input
from oleoduct.report.page import Attachment, Grid, Page, Picture, Prose, Sheet, present
from oleoduct.studies.fitting import Calibration
from oleoduct.studies.fitting.systematic import show_shift
from oleoduct.units.display import difference_kind, heading, show, to_display, unit_label

CASE_FILE = "calibrated.toml"
_MOST_ROWS = 40
_YEAR = 365.25 * 86_400
_ABSOLUTE_ERRORS = ("mean_error", "max_error", "bias", "cross_validated_error")
_RELATIVE_ERRORS = (
    "mean_relative_error",
    "max_relative_error",
    "relative_bias",
    "cross_validated_relative_error",
)


def fitting_page(result: Calibration) -> Page:
    case, records, fitted = result.case, result.records, bool(result.parameters)
    comparison = _comparison(result, "Measurements", range(len(records)))
    outliers = [index for index, out in enumerate(result.columns["outlier"]) if out]
    blocks = present(
        estimates_grid("Fitted numbers", result.parameters, case.currency),
        correlation_grid(list(result.parameters), result.correlation),
        _bias_effects(result),
        _agreement(result),
        _comparison(result, "Outliers, left out of the fit", outliers),
        _periods(result),
        _trends(result),
        _predictions(result),
        _advice(result),
        None if fitted else comparison,
    )
    band = " with its 95 % band" if fitted else ""
    fit_caption = f"The measurements, and the model{band}."
    parity_caption = "Model against measurement, and the residuals."
    figures = [
        Picture("fit", fit_caption, lambda: parity.fit_figure(result)),
        Picture("parity", parity_caption, lambda: parity.parity_figure(result)),
    ]
    if records.time is not None and np.nanmax(records.time) > 0:
        caption = "The measurements and the model against time, each over its errors."
        history = Picture("history", caption, lambda: history_figure(result))
        figures = [history, figures[1]] if records.timeline else [figures[0], history, figures[1]]
    sheets = [_comparison_sheet(result)]
    if result.periods:
        caption = (
            "Each period's value with its 95 % interval. The line is the fit to all the records."
        )
        figures.insert(0, Picture("periods", caption, lambda: parity.periods_figure(result)))
    subtitle = f"{len(records):,} measurement(s) under {records.count:,} set(s) of conditions."
    if records.timeline:
        duration = show(records.timeline.schedule.times[-1], "duration")
        subtitle = f"{len(records):,} measurement(s) over {duration}."
    if fitted:
        headers = ["from", "to", "parameter", *ESTIMATE_COLUMNS]
        sheets.append(Sheet("parameters", headers, lambda: _parameter_rows(result)))
        subtitle += worded(f" --out DIR saves the case as {CASE_FILE}.", "")
    else:
        subtitle += worded(" Nothing is fitted: see --free.", " Nothing is fitted.")
    return Page(
        "fit",
        case.name,
        subtitle,
        blocks,
        result.warnings,
        figures,
        present(comparison if fitted else None, inputs_grid(case)),
        sheets,
        [Attachment(CASE_FILE, case.to_toml)] if fitted else [],
    )


def _bias_effects(result: Calibration) -> Grid:
    rows = []
    for each in result.bias_effects:
        lead = [each.column, show(each.size, each.kind), "yes" if each.declared else "no"]
        for path, shift in each.shifts.items():
            rows.append((*lead, path, show_shift(result.parameters, path, shift)))
            lead = [""] * len(lead)
    headers = ("If this", "Reads high by", "Declared", "Then this", "Is out by")
    note = (
        f"Only a bias that is declared {worded('with --bias', 'for the fit')} is in the intervals."
    )
    return Grid("What a bias would do", rows, headers, 4, note)


def _agreement(result: Calibration) -> Grid:
    rows, fitted = [], bool(result.parameters)
    for name, own in result.agreement.items():
        label, kind = describe(name)
        if kind == "temperature":
            cells = [_temperature_error(own[key]) for key in _ABSOLUTE_ERRORS]
        else:
            cells = [percent(own[key]) for key in _RELATIVE_ERRORS]
        rows.append((label, f"{own['points']:,}", *cells[: 3 + fitted]))
    headers = ("Quantity", "Points", "Mean error", "Greatest", "Bias", "Cross-validated")
    of_drop = any(describe(name)[1] == "pressure" for name in result.agreement)
    note = "A pressure's error is a share of the drop." if of_drop else ""
    if abs(lead := result.input_lead or 0) >= 0.05:
        shift = f"{abs(lead):.2f} of a row {'sooner' if lead > 0 else 'later'}"
        note += f" The inputs seem to change {shift} than a straight line between rows says."
    return Grid("Agreement", rows, headers[: 5 + fitted], note=note.strip())


def _temperature_error(error: float) -> str:
    return show(error, "temperature_difference", digits=3) if math.isfinite(error) else "–"


def _comparison(result: Calibration, title: str, indices: Any) -> Grid:
    columns, case = result.columns, result.records.case
    paths, along = result.records.paths[:2], "distance" in columns
    labelled = along or len(result.records.columns) > 1
    rows = []
    for index in indices[:_MOST_ROWS]:
        label, kind = describe(str(columns["quantity"][index]))
        measured, predicted = columns["measured"][index], columns["predicted"][index]
        if along and math.isfinite(distance := columns["distance"][index]):
            label += f" at {show(distance, 'distance')}"
        if kind in ("temperature", "pressure") or not measured:
            miss = show(predicted - measured, difference_kind(kind), digits=3)
        else:
            miss = percent(predicted / measured - 1)
        conditions = [show_input(case, path, columns[path][index]) for path in paths]
        values = [show(value, kind, case.currency) for value in (measured, predicted)]
        rows.append((str(columns["row"][index]), *[label] * labelled, *conditions, *values, miss))
    headers = ("Row", *["Quantity"] * labelled, *paths, "Measured", "Model", "Error")
    note = f"These are {len(rows)} of {len(indices):,}: {all_are_in()}."
    return Grid(title, rows, headers, 1 + labelled, note if len(rows) < len(indices) else "")


def _periods(result: Calibration) -> Grid:
    currency, rows = result.case.currency, []
    for period in result.periods[-_MOST_ROWS:]:
        estimates = period.parameters.values()
        cells = [f"{number(own.value, own.kind)} ({interval_or_status(own)})" for own in estimates]
        rows.append((str(period.start), f"{period.points:,}", *cells))
    names = [heading(path, own.kind, currency) for path, own in result.parameters.items()]
    note = "The saved case has the fit to all the records."
    if len(rows) < len(result.periods):
        note = f"These are the last {len(rows)} of {len(result.periods):,}. {note}"
    return Grid("By period", rows, ("From", "Points", *names), note=note)


def _trends(result: Calibration) -> Grid:
    rows = []
    for path, own in result.trends.items():
        kind = difference_kind(result.parameters[path].kind)
        yearly = [_YEAR * end for end in own.interval]
        rate = number(_YEAR * own.rate, kind, 3)
        unit = unit_label(kind, result.case.currency)
        rows.append((path, own.direction, unit, rate, between(yearly, kind, 3)))
    return Grid("Trends", rows, ("Parameter", "Trend", "Unit", "Change a year", "95 % interval"), 3)


def _predictions(result: Calibration) -> Grid:
    rows = []
    for name, own in result.predictions.items():
        label, kind = describe(name)
        band = between(own["interval"], kind) if own["interval"] else "–"
        unit = unit_label(kind, result.case.currency)
        rows.append((label, unit, number(own["value"], kind), band))
    headers = ("Output", "Unit", "Value", "95 % band")
    return Grid("The calibrated case, at its own conditions", rows, headers, 2)


def _advice(result: Calibration) -> Prose | None:
    paragraphs = []
    for each in result.suggestions:
        where = "" if each.distance is None else f" at {show(each.distance, 'distance')}"
        conditions = ", ".join(
            f"{path} {show_input(result.records.case, path, value, 3)}"
            for path, value in each.conditions.items()
        )
        paragraphs.append(
            f"{describe(each.quantity)[0]}{where}{f', with {conditions}' if conditions else ''}:"
            f" narrows {each.parameter} by {min(100 * each.narrowing, 99):.0f} %."
        )
    return Prose("The measurement that would help most", paragraphs) if paragraphs else None


def _comparison_sheet(result: Calibration) -> Sheet:
    case = result.records.case
    kinds = {"time": "duration"} if result.records.timeline else {}
    kinds |= {path: case.numbers[path].kind for path in result.records.paths}
    kinds |= {"distance": "distance"} if "distance" in result.columns else {}
    conditions = [heading(name, kind, case.currency) for name, kind in kinds.items()]
    headers = ["row", *conditions, "quantity", "unit", *parity.COMPARED, "outlier"]
    return Sheet("comparison", headers, lambda: _comparison_rows(result, kinds))


def _comparison_rows(result: Calibration, kinds: dict[str, str]) -> Iterator[list[Any]]:
    columns, case = result.columns, result.records.case
    leading = [to_display(columns[name], kind).tolist() for name, kind in kinds.items()]
    for index, name in enumerate(columns["quantity"].tolist()):
        kind = describe(name)[1]
        yield [
            int(columns["row"][index]),
            *(values[index] for values in leading),
            *(name, unit_label(kind, case.currency)),
            *(to_display(float(columns[key][index]), kind) for key in parity.COMPARED),
            "yes" if columns["outlier"][index] else "",
        ]


def _parameter_rows(result: Calibration) -> Iterator[list[Any]]:
    spans = [("", "", result.parameters)]
    spans += [(str(period.start), str(period.end), period.parameters) for period in result.periods]
    for start, end, parameters in spans:
        for path, own in parameters.items():
            yield [start, end, path, *estimate_cells(own, result.case.currency)]
