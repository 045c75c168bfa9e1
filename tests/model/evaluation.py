"""A law of the catalogue as a plain number."""

from functools import cache

import casadi as ca
import sympy as sp

import oleoduct.model.laws  # noqa: F401
from oleoduct.model.symbolic.catalogue import CATALOGUE
from oleoduct.solvers.lowering import Lowering

AIR = {"kind": "air", "temperature": 280, "velocity": 3}


@cache
def _compiled(law, names):
    symbols, lower = {name: sp.Symbol(name) for name in names}, Lowering({})
    inputs = [lower(symbol) for symbol in symbols.values()]
    return ca.Function("law", inputs, [lower(sp.S(law.formula(**symbols)))])


def value(family, name, **quantities):
    law = CATALOGUE[family][name]
    names = tuple(key for key in law.arguments if key in quantities)
    return float(_compiled(law, names).call([quantities[key] for key in names])[0])


def table(temperatures, values):
    return {"law": "table", "temperatures": temperatures, "values": values}


def andrade(reference, b=3000):
    return {"law": "andrade", "reference": reference, "at": 320, "b": b}


def at_inlet(result):
    return {name: column[0] for name, column in result.columns.items()}
