"""The page of an uncertainty study."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.studies.distributions import Single
from oleoduct.model.limits import LIMITS
from oleoduct.model.quantities import describe
from oleoduct.report.batches.sweep import ALSO_OF_NOTE, HEADLINE, given_outputs
from oleoduct.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    axis_label,
    literal,
    panels,
    with_legend,
)
from oleoduct.report.inputs import inputs_grid, show_input
from oleoduct.report.line.profiles import limit_lines
from oleoduct.report.page import Grid, Page, Picture, Sheet, columns_sheet, present
from oleoduct.studies.parallel.spreadsheet import describe_output
from oleoduct.studies.uncertainty.study import Uncertainty
from oleoduct.units.display import difference_kind, heading, show, show_number, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MAX_BARS = 12
_EVENTS = {"cavitation": "A pump cavitates", "restart_pressure": "A cold restart is over its limit"}
_BANDED = ("pressure", "temperature")


def uncertainty_page(study: Uncertainty) -> Page:
    case = study.case
    noted = dict.fromkeys((*case.free, *HEADLINE, *ALSO_OF_NOTE))
    varying = [name for name in noted if name in study.outputs and study.outputs[name]["sd"]]
    given = given_outputs(case)
    outputs = [name for name in varying if name not in given] or varying or [HEADLINE[0]]
    ranked = [name for name in outputs[:4] if len(study.factors) > 1 and _shares(study, name)]
    caption = "Percentiles of the pressure and temperature along the line."
    figures = [Picture("bands", caption, partial(_bands, study))]
    caption = "The samples, beside the normal curve of the linear estimate."
    figures.append(Picture("distributions", caption, partial(_histograms, study, outputs[:4])))
    if ranked:
        caption = "Each input's share of the variance."
        figures.append(Picture("sobol", caption, partial(_bars, study, ranked)))
    return Page(
        "uncertainty",
        case.name,
        f"{study.samples:,} samples, seed {study.seed}; {study.solves:,} solves.",
        present(
            _inputs(study), _percentiles(study, outputs), _limits(study), _indices(study, ranked)
        ),
        study.warnings,
        figures,
        [inputs_grid(case)],
        _sheets(study),
    )


def _inputs(study: Uncertainty) -> Grid:
    case, rows = study.case, []
    for factor in study.factors:
        if not isinstance(factor, Single):
            rows += [(path, show_input(case, path), "fitted, jointly") for path in factor.paths]
            continue
        kind, parts = case.numbers[factor.name].kind, [factor.distribution]
        for key, value in factor.parameters.items():
            if key == "sd":
                points = " points" if kind == "fraction" else ""
                parts.append(f"sd {show(value, difference_kind(kind), case.currency)}{points}")
            elif key not in ("mean", "median"):
                shown = show(value, "number" if key == "factor" else kind, case.currency)
                parts.append(f"{key} {shown}")
        rows.append((factor.name, show_input(case, factor.name), ", ".join(parts)))
    return Grid("Uncertain inputs", rows, labels=3)


def _percentiles(study: Uncertainty, outputs: list[str]) -> Grid:
    rows = []
    for name in outputs:
        found, (label, kind) = study.outputs[name], describe_output(study.case, name)
        levels = [found["nominal"], *(found["percentiles"][level] for level in ("5", "50", "95"))]
        cells = [show_number(level) for level in to_display(np.array(levels), kind)]
        cells += [show_number(sd, 3) for sd in _deviations(found, kind)]
        rows.append((heading(label, kind, study.case.currency), *cells))
    return Grid("Percentiles", rows, ("", "Nominal", "5 %", "50 %", "95 %", "SD", "Linear SD"))


def _deviations(found: dict[str, Any], kind: str) -> np.ndarray:
    """For display, an output's standard deviation from the samples and by the linear estimate."""
    return to_display(np.array([found["sd"], found["linear"]["sd"]], float), difference_kind(kind))


