"""The page in real Chromium, against numbers from the Python API."""

import csv
import io
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

import oleoduct
from oleoduct import examples
from oleoduct.units.display import show
from tests.app.driving import control, download, enter, expect_drop, save_with_route, send
from tests.support import run_json

HEATED = oleoduct.example("heated_crude")


def test_inputs_give_the_numbers_of_the_api_in_either_units(page):
    expect_drop(page, HEATED)
    enter(page, "inlet.temperature", "80")
    warm = HEATED.with_values({"inlet.temperature": "80 degC"})
    expect_drop(page, warm)

    control(page, "pin").click()
    expect(page.locator('[data-tile="pressure_drop"] .change')).to_have_text("as pinned")
    control(page, "slider:inlet.flow").fill("200")
    faster = warm.with_values({"inlet.flow": "200 m3/h"})
    expect_drop(page, faster)
    now, pinned = page.evaluate("drawn['Pressure [barg]'].series")
    for series, case in ((now, faster), (pinned, warm)):
        profile = oleoduct.simulate(case).profile[["distance", "pressure"]]
        np.testing.assert_allclose(
            series["points"], (profile - [0, 101_325]) / [1e3, 1e5], rtol=1e-6
        )
    expect(page.locator(".below:not(.old)")).to_contain_text("200 m³/h")

    control(page, "units:field").click()
    expect(control(page, "inlet.temperature")).to_have_value("176")
    enter(page, "inlet.temperature", "140")
    cooler = faster.with_values({"inlet.temperature": "60 degC"})
    expect_drop(page, cooler, "field")
    rows = list(csv.DictReader(io.StringIO(download(page, "download:profile.csv"))))
    assert float(rows[0]["temperature [°F]"]) == pytest.approx(140)
    assert "psig" in download(page, "download:Report")
    control(page, "datum").click()
    page.wait_for_function("'Pressure [psia]' in drawn")


def test_a_bad_value_is_marked_and_has_no_result(page):
    enter(page, "inlet.flow", "5 bar")
    expect(page.locator('[data-line="inlet.flow"] .error')).to_contain_text("not a unit of")
    expect(page.locator(".banner.bad")).to_contain_text("“Inlet flow”")
    expect(page.locator('.tile, .plot, [data-key="download:Report"]')).to_have_count(0)
    page.reload()
    expect(control(page, "inlet.flow")).to_have_value("5 bar")
    enter(page, "inlet.flow", "100")
    expect_drop(page, HEATED.with_values({"inlet.flow": "100 m3/h"}))
    expect(page.locator(".stale, .error")).to_have_count(0)


def test_the_optimum_is_found_mapped_and_adopted(page):
    control(page, "view:optimum").click()
    enter(page, "optimize.variables.inlet.temperature.max", "80")
    control(page, "run").click()
    best = oleoduct.optimize(
        HEATED.with_values({"optimize.variables.inlet.temperature.max": "80 degC"})
    )
    expect(page.locator(".above")).to_contain_text(show(best.objective, "annual_cost"))
    cost_map = page.locator(".panel", has=page.locator(".scale")).locator(".frame")
    cost_map.hover()
    read = dict(row.split(": ") for row in cost_map.locator(".reading div").all_inner_texts())
    there = {
        "inlet.temperature": f"{read['Inlet temperature [°C]']} degC",
        "pipe.layers.insulation.thickness": f"{read['Insulation thickness [mm]']} mm",
    }
    cost = oleoduct.simulate(HEATED.with_values(there)).summary["annual_cost"]
    assert float(read["Annual cost [USD/yr]"].replace(",", "")) == pytest.approx(cost, rel=2e-4)
    control(page, "adopt").click()
    expect(control(page, "inlet.temperature")).to_have_value("80")
    control(page, "view:line").click()
    expect_drop(page, best.case)
    control(page, "undo").click()
    expect_drop(page, HEATED)


def test_a_rheometer_export_is_confirmed_fitted_and_adopted(page):
    rates = np.geomspace(1, 300, 9)
    rows = "".join(f"{rate:.9g};{2.5 * rate**0.7:.9g}\n" for rate in rates)
    control(page, "view:rheology").click()
    send(page, "data", {"run 7.csv": f"Shear rate [1/s];Channel B\n{rows}".encode()})
    control(page, "column:Channel B").select_option("shear_stress")
    expect(page.locator('[data-line="column:Channel B"] .error')).to_contain_text("unit")
    enter(page, "column:Channel B:unit", "Pa")
    expect(page.locator(".editor .error")).to_have_count(0)
    control(page, "run").click()
    control(page, "model").select_option("power_law")
    expect(page.locator(".banner.bad")).to_contain_text("Stale")
    control(page, "run").click()
    control(page, "adopt").click()
    expect(page.locator(".banner.good")).to_be_visible()
    adopted = oleoduct.Case.from_dict(tomllib.loads(download(page, "save"))).values
    assert adopted["fluid.rheology.consistency"] == pytest.approx(2.5, rel=1e-5)
    assert adopted["fluid.rheology.flow_index"] == pytest.approx(0.7, rel=1e-5)


