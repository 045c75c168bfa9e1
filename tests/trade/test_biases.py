"""Systematic errors of instruments, in a fit."""

import numpy as np
import pandas as pd
import pytest

import oleoduct
from benchmarks.months import TRUTH
from oleoduct import InputError
from tests.support import FAULTS, POISEUILLE, codes, fault_case, plain_line

VISCOSITY, U = "fluid.rheology.viscosity", "surroundings.overall_u"
FLOWS = np.linspace(20, 50, 8)
NOISE = 1 + 1e-4 * np.resize([1, -1, -1, 1], 8)


def laminar(flow_reads=1.0, drop_reads=0.0):
    drops = POISEUILLE * FLOWS / 40 * NOISE
    return pd.DataFrame({"flow [kg/s]": FLOWS * flow_reads, "dp [Pa]": drops + drop_reads})


@pytest.fixture(scope="module")
def month():
    return pd.read_csv(FAULTS / "historian_biased.csv")


def test_a_month_of_biased_records(month):
    biases = {"outlet_temperature": "1 K", "flow": "2 %"}
    result = oleoduct.fit(fault_case("historian"), month, list(TRUTH), biases=biases)
    for path, true in TRUTH.items():
        low, high = result.parameters[path].interval
        assert low < true < high
    # Taking off the two biases, which are known here, leaves the truth.
    shift = sum(effect.shifts[U] for effect in result.bias_effects if effect.declared)
    assert result.parameters[U].value - shift == pytest.approx(TRUTH[U], rel=3e-3)


def test_many_rows_are_told_what_a_bias_would_do(month):
    result = oleoduct.fit(fault_case("historian"), month[:60], list(TRUTH))
    (notice,) = (each for each in result.warnings if each.code == "bias_ignored")
    assert f"1 K in outlet_temperature would move {U} by" in notice.message
    assert "2 % in flow" in notice.message
    assert "bias_ignored" not in codes(oleoduct.fit(plain_line(), laminar(), VISCOSITY))


def test_stated_biases_add_in_quadrature_and_are_saved():
    """The viscosity is the drop over the flow."""
    biases = {"flow": "3 %", "dp [Pa]": "4 %"}
    result = oleoduct.fit(plain_line(), laminar(), VISCOSITY, biases=biases, profile=True)
    found = result.parameters[VISCOSITY]
    assert (found.value, found.standard_error) == pytest.approx((0.5, 0.5 * 0.05), rel=1e-3)
    expected = 0.5 * np.exp([-1.96 * 0.05, 1.96 * 0.05])
    assert found.interval == pytest.approx(expected, rel=1e-3)
    assert found.profile_interval == pytest.approx(expected, rel=1e-3)
    assert result.case.typed("uncertainty.fitted.covariance") == [
        [pytest.approx(0.05**2, rel=1e-3)]
    ]
    assert np.ptp(result.predictions["pressure_drop"]["interval"]) == pytest.approx(
        2 * 1.96 * 0.05 * POISEUILLE, rel=1e-3
    )


def test_a_number_of_the_case_can_be_biased_too():
    result = oleoduct.fit(plain_line(), laminar(), VISCOSITY, biases={"pipe.inner_diameter": "1 %"})
    assert result.parameters[VISCOSITY].standard_error == pytest.approx(0.5 * 0.04, rel=1e-3)


def test_a_fitted_bias():
    meter = oleoduct.fit(plain_line(), laminar(flow_reads=1.05), biases={"flow": "fit"})
    assert meter.parameters["bias.flow"].value == pytest.approx(0.05, abs=1e-4)
    data = laminar(drop_reads=5e5 + 3e4).rename(columns={"dp [Pa]": "inlet_pressure [Pa]"})
    gauge = oleoduct.fit(
        plain_line({VISCOSITY: 0.3}), data, VISCOSITY, biases={"inlet_pressure": "fit"}
    )
    found = [own.value for own in gauge.parameters.values()]
    assert found == pytest.approx([0.5, 3e4], rel=0.01)
    assert gauge.case.typed("uncertainty.fitted.paths") == [VISCOSITY] and gauge.page().blocks


def test_a_bias_that_the_fluid_can_undo_is_not_told_apart():
    result = oleoduct.fit(plain_line(), laminar(), VISCOSITY, biases={"flow": "fit"})
    assert result.parameters[VISCOSITY].interval is None


def test_the_shifts_of_a_transient_fit_are_those_of_biased_records():
    hours = np.arange(0.0, 24, 2)
    inputs = {"time [h]": hours, "flow [kg/s]": 40 + 8 * np.sin(hours / 3)}
    inputs["inlet_temperature [K]"] = 340 + 5 * np.cos(hours / 2)
    history = oleoduct.transient(plain_line(), pd.DataFrame(inputs), cells=20).history
    outlet = np.interp(3600 * hours, history["time"], history["outlet_temperature"])
    data = pd.DataFrame(inputs | {"outlet_temperature [K]": outlet + 0.01 * np.cos(9 * hours)})

    def fit(table, free=U, **biases):
        return oleoduct.fit(plain_line(), table, free, biases=biases, transient=True)

    plain = fit(data, **{"surroundings.temperature": "1 K"})
    shifts = {effect.column: effect.shifts[U] for effect in plain.bias_effects}
    biased = data * [1, 1.002, 1, 1] + [0, 0, 0.1, 0]
    moved = fit(biased).parameters[U].value - plain.parameters[U].value
    assert moved == pytest.approx((shifts["flow"] + shifts["inlet_temperature"]) / 10, rel=0.03)
    assert shifts["surroundings.temperature"] == pytest.approx(2 / 47, rel=0.1)
    meter = fit(data * [1, 1.03, 1, 1], (), flow="fit")
    assert meter.parameters["bias.flow"].value == pytest.approx(0.03, abs=0.004)


@pytest.mark.parametrize(
    ("biases", "complaint"),
    [
        ({"flw": "1 %"}, "Did you mean 'flow'"),
        ({VISCOSITY: "1 %"}, "neither measured nor a condition"),
        ({"inlet.temperature": "1 %"}, "share of a temperature"),
        ({"flow": "0 %"}, "more than zero"),
    ],
)
def test_refusals(biases, complaint):
    with pytest.raises(InputError, match=complaint):
        oleoduct.fit(plain_line(), laminar(), VISCOSITY, biases=biases)


def test_advice_stays_inside_the_limits():
    data = {"flow [kg/s]": [35, 40, 45], "outlet_temperature [K]": [328.2, 329.6, 330.9]}
    limits = {"limits.max_temperature": 348, "limits.min_velocity": 0.4}

    def advised(case):
        found = oleoduct.fit(case, pd.DataFrame(data), U).suggestions
        return [
            oleoduct.simulate(plain_line(limits).with_si(each.conditions)).warnings
            for each in found
        ]

    assert any(advised(plain_line()))
    assert advised(plain_line(limits)) == [[]]
