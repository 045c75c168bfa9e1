"""The command that opens the workbench."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from oleoduct.cli.options import Units
from oleoduct.errors import InputError


def app(
    case: Annotated[
        str | None,
        typer.Argument(metavar="[CASE]", help="A case file or an example, if not a new case."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="8765 unless set, or any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open nothing.")
    ] = False,
    units: Annotated[Units, typer.Option(case_sensitive=False, help="Units to start in.")] = (
        Units.si
    ),
) -> None:
    """The workbench: all of Oleoduct on a page in your browser."""
    if find_spec("nicegui") is None:
        raise InputError(
            'The workbench is not installed. In the clone of Oleoduct, run: pip install ".[app]"'
        )
    from oleoduct import examples
    from oleoduct.app.draft import Draft
    from oleoduct.app.server import serve

    first = Draft.blank()
    if case is not None:
        named = case in examples.names() and not Path(case).is_file()
        first = Draft.from_disk(examples.path(case) if named else Path(case))
    serve(first, port, units.value, not no_browser)
