"""Laboratory sheets, and what a fitted law remembers of them."""

import tomllib

import numpy as np
import pytest

import oleoduct
from oleoduct import InputError, fit_rheology
from tests.support import FAULTS, codes, plain_line, upload


def values(fit):
    return {name: own.value for name, own in fit.parameters.items()}


def run_at(result, celsius, **more):
    """The block, pasted into a line that stays at one temperature."""
    ends = dict.fromkeys(("inlet.temperature", "surroundings.temperature"), f"{celsius} degC")
    rheology = tomllib.loads(result.block)["fluid"]["rheology"]
    short = {"pipe.length": 1, "pipe.wall_viscosity": False, "fluid.rheology": rheology}
    return oleoduct.simulate(plain_line(ends | short | more))


@pytest.mark.parametrize(
    ("file", "celsius", "centistokes", "coldest"),
    [("assay_two.csv", 20, 50_456, 50), ("assay_three.csv", 5, 199_081, 25)],
)
def test_an_assay_follows_d341_and_warns_below_its_data(file, celsius, centistokes, coldest):
    result = fit_rheology(FAULTS / file)
    cold = run_at(result, celsius)
    assert cold.summary["inlet_kinematic_viscosity"] == pytest.approx(centistokes / 1e6, rel=1e-4)
    (notice,) = cold.warnings
    assert "fitted to" in notice.message and f"valid {coldest} °C" in notice.message
    assert not run_at(result, 55).warnings


def test_a_law_that_diverges_is_chosen_only_by_name():
    assert fit_rheology(FAULTS / "assay_three.csv").fits[-2].model == "power"
    assert "law_diverges" in codes(fit_rheology(FAULTS / "assay_three.csv", "power"))


def test_d341_does_not_win_against_clear_evidence():
    rows = "".join(f"{t},{5000 * np.exp(-0.06 * (t - 20))}\n" for t in range(20, 91, 10))
    assert fit_rheology(upload(f"T [C],viscosity [cSt]\n{rows}")).best.model == "exponential"


def test_a_flow_curve_warns_outside_its_shear_rates_and_its_temperature():
    text = "T [C],shear rate [1/s],stress [Pa]\n40,10,5\n40,30,15\n40,100,50\n"
    result = fit_rheology(upload(text), "newtonian")
    assert not run_at(result, 40.5).warnings
    assert "temperature is 20 °C (valid at 40 °C)" in run_at(result, 20).warnings[0].message
    assert "shear rate is 1.68" in run_at(result, 40, **{"inlet.flow": 4}).warnings[0].message


def test_a_mixture_warns_outside_its_fractions():
    text = "water cut [%],viscosity [cP]\n0,500\n10,750\n20,1130\n30,1700\n"
    table = fit_rheology(upload(text), "richardson").best.table | {"inversion": 0.7}
    inside, outside = (plain_line({"fluid.emulsion": table | {"water_cut": w}}) for w in (0.2, 0.5))
    said = [
        [n.message for n in oleoduct.simulate(c).warnings if "fitted" in n.message]
        for c in (inside, outside)
    ]
    assert [len(each) for each in said] == [0, 1]


def test_the_block_is_the_samples_and_says_so():
    result = fit_rheology(FAULTS / "calibration_first.csv", "newtonian")
    assert values(result.best)["viscosity"] == pytest.approx(4.0, rel=1e-3)
    assert codes(result) == ["curve_chosen"]
    assert not fit_rheology(
        FAULTS / "calibration_first.csv", "newtonian", curve="Sample run"
    ).warnings


def test_speeds_give_the_index_and_a_spindle_the_consistency():
    result = fit_rheology(FAULTS / "spindle_speed.csv")
    assert [values(fit)["flow_index"] for fit in result.fits] == pytest.approx([0.7] * 2, abs=1e-3)
    assert codes(result) == ["spindle_needed"] and not tomllib.loads(result.block)
    with pytest.raises(InputError, match="--spindle"):
        result.applied_to(plain_line())
    text = (FAULTS / "spindle_speed.csv").read_text(encoding="utf-8")
    for data, spindle in ((text, "sc4-27"), (text, 0.34), (f"Spindle: SC4-27\n\n{text}", None)):
        known = fit_rheology(upload(data), "power_law", spindle=spindle).fits[0]
        assert values(known)["consistency"] == pytest.approx(10 * 0.34**0.3, rel=1e-3)


def test_a_sweep_of_temperature_is_not_mistaken_for_one_of_speed():
    text = "RPM,T [C],viscosity [cP]\n5,20,9000\n10,30,4000\n20,40,2000\n50,50,1100\n"
    result = fit_rheology(upload(text), "andrade")
    assert result.best.curve.against == "temperature" and "speed_varies" in codes(result)


