"""The equations of a case, taken from the very systems that are solved."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from oleoduct.case.case import Case, check_case
from oleoduct.case.layout.pieces import PieceKind
from oleoduct.case.layout.slack import Stretch, with_stretches
from oleoduct.errors import Notice
from oleoduct.line.compiled import compile_line
from oleoduct.line.unknowns import unknowns_of
from oleoduct.model.cell import cell
from oleoduct.model.part_full import channel
from oleoduct.model.paths import PART_FULL
from oleoduct.model.symbolic.printing import Equation, equations_of, latex_document
from oleoduct.model.symbolic.system import System
from oleoduct.studies.outcome import Outcome


def equations(case: Case, *, transient: bool = False) -> Equations:
    """Write out the equations that `simulate` solves for a case. Nothing is solved.

    Args:
        case: The line.
        transient: Whether to give the pipe's equations in time, running and at rest, in place of
            its steady ones.

    Returns:
        The equations of each part of the line, as text and as LaTeX.

    Raises:
        InputError: If `case` is not a `Case`.
    """
    check_case(case)
    return Equations(case, transient)


def _systems(case: Case, transient: bool) -> Iterator[tuple[str, str, System]]:
    """If the line may run slack, as it would be with a part-full stretch in every segment."""
    layout = case.layout
    if layout.may_run_slack and not transient:
        pipes = [n for n, piece in enumerate(layout.pieces) if piece.kind == PieceKind.SEGMENT]
        layout, _ = with_stretches(layout, [Stretch(link, -2.0, -1.0) for link in pipes], {})
    for piece, part in zip(layout.pieces, compile_line(case, layout).parts, strict=True):
        kind = piece.kind.replace("_", " ").replace("segment", "pipe").capitalize()
        if transient and piece.kind == PieceKind.SEGMENT:
            yield "Running pipe", piece.name, cell(piece.structure, True)
            yield "Pipe at rest", piece.name, cell(piece.structure, False)
        elif PART_FULL in piece.structure:
            yield "Part-full pipe", piece.name, part.system
            yield "Depth of part-full flow", piece.name, channel(piece.structure)
        else:
            yield kind, "" if piece.kind == PieceKind.REFILL else piece.name, part.system


class Equations(Outcome):
    """The equations of a case, in SI.

    Attributes:
        text: The equations as plain text, under the name of each part of the line.
        latex: The same as a LaTeX document.
        warnings: Those from reading the case.
    """

    def __init__(self, case: Case, transient: bool = False) -> None:
        self.case = case
        names: dict[System, dict[str, None]] = {}
        for kind, name, system in _systems(case, transient):
            names.setdefault(system, {})[f"{kind} '{name}'" if name else kind] = None
        self.parts: dict[str, list[Equation]] = {}
        for system, found in names.items():
            title = ", ".join(found)
            title += f" ({len(self.parts)})" if title in self.parts else ""
            self.parts[title] = equations_of(system)

    @property
    def warnings(self) -> list[Notice]:
        return list(self.case.notices)

    @property
    def text(self) -> str:
        return "\n\n".join(f"{name}\n{text}" for name, text in self.listings.items()) + "\n"

    @property
    def listings(self) -> dict[str, str]:
        """The text of each part."""
        return {name: "\n".join(f"  {e.text}" for e in own) for name, own in self.parts.items()}

    @property
    def latex(self) -> str:
        return latex_document(self.case.name, self.parts)

    def data(self) -> dict[str, Any]:
        listed = [
            {"part": name, "text": e.text, "latex": e.latex}
            for name, found in self.parts.items()
            for e in found
        ]
        return {
            "equations": listed,
            "unknowns": unknowns_of(self.case),
            "parameters": self.case.values,
        }
