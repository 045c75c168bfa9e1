"""Pressure, temperature, cost and calibration of pipelines from one differentiable model."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from oleoduct.errors import InputError, NoSolutionError, OleoductError, SlackFlowError

if TYPE_CHECKING:
    from oleoduct.case.case import Case, load
    from oleoduct.examples import example
    from oleoduct.studies.simulate import simulate

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "NoSolutionError",
    "OleoductError",
    "SlackFlowError",
    "example",
    "load",
    "simulate",
]

# Loaded on first use, so that `oleoduct --help` does not wait for SymPy and CasADi.
_HOMES = {
    "Case": "case.case",
    "load": "case.case",
    "example": "examples",
    "simulate": "studies.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'oleoduct' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"oleoduct.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
