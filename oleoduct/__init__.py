"""Pressure, temperature, cost and calibration of pipelines from one differentiable model."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from oleoduct.errors import InputError, NoSolutionError, OleoductError, SlackFlowError

if TYPE_CHECKING:
    from oleoduct.case.case import Case, load
    from oleoduct.examples import example
    from oleoduct.studies.curve import curve
    from oleoduct.studies.equations import equations
    from oleoduct.studies.fitting import fit
    from oleoduct.studies.optimize import optimize
    from oleoduct.studies.rheometry import fit_rheology
    from oleoduct.studies.sensitivity import sensitivity
    from oleoduct.studies.simulate import simulate
    from oleoduct.studies.sweep import sweep
    from oleoduct.studies.uncertainty import uncertainty
    from oleoduct.studies.validation import validate

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "NoSolutionError",
    "OleoductError",
    "SlackFlowError",
    "curve",
    "equations",
    "example",
    "fit",
    "fit_rheology",
    "load",
    "optimize",
    "sensitivity",
    "simulate",
    "sweep",
    "uncertainty",
    "validate",
]

# Loaded on first use, so that `oleoduct --help` does not wait for SymPy and CasADi.
_HOMES = {
    "Case": "case.case",
    "load": "case.case",
    "example": "examples",
    "curve": "studies.curve",
    "equations": "studies.equations",
    "optimize": "studies.optimize",
    "sensitivity": "studies.sensitivity",
    "fit": "studies.fitting",
    "fit_rheology": "studies.rheometry",
    "sweep": "studies.sweep",
    "uncertainty": "studies.uncertainty",
    "validate": "studies.validation",
    "simulate": "studies.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'oleoduct' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"oleoduct.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
