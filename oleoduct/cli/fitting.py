"""The command that fits a case to measurements."""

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
from oleoduct.cli.rheometry import Profile
from oleoduct.errors import InputError, quoted


def fit(
    output: Output,
    case: CaseFile,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of measurements.")],
    more: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH]...", help="More paths for --free.")
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH[=LOW:HIGH]", help="A number to fit, with any bounds. Repeatable."
        ),
    ] = None,
    settings: Settings = None,
    errors: Annotated[
        list[str] | None,
        typer.Option(
            "--error",
            metavar="NAME=ERROR",
            help='A standard error, as "pressure_drop=2 %". Repeatable.',
        ),
    ] = None,
    priors: Annotated[
        list[str] | None,
        typer.Option(
            "--prior", metavar="PATH=VALUE+-SD", help="What is already known. Repeatable."
        ),
    ] = None,
    biases: Annotated[
        list[str] | None,
        typer.Option(
            "--bias",
            metavar="NAME=SD|fit",
            help='How far an instrument may be out, as "flow=2 %". Repeatable.',
        ),
    ] = None,
    robust: Annotated[
        bool, typer.Option("--robust", help="Find outliers, and leave them out.")
    ] = False,
    profile: Profile = False,
    period: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Also fit each day, week, month, quarter or year."),
    ] = None,
    transient: Annotated[
        bool, typer.Option("--transient", help="Follow the rows in time, as one history.")
    ] = False,
    columns: Columns = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: SheetName = None,
    every: Every = None,
) -> None:
    """Estimate numbers of a case from measurements. --out saves the calibrated case."""
    from oleoduct.case.editing import read_setting
    from oleoduct.tables import ReadOptions

    if more and not free:
        raise InputError(
            f"{quoted(more[0])} is one argument too many. A path to fit goes after --free."
        )
    with progress_bar("Fitting") as progress:
        result = oleoduct.fit(
            open_case(case, settings),
            data,
            [*(free or ()), *(more or ())],
            errors=dict(read_setting(text, "--error") for text in errors or ()),
            priors=dict(read_setting(text, "--prior") for text in priors or ()),
            biases=dict(read_setting(text, "--bias") for text in biases or ()),
            robust=robust,
            profile=profile,
            period=period,
            transient=transient,
            options=ReadOptions(tuple(columns or ()), decimal, date_order, sheet, every=every),
            progress=progress,
        )
    output.emit(result)
