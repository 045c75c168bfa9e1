"""One line, solved by us and by the peers."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from functools import partial
from unittest import mock

import oleoduct
from benchmarks.cold_wall.held_out import FORMER
from benchmarks.peers import with_pandapipes, with_scipy
from benchmarks.timing import TRUNK, command, process, race, seconds, table, timed

INLET = 313.15
SWEEP_CASES = 50_000
COLD_WALL = TRUNK.parents[1] / "tests" / "references" / "cold_wall"
Solver = Callable[[float], tuple[float, float]]
UNCERTAIN = {
    "inputs": {
        "inlet.temperature": {"distribution": "normal", "sd": "2 K"},
        "surroundings.overall_u": {"distribution": "normal", "sd": "10 %"},
    }
}
WITH_FILMS = {
    "fluid.thermal_conductivity": 0.13,
    "pipe.layers": [{"name": "coating", "thickness": 0.02, "conductivity": 0.25}],
    "surroundings": {"kind": "water", "temperature": 277.15, "film": 800},
}


def ours(case: oleoduct.Case, temperature: float) -> tuple[float, float]:
    summary = oleoduct.simulate(case.with_values({"inlet.temperature": temperature})).summary
    return summary["pressure_drop"], summary["outlet_temperature"]


def error(solver: Solver, films: bool = False) -> float:
    """The greater relative error, in the drop or in the cooling, against a converged answer."""
    (drop, outlet), (exact_drop, exact_outlet) = (
        solver(INLET),
        with_scipy.trunk(INLET, 1e-13, films),
    )
    return max(abs(drop / exact_drop - 1), abs((INLET - outlet) / (INLET - exact_outlet) - 1))


def scipy_solver(films: bool) -> Solver:
    """At the loosest tolerance that is as accurate as our default promises to be."""
    solvers = (
        partial(with_scipy.trunk, rtol=10.0**-digits, films=films) for digits in range(3, 13)
    )
    return next(solver for solver in solvers if error(solver, films) < 1e-6)


def changing(solver: Solver, inlet: float = INLET) -> Callable[[], object]:
    temperatures = itertools.cycle([inlet + 0.01 * step for step in range(100)])
    return lambda: solver(next(temperatures))


def resolve() -> None:
    case, net = oleoduct.load(TRUNK), with_pandapipes.network()
    for films in (False, True):
        solvers: dict[str, Solver] = {
            "Oleoduct": partial(ours, case.with_values(WITH_FILMS) if films else case),
            "SciPy on fluids" + " and ht" * films: scipy_solver(films),
        }
        for mode in () if films else ("bidirectional", "sequential"):
            solvers[f"pandapipes, {mode}"] = partial(with_pandapipes.solve, net, mode=mode)
        times = race([changing(solver) for solver in solvers.values()])
        rows = [
            (name, seconds(time), f"{time / times[0]:.3g}", f"{error(solver, films):.0e}")
            for (name, solver), time in zip(solvers.items(), times, strict=True)
        ]
        title = "A re-solve with a changed number" + ", with the inner film computed" * films
        table(title, ("", "Time", "Relative time", "Error"), rows)


def wall() -> None:
    rows = []
    for path in sorted(COLD_WALL.glob("*.toml")):
        cases = oleoduct.load(path), oleoduct.load(path, FORMER)
        inlet = cases[0].values["inlet.temperature"]
        default, former = race([changing(partial(ours, case), inlet) for case in cases])
        (resolving,) = race([partial(oleoduct.cross_section, cases[0])], 1, 0)
        rows.append((path.stem, seconds(default), f"{default / former:.2f}", seconds(resolving)))
    headers = "", "A re-solve", "Relative time", "`cross_section`"
    table("The cold wall", headers, rows)


def sweep() -> None:
    """The first sweep also rewrites the compiled functions in lanes, so it is timed apart."""
    case, net = oleoduct.load(TRUNK), with_pandapipes.network()
    vary = {"inlet.temperature": f"35 degC:45 degC:{SWEEP_CASES}"}
    uncertain = case.with_values({"uncertainty": UNCERTAIN})
    studies = {
        f"`sweep`, {SWEEP_CASES:,} cases": (partial(oleoduct.sweep, case, vary), SWEEP_CASES),
        **{
            f"`uncertainty`, {count:,} samples": (
                partial(oleoduct.uncertainty, uncertain, samples=count, sobol=False),
                count,
            )
            for count in (32_768, 1024)
        },
    }
    peers = {
        "SciPy on fluids": scipy_solver(False),
        "pandapipes, sequential": partial(with_pandapipes.solve, net, mode="sequential"),
    }
    with mock.patch.dict(os.environ, LOKY_MAX_CPU_COUNT="1"):
        oleoduct.simulate(case)
        first = timed(next(iter(studies.values()))[0])[0]
        times = race([*(study for study, _ in studies.values()), *map(changing, peers.values())], 5)
    counts = [count for _, count in studies.values()] + [1] * len(peers)
    each = {n: time / c for n, time, c in zip([*studies, *peers], times, counts, strict=True)}
    each = {"The first such `sweep` in a process": first / SWEEP_CASES} | each
    rows = [
        (name, seconds(time), f"{each['SciPy on fluids'] / time:.3g}")
        for name, time in each.items()
    ]
    table("Many cases on one core", ("", "Time per case", "Speed, relative to SciPy"), rows)


def batches() -> None:
    rows = []
    for name, count in (("heated_crude", 20_000), ("subsea", 5000), ("hilly", 1000)):
        case = oleoduct.example(name)
        inlet = case.values["inlet.temperature"]
        vary = {"inlet.temperature": f"{inlet - 10} K:{inlet + 10} K:{count}"}
        with mock.patch.dict(os.environ, LOKY_MAX_CPU_COUNT="1"):
            contenders = [partial(oleoduct.sweep, case, vary), changing(partial(ours, case), inlet)]
            together, alone = race(contenders, 3)
        rows.append((f"`{name}`", seconds(together / count), seconds(alone)))
    table("Other lines, on one core", ("", "Per case in a sweep", "A re-solve alone"), rows)


def commands() -> None:
    contenders: dict[str, Callable[[], object]] = {
        "A pandapipes script": lambda: process(with_pandapipes.__file__),
        "`oleoduct run`": lambda: command("run", TRUNK),
        "`oleoduct --help`": lambda: command("--help"),
    }
    times = race(list(contenders.values()), 5, 0)
    rows = [
        (name, seconds(time), f"{time / times[0]:.2f}")
        for name, time in zip(contenders, times, strict=True)
    ]
    table("Whole commands", ("", "Time", "Share of the script's"), rows)
