"""Ways in which an optimum can be right and still mislead."""

from __future__ import annotations

from oleoduct.case.design import Design
from oleoduct.case.layout import stations_of
from oleoduct.errors import Notice
from oleoduct.model.fluid import FRACTIONS
from oleoduct.studies.flows import FLOW
from oleoduct.studies.solution import Solution

LEAST_STIFFNESS = 0.02
"""The rise in the drop, over the friction, for a relative rise in flow, below which a line
stalls."""


def stalling(solution: Solution) -> list[Notice]:
    if solution.case.layout.at_rest or stations_of(solution.case.spec, "displacement_pump"):
        return []
    slope = solution.partials("pressure_drop")[solution.line.index[FLOW]] * solution.value(FLOW)
    if slope > LEAST_STIFFNESS * solution["friction_drop"]:
        return []
    message = (
        "The optimum has no margin against stalling: there less flow needs as much pressure or"
        " more, so at a steady pressure the least upset stops the line. Look at its `curve`, and"
        " constrain the flow or the temperature to keep clear."
    )
    return [Notice("stall", message)]


def free_additives(design: Design) -> list[Notice]:
    case, found = design.scenarios[0].case, []
    varied = {variable.path for variable in (*design.variables, *design.choices)}
    for additive, path in FRACTIONS.items():
        mends = []
        if case.spec.choice("inlet.flow_of") != "crude" and FLOW in case.numbers:
            mends.append(
                'it displaces crude, so less crude is shipped: set inlet.flow_of = "crude"'
            )
        if (
            additive != "solids"
            and "cost" in design.objective
            and f"economics.{additive}_price" not in case.numbers
        ):
            mends.append(f"it costs nothing: give economics.{additive}_price")
        if path in varied and mends:
            found.append(
                Notice("free_additive", f"{path} is being chosen, but {'; and '.join(mends)}.")
            )
    return found
