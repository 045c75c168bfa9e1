"""Run every benchmark, or those named, and print Markdown tables."""

from __future__ import annotations

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

BENCHMARKS = {
    "resolve": "solving",
    "wall": "solving",
    "sweep": "solving",
    "batches": "solving",
    "commands": "solving",
    "release": "release",
    "routes": "scaling",
    "stations": "scaling",
    "elements": "scaling",
    "sweeps": "scaling",
    "long_tables": "scaling",
    "gradient": "design",
    "optimum": "design",
    "rheograms": "fitting",
    "records": "fitting",
    "year": "fitting",
    "shutdown": "unsteady",
    "step": "unsteady",
    "replay": "unsteady",
    "slider": "slider",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - BENCHMARKS.keys():
        parser.error(f"{unknown.pop()} is not one of {', '.join(BENCHMARKS)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("casadi", "scipy", "pandapipes"))
    print(
        f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores;"
        f" {libraries}"
    )
    for name in names:
        getattr(import_module(f"benchmarks.{BENCHMARKS[name]}"), name)()


if __name__ == "__main__":
    main()
