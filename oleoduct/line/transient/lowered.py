"""The terms of the balances in time at one place, in CasADi."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import casadi as ca
import numpy as np
from casadi import SX

from oleoduct.line.compiled import CompiledSystem
from oleoduct.model.cell import cell
from oleoduct.model.states import DISTANCE, PRESSURE, SLOPE, STATE_NAMES
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import CellSystem
from oleoduct.model.thermal.rings import face_nodes, face_temperatures
from oleoduct.solvers.functions import SYMBOLIC
from oleoduct.solvers.lowering import QUADRATURE_POINTS
from oleoduct.solvers.stepping.iteration import newton_step

CARRIED = STATE_NAMES[: STATE_NAMES.index("friction_drop")]
"""The states that the terms read. The rest are totals."""
_LEAST_CAPACITY = 1e-9
"""In J/m/K, for a node that stores nothing."""


@dataclass(frozen=True)
class Terms:
    """As `CellSystem` has them. `excess` has that of each margin and then each check, and
    `unknowns` have been through one step of Newton's method, of length `change`."""

    named: dict[str, SX]
    conductances: list[SX]
    capacities: list[SX]
    soil: list[SX]
    excess: SX
    unknowns: SX
    change: SX

    def __getitem__(self, name: str) -> SX:
        return self.named[name]


class LoweredCell(CompiledSystem):
    """`faces` are the numbers of the nodes that the films and the conductivities read."""

    system: CellSystem

    def __init__(self, structure: Structure, flowing: bool) -> None:
        super().__init__(system := cell(structure, flowing))
        self.faces, self.nodes = face_nodes(structure), len(system.capacities)
        self.depends_on_pressure = PRESSURE in system.inputs_of(system.terms.values())
        self._points = 4 if may_be_latent(structure) else 2
        column, self.fresh = self.lower.column, SX.sym("fresh")
        self.unknowns, guess, residuals = self.algebra(system.unknowns)
        slope = SX.sym("unused") if SLOPE in system.definitions else self.lower(SLOPE)
        given = [self.state[: len(CARRIED)], column(face_temperatures(structure))]
        given += [ca.vertcat(self.lower(DISTANCE), slope), self.unknowns, self.parameters]
        groups = system.terms, system.conductances, system.capacities, system.soil
        failing = [*(-m for m in system.margins.values()), *(c.excess for c in system.checks)]
        results = [*(column(group.values()) for group in groups), column(failing)]
        self._terms = ca.Function("terms", given, results)
        self._algebra = ca.Function("algebra", given, [guess, residuals])
        explicit = [
            n for n, each in enumerate(system.unknowns) if each.symbol in each.residual.args
        ]
        stepped = newton_step(self.unknowns, guess, residuals, self.fresh, explicit)
        self._newton = ca.Function("newton", [*given, self.fresh], [*stepped])

    def at(self, state: dict[str, SX], faces: Sequence[SX], place: SX, unknowns: SX) -> Terms:
        """`place` is the distance and the slope."""
        given = self._packed(state, faces, place, unknowns)
        better, change = self._newton(*given, self.fresh)
        return replace(self.given(state, faces, place, better), change=change)

    def given(self, state: dict[str, SX], faces: Sequence[SX], place: SX, unknowns: SX) -> Terms:
        """With the unknowns as they are."""
        *groups, excess = self._terms(*self._packed(state, faces, place, unknowns))
        terms, conductances, capacities, soil = (group.elements() for group in groups)
        named = dict(zip(self.system.terms, terms, strict=True))
        capacities = [capacity + _LEAST_CAPACITY for capacity in capacities]
        return Terms(named, conductances, capacities, soil, excess, unknowns, SX(0))

    def algebra_at(
        self, state: dict[str, SX], faces: Sequence[SX], place: SX, unknowns: SX
    ) -> tuple[SX, SX]:
        """The unknowns' own guess, and their residuals."""
        return self._algebra(*self._packed(state, faces, place, unknowns))

    def of_fluid(self, state: dict[str, SX], temperature: SX) -> Terms:
        """For the terms that read the fluid alone."""
        faces, unknowns = [temperature] * len(self.faces), SX.zeros(self.unknowns.shape)
        return self.given(state | {"temperature": temperature}, faces, SX.zeros(2), unknowns)

    def dissolved(self, state: dict[str, SX], temperature: SX, duration: SX) -> tuple[SX, SX]:
        """The extent of redissolution halfway through a step, and at its end."""
        rate = self.of_fluid(state | {"extent": SX(0)}, temperature)["dissolving"]
        whole, left = 1 - state["extent"], ca.exp(-rate * duration / 2)
        return 1 - whole * left, 1 - whole * left**2

    def mean_capacity(
        self, state: dict[str, SX], first: SX, last: SX, points: int = 0
    ) -> tuple[SX, SX]:
        """Of the fluid between two temperatures, in J/kg/K and in J/m/K. It has any latent heat."""
        by_mass = by_length = SX(0)
        for point, weight in zip(
            *np.polynomial.legendre.leggauss(points or self._points),
            strict=True,
        ):
            fluid = self.of_fluid(state, first + (last - first) * (point + 1) / 2)
            by_mass += weight / 2 * fluid["heat_capacity"]
            by_length += weight / 2 * fluid["heat_capacity"] * fluid["density"] * fluid["area"]
        return by_mass, by_length

    def stored(self, state: dict[str, SX], first: Sequence[SX], last: Sequence[SX]) -> SX:
        """The heat that a metre gains between two sets of temperatures, of its fluid and then its
        nodes. The quadrature is far finer than a step's."""
        of_fluid = self.mean_capacity(state, first[0], last[0], QUADRATURE_POINTS)[1]
        capacities = of_fluid, *self.of_fluid(state, first[0]).capacities
        return sum(c * (new - old) for c, old, new in zip(capacities, first, last, strict=True))

    def _packed(self, state: dict[str, SX], faces: Sequence[SX], *rest: SX) -> list[SX]:
        carried = ca.vertcat(*(state[name] for name in CARRIED))
        return [carried, ca.vertcat(SX(0, 1), *faces), *rest, self.parameters]


@lru_cache(maxsize=256)
def lowered(structure: Structure, flowing: bool) -> LoweredCell:
    with SYMBOLIC:
        return LoweredCell(structure, flowing)


def named(symbols: SX, names: Sequence[str] = CARRIED) -> dict[str, SX]:
    return dict(zip(names, symbols.elements(), strict=False))


def may_be_latent(structure: Structure) -> bool:
    """Whether a heat capacity follows a law of the case, and so may have a sharp peak."""
    return any(path.endswith("heat_capacity.law") for path in structure.choices)
