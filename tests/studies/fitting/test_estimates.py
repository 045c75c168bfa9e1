"""Estimates and their intervals, against published fits, closed forms and known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import oleoduct
from oleoduct.examples import DATA
from tests.support import plain_line

PLANT = DATA / "heavy_crude_plant.csv"
K, N = "fluid.rheology.consistency", "fluid.rheology.flow_index"
A, B = "pipe.mixing_loss.a", "pipe.mixing_loss.b"
VISCOSITY, U, BORE = "fluid.rheology.viscosity", "surroundings.overall_u", "pipe.inner_diameter"
FLOWS = np.linspace(10, 60, 8)


def poiseuille(flows, viscosity=0.5):
    return 128 * viscosity * 10_000 * flows / 900 / (np.pi * 0.3**4)


def arrival(flows, u=2.0):
    """The plain line's outlet temperature, with its friction heating."""
    decay = u * np.pi * 0.3 * 10_000 / (flows * 2000)
    far = 290 + poiseuille(flows) / (900 * 2000) / decay
    return far + (340 - far) * np.exp(-decay)


def drops(flows, values):
    return pd.DataFrame({"flow [kg/s]": flows, "pressure_drop [Pa]": values})


def noise(sd, count=8, seed=3):
    return np.random.default_rng(seed).normal(0, sd, count)


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.fixture(scope="module")
def plant():
    return oleoduct.example("heavy_crude_plant")


def test_the_published_errors_of_the_plant_and_the_loop(plant):
    def error(case, data, free=()):
        return round(100 * oleoduct.fit(case, data, free).mean_relative_error, 1)

    assert error(plant, PLANT) == 12.2
    assert error(plant.with_values({"pipe.mixing_loss": True}), PLANT) == 4.2
    assert error(plant, PLANT, [A, B]) == 1.2
    assert error(oleoduct.example("emulsion_loop"), DATA / "emulsion_loop.csv") == 1.7


def test_the_plant_rheology_is_the_published_one_with_closed_form_errors(plant):
    result = oleoduct.fit(plant, PLANT, [K, N])
    assert [round(own.value, 4) for own in result.parameters.values()] == [1.4222, 0.9468]
    assert round(100 * result.mean_relative_error, 1) == 1.6
    bores, flows, gradients = pd.read_csv(PLANT).to_numpy().T
    x, y = np.log(32 * flows / (np.pi * bores**3)), np.log(gradients * bores / 4)
    line = stats.linregress(x, y)
    assert result.parameters[N].standard_error == pytest.approx(line.stderr, rel=1e-4)
    unseen = [
        np.polyval(np.polyfit(np.delete(x, out), np.delete(y, out), 1), x[out]) - y[out]
        for out in range(16)
    ]
    assert result.cross_validated_error == pytest.approx(np.abs(np.expm1(unseen)).mean(), rel=0.01)
    half = stats.t.ppf(0.975, 14) * line.stderr * np.hypot(x.std(), x - x.mean())
    table = result.comparison
    assert (table.high / table.predicted - 1).to_numpy() == pytest.approx(half, rel=1e-3)


def test_rheology_and_mixing_loss_together_are_not_told_apart(plant):
    result = oleoduct.fit(plant, PLANT, [K, N, A, B])
    reported = result.to_dict()["parameters"]
    assert all(
        reported[path]["standard_error"] is reported[path]["interval"] is None for path in (K, A, B)
    )
    doubt = next(notice.message for notice in result.warnings if notice.code == "not_identifiable")
    assert K in doubt and A in doubt and "apart" in doubt
    assert "uncertainty" not in result.case.to_dict()


def test_intervals_hold_the_truth_with_unlike_sensors():
    flows, held = np.linspace(10, 60, 5), np.zeros(2)
    case, random = plain_line(), np.random.default_rng(11)
    for _ in range(200):
        data = drops(flows, poiseuille(flows) * np.exp(random.normal(0, 0.04, 5)))
        data["outlet_temperature [K]"] = arrival(flows) + random.normal(0, 0.1, 5)
        found = oleoduct.fit(case, data, [VISCOSITY, U]).parameters.values()
        held += [
            own.interval[0] < truth < own.interval[1]
            for own, truth in zip(found, (0.5, 2), strict=True)
        ]
    assert ((held >= 180) & (held <= 198)).all()


def test_a_cooling_line_gives_back_its_rheology_and_insulation():
    truth = oleoduct.example("heated_crude")
    rows = []
    for flow, degrees in [(90, 60), (130, 80), (160, 70), (220, 55), (250, 85)]:
        settings = {"inlet.flow": f"{flow} m3/h", "inlet.temperature": f"{degrees} degC"}
        summary = oleoduct.simulate(truth.with_values(settings)).summary
        rows.append(
            (
                summary["mass_flow"],
                degrees,
                summary["inlet_pressure"],
                summary["outlet_temperature"],
            )
        )
    headers = ["Caudal (kg/s)", "Temperatura de entrada (°C)", "Inlet pressure (Pa)", "T out [K]"]
    start = {
        f"{K}.reference": 200,
        f"{K}.b": 3000,
        N: 0.6,
        "pipe.layers.insulation.conductivity": 0.2,
    }
    result = oleoduct.fit(truth.with_si(start), pd.DataFrame(rows, columns=headers), list(start))
    for path in start:
        assert result.case.values[path] == pytest.approx(truth.values[path], rel=1e-3)


