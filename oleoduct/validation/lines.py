"""The plain lines and shipped tables that the comparisons start from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from oleoduct.case.case import Case
from oleoduct.examples import DATA
from oleoduct.studies.simulate import simulate
from oleoduct.tables import read_table

_COLUMNS = {
    "flow": "volume_flow",
    "pipe.inner_diameter": "diameter",
    "pressure_gradient": "pressure_gradient",
    "reynolds": "number",
    "temperature": "temperature",
    "shear_rate": "shear_rate",
    "shear_stress": "stress",
}


def shipped(name: str) -> dict[str, np.ndarray]:
    return read_table(DATA / f"{name}.csv", _COLUMNS).columns


def level_line(density: float, rheology: Mapping[str, Any], diameter: float) -> Case:
    """A metre of smooth, insulated pipe, with properties that do not change."""
    return Case.from_dict(
        {
            "fluid": {
                "density": density,
                "thermal_expansion": 0,
                "heat_capacity": 2000,
                "rheology": rheology,
            },
            "pipe": {"length": 1, "inner_diameter": diameter, "roughness": 0},
            "surroundings": {"kind": "coefficient", "temperature": "20 degC", "overall_u": 0},
            "inlet": {"temperature": "20 degC", "flow": "1 m^3/h"},
            "outlet": {"pressure": "1 atm"},
        }
    )


def power_law(consistency: float, flow_index: float) -> dict[str, Any]:
    return {"model": "power_law", "consistency": consistency, "flow_index": flow_index}


def gradients(case: Case, table: Mapping[str, np.ndarray]) -> np.ndarray:
    """The drop over the length, at the flow and any bore of each row."""
    flows = table["flow"]
    bores = table.get("pipe.inner_diameter", [case.values["pipe.inner_diameter"]] * len(flows))
    rows = (
        case.with_si({"inlet.flow": flow, "pipe.inner_diameter": bore})
        for flow, bore in zip(flows, bores, strict=True)
    )
    drops = np.array([simulate(row).summary["pressure_drop"] for row in rows])
    return drops / case.values["pipe.length"]
