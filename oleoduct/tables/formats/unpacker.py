"""A program that turns a workbook on standard input into JSON on standard output.

It runs in a process of its own because calamine aborts, taking the interpreter with it, when a
damaged file or one stray cell makes it ask for too much memory. It imports nothing of the package.
"""

from __future__ import annotations

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from typing import Any

from defusedxml import ElementTree

Spans = list[tuple[int, int]]

_MEMORY_LIMIT = 2 * 1024**3
_BUILT_IN_PERCENT_FORMATS = ("9", "10")


def unpack(data: bytes, max_rows: int, max_columns: int, max_cells: int) -> list[dict[str, Any]]:
    """Each worksheet. The first that is past a limit has no rows, and ends the list."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    percentages, hidden = _percentages(data), _hidden(data)
    sheets: list[dict[str, Any]] = []
    cells = 0
    for facts in workbook.sheets_metadata:
        if facts.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(facts.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        cells += height * width
        sheets.append({"name": facts.name, "shape": [height, width, cells]})
        if height > max_rows or width > max_columns or cells > max_cells:
            break
        rows = sheet.to_python(skip_empty_area=False) if height else []
        sheets[-1].update(
            rows=[[_plain(cell) for cell in row] for row in rows],
            visible=facts.visible == SheetVisibleEnum.Visible,
            merged=getattr(sheet, "merged_cell_ranges", None) or [],
            percentages=None if percentages is None else percentages.get(facts.name, []),
            hidden=hidden.get(facts.name),
        )
    return sheets


def _plain(cell: object) -> str | float:
    if isinstance(cell, datetime.timedelta):
        return f"{round(cell.total_seconds() * 1000)} ms"
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return str(cell)


def _percentages(data: bytes) -> dict[str, list[tuple[int, int]]] | None:
    """The cells of each sheet that are shown as percentages, or None if that cannot be told."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        styles, parts = ElementTree.fromstring(archive.read("xl/styles.xml")), _parts(archive)
    except (zipfile.BadZipFile, KeyError):
        return None
    formats = {*_BUILT_IN_PERCENT_FORMATS} | {
        entry.get("numFmtId")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", entry.get("formatCode", ""))
    }
    percent_styles = {
        str(index)
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in formats
    }
    if not percent_styles:
        return {}
    found = {}
    for name, part in parts.items():
        cells = found[name] = list[tuple[int, int]]()
        for _, element in ElementTree.iterparse(archive.open(part)):
            if element.tag.endswith("}c") and element.get("s") in percent_styles:
                if "r" not in element.attrib:
                    return None
                cells.append(_indices(element.attrib["r"]))
            element.clear()
    return found


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part of an xlsx file that holds each sheet."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{part}"))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        found[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return found


def _hidden(data: bytes) -> dict[str, tuple[Spans, Spans]]:
    """The hidden rows and columns of each sheet for which they can be told."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "content.xml" in archive.namelist():
            return _hidden_in_ods(archive)
        parts = {name: part for name, part in _parts(archive).items() if part.endswith(".xml")}
        return {name: _hidden_in_xlsx(archive.read(part)) for name, part in parts.items()}
    except (zipfile.BadZipFile, KeyError):
        return {}


def _hidden_in_xlsx(sheet: bytes) -> tuple[Spans, Spans]:
    found: dict[str, Spans] = {"row": [], "col": []}
    row = 0
    is_worth_parsing = re.search(rb"""hidden=["'](?:1|true)""", sheet)
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)) if is_worth_parsing else ():
        tag = element.tag.rpartition("}")[2]
        row = int(element.get("r", row + 1)) if tag == "row" else row
        if tag in found and element.get("hidden") in ("1", "true"):
            found[tag].append((int(element.get("min", row)) - 1, int(element.get("max", row))))
        element.clear()
    return found["row"], found["col"]


def _hidden_in_ods(archive: zipfile.ZipFile) -> dict[str, tuple[Spans, Spans]]:
    found: dict[str, tuple[Spans, Spans]] = {}
    spans: tuple[Spans, Spans] = [], []
    counts = [0, 0]
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        tag = element.tag.rpartition("}")[2]
        keys = {key.rpartition("}")[2]: value for key, value in element.items()}
        if tag == "table":
            found[keys.get("name", "")], spans, counts = spans, ([], []), [0, 0]
        elif tag in ("table-row", "table-column"):
            axis = int(tag == "table-column")
            start = counts[axis]
            counts[axis] += int(keys.get(f"number-{tag.removeprefix('table-')}s-repeated", 1))
            if keys.get("visibility", "visible") != "visible":
                spans[axis].append((start, counts[axis]))
        element.clear()
    return found


def _indices(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_LIMIT, _MEMORY_LIMIT))


if __name__ == "__main__":
    _limit_memory()
    sys.stdout.write(json.dumps(unpack(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))))
