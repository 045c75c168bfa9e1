"""One law as the manual gives it: its equations, its symbols and a worked example."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oleoduct.model.quantities import describe
from oleoduct.model.symbolic.catalogue import SAME, Law, call
from oleoduct.model.symbolic.printing import latex_of, latex_text
from oleoduct.report.laws import notation
from oleoduct.report.laws.notation import Glyph, Glyphs
from oleoduct.report.laws.terms import Term, symbol
from oleoduct.report.laws.tracing import LawTracer
from oleoduct.report.laws.typesetting import latex
from oleoduct.units.kinds import KINDS

# The form in which a law is shown, where a case has a choice: of a kinematic viscosity, and of a
# property that stays above zero.
_SETTINGS = {"per_kinematic": lambda _: 1, "positive": True}
_LISTS = ("temperatures", "values")


@dataclass(frozen=True)
class LawEntry:
    """`equations` are LaTeX: the law, then its steps. `glyphs` has the result under `=`, then the
    arguments, the constants and the steps."""

    equations: list[str]
    glyphs: Glyphs


def entry_of(law: Law) -> LawEntry:
    if law.is_typed:
        return LawEntry([], {})
    known = notation.COMMON | notation.BY_FAMILY.get(law.family, {})
    if law.digest:
        known = {name: glyph for name, glyph in known.items() if name not in law.params}
    else:
        known |= notation.BY_LAW.get(law.name, {})
    result = known.get("=", Glyph("y", "The law's value"))
    if law.family == "rheology" and "stress" in law.arguments:
        result = notation.BY_FAMILY["rheology"]["shear_rate"]
    inputs = {name: _glyph(law, name, known) for name in _inputs(law, known)}
    (right, *steps), others = (
        ([_by_sympy(law, inputs)], {}) if law.digest else _traced(law, inputs, known)
    )
    left = rf"\frac{{1}}{{\sqrt{{{result.latex}}}}}" if _is_implicit(law) else result.latex
    result = result._replace(example=_worked(law, inputs))
    if _is_implicit(law):
        del inputs["darcy"]
    return LawEntry([f"{left} = {right}", *steps], {"=": result} | inputs | others)


def si_unit(kind: str) -> str:
    return KINDS[kind].si.replace("*", "·")


def _is_implicit(law: Law) -> bool:
    return law.family == "friction" and "darcy" in law.arguments


def _inputs(law: Law, known: Glyphs) -> list[str]:
    """The arguments that stand for numbers. A built-in law is shown without its optional ones."""
    return [
        name
        for name, argument in inspect.signature(law.formula).parameters.items()
        if name not in (*_SETTINGS, "integral")
        and (argument.default is argument.empty or (law.digest and name in {*known, *law.params}))
    ]


def _glyph(law: Law, name: str, known: Glyphs) -> Glyph:
    param = law.params.get(name)
    meaning, kind = (param.help, param.kind) if param else describe(name)
    if glyph := known.get(name):
        return glyph._replace(meaning=glyph.meaning or meaning)
    unit = notation.OWN if kind == SAME else si_unit(kind)
    return Glyph(rf"\text{{{latex_text(name)}}}", meaning, unit)


def _traced(law: Law, inputs: Glyphs, known: Glyphs) -> tuple[list[str], Glyphs]:
    named = {name: g.latex for name, g in known.items() if g.example is None and name not in inputs}
    tracer = LawTracer({name: glyph.latex for name, glyph in known.items()}, named)
    offered: dict[str, Any] = _SETTINGS | {"integral": tracer.integral}
    for name, glyph in inputs.items():
        offered[name] = [symbol(glyph.latex)] if name in _LISTS else symbol(glyph.latex)
    value = tracer.trace(law.formula, {n: offered[n] for n in law.arguments if n in offered})
    lefts = [left if left.is_atom else left.parts[0] for left in tracer.steps]
    used: list[Term] = [part for right in (value, *tracer.steps.values()) for part in right.walk()]
    others = {n: glyph for n, glyph in known.items() if n.isupper() and symbol(glyph.latex) in used}
    # Where two names share a symbol, that of the law itself comes last, and is the one meant.
    names = {sign: name for name, sign in named.items()}
    others |= {names[left.parts[0]]: known[names[left.parts[0]]] for left in lefts}
    steps = [f"{latex(left)} = {latex(right)}" for left, right in tracer.steps.items()]
    return [latex(value), *steps], others


def _by_sympy(law: Law, inputs: Glyphs) -> str:
    """A user's law may have no source file, so it is printed as SymPy holds it."""
    value = call(law.formula, _SETTINGS | {name: sp.Symbol(name) for name in inputs})
    return latex_of(value, {name: glyph.latex for name, glyph in inputs.items()})


def _worked(law: Law, inputs: Glyphs) -> float | None:
    """The value that the law itself gives for the examples of its arguments."""
    if any(glyph.example is None for glyph in inputs.values()):
        return None

    def integral(integrand: Any, start: float, end: float) -> sp.Expr:
        return sp.Integral(integrand(t := sp.Dummy()), (t, start, end))

    symbols = {name: sp.Symbol(name) for name in inputs}
    expression = call(law.formula, _SETTINGS | symbols | {"integral": integral})
    function = sp.lambdify([*symbols.values()], expression, "mpmath", docstring_limit=0)
    numbers = {name: glyph.example for name, glyph in inputs.items()}
    try:
        value = function(*numbers.values())
        if _is_implicit(law):
            # Each substitution gains about one digit.
            for _ in range(12):
                value = function(*(numbers | {"darcy": value**-2}).values())
            value **= -2
        return float(f"{float(value):.4g}")
    except (ArithmeticError, TypeError):
        # A user's law need not have a real value at these numbers.
        return None
