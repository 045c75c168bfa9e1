"""The keys of a pipe that stand in for one another: the ways to size it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oleoduct.app.controls import Line, labelled, note, select
from oleoduct.app.form import course
from oleoduct.app.form.walker import Walker
from oleoduct.app.wording import label
from oleoduct.case import schema
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.standard_parts import SCHEDULES, STEEL_CONDUCTIVITY, nearest_size, pipe_size
from oleoduct.units.display import show

_SIZES = ("inner_diameter", "outer_diameter", "wall_thickness", "nominal_size", "schedule", "shape")
HANDLED = {*course.KEYS, *_SIZES, "design"}
_FIELDS = schema.PIPE.fields


def lines(walker: Walker, path: str, held: Mapping[str, Any], depth: int) -> Iterator[Line]:
    if path == "pipe":
        yield from course.lines(walker, held, depth)
    workspace, key = walker.workspace, f"{path}:size"
    sized = bool(held.keys() & {"nominal_size", "schedule"})
    options = {} if path == "pipe" else {"": "As the line"}
    options |= {
        "bore": "Inner diameter",
        "nominal": "Nominal size",
        "outside": "Outside diameter and wall",
        "shape": "Another shape",
    }
    way = "bore" if path == "pipe" or "inner_diameter" in held else ""
    way = "shape" if "shape" in held else "nominal" if sized or "outer_diameter" in held else way
    way = (
        "outside"
        if "wall_thickness" in held and not sized and "inner_diameter" not in held
        else way
    )
    choice = select(key, way, options, partial(_resize, walker, path))
    yield labelled("Size given by", choice, "The bore, a standard pipe, or a duct.", depth)
    designed = bool(walker.draft.at("pipe.design"))
    if way == "nominal":
        yield from _field(walker, path, "nominal_size", depth)
    if "schedule" in held or (sized and not designed and "wall_thickness" not in held):
        place = f"{path}.schedule"
        options = {name: name for name in SCHEDULES}
        choice = select(place, held.get("schedule"), options, partial(workspace.set, place))
        yield labelled("Schedule", choice, "Sets the bore and the steel.", depth)
    walled = "wall_thickness" in held or (designed and "schedule" not in held)
    outside = way == "outside" or (way == "nominal" and walled)
    shown = "shape" if way == "shape" else "outer_diameter" if outside else "inner_diameter"
    for name in ("inner_diameter", "outer_diameter", "wall_thickness", "shape"):
        if name in held or (way and name == shown):
            yield from _field(walker, path, name, depth)
    if path == "pipe" and way != "shape" and "wall_thickness" not in held:
        options = {"": "As scheduled or listed", "design": "From a design pressure"}
        choice = select("pipe:steel", "design" * designed, options, partial(_design, walker))
        yield labelled("Steel wall", choice, "Its thickness may follow Barlow's formula.", depth)
    if held.get("design"):
        yield from _field(walker, path, "design", depth)
    steel = walker.numbers.get(f"{path}.layers.steel.thickness")
    if steel and steel.default and workspace.case:
        wall = show(workspace.case.values[f"{path}.layers.steel.thickness"], "thickness")
        yield note(key, f"The schedule gives a steel wall of {wall}.", depth)


def _field(walker: Walker, path: str, key: str, depth: int) -> Iterator[Line]:
    return walker.node(_FIELDS[key], f"{path}.{key}", label(key), depth)


def _resize(walker: Walker, path: str, way: str) -> None:
    case, designed = walker.workspace.case, walker.draft.at("pipe.design")
    usual = math.sqrt(4 * case.flow_area / math.pi) if case else 0.3
    bore = case.values.get(f"{path}.inner_diameter", usual) if case else usual
    changes: dict[str, Any] = dict.fromkeys(_SIZES)
    if way == "nominal":
        size, schedule = nearest_size(bore), "STD"
        earlier = [
            walker.workspace.recalled(f"{path}.{key}") for key in ("nominal_size", "schedule")
        ]
        if all(earlier) and math.isclose(
            pipe_size(earlier[0], earlier[1], path)[0], bore, rel_tol=1e-4
        ):
            size, schedule = earlier
        changes["nominal_size"] = Placeholder(size)
        changes["schedule"] = None if designed else Placeholder(schedule)
    elif way == "outside":
        wall = case.values.get(f"{path}.layers.steel.thickness", 0.01) if case else 0.01
        sizes = {"outer_diameter": bore + 2 * wall, "wall_thickness": wall}
        changes |= {key: Placeholder(f"{1000 * size:.6g} mm") for key, size in sizes.items()}
        changes |= {"design": None}
    elif way:
        # The steel that the schedule implied is written out while the schedule still stands.
        steel = [f"layers.steel.{key}" for key in ("thickness", "conductivity")]
        implied = {key: walker.numbers.get(f"{path}.{key}") for key in steel if not designed}
        kept = {key: number.default for key, number in implied.items() if number and number.default}
        if given := walker.draft.at(f"{path}.wall_thickness"):
            kept["layers.steel.thickness"] = given
        typed = f"{1000 * bore:.6g} mm"
        if any(f"{path}.{key}" in walker.draft.placeholders for key in _SIZES):
            typed = Placeholder(typed)
            kept |= {key: Placeholder(kept[key]) for key in steel[:1] if key in kept}
        oval = {"kind": "ellipse", "width": Placeholder(typed), "height": Placeholder(typed)}
        changes = (
            kept | changes | ({"shape": oval} if way == "shape" else {"inner_diameter": typed})
        )
    if way in ("nominal", "outside") and walker.draft.at(f"{path}.layers.steel"):
        changes["layers.steel.thickness"] = None
    walker.workspace.edit({f"{path}.{key}": value for key, value in changes.items()})


def _design(walker: Walker, designed: str) -> None:
    at, changes = walker.draft.at, dict[str, Any]()
    sized = at("pipe.nominal_size") is not None
    if at("pipe.layers.steel"):
        changes["pipe.layers.steel.thickness"] = None if designed or sized else Placeholder("10 mm")
        changes["pipe.layers.steel.conductivity"] = (
            at("pipe.layers.steel.conductivity") or STEEL_CONDUCTIVITY
        )
    design = {
        "grade": Placeholder("x52"),
        "pressure": None if at("limits.max_pressure") else Placeholder("90 barg"),
    }
    changes |= {
        "pipe.design": design if designed else None,
        "pipe.schedule": Placeholder("STD") if sized and not designed else None,
    }
    walker.workspace.edit(changes)
