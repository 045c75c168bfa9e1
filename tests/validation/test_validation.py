import math
from dataclasses import replace

import fluids
import ht
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import oleoduct
from oleoduct.tables import ReadOptions, Upload
from oleoduct.validation.comparison import Cause, Comparison, Topic
from oleoduct.validation.friction import FrictionCheck
from oleoduct.validation.study import Validation
from tests.support import run_json

KGF, BORE, LENGTH = 98_066.5, 34.876 * 0.0254, 64e3


@pytest.fixture(scope="module")
def validation():
    return oleoduct.validate()


def ours(validation, quantity):
    (found,) = (
        row["ours"] for row in validation.to_dict()["comparisons"] if row["quantity"] == quantity
    )
    return found


def glaso(api, kelvin):
    degrees = 1.8 * kelvin - 459.67
    return 3.141e7 * degrees**-3.444 * math.log10(api) ** (10.313 * math.log10(degrees) - 36.447)


def subsea(api, barrels, overall_u, heating=1):
    """Outlet temperature and inlet pressure by SciPy, with a jump to Colebrook at Re = 2,000."""
    density = 999.016 * 141.5 / (131.5 + api)
    speed = barrels * 0.158987295 / 86_400 / (math.pi * BORE**2 / 4)

    def rates(_, state):
        viscosity = glaso(api, state[0])
        reynolds = density * speed * BORE / viscosity
        darcy = 64 / reynolds if reynolds < 2000 else fluids.Clamond(reynolds, 4.5e-5 / BORE)
        friction = darcy * density * speed**2 / (2 * BORE)
        loss = 4 * overall_u(reynolds, viscosity, darcy) * (state[0] - 277.15) / (speed * BORE)
        return (heating * friction - loss) / (density * 1900), friction

    outlet, drop = solve_ivp(rates, (0, LENGTH), [313.15, 0], rtol=1e-7, atol=1e-6).y[:, -1]
    return outlet, 10 * KGF + drop


def wall(coating=0.02, current=1):
    outside = 0.9144 + 2 * coating
    # Sea water at 4 °C.
    nusselt = ht.Nu_cylinder_Churchill_Bernstein(1027.7 * current * outside / 1.672e-3, 11.58)
    layers = math.log(0.9144 / BORE) / 50 + math.log(outside / 0.9144) / 0.5
    fixed = BORE * (layers / 2 + 1 / (nusselt * 0.5763))

    def overall_u(reynolds, viscosity, darcy):
        inner = ht.turbulent_Gnielinski(reynolds, viscosity * 1900 / 0.25, darcy) * 0.25 / BORE
        return 1 / (1 / inner + fixed)

    return overall_u


def test_no_published_answer_fails(validation):
    assert [notice.message for notice in validation.warnings] == []
    assert validation.passed
    for topic in validation.topics:
        assert any(row.verdict == "agrees" for row in topic.comparisons), topic.title


@pytest.mark.parametrize(
    ("quantity", "api", "barrels", "layers"),
    [
        ("Stated wall: outlet", 22, 5e5, {}),
        ("Stated wall, 700,000 bbl/d: outlet", 22, 7e5, {}),
        ("Stated wall, 700,000 bbl/d: inlet", 22, 7e5, {}),
        ("Stated wall, 38 °API: inlet", 38, 5e5, {}),
        ("No coating: outlet", 22, 5e5, {"coating": 0}),
        ("0.05 m/s: inlet", 22, 5e5, {"current": 0.05}),
    ],
)
def test_where_we_differ_from_the_thesis_an_independent_solution_agrees(
    validation, quantity, api, barrels, layers
):
    outlet, inlet = subsea(api, barrels, wall(**layers))
    expected = (
        pytest.approx(outlet, abs=0.02) if "outlet" in quantity else pytest.approx(inlet, 3e-3)
    )
    assert ours(validation, quantity) == expected


def test_a_jump_at_transition_explains_the_heaviest_crude():
    _, inlet = subsea(15, 5e5, lambda *_: 9.2, heating=0)
    assert inlet / KGF == pytest.approx(44, abs=0.5)


def test_edwards_explains_the_icy_lake(validation):
    graetz = 2 * 0.3**2 * 888.1 * 1880 / (0.145 * 200)
    entry = 0.065 * graetz / (1 + 0.04 * graetz ** (2 / 3))
    assert entry == pytest.approx(33.7, abs=0.05)
    assert ours(validation, "Mean Nusselt number") == pytest.approx(3.66 + entry, rel=2e-3)


@pytest.mark.parametrize(
    ("found", "cause", "verdict"),
    [
        (10.5, None, "agrees"),
        (12, None, "fails"),
        (15.5, Cause("Why", 5), "known disagreement"),
        (12, Cause("Why", 5), "fails"),
        (1e9, Cause("Why", 5), "fails"),
        (math.nan, Cause("Why", 5), "fails"),
    ],
)
def test_verdicts(found, cause, verdict):
    assert Comparison("A", "number", 10, found, 1, cause).verdict == verdict


def test_every_row_fails_if_our_answer_moves(validation):
    for topic in validation.topics:
        for row in topic.comparisons:
            for change in (-1e9, 1e9):
                assert replace(row, ours=row.ours + change).verdict == "fails", row.quantity


def test_each_kind_of_evidence_is_counted_apart(validation):
    found = validation.to_dict()
    assert found["by_evidence"]["measurement"] == {"agrees": 1, "known disagreement": 1, "fails": 0}
    counted = sum(sum(counts.values()) for counts in found["by_evidence"].values())
    assert counted == len(found["comparisons"]) == sum(found["counts"].values())
    assert "Given U: outlet" not in [row["quantity"] for row in found["comparisons"]]


def test_a_failure_sets_the_exit_status(capsys, monkeypatch):
    failing = Validation([Topic("A case", [Comparison("Drop", "number", 1, 2, 0.1)])], [], None)
    monkeypatch.setattr(oleoduct, "validate", lambda *_, **__: failing)
    status, printed = run_json(capsys, "validate")
    assert (status, printed["passed"]) == (1, False)
    assert printed["warnings"][0]["code"] == "validation_failed"


def friction(text):
    return FrictionCheck(Upload("measured.csv", text.encode()), ReadOptions())


def test_a_table_of_friction_is_compared_by_regime(validation, tmp_path):
    turbulent = fluids.Colebrook(1e5, 0)
    check = friction(f"rig,Re,darcy_f\nA,100,0.8\nA,1000,0.064\nB,1e5,{turbulent / 1.02}\n")
    assert check.ours == pytest.approx([0.64, 0.064, turbulent])
    found = [(r["regime"], r["points"], r["bias"], r["greatest_error"]) for r in check.regimes]
    assert [row[:2] for row in found] == [("laminar", 2), ("turbulent", 1)]
    assert np.ravel([row[2:] for row in found]) == pytest.approx([-0.1, 0.2, 0.02, 0.02])
    report = Validation(validation.general, validation.subsea, check).report(tmp_path, "field")
    assert "measured.csv" in report.read_text(encoding="utf-8")
    assert {"measurements", "subsea", "friction"} <= {file.stem for file in tmp_path.glob("*.png")}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Re,fanning\n100,0.16\n200,0.08\n", "no column for darcy"),
        ("Re,darcy\n100,0.64\n-5,0.1\n", "cell A3"),
    ],
)
def test_a_bad_table_of_friction_is_refused(text, words):
    with pytest.raises(oleoduct.InputError, match=words):
        friction(text)
