"""What the commands share: their options, and how a result or an error reaches the user."""

from __future__ import annotations

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oleoduct.errors import InputError, NoSolutionError, OleoductError, SlackFlowError, printable

if TYPE_CHECKING:
    from oleoduct.case.case import Case
    from oleoduct.studies.outcome import Outcome, Progress

BAD_INPUT, NO_SOLUTION, FAULT, INTERRUPTED = 2, 3, 1, 130


class Units(StrEnum):
    si = "si"
    field = "field"


class Datum(StrEnum):
    gauge = "gauge"
    absolute = "absolute"


CaseFile = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of an example.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a value of the case. Repeatable."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADER=NAME [UNIT]", help="Say what a column holds. Repeatable."
    ),
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The table's decimal mark.")
]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="The order in its dates.")]
Every = Annotated[
    str | None, typer.Option(metavar="TIME", help='Use one reading in each such time, as "1 h".')
]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")]


@dataclass(frozen=True)
class Output:
    """The options that every command takes."""

    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")] = False
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report, figures and tables here.")
    ] = None
    units: Annotated[Units, typer.Option(case_sensitive=False, help="Units for display.")] = (
        Units.si
    )
    pressure: Annotated[
        Datum | None,
        typer.Option(case_sensitive=False, help="How to show pressures, if not as the case does."),
    ] = None
    force: Annotated[bool, typer.Option("--force", help="Let --out replace any file.")] = False

    @property
    def shown(self) -> str:
        """The units, as `display_units` takes them."""
        return f"{self.units} {self.pressure or ''}".strip()

    def emit(self, outcome: Outcome, text: str | None = None) -> None:
        """Show an outcome, or `text` in place of its page."""
        from oleoduct.report.terminal import print_page

        # A result words its warnings once, and those of JSON are in absolute pressure.
        data = outcome.to_dict() if self.as_json else None
        report = outcome.report(self.out, self.shown, self.force) if self.out else None
        if data:
            print(json.dumps(data, allow_nan=False))
        elif text is not None:
            print(text, end="")
        else:
            print_page(outcome.page())
        if report:
            print(f"\nWrote {report}", file=sys.stderr)

    def draw(self, error: SlackFlowError) -> None:
        """A line that would not run full has no answer, but it has a picture."""
        if self.out and error.trouble:
            from oleoduct.report.files import write_page
            from oleoduct.report.line.slack import trouble_page

            print(f"Wrote {write_page(trouble_page(error), self.out, self.force)}", file=sys.stderr)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared options, which it takes as its first argument, `output`."""
    shared = inspect.signature(Output, eval_str=True).parameters
    own = list(inspect.signature(function, eval_str=True).parameters.values())[1:]

    @functools.wraps(function)
    def run(**given: Any) -> None:
        from oleoduct.units.display import display_units

        output = Output(**{name: given.pop(name) for name in shared})
        with display_units(f"{output.units} absolute" if output.as_json else output.shown):
            try:
                function(output, **given)
            except SlackFlowError as error:
                output.draw(error)
                raise

    parameters = [*own, *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del run.__wrapped__
    return run


def open_case(name: str, settings: list[str] | None) -> Case:
    from oleoduct import examples
    from oleoduct.case.case import load
    from oleoduct.case.editing import read_setting
    from oleoduct.units.display import prefer_gauge

    path = examples.path(name) if name in examples.names() and not os.path.isfile(name) else name  # noqa: PTH113
    case = load(path, dict(map(read_setting, settings or ())))
    prefer_gauge(case.is_gauge)
    return case


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def report_error(error: OleoductError, as_json: bool) -> int:
    """Print the error, and return the exit status that goes with it."""
    print(f"Error: {printable(str(error))}", file=sys.stderr)
    if as_json:
        from oleoduct.studies.outcome import RESULT_FORMAT, jsonable

        stated = {"code": error.code, "message": str(error)}
        place = {"place": error.place} if isinstance(error, InputError) else {}
        warnings = []
        if isinstance(error, SlackFlowError):
            warnings = [notice.to_dict() for notice in error.notices] or [stated]
        details = {**error.details, **stated, **place}
        report = {"format": RESULT_FORMAT, "error": details, "warnings": warnings}
        with suppress(BrokenPipeError):
            print(json.dumps(jsonable(report)))
    if isinstance(error, InputError):
        return BAD_INPUT
    return NO_SOLUTION if isinstance(error, NoSolutionError) else FAULT
