import casadi as ca
import pytest

from oleoduct.solvers.nlp import ipopt
from oleoduct.solvers.nlp.blocks import BlockCalls


@pytest.mark.parametrize("patience", [12, 0], ids=["converges", "gives up"])
def test_a_warm_start_finds_the_answer_and_its_multiplier(patience, monkeypatch):
    monkeypatch.setitem(ipopt._WARM_START, "max_iter", patience)
    x, radius = ca.SX.sym("x", 2), ca.SX.sym("radius")
    inside = {"inside": radius - ca.norm_2(x)}
    program = ipopt.Program({"x": x}, {"radius": radius}, 3 * x[0] + 4 * x[1], inside, BlockCalls())
    bounds = {"inside": (0, ca.inf)}
    first = program.solve({"x": [0.1, -0.5], "radius": 1}, bounds)
    second = program.solve({"x": first.values["x"], "radius": 1.001}, bounds, first)
    assert second.converged
    assert second.values["x"] == pytest.approx([-0.6006, -0.8008], rel=1e-7)
    assert second.multiplier["inside"] == pytest.approx([-5], rel=1e-7)
    assert program._warm.stats()["success"] == bool(patience)
