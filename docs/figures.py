"""Redraw the manual's figures from the examples: `python docs/figures.py [NAME ...]`."""

import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from PIL import Image

import oleoduct
from oleoduct import Outcome, example

IMAGES = Path(__file__).parent / "images"
EXAMPLES = Path(oleoduct.__file__).parent / "examples"

# The vendor's sheet in stations.md.
PUMP = {
    "name": "main",
    "kind": "centrifugal_pump",
    "at": "0 km",
    "rated_speed": "1450 rpm",
    "speed": "90 %",
    "parallel": 2,
    "curve": {
        "flow": ["0 m3/h", "50 m3/h", "100 m3/h", "140 m3/h", "175 m3/h"],
        "head": ["80 m", "74.5 m", "60 m", "52 m", "45 m"],
        "efficiency": ["0 %", "55 %", "75 %", "70 %", "58 %"],
        "npsh_required": ["", "2 m", "3 m", "4.5 m", "7 m"],
    },
}


def pumps() -> Outcome:
    oil = {"model": "newtonian", "viscosity": "200 cSt"}
    changes = {"stations": [PUMP], "fluid.rheology": oil, "inlet.flow": "190 m3/h"}
    return oleoduct.simulate(example("heated_crude").with_values(changes))


def system_curve() -> Outcome:
    return oleoduct.curve(example("three_flows").with_values({"limits.max_pressure": "12 bara"}))


def tradeoff() -> Outcome:
    case = example("heated_crude").with_values({"optimize.tradeoff": "inlet_pressure"})
    return oleoduct.optimize(case)


def sweep() -> Outcome:
    varied = {
        "inlet.temperature": "40:90 degC:6",
        "pipe.layers.insulation.thickness": "0,25,50,100 mm",
    }
    return oleoduct.sweep(example("heated_crude"), varied)


@cache
def uncertainty() -> Outcome:
    return oleoduct.uncertainty(example("heated_crude"), samples=256)


def plant_fit() -> Outcome:
    free = ["pipe.mixing_loss.a", "pipe.mixing_loss.b"]
    return oleoduct.fit(example("heavy_crude_plant"), EXAMPLES / "data/heavy_crude_plant.csv", free)


def month() -> Outcome:
    viscosity = "fluid.rheology.viscosity"
    free = ["surroundings.overall_u", f"{viscosity}.reference", f"{viscosity}.b"]
    records = EXAMPLES / "historian_month.csv"
    return oleoduct.fit(example("historian"), records, free, transient=True)


def restart() -> Outcome:
    return oleoduct.transient(example("waxy_shutdown"), EXAMPLES / "waxy_restart.csv")


def rheogram() -> Outcome:
    return oleoduct.fit_rheology(EXAMPLES / "data/emulsion_rheogram.csv", "power_law")


# Each image, with its name in the study's report and the study.
FIGURES: dict[str, tuple[str, Callable[[], Outcome]]] = {
    "grade_line": ("grade_line", lambda: oleoduct.simulate(example("hilly"))),
    "landfall": ("profile", lambda: oleoduct.simulate(example("landfall"))),
    "slack": ("grade_line", lambda: oleoduct.simulate(example("mountain"))),
    "pumps": ("pumps", pumps),
    "system_curve": ("curve", system_curve),
    "section": ("section", lambda: oleoduct.cross_section(example("heated_crude"))),
    "shutdown": ("shutdown", lambda: oleoduct.shutdown(example("waxy_shutdown"), "72 h")),
    "restart": ("transient", restart),
    "month": ("history", month),
    "cost_map": ("optimum_map", lambda: oleoduct.optimize(example("heated_crude"))),
    "tradeoff": ("tradeoff", tradeoff),
    "tornado": ("tornado", lambda: oleoduct.sensitivity(example("heated_crude"))),
    "sweep_map": ("sweep_map", sweep),
    "bands": ("bands", uncertainty),
    "sobol": ("sobol", uncertainty),
    "rheogram": ("rheogram", rheogram),
    "parity": ("parity", plant_fit),
    "measurements": ("measurements", oleoduct.validate),
}


def redraw(name: str) -> None:
    """Take one figure from a study's report, and save it with a palette to keep it small."""
    figure, study = FIGURES[name]
    with tempfile.TemporaryDirectory() as folder:
        study().report(folder)
        with Image.open(Path(folder, f"{figure}.png")) as image:
            small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    small.save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or FIGURES:
        redraw(name)
