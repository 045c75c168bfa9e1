"""Published answers beside ours, as tables and figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from oleoduct.report.drawing import COLOURS, axis_label, legend, log_if_wide, panels
from oleoduct.report.page import Grid, Page, Picture, Prose, Sheet, present
from oleoduct.units.display import difference_kind, show, show_number, to_display, unit_label
from oleoduct.validation.comparison import Chart, Comparison, Topic
from oleoduct.validation.friction import FrictionCheck
from oleoduct.validation.study import Validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


HEADERS = ("Quantity", "Against", "Reference", "Ours", "Error", "Allowed", "Verdict")
_COLUMNS = ("topic", "quantity", "unit", "published", "ours", "verdict", "cause", "evidence")
_SHORT = {"published calculation": "published", "recomputation": "recomputed"}


def validation_page(validation: Validation) -> Page:
    rows = validation.rows
    causes = list(dict.fromkeys(row.explanation for _, row in rows if row.explanation))
    friction = validation.friction
    figures = [
        _picture("measurements", "The model against the published tables.", validation.general),
        _picture("subsea", "The model against the values in Paniagua's text.", validation.subsea),
    ]
    if friction:
        caption = f"The default friction against {friction.source}."
        figures.append(Picture("friction", caption, lambda: _draw([friction.chart()], 4.5)))
    numbered = [f"{number}. {cause}" for number, cause in enumerate(causes, 1)]
    return Page(
        "validation",
        "Validation",
        "No row fails." if validation.passed else "Some rows fail: see the warnings.",
        present(
            _evidence(validation),
            *(_grid(topic, causes) for topic in validation.topics),
            Prose("Causes of the known disagreements", numbered) if causes else None,
            _friction_grid(friction) if friction else None,
        ),
        validation.warnings,
        figures,
        sheets=[Sheet("comparisons", _COLUMNS, lambda: (_record(*each) for each in rows))],
    )


def _evidence(validation: Validation) -> Grid:
    rows = [
        (f"{kind.capitalize()}s", *map(str, counts.values()))
        for kind, counts in validation.by_evidence.items()
    ]
    note = (
        "Only the measurements test the physics, and they are all of laminar, isothermal flow. A "
        "recomputation is our own, made apart from this program, and tests the code alone. A known "
        "disagreement fails if it moves from its recorded size by more than the error allowed."
    )
    return Grid("Rows, by evidence", rows, ("Against", "Agree", "Differ", "Fail"), note=note)


def _grid(topic: Topic, causes: Sequence[str]) -> Grid:
    def cells(row: Comparison) -> tuple[str, ...]:
        change = difference_kind(row.kind)
        return (
            row.quantity,
            _SHORT.get(row.evidence, row.evidence),
            show(row.published, row.kind),
            show(row.ours, row.kind),
            "+" * bool(row.error > 0) + show(row.error, change, digits=2),
            show(row.tolerance, change, digits=2),
            f"differs ({causes.index(row.explanation) + 1})" if row.explanation else row.verdict,
        )

    return Grid(topic.title, [cells(row) for row in topic.comparisons], HEADERS, 2, note=topic.note)


def _record(topic: Topic, row: Comparison) -> tuple[object, ...]:
    values = (float(to_display(value, row.kind)) for value in (row.published, row.ours))
    unit, cause = unit_label(row.kind), row.explanation or ""
    return topic.title, row.quantity, unit, *values, row.verdict, cause, row.evidence


def _friction_grid(friction: FrictionCheck) -> Grid:
    rows = [
        (
            regime["regime"].capitalize(),
            " to ".join(map(show_number, regime["reynolds"])),
            str(regime["points"]),
            f"{100 * regime['bias']:+.1f} %",
            *(f"{100 * regime[key]:.1f} %" for key in ("mean_error", "greatest_error")),
        )
        for regime in friction.regimes
    ]
    headers = ("Regime", "Reynolds number", "Points", "Bias", "Mean error", "Greatest error")
    note = "The default laws for a Newtonian fluid, relative to the measured Darcy factor."
    return Grid(f"Friction in a smooth pipe: {friction.source}", rows, headers, 2, note)


def _picture(name: str, caption: str, topics: Sequence[Topic]) -> Picture:
    return Picture(name, caption, lambda: _draw([c for topic in topics for c in topic.charts]))


def _draw(charts: Sequence[Chart], height: float = 3.0) -> Figure:
    figure, axes = panels(len(charts), columns=2, height=height)
    for axis, chart in zip(axes, charts, strict=True):
        drawn = []
        for curves, marks in ((chart.ours, False), (chart.published, True)):
            for colour, (label, (x, y)) in zip(COLOURS, curves.items(), strict=False):
                shown = to_display(np.asarray(x), chart.x[1]), to_display(np.asarray(y), chart.y[1])
                if marks:
                    edge = colour if len(curves) > 1 else "black"
                    axis.plot(*shown, "o", color=edge, fillstyle="none", markersize=5, label=label)
                else:
                    axis.plot(*shown, color=colour, label=label)
                drawn.append(shown)
        for which, values in zip("xy", zip(*drawn, strict=True), strict=True):
            log_if_wide(axis, np.concatenate(values), which, ratio=50)
        axis.set_title(chart.title, fontsize=10, loc="left")
        axis.set(xlabel=axis_label(*chart.x), ylabel=axis_label(*chart.y))
        legend(axis)
    return figure
