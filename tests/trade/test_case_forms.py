"""The keys and units in which the trade describes a line."""

import pytest
from fluids.fittings import Darby3K

import oleoduct
from oleoduct import InputError
from oleoduct.tables.formats.files import decode
from oleoduct.units.quantities import read_quantity
from tests.support import FAULTS, POISEUILLE, codes, fault_case, plain_line

WALLED = {"pipe.inner_diameter": None, "pipe.outer_diameter": 0.32, "pipe.wall_thickness": 0.01}


def drop(case):
    return oleoduct.simulate(case).summary["pressure_drop"]


@pytest.mark.parametrize(
    ("typed", "kind", "expected", "tolerance"),
    [
        # ASTM D2161's tables.
        ("60 SSU", "viscosity", 10.35e-6, 3e-3),
        ("97.8 SUS", "viscosity", 20e-6, 1e-3),
        ("48.6 SSF", "viscosity", 100e-6, 1e-3),
        ("96000 b/d", "mass_flow", 96_000 * 0.158987294928 / 86_400, 1e-12),
        ("96\xa0000\xa0B/D", "mass_flow", 96_000 * 0.158987294928 / 86_400, 1e-12),
        ("96 kb/d", "mass_flow", 96_000 * 0.158987294928 / 86_400, 1e-12),
        ("50 D/cm²", "stress", 5, 1e-12),
        ("50\u202fdyne/cm2\u200b", "stress", 5, 1e-12),
    ],
)
def test_units(typed, kind, expected, tolerance):
    assert read_quantity(typed, kind).value == pytest.approx(expected, rel=tolerance)


def test_saybolt_seconds_are_kinematic_and_are_saved_as_typed():
    case = plain_line({"fluid.rheology.viscosity": "4632.4 SSU"})
    assert drop(case) == pytest.approx(POISEUILLE * 0.9 / 0.5, rel=1e-5)
    halved = case.with_si({"fluid.rheology.viscosity": 500e-6})
    assert halved.typed("fluid.rheology.viscosity").startswith("2316.2")


def test_specific_gravity_is_api_gravity_by_another_name():
    by_sg, by_api = (
        oleoduct.simulate(plain_line({"fluid.density": None, "inlet.flow": "100 m3/h", key: value}))
        for key, value in (("fluid.specific_gravity", 141.5 / 151.5), ("fluid.api_gravity", 20))
    )
    assert by_sg.summary == pytest.approx(by_api.summary)
    assert by_sg.summary["mass_flow"] == pytest.approx(100 / 3600 * 999.016 * 141.5 / 151.5)


def test_the_bore_follows_the_wall():
    result = oleoduct.simulate(plain_line(WALLED))
    assert result.summary["pressure_drop"] == pytest.approx(POISEUILLE) and not result.warnings
    slope = result.solution.slope("pressure_drop", "pipe.wall_thickness")
    assert slope == pytest.approx(8 * POISEUILLE / 0.3)


@pytest.mark.parametrize(
    ("pipe", "bore"),
    [
        ({"wall_thickness": 0.02}, 0.28),
        ({"outer_diameter": 0.3}, 0.28),
        ({"nominal_size": 12}, 0.3038),
        ({"nominal_size": 12, "schedule": 40}, 0.30318),
        ({"layers": [{"name": "foam", "thickness": 0.05, "conductivity": 0.04}]}, 0.3),
    ],
)
def test_a_section_changes_either_and_keeps_the_other(pipe, bore):
    case = plain_line(WALLED | {"sections": [{"name": "all", "pipe": pipe}]})
    assert drop(case) == pytest.approx(POISEUILLE * (0.3 / bore) ** 4, rel=1e-4)


def test_a_section_of_a_scheduled_line_may_have_a_thicker_wall():
    sized = {"pipe.inner_diameter": None, "pipe.nominal_size": 12, "pipe.schedule": 40}
    case = plain_line(sized | {"sections": [{"name": "all", "pipe": {"wall_thickness": 0.02}}]})
    assert drop(case) == pytest.approx(POISEUILLE * (0.3 / 0.2838) ** 4, rel=1e-4)


def test_a_wall_that_is_not_the_schedules():
    as_written = oleoduct.simulate(fault_case("wall"))
    assert as_written.summary["pressure_drop"] == pytest.approx(0.890e5, abs=50)
    assert codes(as_written) == ["wall_differs"]
    mended = {"pipe.schedule": None, "pipe.layers": None, "pipe.wall_thickness": "0.25 in"}
    result = oleoduct.simulate(fault_case("wall", mended))
    assert result.summary["pressure_drop"] == pytest.approx(0.760e5, abs=50) and not result.warnings


