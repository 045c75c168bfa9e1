"""The catalogue's laws, each set out as a formula for what a laboratory measures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

import oleoduct.model.laws  # noqa: F401
from oleoduct.case.plugins import load_installed
from oleoduct.model.constants import ICE_POINT
from oleoduct.model.fluid.properties import STANDARD_PRESSURE
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.symbolic.catalogue import CATALOGUE, SAME, Law, Param, call
from oleoduct.solvers.arrays import Vector
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.studies.rheometry.sheets import CONCENTRATIONS

BASE, DILUENT = "base_viscosity", "diluent_viscosity"
ANCHORS = ("at", "second_at", "origin")
FACTS = {
    "density": Param("density", "Density of the crude"),
    "solids_density": Param("density", "Density of the particles"),
    "diluent_density": Param("density", "Density of the diluent"),
    "drop_viscosity": Param("number", "The drops' viscosity over the crude's", closed=True),
}
"""What some laws need to be told."""
USUAL_DENSITY = 950.0
"""For ASTM D341 through dynamic viscosities, whose curve it barely moves."""

_TABLES = {"emulsion": "fluid.emulsion", "dispersion": "fluid.solids", "dilution": "fluid.diluent"}
_FAMILIES = {"water_cut": "emulsion", "diluent_fraction": "dilution"}
_PROPERTIES = {
    key: param
    for law in CATALOGUE["rheology"].values()
    for key, param in law.params.items()
    if not law.digest
}
X, TEMPERATURE = sp.symbols("X temperature")
_LABORATORY = {"temperature": TEMPERATURE, "pressure": STANDARD_PRESSURE}


@dataclass(frozen=True, eq=False)
class Form:
    """`expression` gives the measurement at X or, if `inverted`, the shear rate at a stress X.

    `path` is where the law goes in a case, if it can. A parameter with a dot in its name is of
    `follows`.
    """

    model: str
    law: Law | None
    path: str
    expression: Expr
    parameters: Mapping[str, Param]
    inverted: bool = False
    follows: Law | None = None


def laws_of_temperature(kind: str = "") -> dict[str, Law]:
    """Those that can be fitted to a property of this kind or, with none, to any."""
    load_installed()
    return {
        name: law
        for name, law in CATALOGUE["temperature"].items()
        if law.params and law.describes(kind) and "api_gravity" not in law.arguments
    }


def forms_for(curve: MeasuredCurve, temperature_law: str) -> list[Form]:
    if curve.against == "shear_rate":
        follows = CATALOGUE["temperature"][temperature_law] if curve.parts else None
        return [_flow_curve(law, follows) for law in CATALOGUE["rheology"].values() if law.params]
    if curve.against == "speed":
        return [_against_speed()]
    if curve.against == "temperature":
        laws = laws_of_temperature(curve.measured).values()
        constant = [None] if curve.measured in ("flow_index", "yield_stress") else []
        return [_against_temperature(law, curve.measured, curve.kind) for law in (*constant, *laws)]
    relative = curve.measured == "relative_viscosity"
    if curve.against == "time":
        return [_ageing(relative)]
    families = [_FAMILIES.get(curve.against, "dispersion")]
    if curve.against == "concentration":
        families = ["dilution"] if curve.y[-1] < curve.y[0] else ["emulsion", "dispersion"]
    laws_by_name = {name: law for family in families for name, law in CATALOGUE[family].items()}
    return [_of_concentration(law, curve.against, relative) for law in laws_by_name.values()]


def inputs_of(curve: MeasuredCurve, given: Mapping[str, float]) -> dict[str, Vector | float]:
    """All that a form may need to know of a curve, besides X."""
    one_flow_curve = curve.against == "shear_rate" and not curve.parts
    if one_flow_curve or curve.against in ("speed", "time", *CONCENTRATIONS):
        held = curve.conditions.get("temperature")
        return dict(given) if held is None else {"temperature": held, **given}
    degrees = curve.temperatures - ICE_POINT
    middle = ICE_POINT + round(float(np.median(np.unique(degrees))))
    second = ICE_POINT + round(float(degrees.max()))
    anchors = {"at": middle, "second_at": max(second, middle + 1), "origin": ICE_POINT}
    return {"temperature": curve.temperatures, "density": USUAL_DENSITY, **anchors, **given}


@cache
def _flow_curve(law: Law, follows: Law | None) -> Form:
    offered = {"shear_rate": X, "stress": X, **_LABORATORY}
    parameters: dict[str, Param] = {}
    for key, param in law.params.items():
        # A flow curve shifts along the shear rate as it warms, and keeps its shape.
        if follows and param.varies and param.kind != "number" and key != "half_stress":
            offered[key], own = _following(follows, f"{key}.", param, TEMPERATURE)
            parameters |= own
        else:
            offered[key], parameters[key] = Symbol(key), param
    inverted = "stress" in law.arguments
    return Form(law.name, law, RHEOLOGY, call(law.formula, offered), parameters, inverted, follows)


@cache
def _against_speed() -> Form:
    """The shear rate is some multiple of the speed, so a power law keeps its index. It has no
    place in a case."""
    law, rpm, index = CATALOGUE["rheology"]["power_law"], 60 * X, Symbol("flow_index")
    offered = {"shear_rate": rpm, "consistency": Symbol("viscosity_at_1_rpm"), "flow_index": index}
    parameters = {
        "viscosity_at_1_rpm": _PROPERTIES["viscosity"],
        "flow_index": law.params["flow_index"],
    }
    return Form(law.name, law, "", call(law.formula, offered) / rpm, parameters)


@cache
def _against_temperature(law: Law | None, measured: str, kind: str) -> Form:
    param, path = replace(_PROPERTIES[measured], kind=kind), f"{RHEOLOGY}.{measured}"
    if law is None:
        return Form("constant", None, path, Symbol(measured), {measured: param})
    return Form(law.name, law, path, *_following(law, "", param, X))


def _following(
    law: Law, prefix: str, param: Param, temperature: Expr
) -> tuple[Expr, dict[str, Param]]:
    offered = {key: Symbol(key if key in ANCHORS else prefix + key) for key in law.params}
    density = 1 if param.kind == "kinematic_viscosity" else Symbol("density")
    offered |= _LABORATORY | {"temperature": temperature, "per_kinematic": lambda _: density}
    parameters = {
        prefix + key: param if own.kind == SAME else own
        for key, own in law.params.items()
        if key not in ANCHORS
    }
    return call(law.formula, offered), parameters


@cache
def _ageing(relative: bool) -> Form:
    law = CATALOGUE["solids"]["redissolution"]
    parameters = {key: law.params[key] for key in ("rate", "final_ratio")}
    # The solution of the law's d(extent)/dt = rate × (1 − extent), from none.
    ratio = law.formula(1 - sp.exp(-Symbol("rate") * X), Symbol("final_ratio"))
    return _scaled(Form(law.name, law, "fluid.solids.redissolution", ratio, parameters), relative)


@cache
def _of_concentration(law: Law, against: str, relative: bool) -> Form:
    offered = {key: Symbol(key) for key in (*law.params, *FACTS)} | fractions(against, law.family)
    offered |= _LABORATORY
    parameters = dict(law.params)
    if law.family != "dilution":
        ratio = call(law.formula, offered)
        return _scaled(Form(law.name, law, _TABLES[law.family], ratio, parameters), relative)
    offered |= {"crude": Symbol(BASE), "diluent": Symbol(DILUENT)}
    offered["crude_density"] = offered["density"]
    viscosity = call(law.formula, offered)
    ends = dict.fromkeys([DILUENT] if relative else [BASE, DILUENT], _PROPERTIES["viscosity"])
    expression = viscosity / Symbol(BASE) if relative else viscosity
    return Form(law.name, law, _TABLES[law.family], expression, ends | parameters)


def fractions(against: str, family: str) -> dict[str, Expr]:
    """The concentration X by mass and by volume, under the names that the laws use."""
    added = Symbol("diluent_density" if family == "dilution" else "solids_density")
    ratio = added / Symbol("density")
    if against == "solids_mass_fraction":
        by_mass, by_volume = X, X / (X + (1 - X) * ratio)
    else:
        by_mass, by_volume = X * ratio / (X * ratio + 1 - X), X
    return {
        **dict.fromkeys(("by_mass", "solids_mass_fraction"), by_mass),
        **dict.fromkeys(("by_volume", "dispersed_fraction"), by_volume),
    }


def _scaled(form: Form, relative: bool) -> Form:
    """A law of relative viscosity, with one more parameter if the data are absolute."""
    if relative:
        return form
    parameters = {BASE: _PROPERTIES["viscosity"], **form.parameters}
    return replace(form, expression=Symbol(BASE) * form.expression, parameters=parameters)