def test_roughness_in_turbulent_flow_meets_an_independent_colebrook():
    from fluids import Colebrook

    speeds = FLOWS * 4 / (900 * np.pi * 0.3**2 / 4)
    factors = np.array([Colebrook(900 * speed * 0.3 / 0.003, 4e-4 / 0.3) for speed in speeds])
    data = drops(FLOWS * 4, factors * 10_000 / 0.3 * 900 * speeds**2 / 2)
    result = oleoduct.fit(plain_line({VISCOSITY: 0.5}), data, ["pipe.roughness", VISCOSITY])
    assert [own.value for own in result.parameters.values()] == pytest.approx(
        [4e-4, 0.003], rel=1e-3
    )


def test_what_laminar_drops_cannot_show_is_said_and_the_cure_is_named():
    data = drops(FLOWS, poiseuille(FLOWS) * np.exp(noise(0.01)))
    result = oleoduct.fit(plain_line(), data, [VISCOSITY, BORE, U])
    statuses = [own.status for own in result.parameters.values()]
    assert statuses == ["not told apart", "not told apart", "no effect"]
    assert result.predictions["pressure_drop"]["interval"] is None
    assert ("outlet_temperature", U) in [
        (each.quantity, each.parameter) for each in result.suggestions
    ]


def test_a_bound_is_reported_with_no_interval():
    data = drops(FLOWS, poiseuille(FLOWS) * np.exp(noise(0.01)))
    result = oleoduct.fit(plain_line(), data, f"{VISCOSITY}=:400 cP")
    own = result.parameters[VISCOSITY]
    assert (own.value, own.interval) == (pytest.approx(0.4), None) and "at_bound" in codes(result)


def test_given_errors_and_a_prior_combine_by_their_precisions():
    data = drops(FLOWS, poiseuille(FLOWS))
    errors = {"pressure_drop": "4 %"}
    alone = oleoduct.fit(plain_line(), data, VISCOSITY, errors=errors).parameters[VISCOSITY]
    assert alone.standard_error == pytest.approx(0.5 * 0.04 / 8**0.5)
    data["pressure_drop_error [Pa]"] = 0.04 * poiseuille(FLOWS)
    by_column = oleoduct.fit(plain_line(), data, VISCOSITY).parameters[VISCOSITY]
    assert by_column.standard_error == pytest.approx(alone.standard_error)
    priors = {VISCOSITY: "520 cP +- 2 %"}
    both = oleoduct.fit(plain_line(), data, VISCOSITY, errors=errors, priors=priors).parameters[
        VISCOSITY
    ]
    assert both.value == pytest.approx(0.5 ** (2 / 3) * 0.52 ** (1 / 3), rel=1e-4)
    assert both.standard_error == pytest.approx(both.value * 0.04 / 12**0.5)


def test_errors_that_the_misfit_belies_give_no_false_interval():
    scatter = noise(0.05)
    data = drops(FLOWS, poiseuille(FLOWS) * np.exp(scatter))
    result = oleoduct.fit(plain_line(), data, VISCOSITY, errors={"pressure_drop": "0.1 %"})
    own = result.parameters[VISCOSITY]
    assert own.standard_error == pytest.approx(own.value * stats.sem(scatter))
    assert "errors_understated" in codes(result)


def test_one_measurement_gives_a_value_and_no_interval():
    result = oleoduct.fit(plain_line(), drops([40], [poiseuille(40, 0.7)]), VISCOSITY)
    own = result.parameters[VISCOSITY]
    assert (own.value, own.interval) == (pytest.approx(0.7), None) and "no_spare_data" in codes(
        result
    )


def test_a_robust_fit_lists_the_outliers_and_no_others():
    flows, scatter = np.linspace(10, 60, 30), noise(0.01, 30)
    measured = poiseuille(flows) * np.exp(scatter)
    assert not oleoduct.fit(plain_line(), drops(flows, measured), VISCOSITY, robust=True).outliers
    measured[[4, 20, 21]] *= [3, 0.8, 50]
    result = oleoduct.fit(plain_line(), drops(flows, measured), VISCOSITY, robust=True)
    assert [each["measured"] for each in result.outliers] == pytest.approx(measured[[4, 20, 21]])
    expected = 0.5 * np.exp(np.delete(scatter, [4, 20, 21]).mean())
    assert result.parameters[VISCOSITY].value == pytest.approx(expected, rel=1e-5)


def test_a_fit_by_month_shows_a_bore_closing():
    dates = pd.date_range("2025-01-01", "2025-06-30")
    flows, bores = np.resize(FLOWS, len(dates)), 0.3 - 0.002 * dates.month.to_numpy()
    data = drops(flows, poiseuille(flows) * (0.3 / bores) ** 4 * np.exp(noise(0.005, len(dates))))
    result = oleoduct.fit(plain_line(), data.assign(Fecha=dates), BORE, period="month")
    found = [period.parameters[BORE].value for period in result.periods]
    assert found == pytest.approx(np.unique(bores)[::-1], abs=3e-4)
    second = result.to_dict()["periods"][1]
    assert (second["start"], second["end"], second["points"]) == ("2025-02-01", "2025-02-28", 28)
    trend = result.trends[BORE]
    assert (trend.direction, trend.rate * 30 * 86_400) == (
        "falling",
        pytest.approx(-0.002, rel=0.03),
    )
    assert "serial_correlation" in codes(result)


def test_a_large_table_is_fitted_whole_and_can_be_cancelled():
    flows, scatter = np.linspace(10, 60, 150), noise(0.03, 150)
    data = drops(flows, poiseuille(flows) * np.exp(scatter))
    own = oleoduct.fit(plain_line(), data, VISCOSITY).parameters[VISCOSITY]
    assert own.value == pytest.approx(0.5 * np.exp(scatter.mean()), rel=1e-5)

    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        oleoduct.fit(plain_line(), data, VISCOSITY, progress=cancel)
