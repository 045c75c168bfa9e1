"""Figures of the objective round an optimum."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case.studies.design import kind_of
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SEPARATED,
    axis_label,
    filled_contours,
    hatch,
    panels,
    with_legend,
)
from oleoduct.report.line.profiles import profile_figure
from oleoduct.report.page import Picture
from oleoduct.studies.optimize import Optimum
from oleoduct.units.display import to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MAX_SLICES = 12


def pictures(optimum: Optimum) -> list[Picture]:
    design, found = optimum.design, []
    moving = [place for place, each in enumerate(design.variables) if each.high > each.low]
    if len(moving) > 1:
        caption = (
            "The objective over two variables, with any others at their optimum. Hatched designs"
            " are infeasible."
        )
        found.append(Picture("optimum_map", caption, partial(_map, optimum, moving[:2])))
    if moving:
        caption = "The objective against each variable, with the others at their optimum."
        sliced = moving[:MAX_SLICES]
        found.append(Picture("optimum_slices", caption, partial(_slices, optimum, sliced)))
    if len(optimum.front) > 1:
        caption = "The best objective at each level of the second."
        found.append(Picture("tradeoff", caption, partial(_front, optimum)))
    scenario = f", in the scenario {design.scenarios[0].name}" if len(design.scenarios) > 1 else ""
    caption = f"The optimal line{scenario}."
    return [*found, Picture("optimum_profile", caption, lambda: profile_figure(optimum.results[0]))]


def output_label(optimum: Optimum, name: str) -> tuple[str, str]:
    case = optimum.cases[0]
    return name if name in case.numbers else describe(name)[0], kind_of(case, name)


def _variable_label(optimum: Optimum, place: int, width: int = 48) -> str:
    variable = optimum.design.variables[place]
    label = optimum.design.label(variable.path, variable.scenario)
    return axis_label(label, variable.kind, optimum.given.currency, width)


def _objective_label(optimum: Optimum, name: str = "") -> str:
    label, kind = output_label(optimum, name or optimum.design.objective)
    return axis_label(label, kind, optimum.given.currency)


def _slices(optimum: Optimum, places: list[int]) -> Figure:
    figure, axes = panels(len(places), 2, height=3.2)
    best = to_display(optimum.objective, optimum.kind)
    for axis, place in zip(axes, places, strict=True):
        variable, objective_map = optimum.design.variables[place], optimum.objective_map(place)
        x = to_display(objective_map.axes[0], variable.kind)
        y = to_display(objective_map.objective, optimum.kind)
        if (objective_map.margin < 0).any():
            axis.plot(x, y, "--", color=GREY, linewidth=1.2, label="Infeasible")
        feasible = np.where(objective_map.margin >= 0, y, np.nan)
        axis.plot(x, feasible, color=BLUE, linewidth=2, label="Feasible")
        flat = to_display(np.array(optimum.flat_ranges[variable]), variable.kind)
        axis.axvspan(*flat, color=BLUE, alpha=0.1, linewidth=0, label=f"Within {optimum.flatness}")
        at = to_display(optimum.best.values[place], variable.kind)
        axis.plot(at, best, "*", color=RED, markersize=12, label="Optimum")
        axis.set(xlabel=_variable_label(optimum, place), ylabel=_objective_label(optimum))
        axis.yaxis.set_major_formatter(SEPARATED)
    return with_legend(figure)


def _map(optimum: Optimum, places: list[int]) -> Figure:
    figure, (axis,) = panels(1, height=5)
    objective_map = optimum.objective_map(*places)
    variables = [optimum.design.variables[place] for place in places]

    def shown(pair: Any) -> list[Any]:
        """Values of the two variables, in the units on display."""
        return [to_display(values, v.kind) for values, v in zip(pair, variables, strict=True)]

    x, y = shown(objective_map.axes)
    objective = np.ma.masked_invalid(to_display(objective_map.objective, optimum.kind).T)
    # Levels at quantiles put the contours where the designs are, close to the optimum.
    quantiles = np.quantile(objective.compressed().tolist() or [0.0], np.linspace(0, 1, 12) ** 1.5)
    levels = np.unique([float(f"{level:.3g}") for level in quantiles])
    if len(levels) > 2:
        from matplotlib.colors import BoundaryNorm

        colours = "YlGnBu" if optimum.design.sign > 0 else "YlGnBu_r"
        norm = BoundaryNorm(levels, 256, extend="both")
        filled = filled_contours(
            axis, x, y, objective, levels, cmap=colours, norm=norm, extend="both"
        )
        figure.colorbar(filled, label=_objective_label(optimum), ticks=levels, format=SEPARATED)
    fine, margin = objective_map.refined()
    across, up = shown(fine)
    hatch(axis, across, up, margin.T)
    on_top = {"markeredgecolor": "white", "clip_on": False, "zorder": 5}
    best = [optimum.best.values[place] for place in places]
    axis.plot(*shown(best), "*", color=RED, markersize=15, label="Optimum", **on_top)
    given = [optimum.design.scenarios[v.scenario or 0].case.values[v.path] for v in variables]
    if all(v.low <= value <= v.high for v, value in zip(variables, given, strict=True)):
        axis.plot(*shown(given), "o", color=ORANGE, markersize=8, label="As given", **on_top)
    axis.set_xlabel(_variable_label(optimum, places[0], 90))
    axis.set_ylabel(_variable_label(optimum, places[1]))
    return with_legend(figure)


def _front(optimum: Optimum) -> Figure:
    figure, (axis,) = panels(1, height=3.6)
    name = str(optimum.design.tradeoff)
    _, kind = output_label(optimum, name)
    x = to_display(np.array([trial.mean(name) for trial in optimum.front]), kind)
    y = to_display(np.array([trial.objective for trial in optimum.front]), optimum.kind)
    axis.plot(x, y, "o-", color=BLUE, label="Best at each level")
    axis.plot(x[0], y[0], "*", color=RED, markersize=14, label="Optimum")
    axis.set(xlabel=_objective_label(optimum, name), ylabel=_objective_label(optimum))
    axis.yaxis.set_major_formatter(SEPARATED)
    return with_legend(figure)
