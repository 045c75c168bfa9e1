"""A made-up value stays marked, and a typed one is not lost, whatever is switched."""

import pytest

from oleoduct.app.draft import Draft
from oleoduct.app.views import STUDIES
from oleoduct.app.workspace import Workspace
from oleoduct.case.new.document import new_document
from oleoduct.case.new.text import commented
from tests.app.forms import Everything, controls, edit, finished, opened, use

VISCOSITY, STEEL = "fluid.rheology.viscosity", "pipe.layers.steel.thickness"
POINTS = {
    "viscosity": "1500 cSt",
    "viscosity_at": "40 °C",
    "second_viscosity": "150 cSt",
    "second_at": "80 °C",
}


def created(**answers):
    text = commented(new_document(answers, "line")).encode()
    return Workspace(Draft.uploaded("line.toml", {"line.toml": text}), unfolded=Everything())


def test_a_placeholder_follows_its_value_until_it_is_confirmed():
    work = opened()
    use(work, "fluid.rheology.model", "newtonian")
    assert work.case.placeholders == {"fluid.rheology.viscosity": "500 cP"}
    use(work, "fluid.rheology.model", "bingham")
    use(work, "pipe.layers:new")
    use(work, "pipe.layers.insulation_2.name", "jacket")
    reopened = Workspace(
        Draft.uploaded("heated_crude.toml", work.draft.files()), unfolded=Everything()
    )
    assert reopened.case.placeholders == {
        "fluid.rheology.plastic_viscosity": "500 cP",
        "fluid.rheology.yield_stress": "5 Pa",
        "pipe.layers.jacket.material": "polyurethane_foam",
        "pipe.layers.jacket.thickness": "25 mm",
    }
    use(reopened, "fluid.rheology.plastic_viscosity:confirm")
    use(reopened, "placeholder:fluid.rheology.yield_stress", "5")
    use(reopened, "placeholder:pipe.layers.jacket.material", "polyethylene")
    use(reopened, "pipe.layers.jacket.thickness", "3")
    assert (
        not reopened.case.notices
        and b"placeholders" not in reopened.draft.files()["heated_crude.toml"]
    )
    reopened.undo()
    assert [*reopened.case.placeholders] == ["pipe.layers.jacket.thickness"]


def test_the_wall_of_a_made_up_schedule_is_marked_and_gives_way_to_a_real_one():
    work = created(size="14")
    use(work, "pipe:size", "bore")
    assert work.case.placeholders[STEEL] == "9.53 mm"
    use(work, "pipe:size", "nominal")
    use(work, "pipe.schedule", "160")
    assert work.case.values[STEEL] == pytest.approx(0.03571)
    use(work, "pipe:size", "outside")
    use(work, "pipe:size", "bore")
    assert work.case.values[STEEL] == pytest.approx(0.03571)


@pytest.mark.parametrize(
    ("key", "away", "back"),
    [
        ("fluid:density", "density", "api_gravity"),
        ("surroundings.kind", "air", "soil"),
        (f"{VISCOSITY}.law", "table", "walther"),
        ("fluid.rheology.model", "power_law", "newtonian"),
        ("pipe:size", "bore", "nominal"),
    ],
)
def test_a_choice_that_is_taken_back_brings_its_values_back(key, away, back):
    typed = {"api_gravity": "13", "soil": "moist_sand", "depth": "1.2 m", "size": "14"}
    work = created(**POINTS, **typed, schedule="120")
    before = dict(work.case.values)
    use(work, key, away)
    use(work, key, back)
    assert dict(work.valid_case().values) == pytest.approx(before)


def test_a_law_of_temperature_starts_from_the_materials_value():
    work, path = created(insulation="polyurethane_foam"), "pipe.layers.insulation.conductivity"
    use(work, f"{path}:vary")
    assert work.case.values[f"{path}.reference"] == 0.026


def test_a_slider_and_sample_data_confirm_nothing():
    work = created()
    use(work, "slider:inlet.flow", 300)
    assert work.case.placeholders["inlet.flow"] == "300 m³/h"
    edit(work, "rheology", "sample", "heavy_crude_power_law.csv")
    finished(work, "rheology")
    controls(STUDIES["rheology"](work).scene().lines)["adopt"].act(None)
    adopted = {path for path in work.case.numbers if path.startswith("fluid.rheology.")}
    assert adopted and adopted <= work.case.placeholders.keys()
    assert f"{VISCOSITY}.second_reference" not in adopted


def test_a_vendors_efficiencies_replace_a_made_up_rated_flow():
    work, pump = opened(), "stations.centrifugal_pump"
    use(work, "stations:new", "centrifugal_pump")
    use(work, f"{pump}:add", "curve")
    sheet = b"flow [m3/h],head [m],efficiency [%]\n0,90,0\n120,80,70\n240,50,60\n"
    use(work, f"{pump}.curve.file", {"sheet.csv": sheet})
    assert work.valid_case().placeholders.keys() == {f"{pump}.at", f"{pump}.rated_speed"}


def test_a_layer_that_is_removed_leaves_the_studies():
    work = opened()
    use(work, "pipe.layers.insulation:remove")
    assert [*work.valid_case().table("optimize")["variables"]] == ["inlet.temperature"]
    assert len(work.case.table("uncertainty")["inputs"]) == 4
