"""Run the campaign: python -m benchmarks.campaign --cases 10000 --seed 1"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

import tomlkit

from benchmarks.campaign.draw import FAMILIES, draw_problem
from benchmarks.campaign.paths import with_units
from benchmarks.campaign.runner import run
from benchmarks.campaign.summary import summarise


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.campaign", description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--family", choices=FAMILIES, help="draw every case from this family")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="run in N processes")
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run these cases alone")
    parser.add_argument("--show", type=int, metavar="N", help="print this case as a case file")
    options = parser.parse_args(arguments)
    if min(options.cases, options.workers) < 1:
        parser.error("--cases and --workers must be at least 1")
    if options.show is not None:
        problem = draw_problem(options.seed, options.show, options.family)
        if problem.duration:
            print(f'# oleoduct shutdown CASE --duration "{problem.duration!r} s"')
        print(tomlkit.dumps({"format": 1, **with_units(problem.case)}))
        return 0
    indices = options.only or range(options.cases)
    records = run(options.seed, indices, options.family, options.workers, bool(options.only))
    return 0 if summarise(records) else 1


if __name__ == "__main__":
    sys.exit(main())
