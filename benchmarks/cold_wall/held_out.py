"""The default answer beside the resolved one, on lines that the fit never saw."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import oleoduct
from benchmarks.cold_wall.lines import SETTINGS, TOLERANCES, Design, Line, draw_lines

DESIGN: Design = [(3, "ordinary", 120), (5, "severe", 30)]
RINGS = 32
JUDGED = ("pressure_drop", "heat_loss")
ANSWERS = Path(__file__).with_name("held_out.json")
"""For each line its resolved drop in Pa and heat loss in W, or null if it could not be resolved."""
FORMER = {"pipe.inner_film": "mixed_convection", "pipe.wall_viscosity": False}


class Verdict(NamedTuple):
    """`errors` are relative, in drop and in heat."""

    line: Line
    errors: Any
    warned: bool

    @property
    def group(self) -> str:
        usual = self.line.setting if self.line.style == "ordinary" else self.line.style
        return "with a warning" if self.warned else usual

    @property
    def within(self) -> bool:
        return bool((np.abs(self.errors) <= TOLERANCES[self.line.setting]).all())


def verdicts(changes: dict[str, Any] | None = None) -> list[Verdict]:
    found, answers = [], json.loads(ANSWERS.read_text(encoding="utf-8"))
    for line, answer in zip(draw_lines(DESIGN), answers, strict=True):
        if answer:
            result = oleoduct.simulate(line.case().with_values(changes or {}))
            errors = np.divide([result.summary[name] for name in JUDGED], answer) - 1
            warned = any("resolved_" in notice.message for notice in result.warnings)
            found.append(Verdict(line, errors, warned))
    return found


def table() -> str:
    """In Markdown. Each error is the median of its size, then its least and its greatest."""
    groups: dict[str, list[Any]] = {name: [] for name in (*SETTINGS, "severe", "with a warning")}
    for pair in zip(verdicts(), verdicts(FORMER), strict=True):
        groups[pair[0].group].append(pair)
    headers = (
        "Lines",
        "Count",
        "Within tolerance",
        "Drop, %",
        "Heat, %",
        "Drop with the former laws, %",
    )
    rows = [headers, ["---"] * len(headers)]
    for name, group in groups.items():
        drop, heat = np.transpose([verdict.errors for verdict, _ in group])
        former = np.array([verdict.errors[0] for _, verdict in group])
        counts = len(group), sum(verdict.within for verdict, _ in group)
        rows.append([name.capitalize(), *map(str, counts), *map(_spread, (drop, heat, former))])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _spread(errors: Any) -> str:
    typical, least, most = 100 * np.array([np.median(np.abs(errors)), errors.min(), errors.max()])
    return f"{typical:.1f} ({least:+.1f} to {most:+.1f})".replace("-", "−")
