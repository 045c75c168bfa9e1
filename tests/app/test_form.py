"""The forms and views as data, with no browser."""

import threading
import tomllib

import numpy as np
import pytest

import oleoduct
from oleoduct import examples
from oleoduct.app.charts.line import line_panels
from oleoduct.app.charts.panels import BUCKETS, series
from oleoduct.app.draft import Draft
from oleoduct.app.form.panel import panel
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.views import STUDIES
from oleoduct.app.views.line import solve_and_draw
from oleoduct.app.workspace import Workspace
from oleoduct.errors import InputError
from oleoduct.units.display import display_units
from tests.app.forms import Everything, controls, edit, finished, opened, use
from tests.extensions.declared import barus_line, declare_exchanger, declare_sisko


def choices(work):
    """Each use of the form that changes the structure of the case."""
    for key, control in controls(panel(work)).items():
        if key.startswith(("solve.", "unknown:")) or key.endswith(".schedule"):
            continue
        if control.kind == "select":
            options = (option for option, _ in control.shown["options"])
            yield from ((key, option) for option in options if option != control.shown["value"])
        elif key.endswith((":vary", ":new", ":row", ":up")):
            yield key, None


@pytest.mark.parametrize("name", examples.names())
@pytest.mark.parametrize("units", ["si", "field"])
def test_every_number_has_a_field_that_reads_back_what_it_shows(name, units):
    work = opened(name)
    case = work.case
    assert work.draft.files()[f"{name}.toml"].decode() == examples.path(name).read_text("utf-8")
    with display_units(units):
        fields = controls(panel(work))
        for path in (path for path, number in case.numbers.items() if not number.default):
            fields[path].act(fields[path].shown["value"])
    assert dict(work.valid_case().values) == pytest.approx(dict(case.values), rel=1e-5)


# What the model refuses for a reason that no starting value can mend.
CONFLICTS = (
    "sets the flow",
    "does not describe",
    "sets the expansion",
    "emission factors",
    "overlap",
    "becomes of a yield stress",
    "It belongs with kind",
    "set points",
    "has a shape",
    "shape. Remove one",
)


@pytest.mark.parametrize(
    "name", ["heated_crude", "landfall", "dispersion", "emulsion", "hilly", "mountain"]
)
def test_every_choice_leaves_a_complete_case(name):
    work = opened(name)
    start, fields = work.draft, controls(panel(work))
    for key, option in list(choices(work)):
        work.draft = start
        try:
            fields[key].act(option)
        except InputError as error:
            assert "listed already" in str(error)
            continue
        said = str(work.draft.error or "")
        assert not said or any(conflict in said for conflict in CONFLICTS), (key, option)
        assert work.draft.document != start.document, (key, option)
        assert sum(bool(line.error) for line in panel(work)) == bool(said)


def test_only_the_chosen_models_keys_are_shown_and_new_ones_are_marked():
    work = opened()
    use(work, "fluid.rheology.model", "herschel_bulkley")
    use(work, "surroundings.kind", "air")
    fields = controls(panel(work))
    assert fields["fluid.rheology.yield_stress"].shown["guess"]
    assert not fields["fluid.rheology.flow_index"].shown["guess"]
    assert "surroundings.velocity" in fields
    assert "surroundings.depth" not in fields
    assert work.case.values["fluid.rheology.consistency.b"] == 5700


def test_calculating_another_end_or_sizing_another_way_keeps_the_line():
    work = opened()
    solve_and_draw(work)
    before = work.result.summary
    use(work, "unknown:flow", "outlet.pressure")
    use(work, "unknown:heat", "inlet.temperature")
    assert oleoduct.simulate(work.case).summary == pytest.approx(before, rel=1e-3, abs=1e-6)
    work = opened("hilly")
    before = dict(work.case.values)
    use(work, "pipe:size", "bore")
    assert work.draft.at("pipe.schedule") is None
    assert dict(work.valid_case().values) == pytest.approx(before)


def test_a_renamed_layer_is_followed_by_the_studies():
    work = opened()
    use(work, "pipe.layers.insulation.name", "PU 2.0")
    assert "pipe.layers.PU 2.0.thickness" in work.valid_case().table("optimize")["variables"]
    assert "pipe.layers.PU 2.0.conductivity" in work.case.table("uncertainty")["inputs"]
    with pytest.raises(InputError, match="taken"):
        use(work, "pipe.layers.PU 2.0.name", "steel")


def test_a_case_reads_no_file_but_those_that_came_with_it(tmp_path, monkeypatch):
    files = examples.files("hilly")
    (tmp_path / "hilly_route.csv").write_bytes(files["hilly_route.csv"])
    monkeypatch.chdir(tmp_path)
    for route in ("hilly_route.csv", (tmp_path / "hilly_route.csv").as_posix()):
        text = files["hilly.toml"].replace(b"hilly_route.csv", route.encode())
        assert "Upload it" in str(Draft.uploaded("a.toml", {"a.toml": text}).error)
    other = examples.DATA / "emulsion_loop.csv"
    assert "Upload it" in str(opened("hilly").draft.edited({"pipe.route": str(other)}).error)


