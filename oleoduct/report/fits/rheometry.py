"""The page of laws fitted to laboratory data."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from oleoduct.errors import worded
from oleoduct.report.fits import rheograms
from oleoduct.report.fits.estimates import (
    ESTIMATE_COLUMNS,
    all_are_in,
    correlation_grid,
    estimate_cells,
    estimates_grid,
    percent,
)
from oleoduct.report.inputs import laws_grid
from oleoduct.report.page import Attachment, Grid, Listing, Page, Picture, Sheet, present
from oleoduct.studies.rheometry import CurveFit, Rheometry
from oleoduct.units.display import show, to_display, unit_label

_MOST_CURVES = 30
_FIT_COLUMNS = ("curve", "rank", "model", "points", "rms_log_residual", "aicc", "parameter")
_POINT_COLUMNS = ("curve", "model", "against", "unit", "at", "of", "unit", "measured", "fitted")


def rheometry_page(result: Rheometry) -> Page:
    best, rankings = result.best, result.rankings
    leaders = [own[0] for own in rankings.values()]
    singles = [fit for fit in leaders if not fit.curve.parts]
    blocks = present(
        _leaders(leaders) if len(leaders) > 1 else None,
        _ranking(rankings[best.curve.name]),
        estimates_grid(f"{_law(best)}, for {best.curve.name}", best.parameters),
        _skipped(result),
        Listing("For the case file", result.block.rstrip()),
    )
    others = [own for own in rankings.values() if own[0] is not best][:_MOST_CURVES]
    forms = [fit.form for own in rankings.values() for fit in own]
    laws = dict.fromkeys(law for form in forms for law in (form.law, form.follows) if law)
    correlations = correlation_grid(list(best.parameters), best.uncertainty.correlation)
    points = sum(len(fit.curve.x) for fit in singles)
    method = "least squares" if result.linear else "least squares in logarithms"
    return Page(
        "rheology",
        "Rheology",
        f"{len(singles):,} curve(s) and {points:,} points, by {method}.",
        blocks,
        result.warnings,
        _pictures(result, singles),
        present(correlations, *map(_ranking, others), laws_grid(laws)),
        [
            Sheet("rheology_fits", (*_FIT_COLUMNS, *ESTIMATE_COLUMNS), lambda: _fit_rows(result)),
            Sheet("rheology_residuals", _POINT_COLUMNS, lambda: _residual_rows(leaders)),
        ],
        [Attachment("rheology.toml", lambda _: result.block)] if best.path else [],
    )


def _pictures(result: Rheometry, singles: Sequence[CurveFit]) -> list[Picture]:
    best, shown = result.best, singles[: rheograms.MOST_CURVES]
    caption = "Each curve with its best law and that law's 95 % band, and the residuals."
    if len(shown) < len(singles):
        caption += f" The first {len(shown)} curves are drawn."
    found = [Picture("rheogram", caption, lambda: rheograms.curves_figure(shown))]
    if best.curve.parts:
        caption = f"One law across the temperatures: {_law(best)}."
        found.append(Picture("temperature_law", caption, lambda: rheograms.curves_figure([best])))
    rivals = result.rankings[best.curve.name][:6]
    if len(rivals) > 1:
        caption = f"The residuals of the leading laws, for {best.curve.name}."
        found.append(Picture("laws_compared", caption, lambda: rheograms.rivals_figure(rivals)))
    return found


def _law(fit: CurveFit) -> str:
    return f"{fit.model} with {fit.form.follows.name}" if fit.form.follows else fit.model


def _values(fit: CurveFit) -> str:
    return ", ".join(
        f"{name} {show(own.value, own.kind)}{'' if own.interval else ' (?)'}".replace(" ", "\u00a0")
        for name, own in fit.parameters.items()
    )


def _doubt_note(fits: Sequence[CurveFit]) -> str:
    doubted = any(not own.interval for fit in fits for own in fit.parameters.values())
    return " (?) marks a value that the data do not settle, or that rests on its bound." * doubted


def _leaders(fits: Sequence[CurveFit]) -> Grid:
    shown = fits[:_MOST_CURVES]
    rows = []
    for fit in shown:
        points, residual = str(len(fit.curve.x)), percent(fit.rms_log_residual)
        rows.append((fit.curve.name, fit.model, _values(fit), points, residual))
    note = worded(
        "--curve NAME gives the ranking and the block for another curve.",
        "For the ranking of another curve, choose it under “Curve” and fit again.",
    )
    if len(fits) > len(shown):
        counts = Counter(fit.model for fit in fits).most_common()
        winners = ", ".join(f"{model} for {count:,}" for model, count in counts)
        note += f" These are {len(shown)} of {len(fits):,}: {all_are_in()}."
        note += f" The best law is {winners}."
    headers = ("Curve", "Best law", "Parameters", "Points", "Residual")
    return Grid("The best law for each curve", rows, headers, 3, note + _doubt_note(shown))


def _ranking(fits: Sequence[CurveFit]) -> Grid:
    least = min(fit.aicc for fit in fits)
    rows = [
        (
            fit.model,
            _values(fit),
            f"{fit.aicc - least:.1f}" if math.isfinite(fit.aicc) else "–",
            percent(fit.rms_log_residual),
            percent(fit.cross_validated_rms),
        )
        for fit in fits
    ]
    note = "A law within 2 of the least AICc fits about as well." if len(fits) > 1 else ""
    if (
        any(fit.rms_log_residual < fits[0].rms_log_residual for fit in fits)
        and fits[0].curve.against == "temperature"
    ):
        note += " A law that diverges where a line may be comes last, and walther wins a near tie."
    follows = f", with {fits[0].form.follows.name}" if fits[0].form.follows else ""
    headers = ("Law", "Parameters", "ΔAICc", "Residual", "Cross-validated")
    title = f"Laws for {fits[0].curve.name}{follows}"
    return Grid(title, rows, headers, 2, (note + _doubt_note(fits)).strip())


def _skipped(result: Rheometry) -> Grid:
    counts = Counter((model, reason) for _, model, reason in result.skipped)
    rows = [(model, reason, f"{count:,}") for (model, reason), count in counts.items()]
    return Grid("Not fitted", rows, ("Law", "Because", "Curves"), 2)


def _fit_rows(result: Rheometry) -> Iterator[list[Any]]:
    for name, ranking in result.rankings.items():
        for rank, fit in enumerate(ranking, 1):
            aicc = fit.aicc if math.isfinite(fit.aicc) else None
            lead = [name, rank, _law(fit), len(fit.curve.x), fit.rms_log_residual, aicc]
            if not fit.parameters:
                yield lead + [None] * 7
            for key, own in fit.parameters.items():
                yield [*lead, key, *estimate_cells(own)]


def _residual_rows(fits: Sequence[CurveFit]) -> Iterator[list[Any]]:
    for fit in fits:
        curve = fit.curve
        points = zip(curve.x.tolist(), curve.y.tolist(), fit.residuals.tolist(), strict=True)
        for x, y, residual in points:
            yield [
                *(curve.name, _law(fit)),
                *(curve.against, unit_label(curve.against_kind), to_display(x, curve.against_kind)),
                *(curve.measured, unit_label(curve.kind), to_display(y, curve.kind)),
                to_display(y * math.exp(-residual), curve.kind),
            ]
