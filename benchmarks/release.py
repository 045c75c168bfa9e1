"""Today's code against the first release, which is taken from the clone's history."""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.timing import TRUNK, seconds, table, timed

RELEASE = "ba16f04"
CLONE = TRUNK.parents[1]
ROUNDS = 9
_RESOLVE = """
import statistics, time, oleoduct
case, times = oleoduct.example("hilly"), []
for step in range(100):
    start = time.perf_counter()
    oleoduct.simulate(case.with_values({"inlet.flow": f"{420 + step / 10} m^3/h"})).summary
    times.append(time.perf_counter() - start)
print(statistics.median(times))
"""
_COMMANDS = {
    "`oleoduct run` of the trunk line": ("run", TRUNK),
    "`oleoduct run hilly`": ("run", "hilly"),
    "`oleoduct optimize` of twelve heaters": ("optimize", TRUNK.with_name("twelve_heaters.toml")),
}


def release() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trees = _unpacked(Path(folder)), CLONE
        rows = [_compared("A re-solve of `hilly`", trees, ["-c", _RESOLVE], timed_within=True)]
        rows += [_compared(n, trees, ["-m", "oleoduct", *words]) for n, words in _COMMANDS.items()]
    table("Against the first release", ("", "Version 0.1.0", "This version", "Ratio"), rows)


def _unpacked(folder: Path) -> Path:
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "-o", archive, RELEASE, "oleoduct"], cwd=CLONE, check=True)
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    return folder


def _compared(
    name: str, trees: Sequence[Path], arguments: Sequence[object], timed_within: bool = False
) -> tuple[str, ...]:
    def run(tree: Path) -> float:
        """With -E, Python keeps its bytecode, and finds the package in the working folder."""
        words = [sys.executable, "-E", *map(str, arguments)]
        taken, done = timed(
            lambda: subprocess.run(words, cwd=tree, capture_output=True, check=True)
        )
        return float(done.stdout) if timed_within else taken

    _, *rounds = ([run(tree) for tree in trees] for _ in range(1 + ROUNDS))
    ratio = statistics.median(now / before for before, now in rounds)
    medians = map(statistics.median, zip(*rounds, strict=True))
    return name, *map(seconds, medians), f"{ratio:.2f}"