def _limits(study: Uncertainty) -> Grid:
    rows = []
    for name, found in study.limits.items():
        chance = _chance(found["chance"], study.samples)
        if study.failed:
            chance = " to ".join(
                dict.fromkeys(f"{found[key]:.1%}" for key in ("chance", "chance_with_failures"))
            )
        rows.append((_EVENTS.get(name) or _breach(study, name, found["limit"]), chance))
    note = "The higher figure counts every sample with no solution." if study.failed else ""
    return Grid("Chance of breaking a limit", rows, note=note)


def _breach(study: Uncertainty, name: str, limit: float | None) -> str:
    output, _, side = name.rpartition(".")
    if name in LIMITS:
        side, _, output = name.partition("_")
    label, kind = describe_output(study.case, output)
    label += " anywhere" if name in LIMITS else ""
    kind = study.case.structure.basis(f"limits.{name}") or kind
    by_section = any(path.endswith(f".limits.{name}") for path in study.case.numbers)
    value = "its limit" if by_section or limit is None else show(limit, kind, study.case.currency)
    return f"{label} {'above' if side == 'max' else 'below'} {value}"


def _chance(share: float, samples: int) -> str:
    return f"{100 * share:.3g}%" if share else f"none in {samples:,}"


def _shares(study: Uncertainty, name: str) -> dict[str, dict[str, float]]:
    """Whichever of the first-order, total and linear shares there are, by factor."""
    found = study.outputs[name]
    sobol, linear = found["sobol"], found["linear"]["shares"]
    shares = {
        key: {factor: index[key] for factor, index in sobol.items()}
        for key in (("first", "total") if sobol else ())
    }
    return shares | ({"linear": linear} if linear else {})


def _ranking(study: Uncertainty, name: str) -> list[str]:
    shares = _shares(study, name)
    by = shares.get("total") or shares["linear"]
    return sorted(by, key=lambda factor: -by[factor])


def _indices(study: Uncertainty, outputs: list[str]) -> Grid | None:
    if not outputs:
        return None
    shares = [_shares(study, name) for name in outputs]
    rows = []
    for factor in _ranking(study, outputs[0]):
        cells = ([f"{round(100 * by[factor]):2d}" for by in share.values()] for share in shares)
        rows.append((factor, *map(" / ".join, cells)))
    sobol = [study.outputs[name]["sobol"] or {} for name in outputs]
    errors = [index["total_error"] for indices in sobol for index in indices.values()]
    note = "By the linear estimate."
    if errors:
        note = (
            "First-order Sobol index / total index / linear estimate. The standard error of a "
            f"total index is at most about {100 * max(errors):.1f}."
        )
    titles = [describe_output(study.case, name)[0] for name in outputs]
    return Grid("Share of the variance [%]", rows, ("", *titles), note=note)


def _bands(study: Uncertainty) -> Figure:
    figure, axes = panels(2, 2, height=3.8)
    distance = to_display(study.bands["distance"], "distance")
    nominal = study.nominal.sampler.columns(observed=False)
    along = to_display(nominal["distance"], "distance")
    for axis, name in zip(axes, _BANDED, strict=True):
        label, kind = describe(name)
        band = {level: to_display(values, kind) for level, values in study.bands[name].items()}
        for low, high, alpha in (("5", "95", 0.18), ("25", "75", 0.35)):
            style: dict[str, Any] = {"color": BLUE, "alpha": alpha, "linewidth": 0}
            axis.fill_between(distance, band[low], band[high], label=f"{low} to {high} %", **style)
        axis.plot(distance, band["50"], color=BLUE, label="Median")
        axis.plot(along, to_display(nominal[name], kind), "--", color=ORANGE, label="Nominal")
        for limit in limit_lines(nominal, name):
            axis.plot(along, to_display(limit, kind), ":", color=RED, label="Limit")
        axis.set(xlabel=axis_label("Distance", "distance"), ylabel=axis_label(label, kind))
    return with_legend(figure)


