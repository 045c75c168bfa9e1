"""What the page has for each study and table, and what it says, with no browser."""

import ast
import re
import threading
from pathlib import Path

import numpy as np
import pytest

import oleoduct
from oleoduct import examples
from oleoduct.app.draft import Draft
from oleoduct.app.form.panel import panel
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.views import line
from oleoduct.app.wording import OPTIONS, message, named, page_terms
from oleoduct.app.workspace import Workspace
from oleoduct.report.fits.estimates import between
from oleoduct.solvers import cancelling
from tests.app.forms import edit, finished, opened, use
from tests.support import plain_line, upload

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+|`(oleoduct|fit) [a-z-]+| = (true|false)\b")


def drawn(scene, title):
    chart = next(each for each in scene.panels if each.get("title", "").startswith(title))
    return {each["name"]: np.array(each["points"], float) for each in chart["series"]}


def test_an_inline_route_is_made_and_edited_point_by_point():
    work = opened()
    before = oleoduct.simulate(work.case).summary
    use(work, "pipe:route", "points")
    assert oleoduct.simulate(work.valid_case()).summary == pytest.approx(before, rel=1e-5)
    use(work, "pipe.route.1:row")
    use(work, "pipe.route.2.2", "90")
    assert work.case.route.distance.tolist() == [0, 10e3, 20e3]
    assert work.case.route.elevation.tolist() == [0, 90, 40]
    assert work.case.placeholders == {"pipe.route.2.1": "10 km"}
    use(work, "pipe.route.2.1", "25")
    assert [each.key for each in panel(work) if each.error] == ["pipe.route.3"]
    use(work, "pipe.route.2:remove")
    assert work.valid_case().to_dict()["pipe"]["route"] == [["0 km", "0 m"], ["20 km", "40 m"]]


def test_a_surveys_points_can_be_edited_a_page_at_a_time():
    work = opened("hilly")
    survey = work.case.route
    use(work, "pipe:route", "points")
    use(work, "pipe.route:page", "475")
    use(work, "pipe.route.481.2", "7")
    assert work.case.route.distance == pytest.approx(survey.distance)
    assert work.case.route.elevation == pytest.approx([*survey.elevation[:-1], 7])


def test_a_pumps_sheet_is_uploaded_edited_and_drawn():
    work = opened()
    use(work, "stations:new", "centrifugal_pump")
    use(work, "stations.centrifugal_pump:add", "curve")
    path = "stations.centrifugal_pump.curve"
    use(work, f"{path}.file", {"sheet.csv": b"Q,head [m]\n0,90\n160,75\n240,50\n"})
    (said,) = [each.error for each in panel(work) if each.error]
    assert "“Columns: " in said
    use(work, f"{path}.columns", "Q=flow [m3/h]")
    use(work, f"{path}.head.2", "78")
    result, scene = finished(work, "pumps")
    curves, duty = drawn(scene, "centrifugal_pump"), result.stations["centrifugal_pump"]
    assert curves["Vendor's points, at this speed"].tolist() == [[0, 90], [160, 78], [240, 50]]
    assert curves["Duty point"][0] == pytest.approx([3600 * duty["pump_flow"], duty["head"]])


def test_scenarios_are_edited_and_served():
    work = opened()
    edit(work, "optimum", "scenario")
    edit(work, "optimum", "optimize.scenarios.scenario 2.name", "winter")
    edit(work, "optimum", "optimize.scenarios.winter:add", "surroundings.temperature")
    edit(work, "optimum", "optimize.scenarios.winter.set.surroundings.temperature", "2")
    edit(work, "optimum", "optimize.scenarios.winter.weight", "3")
    edit(work, "optimum", "inlet.temperature:apart", True)
    design = oleoduct.optimize(
        Draft.uploaded("heated_crude.toml", work.draft.files()).case, starts=1
    ).design
    found = [
        (s.name, s.weight, s.case.values["surroundings.temperature"]) for s in design.scenarios
    ]
    assert found == [("as given", 0.25, 293.15), ("winter", 0.75, 275.15)]
    assert [variable.scenario for variable in design.variables] == [0, 1, None]
    edit(work, "optimum", "optimize.scenarios.winter.set.surroundings.temperature:remove")
    edit(work, "optimum", "optimize.scenarios.as given:remove")
    assert work.draft.at("optimize.scenarios") == [{"name": "winter", "set": {}, "weight": 3}]


def test_typed_rows_are_followed_as_a_file_is():
    work = Workspace(Draft.of(plain_line()))
    edit(work, "transient", "typed")
    edit(work, "transient", "rows.3.3", "50")
    edit(work, "transient", "cells", "16")
    _, scene = finished(work, "transient")
    rows = upload("time [h],inlet.temperature [K]\n0,340\n1,340\n24,323.15\n")
    history = oleoduct.transient(plain_line(), rows, cells=16).columns
    time, outlet = drawn(scene, "Temperature")["Outlet"].T
    expected = np.interp(3600 * time, history["time"], history["outlet_temperature"])
    assert outlet + 273.15 == pytest.approx(expected)


def test_the_cross_section_has_its_values_behind_its_maps():
    work = opened()
    edit(work, "section", "rings", "16")
    resolved, scene = finished(work, "section")
    at_outlet = np.array(scene.panels[3]["samples"])[:, 2] + 273.15
    assert at_outlet.min() == pytest.approx(resolved.at(20e3).temperature.min())
    assert scene.panels[3]["scale"]["title"] == "Temperature [°C]"


def test_a_bias_that_is_declared_on_the_page_widens_the_interval():
    work, path = Workspace(Draft.of(plain_line())), "surroundings.overall_u"
    rows = b"flow [kg/s],outlet_temperature [K]\n30,327.1\n40,330.4\n50,332.7\n60,334.1\n"
    edit(work, "records", "data", {"log.csv": rows})
    edit(work, "records", "free", path)
    work.jobs["records:columns"].thread.join()
    edit(work, "records", "bias", "outlet_temperature")
    edit(work, "records", "bias.outlet_temperature", "1.5")
    found = finished(work, "records")[0].parameters[path].interval
    biased = oleoduct.fit(
        plain_line(), upload(rows), [path], biases={"outlet_temperature": "1.5 K"}
    )
    assert found == pytest.approx(biased.parameters[path].interval)
    assert np.ptp(found) > 2 * np.ptp(
        oleoduct.fit(plain_line(), upload(rows), [path]).parameters[path].interval
    )


def test_a_tile_does_not_show_round_off_as_a_change():
    work = opened("hilly")
    line.solve_and_draw(work)
    work.pinned = work.result
    work.set("inlet.temperature", "75 degC")
    changes = {tile["name"]: tile["change"] for tile in line.solve_and_draw(work).tiles}
    # A heater on the way sets the temperature again.
    assert changes["outlet_temperature"] == "as pinned" != changes["heat_loss"]


def test_slack_stretches_are_drawn_and_listed():
    work = opened("mountain")
    scene = line.scene(work, line.solve_and_draw(work))
    start, _ = work.result.slack[0]["span"]
    assert drawn(scene, "Hydraulic")["Slack flow"][0, 0] == pytest.approx(start / 1000)
    assert "Slack flow" in [block.get("title") for block in scene.below]


def test_the_tables_and_the_downloads_wait_for_a_slider_to_rest():
    def can_download(scene):
        return any(each.act for each in scene.lines[0].controls if each.key == "download:Report")

    work = opened()
    work.set("limits.min_temperature", "30 degC")
    before = line.solve_and_draw(work)
    tables = line.scene(work, before).below
    work.slide("inlet.temperature", "35 degC")
    moving = line.solve_and_draw(work, before)
    during, after = (line.scene(work, each) for each in (moving, line.solve_and_draw(work, moving)))
    assert drawn(during, "Temperature")["Fluid"][0, 1] == pytest.approx(35)
    assert during.above == after.above
    assert len(moving.warnings) > len(before.warnings)
    assert during.below == tables != after.below
    assert can_download(after) and not can_download(during)


def test_a_result_is_not_shown_for_another_case_or_for_one_with_no_solution():
    work = opened()
    before = line.solve_and_draw(work)
    work.open(Draft.from_disk(examples.path("hilly")))
    waiting = line.scene(work, before)
    assert [each["title"] for each in waiting.panels] == ["Elevation of the route [m]"]
    work.undo()
    work.edit({"inlet.flow": None, "inlet.pressure": "1 barg"})
    failed = line.scene(work, line.solve_and_draw(work))
    assert not (failed.panels or failed.below) and failed.above[0]["tone"] == "bad"


STUDIES_WITH_NO_PROGRESS = {
    "curve": oleoduct.curve,
    "sensitivity": lambda case: oleoduct.sensitivity(case).derivatives,
    "shutdown": oleoduct.shutdown,
    "optimum": oleoduct.optimize,
    "section": oleoduct.cross_section,
    "sweep": lambda case: oleoduct.sweep(case, {"inlet.temperature": "40:90 degC:50"}),
}


@pytest.mark.parametrize("name", STUDIES_WITH_NO_PROGRESS)
def test_cancel_stops_the_solver_at_its_next_step(name, monkeypatch):
    """The button is pressed in the middle of the study, at its solver's third step."""
    started, steps, is_set = threading.Event(), [], threading.Event.is_set

    def counted(signal):
        if signal is cancelling._SIGNAL.get():
            steps.append(is_set(signal))
            if len(steps) == 3:
                job.cancel()
            return steps[-1]
        return is_set(signal)

    def task(job):
        started.wait()
        job.value = STUDIES_WITH_NO_PROGRESS[name](oleoduct.example("heated_crude"))

    job = BackgroundJob(None, "si", task)
    monkeypatch.setattr(threading.Event, "is_set", counted)
    started.set()
    job.thread.join()
    assert steps == [False, False, False, True]
    assert (job.value, job.error, job.cancelled) == (None, "", True)


# These speak only of what the page does not offer: folders, clusters, priors and the manual.
OFF_THE_PAGE = (
    *("cli/", "validation/", "report/laws/", "report/reference.py"),
    *("report/files.py", "report/design/demo.py", "case/new/text.py", "studies/sweep.py"),
    *("studies/parallel/workers.py", "studies/parallel/checkpoint.py", "app/server.py"),
)
PLACES_OFF_THE_PAGE = {"--against", "--error", "--law", "--prior", "--set", "--vary", "--table"}


def test_every_message_with_a_flag_has_its_own_words_for_the_page():
    root, found = Path(oleoduct.__file__).parent, []
    for file in root.rglob("*.py"):
        if file.relative_to(root).as_posix().startswith(OFF_THE_PAGE):
            continue
        tree, skipped = ast.parse(file.read_text("utf-8")), set()
        for node in ast.walk(tree):
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                skipped.add(node.value)
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "worded":
                skipped |= {*ast.walk(node.args[0])}
            elif isinstance(node, ast.Call) and ast.unparse(node.args[-1:]) == "'--prior'":
                skipped |= {*ast.walk(node)}
            elif isinstance(node, ast.Constant) and node not in skipped:
                text = str(node.value)
                is_place = text.strip() in OPTIONS.keys() | PLACES_OFF_THE_PAGE
                found += [(file.name, text)] * bool(FLAG.search(text) and not is_place)
    assert not found


def test_messages_name_the_pages_own_fields():
    def failure(study, *arguments):
        with page_terms("si"), pytest.raises(oleoduct.OleoductError) as caught:
            study(*arguments)
        return message(caught.value)

    assert failure(oleoduct.shutdown, plain_line(), "20 yr").startswith("“Duration” is ")
    dry = oleoduct.example("mountain").with_values({"solve.slack": None})
    assert "set “Slack flow” to “Solve it”" in failure(oleoduct.simulate, dry)
    dated = upload("date,flow [kg/s]\n01/02/2025 00:00,40\n01/02/2025 01:00,41\n")
    assert "Choose “Dates: Day first” if" in failure(oleoduct.transient, plain_line(), dated)
    with pytest.raises(oleoduct.InputError, match="Give --date-order dmy if"):
        oleoduct.transient(plain_line(), dated)
    said = "pipe.csv: 'inlet.flow' passes limits.max_pressure. Lower pipe.layers.foam.thickness."
    assert named("Give a suction_pressure, not shear_rate.") == (
        "Give a “Suction pressure”, not shear_rate."
    )
    assert named(said) == "pipe.csv: 'inlet.flow' passes “Max pressure”. Lower “Foam thickness”."


def test_a_range_of_no_width_is_said_in_words():
    held = {
        "optimize.variables.pipe.layers.insulation.thickness": {"min": "39.7 mm", "max": "39.71 mm"}
    }
    printed = str(oleoduct.optimize(oleoduct.example("heated_crude").with_values(held), starts=1))
    assert "only the optimum" in printed and "39.7 mm to" not in printed
    assert between((2.00001, 2.00002), "number") == "within rounding"


def test_a_reports_figure_does_not_magnify_round_off():
    low, high = oleoduct.simulate(plain_line()).plot().axes[3].get_ylim()
    assert low < 4 * 40 / (np.pi * 0.3 * 0.5) - 0.1 < high - 0.2
