import oleoduct
from oleoduct.solvers.collocation import implicit_step
from tests.support import plain_line


def test_an_answer_does_not_depend_on_how_often_its_line_was_solved(monkeypatch):
    rheology = {"model": "bingham", "yield_stress": "3 Pa", "plastic_viscosity": 0.2}
    case = plain_line({"fluid.rheology": rheology, "fluid.vapor_pressure": 1e3, "pipe.tracing": 5})

    def answer():
        result = oleoduct.simulate(case)
        in_use = result.solution.trajectory.parts[0].solver._functions.cse
        return in_use, result.to_dict(), result.solution.gradient("pressure_drop").tolist()

    first = answer()
    monkeypatch.setattr(implicit_step, "WORTH_OPTIMISING", 0)
    second = answer()
    assert (first[0], second[0]) == (False, True) and first[1:] == second[1:]
