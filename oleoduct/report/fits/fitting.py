"""The page of a case fitted to measurements."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from oleoduct.model.quantities import describe
from oleoduct.report.fits import parity
from oleoduct.report.fits.estimates import (
    between,
    correlation_grid,
    estimate_cells,
    estimates_grid,
    number,
    percent,
)
from oleoduct.report.inputs import inputs_grid, show_input
from oleoduct.report.page import Attachment, Grid, Page, Picture, Prose, Sheet, present
from oleoduct.studies.fitting import Calibration
from oleoduct.units.display import difference_kind, heading, show, to_display, unit_label

CASE_FILE = "calibrated.toml"
_MOST_ROWS = 40
_YEAR = 365.25 * 86_400


def fitting_page(result: Calibration) -> Page:
    case, records, fitted = result.case, result.records, bool(result.parameters)
    comparison = _comparison(result, "Measurements", range(len(records)))
    outliers = [index for index, out in enumerate(result.columns["outlier"]) if out]
    blocks = present(
        estimates_grid("Fitted numbers", result.parameters, case.currency),
        correlation_grid(list(result.parameters), result.correlation),
        _agreement(result),
        _comparison(result, "Outliers, left out of the fit", outliers),
        _periods(result),
        _trends(result),
        _predictions(result),
        _advice(result),
        None if fitted else comparison,
        _reading(result),
    )
    band = " with its 95 % band" if fitted else ""
    figures = [
        Picture(
            "fit", f"The measurements, and the model{band}.", lambda: parity.fit_figure(result)
        ),
        Picture(
            "parity",
            "Model against measurement, and the residuals.",
            lambda: parity.parity_figure(result),
        ),
    ]
    sheets = [Sheet("comparison", _comparison_headers(result), lambda: _comparison_rows(result))]
    if result.periods:
        caption = (
            "Each period's value with its 95 % interval. The line is the fit to all the records."
        )
        figures.insert(0, Picture("periods", caption, lambda: parity.periods_figure(result)))
    if fitted:
        headers = [
            "from",
            "to",
            "parameter",
            "unit",
            "value",
            "standard_error",
            "low",
            "high",
            "status",
        ]
        sheets.append(Sheet("parameters", headers, lambda: _parameter_rows(result)))
    subtitle = f"{len(records):,} measurement(s) under {records.count:,} set(s) of conditions."
    subtitle += (
        f" --out DIR saves the case as {CASE_FILE}."
        if fitted
        else " Nothing is fitted: see --free."
    )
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


def _agreement(result: Calibration) -> Grid:
    rows, fitted = [], bool(result.parameters)
    for name, own in result.agreement.items():
        label, kind = describe(name)
        if kind == "temperature":
            errors = [
                own[key] for key in ("mean_error", "max_error", "bias", "cross_validated_error")
            ]
            cells = [
                show(error, difference_kind(kind), digits=3) if math.isfinite(error) else "–"
                for error in errors
            ]
        else:
            keys = (
                "mean_relative_error",
                "max_relative_error",
                "relative_bias",
                "cross_validated_relative_error",
            )
            cells = [percent(own[key]) for key in keys]
        rows.append((label, f"{own['points']:,}", *cells[: 3 + fitted]))
    headers = ("Quantity", "Points", "Mean error", "Greatest", "Bias", "Cross-validated")
    of_drop = any(describe(name)[1] == "pressure" for name in result.agreement)
    note = "A pressure's error is a share of the drop." if of_drop else ""
    return Grid("Agreement", rows, headers[: 5 + fitted], note=note)


def _comparison(result: Calibration, title: str, indices: Any) -> Grid:
    columns, case = result.columns, result.records.case
    paths, along = result.records.paths[:2], "distance" in columns
    several = len(result.records.columns) > 1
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
        rows.append(
            (
                str(columns["row"][index]),
                *[label] * (several or along),
                *(show_input(case, path, columns[path][index]) for path in paths),
                *(show(value, kind, case.currency) for value in (measured, predicted)),
                miss,
            )
        )
    headers = ("Row", *["Quantity"] * (several or along), *paths, "Measured", "Model", "Error")
    note = f"These are {len(rows)} of {len(indices):,}: --out and --json have all." * (
        len(rows) < len(indices)
    )
    return Grid(title, rows, headers, 1 + (several or along), note)


def _periods(result: Calibration) -> Grid:
    shown = result.periods[-_MOST_ROWS:]
    rows = [
        (
            str(period.start),
            f"{period.points:,}",
            *(
                f"{number(own.value, own.kind)}"
                f" ({between(own.interval, own.kind) if own.interval else own.status})"
                for own in period.parameters.values()
            ),
        )
        for period in shown
    ]
    names = [
        heading(path, own.kind, result.case.currency) for path, own in result.parameters.items()
    ]
    note = f"These are the last {len(shown)} of {len(result.periods):,}. " * (
        len(shown) < len(result.periods)
    )
    return Grid(
        "By period",
        rows,
        ("From", "Points", *names),
        note=f"{note}The saved case has the fit to all the records.",
    )


def _trends(result: Calibration) -> Grid:
    rows = []
    for path, own in result.trends.items():
        kind = difference_kind(result.parameters[path].kind)
        yearly = [_YEAR * end for end in own.interval]
        rate = number(_YEAR * own.rate, kind, 3)
        rows.append(
            (
                path,
                own.direction,
                unit_label(kind, result.case.currency),
                rate,
                between(yearly, kind, 3),
            )
        )
    return Grid("Trends", rows, ("Parameter", "Trend", "Unit", "Change a year", "95 % interval"), 3)


def _predictions(result: Calibration) -> Grid:
    rows = []
    for name, own in result.predictions.items():
        label, kind = describe(name)
        band = between(own["interval"], kind) if own["interval"] else "–"
        rows.append(
            (label, unit_label(kind, result.case.currency), number(own["value"], kind), band)
        )
    return Grid(
        "The calibrated case, at its own conditions",
        rows,
        ("Output", "Unit", "Value", "95 % band"),
        2,
    )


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


def _reading(result: Calibration) -> Grid:
    records, headers = result.records, result.records.table.headers
    rows = [(headers[column], f"sets {path}") for path, column in records.settings.items()]
    rows += [(headers[column], f"measures {name}") for name, column in records.columns.items()]
    rows += [
        (headers[f"{c}_error"], f"is the error of {name}")
        for name, c in records.columns.items()
        if f"{c}_error" in headers
    ]
    used = {header for header, _ in rows} | {headers.get("date")}
    used |= {headers.get("distance")} if "distance" in result.columns else set()
    unused = [
        header for header in (*headers.values(), *records.table.ignored) if header not in used
    ]
    return Grid(
        "How the table is read",
        rows + [(header, "is not used") for header in unused[:_MOST_ROWS]],
        labels=2,
    )


def _comparison_headers(result: Calibration) -> list[str]:
    case = result.records.case
    conditions = [
        heading(path, case.numbers[path].kind, case.currency) for path in result.records.paths
    ]
    along = [heading("distance", "distance")] * ("distance" in result.columns)
    return [
        "row",
        *conditions,
        *along,
        "quantity",
        "unit",
        "measured",
        "predicted",
        "low",
        "high",
        "outlier",
    ]


def _comparison_rows(result: Calibration) -> Iterator[list[Any]]:
    columns, case = result.columns, result.records.case
    kinds = {path: case.numbers[path].kind for path in result.records.paths}
    kinds |= {"distance": "distance"} if "distance" in columns else {}
    leading = [to_display(columns[name], kind).tolist() for name, kind in kinds.items()]
    for index, name in enumerate(columns["quantity"].tolist()):
        kind = describe(name)[1]
        yield [
            int(columns["row"][index]),
            *(values[index] for values in leading),
            *(name, unit_label(kind, case.currency)),
            *(
                to_display(float(columns[key][index]), kind)
                for key in ("measured", "predicted", "low", "high")
            ),
            "yes" if columns["outlier"][index] else "",
        ]


def _parameter_rows(result: Calibration) -> Iterator[list[Any]]:
    spans = [
        ("", "", result.parameters),
        *((str(p.start), str(p.end), p.parameters) for p in result.periods),
    ]
    for start, end, parameters in spans:
        for path, own in parameters.items():
            yield [start, end, path, *estimate_cells(own, result.case.currency)]
