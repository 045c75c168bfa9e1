"""The commands that follow a line through time."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import oleoduct
from oleoduct.cli.options import (
    CaseFile,
    Columns,
    DateOrder,
    Decimal,
    Every,
    Output,
    Settings,
    SheetName,
    open_case,
    progress_bar,
)


def shutdown(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    duration: Annotated[str, typer.Option(metavar="TIME", help="How long to follow it.")] = "72 h",
) -> None:
    """How a stopped line cools, what it takes to restart, and how long it may stand."""
    output.emit(oleoduct.shutdown(open_case(case, settings), duration))


def transient(
    output: Output,
    case: CaseFile,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of inputs against time.")],
    settings: Settings = None,
    cells: Annotated[
        int | None, typer.Option(help="Cells along the line, if not as many as it needs.")
    ] = None,
    columns: Columns = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: SheetName = None,
    every: Every = None,
) -> None:
    """The line against time: warm-up, turndown, trips, stops and restarts."""
    from oleoduct.tables import ReadOptions

    line, options = (
        open_case(case, settings),
        ReadOptions(tuple(columns or ()), decimal, date_order, sheet, every=every),
    )
    with progress_bar("Marching") as progress:
        found = oleoduct.transient(line, data, cells=cells, options=options, progress=progress)
    output.emit(found)
