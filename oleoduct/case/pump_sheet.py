"""A vendor's sheet for a centrifugal pump: its points, from the case or from a file."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from oleoduct.errors import InputError, Notice, quoted
from oleoduct.model.symbolic.catalogue import Param

if TYPE_CHECKING:
    from pathlib import Path

    from oleoduct.tables import Upload
    from oleoduct.tables.reading import Reading

MAX_POINTS = 40
COLUMNS = {
    "flow": Param("volume_flow", "A flow of the sheet", closed=True),
    "head": Param("height", "A head of the sheet", closed=True),
    "efficiency": Param("fraction", "An efficiency of the sheet", closed=True, high=1),
    "npsh_required": Param("height", "An NPSH of the sheet", closed=True),
}
REPLACED = {
    "rated_head": "head",
    "shutoff_head": "head",
    "efficiency": "efficiency",
    "npsh_required": "npsh_required",
}
"""Each key of a pump that is not used once its curve has this column."""
_UNITS = {"flow": ("m3/h", 3600), "head": ("m", 1), "efficiency": ("%", 100)}


def files_of(document: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each centrifugal pump whose curve is in a file, with the keys that say how to read it."""
    stations = document.get("stations")
    for station in stations if isinstance(stations, list) else ():
        is_pump = isinstance(station, dict) and "centrifugal" in str(station.get("kind")).lower()
        curve = station.get("curve") if is_pump else None
        curve = {"file": curve} if isinstance(curve, str) else curve
        if isinstance(curve, dict) and "file" in curve:
            yield station, curve


def read_files(
    document: dict[str, Any], locate: Callable[[str, str], Path | Upload]
) -> tuple[list[Notice], list[Reading]]:
    """Put each file's points in its place, so that a case which is saved needs no file."""
    notices: list[Notice] = []
    readings: list[Reading] = []
    for station, curve in files_of(document):
        from oleoduct.tables import read_table
        from oleoduct.tables.options import OptionNames, ReadOptions

        path = f"stations.{station.get('name')}.curve"
        if curve.keys() - {"file", "columns", "decimal", "sheet"}:
            raise InputError("beside a file, takes only columns, decimal and sheet.", path)
        names = OptionNames(f"{path}.columns", f"{path}.decimal", sheet=f"{path}.sheet")
        options = ReadOptions.from_keys(curve, "", names)
        wanted = {name: param.kind for name, param in COLUMNS.items()}
        try:
            table = read_table(locate(str(curve["file"]), path), wanted, options)
            table = table.complete("flow", "head")
        except InputError as error:
            if isinstance(station["curve"], str) and f"{path}." in str(error):
                error.args = (
                    f'{error} Put that key inside curve = {{ file = "{curve["file"]}" }}.',
                )
            raise
        notices += table.notices
        readings.append(table.reading())
        if table.ignored and (lacking := [name for name in COLUMNS if name not in table.columns]):
            message = (
                f"{table.source}: no column is read as {' or '.join(lacking)}, and these are not"
                f" used: {', '.join(map(quoted, table.ignored))}. To use one, give"
                f" {names.example('column', 'HEADER=NAME [UNIT]')}."
            )
            notices.append(Notice("column_ignored", message))
        station["curve"] = {
            name: [f"{factor * v:.10g} {unit}" if v == v else "" for v in table.columns[name]]
            for name in COLUMNS
            for unit, factor in [_UNITS.get(name, ("m", 1))]
            if name in table.columns
        }
    return notices, readings


def cells(curve: Mapping[str, Any], path: str) -> Iterator[tuple[Param, Any, str]]:
    """Each number of the lists, with its declaration and its path."""
    lists = {name: curve.get(name) for name in COLUMNS if name in ("flow", "head", *curve)}
    lengths = {len(each) if isinstance(each, list) else 0 for each in lists.values()}
    if len(lengths) > 1 or not 3 <= lengths.pop() <= MAX_POINTS:
        message = f"needs lists of {' and '.join(lists)}, of one length from 3 to {MAX_POINTS}."
        raise InputError(message, path)
    for name in lists:
        for row, given in enumerate(curve[name], 1):
            if given != "" or name == "flow":
                yield COLUMNS[name], given, f"{path}.{name}.{row}"


def rows_of(values: Mapping[str, float], path: str) -> dict[str, tuple[int, ...]]:
    """By path, the rows of each column in order of flow, and the row of best efficiency."""

    def column(name: str) -> dict[int, float]:
        places = ((row, f"{path}.{name}.{row}") for row in range(1, MAX_POINTS + 1))
        return {row: values[place] for row, place in places if place in values}

    flows, found = column("flow"), {}
    order = sorted(flows, key=flows.__getitem__)
    for first, second in itertools.pairwise(order):
        if flows[first] == flows[second]:
            raise InputError(f"rows {first} and {second} have the same flow. Keep one.", path)
    for name in [*COLUMNS][1:]:
        if len(own := column(name)) >= 2:
            found[f"{path}.{name}.rows"] = tuple(row for row in order if row in own)
        elif own or name == "head":
            raise InputError("needs two points or more. Add another.", f"{path}.{name}")
    heads, rows = column("head"), found[f"{path}.head.rows"]
    if heads[rows[-1]] >= heads[rows[0]]:
        message = "must be lower at the greatest flow than at the least. Check its order."
        raise InputError(message, f"{path}.head")
    efficiency = {row: value for row, value in column("efficiency").items() if flows[row] > 0}
    if efficiency and max(efficiency.values()) < 0.05:
        message = "is under 5 % at its best. Are fractions given as per cent?"
        raise InputError(message, f"{path}.efficiency")
    if efficiency:
        found[f"{path}.best.rows"] = (max(efficiency, key=efficiency.__getitem__),)
    elif (rated := f"{path.removesuffix('.curve')}.rated_flow") not in values:
        message = "is missing. Give the flow at best efficiency, or the curve's efficiency."
        raise InputError(message, rated)
    return found
