"""The keys of a pipe that stand in for one another: length or route, and the ways to size it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oleoduct.app.controls import Files, Line, labelled, note, select, text, upload
from oleoduct.app.form.walker import Walker
from oleoduct.app.quantities import Guess
from oleoduct.app.wording import label
from oleoduct.case import schema
from oleoduct.case.route import ROUTE
from oleoduct.case.standard_parts import SCHEDULES, STEEL_CONDUCTIVITY, pipe_size
from oleoduct.units.display import show

_ROUTE_KEYS = ("route", "route_columns", "route_decimal", "route_sheet")
_SIZES = ("inner_diameter", "outer_diameter", "wall_thickness", "nominal_size", "schedule", "shape")
HANDLED = {"length", "elevation_change", *_ROUTE_KEYS, *_SIZES, "design"}
DECIMAL_MARKS = {"": "Automatic", "point": "Point", "comma": "Comma"}
_USUAL_SIZES = (1, 2, 3, 4, *range(6, 37, 2))
_FIELDS = schema.PIPE.fields


def lines(walker: Walker, path: str, held: Mapping[str, Any], depth: int) -> Iterator[Line]:
    if path == "pipe":
        yield from _course(walker, held, depth)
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


def _course(walker: Walker, held: Mapping[str, Any], depth: int) -> Iterator[Line]:
    workspace, route = walker.workspace, held.get("route")

    def survey(files: Files) -> None:
        workspace.take(workspace.draft.with_survey(*next(iter(files.items()))))

    def straighten(_: str) -> None:
        changes: dict[str, Any] = {f"pipe.{key}": None for key in _ROUTE_KEYS}
        changes["pipe.length"] = walker.seeds.value(_FIELDS["length"], "pipe.length")
        if known := workspace.draft.route:
            changes["pipe.elevation_change"] = f"{known.elevation[-1] - known.elevation[0]:.6g} m"
        workspace.edit(changes)

    about = "A table of distance or coordinates with elevation, or a KML, KMZ, GPX or GeoJSON file."
    if route is None or "length" in held:
        yield from _field(walker, "pipe", "length", depth)
        yield from _field(walker, "pipe", "elevation_change", depth)
    if route is None:
        yield labelled("Or a surveyed route", upload(ROUTE, "Upload…", survey), about)
        return
    name = route if isinstance(route, str) else "Points in the case"
    choice = select("pipe:route", "route", {"route": name, "length": "A plain length"}, straighten)
    yield labelled("Route", choice, about)
    count = f"{len(known.distance):,} points" if (known := workspace.draft.route) else "Survey"
    yield labelled(count, upload(ROUTE, "Upload…", survey), about, depth + 1)
    if isinstance(route, str) and (not known or held.keys() & set(_ROUTE_KEYS[1:])):
        yield from _reading(walker, held, depth + 1)


def _reading(walker: Walker, held: Mapping[str, Any], depth: int) -> Iterator[Line]:
    def put(key: str, value: Any) -> None:
        walker.workspace.set(f"pipe.route_{key}", value or None)

    def put_columns(said: str) -> None:
        put("columns", [part.strip() for part in said.split(";") if part.strip()])

    columns, mark = held.get("route_columns", []), held.get("route_decimal")
    listed = "; ".join(map(str, columns)) if isinstance(columns, list) else str(columns)
    hint = "e.g. PK=distance [km]; Z=elevation [m]"
    entry = text("pipe.route_columns", listed, put_columns, hint=hint)
    yield Line(entry.key, "Columns", [entry], "wide", depth=depth)
    decimal = select("pipe.route_decimal", mark, DECIMAL_MARKS, partial(put, "decimal"))
    yield labelled("Decimal mark", decimal, depth=depth)
    sheet = text("pipe.route_sheet", str(held.get("route_sheet", "")), partial(put, "sheet"))
    yield labelled("Sheet or line", sheet, depth=depth)


def _resize(walker: Walker, path: str, way: str) -> None:
    case, designed = walker.workspace.case, walker.draft.at("pipe.design")
    usual = math.sqrt(4 * case.flow_area / math.pi) if case else 0.3
    bore = case.values.get(f"{path}.inner_diameter", usual) if case else usual
    changes: dict[str, Any] = dict.fromkeys(_SIZES)
    if way == "nominal":
        size = min(_USUAL_SIZES, key=lambda size: abs(pipe_size(size, "STD", path)[0] - bore))
        changes |= {"nominal_size": Guess(size), "schedule": None if designed else "STD"}
    elif way == "outside":
        wall = case.values.get(f"{path}.layers.steel.thickness", 0.01) if case else 0.01
        sizes = {"outer_diameter": bore + 2 * wall, "wall_thickness": wall}
        changes |= {key: Guess(f"{1000 * size:.6g} mm") for key, size in sizes.items()}
        changes |= {"design": None}
        if walker.draft.at(f"{path}.layers.steel"):
            changes["layers.steel.thickness"] = None
    elif way:
        # The steel that the schedule implied is written out while the schedule still stands.
        steel = [f"layers.steel.{key}" for key in ("thickness", "conductivity")]
        implied = {key: walker.numbers.get(f"{path}.{key}") for key in steel if not designed}
        kept = {key: number.default for key, number in implied.items() if number and number.default}
        if given := walker.draft.at(f"{path}.wall_thickness"):
            kept["layers.steel.thickness"] = given
        typed = f"{1000 * bore:.6g} mm"
        oval = {"kind": "ellipse", "width": Guess(typed), "height": Guess(typed)}
        changes = (
            kept | changes | ({"shape": oval} if way == "shape" else {"inner_diameter": typed})
        )
    walker.workspace.edit({f"{path}.{key}": value for key, value in changes.items()})


def _design(walker: Walker, designed: str) -> None:
    at, changes = walker.draft.at, dict[str, Any]()
    sized = at("pipe.nominal_size") is not None
    if at("pipe.layers.steel"):
        changes["pipe.layers.steel.thickness"] = None if designed or sized else Guess("10 mm")
        changes["pipe.layers.steel.conductivity"] = (
            at("pipe.layers.steel.conductivity") or STEEL_CONDUCTIVITY
        )
    design = {"grade": "x52", "pressure": None if at("limits.max_pressure") else Guess("90 barg")}
    changes |= {
        "pipe.design": design if designed else None,
        "pipe.schedule": "STD" if sized and not designed else None,
    }
    walker.workspace.edit(changes)
