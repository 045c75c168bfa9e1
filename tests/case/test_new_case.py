"""A case from a few answers, its placeholders, and materials by name."""

import io
import math
import tomllib

import pytest
from ht import insulation

import oleoduct
from oleoduct import examples
from oleoduct.case.materials import MATERIALS, SOILS
from oleoduct.case.new.document import new_document
from oleoduct.case.new.questions import QUESTIONS
from tests.support import run_command, run_json

ANSWERS = {
    "density": "965 kg/m3",
    "viscosity": "900 cSt",
    "viscosity_at": "40 degC",
    "second_viscosity": "120 cSt",
    "second_at": "80 degC",
    "heat_capacity": "1900 J/kg/K",
    "conductivity": "0.12 W/m/K",
    "length": "12 km",
    "rise": "30 m",
    "size": "10",
    "schedule": "40",
    "insulation": "mineral_wool",
    "insulation_thickness": "50 mm",
    "surroundings": "soil",
    "ambient": "8 degC",
    "soil": "moist_clay",
    "depth": "1.2 m",
    "flow": "150 m3/h",
    "inlet_temperature": "70 degC",
    "outlet_pressure": "4 barg",
}
VISCOSITY = "fluid.rheology.viscosity.reference"


def flags(answers):
    return [part for key, text in answers.items() for part in (QUESTIONS[key].flag, text)]


def made(*skipped, **more):
    answers = {key: text for key, text in ANSWERS.items() if key not in skipped} | more
    return oleoduct.Case.from_dict(new_document(answers, "line"))


def made_up(outcome):
    (notice,) = [n for n in outcome.warnings if n.code == "placeholder"] or [None]
    return notice.message if notice else ""


def test_full_answers_give_the_line_that_was_described_and_no_warning(tmp_path, capsys):
    status, _, _ = run_command(capsys, "new", tmp_path / "mine", *flags(ANSWERS))
    assert status == 0 and [path.name for path in tmp_path.iterdir()] == ["mine.toml"]
    assert "# The viscosity follows ASTM D341" in (tmp_path / "mine.toml").read_text("utf-8")
    found = run_json(capsys, "run", tmp_path / "mine.toml")[1]
    assert not found["warnings"]
    assert found["summary"]["mass_flow"] == pytest.approx(965 * 150 / 3600)
    assert found["summary"]["outlet_pressure"] == pytest.approx(501_325)
    cold, hot = (math.log(math.log(nu + 0.7)) for nu in (900, 120))
    at_inlet = cold + (hot - cold) * math.log(343.15 / 313.15) / math.log(353.15 / 313.15)
    nu = found["profile"]["kinematic_viscosity"][0]
    assert 1e6 * nu == pytest.approx(math.exp(math.exp(at_inlet)) - 0.7)


@pytest.mark.parametrize("answers", [{}, {"surroundings": "air", "flow": "9000 bbl/d"}])
def test_whatever_is_not_answered_is_a_placeholder(answers):
    case = oleoduct.Case.from_dict(new_document(answers, "line"))
    typed = {path for path, number in case.numbers.items() if not number.default}
    assert typed - case.placeholders.keys() == ({"inlet.flow"} if answers else set())
    result = oleoduct.simulate(case)
    assert f"{VISCOSITY} = 500 cP" in result.warnings[0].message
    assert 0.7 < result.columns["velocity"][0] < 1.4


