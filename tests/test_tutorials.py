"""The tutorials' commands run, and every excerpt and number in them is what the commands give."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import oleoduct
from docs.tutorials import records
from docs.tutorials.replay import BLOCK, FOLDER, PAGES, follow, page_text, pictures
from oleoduct.cli.options import Output
from oleoduct.report import files
from tests.support import codes, run_command

FOAM, THICKNESS = "pipe.layers.insulation.conductivity", "pipe.layers.insulation.thickness"
VISCOSITY, SIZE, INLET = "fluid.rheology.viscosity", "pipe.nominal_size", "inlet.temperature"
FITTED = (FOAM, f"{VISCOSITY}.reference", f"{VISCOSITY}.second_reference")
NOTEBOOK = json.loads((FOLDER / "shutdown.ipynb").read_text(encoding="utf-8"))["cells"]
# Code, the targets of links and the numbers of steps are not quantities.
NOT_QUANTITIES = re.compile(r"`[^`]*`|\]\([^)]*\)|\b[Ss]tep \d")
NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.(\d+))?")


def celsius(kelvins):
    return kelvins - 273.15


def barg(pascals):
    return (pascals - 101_325) / 1e5


def percent_more(value, base):
    return 100 * (value / base - 1)


def design_flow(case):
    return float(case.values["inlet.flow"]) * 3600


def volume(case, mass_flow):
    """In m³/h."""
    return design_flow(case) * mass_flow / oleoduct.simulate(case).summary["mass_flow"]


def maop(case):
    return barg(case.values["limits.max_pressure"])


def inlet(case):
    return celsius(case.values[INLET])


def fitted_values(case):
    """In W/m/K and cSt."""
    return [float(case.values[path]) * (1 if path == FOAM else 1e6) for path in FITTED]


def viscosity_temperatures(case):
    return [celsius(case.values[f"{VISCOSITY}.{key}"]) for key in ("at", "second_at")]


def normal_operation(case):
    """The hottest inlet and the highest pressure that the optimiser may use."""
    problem = case.to_dict()["optimize"]
    limits = problem["variables"][INLET], problem["constraints"]["inlet_pressure"]
    return [float(limit["max"].split()[0]) for limit in limits]


def cells(kind):
    return ["".join(cell["source"]) for cell in NOTEBOOK if cell["cell_type"] == kind]


def check_numbers(page, expected):
    """Each section's prose has exactly the expected numbers, in order, as far as it rounds them."""
    _, *parts = re.split(r"^#+ (?:\d\. )?(.*)", BLOCK.sub("", page), flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert expected.keys() <= sections.keys()
    for title, text in sections.items():
        quoted, values = (
            list(NUMBER.finditer(NOT_QUANTITIES.sub("", text))),
            expected.get(title, []),
        )
        assert len(quoted) == len(values), (title, [each[0] for each in quoted], values)
        for number, value in zip(quoted, values, strict=True):
            context = number.string[max(number.start() - 40, 0) : number.end() + 20]
            assert number[0] == f"{value:,.{len(number[1] or '')}f}", (title, context)


def check_excerpt(excerpt, output):
    """Its lines are in the output, in order. The spacing depends on the terminal."""
    rest = f" {' '.join(output.split())} "
    for line in filter(str.strip, excerpt.splitlines()):
        found = re.search(rf" {re.escape(' '.join(line.split()))}(?=[.,]? )", rest)
        assert found, f"{line}\n\n{output}"
        rest = rest[found.end() :]


@pytest.fixture
def followed(tmp_path, monkeypatch, capsys):
    """Follow a page in an empty folder. Gives its text, and the result of each study."""
    results, outputs, emit = [], [], Output.emit

    def keeping(self, outcome, text=None):
        results.extend([outcome] * hasattr(outcome, "case"))
        emit(self, outcome, text)

    def run(arguments):
        status, out, err = run_command(capsys, *arguments)
        assert status == 0, f"{arguments}\n{err}"
        outputs.append(out)

    def following(name):
        page = page_text(name)
        for language, text in follow(page, run):
            if language == "csv":
                assert any(
                    file.read_text("utf-8").startswith(text) for file in Path().glob("*.csv")
                )
            else:
                check_excerpt(text, outputs[-1])
        assert all(source.is_file() for source in pictures(page).values())
        return page, results

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Output, "emit", keeping)
    # Drawing would take most of the time, and the tests of each study draw its figures.
    monkeypatch.setattr(files, "png", lambda picture: b"")
    return following


