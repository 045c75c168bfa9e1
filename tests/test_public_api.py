"""The public API: what it lists, what it documents, and the paths of the first release."""

import ast
import inspect
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import oleoduct
from oleoduct.report.pages import PAGES
from tests.support import POISEUILLE, plain_line

RELEASED = {
    "oleoduct": (
        "Case InputError NoSolutionError OleoductError SlackFlowError curve equations example fit "
        "fit_rheology load optimize sensitivity simulate sweep uncertainty validate"
    ),
    "oleoduct.case.tables": "Upload read_table read_route write_csv",
    "oleoduct.model.catalogue": "CATALOGUE Param law",
    "oleoduct.model.smooth": (
        "greater lesser unit_clamp step blend ramp corner magnitude power_table monotone_cubic"
    ),
    "oleoduct.model.stations": "Site equipment",
    "oleoduct.studies.outcome": "Outcome",
    "oleoduct.studies.solving": "solve",
    "oleoduct.solvers.stage": "SYMBOLIC",
}
METHODS = {
    "Case": "from_dict with_values to_dict to_toml save",
    "Outcome": "to_dict plot report",
    "Solution": "gradient",
}
CALLABLES = [name for name in oleoduct.__all__ if callable(getattr(oleoduct, name))]
CALLABLES += [f"{owner}.{name}" for owner, names in METHODS.items() for name in names.split()]


@pytest.mark.parametrize("module", RELEASED)
def test_every_name_of_the_first_manual_still_imports(module):
    for name in RELEASED[module].split():
        found = getattr(import_module(module), name)
        assert found is getattr(oleoduct, name, found)
    assert set(RELEASED["oleoduct"].split()) <= set(oleoduct.__all__)


def test_a_program_written_from_the_first_manual_runs():
    catalogue, stations, solving = (
        import_module(f"oleoduct.{name}")
        for name in ("model.catalogue", "model.stations", "studies.solving")
    )

    @catalogue.law("rheology", "Mine", params={"mu": catalogue.Param("viscosity", "", varies=True)})
    def mine(shear_rate, mu):
        """Newtonian."""
        return mu * shear_rate

    @stations.equipment(drop=catalogue.Param("pressure_difference", ""))
    def strainer(site):
        drop = site.block.number("station.drop")
        site.absorb(0, -drop)
        site.add(station_rise=-drop)

    station = {"name": "s", "kind": "strainer", "at": 0, "drop": 1e5}
    case = plain_line({"fluid.rheology": {"model": "mine", "mu": 0.5}, "stations": [station]})
    solution = solving.solve(case)
    assert solution["pressure_drop"] == pytest.approx(POISEUILLE + 1e5)
    slopes = dict(zip(solution.line.paths, solution.gradient("pressure_drop"), strict=True))
    assert slopes["fluid.rheology.mu"] == pytest.approx(2 * POISEUILLE)

    assert catalogue.CATALOGUE["rheology"].pop("mine").summary == "Newtonian."
    with pytest.raises(oleoduct.InputError, match="not a choice"):
        plain_line({"fluid.rheology": {"model": "mine", "mu": 0.5}})


@pytest.mark.parametrize("name", CALLABLES)
def test_each_argument_and_result_is_documented(name):
    owner, _, method = name.partition(".")
    found = getattr(oleoduct, owner)
    found = getattr(found, method) if method else found
    # The package makes these, or they take their arguments from their base.
    if name in ("Case", "Site") or (inspect.isclass(found) and "__init__" not in vars(found)):
        assert found.__doc__
        return
    signature = inspect.signature(found)
    for argument in signature.parameters.keys() - {"self"}:
        assert re.search(rf"^ +{argument}: ", found.__doc__, re.M), argument
    if not inspect.isclass(found) and signature.return_annotation not in (None, "None"):
        assert "Returns:" in found.__doc__


def classes():
    for file in Path(oleoduct.__file__).parent.rglob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        yield from (node for node in tree.body if isinstance(node, ast.ClassDef))


def test_a_class_name_has_one_meaning():
    counts = Counter(node.name for node in classes() if not node.name.startswith("_"))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_kind_of_result_has_a_page():
    results = {node.name for node in classes() if "Outcome" in map(ast.unparse, node.bases)}
    assert results - {"Document"} | {"Case"} == PAGES.keys()
    for target in PAGES.values():
        module, _, name = target.partition(":")
        assert callable(getattr(import_module(f"oleoduct.report.{module}"), name))
