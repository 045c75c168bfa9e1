"""The command that fits laws to laboratory data."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import oleoduct
from oleoduct.cli.options import Columns, Decimal, Output, SheetName, progress_bar

Profile = Annotated[bool, typer.Option("--profile", help="Add profile-likelihood intervals.")]


def rheology(
    output: Output,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A table of laboratory data.")],
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="NAME", help="Fit only this law. Repeatable."),
    ] = None,
    curve: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit only this curve or sample.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="shear_rate, temperature, concentration or time."),
    ] = None,
    within: Annotated[
        str | None,
        typer.Option(
            "--range", metavar="LOW:HIGH", help="Use only these shear rates, or the like."
        ),
    ] = None,
    law: Annotated[
        str, typer.Option(metavar="NAME", help="The law of temperature across flow curves.")
    ] = "andrade",
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Hold a parameter, or give a density. Repeatable."),
    ] = None,
    spindle: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For speeds: SC4-27, R1-B1-F1, or 1/s for each rpm."),
    ] = None,
    linear: Annotated[
        bool, typer.Option("--linear", help="Least squares in the values, not their logarithms.")
    ] = False,
    profile: Profile = False,
    columns: Columns = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Fit and rank laws for flow curves, or for viscosity against temperature or concentration."""
    from oleoduct.case.editing import read_setting
    from oleoduct.studies.estimates import read_range
    from oleoduct.tables import ReadOptions

    with progress_bar("Fitting") as progress:
        result = oleoduct.fit_rheology(
            data,
            models,
            curve=curve,
            against=against,
            within=None if within is None else read_range(within, "--range"),
            temperature_law=law,
            given=dict(read_setting(text, "--given") for text in given or ()),
            spindle=spindle,
            linear=linear,
            profile=profile,
            options=ReadOptions(tuple(columns or ()), decimal, None, sheet),
            progress=progress,
        )
    output.emit(result)
