"""What is assumed of stored heat, where a case does not say."""

from __future__ import annotations

import casadi as ca

from oleoduct.case.rules import distinct_segments
from oleoduct.line.solution import Solution
from oleoduct.line.transient.lowered import lowered
from oleoduct.model.paths import OVERALL_U, TRACED_AT_REST
from oleoduct.model.thermal.films import INNER
from oleoduct.model.thermal.wall import BURIAL
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.units.display import show


def assumptions(solution: Solution) -> dict[str, str]:
    """As text, by path."""
    found = {
        path: number.default
        for path, number in solution.case.numbers.items()
        if number.default and path.endswith((".density", ".heat_capacity"))
    }
    for piece in distinct_segments(solution.case.layout):
        made, structure = lowered(piece.structure, False), piece.structure
        with SYMBOLIC:
            assumed = ca.Function(
                "assumed", [made.parameters], [made.lower.column(made.system.assumed.values())]
            )
            values = assumed(
                [solution.value(piece.binding[p]) for p in made.system.parameters]
            ).elements()
        for path, value in zip(made.system.assumed, values, strict=True):
            owner, _, key = path.rpartition(".")
            beside = next(
                piece.binding[p] for p in piece.binding if p.startswith(f"{owner}.conductivity")
            )
            found[f"{beside.rpartition('.conductivity')[0]}.{key}"] = show(value, key)
        if OVERALL_U in structure:
            found[piece.path_of(OVERALL_U)] = "only the fluid stores heat"
        elif not structure.is_number(INNER):
            found[f"{INNER}, at rest"] = "standing_film"
        if f"{BURIAL}.depth" in structure:
            found[piece.path_of(BURIAL)] = "the soil stores no heat"
        if "pipe.tracing" in structure and TRACED_AT_REST not in structure:
            found[TRACED_AT_REST] = "false: the tracing stops with the flow"
    return found