def test_dyne():
    fit = fit_rheology(FAULTS / "dyne.csv", "newtonian").best
    assert values(fit)["viscosity"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("data", "spindle", "spring"),
    [
        (FAULTS / "fann.csv", None, 1),
        (FAULTS / "fann.csv", "R1-B1-F0.2", 0.2),
        (upload("Sample,θ600,θ300,θ200,θ100\nMud,70,40,30,20\n"), None, 1),
    ],
)
def test_a_fann_gives_the_plastic_viscosity_and_yield_point_of_api_13b(data, spindle, spring):
    result = fit_rheology(data, "bingham", spindle=spindle)
    expected = {"plastic_viscosity": (70 - 40) * 1e-3 * spring, "yield_stress": 10 * 0.511 * spring}
    assert values(result.best) == pytest.approx(expected, rel=1e-3)
    assert ("instrument_assumed" in codes(result)) == (spindle is None)


@pytest.mark.parametrize(
    ("text", "spindle"),
    [
        ("RPM,Dial reading\n6,20\n12,35\n30,70\n", None),
        ("Fann 35 with R1-B2\n\nRPM,Dial reading\n600,70\n300,40\n", None),
        ("RPM,Stress [Pa]\n6,20\n12,35\n30,70\n", None),
        ("RPM,Viscosity [cP]\n6,20\n12,18\n30,15\n", "RV3"),
    ],
)
def test_an_unknown_instrument_is_refused(text, spindle):
    with pytest.raises(InputError, match="--spindle"):
        fit_rheology(upload(text), spindle=spindle)


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Shear rate [1/s],Stress 20 °C [Pa],Stress 40 °C [Pa]", ["20 °C", "40 °C"]),
        ("Shear rate [1/s],Stress (Pa) at 20°C,Stress (Pa) at 40°C", ["20 °C", "40 °C"]),
        ("Shear rate,Stress (20 C),Stress (40 C)\n1/s,Pa,Pa", ["20 °C", "40 °C"]),
        ('Shear rate [1/s],Stress at -5 °C (Pa),"Stress 37,8 °C (Pa)"', ["-5 °C", "37.8 °C"]),
        (",Stress (Pa),\nShear rate [1/s],20 °C,40 °C", ["20 °C", "40 °C"]),
        ("Shear rate [1/s],Cerro Negro [Pa],Los Angeles [Pa]", ["Cerro Negro", "Los Angeles"]),
        ("Shear rate [1/s],stress_A_Pa,stress_B_Pa", ["A", "B"]),
        (",A,B\nShear rate [1/s],Stress [Pa],Stress [Pa]", ["A", "B"]),
        ("Units: 1/s; Pa\n\nShear rate,Stress A,Stress B", ["A", "B"]),
    ],
)
def test_one_column_for_each_curve(head, names):
    result = fit_rheology(upload(f"{head}\n1,2,0.5\n10,20,5\n100,200,50\n"), "newtonian")
    found = {fit.curve.name: values(fit)["viscosity"] for fit in result.fits}
    assert found == pytest.approx(dict(zip(names, [2, 0.5], strict=True)))
    assert not result.to_dict()["files"][0]["dropped"]


def test_an_assay_with_a_column_for_each_temperature():
    text = "Sample,API,Viscosity @ 50 °C (cSt),Viscosity @ 100 °C (cSt)\nA,12,2000,90\nB,20,90,15\n"
    result = fit_rheology(upload(text), "walther")
    assert [fit.curve.y.tolist() for fit in result.fits] == [
        pytest.approx([2e-3, 9e-5]),
        pytest.approx([9e-5, 15e-6]),
    ]
    assert result.to_dict()["files"][0]["dropped"] == ["API"]


def test_a_column_for_each_speed_is_a_dial_only_if_nothing_says_otherwise():
    text = "Viscosity in cP\n\nSample,100 rpm,200 rpm,300 rpm\nA,800,565.7,461.9\n"
    fit = fit_rheology(upload(text)).best
    assert values(fit) == pytest.approx({"viscosity_at_1_rpm": 8, "flow_index": 0.5}, rel=1e-3)


def test_other_stresses_are_not_curves():
    text = "Shear rate [1/s],Normal stress [Pa],Storage modulus [Pa]\n1,2,3\n2,3,4\n"
    with pytest.raises(InputError, match="no column for shear_stress"):
        fit_rheology(upload(text))


@pytest.mark.parametrize(
    "preamble",
    [
        "Shear rate in 1/s; stress in dyne/cm2",
        "Shear rate unit:,1/s\nStress unit:,dyne/cm2",
        "# Units: shear rate = 1/s; stress = D/cm²",
        "Units:,1/s,dyne/cm2",
    ],
)
def test_units_in_a_preamble(preamble):
    result = fit_rheology(upload(f"{preamble}\n\nShear rate,Stress\n10,50\n20,100\n"), "newtonian")
    assert values(result.best)["viscosity"] == pytest.approx(0.5)
