"""Translation from SymPy to CasADi, with integrals by Gauss-Legendre quadrature."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce

import casadi as ca
import numpy as np
import sympy as sp
from casadi import SX

from oleoduct.solvers.scalars import greater, lesser, over, plus, times

QUADRATURE_POINTS = 24
QUADRATURE_ERROR = 1e-7
"""Relative, for a flow curve far past its knee."""

_ALIKE = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf"
_FUNCTIONS = {getattr(sp, name): getattr(ca, name) for name in _ALIKE.split()} | {sp.Abs: ca.fabs}


class Lowering:
    """Turns expressions into CasADi's, each shared part once.

    A symbol stands for its entry in `definitions`, which come in order of use, or else for itself.
    """

    def __init__(self, definitions: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._known: dict[sp.Expr, SX] = {}
        self.integrates = False
        for symbol, value in definitions.items():
            self._known[symbol] = self(value)

    def __call__(self, expression: sp.Expr) -> SX:
        if expression not in self._known:
            self._known[expression] = self._lower(expression)
        return self._known[expression]

    def column(self, expressions: Iterable[sp.Expr]) -> SX:
        return ca.vertcat(SX(0, 1), *(self(sp.S(expression)) for expression in expressions))

    def _lower(self, node: sp.Expr) -> SX:
        if node.is_Symbol:
            return SX.sym(node.name)
        if node.is_Atom:
            return SX(float(node))
        if node.is_Add:
            return reduce(plus, map(self, node.args))
        if node.is_Mul:
            return self._product(node.args)
        if node.is_Pow:
            return self._power(node.base, node.exp)
        if isinstance(node, sp.Max | sp.Min):
            return reduce(greater if isinstance(node, sp.Max) else lesser, map(self, node.args))
        if isinstance(node, sp.Integral):
            return self._integral(node)
        if isinstance(node, sp.Derivative):
            return ca.densify(ca.jacobian(self(node.expr), self(node.variables[0])))
        if node.func not in _FUNCTIONS:
            raise NotImplementedError(
                f"uses {node.func}, which Newton's method cannot follow. Write any switch with"
                f" oleoduct.smooth. The functions are: Abs Max Min sqrt {_ALIKE}."
            )
        return _FUNCTIONS[node.func](self(node.args[0]))

    def _product(self, factors: Iterable[sp.Expr]) -> SX:
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self(factor))
        product = reduce(times, above or [SX(1)])
        return over(product, reduce(times, below)) if below else product

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> SX:
        if exponent == sp.S.Half:
            return ca.sqrt(self(base))
        if exponent == sp.Rational(1, 4):
            return ca.sqrt(ca.sqrt(self(base)))
        return self(base) ** self(exponent)

    def _integral(self, node: sp.Integral) -> SX:
        ((variable, start, end),) = node.limits
        self.integrates = True
        points, weights = np.polynomial.legendre.leggauss(QUADRATURE_POINTS)
        half = (self(end) - self(start)) / 2
        integrand, total = self(node.function), SX(0)
        for point, weight in zip(points.tolist(), weights.tolist(), strict=True):
            abscissa = self(start) + half * (point + 1)
            total += weight * ca.substitute(integrand, self(variable), abscissa)
        return half * total
