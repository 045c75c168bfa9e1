"""Shear rate and stress from what a rotational viscometer shows: a speed, and a dial or a
viscosity. The constants are the makers', and are exact only for a Newtonian fluid."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import repeat

import numpy as np

from oleoduct.errors import InputError, Notice, quoted, worded
from oleoduct.solvers.arrays import Vector
from oleoduct.tables import Table

COLUMNS = {"speed": "speed", "dial_reading": "number", "spindle": "text"}
SPINDLES = {
    **{"SC4-14": 0.40, "SC4-15": 0.48, "SC4-16": 0.29, "SC4-18": 1.32, "SC4-21": 0.93},
    **{"SC4-25": 0.22, "SC4-27": 0.34, "SC4-28": 0.28, "SC4-29": 0.25, "SC4-31": 0.34},
    **{"SC4-34": 0.28, "CP-40": 7.5, "CP-41": 2.0, "CP-42": 3.84, "CP-51": 3.84, "CP-52": 2.0},
    "ULA": 1.223,
}
"""Brookfield's shear rate constants, in 1/s for each rpm. A disc has none."""
FANN_RATE, FANN_STRESS = 1.703, 0.511
"""With rotor R1, bob B1 and spring F1: 1/s for each rpm, and Pa for each degree."""
_FANN_SPEEDS = (0.9, 1, 1.8, 2, 3, 6, 10, 20, 30, 60, 90, 100, 180, 200, 300, 600)
_FANN = re.compile(r"(?i)\bfann\b|\bR1\W{0,3}B1")
_SPRING = re.compile(r"(?i)(?:\b|(?<=B1))F-?(0[.,][25]|[1-5]|10)\b")
_OTHER_GAP = re.compile(r"(?i)\b(?:R[23]\W{0,3}B\d|R\d\W{0,3}B[2-5])")
_SPINDLE = re.compile(r"(?i)\b(?:SC4[- ]?(\d\d)|CP[AE]?[- ]?(\d\d)Z?|ULA)\b")
_OPTION = "--spindle"


def with_shear_rates(table: Table, spindle: str | float | None) -> Table:
    """The table keeps its `speed` only if no shear rate can be had from it."""
    columns = table.columns.keys()
    if (
        "speed" not in columns
        or "shear_rate" in columns
        or {"shear_stress", "viscosity"} <= columns
    ):
        return table.without(*COLUMNS)
    rpm = 60 * table.columns["speed"]
    told = " ".join(table.preamble) if spindle is None else str(spindle)
    is_fann = _FANN.search(told) or (spindle is None and _has_fann_speeds(rpm))
    if "dial_reading" in columns and (is_fann or not columns & {"viscosity", "shear_stress"}):
        return _of_fann(table, rpm, told, bool(is_fann))
    table = table.without("dial_reading")
    if (constants := _constants(table, spindle)) is None:
        return _by_speed(table)
    distinct = " or ".join(f"{constant:g}" for constant in np.unique(constants))
    remark = f"The shear rate is {distinct} 1/s for each rpm."
    return _derived(table, {"speed": ("shear_rate", "shear_rate", constants * rpm)}, remark)


def _has_fann_speeds(rpm: Vector) -> bool:
    known = np.round(rpm[~np.isnan(rpm)], 6)
    return bool(np.isin(known, _FANN_SPEEDS).all() and known.max(initial=0) >= 300)


def _of_fann(table: Table, rpm: Vector, told: str, is_fann: bool) -> Table:
    header = quoted(table.headers["dial_reading"])
    if not is_fann or _OTHER_GAP.search(told):
        raise InputError(
            f"{header} depends on the instrument. For a Fann 35 with rotor R1 and bob B1, give"
            f" {worded(_OPTION, 'the spindle')} R1-B1-F1, with its own spring for F1. For any"
            " other,"
            " convert the readings to viscosity or to stress.",
            table.source,
        )
    stated = _SPRING.search(told)
    spring = float(stated[1].replace(",", ".")) if stated else 1.0
    remark = (
        f"It is read as a Fann 35 with R1-B1-F{spring:g}: {FANN_RATE} 1/s for each rpm, and"
        f" {spring * FANN_STRESS:.4g} Pa for each degree."
    )
    if not stated:
        spindle = worded(_OPTION, "the spindle")
        message = f"{table.source}: {remark} For another spring, give such as {spindle} R1-B1-F0.2."
        table = replace(table, notices=(*table.notices, Notice("instrument_assumed", message)))
    stress = spring * FANN_STRESS * table.columns["dial_reading"]
    derived = {
        "speed": ("shear_rate", "shear_rate", FANN_RATE * rpm),
        "dial_reading": ("shear_stress", "stress", stress),
    }
    return _derived(table.without("viscosity", "shear_stress", "spindle"), derived, remark)


def _constants(table: Table, spindle: str | float | None) -> Vector | None:
    """For each row, from the option, or else a column, or else the lines above the table."""
    if spindle is not None:
        return np.full(len(table), _given(spindle))
    above = [line for line in table.preamble if _constant(line)]
    names = table.columns.get("spindle", above[-1:] * len(table))
    constants = {name: _constant(name) for name in set(names)}
    if not (constants and all(constants.values())):
        return None
    return np.array([constants[name] for name in names])


def _constant(text: str) -> float | None:
    if not (match := _SPINDLE.search(text)):
        return None
    return SPINDLES.get(f"SC4-{match[1]}" if match[1] else f"CP-{match[2]}" if match[2] else "ULA")


def _given(spindle: str | float) -> float:
    try:
        constant = float(spindle)
    except (TypeError, ValueError):
        constant = FANN_RATE if _FANN.search(str(spindle)) else _constant(str(spindle)) or math.nan
    if not 0 < constant < math.inf:
        raise InputError(
            f"{quoted(spindle)} has no known shear rate. Give its constant, in 1/s for each rpm, or"
            f" one of: {', '.join(SPINDLES)}. A disc has no such constant: leave the option out,"
            " to get the flow index alone.",
            _OPTION,
        )
    return constant


def _by_speed(table: Table) -> Table:
    """Speeds can be compared only on one spindle, so each spindle has its own curves."""
    if "shear_stress" in table.columns:
        raise InputError(
            f"{quoted(table.headers['speed'])} is not a shear rate. Give the spindle's name, or its"
            f" constant in 1/s for each rpm, {worded(f'with {_OPTION}', 'in “Spindle”')}.",
            table.source,
        )
    spindles = table.columns.get("spindle", np.zeros(0))
    readings = Counter(zip(spindles, table.columns.get("temperature", repeat(0)), strict=False))
    if len(set(spindles) - {""}) < 2 or max(readings.values()) < 2:
        return table.without("spindle")
    samples = table.columns.get("sample", np.full(len(table), "", object))
    names = [f"{own} spindle {on}".strip() for own, on in zip(samples, spindles, strict=True)]
    return replace(table, columns={**table.columns, "sample": np.array(names, object)})


def _derived(table: Table, derived: dict[str, tuple[str, str, Vector]], remark: str) -> Table:
    """Each old column gives way to the name, the kind and the values of a new one."""
    for old, (name, kind, values) in derived.items():
        table = table.renamed(old, name)
        table = replace(
            table, columns=table.columns | {name: values}, kinds=table.kinds | {name: kind}
        )
    return replace(table, remarks=(*table.remarks, remark))
