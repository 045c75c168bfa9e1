"""Synthetic historian records of a line whose truth is known, and how often a fit holds it.

The line is followed here by parcels of oil, with none of Oleoduct's code. Its inputs jump between
rows, as real ones do, and every column has noise.
"""

from __future__ import annotations

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import oleoduct

TRUTH = {
    "surroundings.overall_u": 1.5,
    "fluid.rheology.viscosity.reference": 1.2,
    "fluid.rheology.viscosity.b": 6000.0,
}
LENGTH, BORE, DENSITY, HEAT_CAPACITY, GROUND, OUTLET = 40e3, 0.4, 950.0, 1900.0, 15.0, 3.0
TIMINGS = ("anywhere", "early")
"""A jump is at any moment between two rows, or just after the first, which is the worst case."""
_TICKS = 30


def inputs(hours: int, random: np.random.Generator, timing: str) -> tuple[np.ndarray, np.ndarray]:
    """The flow in m³/h and the inlet's temperature in °C, for each tick."""

    def tick(hour: float) -> int:
        return int(hour) * _TICKS + (random.integers(_TICKS) if timing == "anywhere" else 0)

    flow, temperature = np.empty((2, hours * _TICKS))
    for values, low, high in ((flow, 230, 380), (temperature, 55, 68)):
        hour = 0.0
        while hour < hours:
            values[tick(hour) * bool(hour) :] = random.uniform(low, high)
            hour += random.uniform(30, 120)
    for start in range(0, hours - 359, 360):
        hour = start + random.uniform(100, 300)
        flow[tick(hour) : tick(hour + random.uniform(8, 20))] = 0
    return flow, temperature


def records(seed: int, hours: int = 720, timing: str = "anywhere") -> pd.DataFrame:
    random = np.random.default_rng(seed)
    flow, entering = inputs(hours, random, timing)
    u, reference, b = TRUTH.values()
    step, area = 3600 / _TICKS, math.pi * BORE**2 / 4

    def gradient(celsius: np.ndarray, velocity: float) -> np.ndarray:
        return (
            32 * reference * np.exp(b * (1 / (celsius + 273.15) - 1 / 313.15)) * velocity / BORE**2
        )

    def warming(celsius: np.ndarray, velocity: float) -> np.ndarray:
        gained = gradient(celsius, velocity) * velocity - 4 * u / BORE * (celsius - GROUND)
        return gained / (DENSITY * HEAT_CAPACITY)

    x, oil, rows = np.array([0.0, LENGTH]), np.full(2, entering[0]), []
    for tick in range(-48 * _TICKS, hours * _TICKS):
        velocity = flow[max(tick, 0)] / 3600 / area
        oil = oil + step * warming(oil + step / 2 * warming(oil, velocity), velocity)
        if velocity:
            x, oil = np.append(0, x + step * velocity), np.append(entering[max(tick, 0)], oil)
            inside = x.searchsorted(LENGTH) + 1
            x, oil = x[:inside], oil[:inside]
        if tick >= 0 and (tick + 1) % _TICKS == 0:
            there = np.append(oil[:-1], np.interp(LENGTH, x, oil))
            slopes = gradient(there, velocity)
            drop = np.diff(np.minimum(x, LENGTH)) @ (slopes[1:] + slopes[:-1]) / 2
            rows.append((flow[tick], entering[tick], there[-1], OUTLET + drop / 1e5, OUTLET))
    values = np.array(rows)
    noise = np.tile([0, 0.2, 0.2, 0.2, 0.05], (hours, 1))
    noise[:, 0] = np.maximum(0.01 * values[:, 0], 1)
    values = (values + noise * random.standard_normal(values.shape)).round(2)
    values[:, 0] = np.abs(values[:, 0])
    headers = ["flow [m3/h]", *(f"{end} temperature [degC]" for end in ("inlet", "outlet"))]
    table = pd.DataFrame(
        values, columns=[*headers, "inlet pressure [barg]", "outlet pressure [barg]"]
    )
    table.insert(0, "date", pd.date_range("2025-06-01", periods=hours, freq="h"))
    return table


def _fitted(job: tuple[int, str]) -> list[tuple[float, bool, float]]:
    seed, timing = job
    found = oleoduct.fit(
        oleoduct.example("historian"), records(seed, timing=timing), list(TRUTH), transient=True
    )
    return [
        (
            own.value / true - 1,
            own.interval[0] <= true <= own.interval[1],
            np.ptp(own.interval) / true / 2,
        )
        for path, true in TRUTH.items()
        for own in [found.parameters[path]]
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timing", choices=TIMINGS, default=TIMINGS[0])
    given: Any = parser.parse_args()
    jobs = [(given.seed + month, given.timing) for month in range(given.months)]
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(_fitted, jobs)))
    for path, (errors, held, widths) in zip(TRUTH, found.transpose(1, 2, 0), strict=True):
        print(
            f"{path}: held {held.mean():.0%}; error {errors.mean():+.2%} ± {errors.std():.2%},"
            f" worst {np.abs(errors).max():.2%}; median interval ±{np.median(widths):.2%}"
        )


if __name__ == "__main__":
    main()
