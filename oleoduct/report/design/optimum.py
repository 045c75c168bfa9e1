"""The page of an optimal design."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from oleoduct.model.quantities import describe
from oleoduct.report.design import optimum_figures
from oleoduct.report.design.optimum_figures import output_label
from oleoduct.report.inputs import inputs_grid
from oleoduct.report.line.run import COSTS, restart_caveat
from oleoduct.report.page import Attachment, Grid, Page, Prose, Sheet, columns_sheet, fact, present
from oleoduct.studies.optimize import Optimum
from oleoduct.units.display import difference_kind, show, to_display, unit_label

MAX_ALTERNATIVES = 6
_OPERATING = ("mass_flow", "inlet_pressure", "outlet_temperature", "slack_drop")
_COMPARED = (*_OPERATING, *COSTS, "annual_cost", "co2_emitted", "safe_time")


def optimum_page(optimum: Optimum) -> Page:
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
        optimum_figures.pictures(optimum),
        [inputs_grid(optimum.case)],
        [_sheet(optimum)],
        _case_files(optimum),
    )


def _sheet(optimum: Optimum) -> Sheet:
    summaries = [optimum.summary_of(solution) for solution in optimum.best.solutions]
    kinds = {name: describe(name)[1] for name in optimum.summary}
    named = "scenarios" in optimum.given.table("optimize")
    names = [each.name if named else "optimum" for each in optimum.design.scenarios]
    columns: dict[str, Any] = {"scenario": names}
    columns |= {name: np.array([each.get(name, np.nan) for each in summaries]) for name in kinds}
    return columns_sheet("optimum", columns, kinds, optimum.given.currency)


def _case_files(optimum: Optimum) -> list[Attachment]:
    scenarios = optimum.design.scenarios
    files = [Attachment("optimal.toml", optimum.case.to_toml)]
    if len(scenarios) > 1:
        for count, (scenario, case) in enumerate(zip(scenarios, optimum.cases, strict=True), 1):
            name = re.sub(r"[^A-Za-z0-9]+", "_", scenario.name)[:40]
            files.append(Attachment(f"optimal_{count}_{name}.toml", case.to_toml))
    return files


def _verdict(optimum: Optimum) -> Prose:
    currency = optimum.given.currency
    label, kind = output_label(optimum, optimum.design.objective)
    text = f"{label}: {show(optimum.objective, kind, currency, 5)} at best"
    if optimum.baseline and (saving := optimum.saving) is not None:
        text += f", {show(abs(saving), difference_kind(kind), currency)}"
        if optimum.baseline.objective and kind != "temperature":
            text += f" ({abs(saving / optimum.baseline.objective):.1%})"
        text += f" {'better' if saving >= 0 else 'worse'} than the case as given"
    if optimum.design.variables:
        text += f". A fresh, refined solve agrees to {max(optimum.confirmation_gap, 1e-15):.0e}"
    return Prose("", [f"{text}.", *restart_caveat(optimum.warnings)])


def _variables(optimum: Optimum) -> Grid:
    currency, baseline, rows = optimum.given.currency, optimum.baseline, []
    for variable, value in optimum.settings:
        before = baseline.solutions[variable.scenario or 0].case if baseline else optimum.given
        if number := before.numbers.get(variable.path):
            given = show(before.values[variable.path], number.kind, currency)
        else:
            given = str(before.typed(variable.path) or "")
        given += " (placeholder)" * (variable.path in optimum.given.placeholders)
        ends = optimum.flat_ranges.get(variable, ())
        shown = dict.fromkeys(show(end, variable.kind, currency, 3) for end in ends)
        flat = "only the optimum" if len(shown) == 1 else " to ".join(shown)
        label = optimum.design.label(variable.path, variable.scenario)
        rows.append((label, given, variable.show(value, currency), flat))
    headers = ("Variable", "As given", "Optimum", f"Within {optimum.flatness} of the best")
    return Grid("Design", rows, headers)


def _comparison(optimum: Optimum) -> Grid:
    columns: dict[str, Any] = {}
    for index in range(len(optimum.design.scenarios)):
        for title, trial in (("As given", optimum.baseline), ("Optimum", optimum.best)):
            if trial and (len(optimum.design.scenarios) < 3 or trial is optimum.best):
                columns[optimum.design.label(title, index)] = optimum.summary_of(
                    trial.solutions[index]
                )
    rows = []
    for name in _COMPARED:
        values = [summary.get(name, np.nan) for summary in columns.values()]
        if name in optimum.summary and (name != "slack_drop" or any(values)):
            label, _ = describe(name)
            rows.append(
                (label, *(fact(name, value, optimum.given.currency)[1] for value in values))
            )
    return Grid("Outcome", rows, ("", *columns))


def _active(optimum: Optimum) -> Grid | Prose:
    rows, currency = [], optimum.given.currency
    for active in optimum.active:
        kind = difference_kind(active["kind"])
        worth = active["worth"] / to_display(1.0, kind)
        gain = show(worth, difference_kind(optimum.kind), currency, 3)
        rows.append((active["name"], f"{gain} for each {unit_label(kind, currency) or 'unit'}"))
    if any(notice.code == "stall" for notice in optimum.warnings):
        rows.append(("The line is at the point of stalling", "see the warning"))
    if not rows and optimum.design.variables:
        verdict = "None: the optimum lies inside every bound and constraint."
        return Prose("Active constraints", [verdict])
    return Grid("Active constraints", rows, ("", "Relaxing it is worth"))


def _designs(
    optimum: Optimum, title: str, outputs: list[str], designs: list[tuple[list[float], Any]]
) -> Grid:
    currency, rows = optimum.given.currency, []
    labels, kinds = zip(*(output_label(optimum, name) for name in outputs), strict=True)
    for values, settings in designs:
        cells = [show(value, kind, currency) for value, kind in zip(values, kinds, strict=True)]
        variables = ", ".join(variable.show(value, currency) for variable, value in settings)
        rows.append((*cells, variables))
    return Grid(title, rows, (*labels, "Variables, in the order above"), labels=len(outputs) + 1)


def _alternatives(optimum: Optimum) -> Grid:
    designs = [([value], settings) for value, settings in optimum.alternatives[:MAX_ALTERNATIVES]]
    return _designs(optimum, "Next best", [optimum.design.objective], designs)


def _tradeoff(optimum: Optimum) -> Grid | None:
    design = optimum.design
    if not design.tradeoff:
        return None
    designs = [
        ([t.objective, t.mean(design.tradeoff)], zip(design.variables, t.values, strict=True))
        for t in optimum.front
    ]
    return _designs(optimum, "Trade-off", [design.objective, design.tradeoff], designs)
