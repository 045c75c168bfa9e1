import math

import pytest

import oleoduct
from tests.model.evaluation import AIR, at_inlet, value
from tests.support import plain_line

DILUENT = {"fraction": 0.25, "density": 750, "thermal_expansion": 0, "viscosity": 0.001}
STANDARD = {"inlet.temperature": "15 degC"}


def inlet(values):
    return at_inlet(oleoduct.simulate(plain_line(STANDARD | values)))


def relative(name, fraction, **more):
    return value("emulsion", name, dispersed_fraction=fraction, **more)


def refutas():
    def index(centistokes):
        return 14.534 * math.log(math.log(centistokes + 0.8)) + 10.975

    mixed = (675 * index(5e5 / 900) + 187.5 * index(1e3 / 750)) / 862.5
    return 862.5e-6 * (math.exp(math.exp((mixed - 10.975) / 14.534)) - 0.8)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ({"model": "refutas"}, refutas()),
        # With alpha = 1, Lederer's law is Arrhenius's.
        ({"model": "lederer", "alpha": 1}, 0.5**0.75 * 0.001**0.25),
        ({"model": "lederer", "alpha": 1 / 3}, math.sqrt(0.5 * 0.001)),
        # 675 kg of crude at 360 kg/kmol and 187.5 kg of diluent at 100 are equal in moles.
        ({"model": "kendall_monroe", "molar_mass_ratio": 3.6}, ((0.5 ** (1 / 3) + 0.1) / 2) ** 3),
    ],
)
def test_a_blend_and_its_pure_end(law, expected):
    blend = inlet({"fluid.diluent": DILUENT | law})
    assert blend["viscosity"] == pytest.approx(expected)
    assert blend["density"] == pytest.approx(862.5)
    pure = inlet({"fluid.diluent": DILUENT | law | {"fraction": 0}})
    assert pure["viscosity"] == pytest.approx(0.5)


def test_emulsion_laws_meet_einstein_when_dilute():
    def slope(name, **more):
        return (relative(name, 1e-7, **more) - 1) / 1e-7

    assert slope("einstein") == pytest.approx(2.5)
    assert slope("richardson", k=2.5) == pytest.approx(2.5, rel=1e-5)
    for name in ("taylor", "pal"):
        assert slope(name, drop_viscosity=1e9) == pytest.approx(2.5, rel=1e-5)
        assert slope(name, drop_viscosity=0) == pytest.approx(1, rel=1e-5)


def test_concentrated_emulsion_laws():
    assert relative("hatschek", 0.729) == pytest.approx(10)
    assert relative("pal_rhodes", 0.7, hundredfold_fraction=0.7) == pytest.approx(100, rel=1e-3)
    # Villarreal 2.13 at a viscosity ratio of 2, where KI is 0.8.
    ours = relative("pal", 0.5, drop_viscosity=2)
    assert math.log(ours) / 0.8 == pytest.approx(1.25 / 0.645)


def test_an_emulsion_inverts():
    emulsion = {"model": "richardson", "k": 3, "inversion": 0.5, "water_viscosity": 0.001}
    for cut, expected in ((0.3, 0.5 * math.exp(0.9)), (0.6, 0.001 * math.exp(1.2))):
        ours = inlet({"fluid.emulsion": emulsion | {"water_cut": cut}})
        assert ours["viscosity"] == pytest.approx(expected)
        assert ours["density"] == pytest.approx(900 + cut * 99.1, rel=2e-4)
    near = plain_line({"fluid.emulsion": emulsion | {"water_cut": 0.5}})
    assert "inversion" in oleoduct.simulate(near).warning_codes


def test_the_estimated_inversion():
    cuts = [value("inversion", "arirachakaran", viscosity=mu) for mu in (1e-3, 0.1, 50)]
    assert cuts == pytest.approx([0.5, 0.2784, 0.15])
    emulsion = {"model": "einstein", "inversion": "arirachakaran", "water_viscosity": 0.001}
    in_oil, in_water = (
        inlet({"fluid.emulsion": emulsion | {"water_cut": cut}})["viscosity"]
        for cut in (0.18, 0.22)
    )
    assert (in_oil, in_water) == pytest.approx((0.5 * 1.45, 0.001 * 2.95))


def test_the_thermal_properties_of_an_emulsion_are_mixed():
    emulsion = {"model": "einstein", "inversion": 0.5, "water_cut": 0.2}
    values = {"fluid.emulsion": emulsion, "surroundings": AIR, "pipe.length": 100}
    result = oleoduct.simulate(plain_line(STANDARD | values | {"pipe.inner_film": "constant_flux"}))
    water = value("material", "water_conductivity", temperature=288.15, salinity=0)
    mixed = result.columns["inner_film"][0] * 0.3 / 4.36
    # Maxwell's relation, in the form of Clausius and Mossotti.
    assert (mixed - 0.13) / (mixed + 0.26) == pytest.approx(0.2 * (water - 0.13) / (water + 0.26))
    summary, share = result.summary, 199.8 / 919.8
    heat = summary["hydraulic_power"] - summary["heat_loss"]
    capacity = heat / 40 / (summary["outlet_temperature"] - 288.15)
    assert capacity == pytest.approx(2000 * (1 - share) + 4189 * share, rel=0.03)


def test_a_diluted_power_law_crude_with_no_diluent_is_unchanged():
    crude = {"fluid.rheology": {"model": "power_law", "consistency": 3, "flow_index": 0.6}}
    blend = crude | {"fluid.diluent": DILUENT | {"model": "refutas", "fraction": 0}}
    assert inlet(blend)["wall_stress"] == pytest.approx(inlet(crude)["wall_stress"], rel=1e-7)


BLEND = DILUENT | {"model": "refutas"}
WATER = {"model": "pal_rhodes", "inversion": 1}
SOLIDS = {"density": 1000, "mass_fraction": 0.85}
YIELDING = {"model": "bingham", "yield_stress": 5, "plastic_viscosity": 0.5}
OWN_YIELDING = {"model": "formula", "expression": "5 + shear_rate / 2"}


@pytest.mark.parametrize(
    ("fluid", "place", "words"),
    [
        ({"diluent": BLEND | {"fraction": "120 %"}}, "diluent.fraction", "at most 99.9 %"),
        ({"diluent": BLEND | {"fraction": 20}}, "diluent.fraction", "%"),
        ({"diluent": BLEND | {"viscosity": 1e-4}}, "diluent.viscosity", "0.2 cSt or less"),
        ({"diluent": BLEND, "rheology": YIELDING}, "rheology.model", "yield stress"),
        ({"diluent": BLEND, "rheology": OWN_YIELDING}, "rheology", "yield stress"),
        ({"emulsion": WATER | {"water_cut": -0.1}}, "emulsion.water_cut", "zero or more"),
        ({"emulsion": WATER | {"water_cut": 0.95}}, "emulsion.water_cut", "packing limit"),
        ({"solids": SOLIDS | {"model": "mori_ototake"}}, "solids.mass_fraction", "packing limit"),
        (
            {"solids": SOLIDS | {"friction": "durand", "particle_size": 1e-4}},
            "solids.mass_fraction",
            "packing limit",
        ),
    ],
)
def test_an_impossible_mixture_is_refused(fluid, place, words):
    with pytest.raises(oleoduct.InputError, match=words) as error:
        inlet({f"fluid.{key}": given for key, given in fluid.items()})
    assert error.value.place == f"fluid.{place}"