def test_the_line_is_sized(followed):
    page, (first, sizes, best, curve) = followed("heated-line")
    given, chosen = first.case.values, curve.case
    flow, (hottest, highest) = design_flow(chosen), normal_operation(chosen)
    pressure = barg(oleoduct.simulate(chosen).summary["inlet_pressure"])
    stall, optimum = volume(chosen, curve.stall_flow), best.to_dict()
    low, high = map(celsius, optimum["flat_ranges"][INLET])
    size, foam = best.variables[SIZE], 1000 * chosen.values[THICKNESS]
    larger, thicker = optimum["alternatives"][:2]
    assert larger["variables"][SIZE] > size == thicker["variables"][SIZE]

    table = sizes.table.astype({SIZE: int})
    cheapest = table.loc[table["annual_cost"].idxmin()]
    costs = table.pivot(index=INLET, columns=SIZE, values="annual_cost")
    inside = costs.columns[~costs.idxmin().isin(costs.index[[0, -1]])]
    next_largest, largest = costs.columns[-2:]
    assert (costs[largest] > costs[next_largest]).all()

    (_, thick, thin), (cool, warm) = fitted_values(chosen), viscosity_temperatures(chosen)
    expected = {
        "Size and insulate a heated line": [
            *(flow, float(chosen.to_dict()["fluid"]["api_gravity"]), chosen.span[1] / 1000),
            *(thick, cool, thin, warm),
            *(celsius(given["surroundings.temperature"]), given["surroundings.depth"]),
            *(barg(given["outlet.pressure"]), maop(chosen), highest),
            *(celsius(given["economics.supply_temperature"]), hottest),
        ],
        "Solve the first guess": [barg(first.summary["inlet_pressure"])],
        "Compare commercial sizes": [
            *(cheapest[SIZE], celsius(cheapest[INLET]), barg(cheapest["inlet_pressure"]), highest),
            *(*inside, largest, next_largest),
        ],
        "Optimise size, insulation and temperature together": [
            *(size, foam, larger["variables"][SIZE]),
            *(percent_more(other["objective"], best.objective) for other in (larger, thicker)),
            *(high, 1, highest, low, inlet(chosen)),
        ],
        "Check the range of flow": [stall, volume(chosen, curve.capacity["mass_flow"])],
        "Decision": [
            *(size, foam, inlet(chosen), pressure, maop(chosen) - pressure),
            *(inlet(chosen), hottest - inlet(chosen), stall, 100 * stall / flow),
            *(given[FOAM], larger["variables"][SIZE]),
        ],
    }
    check_numbers(page, expected)
    assert "placeholder" in codes(first) and "placeholder" not in codes(best)
    assert dict(oleoduct.example("tutorial_design").values) == pytest.approx(dict(chosen.values))


def test_the_line_is_calibrated(followed):
    page, (before, narrow, fit, best, curve) = followed("calibration")
    design, chosen = oleoduct.example("tutorial_design"), curve.case
    (hottest, highest), (cool, warm) = normal_operation(design), viscosity_temperatures(design)
    export = pd.read_csv("tutorial_historian.csv")
    running = oleoduct.simulate(chosen).summary
    pressure, stall = barg(running["inlet_pressure"]), volume(chosen, curve.stall_flow)

    designed, fitted = fitted_values(design), fitted_values(fit.case)
    true = fitted_values(design.with_values(records.TRUTH))
    intervals = [
        [end * (1 if path == FOAM else 1e6) for end in fit.parameters[path].interval]
        for path in FITTED
    ]
    rows = [[designed[n], fitted[n], *intervals[n], true[n]] for n in range(3)]
    assert all(old < low < truth < high for old, _, low, high, truth in rows)
    low, high = narrow.parameters[FOAM].interval
    assert not low < true[0] < high
    more = [percent_more(new, old) for new, old in zip(fitted, designed, strict=True)]
    biases = {each.column: each.size for each in fit.bias_effects if each.declared}
    assert biases["inlet_temperature"] == biases["outlet_temperature"]
    least, most = fit.predictions["pressure_drop"]["interval"]

    expected = {
        "Calibrate the line from its historian": [
            barg(oleoduct.simulate(design).summary["inlet_pressure"]),
            *(export.query("Tag == 'PT-101'")["Value"].max(), maop(design)),
        ],
        "Get the case and the records": [export["Timestamp"].nunique()],
        "Compare the design with the records": [
            100 * before.agreement["inlet_pressure"]["mean_relative_error"],
            before.agreement["outlet_temperature"]["bias"],
            sum(export["Quality"] == "Bad"),
        ],
        "Fit the foam and the viscosity": [cool, warm, 50 * (high - low) / fitted[0]],
        "Include the accuracy of the instruments": [
            *(100 * biases["flow"], biases["outlet_temperature"]),
            100 * fit.agreement["inlet_pressure"]["mean_relative_error"],
            fit.agreement["outlet_temperature"]["mean_error"],
            *(95, *rows[0], cool, *rows[1], warm, *rows[2]),
            *(more[0], *sorted(more[1:]), 100 * records.FLOW_BIAS, -records.OUTLET_BIAS),
        ],
        "Find the new inlet temperature": [
            *(highest, inlet(design), barg(oleoduct.simulate(fit.case).summary["inlet_pressure"])),
            *(inlet(best.case), (most - least) / 2e5, inlet(chosen)),
            *(volume(design, oleoduct.curve(design).stall_flow), stall),
        ],
        "Decision": [
            *(inlet(design), inlet(chosen), stall, pressure, maop(chosen) - pressure),
            *(hottest - inlet(chosen), running["residence_time"] / 3600),
        ],
    }
    check_numbers(page, expected)

    # The next tutorial starts from this case, and takes the upper ends as its pessimistic line.
    shipped = oleoduct.example("tutorial_calibrated").values
    assert dict(shipped) == pytest.approx(dict(chosen.values), rel=5e-4)
    for text in (page_text("shutdown"), "".join(cells("code"))):
        for (_, high), unit in zip(intervals, ("W/m/K", "cSt", "cSt"), strict=True):
            assert f'{high:.{4 if unit == "W/m/K" else 0}f} {unit}"' in text


