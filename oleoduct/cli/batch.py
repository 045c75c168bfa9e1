"""The commands that solve many cases."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import oleoduct
from oleoduct.cli.options import (
    BAD_INPUT,
    NO_SOLUTION,
    CaseFile,
    Columns,
    Decimal,
    Output,
    Settings,
    SheetName,
    open_case,
    progress_bar,
)
from oleoduct.errors import InputError, printable, quoted

Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
]


def sweep(
    output: Output,
    case: CaseFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=VALUES",
            help='FROM:TO:COUNT, as in "inlet.temperature=40:90 degC:6", with :log after it for '
            "equal ratios; or a list with commas. Repeat for a grid.",
        ),
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A case in each row, under paths.")
    ] = None,
    settings: Settings = None,
    columns: Columns = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
    scheduler: Scheduler = None,
) -> None:
    """Many cases, from a grid or a table. With --out, an interrupted sweep resumes."""
    line, varied = open_case(case, settings), _by_path(vary, "PATH=FROM:TO:COUNT")
    try:
        with _cluster(scheduler) as executor, progress_bar("Sweeping") as progress:
            found = oleoduct.sweep(
                line,
                varied,
                table=table,
                columns=columns or (),
                decimal=decimal,
                sheet=sheet,
                out=output.out,
                overwrite=output.force,
                executor=executor,
                progress=progress,
            )
    except KeyboardInterrupt:
        kept = f"The rows so far are in {output.out}. Run the same command to resume."
        hint = kept if output.out else "With --out, a sweep keeps its rows and resumes."
        print(f"Interrupted. {printable(hint)}", file=sys.stderr)
        raise
    if found.resumed:
        print(f"Resumed: {found.resumed:,} of {len(found):,} were done.", file=sys.stderr)
    if output.as_json:
        report = found.report(output.out, output.shown, output.force) if output.out else None
        found.write_json(sys.stdout)
        if report:
            print(f"\nWrote {report}", file=sys.stderr)
    else:
        output.emit(found)
    if not found.tally.statuses["ok"]:
        raise typer.Exit(BAD_INPUT if set(found.tally.statuses) == {"bad_input"} else NO_SOLUTION)


def uncertainty(
    output: Output,
    case: CaseFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=SD",
            help='A standard deviation, as in "inlet.flow=5 %", or a distribution as in the '
            "case's uncertainty table. Repeatable.",
        ),
    ] = None,
    settings: Settings = None,
    samples: Annotated[
        int | None, typer.Option(help="How many samples: a power of two, 1024 unless set.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The seed of the sampling.")] = None,
    sobol: Annotated[
        bool, typer.Option(help="Find the Sobol indices, which take most of the solves.")
    ] = True,
    scheduler: Scheduler = None,
) -> None:
    """Percentiles, the chance of breaking each limit, and which inputs matter."""
    from oleoduct.case.editing import read_setting

    line = open_case(case, settings)
    given = _by_path(vary, "PATH=SD")
    inputs = {path: read_setting(f"{path}={text}")[1] for path, text in given.items()}
    with _cluster(scheduler) as executor, progress_bar("Sampling") as progress:
        found = oleoduct.uncertainty(
            line,
            inputs,
            samples=samples,
            seed=seed,
            sobol=sobol,
            executor=executor,
            progress=progress,
        )
    output.emit(found)


def _by_path(options: list[str] | None, form: str) -> dict[str, str]:
    found = {}
    for option in options or ():
        path, equals, text = (part.strip() for part in option.partition("="))
        if not (path and equals):
            raise InputError(f"{quoted(option)} is not {form}. See --help.", "--vary")
        if path in found:
            raise InputError(f"{quoted(path)} is given twice. Keep one.", "--vary")
        found[path] = text
    return found


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    from oleoduct.studies.parallel.workers import dask_client

    # Dask logs a traceback when it loses a connection, which the error already reports.
    logging.disable(logging.NOTSET if os.environ.get("OLEODUCT_DEBUG") else logging.ERROR)
    try:
        with dask_client(address) as client:
            if not client.nthreads():
                print("The cluster has no workers yet. Waiting for one.", file=sys.stderr)
            yield client
    finally:
        logging.disable(logging.NOTSET)
