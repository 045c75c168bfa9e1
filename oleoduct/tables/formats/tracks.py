"""The lines on a map in a KML, KMZ, GPX or GeoJSON file. Nothing that one links to is fetched."""

from __future__ import annotations

import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from oleoduct.errors import InputError, quoted
from oleoduct.tables.formats.files import check_size, decode
from oleoduct.tables.formats.grid import MAX_BYTES

MAX_NESTING, MAX_ELEMENTS, MAX_POINTS = 64, 2_000_000, 200_000
_XML_ROOT = re.compile(r"<(?:!DOCTYPE\s+)?(?:\w+:)?(kml|gpx)\b")
_ABOVE_THE_GROUND = ("relativeToGround", "relativeToSeaFloor")
_DEGREES = re.compile(r"(?i)CRS:?84|\b(?:4326|4979)\b")

Point = tuple[float, float, float]
"""Longitude and latitude in degrees, and height in m, which is NaN if there is none."""


@dataclass(frozen=True)
class Track:
    """One that `is_of_marks` joins separate points in the order of the file."""

    name: str
    points: list[Point]
    is_of_marks: bool = False
    is_above_ground: bool = False


def read_tracks(data: bytes, file: str) -> list[Track] | None:
    """None if the file is of some other format."""
    if data.startswith(b"PK\x03\x04"):
        if (inner := _kml_in(data, file)) is None:
            return None
        data = inner
    head = data[:20_000].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith("<") and _XML_ROOT.search(head):
        found = list(_of_xml(decode(data, file), file))
    elif re.match(r'\{\s*"', head):
        found = list(_of_geojson(_json(decode(data, file), file), "", file, 0))
    else:
        return None
    if sum(len(track.points) for track in found) > MAX_POINTS:
        raise InputError(f"has more than the limit of {MAX_POINTS:,} points. Thin them.", file)
    if lines := [track for track in found if not track.is_of_marks and len(track.points) > 1]:
        return lines
    marks = [point for track in found if track.is_of_marks for point in track.points]
    if len(marks) < 2:
        raise InputError("holds no line. Save the route in it as a path or a track.", file)
    return [Track("", marks, True, any(track.is_above_ground for track in found))]


def _kml_in(data: bytes, file: str) -> bytes | None:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        if not names:
            return None
        with archive.open("doc.kml" if "doc.kml" in names else names[0]) as part:
            inner = part.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, EOFError, OSError):
        if b".kml" not in data[:200].lower():
            return None
        message = "is a KMZ that is damaged, or has a password. Save it again, or as KML."
        raise InputError(message, file) from None
    check_size(inner, MAX_BYTES, f"{file}, unpacked")
    return inner


def _elements(text: str, file: str) -> Iterator[tuple[list[str], Any]]:
    """Each element as it ends, with the names from the root down to it."""
    from defusedxml import DefusedXmlException, ElementTree

    path: list[str] = []
    # The text is decoded already, and programs use prefixes such as gx: without declaring them.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    text = re.sub(r"(</?)\w{1,20}:(?=\w)", r"\1", text)
    try:
        events = ElementTree.iterparse(io.StringIO(text), ("start", "end"))
        for count, (event, element) in enumerate(events):
            if event == "end":
                yield path, element
                path.pop()
                element.clear()
                continue
            path.append(element.tag.rpartition("}")[2])
            if len(path) > MAX_NESTING or count > 2 * MAX_ELEMENTS:
                raise InputError(
                    f"nests deeper than {MAX_NESTING}, or has over {MAX_ELEMENTS:,} elements. Save"
                    " the route alone in a new file.",
                    file,
                )
    except DefusedXmlException:
        raise InputError(
            "declares entities, which are not read. Remove its DOCTYPE.", file
        ) from None
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid XML: {error}. Export it again.", file) from None


def _of_xml(text: str, file: str) -> Iterator[Track]:
    name, height, is_above = "", "", False
    points: list[Point] = []
    shapes: list[tuple[list[Point], bool]] = []
    for path, element in _elements(text, file):
        tag, parent = path[-1], path[-2] if path[1:] else ""
        said = (element.text or "").strip()
        if tag == "name" and parent in ("Placemark", "trk", "rte"):
            name = said
        elif tag == "altitudeMode":
            is_above |= said in _ABOVE_THE_GROUND
        elif tag == "coordinates" and parent in ("LineString", "Point"):
            tuples = ",".join(part.strip() for part in said.split(",")).split(None, MAX_POINTS + 1)
            points += [_point(each.split(",", 3), file) for each in tuples[: MAX_POINTS + 1]]
        elif tag == "coord":
            points.append(_point(said.split(None, 3), file))
        elif tag == "ele":
            height = said
        elif tag in ("trkpt", "rtept", "wpt"):
            points.append(_point([element.get("lon"), element.get("lat"), height], file))
            height = ""
        if tag in ("LineString", "Track", "Point", "trk", "rte", "wpt"):
            shapes.append((points, tag in ("Point", "wpt")))
            points = []
        if tag in ("Placemark", "trk", "rte", "wpt") or not parent:
            yield from (Track(name, own, is_mark, is_above) for own, is_mark in shapes)
            name, is_above, shapes = "", False, []


def _json(text: str, file: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it nests too deeply" if isinstance(error, RecursionError) else str(error)[:100]
        raise InputError(f"is not valid GeoJSON: {cause}. Export it again.", file) from None


def _of_geojson(item: Any, name: str, file: str, depth: int) -> Iterator[Track]:
    if depth > MAX_NESTING:
        raise InputError(f"nests deeper than {MAX_NESTING}. Save the route alone.", file)
    if not isinstance(item, dict):
        return
    system = _within(_within(item.get("crs"), "properties"), "name")
    if system and not _DEGREES.search(str(system)):
        raise InputError(
            f"is in the system {quoted(system)}. Export it in WGS 84, or as a table of easting,"
            " northing and elevation.",
            file,
        )
    properties, kind, given = item.get("properties"), item.get("type"), item.get("coordinates")
    name = str(_within(properties, "name") or _within(properties, "Name") or name)
    if kind in ("LineString", "MultiLineString", "Point", "MultiPoint"):
        lines = given if kind == "MultiLineString" else [[given] if kind == "Point" else given]
        for line in _items(lines):
            yield Track(name, [_point(each, file) for each in _items(line)], "Point" in kind)
    inner = item.get("geometry"), *_items(item.get("features")), *_items(item.get("geometries"))
    for each in inner:
        yield from _of_geojson(each, name, file, depth + 1)


def _within(item: Any, key: str) -> Any:
    return item.get(key) if isinstance(item, dict) else None


def _items(item: Any) -> Iterable[Any]:
    return item if isinstance(item, list) else ()


def _point(parts: Any, file: str) -> Point:
    try:
        longitude, latitude, *rest = parts if isinstance(parts, list) else []
        height = float(rest[0]) if rest and rest[0] not in ("", None) else math.nan
        point = float(longitude), float(latitude), height
        if abs(point[0]) <= 360 and abs(point[1]) <= 90 and not math.isinf(height):
            return point
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"{quoted(parts)} is not a longitude, a latitude and a height. Export the route in degrees"
        " of WGS 84.",
        file,
    )
