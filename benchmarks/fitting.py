"""Fits to many flow curves, and to many records of a line."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import oleoduct
from benchmarks.peers.with_scipy import heated_crude
from benchmarks.timing import command, race, seconds, table, timed

FREE = [
    "fluid.rheology.consistency.reference",
    "fluid.rheology.flow_index",
    "pipe.layers.insulation.conductivity",
]
GUESS, TRUTH = np.array([13.55, 0.925, 0.035]), np.array([17.0, 0.88, 0.05])
ERRORS = {"pressure_drop": "1 %", "outlet_temperature": "0.2 K"}


def rheograms() -> None:
    random, rate = np.random.default_rng(0), np.geomspace(0.1, 1000, 25)
    curves = []
    for sample in range(400):
        floor, consistency, index = random.uniform([0, 0.2, 0.4], [20, 8, 1])
        stress = (floor + consistency * rate**index) * random.lognormal(0, 0.01, len(rate))
        curves.append(
            pd.DataFrame(
                {"sample": f"s{sample}", "shear_rate [1/s]": rate, "shear_stress [Pa]": stress}
            )
        )
    data = pd.concat(curves)
    oleoduct.fit_rheology(curves[0])
    rows = [
        (model or "Every model", seconds(timed(partial(oleoduct.fit_rheology, data, model))[0]))
        for model in ("herschel_bulkley", None)
    ]
    table("400 flow curves of 25 points", ("Fitted", "Time"), rows)


def predicted(conditions: np.ndarray, parameters: np.ndarray, rtol: float) -> np.ndarray:
    numbers = parameters.tolist()
    return np.array(
        [heated_crude(kelvin, 0.04, rtol, flow, *numbers) for flow, kelvin in conditions.tolist()]
    )


def measured(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    conditions = random.uniform([0.02, 335], [0.06, 360], (count, 2))
    drop, outlet = predicted(conditions, TRUTH, 1e-9).T
    return pd.DataFrame(
        {
            "flow [m3/s]": conditions[:, 0],
            "inlet.temperature [K]": conditions[:, 1],
            "pressure_drop [Pa]": drop * random.lognormal(0, 0.01, count),
            "outlet_temperature [K]": outlet + random.normal(0, 0.2, count),
        }
    )


def records() -> None:
    case, data = oleoduct.example("heated_crude"), measured(1000)
    conditions, observed = np.hsplit(data.to_numpy(), 2)

    def residuals(scaled: np.ndarray) -> np.ndarray:
        drop, outlet = predicted(conditions, GUESS * np.exp(scaled), 1e-6).T
        return np.concatenate([(drop / observed[:, 0] - 1) / 0.01, (outlet - observed[:, 1]) / 0.2])

    oleoduct.fit(case, data[:10], FREE, errors=ERRORS)
    ours = partial(oleoduct.fit, case, data, FREE, errors=ERRORS)
    theirs = partial(least_squares, residuals, np.zeros(3))
    (first, calibration), fitted = timed(ours), theirs()
    again, scripted = race([ours, theirs], 3, 1.0)
    found = [calibration.case.values[path] for path in FREE]
    gap = np.abs(found / (GUESS * np.exp(fitted.x)) - 1).max()
    times = {
        "Oleoduct": again,
        "Oleoduct, the first such fit in a process": first,
        "`least_squares` over `solve_ivp`": scripted,
    }
    rows = [(name, seconds(time), f"{scripted / time:.3g}") for name, time in times.items()]
    title = f"Three parameters from 1,000 records, agreeing to {gap:.0e}"
    table(title, ("", "Time", "Speed, relative to SciPy"), rows)


def year() -> None:
    rows, free = [], [word for path in FREE for word in ("--free", path)]
    with tempfile.TemporaryDirectory() as folder:
        for count in (876, 8760):
            measured(count).to_csv(path := Path(folder) / "records.csv", index=False)
            taken, memory = command("fit", "heated_crude", path, *free)
            rows.append((f"{count:,}", seconds(taken), f"{memory:.0f} MB"))
    table("Up to a year of hourly records", ("Records", "`oleoduct fit`", "Memory"), rows)
