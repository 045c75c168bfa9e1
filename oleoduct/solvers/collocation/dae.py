"""A semi-explicit DAE of index one, its consistent initial values, and its projection on to a
forcing function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import casadi as ca
from casadi import SX

from oleoduct.solvers.collocation.implicit_step import ImplicitEquations
from oleoduct.solvers.collocation.linear import solve_in_order

IN_REVERSE = {"allow_forward": False}
"""Each residual reads only a part of the graph, so this takes a fifth less arithmetic."""
SETTLED = 1e-7
"""A stiff state that starts this near its equilibrium has no transient to resolve."""


@dataclass(frozen=True, eq=False)
class Dae:
    """d(state)/d(position) = rates and 0 = residuals, for positions over `span`.

    The state numbered `driven`, if any, follows a forcing, and the rates are affine in its `slope`.
    `scales` gives, for each state that feeds back, the change over which the equations alter
    markedly. Errors are relative to a state's size plus its entry in `floors`, or plus all that the
    forcing will change it by. The greatest value of each entry in `watched` is kept, and a march
    halts once the first is positive. Each entry in `tallied` is integrated, and nothing depends on
    it.
    """

    state: SX
    algebraic: SX
    parameters: SX
    position: SX
    slope: SX
    rates: SX
    residuals: SX
    guess: SX
    span: SX
    floors: SX
    watched: SX
    scales: dict[int, float]
    driven: int | None = None
    tallied: SX = field(default_factory=lambda: SX(0, 1))
    kinked: tuple[int, ...] = ()
    """The states whose rates may bend abruptly."""
    unsampled: tuple[int, ...] = ()
    """Those that are read only at the ends of elements."""
    summed: tuple[int, ...] = ()
    """Those that are parts of one quantity, against which a forcing's detail is measured."""
    folding: tuple[int, ...] = ()
    """The algebraic unknowns that may jump to another branch where their own ends."""

    @cached_property
    def moving(self) -> list[int]:
        return [index for index, rate in enumerate(self.rates.elements()) if not rate.is_zero()]

    @cached_property
    def coupled(self) -> list[int]:
        """The states that change and feed back. The rest are plain integrals."""
        equations = ca.vertcat(self.rates, self.residuals)
        moving = (index for index in self.scales if index in self.moving)
        return [index for index in moving if ca.depends_on(equations, self.state[index])]

    def function(self, *results: SX) -> ca.Function:
        inputs = [self.state, self.algebraic, self.parameters, self.position, self.slope]
        return ca.Function("point", inputs, list(results))

    @property
    def linearised(self) -> tuple[SX, SX]:
        """Derivatives of the rates and of the algebraic unknowns by the coupled states."""
        rates, following = self._derivatives
        return rates[:, :-1], following[:, :-1]

    @property
    def drift(self) -> tuple[SX, SX]:
        """The same by the position, for equations that depend on it directly."""
        rates, following = self._derivatives
        return rates[:, -1], following[:, -1]

    @cached_property
    def _derivatives(self) -> tuple[SX, SX]:
        count, by = (
            self.algebraic.numel(),
            ca.vertcat(pick(self.state, self.coupled), self.position),
        )
        every = ca.vertcat(self.algebraic, by)
        jacobian = ca.jacobian(self.residuals, every, IN_REVERSE)
        following = -solve_in_order(jacobian[:, :count], jacobian[:, count:])
        return ca.jtimes(self.rates, every, ca.vertcat(following, SX.eye(by.numel()))), following

    @cached_property
    def climb(self) -> SX:
        """The change of the state with the forcing, at a fixed position."""
        return ca.densify(ca.jacobian(self.rates, self.slope))


def pick(vector: SX, indices: Sequence[int]) -> SX:
    return ca.vertcat(SX(0, 1), *(vector[index] for index in indices))


def resolved(guesses: SX, unknowns: SX) -> SX:
    """A guess may lean on unknowns before it, for which their own guesses then stand."""
    while unknowns.numel() and ca.depends_on(guesses, unknowns):
        guesses = ca.substitute(guesses, unknowns, guesses)
    return guesses


def point(dae: Dae, algebraic: SX, guess: SX, residuals: SX, outputs: SX) -> ImplicitEquations:
    """The algebraic unknowns at one position. Its data are the position, the slope, and a guess
    at the unknowns, in which NaN asks for the one given here, which may lean on those before."""
    near = SX.sym("near", algebraic.numel())
    guess = ca.if_else(near > -1e300, near, guess) if near.numel() else near
    data = ca.vertcat(dae.position, dae.slope, near)
    unknowns = algebraic, resolved(guess, algebraic), residuals
    return ImplicitEquations(dae.state, dae.parameters, dae.state, *unknowns, data, outputs)


def consistent(dae: Dae) -> ImplicitEquations:
    """The point at the start of an element."""
    return point(dae, dae.algebraic, dae.guess, dae.residuals, SX(0, 1))


def initialise(dae: Dae) -> ImplicitEquations:
    """The point at the start of a march. Its one extra is how fast the solution changes there, as
    the inverse of a length."""
    jacobian, _ = dae.linearised
    moving, length = pick(dae.rates, dae.coupled), dae.span[1] - dae.span[0]
    stiffness, scales = SX(0), SX(0)
    for column, index in enumerate(dae.coupled):
        own, change = (
            ca.fabs(jacobian[index, column]),
            ca.fabs(dae.rates[index]) / dae.scales[index],
        )
        moves = change > SETTLED * own
        stiffness, scales = ca.fmax(stiffness, moves * own), scales + moves * change
    sizes = ca.fabs(dae.rates) + dae.floors / length + 1e-300
    bending, drifting = (
        ca.mmax(ca.densify(ca.fabs(change) / sizes)) for change in (jacobian @ moving, dae.drift[0])
    )
    return replace(consistent(dae), extras=stiffness + ca.fmin(bending, 2 * scales) + drifting)


def project(dae: Dae) -> ImplicitEquations:
    """Move the state, at a fixed position, until the driven state has a given value.

    Its data are the fraction of the span, and the target as a line: a position, the value there
    and a slope. The slope keeps the derivative right when a parameter moves the span.
    """
    fraction, anchor, value, slope = data = [SX.sym(name) for name in ("a", "x", "u", "du")]
    position = dae.span[0] + fraction * (dae.span[1] - dae.span[0])
    change = value + slope * (position - anchor) - dae.state[dae.driven]
    midway = ca.substitute(dae.climb, dae.state, dae.state + change / 2 * dae.climb)
    end = dae.state + change * midway
    return ImplicitEquations(dae.state, dae.parameters, end, data=ca.vertcat(*data))
