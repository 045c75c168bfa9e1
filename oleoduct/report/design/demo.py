"""The page of the demonstration."""

from __future__ import annotations

from dataclasses import replace

from oleoduct.report.page import Page, Prose
from oleoduct.studies.demo import Demo

_NEXT = [
    (
        "Copy this case with `oleoduct examples heated_crude --out .`, edit it, and `oleoduct run"
        " heated_crude.toml`."
    ),
    "Add `--out DIR` to any command for a report with figures, or try `oleoduct app` in a browser.",
]


def demo_page(demo: Demo) -> Page:
    run, best = demo.result.page(), demo.optimum.page()
    verdict, *tables = best.blocks
    return replace(
        run,
        blocks=[
            *run.blocks,
            Prose("Next", _NEXT),
            replace(verdict, title="The cheapest way to run this line"),
            *tables,
        ],
        warnings=demo.warnings,
        figures=[*run.figures, *best.figures],
        attachments=best.attachments,
    )
