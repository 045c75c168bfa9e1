"""A system's equations as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Symbol
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from oleoduct.model.symbolic.system import (
    CellSystem,
    JunctionSystem,
    SegmentSystem,
    System,
    links_of,
    reachable,
)

_LATEX_SPECIALS = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}


@dataclass(frozen=True)
class Equation:
    text: str
    latex: str


class _Text(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        return f"{float(number):.10g}"


class _Latex(LatexPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        digits, _, power = f"{float(number):.10g}".partition("e")
        return rf"{digits} \cdot 10^{{{int(power)}}}" if power else digits

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._settings["symbol_names"].get(symbol, rf"\text{{{latex_text(symbol.name)}}}")


def latex_of(expression: sp.Expr, symbols: Mapping[str, str]) -> str:
    """`symbols` has the LaTeX of any symbol, by its name."""
    names = {Symbol(name): latex for name, latex in symbols.items()}
    return _Latex({"mul_symbol": r"\,", "ln_notation": True, "symbol_names": names}).doprint(
        expression
    )


def latex_text(text: str) -> str:
    return re.sub(
        r"[\\^~{}$&#%_]", lambda found: _LATEX_SPECIALS.get(found[0], f"\\{found[0]}"), text
    )


def equations_of(system: System) -> list[Equation]:
    """Balances first, then the implicit equations, then the definitions that they lean on."""
    pairs: list[tuple[Any, Any]] = []
    if isinstance(system, SegmentSystem):
        pairs += [(sp.Derivative(Symbol(n), Symbol("x")), v) for n, v in system.rates.items()]
    if isinstance(system, JunctionSystem):
        pairs += [(Symbol(f"{name} after"), value) for name, value in system.state.items()]
        pairs += [(Symbol(n), value) for n, value in system.outputs.items() if str(value) != n]
        pairs += [(sp.S.Zero, residual) for residual in system.conditions.values()]
    if isinstance(system, CellSystem):
        pairs += system.balances
        groups = system.terms, system.conductances, system.capacities
        pairs += [(Symbol(n), v) for group in groups for n, v in group.items() if str(v) != n]
    pairs += [(sp.S.Zero, unknown.residual) for unknown in system.unknowns]
    needed = reachable((right for _, right in pairs), links_of(system.definitions, ()))
    pairs += [pair for pair in system.definitions.items() if pair[0] in needed]
    text, latex = _Text(), _Latex({"mul_symbol": "dot", "ln_notation": True})
    return [
        Equation(
            f"{_left(left)} = {text.doprint(right).replace('**', '^')}",
            f"{latex.doprint(left)} = {latex.doprint(right)}",
        )
        for left, right in pairs
    ]


def _left(side: sp.Expr) -> str:
    return f"d({side.expr})/d{side.variables[0]}" if isinstance(side, sp.Derivative) else str(side)


def latex_document(title: str, parts: dict[str, list[Equation]]) -> str:
    lines = [
        r"\documentclass[fleqn]{article}",
        r"\usepackage[landscape,margin=15mm]{geometry}",
        r"\usepackage{amsmath,adjustbox}",
        r"\setlength{\parindent}{0pt}\setlength{\parskip}{6pt}",
        r"\begin{document}",
        rf"\section*{{{latex_text(title)}}}",
    ]
    for name, equations in parts.items():
        lines.append(rf"\subsection*{{{latex_text(name)}}}")
        lines += [
            rf"\adjustbox{{max width=\linewidth}}{{$\displaystyle {equation.latex}$}}\par"
            for equation in equations
        ]
    return "\n".join([*lines, r"\end{document}", ""])
