"""Clocks, and the tables that the benchmarks print."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

TRUNK = Path(__file__).parent / "trunk.toml"

# A child's peak memory starts from its parent's, so the parent has to be a small one.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
taken, peak = time.perf_counter() - start, "nan"
if os.name == "posix":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(taken, peak)
"""


@mock.patch("oleoduct.solvers.collocation.implicit_step.REMEMBERED", 0)
def race(
    contenders: Sequence[Callable[[], object]], rounds: int = 7, each: float = 0.25
) -> list[float]:
    """The median seconds for one call of each. They take turns, so that a machine whose speed
    drifts treats them alike. No step is remembered from one call to the next."""
    for contender in contenders:
        contender()
    found: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds):
        for times, contender in zip(found, contenders, strict=True):
            calls, start = 0, time.perf_counter()
            while not calls or time.perf_counter() - start < each:
                contender()
                calls += 1
            times.append((time.perf_counter() - start) / calls)
    return [statistics.median(times) for times in found]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def process(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a Python process. Windows gives no megabytes."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    taken, peak = subprocess.run(launch, capture_output=True, check=True).stdout.split()
    return float(taken), float(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def command(*arguments: object) -> tuple[float, float]:
    return process("-m", "oleoduct", *arguments)


def seconds(value: float) -> str:
    if value < 1e-4:
        return f"{1e6 * value:.3g} µs"
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def table(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n## {title}\n")
    for row in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
