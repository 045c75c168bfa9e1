"""Judge many cases, in one process or several."""

from __future__ import annotations

import itertools
import multiprocessing
import os
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.campaign.dice import CASES_PER_STRUCTURE
from benchmarks.campaign.draw import draw_problem, family_of
from benchmarks.campaign.summary import Record
from benchmarks.campaign.verdicts.judge import judge
from benchmarks.campaign.verdicts.verdict import Verdict

_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def run(
    seed: int, indices: Sequence[int], family: str | None, workers: int, verbose: bool
) -> list[Record]:
    """Each failure is printed as it comes, and if `verbose` every case."""
    neighbours = itertools.groupby(indices, lambda index: index // CASES_PER_STRUCTURE)
    groups, task = [list(group) for _, group in neighbours], partial(_group, seed, family, verbose)
    if workers == 1:
        return list(itertools.chain.from_iterable(map(task, groups)))
    # Idle threads of the linear algebra spin, and their time would count against the limit.
    for name in _THREADS:
        os.environ.setdefault(name, "1")
    records: list[Record] = []
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        try:
            for group in pool.map(task, groups):
                records += group
        except KeyboardInterrupt:
            print(f"Stopped after the first {len(records):,} cases.", flush=True)
            pool.shutdown(cancel_futures=True)
            if not records:
                raise
    return records


def _group(seed: int, family: str | None, verbose: bool, indices: list[int]) -> list[Record]:
    records = []
    for index in indices:
        started, own = time.process_time(), family or family_of(seed, index)
        try:
            problem = draw_problem(seed, index, own)
        except Exception as error:
            # The solver has not seen it, and an hour's figures must not be lost.
            verdict, about = Verdict("undecided", repr(error)), (own, "not drawn", [], "none")
        else:
            verdict = judge(problem)
            about = own, problem.kind, [*problem.unknowns, *problem.rises], problem.pace
        records.append(Record(index, *about, verdict, time.process_time() - started))
        if verbose or verdict.outcome not in ("solved", "refused"):
            print(records[-1], flush=True)
    return records
