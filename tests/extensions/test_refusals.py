"""A declaration that cannot work is refused when it is made, and changes nothing."""

import math
import threading

import pytest
import sympy as sp

import oleoduct
from oleoduct import InputError, Param
from oleoduct.extensions.trial import trial
from oleoduct.model.symbolic.catalogue import CATALOGUE, EQUIPMENT, FAMILIES, user_declarations
from tests.extensions.declared import SISKO, declare_sisko
from tests.support import plain_line

K = Param("number", "")
LOCK = threading.Lock()
CURVE = {"family": "rheology", "params": {"k": K}}


def linear(shear_rate, k):
    return k * shear_rate


@pytest.mark.parametrize(
    ("options", "formula", "says"),
    [
        ({"family": "reology"}, linear, "Did you mean 'rheology'"),
        ({"family": "pump"}, linear, "no family that a case chooses from"),
        (CURVE | {"name": "bingham"}, linear, "is built in"),
        (CURVE | {"name": "My Law"}, linear, "cannot be typed in a case"),
        (CURVE, lambda shear_rate, k, n: k * shear_rate**n, "takes 'n', which is not in its"),
        (CURVE, lambda shear_rate, k, presure: k * shear_rate, "Did you mean 'pressure'"),
        (CURVE, lambda k: k, "must take `shear_rate`"),
        (CURVE, lambda shear_rate: shear_rate, "never uses its key 'k'"),
        (CURVE, lambda shear_rate, k: None, "returns None"),
        (CURVE, lambda shear_rate, k: "k * shear_rate", "must return one SymPy expression"),
        (CURVE, lambda shear_rate, k: math.exp(k * shear_rate), "not math or numpy"),
        (CURVE, lambda shear_rate, k: k if shear_rate > 2 else shear_rate, "not with `if`"),
        (CURVE, lambda shear_rate, k: k * sp.floor(shear_rate), "uses floor"),
        (CURVE, lambda shear_rate, k: sp.Piecewise((k, shear_rate > 2), (0, True)), "Piecewise"),
        (CURVE, lambda shear_rate, k: k * shear_rate * sp.Symbol("z"), "the symbol 'z'"),
        (CURVE, lambda stress, k: sp.Max(stress - k, 0), "To have a yield stress"),
        (CURVE | {"params": {"k": 3}}, linear, "Make it a Param"),
        (CURVE | {"params": {"k": Param("viscosty", "")}}, linear, "Did you mean 'viscosity'"),
        (CURVE | {"params": {"k": Param("number", "", -1.0)}}, linear, "must be more than zero"),
        (CURVE | {"params": {"k": Param("stress", "", "3 m")}}, linear, "not a unit of stress"),
        (CURVE | {"params": {"k": Param("number", "", optional=True)}}, linear, "takes 'k'"),
        (CURVE | {"valid": {"shear_rat": (1, 9)}}, linear, "Did you mean 'shear_rate'"),
        (CURVE | {"valid": {"shear_rate": (9, 1)}}, linear, "must rise"),
        (CURVE | {"vaild": {}}, linear, "Did you mean 'valid'"),
        (CURVE | {"valid": {"temperature": (10, 80)}}, linear, "Give it in K"),
        (CURVE | {"valid": {"temperature": ("10 degC", "80 degC")}}, linear, "plain numbers"),
        (CURVE | {"params": {"k": Param("number", "", low="1 cP")}}, linear, "plain numbers"),
        (CURVE | {"params": ["k"]}, linear, "its params by name"),
        (CURVE, lambda shear_rate, k: k * shear_rate ^ 0.7, "a power with **"),
        (CURVE, lambda shear_rate, k: sp.log10(k), "'log10'). Mend it."),
        (CURVE, lambda shear_rate, k: LOCK and k * shear_rate, "sent to another process"),
        ({"family": "dispersion", "params": {"density": K}}, lambda density: 1, "has a meaning"),
        ({"family": "forced_film", "params": {"k": K}}, lambda k: k, "only the name"),
        ({"family": "forced_film", "name": "morgan"}, lambda: 5, "a natural_film already"),
        (
            {"family": "temperature", "params": {"k": Param("number", "", varies=True)}},
            lambda k: k,
            "cannot vary",
        ),
    ],
)
def test_a_law_is_refused(options, formula, says):
    with pytest.raises(InputError, match=r"^The law") as caught:
        oleoduct.law(**{"source": "Mine", "name": "mine", **options})(formula)
    assert says in str(caught.value)
    assert not user_declarations()
    assert all("mine" not in family for family in CATALOGUE.values())


@pytest.mark.parametrize(
    ("declaration", "behaviour", "says"),
    [
        (oleoduct.equipment(), lambda site: site.heat(site["duty"]), "Declare it"),
        (
            oleoduct.equipment(k=Param("number", "", optional=True)),
            lambda site: site.heat(site["k"]),
            'whether "k" in site',
        ),
        (oleoduct.equipment(k=K), lambda site: None, "never uses its key 'k'"),
        (oleoduct.equipment(price=K), lambda site: site.heat(site["price"]), "has a meaning"),
        (oleoduct.equipment("k", k=K), lambda site: site.heat(site["k"]), "an optional Param"),
        (oleoduct.equipment(), lambda site: site.add(heater_dut=1), "Did you mean 'heater_duty'"),
        (oleoduct.equipment(), lambda site: site.add(pressure=1), "with site.absorb"),
        (oleoduct.equipment(), lambda site: setattr(site, "pressure", 1), "with site.absorb"),
        (oleoduct.equipment(), lambda site: site.check("a", "", site.pressure > 1), "a - b"),
        (oleoduct.equipment(), lambda site: site.conditions.update(a=site.pressure == 1), "a - b"),
        (oleoduct.equipment(outputs={"lost": "power"}), lambda site: None, "never sets"),
        (oleoduct.equipment(unknowns={"k": K}), lambda site: site.heat(site["k"]), "conditions"),
        (oleoduct.equipment(outputs={"duty": "height"}), lambda site: None, "elsewhere"),
        (
            oleoduct.equipment(options={"mode": ("on", "off")}),
            lambda site: site.heat({"on": 1}[site.option("mode")]),
            "KeyError: 'off'",
        ),
    ],
)
def test_a_station_is_refused(declaration, behaviour, says):
    behaviour.__name__ = "mine"
    with pytest.raises(InputError, match=r"^The station mine") as caught:
        declaration(behaviour)
    assert says in str(caught.value)
    assert "mine" not in EQUIPMENT


def test_a_station_declared_without_brackets_is_refused():
    with pytest.raises(InputError, match="needs brackets"):
        oleoduct.equipment(lambda site: None)


def test_a_refused_law_leaves_the_one_that_it_would_replace():
    declare_sisko()
    case = plain_line({"fluid.rheology": SISKO})
    with pytest.raises(InputError):
        oleoduct.law("rheology", "Mine", name="sisko")(linear)
    assert oleoduct.simulate(case).summary["pressure_drop"] > 0


def test_what_is_built_in_would_pass_the_trial():
    laws = [CATALOGUE[name].values() for name, family in FAMILIES.items() if family.chosen_by]
    own = [law for family in laws for law in family if not law.is_typed and law.name != "table"]
    stations = [kind for name, kind in EQUIPMENT.items() if name != "injection"]
    digests = {trial(each) for each in (*own, *stations)}
    assert len(digests) == len(own) + len(stations)
