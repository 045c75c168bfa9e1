"""Steps of temperature that were measured in pipes of water, with nothing fitted.

The files are not ours to ship. Those of Liège are in the IBPSA Modelica library, and that of Graz
in DistrictEnergyTools. Give the folder that holds them as CSV, with the headers named below.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import oleoduct
from benchmarks.timing import table

_CELSIUS = [f"{degrees} degC" for degrees in (10, 20, 40, 60, 80)]


def _tabulated(*values: float) -> dict[str, Any]:
    return {"law": "table", "temperatures": _CELSIUS, "values": list(values)}


WATER = {
    "density": 999.1,
    "thermal_expansion": 3e-4,
    "heat_capacity": 4182,
    "thermal_conductivity": {"law": "linear", "reference": 0.598, "at": "20 degC", "b": -0.0023},
    "rheology": {
        "model": "newtonian",
        "viscosity": _tabulated(1.306e-3, 1.002e-3, 0.653e-3, 0.466e-3, 0.354e-3),
    },
}


def _rig(pipe: dict[str, Any], metal: dict[str, float], foam: float, film: float) -> oleoduct.Case:
    insulation = {"name": "insulation", "thickness": 0.013, "conductivity": foam}
    return oleoduct.Case.from_dict(
        {
            "fluid": WATER,
            "pipe": pipe | {"layers": [{"name": "metal", **metal}, insulation]},
            "surroundings": {"kind": "air", "temperature": "18 degC", "film": film},
            "inlet": {"temperature": "20 degC", "flow": 0.5},
            "outlet": {"pressure": "3 bar"},
        }
    )


def liege() -> oleoduct.Case:
    steel = {"thickness": 0.00391, "conductivity": 45, "density": 7800, "heat_capacity": 480}
    return _rig({"length": 39, "inner_diameter": 0.05248}, steel, 0.04, 5)


def graz() -> oleoduct.Case:
    copper = {"thickness": 0.001, "conductivity": 380, "density": 8960, "heat_capacity": 385}
    pipe = {"length": 60.33, "inner_diameter": 0.02, "roughness": "0.0015 mm"}
    return _rig(pipe, copper, 0.0442, 9.35)


_LIEGE = {
    "time_s": "time [s]",
    "mass_flow_kg_s": "flow [kg/s]",
    "inlet_water_degC": "inlet_temperature [degC]",
    "outlet_water_degC": "outlet_temperature [degC]",
}
_GRAZ = {
    "time_s": "time [s]",
    "flow_per_h": "flow [kg/h]",
    "inlet_degC": "inlet_temperature [degC]",
    "outlet_degC": "outlet_temperature [degC]",
    "ambient_degC": "surroundings.temperature [degC]",
}


def experiment(file: Path) -> tuple[oleoduct.Case, pd.DataFrame]:
    """The pipe starts at its outlet's first reading."""
    case, headers = (graz(), _GRAZ) if file.name.startswith("graz") else (liege(), _LIEGE)
    data = pd.read_csv(file)[list(headers)].rename(columns=headers)
    start = f"{data['outlet_temperature [degC]'][0]} degC"
    return case.with_values({"transient.initial_temperature": start}), data


def main(folder: Path) -> None:
    rows = []
    for file in sorted([*folder.glob("ulg_*.csv"), *folder.glob("graz_*.csv")]):
        result = oleoduct.transient(*experiment(file))
        errors, accuracy = result.agreement["outlet_temperature"], result.accuracy
        cells = (f"{errors[key]:.2f} K" for key in ("rms_error", "max_error", "bias"))
        codes = " ".join(notice.code for notice in result.warnings)
        rows.append(
            (file.stem, *cells, accuracy["cells"], f"{accuracy['energy_residual']:.0e}", codes)
        )
    table(
        "Measured steps", ("File", "RMS", "Greatest", "Bias", "Cells", "Energy", "Warnings"), rows
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
