"""The page of a stop."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.errors import worded
from oleoduct.line.restart import LIMIT, RESTART
from oleoduct.line.shutdown.safe_time import COLD, STIFF
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import BLUE, GREY, ORANGE, RED, axis_label, legend, log_if_wide, panels
from oleoduct.report.inputs import assumed_grid, inputs_grid
from oleoduct.report.page import Grid, Page, Picture, Prose, Sheet, columns_sheet, present
from oleoduct.report.time.axes import (
    ON_THE_MAP,
    TimeAxis,
    limit_line,
    not_magnified,
    temperature_map,
)
from oleoduct.studies.shutdown import Shutdown
from oleoduct.units.display import heading, show, show_number, show_span, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_STRETCHES = 6
_TITLES = {
    "inlet_temperature": "At the inlet",
    "least_temperature": "Coldest",
    "coldest_distance": "Coldest at",
    RESTART: "To break the gel",
    "restart_flow": "Flow at the limit",
}


def shutdown_page(result: Shutdown) -> Page:
    accuracy, errors = result.accuracy, result.accuracy["errors"]
    said = (
        f"Estimated error {show(errors['temperature'], 'temperature_difference', digits=1)} in"
        f" temperature, {errors[RESTART]:.2%} in restart pressure and {errors['safe_time']:.2%} in"
        f" safe time, at {accuracy['places']} places. The energy balance closes to"
        f" {accuracy['energy_residual']:.0e}."
    )
    caption = "The fluid as it cools, over distance and time, and what a restart then needs."
    caption += f" {ON_THE_MAP}" * (f"limits.{COLD}" in result.case.values)
    kinds = {name: describe(name)[1] for name in result.columns}
    return Page(
        "shutdown",
        result.case.name,
        f"A stop of {show(result.duration, 'duration')}",
        present(
            _verdict(result),
            _history(result),
            _stretches(result),
            assumed_grid(result.case, result.defaults),
            Prose("Accuracy", [said], minor=True),
        ),
        result.warnings,
        [Picture("shutdown", caption, partial(_figure, result))],
        [inputs_grid(result.case)],
        [columns_sheet("history", result.columns, kinds), _restart_sheet(result)],
    )


def _verdict(result: Shutdown) -> Prose:
    coldest, paragraphs = result.coldest, []
    follows = worded("`oleoduct transient`", "the Transient view")
    if result.safe_time is not None and result.limited_at is not None:
        place = show_span(result.limited_at, result.limited_at)
        why = (
            f"the fluid reaches limits.{COLD}"
            if result.limited_by == COLD
            else f"a restart reaches {LIMIT}"
        )
        paragraphs.append(f"Safe time: {show(result.safe_time, 'duration')}. Then {why}, {place}.")
        if result.limited_by != COLD and result.columns[RESTART].any():
            paragraphs[0] += (
                " By then the line only just moves, and it may stall while it goes on cooling:"
                f" {follows} follows a restart."
            )
    elif all(notice.code != "no_limit" for notice in result.warnings):
        limits = result.running.solution.line.limits
        unreached = " or ".join(f"limits.{name}" for name in (COLD, STIFF) if name in limits)
        paragraphs.append(f"Safe time: over a year. The line does not reach {unreached}.")
    paragraphs.append(
        f"After {show(result.duration, 'duration')}, the coldest place is"
        f" {show_span(coldest['distance'], coldest['distance'])}, with"
        f" {show(coldest['temperature'], 'temperature')}."
    )
    if "restart_flow" in result.columns:
        flow, running = result.columns["restart_flow"][-1], result.running.solution["mass_flow"]
        said = (
            "The fluid has no yield stress. The pressure limit can then drive"
            f" {show(flow, 'mass_flow')}, which is {flow / running:.0%} of the running flow."
        )
        if result.cold_flow is not None:
            said += f" In a fully cooled line, it can drive {show(result.cold_flow, 'mass_flow')}."
        if (result.columns["restart_flow"] < running).any():
            said += (
                " At a reduced flow the line goes on cooling, so it may stall even after a stop"
                f" that is shorter than the safe time: {follows} follows a restart."
            )
        paragraphs.append(said)
    return Prose("", paragraphs)


def _history(result: Shutdown) -> Grid:
    columns = result.columns
    rows = columns["time"].searchsorted(
        result.duration * np.array([0, 1, 2, 4, 6, 8, 12]) / 12 - 1e-6
    )
    titles = {n: t for n, t in _TITLES.items() if n in columns and columns[n].any()}
    kinds = {name: describe(name)[1] for name in titles}
    cells = [[show_number(to_display(columns[n][row], kinds[n])) for n in titles] for row in rows]
    headers = [heading(titles[name], kind).replace(" [", "\n[") for name, kind in kinds.items()]
    clock = TimeAxis(result.duration)
    for own, time in zip(cells, clock(columns["time"][rows]), strict=True):
        own.insert(0, f"{time:.4g}")
    return Grid("As it stands", cells, [f"Time\n[{clock.unit}]", *headers], labels=0)


def _stretches(result: Shutdown) -> Grid:
    rows = [
        (
            show_span(*own["span"]),
            show(own[RESTART][-1], "pressure_difference"),
            show(own["pressure"][-1], "pressure"),
            show(own["limit"][-1], "pressure") if np.isfinite(own["limit"][-1]) else "no limit",
        )
        for own in result.stretches
    ]
    note = (
        "Needed, at the head of a stretch, includes the static head and the delivery pressure."
        " Allowed is that plus the least margin to the limit anywhere in the stretch."
    )
    title = f"Restart after {show(result.duration, 'duration')}"
    return Grid(
        title, rows, ("Stretch between pumps", "To break the gel", "Needed", "Allowed"), note=note
    )


def _restart_sheet(result: Shutdown) -> Sheet:
    times, stretches = result.columns["time"], result.stretches
    columns: dict[str, Any] = {"time": np.tile(times, len(stretches))}
    for name, end in (("from", 0), ("to", 1)):
        columns[name] = np.repeat([own["span"][end] for own in stretches], len(times))
    kinds = {RESTART: "pressure_difference", "pressure": "pressure", "limit": "pressure"}
    columns |= {name: np.concatenate([own[name] for own in stretches]) for name in kinds}
    return columns_sheet(
        "restart", columns, kinds | {"time": "duration", "from": "distance", "to": "distance"}
    )


def _figure(result: Shutdown) -> Figure:
    columns, clock = result.columns, TimeAxis(result.duration, title="Time since the stop")
    has_gel, has_flow = bool(columns[RESTART].any()), "restart_flow" in columns
    figure, axes = panels(2 + (has_gel or has_flow), height=2.9, sharex=True)
    times, least = clock(columns["time"]), result.case.values.get(f"limits.{COLD}")
    temperature_map(axes[0], clock, columns["time"], result.distance, result.temperature, least)
    for name, colour in (("inlet_temperature", ORANGE), ("least_temperature", BLUE)):
        axes[1].plot(
            times, to_display(columns[name], "temperature"), color=colour, label=_TITLES[name]
        )
    limit_line(axes[1], least, "temperature")
    not_magnified(axes[1], 1)
    axes[1].set_ylabel(axis_label("Temperature", "temperature"))
    if has_gel:
        _draw_restart(axes[2], times, result)
    elif has_flow:
        flow = to_display(columns["restart_flow"], "mass_flow")
        axes[2].plot(times, flow, label="Flow at the pressure limit")
        running = to_display(result.running.solution["mass_flow"], "mass_flow")
        axes[2].axhline(running, color=GREY, linestyle="--", label="Running flow")
        axes[2].set_ylabel(axis_label("Flow", "mass_flow"))
        log_if_wide(axes[2], flow)
    for axis in axes:
        if result.safe_time is not None and result.safe_time <= result.duration:
            label = f"Safe time, {show(result.safe_time, 'duration', digits=3)}" * (axis is axes[1])
            axis.axvline(clock(result.safe_time), color="black", linewidth=1, label=label)
        legend(axis)
    clock.label(axes[-1])
    return figure


def _draw_restart(axis: Any, times: Any, result: Shutdown) -> None:
    """The stretches that come nearest to their limits."""
    stretches = sorted(result.stretches, key=lambda own: (own["limit"] - own["pressure"]).min())
    stretches = sorted(stretches[:_MOST_STRETCHES], key=lambda own: own["span"])
    limits = np.array([own["limit"] for own in stretches])
    is_one = np.isfinite(limits).all() and np.ptp(limits) < 1e-6 * limits.max()
    for own in stretches:
        label = f"Needed {show_span(*own['span'])}" if len(result.stretches) > 1 else "Needed"
        (line,) = axis.plot(times, to_display(own["pressure"], "pressure"), label=label)
        if np.isfinite(own["limit"]).all() and not (is_one and own is not stretches[-1]):
            colour, title = RED if is_one else line.get_color(), "Limit" * (own is stretches[-1])
            axis.plot(times, to_display(own["limit"], "pressure"), ":", color=colour, label=title)
    axis.set_ylabel(axis_label("Pressure to restart", "pressure"))
    axis.set_ylim(bottom=0)
