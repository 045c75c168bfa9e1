"""The safe time as an output of the other studies."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import oleoduct
from tests.support import central_difference, plain_line, reference_case

HOUR = 3600
FOAM = {"name": "foam", "thickness": 0.04, "conductivity": 0.04, "heat_capacity": 0, "price": 3000}
INSULATED = {
    "pipe.layers": [FOAM],
    "pipe.inner_film": 1e6,
    "pipe.wall_viscosity": False,
    "surroundings": {"kind": "air", "temperature": 280, "film": 1e6},
    "limits.min_temperature": 300,
    "economics": {
        "electricity_price": "0.1 USD/kWh",
        "heat_price": "2 USD/GJ",
        "supply_temperature": 310,
    },
}
THICKNESS = "pipe.layers.foam.thickness"


def closed_form(inlet, thickness):
    """Of `INSULATED`, whose wall stores nothing."""
    conductance = 2 * math.pi * 0.04 / math.log(1 + thickness / 0.15)
    friction = 128 * 0.5 * (40 / 900) ** 2 / (math.pi * 0.3**4) / conductance
    outlet = friction + (inlet - 280 - friction) * math.exp(-conductance * 10_000 / (40 * 2000))
    return 900 * 2000 * math.pi * 0.15**2 / conductance * math.log(outlet / 20)


def test_the_cheapest_design_that_allows_a_stop_of_two_days():
    variables = {
        "inlet.temperature": {"min": 310, "max": 380},
        THICKNESS: {"min": 0.01, "max": 0.2},
    }
    design = {"variables": variables, "constraints": {"safe_time": {"min": "48 h"}}}
    case = plain_line(INSULATED | {"optimize": design})
    best, untimed = (
        oleoduct.optimize(case, starts=2),
        case.with_values({"transient.safe_time": False}),
    )

    def cost(thickness):
        inlet = brentq(lambda kelvin: closed_form(kelvin, thickness) - 48 * HOUR, 305, 500)
        values = {"inlet.temperature": inlet, THICKNESS: thickness}
        return oleoduct.simulate(untimed.with_si(values)).summary["annual_cost"]

    exact = minimize_scalar(cost, bounds=(0.03, 0.15), options={"xatol": 1e-5})
    assert 0.04 < exact.x < 0.14
    assert best.variables[THICKNESS] == pytest.approx(exact.x, rel=5e-3)
    assert best.objective == pytest.approx(exact.fun, rel=1e-3)
    assert best.summary["safe_time"] == pytest.approx(48 * HOUR, rel=1e-5)
    assert [each["name"] for each in best.active] == ["safe_time ≥ 48 h"]


def test_the_longest_stop_for_a_budget():
    variables = {
        "inlet.temperature": {"min": 310, "max": 380},
        THICKNESS: {"min": 0.01, "max": 0.2},
    }
    design = {"objective": "safe_time", "goal": "greatest", "variables": variables}
    design["constraints"] = {"annual_cost": {"max": 5e5}}
    best = oleoduct.optimize(plain_line(INSULATED | {"optimize": design}), starts=1)
    assert best.summary["annual_cost"] == pytest.approx(5e5, rel=1e-5)
    assert best.objective == pytest.approx(closed_form(*best.variables.values()), rel=2e-3)


def test_its_derivatives_agree_with_central_differences():
    case = reference_case("buried_shutdown")
    slopes = oleoduct.sensitivity(case).derivatives["safe_time"]
    for path in ("surroundings.heat_capacity", "pipe.length", "inlet.flow", "limits.max_pressure"):
        difference = central_difference(case, path, lambda result: result.summary["safe_time"])
        assert slopes[path] == pytest.approx(difference, rel=1e-4)


def test_sweeps_and_uncertainty_take_it():
    case, kelvins = plain_line(INSULATED), [320.0, 340.0, 360.0]
    rows = oleoduct.sweep(case, {"inlet.temperature": kelvins}).columns["safe_time"]
    assert rows == pytest.approx([closed_form(kelvin, 0.04) for kelvin in kelvins], rel=2e-3)
    found = oleoduct.uncertainty(case, {"inlet.temperature": "2 K"}, samples=32).outputs[
        "safe_time"
    ]
    deviation = np.diff([closed_form(kelvin, 0.04) for kelvin in (339, 341)])[0]
    assert found["linear"]["sd"] == pytest.approx(deviation, rel=5e-3)
    assert found["sd"] == pytest.approx(deviation, rel=0.1)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, None),
        ({"transient.safe_time": True}, "positive"),
        ({"transient.safe_time": True, "limits.min_temperature": 280}, 365 * 24 * HOUR),
        ({"transient.safe_time": True, "limits.min_temperature": 339}, 0),
    ],
)
def test_a_summary_has_it_only_if_the_case_asks(values, expected):
    time = oleoduct.simulate(plain_line({"limits.min_temperature": 300} | values)).summary.get(
        "safe_time"
    )
    assert 0 < time < 100 * HOUR if expected == "positive" else time == expected


def test_with_no_limit_it_is_refused_or_left_out():
    with pytest.raises(oleoduct.InputError, match="to end a stop"):
        oleoduct.sensitivity(plain_line(), outputs=["safe_time"])
    result = oleoduct.simulate(plain_line({"transient.safe_time": True}))
    assert [notice.code for notice in result.warnings] == ["safe_time_unknown"]
