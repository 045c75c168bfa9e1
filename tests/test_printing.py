"""Cases and results in a terminal and in a notebook."""

import oleoduct
from oleoduct.units.display import display_units
from tests.support import run_command

HEATED = oleoduct.example("heated_crude")


def test_a_result_prints_what_its_command_does(capsys):
    result = oleoduct.simulate(HEATED)
    assert f"{result}\n" == run_command(capsys, "run", "heated_crude")[1]
    assert repr(result) == "<Result of 'Heated 11 °API crude, buried'>"
    with display_units("field"):
        assert "psig" in str(result)


def test_a_case_prints_its_inputs():
    rows = [line.split(None, 1) for line in str(HEATED).splitlines()]
    assert ["inlet.flow", "160 m³/h"] in rows
    assert ["outlet.pressure", "2 barg"] in rows


def test_a_notebook_gets_tables_in_which_a_users_text_stays_text():
    case = HEATED.with_values({"name": "<script>alert(1)</script>"})
    result = oleoduct.simulate(case)
    for shown, cell in ((case, "160 m³/h"), (result, "68.34 barg")):
        html = shown._repr_html_()
        assert f">{cell}</td>" in html
        assert "&lt;script&gt;" in html and "<script" not in html and "<html" not in html
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_demo_shows_pressures_as_its_case_does(capsys):
    assert "68.34 barg" in run_command(capsys, "demo")[1]


def test_a_users_study_with_no_page_still_prints():
    class Bare(oleoduct.Outcome):
        warnings, data = (), dict

    assert (str(Bare()), Bare()._repr_html_()) == ("<Bare>", None)
