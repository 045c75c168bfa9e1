"""The command that sets the model beside the published answers."""

from __future__ import annotations

from typing import Annotated

import typer

import oleoduct
from oleoduct.cli.options import FAULT, Columns, Decimal, Output, SheetName


def validate(
    output: Output,
    friction: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Also compare with this table of reynolds and darcy, smooth pipe."
        ),
    ] = None,
    columns: Columns = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Recompute the published answers. The exit status is 1 if any fails."""
    found = oleoduct.validate(friction, columns=columns or (), decimal=decimal, sheet=sheet)
    output.emit(found)
    if not found.passed:
        raise typer.Exit(FAULT)
