"""The course of the line: a plain length, a survey's file, or points that are typed here."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oleoduct.app.controls import Files, Line, labelled, select, text, upload
from oleoduct.app.form.rows import Row, Rows
from oleoduct.app.form.walker import Walker
from oleoduct.app.wording import label
from oleoduct.app.workspace import Workspace
from oleoduct.case import schema
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.route import ROUTE
from oleoduct.tables.options import CHOICES, FIELDS

_STRAIGHT, _READING = ("length", "elevation_change"), ("columns", "decimal", "sheet")
KEYS = (*_STRAIGHT, "route", *(f"route_{key}" for key in _READING))
DECIMAL_MARKS = {"": "Automatic", **{mark: CHOICES[mark] for mark in ("point", "comma")}}
SURVEY = "A table of distance or coordinates with elevation, or a KML, KMZ, GPX or GeoJSON file."
_MOST_TYPED = 2000


def lines(walker: Walker, held: Mapping[str, Any], depth: int) -> Iterator[Line]:
    workspace, route, known = walker.workspace, held.get("route"), walker.draft.route

    def survey(files: Files) -> None:
        workspace.take(workspace.draft.with_survey(*next(iter(files.items()))))

    ways = {"file": route} if isinstance(route, str) else {}
    way = "file" if ways else "length" if route is None else "points"
    ways["length"] = "A plain length"
    if way != "file" or (known and len(known.distance) <= _MOST_TYPED):
        ways["points"] = "Points typed here"
    choice = select("pipe:route", way, ways, partial(_change, walker))
    yield labelled("Route", choice, "A straight slope, or the elevation along the line.")
    for key in _STRAIGHT if route is None or "length" in held else ():
        yield from walker.node(schema.PIPE.fields[key], f"pipe.{key}", label(key), depth + 1)
    title = f"{len(known.distance):,} points" if known and way == "file" else "Or a survey"
    yield labelled(title, upload(ROUTE, "Upload…", survey), SURVEY, depth + 1)
    if isinstance(route, list):
        yield from _points(workspace, route).lines(depth + 1)
    elif way == "file" and (not known or known.notices or held.keys() & set(KEYS[3:])):
        example = "e.g. PK=distance [km]; Z=elevation [m]"
        yield from reading_lines(workspace, f"{ROUTE}_", example, depth + 1)


def reading_lines(workspace: Workspace, prefix: str, example: str, depth: int) -> Iterator[Line]:
    """The keys, each starting with `prefix`, that settle how a case's file is read."""
    columns, mark, sheet = (workspace.draft.at(prefix + key) or "" for key in _READING)

    def put(key: str, value: Any) -> None:
        workspace.set(prefix + key, value or None)

    def put_columns(said: str) -> None:
        put("columns", [part.strip() for part in said.split(";") if part.strip()])

    listed = "; ".join(map(str, columns)) if isinstance(columns, list) else str(columns)
    entry = text(f"{prefix}columns", listed, put_columns, hint=example)
    yield Line(entry.key, FIELDS["column"], [entry], "wide", depth=depth)
    decimal = select(f"{prefix}decimal", mark, DECIMAL_MARKS, partial(put, "decimal"))
    yield labelled(FIELDS["decimal"], decimal, depth=depth)
    named = text(f"{prefix}sheet", str(sheet), partial(put, "sheet"))
    yield labelled(FIELDS["sheet"], named, "A workbook's sheet, or a line on a map.", depth)


def _points(workspace: Workspace, route: list[Any]) -> Rows:
    def pair(point: Any) -> Row:
        if isinstance(point, dict):
            return point.get("distance", ""), point.get("elevation", "")
        return [*point, "", ""][:2] if isinstance(point, list) else (point, "")

    return Rows(
        workspace,
        ROUTE,
        {"Distance": "distance", "Elevation": "height"},
        [pair(point) for point in route],
        partial(workspace.set, ROUTE),
        lambda row, column: f"{ROUTE}.{row + 1}.{column + 1}",
    )


def _change(walker: Walker, way: str) -> None:
    draft, changes = walker.draft, dict[str, Any].fromkeys(f"pipe.{key}" for key in KEYS)
    length = draft.at("pipe.length") or walker.seeds.value(
        schema.PIPE.fields["length"], "pipe.length"
    )
    points = [["0 km", "0 m"], [length, draft.at("pipe.elevation_change") or "0 m"]]
    rise = None
    if route := draft.route:
        pairs = zip(route.distance.tolist(), route.elevation.tolist(), strict=True)
        points = [[f"{x / 1000:.9g} km", f"{z:.7g} m"] for x, z in pairs]
        kept = Placeholder if any(path.startswith(ROUTE) for path in draft.placeholders) else str
        length = kept(f"{(route.distance[-1] - route.distance[0]) / 1000:.9g} km")
        rise = kept(f"{route.elevation[-1] - route.elevation[0]:.6g} m")
    if way == "points":
        changes[ROUTE] = points
    else:
        changes |= {"pipe.length": length, "pipe.elevation_change": rise}
    walker.workspace.edit(changes)
