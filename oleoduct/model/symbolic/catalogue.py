"""The laws and the kinds of station. The schema, forms, warnings and docs derive from these."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import sympy as sp
from sympy import Expr

from oleoduct.errors import InputError, quoted, suggest

SAME = "same"
"""The kind of a parameter that is a value of the property its law describes."""


@dataclass(frozen=True)
class Param:
    """A key of a law or a station, whose value is a number.

    Args:
        kind: The kind of quantity, such as `"viscosity"`, `"pressure_difference"` or `"number"`.
            It sets the units that a case may use. The equations always get SI.
        help: A few words for forms and for the reference.
        default: The value if the case gives none: a number in SI, or text with a unit.
        optional: Whether the case may leave it out, with no default.
        low: The value, in SI, that it must lie above.
        high: The greatest value that it may have, in SI.
        closed: Whether it may also equal `low`.
        varies: Whether a law of temperature may stand in its place.
        whole: Whether it must be a whole number.
    """

    kind: str
    help: str
    default: str | float | None = None
    optional: bool = False
    low: float = 0.0
    high: float = math.inf
    closed: bool = False
    varies: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Traits:
    """What only one family needs to know of a law. A function here names its arguments as the
    law's formula does."""

    wall_rate: Callable[..., Expr] | None = None
    """Of a power law: the shear rate at the wall of a round pipe, at the `nominal` rate 8v/D."""
    nominal_rate: Callable[..., Expr] | None = None
    """Of a flow curve: 8v/D in a round pipe, from the `shear_rate` and `stress` at the wall."""
    mean_index: Callable[..., Expr] | None = None
    """Of a flow curve: the power of the shear rate in the stress above any yield stress."""
    packing: Callable[..., Expr] | None = None
    """Of an emulsion or a dispersion: the dispersed fraction at which flow stops."""
    pattern: Callable[..., Expr] | None = None
    """Of a slurry: the number of the flow pattern."""
    thinnest: float = 0.0
    """Of a blend: the diluent's kinematic viscosity, in m²/s, at which it has no value."""
    least_index: float = 0.0
    """Of friction: the n′ below which it has several roots, and is held."""
    mean: bool = False
    """Of a laminar film: whether it is the mean over the length, and not the local value."""
    surface_weight: float = 0.5
    """Of an outer film: where properties are taken, from the free stream (0) to the surface (1)."""
    only_for: str = ""
    """Of a law of temperature: the one kind of property that it can describe."""
    variables: Mapping[str, str] = field(default_factory=dict)
    """Of a formula in the case: each name that may be typed, and the quantity that it means."""


@dataclass(frozen=True, eq=False)
class Declaration:
    """A law or a kind of station. `digest` is empty if it is built in, and otherwise differs
    whenever its equations do."""

    family: str
    name: str
    formula: Callable[..., Any]
    params: Mapping[str, Param]
    digest: str = field(default="", kw_only=True)

    @property
    def summary(self) -> str:
        return " ".join((self.formula.__doc__ or self.name).split())

    @property
    def registry(self) -> dict[str, Any]:
        return CATALOGUE.get(self.family, EQUIPMENT)

    @property
    def is_current(self) -> bool:
        return getattr(self.registry.get(self.name), "digest", None) == self.digest

    def register(self) -> Self:
        self.registry[self.name] = self
        return self


@dataclass(frozen=True, eq=False)
class Law(Declaration):
    """A formula with its source and the ranges in which it is known to hold. Its arguments are its
    `params` and any of the quantities that its family offers."""

    source: str
    valid: Mapping[str, tuple[float, float]]
    caution: str
    traits: Traits

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.formula).parameters)

    @property
    def is_typed(self) -> bool:
        """Whether the case gives the formula itself, as text."""
        return bool(self.traits.variables)

    def describes(self, kind: str) -> bool:
        """Whether this law of temperature can give a property of that kind."""
        needs_density = {"per_kinematic", "api_gravity"} & {*self.arguments}
        return (self.traits.only_for or ("viscosity" if needs_density else kind)) == kind


