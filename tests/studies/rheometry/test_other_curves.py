"""Viscosity against temperature, concentration and time."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import oleoduct
from oleoduct.case.editing import flatten
from oleoduct.examples import DATA
from tests.support import plain_line

KELVINS = np.linspace(293.15, 353.15, 7)
SHARES = np.linspace(0, 0.4, 9)
DENSITIES = {"density": "965 kg/m3", "solids_density": "1059 kg/m3"}


def values(fit):
    return {name: own.value for name, own in fit.parameters.items()}


def pasted(result, more=None):
    """The plain line with the printed block in it."""
    block = tomllib.loads(result.block)
    tables = {f"fluid.{name}": table for name, table in block["fluid"].items()}
    return plain_line({**tables, **(more or {})})


def inlet_viscosity(case):
    return oleoduct.simulate(case).columns["viscosity"][0]


def test_andrade_is_recovered_from_a_ramp_at_one_shear_rate():
    viscosities = 0.8 * np.exp(6000 * (1 / KELVINS - 1 / 323.15))
    ramp = {
        "time [s]": 60.0 * np.arange(7),
        "shear rate [1/s]": 10,
        "viscosity [Pa*s]": viscosities,
    }
    result = oleoduct.fit_rheology(pd.DataFrame({**ramp, "temperature [K]": KELVINS}))
    assert result.best.model == "andrade"
    assert values(result.best) == pytest.approx({"reference": 0.8, "b": 6000})
    expected = 0.8 * np.exp(6000 * (1 / 340 - 1 / 323.15))
    assert inlet_viscosity(pasted(result)) == pytest.approx(expected, rel=1e-5)


def test_walther_is_recovered_from_kinematic_viscosities():
    def centistokes(kelvins):
        return 10 ** (10 ** (9.5 - 3.6 * np.log10(kelvins))) - 0.7

    result = oleoduct.fit_rheology(
        pd.DataFrame({"T [K]": KELVINS, "viscosity [cSt]": centistokes(KELVINS)})
    )
    assert result.best.model == "walther"
    assert inlet_viscosity(pasted(result)) == pytest.approx(900e-6 * centistokes(340), rel=1e-4)


def test_two_points_give_a_law_and_no_interval():
    data = pd.DataFrame({"temperature [degC]": [20, 40], "viscosity [cP]": [3428, 561]})
    result = oleoduct.fit_rheology(data)
    assert result.best.model == "walther"
    andrade = next(fit for fit in result.fits if fit.model == "andrade")
    assert values(andrade)["b"] == pytest.approx(np.log(3428 / 561) / (1 / 293.15 - 1 / 313.15))
    assert all(own.interval is None for own in result.best.parameters.values())


def test_consistency_and_index_against_temperature_make_one_block():
    result = oleoduct.fit_rheology(DATA / "heavy_crude_power_law.csv")
    degrees, indices, consistencies = pd.read_csv(DATA / "heavy_crude_power_law.csv").to_numpy().T
    case = pasted(result)
    slope = np.polyfit(1 / (degrees + 273.15), np.log(consistencies), 1)[0]
    assert case.values["fluid.rheology.consistency.b"] == pytest.approx(slope, rel=1e-5)
    assert case.values["fluid.rheology.flow_index"] == pytest.approx(indices.mean(), rel=1e-4)


def test_an_emulsion_law_carries_over_to_a_case():
    data = pd.DataFrame(
        {"water cut [%]": 100 * SHARES, "viscosity [Pa*s]": 0.5 * np.exp(4.2 * SHARES)}
    )
    result = oleoduct.fit_rheology(data)
    assert result.best.model == "richardson"
    assert values(result.best) == pytest.approx({"base_viscosity": 0.5, "k": 4.2})
    case = pasted(result, {"fluid.emulsion.water_cut": 0.3, "fluid.reference_temperature": 340})
    assert inlet_viscosity(case) == pytest.approx(0.5 * np.exp(4.2 * 0.3), rel=1e-4)


def test_a_dilution_law_carries_over_to_a_case():
    def blend(share):
        return 0.5 * (0.002 / 0.5) ** (share / (0.4 * (1 - share) + share))

    data = pd.DataFrame({"diluent [%]": 100 * SHARES, "viscosity [Pa*s]": blend(SHARES)})
    result = oleoduct.fit_rheology(data, given={"density": 900, "diluent_density": 750})
    assert result.best.model == "lederer" and len(result.fits) == 3
    case = pasted(result, {"fluid.diluent.fraction": 0.2, "fluid.reference_temperature": 340})
    assert inlet_viscosity(case) == pytest.approx(blend(0.2), rel=1e-4)


def test_mass_fractions_become_volume_fractions_by_the_densities():
    by_volume = SHARES / 1059 / (SHARES / 1059 + (1 - SHARES) / 965)
    data = pd.DataFrame(
        {"solids [%]": 100 * SHARES, "relative viscosity": (1 - by_volume / 0.55) ** (-3 * 0.55)}
    )
    best = oleoduct.fit_rheology(data, given=DENSITIES).best
    assert values(best) == pytest.approx({"max_packing": 0.55, "intrinsic_viscosity": 3})
    skipped = {model: reason for _, model, reason in oleoduct.fit_rheology(data).skipped}
    assert "solids_density" in skipped["krieger_dougherty"]


def test_each_dispersion_law_replaces_the_one_in_a_case():
    result = oleoduct.fit_rheology(DATA / "dispersion_viscosity.csv", given=DENSITIES)
    assert list(result.rankings) == ["20 °C", "40 °C"]
    case = pasted(result, {"fluid.solids.mass_fraction": 0.1})
    for fit in result.fits:
        changed = fit.applied_to(case)
        assert changed.structure.choice("fluid.solids.model") == fit.model
        assert changed.values["fluid.solids.mass_fraction"] == 0.1


def test_redissolution_meets_scipy_and_loads():
    hours, ratios = pd.read_csv(DATA / "dispersion_sheared.csv").to_numpy().T
    reference = optimize.least_squares(
        lambda v: np.log((1 + (v[1] - 1) * (1 - np.exp(-v[0] * hours))) / ratios),
        [5, 1.2],
        ftol=1e-14,
    ).x
    result = oleoduct.fit_rheology(DATA / "dispersion_sheared.csv")
    assert list(values(result.best).values()) == pytest.approx(reference / [3600, 1], rel=1e-3)
    assert "systematic_misfit" in [notice.code for notice in result.warnings]
    solids = {"fluid.solids": {"model": "einstein", "density": 1059, "mass_fraction": 0.1}}
    case = plain_line(solids).with_values(flatten(tomllib.loads(result.block)))
    assert case.values["fluid.solids.redissolution.final_ratio"] == pytest.approx(
        reference[1], rel=1e-4
    )


def test_ageing_is_parted_by_temperature_and_solids():
    result = oleoduct.fit_rheology(DATA / "dispersion_ageing.csv")
    assert len(result.fits) == 10 and result.fits[1].curve.name == "20 °C, 6 % solids"
    assert values(result.fits[1])["final_ratio"] == pytest.approx(1.906, rel=0.02)
