"""Expressions that keep the order and the decimals in which a law was written.

SymPy sorts and folds what it is given, so that ε/3.7 comes back as 0.27027 ε. Here the only changes
are those that undo a law's numerical devices: guards, rounded corners and sums of logarithms.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

GREATEST_OFFSET, GREATEST_FLOOR = 1e-12, 1e-4
"""A number up to these, added or set as a floor, only keeps the equations finite."""


@dataclass(frozen=True)
class Term:
    """An operation on its `parts`. A `number` holds its value, and a `symbol` its LaTeX. A `call`
    starts with its function's symbol, and `cases` with the variable, then has a `row` for each."""

    operation: str
    parts: tuple[Any, ...]

    def __neg__(self) -> Term:
        return number(-self.parts[0]) if self.operation == "number" else make("negative", self)

    def __radd__(self, other: Any) -> Term:
        return add(other, self)

    def __add__(self, other: Any) -> Term:
        return add(self, other)

    def expand(self, **_: Any) -> Term:
        return self

    @property
    def is_atom(self) -> bool:
        return self.operation in ("number", "symbol")

    def walk(self) -> Iterator[Term]:
        yield self
        for part in () if self.is_atom else self.parts:
            yield from part.walk()


def number(value: float | Fraction) -> Term:
    return Term("number", (value,))


def symbol(latex: str) -> Term:
    return Term("symbol", (latex,))


ZERO, ONE, OPEN = number(0), number(1), Term("open", ())


def term(value: Any) -> Term:
    return value if isinstance(value, Term) else number(value)


def make(operation: str, *parts: Any) -> Term:
    return Term(operation, tuple(map(term, parts)))


def add(first: Any, second: Any) -> Term:
    a, b = term(first), term(second)
    if a == ZERO or _is_guard(b, GREATEST_OFFSET):
        return b if a == ZERO else a
    excess = _positive_part(b)
    if excess.operation == "subtract" and excess.parts[1] == a:
        return make("max", a, excess.parts[0])
    return make("add", a, b)


def subtract(first: Any, second: Any) -> Term:
    a, b = term(first), term(second)
    excess = _positive_part(b)
    if excess.operation == "subtract" and excess.parts[0] == a:
        return make("min", *excess.parts)
    return make("subtract", a, b)


def multiply(first: Any, second: Any) -> Term:
    a, b = term(first), term(second)
    if {type(first), type(second)} == {int, Fraction}:
        return number(first * second)
    if ONE in (a, b):
        return b if a == ONE else a
    if b.operation == "negative":
        return multiply(-a, b.parts[0])
    if (a.operation, b.operation) == ("symbol", "number"):
        return make("multiply", b, a)
    return -b if a == -ONE else make("multiply", a, b)


def divide(first: Any, second: Any) -> Term:
    a, b = term(first), term(second)
    if a.operation == "divide":
        return make("divide", a.parts[0], multiply(a.parts[1], b))
    return a if b == ONE else make("divide", a, b)


def power(base: Any, exponent: Any) -> Term:
    return term(base) if term(exponent) == ONE else make("power", base, exponent)


def greater(first: Any, second: Any) -> Term:
    return term(first) if _is_guard(term(second), GREATEST_FLOOR) else make("max", first, second)


def exponential(exponent: Term, **_: Any) -> Term:
    found = _as_logarithm(exponent)
    return power(*found) if found else make("exp", exponent)


def blend(first: Any, second: Any, weight: Term) -> Term:
    """A weighted mean, or the two sides of a smooth step. Its band lies between the rows."""
    if weight.operation != "step":
        return add(multiply(subtract(1, weight), first), multiply(weight, second))
    x, start, end = weight.parts
    if all(part.operation == "ln" for part in weight.parts):
        x, start, end = (part.parts[0] for part in weight.parts)
    before = term(first)
    is_chained = before.operation == "cases" and before.parts[0] == x
    *rows, last = before.parts[1:] if is_chained else [make("row", before, OPEN, OPEN)]
    ended = make("row", *last.parts[:2], start)
    return make("cases", x, *rows, ended, make("row", second, end, OPEN))


def power_table(x: Term, rows: Sequence[tuple[float, float, float]]) -> Term:
    edges = itertools.pairwise([OPEN, *(start for start, _, _ in rows[1:]), OPEN])
    laws = (multiply(factor, power(x, exponent)) for _, factor, exponent in rows)
    return make("cases", x, *(make("row", f, *span) for f, span in zip(laws, edges, strict=True)))


def _is_guard(value: Term, greatest: float) -> bool:
    return value.operation == "number" and 0 < value.parts[0] <= greatest


def _positive_part(value: Term) -> Term:
    """x, if the value is max(x, 0)."""
    return value.parts[0] if value.operation == "max" and value.parts[1] == ZERO else ZERO


def _as_logarithm(value: Term) -> tuple[Term, Term] | None:
    """x and p, if the value is p ln x."""
    if value.is_atom:
        return None
    if value.operation == "ln":
        return value.parts[0], ONE
    match value.operation, [_as_logarithm(part) for part in value.parts]:
        case "negative", [(base, exponent)]:
            return base, -exponent
        case "multiply", [None, (base, exponent)]:
            return base, multiply(value.parts[0], exponent)
        case "multiply", [(base, exponent), None]:
            return base, multiply(exponent, value.parts[1])
        case "divide", [(base, exponent), None]:
            return base, divide(exponent, value.parts[1])
        case "add", [tuple(first), tuple(second)]:
            return multiply(power(*first), power(*second)), ONE
        case "subtract", [tuple(first), tuple(second)]:
            return divide(power(*first), power(*second)), ONE
        case "min" | "max", [tuple(first), tuple(second)]:
            return make(value.operation, power(*first), power(*second)), ONE
    return None
