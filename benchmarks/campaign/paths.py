"""Read and change the tables of a case by path."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

from benchmarks.campaign.reference.properties import Table

FLOW, TEMPERATURE = "inlet.flow", "inlet.temperature"
_SIDES = ("suction", "discharge")


def value_at(case: Table, path: str) -> Any:
    node: Any = case
    for key in path.split("."):
        if isinstance(node, list):
            node = {entry["name"]: entry for entry in node}
        node = node.get(key) if isinstance(node, dict) else None
    return node


def changed(case: Table, values: Mapping[str, Any]) -> Table:
    """A copy with these values by path. None removes a key."""
    case = copy.deepcopy(case)
    for path, value in values.items():
        owner, _, key = path.rpartition(".")
        table = (value_at(case, owner) or case.setdefault(owner, {})) if owner else case
        if value is None:
            del table[key]
        else:
            table[key] = value
    return case


def with_units(case: Table) -> Table:
    """For the solver, which takes an extreme bare number for a slip in its unit and refuses it."""
    units = {"outlet.temperature": "K", "limits.max_pressure": "Pa"}
    for layer in case["pipe"].get("layers", ()):
        units[f"pipe.layers.{layer['name']}.density"] = "kg/m3"
    for station in case.get("stations", ()):
        units |= {f"stations.{station['name']}.{side}_pressure": "Pa" for side in _SIDES}
        units[f"stations.{station['name']}.rated_flow"] = "m^3/s"
    given = ((path, value_at(case, path), unit) for path, unit in units.items())
    values: Table = {path: f"{float(value)!r} {unit}" for path, value, unit in given if value}
    for station in (station for station in case.get("stations", ()) if "curve" in station):
        flows = [f"{float(each)!r} m^3/s" for each in station["curve"]["flow"]]
        values[f"stations.{station['name']}.curve.flow"] = flows
    for key, law in case["fluid"]["rheology"].items():
        if isinstance(law, dict) and "temperatures" in law:
            kelvins = [f"{float(each)!r} K" for each in law["temperatures"]]
            values[f"fluid.rheology.{key}.temperatures"] = kelvins
    return changed(case, values)
