"""The page of an optimal design."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from oleoduct.model.quantities import describe
from oleoduct.report.design.optimum_figures import (
    front_figure,
    map_figure,
    output_label,
    slices_figure,
)
from oleoduct.report.inputs import inputs_grid
from oleoduct.report.line import profiles
from oleoduct.report.line.run import COSTS, restart_caveat
from oleoduct.report.page import (
    Attachment,
    Block,
    Grid,
    Page,
    Picture,
    Prose,
    columns_sheet,
    present,
)
from oleoduct.studies.optimize import Optimum
from oleoduct.units.display import difference_kind, show, to_display, unit_label

MAX_SLICES = 12
MAX_ALTERNATIVES = 6
_COMPARED = (
    "mass_flow",
    "inlet_pressure",
    "outlet_temperature",
    *COSTS,
    "annual_cost",
    "co2_emitted",
)


def optimum_page(optimum: Optimum) -> Page:
    design, figures = optimum.design, []
    moving = [
        place for place, variable in enumerate(design.variables) if variable.high > variable.low
    ]
    if len(moving) > 1:
        caption = (
            "The objective over two variables, with any others at their optimum. Hatched designs"
            " are infeasible."
        )
        figures.append(Picture("optimum_map", caption, lambda: map_figure(optimum, moving[:2])))
    if moving:
        caption = "The objective against each variable, with the others at their optimum."
        figures.append(
            Picture("optimum_slices", caption, lambda: slices_figure(optimum, moving[:MAX_SLICES]))
        )
    if len(optimum.front) > 1:
        figures.append(
            Picture(
                "tradeoff",
                "The best objective at each level of the second.",
                lambda: front_figure(optimum),
            )
        )
    caption = "The optimal line" + (
        f", in the scenario {design.scenarios[0].name}." if len(design.scenarios) > 1 else "."
    )
    figures.append(
        Picture("optimum_profile", caption, lambda: profiles.profile_figure(optimum.results[0]))
    )
    saved = {"optimal": optimum.case}
    if len(design.scenarios) > 1:
        for count, (scenario, case) in enumerate(
            zip(design.scenarios, optimum.cases, strict=True), 1
        ):
            saved[f"optimal_{count}_{re.sub(r'[^A-Za-z0-9]+', '_', scenario.name)[:40]}"] = case
    summaries = {
        name: np.array([s.summary().get(name, np.nan) for s in optimum.best.solutions])
        for name in optimum.summary
    }
    kinds = {name: describe(name)[1] for name in summaries}
    return Page(
        "optimum",
        optimum.given.name,
        "Optimal design",
        present(
            _verdict(optimum),
            _variables(optimum),
            _comparison(optimum),
            _active(optimum),
            _alternatives(optimum),
            _tradeoff(optimum),
        ),
        optimum.warnings,
        figures,
        [inputs_grid(optimum.case)],
        [
            columns_sheet(
                "optimum",
                {"scenario": [s.name for s in design.scenarios], **summaries},
                kinds,
                optimum.given.currency,
            )
        ],
        [Attachment(f"{name}.toml", case.to_toml) for name, case in saved.items()],
    )


def _verdict(optimum: Optimum) -> Block:
    currency, (label, kind) = (
        optimum.given.currency,
        output_label(optimum, optimum.design.objective),
    )
    text = f"{label}: {show(optimum.objective, kind, currency, 5)} at best"
    if optimum.baseline and (saving := optimum.saving) is not None:
        share = (
            f" ({abs(saving / optimum.baseline.objective):.1%})"
            if optimum.baseline.objective and kind != "temperature"
            else ""
        )
        text += (
            f", {show(abs(saving), difference_kind(kind), currency)}{share}"
            f" {'better' if saving >= 0 else 'worse'} than the case as given"
        )
    confirmed = (
        f" A fresh, refined solve agrees to {max(optimum.confirmation_gap, 1e-15):.0e}."
        if optimum.design.variables
        else ""
    )
    return Prose("", [f"{text}.{confirmed}", *restart_caveat(optimum.warnings)])


def _variables(optimum: Optimum) -> Block:
    currency, rows = optimum.given.currency, []
    for variable, value in optimum.settings:
        before = (
            optimum.baseline.solutions[variable.scenario or 0].case
            if optimum.baseline
            else optimum.given
        )
        number = before.numbers.get(variable.path)
        given = (
            show(before.values[variable.path], number.kind, currency)
            if number
            else str(before.typed(variable.path) or "")
        )
        flat = " to ".join(
            show(end, variable.kind, currency, 3) for end in optimum.flat_ranges.get(variable, ())
        )
        rows.append(
            (
                optimum.design.label(variable.path, variable.scenario),
                given,
                variable.show(value, currency),
                flat,
            )
        )
    return Grid(
        "Design",
        rows,
        ("Variable", "As given", "Optimum", f"Within {optimum.flatness} of the best"),
    )


def _comparison(optimum: Optimum) -> Block:
    columns: dict[str, Any] = {}
    for index in range(len(optimum.design.scenarios)):
        for title, trial in (("As given", optimum.baseline), ("Optimum", optimum.best)):
            if trial and (len(optimum.design.scenarios) < 3 or trial is optimum.best):
                columns[optimum.design.label(title, index)] = trial.solutions[index].summary()
    rows = [
        (
            describe(name)[0],
            *(
                show(summary.get(name, np.nan), describe(name)[1], optimum.given.currency)
                for summary in columns.values()
            ),
        )
        for name in _COMPARED
        if name in optimum.summary
    ]
    return Grid("Outcome", rows, ("", *columns))


def _active(optimum: Optimum) -> Block:
    rows, currency = [], optimum.given.currency
    for active in optimum.active:
        kind = difference_kind(active["kind"])
        gain = show(
            active["worth"] / to_display(1.0, kind), difference_kind(optimum.kind), currency, 3
        )
        rows.append((active["name"], f"{gain} for each {unit_label(kind, currency) or 'unit'}"))
    if any(notice.code == "stall" for notice in optimum.warnings):
        rows.append(("The line is at the point of stalling", "see the warning"))
    if not rows and optimum.design.variables:
        return Prose(
            "Active constraints", ["None: the optimum lies inside every bound and constraint."]
        )
    return Grid("Active constraints", rows, ("", "Relaxing it is worth"))


def _designs(
    optimum: Optimum, title: str, outputs: list[str], designs: list[tuple[list[float], Any]]
) -> Grid:
    currency, labels = optimum.given.currency, [output_label(optimum, name) for name in outputs]
    rows = [
        (
            *(show(value, kind, currency) for value, (_, kind) in zip(values, labels, strict=True)),
            ", ".join(variable.show(value, currency) for variable, value in settings),
        )
        for values, settings in designs
    ]
    return Grid(
        title,
        rows,
        (*(label for label, _ in labels), "Variables, in the order above"),
        labels=len(outputs) + 1,
    )


def _alternatives(optimum: Optimum) -> Block:
    designs = [([value], settings) for value, settings in optimum.alternatives[:MAX_ALTERNATIVES]]
    return _designs(optimum, "Next best", [optimum.design.objective], designs)


def _tradeoff(optimum: Optimum) -> Block | None:
    design = optimum.design
    if not design.tradeoff:
        return None
    designs = [
        ([t.objective, t.mean(design.tradeoff)], zip(design.variables, t.values, strict=True))
        for t in optimum.front
    ]
    return _designs(optimum, "Trade-off", [design.objective, design.tradeoff], designs)
