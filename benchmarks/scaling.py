"""Time and memory as the route, the stations, the mesh and the sweep grow."""

from __future__ import annotations

import math
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import oleoduct
from benchmarks.peers import with_scipy
from benchmarks.timing import TRUNK, command, race, seconds, table
from oleoduct.line.solution import Solution


def routes() -> None:
    even = oleoduct.load(TRUNK, {"fluid.thermal_expansion": 7e-4, "inlet.pressure": "90 bar"})
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        even.with_values({"pipe.elevation_change": 50}).save(folder / "2.toml")
        errors = {2: ""}
        for points in (10_000, 100_000):
            distance = np.linspace(0, 64e3, points)
            walk = np.cumsum(np.random.default_rng(0).normal(0, 100 / math.sqrt(points), points))
            elevation = 120 * np.sin(distance / 5e3) + walk
            sampler = np.column_stack([distance, elevation])
            np.savetxt(
                folder / f"{points}.csv",
                sampler,
                "%.4f",
                ",",
                header="distance [m],elevation [m]",
                comments="",
            )
            case = even.with_values(
                {"pipe.length": None, "pipe.route": str(folder / f"{points}.csv")}
            )
            case.save(folder / f"{points}.toml")
            drop, _ = with_scipy.over_route(distance, elevation)
            found = 90e5 - oleoduct.simulate(case).sampler.columns(observed=False)["pressure"]
            errors[points] = f"{np.abs(found - drop).max() / abs(drop[-1]):.0e}"
        runs = [partial(command, "run", folder / f"{points}.toml") for points in errors]
        times = race(runs, 3, 0)
        for (points, error), run, time in zip(errors.items(), runs, times, strict=True):
            rows.append(
                (
                    f"{points:,}",
                    seconds(time),
                    f"{time / times[0]:.2f}",
                    f"{run()[1]:.0f} MB",
                    error,
                )
            )
    headers = (
        "Points",
        "`oleoduct run`",
        "Times an even slope",
        "Memory",
        "Worst error in pressure, over the drop",
    )
    table("Rough routes", headers, rows)


def stations() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (10, 100, 1000):
            kinds = [
                {"kind": "heater", "temperature": "40 degC"},
                {"kind": "pump", "pressure_rise": 2e6 / count},
            ]
            listed = [
                {"name": f"s{n}", "at": 64e3 * (n + 1) / (count + 1), **kinds[n % 2]}
                for n in range(count)
            ]
            case, path = oleoduct.load(TRUNK, {"stations": listed}), Path(folder) / "case.toml"
            case.save(path)
            (solve,) = race([partial(oleoduct.simulate, case)], 3)
            time, memory = command("run", path)
            rows.append((f"{count:,}", seconds(solve), seconds(time), f"{memory:.0f} MB"))
    table("Stations", ("Stations", "A re-solve", "`oleoduct run`", "Memory"), rows)


def elements() -> None:
    case, counts = oleoduct.load(TRUNK), (3, 30, 300, 3000)
    meshes = [np.linspace(0, 64e3, count + 1).tolist() for count in counts]
    times = race([partial(Solution, case, {}, math.inf, mesh) for mesh in meshes], 3)
    rows = [
        (f"{count:,}", seconds(time), seconds(time / count))
        for count, time in zip(counts, times, strict=True)
    ]
    table("A forced mesh", ("Elements", "A solve", "For each element"), rows)


def sweeps() -> None:
    rows = []
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            vary = f"inlet.temperature=35 degC:45 degC:{count}"
            time, memory = command("sweep", TRUNK, "--vary", vary, "--out", folder)
        rows.append((f"{count:,}", seconds(time), f"{memory:.0f} MB"))
    table("Long sweeps", ("Cases", "`oleoduct sweep --out`", "Memory of the largest process"), rows)


def long_tables() -> None:
    """Five tags, each read once a minute at its own second."""
    tags = {"FT-1": "m3/h", "PT-1": "barg", "PT-2": "barg", "TT-1": "degC", "TT-2": "degC"}
    wanted = {"flow": "mass_flow", "date": "date"}
    wanted |= {
        f"{end}_{kind}": kind for kind in ("pressure", "temperature") for end in ("inlet", "outlet")
    }
    names = (name for name in wanted if name != "date")
    options = oleoduct.ReadOptions(tuple(map("{}={}".format, tags, names)))
    rows = []
    for count in (100_000, 1_000_000, 4_000_000):
        with tempfile.TemporaryDirectory() as folder:
            with (file := Path(folder) / "long.csv").open("w", encoding="utf-8") as stream:
                stream.write("Tag,Timestamp,Value,Unit,Quality\n")
                for second, (tag, unit) in enumerate(tags.items()):
                    times = (
                        np.datetime64("2020-01-01T00:00:00") + second + 60 * np.arange(count // 5)
                    )
                    values = np.random.default_rng(0).normal(50, 1, len(times)).tolist()
                    line = f"{tag},{{}},{{:.2f}},{unit},Good\n"
                    stream.writelines(map(line.format, times.astype(str), values))
            read = partial(oleoduct.read_table, file, wanted, options)
            (time,) = race([read], 1, 0)
            tracemalloc.start()
            read()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            size = file.stat().st_size
        rows.append((f"{count:,}", f"{size / 1e6:.0f} MB", seconds(time), f"{peak / 1e6:.0f} MB"))
    table("Long tables", ("Rows", "File", "`read_table`", "Memory that it takes"), rows)
