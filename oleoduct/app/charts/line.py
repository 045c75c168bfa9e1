"""The charts of one line. They follow a slider, so they are made without Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from oleoduct.app.charts.panels import Panel, series
from oleoduct.app.charts.route import along_the_line, plan_panels
from oleoduct.line.slack.faults import Trouble
from oleoduct.model.limits import LIMITS
from oleoduct.model.quantities import describe
from oleoduct.report.drawing import BLUE, BROWN, GREEN, ORANGE, PURPLE, RED
from oleoduct.report.line import profiles
from oleoduct.report.line.profiles import companions, grade_line
from oleoduct.studies.simulate import Result
from oleoduct.units.display import heading, to_display

_PROFILES = ("pressure", "temperature", "viscosity", "reynolds")
_SHADES = {"laminar": GREEN, "transitional": ORANGE, "turbulent": BLUE}
_LOG_BEYOND = 20.0
_MAX_BANDS = 40
_DIGITS = 8


def line_panels(result: Result, pinned: Result | None) -> list[Panel]:
    names: list[str] = [name for name in _PROFILES if name in result.columns]
    panels = {name: _profile(result, pinned, name) for name in names}
    if "reynolds" in panels:
        panels["reynolds"]["title"] = "Reynolds number and regime"
        panels["reynolds"]["bands"] = [
            _band((each["from"], each["to"]), each["regime"], _SHADES[each["regime"]])
            for each in result.regimes[:_MAX_BANDS]
            if each["regime"] in _SHADES
        ]
    panels["grade"] = _grade_line(result, pinned)
    if result.slack:
        panels |= {name: _profile(result, pinned, name) for name in ("filling", "velocity")}
    start, end = result.case.span
    warned: dict[tuple[str, tuple[float, float]], list[str]] = {}
    for count, notice in enumerate(result.warnings[:_MAX_BANDS], 1):
        limit = notice.code in LIMITS
        if notice.span and (limit or notice.span[1] - notice.span[0] < 0.999 * (end - start)):
            about = next((name for name in names[:2] if notice.code.endswith(name)), "grade")
            warned.setdefault((about, notice.span), []).append(str(count))
    for (about, span), counts in warned.items():
        colour = ORANGE if about == "grade" else RED
        panels[about]["bands"].append(_band(span, f"warning {', '.join(counts)}", colour))
    return _framed(panels, result, pinned)


def trouble_panels(trouble: Trouble) -> list[Panel]:
    return _framed({"grade": _grade_line(trouble, None) | {"height": 320}}, trouble, None)


def _framed(
    panels: dict[str, Panel], result: Result | Trouble, pinned: Result | None
) -> list[Panel]:
    places = profiles.places_of(result)
    ends = [*result.case.span, *(pinned.case.span if pinned else ())]
    framed = [
        along_the_line(panel, (min(ends), max(ends)), places, named=name == "grade")
        for name, panel in panels.items()
    ]
    return framed + plan_panels(result.case.route, places, profiles.slack_spans(result))


def _along(
    title: str, result: Result | Trouble, values: Any, colour: str, **style: Any
) -> dict[str, Any]:
    """A series against distance, of `values` that are already in the units on display."""
    distance, values = map(_rounded, (to_display(result.columns["distance"], "distance"), values))
    # A limit is level, and needs only its ends.
    changes = values[1:] != values[:-1]
    kept = np.concatenate([[True], changes[:-1] | changes[1:], [True]])
    return series(title, distance[kept], values[kept], colour, **style)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Every digit is written, sent and parsed at each move of a slider."""
    size = np.clip(np.nan_to_num(np.abs(values)), 1e-12, 1e7)
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(size)))
    return np.round(values * scale) / scale


def _profile(result: Result, pinned: Result | None, name: str) -> Panel:
    label, kind = describe(name)
    compared = [result.columns[name]]
    drawn = [_along("Fluid", result, to_display(compared[0], kind), BLUE)]
    if pinned and name in pinned.columns:
        compared.append(pinned.columns[name])
        drawn.append(_along("Pinned", pinned, to_display(compared[1], kind), PURPLE, dashed=True))
    for title, values, colour, style in companions(result.columns, name):
        shown = to_display(values, kind)
        drawn.append(_along(title, result, shown, colour, thin=True, dashed=style == ":"))
    log = name in ("viscosity", "reynolds") and _is_wide(compared)
    return {"title": heading(label, kind), "series": drawn, "bands": [], "log": log}


def _grade_line(result: Result | Trouble, pinned: Result | None) -> Panel:
    columns = result.columns
    drawn = [_along("Grade line", result, grade_line(columns, 0), BLUE)]
    ground = to_display(columns["elevation"], "height")
    drawn.append(_along("Pipe", result, ground, BROWN, thin=True, filled=True))
    if pinned:
        drawn.append(_along("Pinned", pinned, grade_line(pinned.columns, 0), PURPLE, dashed=True))
    if (margin := columns.get("limits.max_pressure")) is not None:
        limit = grade_line(columns, margin)
        drawn.append(_along("Pressure limit", result, limit, RED, thin=True, dashed=True))
    colour = profiles.trouble_colour(result)
    if spans := profiles.slack_spans(result):
        drawn.append(
            series("Slack flow", *profiles.along_the_pipe(columns, spans[:_MAX_BANDS]), colour)
        )
    if isinstance(result, Trouble) and result.starved:
        name, points = profiles.marked_points(result)
        x, y = profiles.along_the_pipe(columns, points)
        drawn.append(series(name, x[::3], y[::3], colour, dots=True))
    title = heading("Hydraulic grade line over the terrain", "height")
    return {"title": title, "series": drawn, "bands": [], "columns": 1}


def _band(span: tuple[float, float], label: str, colour: str) -> dict[str, Any]:
    return {"span": [to_display(at, "distance") for at in span], "label": label, "colour": colour}


def _is_wide(columns: Sequence[np.ndarray]) -> bool:
    values = np.concatenate(columns)
    values = values[np.isfinite(values)]
    return bool(len(values) and 0 < _LOG_BEYOND * values.min() < values.max())
