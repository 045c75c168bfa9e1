import math

import numpy as np
import pytest
from scipy import stats

import oleoduct
from oleoduct import InputError, NoSolutionError
from oleoduct.case.studies.distributions import read_factors
from oleoduct.studies.uncertainty.sobol import SaltelliDesign, indices
from tests.support import plain_line, run_command, run_json

VISCOSITY, BORE = "fluid.rheology.viscosity", "pipe.inner_diameter"
DROP = 128 * 0.5 * 10_000 * 40 / 900 / (math.pi * 0.3**4)
LOG_VISCOSITY, LOG_BORE = math.log(1.2), math.log(1.03)
LOG_DROP = math.hypot(LOG_VISCOSITY, 4 * LOG_BORE)


def draw(path, entry, samples=4096):
    factors, notices = read_factors(plain_line(), {path: entry})
    return SaltelliDesign(factors, samples, 0).first[:, 0], notices


@pytest.fixture(scope="module")
def lognormal():
    """Poiseuille's drop is a product of powers, so with these inputs it is exactly lognormal."""
    case = plain_line(
        {
            "limits.max_pressure": 5e5 + 1.3 * DROP,
            "optimize.objective": "pressure_drop",
            "optimize.variables": {BORE: {"min": 0.2, "max": 0.4}},
            "optimize.constraints.pressure_drop": {"min": 0.9 * DROP},
        }
    )
    return oleoduct.uncertainty(case, {VISCOSITY: {"factor": 1.2}, BORE: {"factor": 1.03}})


def test_percentiles_and_the_linear_estimate_match_the_closed_form(lognormal):
    drop, exact = lognormal.outputs["pressure_drop"], stats.lognorm(LOG_DROP, scale=DROP)
    for level in (5, 50, 95):
        assert drop["percentiles"][str(level)] == pytest.approx(exact.ppf(level / 100), rel=0.01)
    assert drop["mean"] == pytest.approx(exact.mean(), rel=1e-3)
    assert drop["sd"] == pytest.approx(exact.std(), rel=0.01)
    assert drop["linear"]["sd"] == pytest.approx(DROP * LOG_DROP, rel=1e-6)
    assert drop["linear"]["shares"][VISCOSITY] == pytest.approx((LOG_VISCOSITY / LOG_DROP) ** 2)


def test_sobol_indices_match_the_closed_form(lognormal):
    first = math.expm1(LOG_VISCOSITY**2) / math.expm1(LOG_DROP**2)
    found = lognormal.outputs["pressure_drop"]["sobol"]
    assert found[VISCOSITY]["first"] == pytest.approx(first, abs=0.02)
    assert found[BORE]["total"] == pytest.approx(1 - first, abs=0.02)
    assert lognormal.outputs["outlet_pressure"]["sobol"] is None


def test_chances_match_the_closed_form(lognormal):
    exact = stats.lognorm(LOG_DROP)
    assert lognormal.limits["max_pressure"]["chance"] == pytest.approx(exact.sf(1.3), abs=0.01)
    assert lognormal.limits["pressure_drop.min"]["chance"] == pytest.approx(
        exact.cdf(0.9), abs=0.01
    )


def test_bands_fall_in_a_straight_line_to_the_outlet(lognormal):
    bands, drop = lognormal.bands, lognormal.outputs["pressure_drop"]["percentiles"]["95"]
    expected = 5e5 + drop * (1 - bands["distance"] / 10_000)
    assert bands["pressure"]["95"] == pytest.approx(expected, rel=1e-6)


def test_a_band_keeps_the_jump_at_a_station():
    pump = {"name": "booster", "kind": "pump", "at": "4 km", "pressure_rise": "3 bar"}
    study = oleoduct.uncertainty(plain_line({"stations": [pump]}), {BORE: "1 %"}, samples=16)
    at_pump = np.abs(study.bands["distance"] - 4000) < 1
    assert np.diff(study.bands["pressure"]["50"][at_pump]) == pytest.approx([3e5], rel=1e-5)


