"""In real Chromium: from an empty page to a report, and what the page must get right on the way."""

import html
import re
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

import oleoduct
from oleoduct.case.origin import Origin
from oleoduct.units.display import show
from tests.app.driving import control, download, enter, expect_drop, save_with_route, send
from tests.support import plain_line

# It runs 3 km east and then 4 km north.
SURVEY = b"easting [m],northing [m],elevation [m]\n0,0,50\n3000,0,50\n3000,4000,50\n"
ANSWERS = {
    "name": "Camp line",
    "density": "945",
    "viscosity": "900 cSt",
    "viscosity_at": "40",
    "second_viscosity": "120 cSt",
    "second_at": "80",
    "size": "8",
    "schedule": "40",
    "ambient": "8",
    "flow": "90",
    "outlet_pressure": "3",
    "min_temperature": "25",
}


def click_at(page, title, x, y):
    """At a point of a chart, in the chart's own units."""
    plot = page.get_by_role("img", name=title)
    laid, box = page.evaluate("title => drawn[title].laid", title), plot.bounding_box()
    grid, across, up = laid["grid"], laid["x"], laid["y"]
    left = np.interp(
        x, (across["low"], across["high"]), (grid["left"], box["width"] - grid["right"])
    )
    top = np.interp(y, (up["low"], up["high"]), (box["height"] - grid["bottom"], grid["top"]))
    plot.click(position={"x": left, "y": top})


def test_from_an_empty_page_to_the_report_of_an_optimised_line(blank, tmp_path):
    page = blank
    for key, answer in ANSWERS.items():
        enter(page, f"new.{key}", answer)
    for key, option in (("insulation", "mineral_wool"), ("surroundings", "soil"), ("soil", "rock")):
        control(page, f"new.{key}").select_option(option)
    send(page, "new.route", {"survey.csv": SURVEY})
    expect(page.get_by_role("img", name="The route in plan")).to_be_visible()
    control(page, "create").click()
    expect(page.locator(".warnings")).to_contain_text("3 values are placeholders")
    assert "1.5 m (placeholder)" in download(page, "download:Report")
    control(page, "placeholder:surroundings.depth:confirm").click()
    expect(page.locator(".warnings")).to_contain_text("2 values are placeholders")

    control(page, "view:optimum").click()
    control(page, "usual").click()
    enter(page, "placeholder:economics.heat_price", "3")
    control(page, "run").click()
    control(page, "adopt").click()
    expect(page.locator(".banner.good")).to_be_visible()
    report = html.unescape(download(page, "download:Report"))
    save_with_route(page, tmp_path)
    best = oleoduct.load(next(tmp_path.glob("*.toml")))
    assert best.name == "Camp line" and best.span == (0, 7000)
    assert not best.placeholders.keys() & {"inlet.temperature", "economics.heat_price"}
    assert "economics.electricity_price = 0.14 USD/kWh" in report
    assert best.placeholders["economics.electricity_price"] == "0.14 USD/kWh"
    assert oleoduct.optimize(best).saving == pytest.approx(0, abs=1)
    safe_time = oleoduct.shutdown(best).safe_time
    hours = re.search(r"Safe time of a stop</td><td.*?</td><td[^>]*>([\d.]+) h<", report)[1]
    assert 3600 * float(hours) == pytest.approx(safe_time, rel=6e-3)

    control(page, "view:shutdown").click()
    control(page, "run").click()
    assert f"Safe time: {show(safe_time, 'duration')}" in download(page, "download:Report")


def test_a_case_that_fails_shows_its_own_route_and_no_other_charts(page):
    document = plain_line({"inlet.flow": None, "inlet.pressure": "1 bara"}).to_dict()
    document["pipe"] = {"route": "survey.csv", "inner_diameter": "0.3 m"}
    files = {"survey.csv": SURVEY}
    case = oleoduct.Case(document, Origin(None, files))
    send(page, "open", {"uphill.toml": case.to_toml().encode(), **files})
    expect(page.locator(".banner.bad")).to_be_visible()
    expect(page.locator(".panel h3")).to_have_text(
        ["Elevation of the route [m]", "The route in plan"]
    )
    expect(page.locator(".tile, .below .card")).to_have_count(0)

    control(page, "place").select_option("add:heater")
    expect(page.locator(".picks")).to_have_count(2)
    click_at(page, "The route in plan", 3, 2.5)
    assert float(control(page, "stations.heater.at").input_value()) == pytest.approx(5.5, abs=0.03)
    control(page, "place").select_option("move:heater")
    expect(page.locator(".picks")).to_have_count(2)
    click_at(page, "Elevation of the route [m]", 2, 50)
    expect(control(page, "stations.heater.at")).to_have_value(re.compile(r"^(1\.99|2|2\.01)$"))


