"""The page of laws fitted to laboratory data."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from oleoduct.report.fits import rheograms
from oleoduct.report.fits.estimates import correlation_grid, estimate_cells, estimates_grid, percent
from oleoduct.report.inputs import laws_grid
from oleoduct.report.page import Attachment, Grid, Listing, Page, Picture, Sheet, present
from oleoduct.studies.rheometry import CurveFit, Rheometry
from oleoduct.units.display import show, to_display, unit_label

_MOST_CURVES = 30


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
    laws = {
        law: None
        for own in rankings.values()
        for fit in own
        for law in (fit.form.law, fit.form.follows)
        if law
    }
    details = present(
        correlation_grid(list(best.parameters), best.uncertainty.correlation),
        *map(_ranking, others),
        laws_grid(laws),
    )
    shown = singles[: rheograms.MOST_CURVES]
    some = f" The first {len(shown)} curves are drawn." if len(shown) < len(singles) else ""
    figures = [
        Picture(
            "rheogram",
            f"Each curve with its best law and that law's 95 % band, and the residuals.{some}",
            lambda: rheograms.curves_figure(shown),
        )
    ]
    if best.curve.parts:
        caption = f"One law across the temperatures: {_law(best)}."
        figures.append(Picture("temperature_law", caption, lambda: rheograms.curves_figure([best])))
    rivals = rankings[best.curve.name]
    if len(rivals) > 1:
        caption = f"The residuals of the leading laws, for {best.curve.name}."
        figures.append(
            Picture("laws_compared", caption, lambda: rheograms.rivals_figure(rivals[:6]))
        )
    points = sum(len(fit.curve.x) for fit in singles)
    subtitle = (
        f"{len(singles):,} curve(s) and {points:,} points, by least squares"
        f"{'' if result.linear else ' in logarithms'}."
    )
    headers = ["curve", "rank", "model", "points", "rms_log_residual", "aicc", "parameter", "unit"]
    headers += ["value", "standard_error", "low", "high", "status"]
    sheets = [
        Sheet("rheology_fits", headers, lambda: _fit_rows(result)),
        Sheet(
            "rheology_residuals",
            ["curve", "model", "against", "unit", "at", "of", "unit", "measured", "fitted"],
            lambda: _residual_rows(leaders),
        ),
    ]
    attachments = [Attachment("rheology.toml", lambda _: result.block)]
    return Page(
        "rheology",
        "Rheology",
        subtitle,
        blocks,
        result.warnings,
        figures,
        details,
        sheets,
        attachments,
    )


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
    rows = [
        (
            fit.curve.name,
            fit.model,
            _values(fit),
            str(len(fit.curve.x)),
            percent(fit.rms_log_residual),
        )
        for fit in shown
    ]
    note = "--curve NAME gives the ranking and the block for another curve."
    if len(fits) > len(shown):
        counts = Counter(fit.model for fit in fits).most_common()
        note += (
            f" These are {len(shown)} of {len(fits):,}: --out and --json have all. The best law is "
        )
        note += ", ".join(f"{model} for {count:,}" for model, count in counts) + "."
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
    follows = f", with {fits[0].form.follows.name}" if fits[0].form.follows else ""
    headers = ("Law", "Parameters", "ΔAICc", "Residual", "Cross-validated")
    return Grid(
        f"Laws for {fits[0].curve.name}{follows}",
        rows,
        headers,
        2,
        (note + _doubt_note(fits)).strip(),
    )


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
        for x, y, residual in zip(
            curve.x.tolist(), curve.y.tolist(), fit.residuals.tolist(), strict=True
        ):
            yield [
                *(curve.name, _law(fit)),
                *(curve.against, unit_label(curve.against_kind), to_display(x, curve.against_kind)),
                *(curve.measured, unit_label(curve.kind), to_display(y, curve.kind)),
                to_display(y * math.exp(-residual), curve.kind),
            ]
