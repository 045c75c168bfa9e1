import itertools
import math

import fluids
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.optimize import least_squares

import oleoduct
from oleoduct.examples import DATA
from oleoduct.model.symbolic.catalogue import CATALOGUE
from tests.model.evaluation import at_inlet, value
from tests.support import plain_line

# Herrera's tables 2 and 3: for each pair of patterns, K of 1977 and of 1987, then the powers of
# the concentration, the Fanning factor and the drag coefficient.
BOUNDARIES = {
    (0, 1): (31.93, 4641.4, 1.083, 1.064, -0.0616),
    (0, 2): (0.4605, 0.1042, -0.3227, -1.065, -0.591),
    (0, 3): (0.3707, 1.604, 0.3183, -0.8837, -0.7496),
    (1, 2): (2.411, 6.832, 0.2263, -0.2334, -0.384),
    (1, 3): (1.167, 12.51, 0.5153, -0.382, -0.5724),
    (2, 3): (0.2859, 40.44, 1.075, -0.67, -0.9375),
}
SAND = {"mass_fraction": 0.2, "density": 2650, "particle_size": 5e-4, "friction": "durand"}


def test_relative_viscosities():
    def relative(name, fraction, **more):
        return value("dispersion", name, dispersed_fraction=fraction, **more)

    assert relative("mori_ototake", 0.1) == pytest.approx(1 + 1.56 * 0.1 / 0.42)
    spheres = {"max_packing": 0.64, "intrinsic_viscosity": 2.5}
    assert relative("krieger_dougherty", 0.32, **spheres) == pytest.approx(2**1.6)
    assert relative("krieger_dougherty", 1e-4, **spheres) == pytest.approx(
        relative("einstein", 1e-4), abs=1e-7
    )


@pytest.mark.parametrize(("reynolds", "drag"), [(0.01, 2400), (30, 30 / 30**0.625), (2e4, 0.44)])
def test_settling_inverts_the_drag_law(reynolds, drag):
    ours = value("solids", "settling", archimedes=0.75 * drag * reynolds**2)
    assert ours == pytest.approx(reynolds)


@pytest.mark.parametrize(("year", "column", "whole"), [(1977, 0, 100), (1987, 1, 1)])
def test_turians_patterns_agree_with_herreras_regime_numbers(year, column, whole):
    names = ("dispersed_fraction", "fanning", "drag", "froude")
    symbols = sp.symbols(names, positive=True)
    pattern = sp.lambdify(symbols, CATALOGUE["slurry"][f"turian_{year}"].traits.pattern(*symbols))
    seen = set()
    for fraction, drag, froude in itertools.product(
        (0.01, 0.1, 0.3), (0.44, 5, 200), np.geomspace(0.01, 1e4, 40)
    ):
        numbers = {
            pair: froude
            / (row[column] * (whole * fraction) ** row[2] * 0.004 ** row[3] * drag ** row[4])
            for pair, row in BOUNDARIES.items()
        }
        winners = [pair[bool(number > 1)] for pair, number in numbers.items()]
        expected = max(range(4), key=winners.count)
        if winners.count(expected) == 3 and all(abs(n - 1) > 0.1 for n in numbers.values()):
            assert pattern(fraction, 0.004, drag, froude) == expected
            seen.add(expected)
    assert seen == {0, 1, 2, 3}


@pytest.mark.parametrize("froude", [0.3, 1, 3, 10, 300])
def test_turians_two_sets_of_constants_are_one_law_of_durands_size(froude):
    state = {"dispersed_fraction": 0.1, "fanning": 0.004, "drag": 2, "froude": froude}
    first, second = (value("slurry", f"turian_{year}", **state) for year in (1977, 1987))
    assert first == pytest.approx(second, rel=1e-3)
    if 1 <= froude <= 10:
        assert 1 / 3 < first / value("slurry", "durand", k=82, **state) < 3


