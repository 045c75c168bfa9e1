import math
import pickle

import pytest

import oleoduct
from oleoduct import InputError, examples
from oleoduct.case.editing import read_setting
from oleoduct.line.compiled import compile_line
from tests.support import plain_line


def test_a_changed_number_recompiles_nothing_and_leaves_the_original():
    case = oleoduct.example("heated_crude")
    changed = case.with_values(
        {"fluid.rheology.consistency.b": "6000 K", "pipe.layers.insulation.thickness": 0}
    )
    assert compile_line(changed) is compile_line(case)
    assert changed.values["fluid.rheology.consistency.b"] == 6000
    assert case.values["fluid.rheology.consistency.b"] == 5700


def test_a_bare_flow_is_by_mass_whatever_the_case_had():
    case = oleoduct.example("heated_crude")
    assert oleoduct.simulate(case.with_values({"inlet.flow": 40})).summary["mass_flow"] == 40
    by_volume = oleoduct.simulate(case.with_si({"inlet.flow": 0.04})).summary
    assert by_volume["mass_flow"] == pytest.approx(0.04 * 987)


def test_saving_keeps_comments_and_units(tmp_path):
    case = oleoduct.example("subsea").with_si({"pipe.layers.steel.thickness": 0.0254})
    case.with_values({"limits.max_pressure": "50 barg", "surroundings.velocity": None}).save(
        tmp_path / "new.toml"
    )
    text = (tmp_path / "new.toml").read_text(encoding="utf-8")
    assert "# the source takes the oil as incompressible" in text
    assert 'thickness = "1 in"' in text
    saved = oleoduct.load(tmp_path / "new.toml")
    assert saved.values["limits.max_pressure"] == 5_101_325
    assert saved.values["surroundings.velocity"] == 0


@pytest.mark.parametrize("name", examples.names())
def test_every_example_saves_and_opens_whole_in_another_folder(tmp_path, name):
    case = oleoduct.example(name)
    assert case.to_toml() == examples.path(name).read_text(encoding="utf-8")
    rebuilt = oleoduct.Case.from_dict(case.to_dict(), examples.FOLDER)
    every = {
        path: value * 1.001
        for path, value in case.values.items()
        if "thickness" in path or "diameter" in path
    }
    for source in (case, rebuilt):
        source.with_si(every).save(tmp_path / "case.toml")
        assert oleoduct.load(tmp_path / "case.toml").values == pytest.approx(
            {**case.values, **every}, rel=1e-12
        )


def test_a_name_may_hold_dots():
    layer = {"name": "foam 1.5 in", "thickness": "38 mm", "conductivity": 0.03}
    case = plain_line({"pipe.layers": [layer]}).with_values(
        {"pipe.layers.foam 1.5 in.price": "9 USD/m3"}
    )
    assert case.values["pipe.layers.foam 1.5 in.price"] == 9


def test_an_unknown_entry_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'insulation'"):
        oleoduct.example("heated_crude").with_values({"pipe.layers.insulaton.thickness": 0})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a=80 degC", "80 degC"),
        ("a = 0.5", 0.5),
        ("a=", None),
        ('a={law="glaso"}', {"law": "glaso"}),
    ],
)
def test_settings(text, value):
    assert read_setting(text) == ("a", value)


def test_a_case_can_be_sent_to_a_worker():
    case = oleoduct.example("landfall")
    assert (
        oleoduct.simulate(pickle.loads(pickle.dumps(case))).summary
        == oleoduct.simulate(case).summary
    )


@pytest.mark.parametrize("name", ["hilly", "diluted_crude"])
def test_a_cases_own_values_can_be_given_back(name):
    case = oleoduct.example(name)
    based = {
        path: case.values[path] for path in case.values if path.endswith(("flow", "reference"))
    }
    for changed in (case.with_values(based), case.with_values({**based, "name": "reread"})):
        assert oleoduct.simulate(changed).summary == pytest.approx(oleoduct.simulate(case).summary)


def test_a_file_name_is_not_a_case():
    with pytest.raises(InputError, match=r"oleoduct\.load"):
        oleoduct.simulate("line.toml")


def test_gravity_is_at_sixty_fahrenheit_whatever_the_standard_temperature():
    values = {"fluid.density": None, "fluid.api_gravity": 22, "fluid.thermal_expansion": 7e-4}
    values |= {
        "fluid.reference_temperature": "20 degC",
        "inlet.temperature": "60 degF",
        "inlet.flow": "0.05 m3/s",
    }
    result, density = oleoduct.simulate(plain_line(values)), 999.016 * 141.5 / 153.5
    assert result.columns["density"][0] == pytest.approx(density)
    assert result.summary["mass_flow"] == pytest.approx(0.05 * density * math.exp(-7e-4 * 40 / 9))


def test_a_wall_that_an_overall_coefficient_overrides_is_pointed_out():
    layer = {"name": "foam", "thickness": 0.1, "conductivity": 0.03}
    (notice,) = plain_line(
        {"sections": [{"name": "end", "from": 5000, "pipe": {"layers": [layer]}}]}
    ).notices
    assert "sections.end.pipe.layers" in notice.message
    bare = {"name": "end", "from": 5000, "surroundings": {"kind": "coefficient", "overall_u": 3}}
    assert not oleoduct.example("heated_crude").with_values({"sections": [bare]}).notices