def test_the_estimators_agree_with_scipy_on_ishigami():
    paths = ("pipe.length", "inlet.flow", "fluid.density")
    factors, _ = read_factors(plain_line(), {path: {"min": 800, "max": 1000} for path in paths})
    x, y, z = (SaltelliDesign(factors, 4096, 1).numbers(0, 5 * 4096).T - 900) * math.pi / 100
    blocks = (np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2).reshape(5, -1)
    found = indices(blocks)
    given = {"f_A": blocks[:1].copy(), "f_B": blocks[1:2].copy(), "f_AB": blocks[2:, None].copy()}
    theirs = stats.sobol_indices(func=given, n=4096)
    assert found["first"] == pytest.approx(theirs.first_order.ravel(), abs=1e-9)
    assert found["total"] == pytest.approx(theirs.total_order.ravel(), abs=1e-9)
    assert found["total"] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.01)


@pytest.mark.parametrize(
    ("path", "entry", "mean", "sd"),
    [
        ("inlet.temperature", {"sd": "9 degF"}, 340, 5),
        ("inlet.temperature", "2 degC", 340, 2),
        ("outlet.pressure", {"sd": "0.5 bar"}, 5e5, 5e4),
        ("inlet.flow", {"distribution": "normal", "sd": "5 %"}, 40, 2),
        ("fluid.density", 5, 900, 5),
        ("pipe.length", {"min": "9 km", "max": "12 km"}, 10_500, 3000 / 12**0.5),
        ("inlet.flow", {"distribution": "triangular", "min": 37, "max": 46}, 41, 3.5**0.5),
    ],
)
def test_distributions_have_their_moments(path, entry, mean, sd):
    values, notices = draw(path, entry)
    assert (values.mean(), values.std()) == pytest.approx((mean, sd), rel=2e-3)
    (factor,), _ = read_factors(plain_line(), {path: entry})
    shift = mean - plain_line().values[path]
    assert factor.linear(np.array([2.0])) == pytest.approx((2 * shift, 4 * sd**2), abs=1e-9)
    assert not notices


def test_a_distribution_is_cut_at_the_physical_bounds_and_says_so():
    values, (notice,) = draw("inlet.flow", "100 %")
    assert stats.kstest(values, stats.truncnorm(-1, np.inf, 40, 40).cdf).statistic < 1e-3
    assert "15.9%" in notice.message


def fitted(**changes):
    """Errors in viscosity and bore that cancel in the drop, but for a tenth of the first."""
    covariance = np.outer([0.2, 0.045], [0.2, 0.045]).tolist()
    table = {"paths": [VISCOSITY, BORE], "logarithmic": [True, True], "covariance": covariance}
    return plain_line({"uncertainty.fitted": table | changes})


def test_fitted_numbers_vary_together_as_one_factor():
    study = oleoduct.uncertainty(fitted(), {"pipe.length": "2 %"}, samples=256)
    drop = study.outputs["pressure_drop"]
    assert drop["linear"]["sd"] == pytest.approx(DROP * 0.02 * 2**0.5, rel=1e-5)
    assert drop["sd"] == pytest.approx(drop["linear"]["sd"], rel=0.02)
    totals = {name: index["total"] for name, index in drop["sobol"].items()}
    assert totals == pytest.approx({"fitted": 0.5, "pipe.length": 0.5}, abs=0.03)


def test_fitted_numbers_stay_within_their_bounds():
    case = fitted(logarithmic=[False, False], covariance=[[0.25, 0], [0, 1e-6]])
    factors, (notice,) = read_factors(case, {})
    viscosity = SaltelliDesign(factors, 4096, 0).first[:, 0]
    assert stats.kstest(viscosity, stats.truncnorm(-1, np.inf, 0.5, 0.5).cdf).statistic < 0.02
    assert notice.code == "truncated"


def test_a_freed_number_has_its_spread():
    case = plain_line({"inlet.pressure": 5e5 + DROP, "solve.free": [BORE]})
    study = oleoduct.uncertainty(case, {VISCOSITY: {"factor": 1.2}}, samples=64)
    assert study.outputs[BORE]["linear"]["sd"] == pytest.approx(0.3 * LOG_VISCOSITY / 4, rel=1e-5)
    assert study.outputs[BORE]["sd"] == pytest.approx(0.3 * LOG_VISCOSITY / 4, rel=0.05)
    assert study.outputs["outlet_pressure"]["sd"] == 0


