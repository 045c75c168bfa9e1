"""The ends and the stations in a step in time. They store nothing, so they are the steady ones."""

from __future__ import annotations

from functools import lru_cache

import casadi as ca
from casadi import SX

from oleoduct.line.compiled import CompiledJunction
from oleoduct.line.transient.lowered import named
from oleoduct.model.quantities import SUMMARY
from oleoduct.model.states import STATE_NAMES
from oleoduct.solvers.stepping.iteration import newton_step

OF_THE_ENDS = (*SUMMARY, "standard_flow", "pressure_gradient", "outlet_mass_flow")
"""The outputs of the whole line that have a meaning at an instant."""
_WHEN_IDLE = {f"{side}_pressure": "pressure" for side in ("suction", "discharge")}
_WHEN_IDLE |= {f"{side}_temperature": "temperature" for side in ("inlet", "outlet")}


class JunctionStep:
    """One step of Newton's method. `function` takes the state, the guess, the parameters and
    whether the guess is fresh. It gives the state after, the guess, its change, the `outputs`, the
    conditions and the excess of each check."""

    def __init__(self, part: CompiledJunction, is_end: bool, flowing: bool) -> None:
        system, equations, fresh = part.system, part.solver.equations, SX.sym("fresh")
        self.outputs = [name for name in system.outputs if name in OF_THE_ENDS or not is_end]
        self.checks = system.checks if flowing and not is_end else ()
        kept, excess = [system.outputs[n] for n in self.outputs], [c.excess for c in self.checks]
        groups = kept, system.conditions.values(), excess
        results = [equations.end, *map(part.lower.column, groups)]
        unknowns, guess, residual = equations.unknowns, equations.guess, equations.residual
        if is_end or not flowing:
            # An end has unknowns only for its costs, and for the viscosity that it reports.
            results = ca.substitute(results, [unknowns], [guess])
            unknowns = guess = residual = SX(0, 1)
        if not (is_end or flowing):
            state = named(part.state, STATE_NAMES)
            idle = (state.get(_WHEN_IDLE.get(name, ""), 0) for name in self.outputs)
            results[:3] = part.state, ca.vertcat(SX(0, 1), *idle), SX.zeros(results[2].shape)
        better, change = newton_step(unknowns, guess, residual, fresh)
        after, *rest = (ca.densify(r) for r in ca.substitute(results, [unknowns], [better]))
        self.size = better.numel()
        given = [part.state, unknowns, part.parameters, fresh]
        self.function = ca.Function(
            "junction", given, [after, better, change, *rest], {"cse": True}
        )


junction_step = lru_cache(maxsize=512)(JunctionStep)
