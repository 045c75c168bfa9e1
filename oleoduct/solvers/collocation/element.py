"""Radau IIA collocation of a DAE, as equations for one element.

The error is estimated from the defect of the slope at the start of the element, and damped where
the equations are stiff.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import casadi as ca
from casadi import SX

from oleoduct.solvers.collocation import radau
from oleoduct.solvers.collocation.dae import IN_REVERSE, Dae, pick
from oleoduct.solvers.collocation.implicit_step import ImplicitEquations
from oleoduct.solvers.collocation.linear import solve_in_order
from oleoduct.solvers.collocation.piecewise import DEGREE

KINK_ALLOWANCE = 128
"""A steep smooth rate hides a kink's share of the terms of a series. With this factor on what they
imply, the error over the knots of a table stays within twice the tolerance."""
FORCING_ALLOWANCE = 4
"""A forcing's detail within an element may cause this many times the tolerance. It is measured
against up to twice the forcing's whole effect, and so stays within ten times."""


class RadauCollocation:
    """Radau collocation over the fractions `a` to `b` of the span.

    Its data are `a`, `b`, the algebraic unknowns at its start and, if the DAE is driven, those of
    `forcing_data`. Its extras are the error estimate, the algebraic unknowns at its end, the peaks,
    the tallies, and the scale of each state that moves.
    """

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        a, b = SX.sym("a"), SX.sym("b")
        self._first = SX.sym("z0", dae.algebraic.numel())
        self._forcing = SX.sym("u", 0 if dae.driven is None else DEGREE + 6)
        self._peak, self._area, self._excursion = [SX(0)] * 3
        if dae.driven is not None:
            self._peak, self._area, self._excursion = self._forcing.elements()[-3:]
        length = dae.span[1] - dae.span[0]
        self._start, self._size = dae.span[0] + a * length, (b - a) * length
        self._scales = ca.DM([dae.scales[index] for index in dae.coupled])
        self._algebraic = SX.sym("z", dae.algebraic.numel(), radau.POINTS)
        self._changes = SX.sym("dy", len(dae.coupled), radau.POINTS)

        # One call for each node lets all its results share their work. The integrals are not known
        # until every node has its rates, so symbols stand for them until then.
        integrated = [index for index in dae.moving if index not in dae.coupled]
        standing = SX.sym("integral", len(integrated), radau.POINTS)
        evaluate = dae.function(dae.rates, dae.residuals, self._block(), dae.watched, dae.tallied)
        found = []
        for node in range(radau.POINTS):
            state = self._coupled_at(node)
            state[integrated, 0] = standing[:, node]
            found.append(evaluate(*self._at(node, state)))
        rates, residuals, blocks, at_nodes, tallied = zip(*found, strict=True)
        self._rates = ca.horzcat(*rates)
        integrals = self._size * self._rates @ radau.MATRIX.T
        self.states = ca.repmat(dae.state, 1, radau.POINTS) + integrals
        defects = SX(len(dae.coupled), radau.POINTS)
        for row, index in enumerate(dae.coupled):
            defects[row, :] = self._changes[row, :] - integrals[index, :] / dae.scales[index]
            self.states[index, :] = dae.state[index] + self._changes[row, :] * dae.scales[index]

        read = dae.floors, dae.watched, dae.climb
        initial = dae.function(dae.rates, *dae.linearised, dae.drift[1], *read)
        rates, jacobian, following, drift, floors, watched, first_climb = initial(
            dae.state, self._first, dae.parameters, *self._place(0.0)
        )
        watched = ca.substitute(
            reduce(ca.fmax, at_nodes, watched), ca.vec(standing), ca.vec(self.states[integrated, :])
        )
        tallies = self._size * (ca.horzcat(*tallied) @ radau.MATRIX[-1])
        end = self.states[:, -1]
        # A floor that is itself a running total is still zero where the first element starts.
        last, climb = dae.function(dae.floors, dae.climb)(*self._at(radau.POINTS - 1, end))
        floors = ca.fmax(floors, last)
        if dae.driven is not None:
            floors = ca.fmax(floors, ca.fabs(climb) * self._excursion)
        magnitudes = ca.fmax(ca.fabs(dae.state), ca.fabs(end)) + floors + 1e-300
        stiffness = 1 + self._size * ca.norm_1(ca.vertcat(0, ca.vec(jacobian[dae.coupled, :])))
        error = self._error(rates, jacobian, magnitudes)
        hidden = self._hidden_error(rates, magnitudes) / stiffness
        detail = self._detail(jacobian, first_climb, climb, magnitudes) / FORCING_ALLOWANCE
        self.equations = ImplicitEquations(
            dae.state,
            dae.parameters,
            end,
            ca.vertcat(ca.vec(self._algebraic), ca.vec(self._changes)),
            self._guess(rates, jacobian, following, drift),
            ca.vertcat(*residuals, ca.vec(defects)),
            ca.vertcat(a, b, self._first, self._forcing),
            extras=ca.vertcat(
                # The greatest of the three, written so that a NaN in the first is kept.
                error + ca.fmax(ca.fmax(hidden, detail) - error, 0),
                self._algebraic[:, -1],
                watched,
                tallies,
                pick(magnitudes, dae.moving),
            ),
            scale=ca.vertcat(
                SX.ones(self._algebraic.numel()), stiffness * SX.ones(defects.numel())
            ),
            jacobian=self._jacobian(blocks),
        )

    def _block(self) -> SX:
        """The scaled Jacobian at one node."""
        dae = self.dae
        results = ca.vertcat(dae.residuals, pick(dae.rates, dae.coupled))
        unknowns = ca.vertcat(dae.algebraic, pick(dae.state, dae.coupled))
        scales = ca.vertcat(ca.DM.ones(dae.algebraic.numel()), self._scales)
        return ca.diag(1 / scales) @ ca.jacobian(results, unknowns, IN_REVERSE) @ ca.diag(scales)

    def _jacobian(self, blocks: Sequence[SX]) -> SX:
        """From the block at each node. Differentiating the whole element at once takes nearly twice
        the arithmetic."""
        dae, count = self.dae, self.dae.algebraic.numel()
        parts = slice(0, count), slice(count, count + len(dae.coupled))
        residuals, rates = (
            ca.horzcat(
                *(ca.diagcat(*(each[rows, columns] for each in blocks)) for columns in parts)
            )
            for rows in parts
        )
        weights = self._size * ca.kron(ca.DM(radau.MATRIX), ca.DM.eye(len(dae.coupled)))
        own = SX.eye(rates.size2())[self._algebraic.numel() :, :]
        return ca.vertcat(residuals, own - weights @ rates)

    def _coupled_at(self, node: int) -> SX:
        state = SX(self.dae.state)
        for row, index in enumerate(self.dae.coupled):
            state[index] += self._changes[row, node] * self.dae.scales[index]
        return state

    def _at(self, node: int, state: SX) -> tuple[SX, ...]:
        place = self._place(float(radau.NODES[node]))
        return state, self._algebraic[:, node], self.dae.parameters, *place

    def _place(self, fraction: float) -> tuple[SX, SX]:
        position, slope = self._start + fraction * self._size, SX(0)
        if self.dae.driven is not None:
            middle, half = self._forcing[0], self._forcing[1]
            for power in range(DEGREE, 0, -1):
                slope = slope * (position - middle) / half + power * self._forcing[2 + power] / half
        return position, slope

    def _guess(self, rates: SX, jacobian: SX, following: SX, drift: SX) -> SX:
        algebraic, changes = [], []
        coupled = self.dae.coupled
        own = ca.vertcat(SX(0, 1), *(jacobian[index, k] for k, index in enumerate(coupled)))
        for node in radau.NODES.tolist():
            decay = ca.fmin(node * self._size * own, 0)
            # A rational fit to x / (1 - exp(-x)), for x = -decay: the exponential approach of a
            # linear equation, at any stiffness.
            damping = ca.sqrt(1 - decay + decay**2 * (1 - decay / 4) / (2.4 - decay / 4))
            reach = node * self._size / damping
            change = reach * pick(rates, coupled)
            if len(coupled) > 1:
                # A stiff state follows the others as they move its equilibrium.
                change += reach * (jacobian[coupled, :] @ change - own * change)
            # The unknowns are logarithms, whose tangent is not to be trusted far.
            moved = following @ change + ca.fmin(ca.fmax(node * self._size * drift, -0.5), 0.5)
            algebraic.append(self._first + ca.fmin(ca.fmax(moved, -3), 3))
            changes.append(change / self._scales if coupled else change)
        return ca.vertcat(*algebraic, *changes)

    def _error(self, rates: SX, jacobian: SX, magnitudes: SX) -> SX:
        """From the mismatch of slope at the start, damped where the equations are stiff."""
        reach, coupled = radau.ERROR_PER_DEFECT * self._size, self.dae.coupled
        raw = reach * (self._rates @ radau.AT_START - rates)
        matrix = SX.eye(len(coupled)) - reach * jacobian[coupled, :]
        damped = solve_in_order(matrix, pick(raw, coupled))
        return ca.sqrt(ca.sumsqr((raw + reach * jacobian @ damped) / magnitudes))

    def _hidden_error(self, rates: SX, magnitudes: SX) -> SX:
        """That mismatch is the last term of a Legendre series, and over a kink it may vanish by
        chance. So the term is also predicted from how fast those before it fall, as null rules
        do in adaptive quadrature. Under a curved forcing they need not fall at all."""
        error = SX(0)
        for index in self.dae.kinked:
            slopes = ca.horzcat(rates[index], self._rates[index, :])
            first, second, third = ca.fabs(slopes @ radau.SPECTRUM[-4:-1].T).elements()
            ratios = (third / (second + 1e-300)) ** 2, third / (first + 1e-300)
            predicted = KINK_ALLOWANCE * third * ca.fmin(ca.fmin(*ratios), 1)
            error = ca.fmax(error, predicted / magnitudes[index])
        return (self._peak <= 0) * radau.ERROR_PER_TERM * self._size * error

    def _detail(self, jacobian: SX, first: SX, last: SX, magnitudes: SX) -> SX:
        """The error within the element from what the forcing's polynomial leaves out: the rates
        feel it, and the climb changes from `first` to `last`. Only feedback lasts to the end.
        """
        dae = self.dae
        own = (jacobian[index, column] for column, index in enumerate(dae.coupled))
        stiffness = ca.norm_inf(ca.vertcat(1e-300, *own))
        exposure = SX.ones(dae.state.numel()) * self._area
        for index in dae.unsampled:
            exposure[index] *= ca.fmin(stiffness * self._size, 1)
        for index in dae.coupled:
            exposure[index] = ca.fmin(self._area, self._peak / stiffness)
        response = ca.fabs(jacobian @ pick(first, dae.coupled)) + ca.fabs(last - first) / self._size
        sizes = SX(magnitudes)
        for index in dae.summed:
            sizes[index] = ca.norm_inf(pick(magnitudes, dae.summed))
        return ca.norm_inf(response * exposure / sizes)
