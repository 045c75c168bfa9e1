"""The manual's page of laws, read back from its text and compared with the laws."""

import math
import re
from pathlib import Path

import fluids
import ht
import numpy as np
import pytest
import sympy as sp

import oleoduct
from oleoduct.model.symbolic.catalogue import CATALOGUE, FAMILIES, call
from oleoduct.report.laws import notation
from oleoduct.report.laws.entry import entry_of
from oleoduct.report.laws.manual import laws_markdown
from tests.report.latex_reader import sides

PAGE = (Path(__file__).parents[2] / "docs/laws.md").read_text(encoding="utf-8")
LAWS = [law for family in CATALOGUE.values() for law in family.values() if not law.digest]
PRINTED = [law for law in LAWS if not law.is_typed and law.name != "table"]


def section(family, name, page=PAGE):
    chapter = page.split(f"\n## {FAMILIES[family].title}\n")[1].split("\n## ")[0]
    return chapter.split(f"\n### {name}\n")[1].split("\n### ")[0]


def read(text):
    """The equations, the example of each symbol that has one, and the symbols with none."""
    equations = re.findall(r"```math\n(.*)\n```", text)
    rows = re.findall(r"^\| \$`(.*?)`\$ \| .+? \| .+? \| (?:\$`(.*?)`\$)?", text, re.M)
    values = {sign: sides([f"0 = {number}"], {}, [])[1] for sign, number in rows if number}
    return equations, values, [sign for sign, number in rows if not number]


def solver_value(law, numbers):
    def integral(integrand, start, end):
        nodes, weights = np.polynomial.legendre.leggauss(24)
        return sum(w * integrand((x + 1) / 2) for x, w in zip(nodes, weights / 2, strict=True))

    symbols = {name: sp.Symbol(name) for name in numbers}
    value = call(law.formula, symbols | {"per_kinematic": lambda _: 1, "integral": integral})
    return sp.lambdify([*symbols.values()], value, "math")(*numbers.values())


@pytest.mark.parametrize("law", PRINTED, ids=lambda law: f"{law.family}.{law.name}")
def test_the_printed_equation_gives_the_example_and_follows_the_law(law):
    equations, values, steps = read(section(law.family, law.name))
    assert len({*values, *steps}) == len(entry_of(law).glyphs), "Two quantities share a symbol"
    left, right = sides(equations, values, steps)
    assert left == pytest.approx(right, rel=6e-4)

    glyphs = entry_of(law).glyphs
    glyphs |= {"darcy": glyphs["="]} if "darcy" not in glyphs else {}
    signs = {name: glyphs[name].latex for name in law.arguments if name in glyphs}
    for name, (low, high) in law.valid.items():
        assert name not in signs or low <= values[signs[name]] <= high, name
    # Each input moves by its own amount, so that no two could be exchanged unseen.
    moved = {
        name: values[sign] * (1.013 + 0.007 * place) or 0.3
        for place, (name, sign) in enumerate(signs.items())
    }
    printed = sides(equations, values | {signs[name]: moved[name] for name in signs}, steps)[1]
    assert printed == pytest.approx(solver_value(law, moved), rel=1e-7)


