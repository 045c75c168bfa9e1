"""Write the synthetic historian export of the calibration tutorial.

Run `python docs/tutorials/records.py`. Each day is one steady solve of the line as it truly is.
"""

from datetime import date, timedelta
from random import Random

import oleoduct
from oleoduct import examples

EXPORT = examples.FOLDER / "tutorial_historian.csv"
TRUTH = {
    "pipe.layers.insulation.conductivity": "0.038 W/m/K",
    "fluid.rheology.viscosity.reference": "3800 cSt",
    "fluid.rheology.viscosity.second_reference": "235 cSt",
}
FLOW_BIAS, OUTLET_BIAS = 0.01, -0.3
"""What the flow meter and the outlet thermometer add: a fraction, and kelvins."""
FIRST_DAY = date(2025, 11, 3)
# The flow in m³/h and the inlet temperature in °C, week by week.
WEEKS = [(200, 72), (185, 72), (150, 71), (170, 76), (200, 78), (130, 72), (190, 74), (200, 72)]
FAILED_DAYS = (23, 24)
"""When the outlet thermometer gave no reading."""


def export() -> str:
    line = oleoduct.example("tutorial_design").with_values(TRUTH)
    noise = Random(1).gauss
    rows = ["Tag,Timestamp,Value,Units,Quality"]
    for day in range(7 * len(WEEKS)):
        flow, inlet = WEEKS[day // 7]
        flow, inlet, ground = flow + noise(0, 3), inlet + noise(0, 0.4), 10 - 0.1 * day
        conditions = {
            "inlet.flow": f"{flow} m3/h",
            "inlet.temperature": f"{inlet} degC",
            "surroundings.temperature": f"{ground} degC",
        }
        found = oleoduct.simulate(line.with_values(conditions)).summary
        pressure = (found["inlet_pressure"] - 101_325) / 1e5
        outlet = found["outlet_temperature"] - 273.15
        readings = {
            "FT-101": (flow * (1 + FLOW_BIAS + noise(0, 0.002)), "m3/h"),
            "TT-101": (inlet + noise(0, 0.05), "degC"),
            "PT-101": (pressure + noise(0, 0.2), "barg"),
            "TT-201": (outlet + OUTLET_BIAS + noise(0, 0.15), "degC"),
            "TT-301": (ground, "degC"),
        }
        for tag, (value, unit) in readings.items():
            failed = tag == "TT-201" and day in FAILED_DAYS
            reading = f"0,{unit},Bad" if failed else f"{value:.1f},{unit},Good"
            rows.append(f"{tag},{FIRST_DAY + timedelta(day)},{reading}")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    EXPORT.write_text(export(), encoding="utf-8", newline="\n")