def test_production_records_calibrate_the_case(page):
    path = "pipe.layers.insulation.conductivity"
    wet = HEATED.with_values({path: "0.06 W/m/K"})
    rows = ["flow [m3/h],outlet_temperature [K]"]
    for flow in (100, 130, 160, 190):
        summary = oleoduct.simulate(wet.with_values({"inlet.flow": f"{flow} m3/h"})).summary
        rows.append(f"{flow},{summary['outlet_temperature']:.5f}")
    control(page, "view:records").click()
    send(page, "data", {"log.csv": "\n".join(rows).encode()})
    expect(control(page, "column:outlet_temperature [K]")).to_have_value("outlet_temperature")
    control(page, "free").select_option(path)
    control(page, "run").click()
    control(page, "adopt").click()
    expect(page.locator(".banner.good")).to_be_visible()
    adopted = oleoduct.Case.from_dict(tomllib.loads(download(page, "save")))
    assert adopted.values[path] == pytest.approx(0.06, rel=1e-3)


def test_a_case_with_a_route_is_opened_saved_and_reopened(page, tmp_path, capsys):
    files = examples.files("hilly")
    files["hilly.toml"] += b'\n# Keep me.\n[[optimize.scenarios]]\nname = "winter"\n'
    send(page, "open", {"hilly.toml": files["hilly.toml"]})
    expect(page.locator('[data-line="pipe.route"] .error')).to_contain_text("Upload it")
    send(page, "pipe.route", {"hilly_route.csv": files["hilly_route.csv"]})
    enter(page, "inlet.temperature", "68")
    warmer = oleoduct.example("hilly").with_values({"inlet.temperature": "68 degC"})
    expect_drop(page, warmer)

    save_with_route(page, tmp_path)
    expected = files["hilly.toml"].replace(b'"65 degC"', '"68 °C"'.encode(), 1)
    assert (tmp_path / "hilly.toml").read_bytes() == expected.replace(b"\r\n", b"\n")
    printed = run_json(capsys, "run", tmp_path / "hilly.toml")[1]["summary"]
    assert printed == pytest.approx(oleoduct.simulate(warmer).summary)

    control(page, "example").select_option("heated_crude")
    expect_drop(page, HEATED)
    control(page, "open").set_input_files(sorted(tmp_path.iterdir()))
    expect_drop(page, warmer)


def test_names_with_html_in_them_stay_text(page):
    name = '<img src=x onerror="window.ran=1">{{ 6*7 }}${window.ran=1}`'
    heater = {"name": name, "kind": "heater", "at": "5 km", "temperature": "75 degC"}
    case = HEATED.with_values({"name": name, "stations": [heater]})
    send(page, "open", {"odd.toml": case.to_toml().encode()})
    expect(control(page, "title")).to_have_text(name)
    expect(page.locator(".below td", has_text=name).first).to_be_visible()
    page.locator(".frame").last.hover()
    expect(page.locator(".frame").last).to_contain_text("Grade line: ")
    control(page, "stations:fold").click()
    expect(page.locator(".entry.name input")).to_have_value(name)
    assert "<img src=x" not in download(page, "download:Report")
    enter(page, "inlet.flow", name)
    expect(page.locator(".inputs .error")).to_contain_text("<img src=x")
    send(page, "open", {"<img src=x>.toml": b"= not a case"})
    expect(page.locator(".q-notification")).to_contain_text("<img src=x>.toml")
    page.reload()
    expect(control(page, "title")).to_have_text(name)
    assert page.locator("img").count() == 0
    assert page.evaluate("window.ran") is None


def test_tabs_keep_their_own_work_through_a_reload(page, address):
    enter(page, "inlet.temperature", "60")
    cool = HEATED.with_values({"inlet.temperature": "60 degC"})
    expect_drop(page, cool)
    fresh = page.context.new_page()
    fresh.goto(address)
    expect(control(fresh, "create")).to_be_visible()
    # A window that a page opens starts with a copy of its session, as a duplicated tab does.
    with page.expect_popup() as opened:
        page.evaluate("void window.open(location.href)")
    twin = opened.value
    expect_drop(twin, cool)
    enter(twin, "inlet.temperature", "85")
    hot = HEATED.with_values({"inlet.temperature": "85 degC"})
    expect_drop(twin, hot)
    for tab, case in ((page, cool), (twin, hot)):
        tab.reload()
        expect_drop(tab, case)


def test_a_long_sweep_leaves_the_page_alive_and_can_be_cancelled(page):
    control(page, "view:sweep").click()
    enter(page, "vary.inlet.temperature.count", "900000")
    control(page, "run").click()
    page.wait_for_function("document.querySelector('progress')?.value > 0")
    control(page, "view:line").click()
    enter(page, "inlet.flow", "120")
    expect_drop(page, HEATED.with_values({"inlet.flow": "120 m3/h"}))
    control(page, "view:sweep").click()
    control(page, "cancel").click()
    expect(page.locator(".above")).to_contain_text("Cancelled")
    expect(control(page, "run")).to_be_enabled()
