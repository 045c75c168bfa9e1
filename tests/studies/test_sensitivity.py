import numpy as np
import pytest

import oleoduct
from oleoduct import InputError, sensitivity
from tests.support import EXPECTED, central_difference


def test_the_reference_derivatives():
    found = sensitivity(oleoduct.example("heated_crude")).derivatives
    for output, expected in EXPECTED["heated_crude"]["derivatives"].items():
        assert {path: found[output][path] for path in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "values", "output", "paths"),
    [
        (
            "hilly",
            {},
            "annual_cost",
            [
                "inlet.flow",
                "stations.foothill_pump.rated_speed",
                "stations.valley_heater.temperature",
                "surroundings.temperature_gradient",
            ],
        ),
        (
            "hilly",
            {"stations.valley_pump.at": "66.1 km"},
            "stations.valley_pump.suction_margin",
            ["stations.valley_pump.at", "fluid.api_gravity"],
        ),
        (
            "landfall",
            {"sections.seabed.to": "28 km"},
            "outlet_temperature",
            ["sections.seabed.to", "sections.shore.pipe.inner_diameter"],
        ),
        (
            "three_flows",
            {},
            "mass_flow",
            ["inlet.pressure", "outlet.pressure", "pipe.length", "inlet.temperature"],
        ),
        (
            "waxy_crude",
            {"inlet.temperature": None, "outlet.temperature": 300},
            "inlet_pressure",
            ["outlet.temperature", "inlet.flow"],
        ),
        (
            "waxy_crude",
            {"inlet.flow": 0, "pipe.elevation_change": 30},
            "inlet_pressure",
            ["surroundings.temperature"],
        ),
    ],
)
def test_derivatives_agree_with_central_differences(name, values, output, paths):
    case = oleoduct.example(name).with_values(values)
    found = sensitivity(case, outputs=[output]).derivatives[output]
    for path in paths:
        expected = central_difference(case, path, lambda result: result.solution[output])
        assert found[path] == pytest.approx(expected, rel=2e-4), path


def test_a_freed_number_has_derivatives_too():
    bore = "pipe.inner_diameter"
    case = oleoduct.example("heated_crude").with_values(
        {"inlet.pressure": "50 bar", "solve.free": [bore]}
    )
    study = sensitivity(case)
    assert study.ranked[0] == bore
    assert bore not in study.derivatives[bore]
    expected = central_difference(case, "inlet.flow", lambda result: result.solved[bore])
    assert study.derivatives[bore]["inlet.flow"] == pytest.approx(expected, rel=1e-5)


def test_sensitivities_along_the_line():
    case = oleoduct.example("heated_crude")
    along = sensitivity(case).along
    for name in ("pressure", "temperature"):

        def read(result, name=name):
            return np.interp(along["distance"], result.columns["distance"], result.columns[name])

        expected = central_difference(case, "inlet.temperature", read)
        assert along[name]["inlet.temperature"] == pytest.approx(expected, rel=1e-5, abs=1e-3)


def test_temperatures_rank_by_a_step_and_the_rest_by_a_share():
    study = sensitivity(
        oleoduct.example("heated_crude"), temperature_step="9 degF", relative_step="2 %"
    )
    effects, slopes = dict(study.ranking("pressure_drop")), study.derivatives["pressure_drop"]
    assert effects["inlet.temperature"] == pytest.approx(5 * slopes["inlet.temperature"])
    assert effects["pipe.length"] == pytest.approx(400 * slopes["pipe.length"])
    assert list(effects.values()) == sorted(effects.values(), key=abs, reverse=True)
    assert study.elasticities["pumping_cost"]["economics.electricity_price"] == pytest.approx(1)
    assert study.elasticities["pressure_drop"]["inlet.temperature"] is None


def test_an_unknown_output_suggests_the_nearest():
    with pytest.raises(InputError, match="pressure_drop"):
        sensitivity(oleoduct.example("heated_crude"), outputs=["presure_drop"])
