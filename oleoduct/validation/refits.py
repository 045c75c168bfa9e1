"""Published fits, made again by the studies that users fit with."""

from __future__ import annotations

import numpy as np

from oleoduct.case.case import Case
from oleoduct.examples import DATA
from oleoduct.model.constants import ICE_POINT
from oleoduct.studies.fitting import fit
from oleoduct.studies.rheometry import fit_rheology
from oleoduct.validation.comparison import (
    Cause,
    Chart,
    Comparison,
    Topic,
    recomputed,
    relative_errors,
)
from oleoduct.validation.lines import gradients, shipped
from oleoduct.validation.pipes import PER_CENT, plant_line

# By °C, for K and then n: the value recomputed from the source's table, and the one it prints.
RHEOGRAM = {
    15: (("1.1334", 1.134), ("0.6458", 0.646)),
    25: (("0.8226", 0.819), ("0.6396", 0.640)),
    35: (("0.6298", 0.626), ("0.6420", 0.643)),
}
REFITTED = (
    "The source's constants are not quite the least-squares ones of the table that it prints. The "
    "two curves are within 0.3 % of each other over the data."
)


def rheogram() -> Topic:
    table = shipped("emulsion_rheogram")
    fits = fit_rheology(DATA / "emulsion_rheogram.csv", "power_law").to_dict()["fits"]
    rows, measured, fitted = [], {}, {}
    for (celsius, constants), found in zip(RHEOGRAM.items(), fits, strict=True):
        k, n = (found["parameters"][name]["value"] for name in ("consistency", "flow_index"))
        label = f"{celsius} °C"
        for name, kind, ours, (again, as_printed) in zip(
            "Kn", ("consistency", "number"), (k, n), constants, strict=True
        ):
            cause = Cause(REFITTED, float(again) - as_printed)
            rows += [
                recomputed(f"{label}: {name}, recomputed", kind, again, ours),
                Comparison(f"{label}: {name}", kind, as_printed, ours, 1e-3, cause),
            ]
        points = np.isclose(table["temperature"], ICE_POINT + celsius)
        rates = table["shear_rate"][points]
        measured[f"Measured, {label}"] = rates, table["shear_stress"][points]
        fitted[f"_{label}"] = rates, k * rates**n
    axes = ("Shear rate", "shear_rate"), ("Stress", "stress")
    return Topic(
        "Power laws fitted to a rheogram: Laurencio (2007)",
        rows,
        "Least squares in logarithms. Recomputed values are a separate fit of the same table.",
        [Chart("Emulsion rheogram", *axes, measured, fitted)],
    )


def plant_refits() -> Topic:
    table = shipped("heavy_crude_plant")

    def refit(case: Case, *free: str) -> tuple[float, list[float]]:
        found = fit(case, DATA / "heavy_crude_plant.csv", free=list(free)).to_dict()
        values = {path: found["parameters"][path]["value"] for path in free}
        ours = gradients(case.with_si(values), table)
        return relative_errors(ours, table["pressure_gradient"]).mean(), list(values.values())

    mixing = plant_line().with_values({"pipe.mixing_loss": True})
    by_mixing, _ = refit(mixing, "pipe.mixing_loss.a", "pipe.mixing_loss.b")
    constants = "fluid.rheology.consistency", "fluid.rheology.flow_index"
    by_rheology, (k, n) = refit(plant_line(), *constants)
    return Topic(
        "The plant lines, refitted",
        [
            recomputed("Mixing loss refitted: mean error", "fraction", "1.2", by_mixing, PER_CENT),
            recomputed("K and n refitted: mean error", "fraction", "1.6", by_rheology, PER_CENT),
            recomputed("K", "consistency", "1.4222", k),
            recomputed("n", "number", "0.9468", n),
        ],
        "K and n are refitted with no mixing loss: the data barely tell the two apart. These are "
        "fits, and not predictions.",
    )