@dataclass(frozen=True, eq=False)
class Equipment(Declaration):
    """A kind of station, whose `formula` acts on a `Site`. See `oleoduct.equipment`."""

    one_of: tuple[str, ...]
    options: Mapping[str, tuple[str, ...]]
    unknowns: Mapping[str, Param]
    outputs: Mapping[str, str]


class Family(NamedTuple):
    """`chosen_by` is the key that names a law of the family, if a case has a choice."""

    title: str
    chosen_by: str = ""


FAMILIES = {
    "temperature": Family("Laws of temperature", "law"),
    "material": Family("Built-in properties"),
    "rheology": Family("Flow curves", "fluid.rheology.model"),
    "dilution": Family("Viscosity of a blend", "fluid.diluent.model"),
    "emulsion": Family("Viscosity of an emulsion", "fluid.emulsion.model"),
    "inversion": Family("Inversion of an emulsion", "fluid.emulsion.inversion"),
    "dispersion": Family("Viscosity of a dispersion", "fluid.solids.model"),
    "solids": Family("Settling and redissolution"),
    "slurry": Family("Friction of settling solids", "fluid.solids.friction"),
    "duct": Family("Laminar flow in a duct that is not round"),
    "strength": Family("Thickness of the steel"),
    "friction": Family("Turbulent friction", "pipe.friction"),
    "loss": Family("Other losses"),
    "laminar_film": Family("Inner film, laminar", "pipe.inner_film"),
    "turbulent_film": Family("Inner film, turbulent", "pipe.inner_film"),
    "forced_film": Family("Outer film, forced convection", "surroundings.film"),
    "natural_film": Family("Outer film, natural convection", "surroundings.film"),
    "exterior": Family("Radiation and burial"),
    "storage": Family("Stored heat, and the film at rest"),
    "pump": Family("Pumps"),
}

CATALOGUE: dict[str, dict[str, Law]] = {family: {} for family in FAMILIES}
EQUIPMENT: dict[str, Equipment] = {}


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
    """Enter a built-in law. `oleoduct.law` takes the same arguments, and checks the law too."""

    def declare(formula: Callable[..., Expr]) -> Law:
        facts = params or {}, source, valid or {}, caution, Traits(**traits)
        return Law(family, name or formula.__name__, formula, *facts).register()

    return declare


def equipment(
    *one_of: str,
    options: Mapping[str, tuple[str, ...]] | None = None,
    unknowns: Mapping[str, Param] | None = None,
    outputs: Mapping[str, str] | None = None,
    **params: Param,
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Enter a built-in station. `oleoduct.equipment` takes the same arguments, and checks it."""

    def declare(behaviour: Callable[..., None]) -> Callable[..., None]:
        kinds = {key: param.kind for key, param in (unknowns or {}).items()} | dict(outputs or {})
        facts = params, one_of, options or {}, unknowns or {}, kinds
        Equipment("station", behaviour.__name__, behaviour, *facts).register()
        return behaviour

    return declare


def user_declarations() -> list[Declaration]:
    laws = [law for family in CATALOGUE.values() for law in family.values()]
    return [own for own in (*laws, *EQUIPMENT.values()) if own.digest]


def call(formula: Callable[..., Any], offered: Mapping[str, Any]) -> Expr:
    """Call a formula with those of the offered quantities that it names."""
    wanted = inspect.signature(formula).parameters
    for name, argument in wanted.items():
        if name not in offered and argument.default is argument.empty:
            hint = suggest(name, offered)
            raise InputError(f"takes '{name}', which is not in its params or on offer. {hint}")
    value = formula(**{name: offered[name] for name in wanted if name in offered})
    if not isinstance(value, Expr | int | float):
        raise InputError(f"returns {quoted(value)}. It must return one SymPy expression.")
    return sp.S(value)
