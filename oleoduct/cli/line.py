"""The commands that put one question to one case."""

from __future__ import annotations

from typing import Annotated

import typer

import oleoduct
from oleoduct.cli.options import CaseFile, Output, Settings, open_case, progress_bar


def run(output: Output, case: CaseFile, settings: Settings = None) -> None:
    """Pressure and temperature along the line."""
    output.emit(oleoduct.simulate(open_case(case, settings)))


def curve(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    lowest: Annotated[
        str | None, typer.Option("--from", metavar="FLOW", help="The least flow.")
    ] = None,
    highest: Annotated[
        str | None, typer.Option("--to", metavar="FLOW", help="The greatest flow.")
    ] = None,
    points: Annotated[int, typer.Option(help="How many flows.")] = 60,
) -> None:
    """The system curve, with its turning points, least safe flow and capacity."""
    line = open_case(case, settings)
    output.emit(oleoduct.curve(line, lowest=lowest, highest=highest, points=points))


def section(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    rings: Annotated[int, typer.Option(help="Cells from the axis to the wall.")] = 32,
) -> None:
    """Temperature and velocity over the cross-section of a laminar line, with no correlation."""
    with progress_bar("Resolving") as progress:
        found = oleoduct.cross_section(open_case(case, settings), rings=rings, progress=progress)
    output.emit(found)


def sensitivity(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option("--output", metavar="NAME", help="Rank for this output. Repeatable."),
    ] = None,
    temperature_step: Annotated[
        str, typer.Option(metavar="STEP", help="The step that temperatures are ranked by.")
    ] = "5 K",
    relative_step: Annotated[
        str, typer.Option(metavar="STEP", help="The step that the rest are ranked by.")
    ] = "10 %",
) -> None:
    """Exact derivatives of every output for every input, ranked."""
    steps = {"temperature_step": temperature_step, "relative_step": relative_step}
    output.emit(oleoduct.sensitivity(open_case(case, settings), outputs=outputs, **steps))


def optimize(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    starts: Annotated[int, typer.Option(help="How many points to start from.")] = 4,
) -> None:
    """The best design, as the case's optimize table defines it. --out saves it as a case."""
    with progress_bar("Optimising") as progress:
        optimum = oleoduct.optimize(open_case(case, settings), starts=starts, progress=progress)
    output.emit(optimum)


def equations(
    output: Output,
    case: CaseFile,
    settings: Settings = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print a LaTeX document.")] = False,
    transient: Annotated[bool, typer.Option("--transient", help="Print those in time.")] = False,
) -> None:
    """The equations that are solved for a case."""
    found = oleoduct.equations(open_case(case, settings), transient=transient)
    output.emit(found, found.latex if latex else None)
