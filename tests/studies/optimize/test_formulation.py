import numpy as np
import pytest

import oleoduct
from oleoduct.case.studies.design import read_design
from oleoduct.solvers.nlp import ipopt
from oleoduct.solvers.nlp.assembly import Assembly
from oleoduct.solvers.nlp.blocks import BlockCalls
from oleoduct.studies.optimize.formulation import Formulation, Goal
from oleoduct.studies.optimize.requirements import requirements
from oleoduct.studies.optimize.starts import starting_trials
from tests.solvers.nlp.whole import assert_same_derivatives

HEATER = {"name": "h", "kind": "heater", "at": "10 km", "temperature": "80 degC"}
CHANGES = {
    "stations": [HEATER],
    "limits.min_wall_temperature": "30 degC",
    "optimize.objective": "unit_cost",
    "optimize.variables.stations.h.at": {"min": "5 km", "max": "15 km"},
    "optimize.variables.inlet.flow": {"min": "100 m3/h", "max": "200 m3/h"},
}


@pytest.mark.parametrize(("name", "changes"), [("heated_crude", CHANGES), ("hilly", {})])
def test_a_line_has_the_derivatives_of_its_whole_transcription(name, changes, monkeypatch):
    design = read_design(oleoduct.example(name).with_values(changes))
    (trial,), _ = starting_trials(design, 1)
    solutions = [each.remeshed(1e-2, ()) for each in trial.solutions]
    problem, built, points = (design, solutions, requirements(design, solutions)), [], []

    def assemble(*written):
        built.append((written, Assembly(*written)))
        return built[-1][1]

    def run(_, __, arguments):
        points.append((arguments["x0"], arguments["p"]))
        raise StopIteration

    monkeypatch.setattr(ipopt, "Assembly", assemble)
    monkeypatch.setattr(ipopt.Program, "_run", run)
    with pytest.raises(StopIteration):
        Formulation(*problem, ()).solve(*problem, Goal(slack=1.0), {}, (), None)
    monkeypatch.setattr(BlockCalls, "call", lambda _, function, argument: function(argument))
    Formulation(*problem, ())
    ((x, _, objective, constraints, blocks), assembly), (whole, _) = built
    start, constants = points[0]
    nearby = start + 1e-3 * np.random.default_rng(1).random(len(start))
    assert_same_derivatives(assembly, whole[:4], nearby, constants)

    # An element that is written out in full is right too, but as slow to build as the whole.
    elements = sum(len(part.elements) for _, part in solutions[0].trajectory.segments())
    assert len(blocks.batches(x, objective + constraints)[0]) == elements
