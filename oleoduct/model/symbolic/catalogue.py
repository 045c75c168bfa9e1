"""How a law is declared. The case schema, range warnings, citations and docs derive from this."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Expr

SAME = "same"
"""The kind of a parameter that is a value of the property its law describes."""


@dataclass(frozen=True)
class Param:
    """A number in a case. It lies above `low` (or at it, if `closed`) and at most at `high`."""

    kind: str
    help: str
    default: str | float | None = None
    optional: bool = False
    low: float = 0.0
    high: float = math.inf
    closed: bool = False
    varies: bool = False
    """Whether a law of temperature may stand in its place."""


@dataclass(frozen=True, eq=False)
class Law:
    """A formula with its source, its parameters and the ranges in which it is known to hold.

    The formula's arguments are its `params` and any of the quantities that its family offers.
    `traits` holds what only one family needs to know, such as a closed form.
    """

    family: str
    name: str
    formula: Callable[..., Expr]
    source: str
    params: Mapping[str, Param] = field(default_factory=dict)
    valid: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    caution: str = ""
    traits: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.formula).parameters)

    @property
    def summary(self) -> str:
        return " ".join((self.formula.__doc__ or "").split())


FAMILIES = {
    "temperature": "Laws of temperature",
    "material": "Built-in properties",
    "rheology": "Flow curves",
    "dilution": "Viscosity of a blend",
    "emulsion": "Viscosity of an emulsion",
    "inversion": "Inversion of an emulsion",
    "dispersion": "Viscosity of a dispersion",
    "solids": "Settling and redissolution",
    "slurry": "Friction of settling solids",
    "friction": "Turbulent friction",
    "loss": "Other losses",
    "laminar_film": "Inner film, laminar",
    "turbulent_film": "Inner film, turbulent",
    "forced_film": "Outer film, forced convection",
    "natural_film": "Outer film, natural convection",
    "exterior": "Radiation and burial",
    "pump": "Pumps",
}

CATALOGUE: dict[str, dict[str, Law]] = {family: {} for family in FAMILIES}


def law(
    family: str,
    source: str,
    *,
    name: str = "",
    params: Mapping[str, Param] | None = None,
    valid: Mapping[str, tuple[float, float]] | None = None,
    caution: str = "",
    **traits: Any,
) -> Callable[[Callable[..., Expr]], Law]:
    """Enter a formula in the catalogue, under its own name unless another is given."""

    def declare(formula: Callable[..., Expr]) -> Law:
        entry = Law(
            family,
            name or formula.__name__,
            formula,
            source,
            params or {},
            valid or {},
            caution,
            traits,
        )
        CATALOGUE[family][entry.name] = entry
        return entry

    return declare


def call(formula: Callable[..., Expr], offered: Mapping[str, Any]) -> Expr:
    """Call a formula with those of the offered quantities that it names."""
    names = inspect.signature(formula).parameters
    return formula(**{name: offered[name] for name in names if name in offered})
