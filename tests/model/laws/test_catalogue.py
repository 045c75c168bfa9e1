"""Every law in a real solve."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import oleoduct
from oleoduct.model.cell import cell
from oleoduct.model.symbolic.catalogue import CATALOGUE
from tests.model.evaluation import andrade, table
from tests.model.fluid.test_rheology import CURVES
from tests.support import central_difference, plain_line, run_command

REFERENCE = {"reference": 0.004, "at": 320}
THIN = {
    "andrade": andrade(0.004),
    "exponential": {"law": "exponential", "b": 0.02, **REFERENCE},
    "linear": {"law": "linear", "b": 0.005, **REFERENCE},
    "power": {"law": "power", "exponent": -0.7, **REFERENCE},
    "walther": {"law": "walther", "second_reference": 0.003, "second_at": 350, **REFERENCE},
    "table": table([290, 320, 350], [0.008, 0.004, 0.003]),
    "formula": {"law": "formula", "expression": "1.3 / T"},
    **{
        name: {"law": name, **REFERENCE}
        for name in ("beal", "beggs_robinson", "glaso", "kartoatmodjo_schmidt")
    },
}
NEEDS = {
    "lederer": {"alpha": 0.4},
    "formula": {"expression": "0.3 / reynolds^0.25"},
    "herrera": {"critical_fraction": 0.07, "dilute_slope": 4, "concentrated_slope": 17},
}
BURIAL = {"depth": 0.05, "conductivity": 1.5}
PUMP = {
    "name": "pump",
    "kind": "centrifugal_pump",
    "at": 0,
    "rated_flow": "200 m^3/h",
    "rated_head": 40,
    "shutoff_head": 50,
    "rated_speed": "1450 rpm",
}
DILUENT = {"fraction": 0.1, "density": 800, "viscosity": andrade(0.002, 1200)}
SOLIDS = {"mass_fraction": 0.1, "density": 1100}


def chosen(key, name):
    return {key: name, **NEEDS.get(name, {})}


def turn(family, number):
    names = list(CATALOGUE[family])
    return names[number % len(names)]


def thin_line(number):
    """A turbulent line. The lines take the laws of several families in turn."""
    values = {
        "fluid.rheology.viscosity": list(THIN.values())[number],
        "pipe.friction": chosen("law", turn("friction", number)),
        "pipe.inner_film": turn("turbulent_film", number),
        "surroundings": {
            "kind": "air",
            "temperature": 290,
            "velocity": 2,
            "film": [turn("forced_film", number), turn("natural_film", number)],
        },
    }
    if number < len(CATALOGUE["slurry"]):
        settling = {"particle_size": 1e-3, "friction": turn("slurry", number)}
        return values | {"fluid.solids": SOLIDS | settling}
    if (number := number - len(CATALOGUE["slurry"])) < len(CATALOGUE["emulsion"]):
        water = {"water_cut": 0.1, "inversion": "arirachakaran"}
        values["fluid.emulsion"] = chosen("model", turn("emulsion", number)) | water
    if number < len(CATALOGUE["dilution"]):
        values["fluid.diluent"] = chosen("model", turn("dilution", number)) | DILUENT
    return values


def thick_line(number):
    """A laminar line."""
    model, (parameters, _) = list(CURVES.items())[number]
    values = {"fluid.rheology": {"model": model, **parameters}}
    if number < len(CATALOGUE["laminar_film"]):
        soil = {"kind": "soil", "temperature": 290, "depth": 1, "conductivity": 1.5}
        values |= {"pipe.inner_film": turn("laminar_film", number), "surroundings": soil}
    if number < len(CATALOGUE["duct"]):
        shape = {"kind": "rectangle", "width": 0.4, "height": 0.2, "method": turn("duct", number)}
        values |= {"pipe.inner_diameter": None, "pipe.shape": shape}
    if number < len(CATALOGUE["dispersion"]):
        ageing = {"redissolution": {"rate": andrade(1e-4, -2000), "final_ratio": 1.5}}
        values["fluid.solids"] = chosen("model", turn("dispersion", number)) | SOLIDS | ageing
    return values


EQUIPPED = {
    "fluid.rheology": {"model": "power_law", "consistency": 0.5, "flow_index": 0.9},
    **{
        f"fluid.{key}": None
        for key in ("heat_capacity", "thermal_conductivity", "thermal_expansion")
    },
    "fluid.pressure_viscosity": 2e-8,
    "pipe.design": {"grade": "X52", "pressure": "90 barg"},
    "pipe.mixing_loss": True,
    "pipe.wall_viscosity": True,
    "pipe.fittings": [{"name": "bend", "count": 3, "k1": 800, "ki": 0.14, "kd": 4}],
    "surroundings": {"kind": "water", "temperature": 280, "velocity": 0.2, "burial": BURIAL},
    "stations": [PUMP],
    "sections": [{"name": "wider", "from": 9000, "pipe": {"inner_diameter": 0.35}}],
    "outlet.pressure": 2e6,
}


def test_every_law_solves_with_finite_derivatives():
    lines = [*map(thin_line, range(len(THIN))), *map(thick_line, range(len(CURVES))), EQUIPPED]
    used = set()
    for values in lines:
        result = oleoduct.simulate(plain_line(values))
        assert all(np.isfinite(column).all() for column in result.columns.values()), values
        assert not any("{" in warning.message for warning in result.warnings), values
        for output in ("pressure_drop", "outlet_temperature"):
            gradient = result.solution.gradient(output)
            assert np.isfinite(gradient).all() and gradient.any(), values
        used |= set(result.laws)
    # A steady line has no use for these.
    values = {"pipe.layers": [{"name": "a", "thickness": 0.01, "conductivity": 1}]}
    values |= {"fluid.rheology": {"model": "power_law", "consistency": 1, "flow_index": 0.7}}
    case = plain_line(values | {"surroundings": {"kind": "air", "temperature": 290}})
    assert oleoduct.shutdown(case, "10 d").coldest["temperature"] == pytest.approx(290, abs=1)
    used |= {use.law for use in cell(case.layout.pieces[1].structure, False).uses}
    every = itertools.chain.from_iterable(family.values() for family in CATALOGUE.values())
    assert [f"{law.family}.{law.name}" for law in every if law not in used] == []


@pytest.mark.parametrize(
    ("example", "paths"),
    [
        ("waxy_crude", ["rheology.yield_stress.b", "rheology.flow_index"]),
        ("emulsion", ["emulsion.water_cut", "emulsion.hundredfold_fraction", "emulsion.salinity"]),
        ("diluted_crude", ["diluent.fraction", "rheology.viscosity.second_reference"]),
        (
            "dispersion",
            ["solids.mass_fraction", "solids.redissolution.rate.values.2", "solids.density"],
        ),
    ],
)
def test_derivatives_agree_with_central_differences(example, paths):
    case = oleoduct.example(example)
    solution = oleoduct.simulate(case.with_values({"solve.tolerance": 1e-10})).solution
    for path in (f"fluid.{path}" for path in paths):
        ours = solution.gradient("pressure_drop")[solution.line.index[path]]
        expected = central_difference(case, path, lambda result: result.summary["pressure_drop"])
        assert ours == pytest.approx(expected, rel=1e-5)


def test_the_manuals_catalogue_is_current(capsys):
    _, printed, _ = run_command(capsys, "laws", "--markdown")
    page = Path(__file__).parents[3] / "docs" / "laws.md"
    assert page.read_text(encoding="utf-8") == printed, (
        "Run: oleoduct laws --markdown > docs/laws.md"
    )
