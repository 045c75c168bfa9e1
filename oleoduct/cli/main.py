"""The `oleoduct` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from oleoduct import __version__
from oleoduct.cli import (
    batch,
    browse,
    fitting,
    line,
    new_case,
    rheometry,
    unsteady,
    validation,
    workbench,
)
from oleoduct.cli.options import BAD_INPUT, FAULT, INTERRUPTED, command, report_error
from oleoduct.errors import InputError, OleoductError

PANELS: dict[str, list[Callable[..., None]]] = {
    "Start here": [browse.demo, new_case.new, browse.examples],
    "Solve a line": [line.run, line.curve, line.section],
    "Follow it in time": [unsteady.shutdown, unsteady.transient],
    "Design": [line.optimize, line.sensitivity, batch.sweep, batch.uncertainty],
    "Learn from measurements": [rheometry.rheology, fitting.fit],
    "Look inside": [line.equations, browse.laws, browse.keys, validation.validate],
}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for panel, functions in PANELS.items():
    for function in functions:
        app.command(rich_help_panel=panel)(command(function))
# It prints no result, so it takes none of the shared options.
app.command(rich_help_panel="Start here")(workbench.app)


@app.callback(invoke_without_command=True)
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    plugins: Annotated[
        list[Path] | None,
        typer.Option("--plugin", metavar="FILE", help="Run your file of laws and stations first."),
    ] = None,
) -> None:
    """Pressure, temperature, cost and calibration of heavy-oil pipelines."""
    if version or context.invoked_subcommand is None:
        print(__version__ if version else context.get_help())
        raise typer.Exit
    for path in plugins or ():
        from oleoduct.case.plugins import load_file

        load_file(path)


def _spare_the_collector() -> None:
    """SymPy makes many objects that live to the end. Searching them for cycles, again and again
    and once more on leaving, is a quarter of a short command."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _spare_the_collector()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # The solves are small, and a pool of BLAS threads only slows the start and the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A case file or a table redirected to disk must be UTF-8 on Windows too.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        return app(arguments, prog_name="oleoduct", standalone_mode=False) or 0
    except OleoductError as error:
        return report_error(error, "--json" in arguments)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        return FAULT
    except Exception as error:
        # Typer's usage errors have no public class of their own.
        if getattr(error, "exit_code", None) == BAD_INPUT and hasattr(error, "format_message"):
            said = error.format_message()
            mend = "Put --plugin FILE before the command." if "--plugin" in said else "See --help."
            said += "" if said.endswith((".", "?", ")")) else "."
            return report_error(InputError(f"{said} {mend}"), "--json" in arguments)
        if os.environ.get("OLEODUCT_DEBUG"):
            raise
        message = (
            f"Oleoduct failed ({type(error).__name__}: {error}). This is a fault in the program: "
            "set OLEODUCT_DEBUG=1 to see where, and report it with the case."
        )
        return report_error(OleoductError(message), "--json" in arguments)
