"""The page of a sweep."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np

from oleoduct.case import placeholders
from oleoduct.case.case import Case
from oleoduct.case.studies.variations import SweepColumn
from oleoduct.errors import worded
from oleoduct.model.quantities import HORIZON, SAFE_TIME
from oleoduct.report.batches import sweep_figures
from oleoduct.report.drawing import spread
from oleoduct.report.inputs import inputs_grid
from oleoduct.report.page import Grid, Page, Sheet, present
from oleoduct.studies.parallel.spreadsheet import cells, choice_text, describe_output, headers
from oleoduct.studies.sweep import Sweep
from oleoduct.units.display import heading, show, show_number, to_display

MAX_LISTED = 40
HEADLINE = (
    "pressure_drop",
    "outlet_temperature",
    "annual_cost",
    SAFE_TIME,
    "mass_flow",
    "heat_loss",
)
ALSO_OF_NOTE = ("inlet_temperature", "inlet_pressure", "outlet_pressure", "hydraulic_power")


def sweep_page(sweep: Sweep) -> Page:
    grid, tally, outputs = sweep.grid, sweep.tally, _outputs(sweep)
    failed = len(sweep) - tally.statuses["ok"]
    subtitle = f"{len(sweep):,} case{'s' * (len(sweep) > 1)}: {tally.statuses['ok']:,} solved"
    subtitle += f", {failed:,} failed." if failed else "."
    if broken := tally.statuses["ok"] - tally.within_limits:
        subtitle += f" Of those solved, {broken:,} break{'s' * (broken == 1)} a limit."
    sheet = Sheet(
        "sweep",
        headers(grid, tally.names),
        lambda: chain.from_iterable(cells(grid, tally.names, batch) for batch in sweep.batches),
    )
    return Page(
        "sweep",
        sweep.case.name,
        subtitle,
        present(_varied(sweep), _rows(sweep, outputs[:4]), _extremes(sweep, outputs[:6])),
        sweep.warnings,
        sweep_figures.pictures(sweep, outputs[:4]),
        [inputs_grid(sweep.case)],
        [sheet],
    )


def given_outputs(case: Case) -> set[str]:
    """The outputs that only repeat an input of the case."""
    given = {path.replace(".", "_") for path in case.numbers}
    return given | {"mass_flow"} if "inlet.flow" in case.numbers else given


def _outputs(sweep: Sweep) -> list[str]:
    """The outputs worth showing: those that change, and are not simply given."""
    solved, given = sweep.tally.solved, given_outputs(sweep.case)
    changing = [
        name
        for name in (*sweep.case.free, *HEADLINE, *ALSO_OF_NOTE)
        if name in solved.least and name not in given
        if not np.isclose(solved.least[name][0], solved.greatest[name][0], rtol=1e-9, atol=0)
    ]
    return changing or list(HEADLINE[:2])


def _varied(sweep: Sweep) -> Grid:
    rows = []
    for column in sweep.grid.columns:
        values = column.values
        if not column.kind:
            texts = list(dict.fromkeys(map(choice_text, values)))
            shown = ", ".join(texts[:6]) + (", …" if len(texts) > 6 else "")
        else:
            usable = values[np.isfinite(values)]
            ends = (usable.min(), usable.max()) if len(usable) else ()
            texts = [show(end, column.kind, sweep.case.currency) for end in ends]
            shown = " to ".join(dict.fromkeys(texts))
        rows.append((column.path, shown, f"{len(values):,} value{'s' * (len(values) > 1)}"))
    return Grid("Varied", rows, labels=2)


def _cell(column: SweepColumn, value: Any) -> str:
    return show_number(to_display(value, column.kind)) if column.kind else choice_text(value)


def _input_headers(sweep: Sweep) -> list[str]:
    """Broken at the dots if the paths would fill a terminal's width."""
    columns = sweep.grid.columns[:4]
    dot = ".\n" if sum(len(column.path) for column in columns) > 48 else "."
    currency = sweep.case.currency
    titles = [heading(c.path.replace(".", dot), c.kind or "number", currency) for c in columns]
    return [title.replace(" [", "\n[") for title in titles]


def _rows(sweep: Sweep, outputs: list[str]) -> Grid | None:
    count = len(sweep) if len(sweep) <= MAX_LISTED else 10
    listed = spread(len(sweep), count)
    taken, case, inputs = sweep.take(listed), sweep.case, sweep.grid.columns[:4]
    kinds = {name: describe_output(case, name) for name in outputs if name in taken}
    remarks = [
        ", ".join(code for code in warnings.split() if code != placeholders.CODE)
        if status == "ok"
        else f"failed: {status}"
        for status, warnings in zip(taken["status"], taken["warnings"], strict=True)
    ]
    rows = [
        (
            f"{listed[row] + 1:,}",
            *(_cell(column, taken[column.path][row]) for column in inputs),
            *(show_number(to_display(taken[name][row], kind)) for name, (_, kind) in kinds.items()),
            *([remarks[row]] if any(remarks) else []),
        )
        for row in range(count)
    ]
    titles = [heading(*about, case.currency).replace(" ", "\n") for about in kinds.values()]
    more = f"{count} of the {len(sweep):,}, evenly spread. " if count < len(sweep) else ""
    titles = ["Case", *_input_headers(sweep), *titles, *(["Remarks"] if any(remarks) else [])]
    note = more + worded(
        "--out writes every row and column to sweep.csv.",
        "The download sweep.csv has every row and column.",
    )
    if SAFE_TIME in kinds and (taken[SAFE_TIME] >= HORIZON).any():
        note += f" A safe time of {show(HORIZON, 'duration')} means that no limit is reached."
    return Grid("Cases", rows, titles, labels=0, note=note)


def _extremes(sweep: Sweep, outputs: list[str]) -> Grid | None:
    rows, tally = [], sweep.tally
    ends = {"least": tally.allowed.least, "most": tally.allowed.greatest}
    for name in outputs if tally.statuses["ok"] > 1 else ():
        label, kind = describe_output(sweep.case, name)
        for word, extremes in ends.items() if name in tally.allowed.least else ():
            value, row = extremes[name]
            inputs = sweep.grid.inputs(np.array([row]))
            settings = [_cell(column, inputs[column.path][0]) for column in sweep.grid.columns[:4]]
            shown = show(value, kind, sweep.case.currency)
            rows.append((label if word == "least" else "", word, shown, f"{row + 1:,}", *settings))
    title = "Extremes" + " within the limits" * (tally.within_limits < tally.statuses["ok"])
    return Grid(title, rows, ("", "", "Value", "Case", *_input_headers(sweep)), labels=2)
