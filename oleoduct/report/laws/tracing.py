"""Read a law's equation from its one definition, by running that function on `Term`s.

Python would fold `3.66**3` and forget the names of the steps. So the function is compiled again
from its source, with each operator, name and assignment passed through the tracer.
"""

from __future__ import annotations
import __future__

import ast
import inspect
import itertools
import math
import textwrap
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp

from oleoduct.model.laws.temperature import log10
from oleoduct.model.symbolic import smooth
from oleoduct.report.laws import terms
from oleoduct.report.laws.terms import Term, make, symbol, term

_TRACED = "<traced law>"
_OPERATORS = {
    "Add": terms.add,
    "Sub": terms.subtract,
    "Mult": terms.multiply,
    "Div": terms.divide,
    "Pow": terms.power,
}
# What a reader knows by its own sign, and so is not traced into.
_NOTATION: dict[Any, Callable[..., Any]] = {
    sp.exp: terms.exponential,
    **dict.fromkeys((sp.log, math.log), partial(make, "ln")),
    **dict.fromkeys((sp.sqrt, math.sqrt), partial(make, "sqrt")),
    sp.acos: partial(make, "arccos"),
    sp.acosh: partial(make, "arcosh"),
    sp.Float: term,
    sp.Rational: Fraction,
    log10: partial(make, "log10"),
    smooth.greater: terms.greater,
    smooth.lesser: partial(make, "min"),
    smooth.corner: lambda x, _: make("max", x, 0),
    smooth.step: partial(make, "step"),
    smooth.blend: terms.blend,
    smooth.power_table: terms.power_table,
    smooth.monotone_cubic: lambda x, knots, values: make("pchip", x, *knots, *values),
}


class LawTracer:
    """`symbols` has the LaTeX of each argument and constant by its name, and `named` that of each
    step which is to have its own equation. Those equations are left in `steps`.

    A step is known by the name of its variable, or of the helper whose value it is.
    `helper()` defines the helper as a function, and `#1` is the first branch of a min or a max.
    Whatever has no symbol is written out where it is used.
    """

    def __init__(self, symbols: Mapping[str, str], named: Mapping[str, str]) -> None:
        self.symbols, self.named = symbols, named
        self.steps: dict[Term, Term] = {}
        self._bound: list[Term] = []

    def trace(self, formula: Callable[..., Any], arguments: Mapping[str, Any]) -> Term:
        value = term(self._compiled(formula)(**arguments))
        return self._with_named_branches(value, itertools.count(1))

    def integral(self, integrand: Callable[[Term], Term], start: Any, end: Any) -> Term:
        [name] = inspect.signature(integrand).parameters
        variable = symbol(name)
        return make("integral", self._of_variables(integrand, [variable]), variable, start, end)

    def _step(self, name: str, value: Any) -> Any:
        if name not in self.named or not isinstance(value, Term) or value.is_atom:
            return value
        left = symbol(self.named[name])
        if variables := [each for each in self._bound if each in value.walk()]:
            left = make("call", left, *variables)
        return left if self.steps.setdefault(left, value) == value else value

    def _seen(self, name: str, value: Any) -> Any:
        if isinstance(value, float) and name.isupper() and name in self.symbols:
            return symbol(self.symbols[name])
        if isinstance(value, sp.Rational):
            return Fraction(value.p, value.q)
        if value is sp.pi:
            return symbol(r"\pi")
        if not inspect.isroutine(value) and not inspect.isclass(value):
            return value
        if value in _NOTATION:
            return lambda *given, **more: self._step(name, _NOTATION[value](*given, **more))
        if isinstance(value, sp.FunctionClass):
            return partial(make, value.__name__)
        is_untraced = inspect.isfunction(value) and value.__code__.co_filename != _TRACED
        if is_untraced and value.__module__.startswith("oleoduct.model"):
            return partial(self._helped, name, self._compiled(value))
        return value

    def _helped(self, name: str, helper: Callable[..., Any], *given: Any) -> Any:
        names = list(inspect.signature(helper).parameters)
        if f"{name}()" in self.named:
            sign = symbol(self.named[f"{name}()"])
            variables = [symbol(self.symbols.get(each, each)) for each in names]
            self.steps[make("call", sign, *variables)] = self._of_variables(helper, variables)
            return make("call", sign, *given)
        stepped = [*map(self._step, names, given), *given[len(names) :]]
        return self._step(name, helper(*stepped))

    def _of_variables(self, function: Callable[..., Term], variables: list[Term]) -> Term:
        outer, self._bound = self._bound, variables
        value = function(*variables)
        self._bound = outer
        return value

    def _with_named_branches(self, value: Term, count: Iterator[int]) -> Term:
        if value.operation not in ("min", "max"):
            return self._step(f"#{next(count)}", value)
        return make(value.operation, *(self._with_named_branches(v, count) for v in value.parts))

    def _compiled(self, function: Callable[..., Any]) -> Callable[..., Any]:
        tree: Any = ast.parse(textwrap.dedent(inspect.getsource(function)))
        tree.body[0].decorator_list = []
        tree = ast.fix_missing_locations(_Rewriter().visit(tree))
        names = function.__globals__ | dict(inspect.getclosurevars(function).nonlocals)
        names |= {"_step_": self._step, "_seen_": self._seen}
        names |= {f"_{name}_": operator for name, operator in _OPERATORS.items()}
        exec(compile(tree, _TRACED, "exec", __future__.annotations.compiler_flag), names)
        return names[tree.body[0].name]


class _Rewriter(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        return _call(type(node.op).__name__, self.visit(node.left), self.visit(node.right))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        is_read = isinstance(node.ctx, ast.Load)
        return _call("seen", ast.Constant(node.id), node) if is_read else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        return _call("seen", ast.Constant(node.attr), node)

    def visit_Assign(self, node: ast.Assign) -> ast.stmt:
        self.generic_visit(node)
        if isinstance(target := node.targets[0], ast.Name):
            node.value = _call("step", ast.Constant(target.id), node.value)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        before = ast.Name(ast.unparse(node.target), ast.Load())
        return self.visit(ast.Assign([node.target], ast.BinOp(before, node.op, node.value)))


def _call(hook: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(f"_{hook}_", ast.Load()), list(arguments), [])
