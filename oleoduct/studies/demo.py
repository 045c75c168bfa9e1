"""The demonstration: one heated line, solved as given and then optimised."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from oleoduct.errors import Notice
from oleoduct.examples import example
from oleoduct.report.page import Page, Prose
from oleoduct.studies.optimize import optimize
from oleoduct.studies.outcome import Outcome
from oleoduct.studies.simulate import simulate

_NEXT = [
    (
        "Copy this case with `oleoduct examples heated_crude --out .`, edit it, and `oleoduct run"
        " heated_crude.toml`."
    ),
    "Add `--out DIR` to any command for a report with figures, or try `oleoduct app` in a browser.",
]


class Demo(Outcome):
    def __init__(self) -> None:
        case = example("heated_crude")
        self.result, self.optimum = simulate(case), optimize(case)

    @property
    def warnings(self) -> list[Notice]:
        return list(dict.fromkeys([*self.result.warnings, *self.optimum.warnings]))

    def data(self) -> dict[str, Any]:
        return {**self.result.data(), "optimum": self.optimum.data()}

    def page(self) -> Page:
        run, best = self.result.page(), self.optimum.page()
        verdict, *tables = best.blocks
        return replace(
            run,
            blocks=[
                *run.blocks,
                Prose("Next", _NEXT),
                replace(verdict, title="The cheapest way to run this line"),
                *tables,
            ],
            warnings=self.warnings,
            figures=[*run.figures, *best.figures],
            attachments=best.attachments,
        )
