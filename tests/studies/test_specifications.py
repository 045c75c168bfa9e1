"""Viscosity as a specification: in the summary, as a limit, and as a constraint."""

import numpy as np
import pytest
from scipy.optimize import brentq

import oleoduct
from tests.model.evaluation import andrade
from tests.support import central_difference, fault_case, plain_line, reference_case

COOLING = {"fluid.rheology.viscosity": andrade(0.5), "fluid.thermal_expansion": 7e-4}
PROPERTIES = ("density", "viscosity", "kinematic_viscosity")


def test_the_summary_has_the_profiles_properties_at_the_ends():
    result = oleoduct.simulate(reference_case("diluted_crude"))
    columns = result.columns
    for end, row in (("inlet", 0), ("outlet", -1)):
        for key in PROPERTIES:
            assert result.summary[f"{end}_{key}"] == pytest.approx(columns[key][row], rel=1e-6)
    assert columns["kinematic_viscosity"] * columns["density"] == pytest.approx(
        columns["viscosity"]
    )


def test_a_viscosity_that_depends_on_shear_is_read_at_the_nominal_shear_rate():
    gel = {"model": "bingham", "yield_stress": 5, "plastic_viscosity": 0.5}
    summary = oleoduct.simulate(plain_line({"fluid.rheology": gel})).summary
    assert summary["outlet_viscosity"] == pytest.approx(0.5 + 5 * np.pi * 0.3**3 * 900 / (32 * 40))


def test_the_outlets_viscosity_has_an_exact_derivative():
    case, name = plain_line(COOLING), "outlet_kinematic_viscosity"
    expected = central_difference(case, "inlet.flow", lambda result: result.summary[name])
    found = oleoduct.sensitivity(case).derivatives[name]["inlet.flow"]
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("key", "unit"), [("viscosity", "Pa*s"), ("kinematic_viscosity", "m2/s")])
@pytest.mark.parametrize("name", ["diluted_crude", "waxy_crude"])
def test_a_limit_warns_from_where_it_is_passed(name, key, unit):
    case = reference_case(name)
    columns = oleoduct.simulate(case).columns
    middle = len(columns[key]) // 2
    limited = case.with_values({"limits.max_viscosity": f"{columns[key][middle]} {unit}"})
    (notice,) = (n for n in oleoduct.simulate(limited).warnings if n.code == "max_viscosity")
    assert notice.span == pytest.approx((columns["distance"][middle], case.span[1]), rel=1e-4)
    assert ("cSt" in notice.message) == (key == "kinematic_viscosity")


def test_the_cheapest_blend_meets_its_specification_in_each_season():
    optimum = oleoduct.optimize(fault_case("dilbit"))
    for case, result in zip(optimum.cases, optimum.results, strict=True):

        def excess(share, case=case):
            blend = oleoduct.simulate(case.with_si({"fluid.diluent.fraction": share}))
            return blend.columns["kinematic_viscosity"].max() - 350e-6

        assert case.values["fluid.diluent.fraction"] == pytest.approx(brentq(excess, 0.24, 0.4))
        assert "max_viscosity" not in result.warning_codes
    assert np.diff([case.values["fluid.diluent.fraction"] for case in optimum.cases]) > 0.04


@pytest.mark.parametrize(
    ("name", "entry", "said"),
    [
        ("densty", {"max": "940 kg/m3"}, "not an output.*'inlet_density', 'outlet_density'"),
        ("temperature", {"max": "40 degC"}, r"not an output.*max_temperature.*\[limits\]"),
        ("viscosity", {"min": "10 cSt"}, "takes only max"),
    ],
)
def test_a_constraint_on_no_output_lists_the_near_ones(name, entry, said):
    with pytest.raises(oleoduct.InputError, match=said):
        oleoduct.optimize(fault_case("dilbit", {"optimize.constraints": {name: entry}}))