def _histograms(study: Uncertainty, outputs: list[str]) -> Figure:
    figure, axes = panels(len(outputs), 2, height=2.8)
    for axis, name in zip(axes, outputs, strict=True):
        found, (label, kind) = study.outputs[name], describe_output(study.case, name)
        values = to_display(study.columns[name][np.isfinite(study.columns[name])], kind)
        centre = to_display(found["nominal"], kind)
        bins = int(np.clip(np.sqrt(len(values)), 8, 50))
        span = (values.min(), values.max()) if found["sd"] else (centre - 1, centre + 1)
        heights, edges, _ = axis.hist(
            values, bins, range=span, color=BLUE, alpha=0.6, label="Samples"
        )
        if sd := to_display(found["linear"]["sd"] or 0, difference_kind(kind)):
            x = np.linspace(edges[0], edges[-1], 200)
            peak = len(values) * (edges[1] - edges[0]) / (sd * np.sqrt(2 * np.pi))
            mean = to_display(found["linear"]["mean"], kind)
            curve = peak * np.exp(-(((x - mean) / sd) ** 2) / 2)
            axis.plot(x, curve, color=ORANGE, label="Linear estimate")
            axis.set_ylim(0, 1.05 * min(max(peak, heights.max()), 2 * heights.max()))
        axis.axvline(centre, color=GREY, linestyle="--", label="Nominal")
        axis.set(xlabel=axis_label(label, kind, study.case.currency), ylabel="Samples")
        axis.locator_params(axis="x", nbins=5)
    return with_legend(figure)


def _bars(study: Uncertainty, outputs: list[str]) -> Figure:
    greatest = {
        factor.name: max(by[factor.name] for n in outputs for by in _shares(study, n).values())
        for factor in study.factors
    }
    kept = sorted(greatest, key=lambda factor: -greatest[factor])[:MAX_BARS]
    factors = [factor for factor in _ranking(study, outputs[0]) if factor in kept]
    figure, axes = panels(len(outputs), 2, height=1.2 + 0.34 * len(factors), sharey=True)
    places = np.arange(len(factors))
    for axis, name in zip(axes, outputs, strict=True):
        shares = {
            key: [100 * by[factor] for factor in factors]
            for key, by in _shares(study, name).items()
        }
        if "total" in shares:
            axis.barh(places, shares["total"], 0.7, color=BLUE, alpha=0.35, label="Total index")
            axis.barh(places, shares["first"], 0.35, color=BLUE, label="First-order index")
        if "linear" in shares:
            axis.plot(shares["linear"], places, "D", color=ORANGE, ms=5, label="Linear estimate")
        axis.set_yticks(places, map(literal, factors), fontsize=9)
        axis.set(xlabel="Share of the variance [%]", xlim=(-2, 105))
        axis.set_title(literal(describe_output(study.case, name)[0]), fontsize=10)
    axes[0].invert_yaxis()
    return with_legend(figure)


def _sheets(study: Uncertainty) -> list[Sheet]:
    case = study.case
    numeric = [name for name, values in study.columns.items() if values.dtype != object]
    kinds = {name: describe_output(case, name)[1] for name in numeric}
    bands = {"distance": study.bands["distance"]} | {
        f"{name} p{level}": values
        for name in _BANDED
        for level, values in study.bands[name].items()
    }
    levels = list(study.outputs["pressure_drop"]["percentiles"])
    statistics = []
    for name, found in study.outputs.items():
        kind = kinds[name]
        values = np.array([found["nominal"], found["mean"], *found["percentiles"].values()])
        title = heading(name, kind, case.currency)
        statistics.append((title, *to_display(values, kind), *_deviations(found, kind)))
    shares = [
        (name, factor, *(by.get(key, {}).get(factor) for key in ("first", "total", "linear")))
        for name in study.outputs
        if (by := _shares(study, name))
        for factor in _ranking(study, name)
    ]
    titles = ["output", "nominal", "mean", *(f"p{level}" for level in levels), "sd", "linear_sd"]
    return [
        Sheet("percentiles", titles, lambda: statistics),
        Sheet("sobol", ["output", "input", "first", "total", "linear"], lambda: shares),
        columns_sheet("samples", study.columns, kinds, case.currency),
        columns_sheet("bands", bands, {name: name.split()[0] for name in bands}),
    ]
