"""The figures of a campaign."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.campaign.verdicts.judge import TIME_LIMIT
from benchmarks.campaign.verdicts.verdict import FAILURES, SILENT, Verdict

TARGET = 0.999
_COLUMNS = ("cases", "solved", "refused", "failed", "not judged", "s a case")


@dataclass(frozen=True)
class Record:
    """`cost` is the processor time to draw the case, solve it and judge it."""

    index: int
    family: str
    kind: str
    unknowns: list[str]
    pace: str
    verdict: Verdict
    cost: float

    def __str__(self) -> str:
        verdict, what = self.verdict, ", ".join([self.family, self.kind, *self.unknowns, self.pace])
        error = f" {verdict.error:.1e}" if verdict.error else ""
        return f"{self.index}: {verdict.outcome}{error} ({what}) {verdict.detail}"


def summarise(records: Sequence[Record]) -> bool:
    """Print the figures, and say whether they meet the target."""
    _table("Family", records, lambda record: record.family)
    _table("End conditions", records, lambda record: record.kind)
    verdicts = [record.verdict for record in records]
    counts = Counter(verdict.outcome for verdict in verdicts)
    print("\nFlows:", dict(Counter(record.pace for record in records)))
    print("Outcomes:", dict(counts))
    print("Causes:", dict(Counter(v.detail for v in verdicts if v.outcome == "refused")))
    failed = sum(counts[name] for name in FAILURES)
    share = 1 - failed / max(counts["solved"] + failed, 1)
    print(f"Solved, of those judged and not rightly refused: {100 * share:.2f} %")
    for title, outcomes in (
        ("Silently wrong", SILENT),
        (f"Over {TIME_LIMIT:g} s", ("slow",)),
        ("Failed in all", FAILURES),
        ("Not judged", ("undecided",)),
    ):
        numbers = sorted(record.index for record in records if record.verdict.outcome in outcomes)
        print(f"{title}: {len(numbers)}", *([numbers] if numbers else []))
    for name, values in (
        ("Error", [verdict.error for verdict in verdicts if verdict.outcome == "solved"] or [0]),
        ("Seconds to solve, with compiling", [verdict.seconds for verdict in verdicts]),
    ):
        median, most, worst = np.percentile(values, [50, 99, 100])
        print(f"{name}: median {median:.2g}, 99th percentile {most:.2g}, greatest {worst:.2g}")
    total, solving = sum(r.cost for r in records), sum(verdict.seconds for verdict in verdicts)
    print(f"Processor time: {total:.0f} s, of which {solving:.0f} s in the solver")
    return share >= TARGET and not any(counts[name] for name in (*SILENT, "slow", "crash"))


def _table(title: str, records: Sequence[Record], key: Callable[[Record], str]) -> None:
    print(f"\n{title:<40}" + "".join(f"{name:>11}" for name in _COLUMNS))
    for name in [*sorted({key(record) for record in records}), "all"]:
        own = [record for record in records if name in (key(record), "all")]
        counts = Counter(record.verdict.outcome for record in own)
        failed = sum(counts[outcome] for outcome in FAILURES)
        row = len(own), counts["solved"], counts["refused"], failed, counts["undecided"]
        cost = sum(record.cost for record in own) / len(own)
        print(f"{name:<40}" + "".join(f"{count:>11}" for count in row) + f"{cost:>11.2f}")
