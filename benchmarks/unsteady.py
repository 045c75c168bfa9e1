"""Stops, replays and fits in time."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import oleoduct
from benchmarks import measured_steps, months
from benchmarks.fitting import timed
from benchmarks.peers import with_pandapipes
from benchmarks.timing import command, race, seconds, table
from oleoduct import examples


def shutdown() -> None:
    rows = []
    for name in ("waxy_shutdown", "hilly"):
        case = oleoduct.example(name)
        first, _ = timed(lambda case=case: oleoduct.shutdown(case).to_dict())
        (again,) = race([lambda case=case: oleoduct.shutdown(case).to_dict()], rounds=5)
        rows.append((name, seconds(first), seconds(again)))
    table("A stop of 72 h", ("Case", "First call", "Once compiled"), rows)


def step() -> None:
    """Liège 151202, if LIEGE names its file. Otherwise, a like step in the same pipe."""
    if file := os.environ.get("LIEGE"):
        case, data = measured_steps.experiment(Path(file))
    else:
        time = np.linspace(0, 590, 179)
        inlet = {"inlet_temperature [degC]": 52 - 34 * np.exp(-time / 9)}
        data = pd.DataFrame({"time [s]": time, "flow [kg/s]": 0.589, **inlet})
        case = measured_steps.liege().with_values({"transient.initial_temperature": "18 degC"})
    times, inlet = data["time [s]"].to_numpy(), data["inlet_temperature [degC]"].to_numpy() + 273.15
    start, rows = case.values["transient.initial_temperature"], []
    (own,) = race([lambda: oleoduct.transient(case, data).to_dict()], rounds=5)
    with_pandapipes.liege(times[:3], inlet[:3], 0.589, start, 1, 4)
    measured = data.get("outlet_temperature [degC]", np.nan) + 273.15
    for name, spacing, sections in (("1 s and 1 m", 1.0, 39), ("As the rows, 1 m", 3.3, 39)):
        taken, outlet = timed(
            lambda a=spacing, b=sections: with_pandapipes.liege(times, inlet, 0.589, start, a, b)
        )
        error = f"{np.sqrt(np.mean((outlet - measured) ** 2)):.2f} K" if file else "–"
        rows.append((name, seconds(taken), error, seconds(own), f"{taken / own:.0f}"))
    table(
        "A step in the Liège pipe",
        ("Steps of pandapipes", "Its time", "Its error", "Oleoduct", "Ratio"),
        rows,
    )


def replay() -> None:
    rows, truth = [], [f"--set={path}={value}" for path, value in months.TRUTH.items()]
    year = months.records(0, 8760)
    with tempfile.TemporaryDirectory() as folder:
        for years in (1, 10):
            data, file = pd.concat([year] * years), Path(folder) / "records.csv"
            data["date"] = pd.date_range("2015-01-01", periods=len(data), freq="h")
            data.to_csv(file, index=False)
            taken, peak = command("transient", "historian", file, *truth, "--json")
            rows.append((f"{years} year(s), {len(data):,} rows", seconds(taken), f"{peak:.0f} MB"))
        for count in (1, 10):
            months.records(0, 720 * count).to_csv(file, index=False)
            taken, peak = command(
                "fit", "historian", file, "--transient", "--json", "--free", *months.TRUTH
            )
            rows.append(
                (f"A fit of 3 numbers to {count} month(s)", seconds(taken), f"{peak:.0f} MB")
            )
        year.iloc[:, :3].to_csv(file, index=False)
        taken, peak = command("transient", examples.path("waxy_shutdown"), file, "--json")
        rows.append(
            ("1 year of waxy_shutdown, with its wall and soil", seconds(taken), f"{peak:.0f} MB")
        )
    table("Hourly records, as whole commands", ("", "Time", "Peak memory"), rows)