def test_a_placeholder_is_in_every_result_the_report_and_the_saved_case(tmp_path):
    case = made("viscosity", "second_viscosity", min_temperature="30 degC", heat_price="5 EUR/GJ")
    case = case.with_values({"transient.safe_time": False})
    data = oleoduct.Upload("log.csv", b"flow [m3/h],pressure_drop [bar]\n100,9\n150,11\n200,14\n")
    steps = oleoduct.Upload("steps.csv", b"time [h],flow [m3/h]\n0,150\n1,140\n")
    outcomes = [
        oleoduct.simulate(case),
        oleoduct.curve(case, points=8),
        oleoduct.sensitivity(case),
        oleoduct.sweep(case, {"inlet.temperature": "50:70 degC:2"}),
        oleoduct.uncertainty(case, {VISCOSITY: "5 %"}, samples=16, sobol=False),
        oleoduct.optimize(case, starts=1),
        oleoduct.fit(case, data),
        oleoduct.shutdown(case, "2 h"),
        oleoduct.transient(case, steps, cells=8),
    ]
    for outcome in outcomes:
        assert f"{VISCOSITY} = 500 cP" in made_up(outcome), outcome
    assert "temperature.max = 90 °C" in made_up(outcomes[5])
    assert "(placeholder)" in str(
        oleoduct.optimize(made("inlet_temperature", heat_price="5 EUR/GJ"), starts=1)
    )
    assert "temperature.max" not in made_up(outcomes[0])
    assert "500 mPa·s (placeholder)" in outcomes[0].report(tmp_path).read_text("utf-8")
    outcomes[5].case.save(tmp_path / "best.toml")
    assert oleoduct.load(tmp_path / "best.toml").placeholders[VISCOSITY] == "500 cP"


def test_any_change_of_a_placeholder_confirms_it(tmp_path):
    case = made("depth")
    assert case.placeholders == {"surroundings.depth": "1.5 m"}
    path = tmp_path / "line.toml"
    text = case.to_toml()
    for edited in (
        text.replace('\ndepth = "1.5 m"', '\ndepth = "2 m"'),
        text.replace('"surroundings.depth" = "1.5 m"', ""),
    ):
        path.write_text(edited, "utf-8")
        assert not oleoduct.load(path).notices
    case.save(path)
    assert oleoduct.load(path).notices
    same = {"surroundings.depth": "1.5 m"}
    for confirmed in (oleoduct.load(path, same), case.with_values(same)):
        assert not confirmed.notices and "placeholders" not in confirmed.to_toml()
    assert case.with_values({"surroundings.material": "rock"}).notices


def test_a_layer_that_is_renamed_in_the_file_keeps_its_placeholder():
    text = made("insulation_thickness").to_toml().replace('name = "insulation"', 'name = "wool"')
    case = oleoduct.Case.from_dict(tomllib.loads(text))
    assert case.placeholders == {"pipe.layers.wool.thickness": "40 mm"}
    assert not case.with_values({"pipe.layers.wool.thickness": "40 mm"}).notices


@pytest.mark.parametrize(
    ("answers", "said"),
    [
        ({"length": "20"}, '--length: has no unit. Write it like "20 km"'),
        ({"size": "13"}, "--size: schedule STD has no size"),
        ({"soil": "clay"}, "--soil: 'clay' is not a choice"),
        ({"surroundings": "air", "depth": "2 m"}, "--depth: does not go with --surroundings air"),
        ({"insulation_thickness": "2 in"}, "--insulation-thickness: needs --insulation"),
        ({"density": "0.95 kg/m3"}, "--density: is 0.95 kg/m³, which no oil has"),
        ({**ANSWERS, "second_viscosity": "2000 cSt"}, "--second-viscosity: makes the oil thicker"),
        ({**ANSWERS, "second_viscosity": "90 cP"}, "--second-viscosity: mixes dynamic and"),
    ],
)
def test_a_wrong_answer_is_named_and_nothing_is_written(answers, said, tmp_path, capsys):
    status, _, error = run_command(capsys, "new", tmp_path / "a.toml", *flags(answers))
    assert status == 2 and said in error
    assert not list(tmp_path.iterdir())


