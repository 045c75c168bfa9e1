import math

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

import oleoduct
from oleoduct.model.symbolic.formula import FUNCTIONS, parse_formula
from oleoduct.solvers.lowering import Lowering
from tests.model.evaluation import andrade
from tests.support import plain_line

T = sp.Symbol("T")
NAMES = {"T": T, "k": sp.Symbol("k")}
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=250)

ATOMS = st.sampled_from(["T", "k", "pi", "0", "1", "2", ".5", "99", "1e308", "1e-320", "1e999"])
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "/", "^"]), inner),
        st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "-"]), inner),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
    ),
    max_leaves=10,
)
TOKENS = st.one_of(ATOMS, st.sampled_from([*FUNCTIONS, *"+-*/^(),. _'[²٣é", "**", "lambda"]))


def parse(text):
    return parse_formula(text, NAMES, "expression")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * T - 6 / 3 / 2", 6),
        ("-T^2", -9),
        ("2^T^2", 512),
        ("2**-T", 0.125),
        ("T - (1 - T)", 5),
        ("log10(1e3 / T * 3) + ln(exp(T))", 6),
        ("max(T, 4) + min(T, 4) + abs(1 - T) + sqrt(3 * T)", 12),
        ("tanh(T) * pi", math.tanh(3) * math.pi),
    ],
)
def test_arithmetic(text, expected):
    assert float(parse(text).subs(T, 3)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "found the end"),
        ("2 T", "an operator"),
        ("T.real", "an operator"),
        ("__import__('os')", "unknown name"),
        ("epx(T)", "Did you mean 'exp'"),
        ("max(T)", "needs ','"),
        ("T / 0", "no finite, real value"),
        ("9^9^9^9", "no finite, real value"),
        ("sqrt(-1)", "no finite, real value"),
        ("(" * 30 + "T" + ")" * 30, "nests deeper"),
        ("-" * 400 + "T", "nests deeper"),
        ("T+" * 300 + "T", "longer than"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(oleoduct.InputError, match=words):
        parse(text)


@SEEDED
@given(st.one_of(FORMULAS, st.lists(TOKENS, max_size=20).map("".join), st.text(max_size=20)))
def test_any_text_is_refused_or_can_be_compiled(text):
    try:
        expression = parse(text)
    except oleoduct.InputError as error:
        assert error.place == "expression"
    else:
        assert expression.free_symbols <= set(NAMES.values())
        assert Lowering({})(expression).shape == (1, 1)


def test_a_string_and_a_sympy_expression_match_the_built_in_law():
    typed = {"law": "formula", "expression": "exp(b * (1/T - 1/320))", "constants": {"b": 3000}}
    laws = andrade(1.0), typed, sp.exp(3000 * (1 / T - sp.Rational(1, 320)))
    built_in, *own = (
        oleoduct.simulate(plain_line({"fluid.rheology.viscosity": law})).summary["pressure_drop"]
        for law in laws
    )
    assert own == pytest.approx([built_in] * 2, rel=1e-9)