def test_failed_samples_are_counted_and_the_indices_withheld():
    slack_below = -(5e5 + DROP) / (900 * 9.80665)
    case = plain_line({"pipe.elevation_change": 0, "limits.max_pressure": "100 bar"})
    heights = {"min": slack_below - 100, "max": slack_below + 300}
    inputs = {"pipe.elevation_change": heights, "inlet.temperature": "1 K"}
    study = oleoduct.uncertainty(case, inputs, samples=64)
    limit = study.limits["max_pressure"]
    assert (limit["chance"], limit["chance_with_failures"]) == pytest.approx((0, 0.25), abs=0.02)
    assert study.outputs["pressure_drop"]["sobol"] is None
    assert {"samples_failed", "sobol_incomplete", "slack_flow"} <= {n.code for n in study.warnings}
    assert len(study.page().figures[1].draw().axes) >= 2
    with pytest.raises(NoSolutionError, match="Only 0 of 16"):
        oleoduct.uncertainty(
            case, {"pipe.elevation_change": {"min": -900, "max": -800}}, samples=16
        )


def test_the_seed_fixes_the_samples():
    def drops(seed, **options):
        inputs = {BORE: "1 %", "inlet.flow": "1 %"}
        study = oleoduct.uncertainty(plain_line(), inputs, samples=16, seed=seed, **options)
        return study.table["pressure_drop"].tolist()

    assert drops(3) == drops(3, sobol=False) != drops(4)


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        ({}, {}, "Nothing is uncertain"),
        ({"inlet.flo": "1 %"}, {}, "Did you mean 'inlet.flow'"),
        ({"inlet.temperature": "5 %"}, {}, "percentage of a temperature"),
        ({"inlet.flow": "5 m3/h"}, {}, "same kind of unit"),
        ({"inlet.flow": "-5 %"}, {}, "more than zero"),
        ({"outlet.pressure": 2}, {}, "Give the unit"),
        ({"inlet.flow": {"distribution": "norml", "sd": 1}}, {}, "Did you mean 'normal'"),
        ({"inlet.flow": {"distribution": "lognormal", "sd": 1}}, {}, "takes factor"),
        ({"inlet.flow": {"factor": 0.2}}, {}, "above 1"),
        ({"inlet.flow": {"min": 50, "max": 30}}, {}, "above min"),
        ({"inlet.flow": {"min": -50, "max": -30}}, {}, "no possible values"),
        ({"inlet.flow": {"min": 30, "max": 50, "mode": 60}}, {}, "from min to max"),
        ({"inlet.flow": "1 %"}, {"samples": 3}, "16 or more"),
        ({"inlet.flow": "1 %"}, {"samples": 10**7}, "most in one run"),
        ({"inlet.flow": "1 %"}, {"seed": -1}, "0 or more"),
    ],
)
def test_bad_input(inputs, options, words):
    with pytest.raises(InputError, match=words):
        oleoduct.uncertainty(plain_line(), inputs, **options)


@pytest.mark.parametrize(
    ("changes", "inputs", "words"),
    [
        ({"covariance": [[1, 2], [2, 1]]}, {}, "not a covariance"),
        ({"covariance": [[1, 0], [0]]}, {}, "2 rows of 2"),
        ({"logarithmic": [True]}, {}, "for each path"),
        ({"paths": [BORE, BORE]}, {}, "distinct"),
        ({}, {BORE: "1 %"}, "also in uncertainty.fitted"),
    ],
)
def test_a_damaged_fitted_table(changes, inputs, words):
    with pytest.raises(InputError, match=words):
        oleoduct.uncertainty(fitted(**changes), inputs)


def test_the_command(capsys, tmp_path):
    command = ("uncertainty", "heated_crude", "--samples", 30, "--vary", "inlet.flow=")
    status, printed = run_json(capsys, *command, "--vary", "pipe.length={min='19 km',max='21 km'}")
    assert (status, printed["samples"], printed["solves"]) == (0, 32, 32 * 7)
    assert "inlet.flow" not in printed["inputs"]
    assert printed["inputs"]["pipe.length"]["max"] == 21_000
    status, out, _ = run_command(capsys, *command, "--units", "field", "--out", tmp_path)
    assert status == 0
    assert "Inlet pressure above 1,305 psig" in out
    assert {"bands.png", "sobol.png", "samples.csv"} <= {path.name for path in tmp_path.iterdir()}