def test_sand_in_a_thin_oil():
    case = plain_line({"fluid.solids": SAND, "fluid.rheology.viscosity": 0.002, "inlet.flow": 100})
    result = oleoduct.simulate(case)
    ours = at_inlet(result)
    fraction, buoyancy = 0.2 * ours["density"] / 2650, 2650 / 900 - 1
    speed, drag = ours["velocity"], ours["drag_coefficient"]
    assert drag == pytest.approx(30 / (900 * ours["settling_velocity"] * 5e-4 / 0.002) ** 0.625)
    assert drag == pytest.approx(4 * 9.80665 * 5e-4 * buoyancy / 3 / ours["settling_velocity"] ** 2)
    weight = 9.80665 * 0.3 * buoyancy / math.sqrt(drag)
    assert ours["critical_velocity"] ** 2 == pytest.approx(40 * fraction * weight)
    carrier = fluids.Colebrook(900 * speed * 0.3 / 0.002, 1.5e-4) / 0.3 * 900 * speed**2 / 2
    durand = carrier * (1 + 82 * fraction * (weight / speed**2) ** 1.5)
    assert ours["friction_gradient"] == pytest.approx(durand)
    assert result.warning_codes == ["deposition"]
    fine = at_inlet(oleoduct.simulate(case.with_si({"fluid.solids.particle_size": 1e-5})))
    assert fine["settling_velocity"] == pytest.approx(fluids.v_terminal(1e-5, 2650, 900, 0.002))
    assert not oleoduct.simulate(case.with_si({"inlet.flow": 300})).warning_codes


def test_redissolution_thickens_the_fluid_with_residence_time():
    kinetics = {"rate": "0.3 1/h", "final_ratio": 1.7, "initial_extent": 0.2}
    solids = {"model": "einstein", "mass_fraction": 0.1, "density": 900, "redissolution": kinetics}
    result = oleoduct.simulate(plain_line({"fluid.solids": solids}))
    elapsed = 0.3 / 3600 * 10_000 * 900 * math.pi * 0.15**2 / 40
    assert result.columns["extent"][-1] == pytest.approx(1 - 0.8 * math.exp(-elapsed))
    mean = 1.7 - 0.7 * 0.8 * (1 - math.exp(-elapsed)) / elapsed
    poiseuille = 128 * 0.5 * 1.25 * 10_000 * 40 / 900 / (math.pi * 0.3**4)
    assert result.summary["pressure_drop"] == pytest.approx(poiseuille * mean)


def best_fit(model, measured, starts):
    fits = (least_squares(lambda p: np.log(model(*p) / measured), start) for start in starts)
    return min(fits, key=lambda fit: fit.cost).x


def rows(name):
    return pd.read_csv(DATA / f"dispersion_{name}.csv").to_numpy()


@pytest.mark.parametrize(("row", "celsius"), [(1, 20), (2, 40)])
def test_the_examples_constants_are_the_least_squares_ones(row, celsius):
    values = oleoduct.example("dispersion").values

    def constants(*keys):
        return [values[f"fluid.solids.{key}.values.{row}"] for key in keys]

    table = rows("viscosity")
    percent, viscosity = table[table[:, 0] == celsius, 1:].T
    w = percent / 100
    regimes = best_fit(
        lambda critical, dilute, dense: 1 + dilute * w + (dense - dilute) * (w - critical).clip(0),
        viscosity / viscosity[0],
        [(critical, 4, 15) for critical in (0.03, 0.08, 0.13, 0.18)],
    )
    keys = ("critical_fraction", "dilute_slope", "concentrated_slope")
    assert constants(*keys) == pytest.approx(regimes, rel=5e-4)
    assert values[f"fluid.rheology.viscosity.values.{row}"] == pytest.approx(viscosity[0] / 1000)
    law = dict(zip(keys, constants(*keys), strict=True))
    ours = [value("dispersion", "herrera", solids_mass_fraction=share, **law) for share in w]
    assert ours == pytest.approx(viscosity / viscosity[0], rel=0.07)

    table = rows("ageing")
    days, aged = table[(table[:, 0] == celsius) & (table[:, 1] == 11), 2:].T
    rate, final = best_fit(lambda k, f: f - (f - 1) * np.exp(-k * days), aged, [(1, 2)])
    assert constants("redissolution.rate", "redissolution.final_ratio") == pytest.approx(
        [rate / 86_400, final], rel=5e-4
    )
    if celsius == 20:
        hours, sheared = rows("sheared").T
        left = (final - 1) * np.exp(-rate * hours / 24)
        (start,) = best_fit(lambda extent: final - (1 - extent) * left, sheared, [(0.1,)])
        assert values["fluid.solids.redissolution.initial_extent"] == pytest.approx(start, rel=5e-4)
