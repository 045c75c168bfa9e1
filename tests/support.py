"""Cases and checks that many tests share."""

import json
import math
from pathlib import Path

import oleoduct
from oleoduct.cli.main import main

FAULTS = Path(__file__).parent / "faults"
REFERENCES = Path(__file__).parent / "references"
EXPECTED = json.loads((REFERENCES / "expected.json").read_text(encoding="utf-8"))
POISEUILLE = 128 * 0.5 * 10_000 * (40 / 900) / (math.pi * 0.3**4)
"""The drop of `plain_line`."""


def reference_case(name):
    path = REFERENCES / f"{name}.toml"
    return oleoduct.load(path) if path.exists() else oleoduct.example(name)


def fault_case(name, values=None):
    """A case from `faults`, each of which once got a wrong answer."""
    return oleoduct.load(FAULTS / f"{name}.toml", values)


def plain_line(values=None):
    """A level, laminar line of constant properties, with `values` set by path."""
    case = oleoduct.Case.from_dict(
        {
            "fluid": {
                "density": 900,
                "thermal_expansion": 0,
                "heat_capacity": 2000,
                "thermal_conductivity": 0.13,
                "rheology": {"model": "newtonian", "viscosity": 0.5},
            },
            "pipe": {"length": 10_000, "inner_diameter": 0.3},
            "surroundings": {"kind": "coefficient", "temperature": 290, "overall_u": 2},
            "inlet": {"temperature": 340, "flow": 40},
            "outlet": {"pressure": 5e5},
        }
    )
    return case.with_values(values or {})


def central_difference(case, path, read, step=1e-5):
    """The derivative of `read(result)` by the number at `path`, from two tight solves."""
    tight = case.with_values({"solve.tolerance": 1e-8 if case.route else 1e-10})
    change = step * (abs(case.values[path]) or 1)
    low, high = (
        read(oleoduct.simulate(tight.with_si({path: case.values[path] + sign * change})))
        for sign in (-1, 1)
    )
    return (high - low) / (2 * change)


def run_command(capsys, *arguments):
    """The exit status, standard output and standard error of a command."""
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def run_json(capsys, *arguments):
    status, out, _ = run_command(capsys, *arguments, "--json")
    return status, json.loads(out)


def codes(result):
    return [notice.code for notice in result.warnings]


def upload(text, name="data.csv"):
    return oleoduct.Upload(name, text.encode() if isinstance(text, str) else text)