@pytest.mark.parametrize("name", ["elbow_90_long_radius", "Long-radius elbow", "LR elbow 90"])
def test_long_radius_elbows(name):
    values = plain_line({"pipe.fittings": [{"name": name, "count": 1}]}).values
    k1, ki, kd = (values[f"pipe.fittings.{name}.{key}"] for key in ("k1", "ki", "kd"))
    welded = ("Elbow, 90°, flanged, welded, bends, (r/D = 1)", "Elbow, 90°, (r/D = 2)")
    between = sum(Darby3K(NPS=12, Re=1e5, name=each) for each in welded) / 2
    assert k1 / 1e5 + ki * (1 + kd / 12**0.3) == pytest.approx(between, rel=0.02)


def test_hertz_are_the_motors_supply():
    at_45 = {"stations.p.speed": "45 Hz", "stations.p.rated_frequency": "50 Hz"}
    result = oleoduct.simulate(fault_case("pump", at_45))
    assert result.stations["p"]["head"] == pytest.approx(80 * 0.9**2 - 20, abs=0.01)
    with pytest.raises(InputError, match=r"Add stations\.p\.rated_frequency"):
        fault_case("pump", {"stations.p.speed": "45 Hz"})
    turns = fault_case("pump", {"stations.p.speed": "22.5 Hz", "stations.p.rated_speed": "25 Hz"})
    result = oleoduct.simulate(turns)
    assert result.stations["p"]["head"] == pytest.approx(44.8, abs=0.01)
    assert codes(result) == ["shaft_frequency"]


@pytest.mark.parametrize(
    ("values", "warns"),
    [
        ({"limits.max_pressure": "60 bar"}, True),
        ({"optimize.constraints.inlet_pressure.max": "900 psi"}, True),
        ({"limits.max_pressure": "60 bara", "fluid.vapor_pressure": "0.3 bar"}, False),
        ({"limits.max_pressure": "60 bar", "outlet.pressure": "3 bar"}, False),
    ],
)
def test_bar_beside_barg(values, warns):
    notices = fault_case("records_line", values).notices
    assert [notice.code for notice in notices] == ["gauge_or_absolute"] * warns


def test_bar_beside_barg_in_a_change_or_a_sweep():
    case = fault_case("records_line", {"limits.max_pressure": "60 barg"})
    assert case.with_values({"limits.max_pressure": "50 bar"}).notices
    assert codes(oleoduct.sweep(case, {"outlet.pressure": "2:3 bar:2"})) == ["gauge_or_absolute"]


def test_a_case_pasted_with_no_break_spaces(tmp_path):
    text = (FAULTS / "wall.toml").read_text(encoding="utf-8")
    (tmp_path / "pasted.toml").write_text(text.replace(" ", "\xa0"), encoding="utf-8")
    pasted = oleoduct.load(tmp_path / "pasted.toml")
    assert pasted.values == fault_case("wall").values and pasted.to_toml()


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"fluid.rheology.viscosity": "20 SSU"}, "below 32 SSU"),
        ({"inlet.flow": "96 mb/d"}, "a thousand or a million"),
        ({"fluid.density": None, "fluid.specific_gravity": 930}, "at most 1.5"),
        (WALLED | {"pipe.wall_thickness": 0.2}, "leaves no bore"),
        (WALLED | {"pipe.wall_thickness": None}, "Add wall_thickness"),
        ({"sections": [{"name": "s", "pipe": {"wall_thickness": 0.01}}]}, "bore alone"),
        ({"outlet.pressure": 10}, '"10 barg" or "10 bara"'),
    ],
)
def test_refusals(values, complaint):
    with pytest.raises(InputError, match=complaint):
        plain_line(values)


@pytest.mark.parametrize(
    "path",
    [
        "pipe.outside_diameter",
        "fluid.gas_gravity",
        "fluid.bubble_pressure",
        "limits.mean_pressure",
        "pipe.elevation",
        "surroundings.overall_h",
    ],
)
def test_another_quantity_is_never_offered_as_a_slip(path):
    with pytest.raises(InputError, match="unknown key") as refusal:
        plain_line({path: 1})
    assert "Did you mean" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Línea 3 ———— informe\nCaudal (m³/h);Presión (bar)\n", "cp1252"),
        ("Débit (m³/h);Température (°C);\xa0\xa0\xa0\xa0\n", "cp1252"),
        ("Vazão (m³/h);Pressão ÇÃÕÉ\n", "cp1252"),
        ("Caudal (m³/h);Presión (bar)\n", "cp850"),
        ("Скважина номер три, отчёт за неделю\nРасход нефти;Давление на входе\n", "cp1251"),
    ],
)
def test_a_short_file_keeps_its_code_page(text, encoding):
    assert decode(text.encode(encoding), "data.csv") == text
