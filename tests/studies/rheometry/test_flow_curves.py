"""Flow curves, against published fits, closed forms and formulas written out again here."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import oleoduct
from oleoduct.examples import DATA
from oleoduct.tables import Upload
from tests.support import plain_line

RATES = np.geomspace(0.1, 1000, 15)
STRESSES = np.geomspace(0.5, 200, 15)
LAWS = {
    "newtonian": ({"viscosity": 0.7}, RATES, 0.7 * RATES),
    "power_law": ({"consistency": 2.0, "flow_index": 0.6}, RATES, 2 * RATES**0.6),
    "bingham": ({"yield_stress": 8.0, "plastic_viscosity": 0.05}, RATES, 8 + 0.05 * RATES),
    "casson": (
        {"yield_stress": 4.0, "plastic_viscosity": 0.09},
        RATES,
        (2 + 0.3 * RATES**0.5) ** 2,
    ),
    "herschel_bulkley": (
        {"yield_stress": 3.0, "consistency": 0.8, "flow_index": 0.7},
        RATES,
        3 + 0.8 * RATES**0.7,
    ),
    "ellis": (
        {"zero_shear_viscosity": 2.0, "half_stress": 10.0, "exponent": 2.4},
        STRESSES / 2 * (1 + (STRESSES / 10) ** 1.4),
        STRESSES,
    ),
    "reiner_philippoff": (
        {"zero_shear_viscosity": 30.0, "infinite_shear_viscosity": 0.02, "half_stress": 2.0},
        STRESSES / (0.02 + 29.98 / (1 + (STRESSES / 2) ** 2)),
        STRESSES,
    ),
    "steiger_ory": ({"a": 1e-3, "c": 0.5}, 0.5 * STRESSES + 1e-3 * STRESSES**3, STRESSES),
    "carreau": (
        {
            "zero_shear_viscosity": 5.0,
            "infinite_shear_viscosity": 0.05,
            "relaxation_time": 0.8,
            "flow_index": 0.4,
        },
        RATES,
        (0.05 + 4.95 * (1 + (0.8 * RATES) ** 2) ** -0.3) * RATES,
    ),
}


def curve(rates, stresses, **more):
    return pd.DataFrame({"shear_rate [1/s]": rates, "shear_stress [Pa]": stresses, **more})


def values(fit):
    return {name: own.value for name, own in fit.parameters.items()}


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.fixture(scope="module")
def emulsion():
    return oleoduct.fit_rheology(DATA / "emulsion_rheogram.csv")


@pytest.fixture(scope="module")
def every_law():
    frames = [curve(rates, stresses, sample=name) for name, (_, rates, stresses) in LAWS.items()]
    return oleoduct.fit_rheology(pd.concat(frames))


def test_the_emulsion_gives_the_published_power_laws(emulsion):
    found = [values(fit) for fit in emulsion.fits if fit.model == "power_law"]
    assert [round(own["consistency"], 4) for own in found] == [1.1334, 0.8226, 0.6298]
    assert [round(own["flow_index"], 4) for own in found] == [0.6458, 0.6396, 0.6420]


@pytest.mark.parametrize("name", LAWS)
def test_each_law_is_recovered_and_ranked_first_with_no_guess(every_law, name):
    best = every_law.rankings[name][0]
    assert best.model == name
    assert values(best) == pytest.approx(LAWS[name][0], rel=1e-5)


def test_every_table_loads_in_a_case(every_law, emulsion):
    for fit in (*every_law.fits, *emulsion.temperature_fits):
        case = plain_line({fit.path: fit.table})
        for name, value in values(fit).items():
            assert case.values[f"fluid.rheology.{name}"] == pytest.approx(value, rel=1e-5)


def test_standard_errors_and_bands_are_those_of_a_line_in_logarithms(emulsion):
    fit = next(fit for fit in emulsion.fits if fit.model == "power_law")
    x, y = np.log(fit.curve.x), np.log(fit.curve.y)
    line, t = stats.linregress(x, y), stats.t.ppf(0.975, 7)
    consistency, index = fit.parameters.values()
    assert index.standard_error == pytest.approx(line.stderr)
    assert index.interval == pytest.approx(line.slope + t * line.stderr * np.array([-1, 1]))
    assert consistency.standard_error == pytest.approx(
        np.exp(line.intercept) * line.intercept_stderr
    )
    middle, _, high = fit.predict(np.exp([x.mean()]))
    assert np.log(high / middle) == pytest.approx(t * line.stderr * x.std())
    unseen = [
        y[out] - np.polyval(np.polyfit(np.delete(x, out), np.delete(y, out), 1), x[out])
        for out in range(9)
    ]
    assert fit.cross_validated_rms == pytest.approx(np.sqrt(np.mean(np.square(unseen))))


@pytest.mark.parametrize("name", ["power_law", "herschel_bulkley", "casson", "ellis"])
def test_intervals_hold_the_truth_95_times_in_100(name):
    truth, rates, stresses = LAWS[name]
    noise = np.exp(np.random.default_rng(7).normal(0, 0.04, (200, len(rates))))
    data = curve(
        np.tile(rates, 200), (stresses * noise).ravel(), sample=np.arange(200).repeat(len(rates))
    )
    fits = oleoduct.fit_rheology(data, name).fits
    for key, value in truth.items():
        low, high = np.array([fit.parameters[key].interval for fit in fits]).T
        assert 180 <= ((low < value) & (value < high)).sum() <= 198


def test_one_law_across_temperatures_is_the_linear_regression(emulsion):
    fit = next(fit for fit in emulsion.temperature_fits if fit.model == "power_law")
    degrees, rates, stresses = pd.read_csv(DATA / "emulsion_rheogram.csv").to_numpy().T
    design = np.column_stack([rates**0, 1 / (degrees + 273.15) - 1 / 298.15, np.log(rates)])
    level, b, index = np.linalg.lstsq(design, np.log(stresses), rcond=None)[0]
    assert list(values(fit).values()) == pytest.approx([np.exp(level), b, index], rel=1e-5)


def test_the_rheogram_predicts_the_loop():
    result = oleoduct.fit_rheology(DATA / "emulsion_rheogram.csv", "power_law")
    pasted = tomllib.loads(result.block)["fluid"]["rheology"]
    case = oleoduct.example("emulsion_loop").with_values({"fluid.rheology": pasted})
    assert case.values == result.applied_to(oleoduct.example("emulsion_loop")).values
    # The rheogram's own points scatter by 7 %.
    assert oleoduct.fit(case, DATA / "emulsion_loop.csv").mean_relative_error < 0.07


def test_laws_that_fit_alike_and_part_below_the_data_are_pointed_out(emulsion, every_law):
    (message,) = (notice.message for notice in emulsion.warnings if notice.code == "laws_disagree")
    assert "power_law" in message and "casson" in message and "9 1/s" in message
    assert "laws_disagree" not in codes(every_law)


def test_a_yield_stress_that_rests_on_zero_gets_no_interval():
    result = oleoduct.fit_rheology(curve(RATES, 2 * RATES**0.6 - 0.2), "herschel_bulkley")
    stress = result.to_dict()["fits"][0]["parameters"]["yield_stress"]
    assert (stress["value"], stress["standard_error"], stress["interval"]) == (0, None, None)
    assert "at_bound" in codes(result)


def test_a_plateau_that_the_data_do_not_reach_gets_no_interval():
    noise = np.exp(np.random.default_rng(1).normal(0, 0.02, (20, len(RATES))))
    data = pd.concat(curve(RATES, 2 * RATES**0.6 * own, sample=n) for n, own in enumerate(noise))
    result = oleoduct.fit_rheology(data, "ellis", profile=True)
    plateaus = [fit.parameters["zero_shear_viscosity"] for fit in result.fits]
    assert all(own.interval is None for own in plateaus) and "not_identifiable" in codes(result)
    least, greatest = np.array([own.profile_interval for own in plateaus]).T
    # The truth is infinite, and a 95 % interval misses it now and then.
    assert (least > 5).sum() >= 18 and np.isnan(greatest).sum() >= 18


def test_linear_least_squares_and_held_parameters():
    stresses = 2 * RATES**0.6 + np.sin(RATES) / 5
    found = oleoduct.fit_rheology(curve(RATES, stresses), "power_law", linear=True).best
    reference = optimize.curve_fit(lambda rate, k, n: k * rate**n, RATES, stresses)[0]
    assert list(values(found).values()) == pytest.approx(reference, rel=1e-5)
    held = oleoduct.fit_rheology(
        curve(RATES, stresses), "power_law", given={"flow_index": 0.5}
    ).best
    assert values(held) == pytest.approx({"consistency": stats.gmean(stresses / RATES**0.5)})
    assert held.table["flow_index"] == 0.5


def test_rows_left_out_are_counted():
    text = "Velocidad de corte (1/s);Viscosidad (cP)\n0,5;-3\n1;500\n2;Bad\n4;500\n8;500\n900;7\n"
    result = oleoduct.fit_rheology(Upload("a.csv", text.encode()), within=(None, "100 1/s"))
    assert (result.best.model, values(result.best)) == (
        "newtonian",
        {"viscosity": pytest.approx(0.5)},
    )
    left_out = [n.message for n in result.warnings if n.code == "rows_left_out"]
    assert [message.rpartition(": ")[2] for message in left_out] == ["row 4.", "row 2.", "row 7."]


def test_a_title_and_a_spelt_out_degree_change_no_name():
    rows = [f"{degrees},{rate},{rate}" for degrees in (20, 30) for rate in (1, 2, 4)]
    text = "\n".join(["Lab report", "Temperature [Deg C],Shear Rate [1/s],Stress [Pa]", *rows])
    result = oleoduct.fit_rheology(Upload("a.csv", text.encode()), "newtonian")
    assert [fit.curve.name for fit in result.fits] == ["20 °C", "30 °C"]


def test_a_thermometers_jitter_parts_no_curve_but_close_set_points_do():
    jitter = np.resize([24.9, 25.0, 25.1], len(RATES))
    one = curve(RATES, RATES, **{"temperature [degC]": jitter})
    assert list(oleoduct.fit_rheology(one, "newtonian").rankings) == ["25 °C"]
    two = pd.concat([curve(RATES, RATES, **{"temperature [degC]": t}) for t in (25, 25.2)])
    assert list(oleoduct.fit_rheology(two, "newtonian").rankings) == ["25 °C", "25.2 °C"]


def test_temperatures_are_read_from_names_and_samples_stay_apart():
    frames = [
        curve(
            RATES,
            RATES * size * np.exp(5000 / (273.15 + t) - 5000 / 313.15),
            sample=f"{name} {t} °C",
        )
        for name, size in (("Well A", 1), ("Well B", 3))
        for t in (30, 40, 50)
    ]
    result = oleoduct.fit_rheology(pd.concat(frames), "newtonian")
    found = [list(values(fit).values()) for fit in result.temperature_fits]
    assert np.array(found) == pytest.approx(np.array([[1, 5000], [3, 5000]]))
    assert "temperature_from_name" in codes(result)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"model": "powerlaw"}, "Did you mean 'power_law'"),
        ({"curve": "45 °C"}, "'15 °C'"),
        ({"given": {"flow_index": 9}}, "at most 2"),
        ({"within": (1e5, None)}, "no row is left"),
        ({"temperature_law": "walther"}, "andrade"),
        ({"against": "time"}, "no column for time"),
    ],
)
def test_bad_requests_are_refused(arguments, words):
    with pytest.raises(oleoduct.InputError, match=words):
        oleoduct.fit_rheology(DATA / "emulsion_rheogram.csv", **arguments)