@pytest.mark.parametrize(
    ("family", "name", "argument", "points"),
    [
        ("forced_film", "hilpert", "reynolds", [1, 10, 1e3, 1e4, 1e5]),
        ("natural_film", "morgan", "rayleigh", [1e-5, 1, 1e3, 1e6, 1e9]),
        ("storage", "typical_density", "conductivity", [0.03, 0.3, 2, 45]),
        ("turbulent_film", "dittus_boelter", "warming", [-5, 5]),
        ("solids", "settling", "archimedes", [0.1, 1e3, 1e7]),
        ("slurry", "turian_1987", "froude", [0.01, 2, 30, 3000]),
        ("dispersion", "herrera", "solids_mass_fraction", [0.03, 0.15]),
    ],
)
def test_each_branch_of_a_switch_is_the_laws(family, name, argument, points):
    law = CATALOGUE[family][name]
    equations, values, steps = read(section(family, name))
    signs = {key: entry_of(law).glyphs[key].latex for key in law.arguments}
    for point in points:
        values[signs[argument]] = point
        expected = solver_value(law, {key: values[sign] for key, sign in signs.items()})
        assert sides(equations, values, steps)[1] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("family", "name", "textbook"),
    [
        ("friction", "colebrook", "1/√f=-2log10(εr/3.7+2.51/(Re√f))"),
        ("friction", "blasius", "f=0.3164/(Re^0.25)"),
        ("rheology", "herschel_bulkley", "τ=τy+Kγ^n"),
        ("turbulent_film", "sieder_tate", "Nu=0.027Re^0.8Pr^1/3μr^0.14"),
        ("emulsion", "hatschek", "μr=1/(1-φ^1/3)"),
    ],
)
def test_well_known_laws_read_as_in_a_textbook(family, name, textbook):
    [text] = read(section(family, name))[0]
    plain = {"varepsilon": "ε", "tau": "τ", "gamma": "γ", "mu": "μ", "phi": "φ", "sqrt": "√"}
    plain |= {"log": "log", "frac": ""}
    text = re.sub(r"\\([a-z]+|,)", lambda m: plain.get(m[1], ""), text).replace("}{", "/")
    assert re.sub(r"[{}_ ()]", "", text) == re.sub(r"[()]", "", textbook)


def test_examples_agree_with_other_libraries():
    def example(family, name):
        return [*read(section(family, name))[1].values()]

    for result, *inputs, other in [
        (*example("friction", "colebrook"), fluids.Colebrook),
        (*example("turbulent_film", "gnielinski"), ht.turbulent_Gnielinski),
        (*example("forced_film", "churchill_bernstein"), ht.Nu_cylinder_Churchill_Bernstein),
    ]:
        assert result == pytest.approx(other(*inputs), rel=5e-4)


def test_every_law_has_its_keys_range_and_source():
    for law in LAWS:
        text = section(law.family, law.name)
        assert law.source in text
        assert all(f"`{key}`" in text for key in law.params), law.name
        assert ("None is checked" in text) == (not law.valid and law.name != "table"), law.name
        assert r"\text" not in text, f"Give {law.name} its symbols in report/laws/notation.py"


def test_no_symbol_is_left_from_a_law_that_has_changed():
    for name, glyphs in notation.BY_LAW.items():
        shown = {key for law in LAWS if law.name == name for key in entry_of(law).glyphs}
        assert glyphs.keys() <= shown, name


def test_a_users_law_is_typeset_with_its_own_keys():
    params = {"viscosity": oleoduct.Param("stress", "A key that has a built-in name")}
    params["slow_time"] = oleoduct.Param("time", "Relaxation time", 0.5)
    names = {"sp": sp}
    exec("def own(shear_rate, viscosity, slow_time):\n"
         "    return viscosity * sp.asinh(slow_time * shear_rate)", names)  # fmt: skip
    oleoduct.law("rheology", "Mine", params=params)(names["own"])

    @oleoduct.law("friction", "Mine")
    def prandtls(darcy, reynolds):
        return 2 * sp.log(reynolds * sp.sqrt(darcy), 10) - 0.8

    page = laws_markdown()
    text = section("rheology", "own", page)
    assert all(part in read(text)[0][0] for part in ("asinh", r"\dot{\gamma}", r"slow\_time"))
    assert "| A key that has a built-in name | Pa | `viscosity` |" in text
    assert "| Relaxation time | s | `slow_time`, default 0.5 |" in text
    darcy, reynolds = read(section("friction", "prandtls", page))[1].values()
    assert darcy**-0.5 == pytest.approx(2 * math.log10(reynolds * darcy**0.5) - 0.8, rel=1e-3)
