"""Run the campaign: python -m benchmarks.campaign --cases 5000 --seed 1"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np
import tomlkit

from benchmarks.campaign.problems import Problem, draw_problem
from benchmarks.campaign.verdicts import FAILURES, Verdict, judge

TARGET = 0.995


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.campaign", description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run these cases alone")
    parser.add_argument("--show", type=int, metavar="N", help="print this case as a case file")
    options = parser.parse_args(arguments)
    if options.show is not None:
        print(tomlkit.dumps({"format": 1, **draw_problem(options.seed, options.show).case}))
        return 0
    judged = []
    for index in options.only or range(options.cases):
        problem = draw_problem(options.seed, index)
        verdict = judge(problem)
        judged.append((problem, verdict))
        if options.only or verdict.outcome not in ("solved", "refused"):
            what = ", ".join([problem.kind, *problem.unknowns, problem.pace])
            error = f" {verdict.error:.1e}" if verdict.error else ""
            print(f"{index}: {verdict.outcome}{error} ({what}) {verdict.detail}", flush=True)
    return 0 if summarise(judged) else 1


def summarise(judged: Sequence[tuple[Problem, Verdict]]) -> bool:
    """Print the figures, and say whether they meet the target."""
    print(f"\n{'End conditions':<40}{'cases':>8}{'solved':>8}{'refused':>8}{'failed':>8}")
    for kind in [*sorted({problem.kind for problem, _ in judged}), "all"]:
        counts = Counter(v.outcome for problem, v in judged if kind in (problem.kind, "all"))
        row = counts.total(), counts["solved"], counts["refused"], sum(counts[f] for f in FAILURES)
        print(f"{kind:<40}" + "".join(f"{count:>8}" for count in row))
    verdicts = [verdict for _, verdict in judged]
    print("\nFlows:", dict(Counter(problem.pace for problem, _ in judged)))
    print("Outcomes:", dict(counts))
    print("Causes:", dict(Counter(v.detail for v in verdicts if v.outcome == "refused")))
    share = counts["solved"] / max(counts["solved"] + row[-1], 1)
    print(f"Solved, of those not rightly refused: {100 * share:.2f} %")
    for name, values in (
        ("Error", [verdict.error for verdict in verdicts if verdict.outcome == "solved"] or [0]),
        ("Seconds to solve, with compiling", [verdict.seconds for verdict in verdicts]),
    ):
        median, most, worst = np.percentile(values, [50, 99, 100])
        print(f"{name}: median {median:.2g}, 99th percentile {most:.2g}, greatest {worst:.2g}")
    print(f"Processor time: {time.process_time():.0f} s")
    return share >= TARGET and not any(counts[name] for name in ("wrong", "hang", "crash"))


if __name__ == "__main__":
    sys.exit(main())