def test_an_existing_file_is_kept_and_a_route_is_found_from_the_new_one(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_bytes(examples.files("hilly")["hilly_route.csv"])
    name = 'A "line"\n[pipe]'
    arguments = "new", "--out", "cases", "--route", "survey.csv", "--name", name
    assert run_command(capsys, *arguments)[0] == 0
    case = oleoduct.load("cases/line.toml")
    assert (case.span, case.name) == ((0, 120e3), name)
    status, _, error = run_command(capsys, *arguments[:3])
    assert status == 2 and "--force" in error
    assert oleoduct.load("cases/line.toml").route


def test_a_terminal_is_asked_and_asked_again_after_a_wrong_answer(monkeypatch, capsys):
    class Keyboard(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("sys.stdin", Keyboard("14\n5 bar\n800\n40\n900\n80\n90\n80\n" + "\n" * 40))
    status, printed, asked = run_command(capsys, "new")
    assert status == 0 and "not a unit of" in asked and "Density" not in asked
    fluid = tomllib.loads(printed)["fluid"]
    assert fluid["api_gravity"] == 14
    assert fluid["rheology"]["viscosity"]["reference"] == "800 mPa·s"
    assert fluid["rheology"]["viscosity"]["second_reference"] == "90 mPa·s"


IN_HT = {
    "polyurethane_foam": "Spray-applied Polyurethane foam, 40 kg/m^3",
    "extruded_polystyrene": "Expanded polystyrene, extruded",
    "mineral_wool": "Mineral wool, felted, 100 kg/m^3",
    "glass_fibre": "Glass fiber board",
    "cellular_glass": "Cellular glass",
    "polyethylene": "Plastics, polyethylene / polythene, high density",
    "polypropylene": "Plastics, polypropylene",
    "epoxy": "Plastics, epoxy resin",
    "solid_polyurethane": "Plastics, polyurethane (PU)",
    "neoprene": "Rubber, neoprene (polychloroprene)",
    "bitumen": "Bitumen, pure",
    "concrete": "Concrete, high density",
}
# Another column of the soils' table, in MJ/m³/K.
PER_VOLUME = (1.28, 2.12, 2.96, 1.43, 2.27, 3.10, 4.01, 2.03)


def test_the_materials_are_those_of_their_sources():
    assert IN_HT.keys() | SOILS.keys() == MATERIALS.keys()
    for name, entry in IN_HT.items():
        readers = insulation.k_material, insulation.rho_material, insulation.Cp_material
        assert MATERIALS[name][:3] == tuple(read(entry) for read in readers)
    stored = [soil.density * soil.heat_capacity / 1e6 for soil in SOILS.values()]
    assert stored == pytest.approx(PER_VOLUME, abs=0.0051)


def test_a_material_stands_for_its_numbers_and_gives_way_to_the_users_own():
    named = made()
    numbered = named.with_values(
        {
            "pipe.layers.insulation.material": None,
            "pipe.layers.insulation.conductivity": "0.035 W/m/K",
            "surroundings.material": None,
            "surroundings.conductivity": "0.9 W/m/K",
        }
    )
    assert oleoduct.simulate(named).summary == pytest.approx(oleoduct.simulate(numbered).summary)
    assert "mineral_wool, from ASHRAE" in str(named)
    rocky = {"name": "ridge", "from": "5 km", "surroundings": {"material": "Rock"}}
    own = named.with_values({"surroundings.conductivity": "1.1 W/m/K", "sections": [rocky]}).values
    assert (own["surroundings.conductivity"], own["surroundings.density"]) == (1.1, 1790)
    assert own["sections.ridge.surroundings.conductivity"] == 2.9


def test_a_material_of_a_users_own_station_stands_for_no_numbers():
    density = oleoduct.Param("density", "Of its packing", "500 kg/m3")

    @oleoduct.equipment(options={"material": ("concrete", "steel")}, density=density)
    def sump(site):
        """Loses the head of a metre of its packing."""
        site.absorb(0, rise=-9.81 * site["density"])

    station = {"name": "pit", "kind": "sump", "at": "1 km", "material": "concrete"}
    case = made().with_values({"stations": [station]})
    assert case.values["stations.pit.density"] == 500
    assert "concrete, from" not in str(case)