def test_a_flat_series_is_drawn_flat_with_whole_labels(page):
    case = plain_line()
    send(page, "open", {"flat.toml": case.to_toml().encode()})
    expect_drop(page, case)
    page.wait_for_function("drawn['Apparent viscosity [mPa·s]'].series[0].points[0][1] < 501")
    for title in ("Reynolds number and regime", "Apparent viscosity [mPa·s]"):
        panel = page.evaluate("title => drawn[title]", title)
        values, axis = np.array(panel["series"][0]["points"])[:, 1], panel["laid"]["y"]
        assert axis["low"] < values.min() and values.max() < axis["high"]
        assert axis["high"] - axis["low"] > max(1e-4 * values.max(), 100 * np.ptp(values))
        assert all(len(text) <= 6 for _, text in axis["ticks"])
        assert panel["laid"]["grid"]["left"] > 7 * 6


def test_a_studys_chart_zooms_and_reads_out_as_the_lines_do(page):
    control(page, "view:shutdown").click()
    control(page, "run").click()
    frames = page.locator(".frame")
    expect(control(page, "download:Report")).to_be_visible()
    frames.nth(1).hover()
    read = dict(row.split(": ") for row in page.locator(".reading div").all_inner_texts())
    history = oleoduct.shutdown(oleoduct.example("heated_crude")).columns
    time = 3600 * float(read["Time since the stop [h]"])
    coldest = np.interp(time, history["time"], history["least_temperature"]) - 273.15
    assert float(read["Coldest"]) == pytest.approx(coldest, abs=0.01)
    box = frames.nth(1).bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 50)
    page.mouse.up()
    expect(page.get_by_text("Zoom out")).to_have_count(2)
    low = page.evaluate("drawn['Temperature [°C]'].laid.x.low")
    assert 3600 * low == pytest.approx(time, rel=0.01)


def test_every_view_fits_a_window_of_760_pixels(blank):
    def expect_to_fit():
        beyond = page.evaluate(
            """() => [...document.querySelectorAll("button, select, .entry, .file, .card, .tile")]
            .filter((each) => each.getBoundingClientRect().right >
                (each.closest(".inputs") ?? document.body).getBoundingClientRect().right)
            .map((each) => each.outerHTML.slice(0, 120))"""
        )
        assert not beyond
        assert page.evaluate("document.documentElement.scrollWidth") == 760

    page = blank
    page.set_viewport_size({"width": 760, "height": 800})
    expect_to_fit()
    control(page, "example").select_option("heated_crude")
    expect(page.locator(".plot canvas").first).to_be_visible()
    assert page.locator(".plot").first.bounding_box()["width"] > 380
    for part in ("fluid", "pipe", "economics"):
        control(page, f"{part}:fold").click()
    for tab in page.locator('.tabs [data-key^="view:"]').all():
        tab.click()
        expect(tab).to_have_class("on")
        expect_to_fit()


def test_a_new_case_inherits_nothing_from_the_open_one(page):
    control(page, "new").click()
    enter(page, "new.size", "13")
    control(page, "create").click()
    expect(page.locator('[data-line="new.size"] .error')).to_contain_text("has no size")
    enter(page, "new.size", "")
    control(page, "create").click()
    expect(page.locator(".warnings")).to_contain_text("“Viscosity reference value” = 500 cP")
    document = tomllib.loads(download(page, "save"))
    case = oleoduct.Case.from_dict(document)
    assert all(number.default or path in case.placeholders for path, number in case.numbers.items())
    control(page, "undo").click()
    expect_drop(page, oleoduct.example("heated_crude"))