class Restart:
    """The hours of a transient's stop, and what follows it."""

    def __init__(self, result):
        history = result.history
        hours, flow = history["time"] / 3600, history["mass_flow"]
        self.start, end = hours[flow == 0].agg(["min", "max"])
        self.hours, self.last_flow = end - self.start, 100 * flow.iloc[-1] / flow.iloc[0]
        self.stalls = flow.iloc[-1] < flow.iloc[-2] < flow.iloc[0] / 2
        self.recovery = hours[(hours > end) & (flow > 0.999 * flow.iloc[0])].min() - end
        self.coldest = celsius(history["outlet_temperature"].min())
        self.inlet = celsius(history["inlet_temperature"].iloc[-1])


def test_the_line_is_stopped_on_the_page_and_in_the_notebook(followed):
    page, (stop, *transients) = followed("shutdown")
    asked, long, doubtful, short, planned, repaired = map(Restart, transients)
    assert long.stalls and doubtful.stalls
    assert all("drains_at_rest" in codes(each) for each in (stop, *transients))
    case, profile = stop.case, oleoduct.simulate(stop.case).profile
    cap = barg(transients[0].case.values["transient.max_inlet_pressure"])
    least, safe = celsius(case.values["limits.min_temperature"]), stop.safe_time / 3600
    flow = stop.history["restart_flow"][(stop.history["time"] / 3600 - asked.hours).abs().idxmin()]
    assert planned.inlet == pytest.approx(normal_operation(oleoduct.example("tutorial_design"))[0])
    expected = {
        "Find how long the line may stop": [
            *(asked.hours, design_flow(case), inlet(case)),
            *(celsius(case.values["surroundings.temperature"]), maop(case)),
        ],
        "See how the line cools": [
            *(least, safe, asked.hours, 100 * volume(case, flow) / design_flow(case)),
        ],
        "Simulate the restart": [
            *(cap, maop(case) - cap, asked.hours, asked.recovery, asked.coldest),
            *(long.hours, long.last_flow, asked.hours, long.hours),
        ],
        "Allow for the uncertainty of the calibration": [
            *(doubtful.hours, doubtful.hours, short.hours, short.recovery),
        ],
        "Gain more time": [
            *(planned.inlet, planned.start, planned.hours, planned.recovery),
            *(repaired.hours, repaired.recovery),
        ],
        "Decision": [
            *(short.hours, planned.hours, planned.start, planned.inlet),
            *(short.hours, short.recovery, short.coldest),
            *(planned.hours, planned.recovery, planned.coldest),
            *(cap, profile["distance"][profile["elevation"].idxmax()] / 1000),
        ],
    }
    check_numbers(page, expected)

    # In the same test, the notebook finds its equations already compiled.
    names = {}
    for code in cells("code"):
        exec(compile(code, "shutdown.ipynb", "exec"), names)
    assert "<table" in names["case"]._repr_html_() and "<table" in names["stop"]._repr_html_()
    hours, inlets, recoveries = names["compared"].iloc[:, 1:].T.to_numpy()
    assert list(pd.isna(recoveries)) == [True, True, False, False, False]
    expected = {
        "Find how long the line may stop": [asked.hours],
        "See how the line cools": [
            celsius(names["stop"].case.values["limits.min_temperature"]),
            names["stop"].safe_time / 3600,
        ],
        "Simulate the restart": [
            *(barg(names["line"].values["transient.max_inlet_pressure"]), asked.hours),
        ],
        "Compare stops": [
            *(*hours[:3], recoveries[2], inlets[3], hours[3], recoveries[3]),
            *(hours[4], recoveries[4]),
        ],
        "Decision": [hours[2], hours[3], inlets[3]],
    }
    check_numbers("\n\n".join(cells("markdown")), expected)


def test_the_shipped_records_are_what_their_script_makes():
    assert records.EXPORT.read_text(encoding="utf-8") == records.export()


def test_the_notebook_has_no_outputs():
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in NOTEBOOK)


def test_links_lead_somewhere():
    text = "\n".join([*map(page_text, PAGES), *cells("markdown")])
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", text):
        assert (FOLDER / target).is_file(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", (FOLDER / target).read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_every_picture_is_shown_and_small():
    shown = {image for name in PAGES for image in pictures(page_text(name))}
    assert shown == set((FOLDER / "images").iterdir())
    assert all(image.stat().st_size < 100_000 for image in shown)
