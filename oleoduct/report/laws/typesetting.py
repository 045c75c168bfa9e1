"""A `Term` as LaTeX, with no more brackets than it needs."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from oleoduct.report.laws.terms import OPEN, Term

SUM, SLASH, PRODUCT, POWER, ATOM = range(5)
"""How tightly a piece of text binds."""
_OPERATORS = {name: f"\\{name}" for name in ("ln", "exp", "min", "max", "sin", "cos", "arccos")}
_OPERATORS["log10"] = r"\log_{10}"
_NUMERIC = re.compile(r"\d|\\frac\{\d+\}\{\d+\}")
"""A factor that would run into the number before it."""


def latex(term: Term) -> str:
    return _typeset(term, raised=False)[0]


def decimal(value: float) -> str:
    """The shortest digits that give this number, with a power of ten if it is far from 1."""
    exact = Decimal(repr(value)).normalize()
    if value == 0 or 1e-3 <= abs(value) < 1e4 or (1 < value < 1e6 and value % 10_000):
        return f"{exact:f}"
    digits, order = f"{exact.scaleb(-exact.adjusted()):f}", f"10^{{{exact.adjusted()}}}"
    return order if digits == "1" else rf"{digits} \times {order}"


def _typeset(term: Term, raised: bool) -> tuple[str, int]:
    """The text, and how tightly it binds. In an exponent, which is `raised`, a slash divides."""

    def part(index: int, least: int = SUM, leads: bool = True) -> str:
        text, binding = _typeset(term.parts[index], raised)
        return _bracketed(text) if binding < least or (text[0] == "-" and not leads) else text

    def listed(start: int) -> str:
        return _bracketed(", ".join(map(part, range(start, len(term.parts)))))

    match term.operation:
        case "min" | "max" if term.parts[0].operation == term.operation:
            return _typeset(Term(term.operation, term.parts[0].parts + term.parts[1:]), raised)
        case "symbol":
            return term.parts[0], ATOM
        case "number" if isinstance(term.parts[0], Fraction):
            return str(term.parts[0]), SLASH
        case "number":
            text = decimal(term.parts[0])
            return text, PRODUCT if "^" in text or text[0] == "-" else ATOM
        case "add":
            second = part(1)
            return f"{part(0)} {'- ' + second[1:] if second[0] == '-' else '+ ' + second}", SUM
        case "subtract":
            return f"{part(0)} - {part(1, SLASH, leads=False)}", SUM
        case "negative":
            return f"-{part(0, PRODUCT, leads=False)}", PRODUCT
        case "multiply":
            second = part(1, PRODUCT, leads=False)
            sign = r" \times " if _NUMERIC.match(second) else r" \, "
            return part(0, PRODUCT) + sign + second, PRODUCT
        case "divide" if raised:
            return f"{part(0, PRODUCT)}/{part(1, POWER, leads=False)}", SLASH
        case "divide":
            return rf"\frac{{{part(0)}}}{{{part(1)}}}", PRODUCT
        case "power":
            base, exponent = part(0, ATOM), _typeset(term.parts[1], raised=True)[0]
            return f"{{{base}}}^{{{exponent}}}" if base[
                -1
            ] == "'" else f"{base}^{{{exponent}}}", POWER
        case "sqrt":
            return rf"\sqrt{{{part(0)}}}", POWER
        case "call":
            return part(0) + listed(1), POWER
        case "integral":
            return (
                rf"\int_{{{part(2)}}}^{{{part(3)}}} {part(0, PRODUCT)} \, \mathrm{{d}}{part(1)}",
                SUM,
            )
        case "cases":
            rows = r" \\ ".join(_row(part(0), *row.parts) for row in term.parts[1:])
            return rf"\begin{{cases}} {rows} \end{{cases}}", SUM
    name = _OPERATORS.get(term.operation, rf"\operatorname{{{term.operation}}}")
    return name + listed(0), POWER


def _row(variable: str, value: Term, *span: Term) -> str:
    low, high = (None if end == OPEN else latex(end) for end in span)
    condition = " < ".join(filter(None, [low, variable, high])) if high else f"{variable} > {low}"
    return f"{latex(value)} & {condition}"


def _bracketed(text: str) -> str:
    """Round and square brackets take turns, from the inside outward."""
    signs = re.sub(r"[^][()]", "", text)
    opening, closing = "[]" if signs.endswith(")") else "()"
    is_tall = r"\frac" in text or "^" in text
    return rf"\left{opening}{text}\right{closing}" if is_tall else opening + text + closing
