"""The page of a sensitivity study."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.report.drawing import (
    BLUE,
    COLOURS,
    ORANGE,
    SEPARATED,
    axis_label,
    literal,
    panels,
    with_legend,
)
from oleoduct.report.inputs import inputs_grid, show_input
from oleoduct.report.page import Grid, Page, Picture, Prose, Sheet, present
from oleoduct.studies.sensitivity import Sensitivity
from oleoduct.units.display import difference_kind, show, to_display
from oleoduct.units.kinds import KINDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


LEADING = 10
MAX_PANELS = 6
_COLUMNS = (
    "output",
    "input",
    "input value",
    "input unit",
    "output unit",
    "derivative",
    "elasticity",
    "step",
    "effect",
)


def sensitivity_page(study: Sensitivity) -> Page:
    steps = (
        f"{show(study.temperature_step, 'temperature_difference')} for a temperature and"
        f" {show(study.relative_step, 'fraction')} for the rest"
    )
    note = (
        f"Each effect is the exact derivative times a step up of {steps}. It is linear, so a large"
        " one is a guide only."
    )
    along = "The effect of the same steps up, along the line."
    return Page(
        "sensitivity",
        study.case.name,
        "Sensitivity",
        present(*(_ranking(study, name) for name in study.ranked), Prose("", [note])),
        study.warnings,
        [
            Picture("tornado", f"The linear effect of a step of {steps}.", lambda: _tornado(study)),
            Picture("sensitivity_along", along, lambda: _along(study)),
        ],
        [inputs_grid(study.case)],
        [Sheet("derivatives", _COLUMNS, lambda: _rows(study))],
    )


def _ranking(study: Sensitivity, output: str) -> Grid:
    label, kind = study.describe(output)
    case, rows = study.case, []
    for path, effect in study.ranking(output)[:LEADING]:
        step = show(study.steps[path], difference_kind(case.numbers[path].kind), case.currency)
        elasticity = study.elasticities[output][path]
        change = "+" * (effect > 0) + show(effect, difference_kind(kind), case.currency, 3)
        relative = "" if elasticity is None else f"{elasticity:+.3f}"
        rows.append((path, show_input(case, path), step, change, relative))
    title = f"{label}: {show(study.values[output], kind, case.currency)}"
    return Grid(title, rows, ("Input", "Value", "Step", "Effect", "Elasticity"))


def _rows(study: Sensitivity) -> Any:
    case = study.case
    for output, slopes in study.derivatives.items():
        for path, slope in slopes.items():
            kinds = case.numbers[path].kind, study.describe(output)[1]
            units = [KINDS[kind].si.replace("¤", case.currency) for kind in kinds]
            step, elasticity = study.steps[path], study.elasticities[output][path]
            yield output, path, case.values[path], *units, slope, elasticity, step, slope * step


def _tornado(study: Sensitivity) -> Figure:
    outputs = study.ranked[:MAX_PANELS]
    figure, axes = panels(len(outputs))
    for axis, output in zip(axes, outputs, strict=True):
        label, kind = study.describe(output)
        ranking = study.ranking(output)[:LEADING][::-1]
        effects = to_display(np.array([effect for _, effect in ranking]), difference_kind(kind))
        places = np.arange(len(ranking))
        axis.barh(places, effects, color=BLUE, label="Input up")
        axis.barh(places, -effects, color=ORANGE, label="Input down")
        axis.xaxis.set_major_formatter(SEPARATED)
        axis.set_yticks(places, [literal(path) for path, _ in ranking], fontsize=9)
        title = f"Change in {label[0].lower()}{label[1:]}"
        axis.set_xlabel(axis_label(title, difference_kind(kind), study.case.currency, 80))
    return with_legend(figure)


def _along(study: Sensitivity) -> Figure:
    figure, axes = panels(2, 2, height=4.2)
    along = study.along
    distance = to_display(along["distance"], "distance")
    for axis, name in zip(axes, ("pressure", "temperature"), strict=True):
        for index, (path, slopes) in enumerate(along[name].items()):
            effect = to_display(slopes * study.steps[path], difference_kind(name))
            style = ("-", "--", ":")[index // len(COLOURS) % 3]
            axis.plot(distance, effect, style, label=literal(path))
        axis.set_xlabel(axis_label("Distance", "distance"))
        axis.set_ylabel(axis_label(f"Change in {name}", difference_kind(name)))
    return with_legend(figure, 3)
