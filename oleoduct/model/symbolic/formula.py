"""A strict reader of users' formulas: arithmetic, a few functions, and nothing that runs."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from oleoduct.errors import InputError, quoted, suggest
from oleoduct.model.symbolic.smooth import greater, lesser

MAX_LENGTH = 500
MAX_DEPTH = 20
MAX_POWER = 100

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|\S", re.ASCII)

# Each function for plain numbers and for symbols, with its count of arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Expr], int]] = {
    "exp": (math.exp, lambda x: sp.exp(x, evaluate=False), 1),
    "log": (math.log, lambda x: sp.log(x, evaluate=False), 1),
    "ln": (math.log, lambda x: sp.log(x, evaluate=False), 1),
    "log10": (math.log10, lambda x: sp.log(x, evaluate=False) / math.log(10), 1),
    "sqrt": (math.sqrt, lambda x: sp.Pow(x, sp.S.Half, evaluate=False), 1),
    "tanh": (math.tanh, lambda x: sp.tanh(x, evaluate=False), 1),
    "abs": (abs, lambda x: sp.Abs(x, evaluate=False), 1),
    "min": (min, lesser, 2),
    "max": (max, greater, 2),
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def parse_formula(text: str, names: Mapping[str, Expr], place: str) -> Expr:
    if len(text) > MAX_LENGTH:
        raise InputError(f"is longer than the limit of {MAX_LENGTH} characters. Shorten it.", place)
    parser = _Parser(_TOKEN.findall(text), {"pi": sp.Float(math.pi), **names}, place)
    try:
        value = parser.sum(0)
    except (ArithmeticError, ValueError):
        raise InputError(
            "part of it has no finite, real value. Look for a division by zero, a huge power, "
            "or a root or logarithm of a negative number.",
            place,
        ) from None
    if parser.tokens:
        raise parser.unexpected(parser.tokens[0], "an operator (+ - * / ^)")
    return value


class _Parser:
    """Recursive descent. Numbers are folded as floats, so SymPy never meets a tower of powers."""

    def __init__(self, tokens: list[str], names: Mapping[str, Expr], place: str) -> None:
        self.tokens, self.names, self.place = tokens, names, place

    def sum(self, depth: int) -> Expr:
        value = self.product(depth)
        while sign := self.accept("+", "-"):
            value = _combine(_OPERATORS[sign], _OPERATORS[sign], value, self.product(depth))
        return value

    def product(self, depth: int) -> Expr:
        value = self.power(depth)
        while sign := self.accept("*", "/"):
            value = _combine(_OPERATORS[sign], _OPERATORS[sign], value, self.power(depth))
        return value

    def power(self, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise InputError(f"nests deeper than the limit of {MAX_DEPTH}. Flatten it.", self.place)
        if sign := self.accept("+", "-"):
            return self.power(depth + 1) * (-1 if sign == "-" else 1)
        base = self.atom(depth)
        if not self.accept("^", "**"):
            return base
        exponent = self.power(depth + 1)
        if exponent.is_number and abs(exponent) > MAX_POWER:
            raise OverflowError
        return _combine(math.pow, lambda a, b: sp.Pow(a, b, evaluate=False), base, exponent)

    def atom(self, depth: int) -> Expr:
        token = self.tokens.pop(0) if self.tokens else ""
        if token == "(":
            return self.arguments(1, depth)[0]
        if re.match(r"\.?[0-9]", token):
            return _combine(float, float, sp.Float(float(token)))
        if token in self.names:
            return self.names[token]
        if token.lower() in FUNCTIONS:
            numeric, symbolic, count = FUNCTIONS[token.lower()]
            self.expect("(")
            return _combine(numeric, symbolic, *self.arguments(count, depth))
        if token.isidentifier():
            hint = suggest(token, [*self.names, *FUNCTIONS])
            raise InputError(f"unknown name {quoted(token)}. {hint}", self.place)
        raise self.unexpected(token, "a number, a name or a bracket")

    def arguments(self, count: int, depth: int) -> list[Expr]:
        values = []
        for closer in "," * (count - 1) + ")":
            values.append(self.sum(depth + 1))
            self.expect(closer)
        return values

    def accept(self, *wanted: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else ""

    def expect(self, wanted: str) -> None:
        if not self.accept(wanted):
            raise self.unexpected(self.tokens[0] if self.tokens else "", f"'{wanted}'")

    def unexpected(self, token: str, wanted: str) -> InputError:
        found = quoted(token) if token else "the end"
        return InputError(f"found {found} where it needs {wanted}.", self.place)


def _combine(numeric: Callable[..., Any], symbolic: Callable[..., Any], *values: Expr) -> Expr:
    if all(value.is_number for value in values):
        result = sp.Float(numeric(*map(float, values)))
    else:
        result = symbolic(*values)
    finite = all(math.isfinite(float(number)) for number in result.atoms(sp.Number))
    if not finite or result.has(sp.zoo, sp.I):
        raise OverflowError
    return result
