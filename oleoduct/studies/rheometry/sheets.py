"""Read a laboratory's tables, and bring each to the plain form of one row for each reading."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from oleoduct.errors import InputError, Notice
from oleoduct.studies.rheometry import viscometers
from oleoduct.tables import ReadOptions, Source, Table, read_tables
from oleoduct.tables.options import Conventions
from oleoduct.tables.table import joined
from oleoduct.units.quantities import read_quantity

CONCENTRATIONS = (
    *("water_cut", "diluent_fraction", "solids_mass_fraction", "solids_volume_fraction"),
    "concentration",
)
PROPERTIES = {
    "consistency": "consistency",
    "flow_index": "number",
    "yield_stress": "stress",
    "plastic_viscosity": "viscosity",
}
WANTED = {
    "shear_rate": "shear_rate",
    "shear_stress": "stress",
    "viscosity": "viscosity",
    "relative_viscosity": "number",
    "temperature": "temperature",
    "sample": "text",
    "time": "duration",
    **dict.fromkeys(CONCENTRATIONS, "fraction"),
    **PROPERTIES,
    **viscometers.COLUMNS,
}
"""The columns that are read, with the kind of each, as `tables.preview` takes them."""
CONVENTIONS = Conventions(per_curve=("shear_stress", "viscosity", "dial_reading"))
TITLED = re.compile(
    r"(?<![\d.,])((?:(?<![^\W_])[-−])?\d{1,3}(?:[.,]\d\d?)?) ?((?:[°º]|deg) ?)?([CF])(?![^\W_])"
)
"""A temperature within a name."""
_RPM = re.compile(r"(?i)(\d+(?:\.\d+)?) ?rpm")


def read_sheets(source: Source, options: ReadOptions) -> list[Table]:
    merged: dict[object, list[Table]] = defaultdict(list)
    for table in map(_with_samples_filled, _tables(source, options)):
        stated = _with_stated_condition(table)
        alike = stated.source, stated.title, *stated.kinds.items()
        merged[table if stated is table else alike].append(stated)
    return [_joined(parts) for parts in merged.values()]


def without_temperature(name: str) -> str:
    return TITLED.sub("", name).strip(" ,-_@()")


def _tables(source: Source, options: ReadOptions) -> list[Table]:
    """An instrument's clock or speed is no reason to refuse its other columns."""
    try:
        return read_tables(source, WANTED, options, CONVENTIONS)
    except InputError as error:
        for aside in (["time"], viscometers.COLUMNS, ["time", *viscometers.COLUMNS]):
            fewer = {name: kind for name, kind in WANTED.items() if name not in aside}
            try:
                first, *rest = read_tables(source, fewer, options, Conventions())
            except InputError:
                continue
            found = {name for table in (first, *rest) for name in table.columns}
            if found & {"shear_rate", "speed"}:
                return [first, *rest]
            if "time" not in aside and "viscosity" in found and len(found) > 1:
                notice = Notice("column_ignored", f"A column is not used: {error}")
                return [replace(first, notices=(*first.notices, notice)), *rest]
        raise


def _with_stated_condition(table: Table) -> Table:
    """A curve that is named by its temperature or its speed gets a column of that."""
    if (match := TITLED.search(table.curve)) and "temperature" not in table.columns:
        name, typed = "temperature", f"{match[1].replace(',', '.')} °{match[3]}"
    elif (match := _RPM.search(table.curve)) and "speed" not in table.columns:
        name, typed = "speed", match[0]
    else:
        return table
    value = read_quantity(typed, WANTED[name]).value
    return replace(
        table,
        title=table.title.replace(match[0], "").strip(" ,-_@()"),
        columns=table.columns | {name: np.full(len(table), value)},
        kinds=table.kinds | {name: WANTED[name]},
        headers=table.headers | {name: "(in the headers)"},
    )


def _joined(parts: list[Table]) -> Table:
    """Each part had a header of its own, and all are to be reported."""
    table = joined(parts)
    others = (use for part in parts[1:] for use in part.reading().columns if use.name)
    return replace(table, besides=(*table.besides, *others))


def _with_samples_filled(table: Table) -> Table:
    """A name that is written once heads the rows below it."""
    if (names := table.columns.get("sample")) is None:
        return table
    above = np.maximum.accumulate(np.where(names != "", np.arange(len(names)), 0))
    return replace(table, columns={**table.columns, "sample": names[above]})


def completed(table: Table) -> Table:
    """The table with the third of shear rate, stress and viscosity, if it has two."""
    columns = table.columns
    trio = {"shear_rate", "shear_stress", "viscosity"}
    if len(trio - set(columns)) != 1 or table.kinds.get("viscosity") == "kinematic_viscosity":
        return table
    (name,) = trio - set(columns)
    with np.errstate(all="ignore"):
        if name == "shear_stress":
            values, origin = columns["shear_rate"] * columns["viscosity"], "viscosity"
        else:
            (origin,) = trio - {name, "shear_stress"}
            values = columns["shear_stress"] / columns[origin]
    return replace(
        table,
        columns={**columns, name: np.where(np.isfinite(values), values, np.nan)},
        kinds={**table.kinds, name: WANTED[name]},
        headers={**table.headers, name: table.headers[origin]},
    )