@pytest.mark.parametrize(
    "changes",
    [
        {"fluid": 3},
        {"pipe": []},
        {"pipe.layers": "steel"},
        {"pipe.layers": [1, {"thickness": 2}]},
        {"fluid.rheology.model": ["x"]},
        {"fluid.rheology.consistency": {"law": "table", "values": 4}},
        {"inlet.temprature": "3 K"},
        {"colour": "red"},
        {"stations": [{"name": "a"}]},
        {"optimize.variables": 7},
        {"solve.free": 4},
    ],
)
def test_a_damaged_case_is_shown_with_its_error_and_saved_as_it_is(changes):
    damaged = opened().draft.edited(changes)
    work = Workspace(Draft.uploaded("heated_crude.toml", damaged.files()), unfolded=Everything())
    assert sum(bool(line.error) for line in panel(work)) == 1
    assert all(view(work).scene().lines for view in STUDIES.values())
    assert tomllib.loads(work.draft.files()["heated_crude.toml"].decode()) == damaged.document


def test_the_system_curve_is_charted_from_the_studys_own_rows():
    curve, scene = finished(opened("three_flows"), "curve")
    drawn = {each["name"]: each["points"] for each in scene.panels[0]["series"]}
    needed = [y for name in ("The line needs", "Unstable") for _, y in drawn[name] if y]
    assert set(np.round(needed, 6)) == set(np.round(curve.table["inlet_pressure"] / 1e5, 6))
    assert "Least safe flow" in [mark["label"] for mark in scene.panels[0]["marks"]]


def test_the_other_studies_run_from_their_editors():
    work = opened()
    solve_and_draw(work)
    edit(work, "sweep", "vary.inlet.temperature.min", "50")
    edit(work, "sweep", "vary.inlet.temperature.count", "3")
    inputs = [row["inputs"]["inlet.temperature"] for row in finished(work, "sweep")[0].rows()]
    assert inputs == pytest.approx([323.15, 348.15, 373.15])
    edit(work, "sensitivity", "output", "heat_loss")
    assert list(finished(work, "sensitivity")[0].derivatives) == ["heat_loss"]
    work.set("uncertainty.inputs", None)
    edit(work, "uncertainty", "uncertain", "inlet.temperature")
    edit(work, "uncertainty", "uncertainty.inputs.inlet.temperature.sd", "3")
    edit(work, "uncertainty", "samples", "64")
    found = finished(work, "uncertainty")[0]
    expected = oleoduct.uncertainty(
        oleoduct.example("heated_crude").with_values({"uncertainty": None}),
        {"inlet.temperature": "3 K"},
        samples=64,
    )
    assert found.page().blocks == expected.page().blocks
    assert not STUDIES["sweep"](work).scene().stale
    use(work, "inlet.flow", "150")
    assert STUDIES["sweep"](work).scene().stale


def test_a_broken_limit_is_shaded_on_its_own_chart():
    result = oleoduct.simulate(opened().case.with_values({"limits.min_temperature": "67 degC"}))
    pressure, temperature, *_ = line_panels(result, None)
    profile = result.profile[::-1]
    crossing = np.interp(340.15, profile["temperature"], profile["distance"]) / 1e3
    assert temperature["bands"][0]["span"] == pytest.approx([crossing, 20], rel=1e-3)
    assert not pressure["bands"]


def test_a_long_route_is_thinned_without_losing_a_peak():
    x = np.linspace(0, 100, 100_001)
    y = np.sin(x)
    y[[12_345, 77_777]] = 9, -9
    points = series("", x, y, "")["points"]
    assert len(points) <= 2 * BUCKETS + 2
    assert all([x[at], y[at]] in points for at in (0, 12_345, 77_777, -1))


def test_a_cancelled_job_stops_at_its_next_progress():
    told = threading.Event()

    def work(job):
        told.wait()
        job.progress(1, 2)
        job.value = "finished"

    job = BackgroundJob(None, "si", work)
    job.cancel()
    told.set()
    job.thread.join()
    assert (job.value, job.error) == (None, "")


def test_a_users_laws_and_stations_are_in_the_forms():
    work = opened()
    declare_sisko()
    declare_exchanger()
    barus_line()
    use(work, "fluid.rheology.model", "sisko")
    use(work, "stations:new", "exchanger")
    fields = controls(panel(work))
    assert {"stations.exchanger.steam", "fluid.rheology.flow_index"} <= fields.keys()
    fields["stations.exchanger.steam"].act("130")
    result = oleoduct.simulate(work.valid_case())
    assert "sisko" in {law.name for law in result.laws}
    assert result.stations["exchanger"]["duty"] > 0
    use(work, "fluid.rheology.viscosity:vary")
    use(work, "fluid.rheology.viscosity.law", "barus")
    assert "fluid.rheology.viscosity.alpha" in work.valid_case().numbers


def test_the_walls_effect_on_friction_can_be_switched_off_and_on_again():
    work = opened("diluted_crude")
    use(work, "pipe:add", "wall_viscosity")
    assert work.valid_case().values["pipe.wall_viscosity.laminar_exponent"] == 0.25
    use(work, "pipe.wall_viscosity", "off")
    assert work.valid_case().to_dict()["pipe"]["wall_viscosity"] is False
    use(work, "pipe.wall_viscosity", "")
    assert "wall_viscosity" not in work.valid_case().to_dict()["pipe"]


def test_a_line_that_cannot_run_full_is_drawn_with_its_trouble():
    work = opened("mountain")
    solve_and_draw(work)
    use(work, "solve.slack", "")
    drawn = solve_and_draw(work)
    (chart,) = drawn.panels
    assert drawn.page is None and "“Solve it”" in str(work.trouble)
    assert next(s for s in chart["series"] if s["name"] == "Slack flow")["points"][0] == [47, 2050]
