"""Figures of the objective round an optimum."""

from __future__ import annotations

from typing import TYPE_CHECKING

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
    hatch,
    panels,
    shared_legend,
)
from oleoduct.studies.optimize import Optimum
from oleoduct.units.display import to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def output_label(optimum: Optimum, name: str) -> tuple[str, str]:
    case = optimum.cases[0]
    return name if name in case.numbers else describe(name)[0], kind_of(case, name)


def _variable_label(optimum: Optimum, place: int, width: int = 48) -> str:
    variable = optimum.design.variables[place]
    return axis_label(
        optimum.design.label(variable.path, variable.scenario),
        variable.kind,
        optimum.given.currency,
        width,
    )


def _objective_label(optimum: Optimum, name: str = "") -> str:
    return axis_label(
        *output_label(optimum, name or optimum.design.objective), optimum.given.currency
    )


def slices_figure(optimum: Optimum, places: list[int]) -> Figure:
    figure, axes = panels(len(places), 2, height=3.2)
    best = to_display(optimum.objective, optimum.kind)
    for axis, place in zip(axes, places, strict=True):
        variable, objective_map = optimum.design.variables[place], optimum.objective_map(place)
        x, y = (
            to_display(objective_map.axes[0], variable.kind),
            to_display(objective_map.objective, optimum.kind),
        )
        if (objective_map.margin < 0).any():
            axis.plot(x, y, "--", color=GREY, linewidth=1.2, label="Infeasible")
        axis.plot(
            x,
            np.where(objective_map.margin >= 0, y, np.nan),
            color=BLUE,
            linewidth=2,
            label="Feasible",
        )
        axis.axvspan(
            *to_display(np.array(optimum.flat_ranges[variable]), variable.kind),
            color=BLUE,
            alpha=0.1,
            linewidth=0,
            label=f"Within {optimum.flatness}",
        )
        axis.plot(
            to_display(optimum.best.values[place], variable.kind),
            best,
            "*",
            color=RED,
            markersize=12,
            label="Optimum",
        )
        axis.set(xlabel=_variable_label(optimum, place), ylabel=_objective_label(optimum))
        axis.yaxis.set_major_formatter(SEPARATED)
    shared_legend(figure)
    return figure


def map_figure(optimum: Optimum, places: list[int]) -> Figure:
    figure, (axis,) = panels(1, height=5)
    objective_map, variables = (
        optimum.objective_map(*places),
        [optimum.design.variables[place] for place in places],
    )
    x, y = (
        to_display(values, variable.kind)
        for values, variable in zip(objective_map.axes, variables, strict=True)
    )
    objective = np.ma.masked_invalid(to_display(objective_map.objective, optimum.kind).T)
    # Levels at quantiles put the contours where the designs are, close to the optimum.
    quantiles = np.quantile(objective.compressed().tolist() or [0.0], np.linspace(0, 1, 12) ** 1.5)
    levels = np.unique([float(f"{level:.3g}") for level in quantiles])
    if len(levels) > 2:
        from matplotlib.colors import BoundaryNorm

        colours = "YlGnBu" if optimum.design.sign > 0 else "YlGnBu_r"
        filled = axis.contourf(
            x,
            y,
            objective,
            levels,
            cmap=colours,
            norm=BoundaryNorm(levels, 256, extend="both"),
            extend="both",
        )
        figure.colorbar(
            filled,
            label=_objective_label(optimum),
            ticks=levels,
            format=SEPARATED,
        )
    fine, margin = objective_map.refined()
    across, up = (to_display(a, v.kind) for a, v in zip(fine, variables, strict=True))
    hatch(axis, across, up, margin.T)
    best = (
        to_display(optimum.best.values[place], v.kind)
        for place, v in zip(places, variables, strict=True)
    )
    axis.plot(
        *best,
        "*",
        color=RED,
        markersize=15,
        markeredgecolor="white",
        clip_on=False,
        zorder=5,
        label="Optimum",
    )
    given = [optimum.design.scenarios[v.scenario or 0].case.values[v.path] for v in variables]
    if all(v.low <= value <= v.high for v, value in zip(variables, given, strict=True)):
        spot = (to_display(value, v.kind) for v, value in zip(variables, given, strict=True))
        axis.plot(
            *spot,
            "o",
            color=ORANGE,
            markersize=8,
            markeredgecolor="white",
            clip_on=False,
            zorder=5,
            label="As given",
        )
    axis.set(
        xlabel=_variable_label(optimum, places[0], 90), ylabel=_variable_label(optimum, places[1])
    )
    shared_legend(figure)
    return figure


def front_figure(optimum: Optimum) -> Figure:
    figure, (axis,) = panels(1, height=3.6)
    name = str(optimum.design.tradeoff)
    x = to_display(
        np.array([trial.mean(name) for trial in optimum.front]), output_label(optimum, name)[1]
    )
    y = to_display(np.array([trial.objective for trial in optimum.front]), optimum.kind)
    axis.plot(x, y, "o-", color=BLUE, label="Best at each level")
    axis.plot(x[0], y[0], "*", color=RED, markersize=14, label="Optimum")
    axis.set(xlabel=_objective_label(optimum, name), ylabel=_objective_label(optimum))
    axis.yaxis.set_major_formatter(SEPARATED)
    shared_legend(figure)
    return figure
