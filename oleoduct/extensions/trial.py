"""Try a declaration in the equations of a small line, as a case would use it."""

from __future__ import annotations

import copy
import hashlib
import itertools
import math
import re
import uuid
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import sympy as sp
from sympy import Symbol

from oleoduct.case import schema
from oleoduct.case.editing import assign
from oleoduct.case.layout.order import order_of
from oleoduct.case.layout.pieces import PieceKind, arrange, system_of
from oleoduct.case.nodes import TableNode
from oleoduct.case.reader import Reader
from oleoduct.errors import InputError, quoted, suggest
from oleoduct.line.search.axes import typical
from oleoduct.model.constants import COLDEST
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.quantities import describe
from oleoduct.model.states import RESERVED
from oleoduct.model.symbolic.catalogue import (
    FAMILIES,
    SAME,
    Declaration,
    Equipment,
    Law,
    Param,
    call,
)
from oleoduct.solvers.lowering import Lowering
from oleoduct.units.kinds import KINDS

Keys = dict[str, str]
_LINE = {
    "fluid": {"density": 900, "rheology": {"model": "newtonian", "viscosity": 1}},
    "pipe": {"length": 1000, "inner_diameter": 0.3},
    "surroundings": {"kind": "air", "temperature": 290},
}
_WATER = {"model": "einstein", "water_cut": 0.1, "inversion": 0.6}
_SOLIDS = {"mass_fraction": 0.1, "density": 2000, "particle_size": 1e-4}
_SETTINGS: dict[str, dict[str, Any]] = {
    "temperature": {f"{RHEOLOGY}.viscosity": {}},
    "rheology": {RHEOLOGY: {}},
    "dilution": {"fluid.diluent": {"fraction": 0.1, "density": 800, "viscosity": 1e-3}},
    "emulsion": {"fluid.emulsion": _WATER},
    "dispersion": {"fluid.solids": _SOLIDS},
    "slurry": {"fluid.solids": _SOLIDS, "fluid.solids.friction": {}},
    "friction": {"pipe.friction": {}},
    "station": {"stations": [{"name": "trial"}], "stations.trial": {"name": "trial", "at": 0}},
}
"""For each family that has a table of keys, the tables that put it in the line. Its own is last."""
_OFFERED = {
    "temperature": "per_kinematic kinematic_viscosity api_gravity",
    "dilution": "crude diluent by_mass by_volume crude_density diluent_density",
    "emulsion": "dispersed_fraction drop_viscosity",
    "dispersion": "dispersed_fraction solids_mass_fraction",
    "slurry": "fanning dispersed_fraction froude drag buoyancy diameter reynolds particle_reynolds",
    "friction": "reynolds relative_roughness local_flow_index darcy",
}
_ALWAYS_OFFERED = "temperature pressure shear_rate stress expression temperatures"
"""A key of a law would hide any of these."""


def trial(own: Law | Equipment) -> str:
    """A digest of the declaration's equations. Raises `InputError` if they cannot work."""
    # A digest that nothing else has keeps the trial's equations apart in every cache.
    stand_in = replace(own, digest=uuid.uuid4().hex)
    if not isinstance(own.params, Mapping):
        raise InputError('must have its params by name. Write {"key": Param(...)}.')
    if isinstance(stand_in, Law):
        keys, ways = stand_in.params, _check_law(stand_in)
        stand_in = replace(stand_in, traits=replace(stand_in.traits, only_for=""))
    else:
        keys, ways = {**stand_in.params, **stand_in.unknowns}, _check_station(stand_in)
    stand_in.register()
    systems = [_equations(own, way) for way in ways]
    own.register()
    read = {part for system in systems for path in system.parameters for part in path.split(".")}
    for key in keys:
        if key not in read:
            raise InputError(f"never uses its key '{key}'. Use it, or remove it.")
    for system in systems:
        _check_system(own, system)
    for key in own.outputs if isinstance(own, Equipment) else ():
        if all(key not in system.outputs for system in systems):
            raise InputError(f"never sets its output '{key}'. Set site.outputs['{key}'].")
    facts = [{**vars(part), "formula": 0, "traits": 0, "uses": 0} for part in (own, *systems)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _check_keys(own: Declaration, params: Mapping[str, Param], kinds: Collection[str]) -> None:
    _check_words(own.name, *params)
    table = _table(own)
    offered = f"{_ALWAYS_OFFERED} {_OFFERED.get(own.family, '')}" if isinstance(own, Law) else ""
    for key, param in params.items():
        if not isinstance(param, Param):
            raise InputError(f"'{key}' is {quoted(param)}. Make it a Param.")
        if key in (*table.fields, table.selector, "name", *offered.split()):
            raise InputError(f"the key '{key}' has a meaning there already. Give it another name.")
        _check_kind(key, param.kind, kinds)
        _check_bounds(key, param.low, param.high)
        if param.varies and own.family == "temperature":
            raise InputError(f"'{key}' cannot vary within a law of temperature. Remove `varies`.")


def _check_kind(key: str, kind: str, kinds: Collection[str]) -> None:
    if kind not in kinds:
        hint = suggest(kind, kinds, most=len(kinds))
        raise InputError(f"'{key}' cannot be of the kind {quoted(kind)}. {hint}")


def _check_bounds(key: str, *bounds: object) -> None:
    if not all(isinstance(bound, Real) for bound in bounds):
        raise InputError(f"the bounds of '{key}' must be plain numbers, in SI.")


def _check_words(*words: str) -> None:
    for word in words:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", word):
            raise InputError(f"{quoted(word)} cannot be typed in a case. Use a-z, 0-9 and _.")


def _check_station(own: Equipment) -> list[Keys]:
    """Also gives each way to give its keys, for each choice of key and each option."""
    _check_keys(own, {**own.params, **own.unknowns}, KINDS)
    _check_words(*own.outputs, *own.options, *itertools.chain(*own.options.values()))
    for key, kind in own.outputs.items():
        _check_kind(key, kind, KINDS)
        if (known := describe(key)[1]) != kind:
            raise InputError(f"the output '{key}' is a {known} elsewhere. Give it another name.")
    for key in own.one_of:
        if key not in own.params or not own.params[key].optional:
            raise InputError(f"'{key}' is one of a choice, so it must be an optional Param.")
    choices = [{key: _typed(own.params[key])} for key in own.one_of] or [{}]
    options = [{key: word} for key, words in own.options.items() for word in words] or [{}]
    bases = _fewest_and_most({k: p for k, p in own.params.items() if k not in own.one_of})
    return [a | b | c for a, b, c in itertools.product(bases, choices, options)]


def _check_law(own: Law) -> list[Keys]:
    """Also gives each way to give its keys."""
    if own.params and own.family not in _SETTINGS:
        raise InputError("has params, but a case gives only the name of such a law. Remove them.")
    # A law has no fluid to turn a volume flow into a mass flow with.
    kinds = [kind for kind in KINDS if kind != "mass_flow"]
    _check_keys(own, own.params, kinds + [SAME] * (own.family == "temperature"))
    for name, (low, high) in own.valid.items():
        _check_bounds(name, low, high)
        if name == "temperature" and high < COLDEST:
            raise InputError("has a range of temperature that no oil is liquid in. Give it in K.")
        if not 0 <= low < high or (low, high) == (0, math.inf):
            raise InputError(f"the range of '{name}' must rise from zero or more, and have an end.")
    takes_stress = "stress" in own.arguments
    if own.family == "rheology" and takes_stress == ("shear_rate" in own.arguments):
        raise InputError("must take `shear_rate` and return the stress, or the reverse.")
    if own.family == "rheology" and takes_stress:
        usual = {key: typical(param) or 1 for key, param in own.params.items()}
        usual |= {"temperature": 320, "pressure": 1e5, "stress": 1e-9}
        if not call(own.formula, {key: sp.Float(usual[key]) for key in usual}).doit().is_positive:
            mend = "To have a yield stress, take `shear_rate` and return the stress."
            raise InputError(f"gives no flow at a small stress. {mend}")
    return _fewest_and_most(own.params)


def _check_system(own: Law | Equipment, system: Any) -> None:
    groups = [part for part in vars(system).values() if isinstance(part, dict)]
    expressions = [value for group in groups for value in group.values()]
    expressions += [check.excess for check in system.checks]
    Lowering(system.definitions).column([*expressions, *(u.residual for u in system.unknowns)])
    known = {*system.definitions, *RESERVED, *map(Symbol, system.parameters)}
    known |= {unknown.symbol for unknown in (*system.unknowns, *system.reported_unknowns)}
    for stray in system.inputs_of(expressions) - known:
        if not re.fullmatch(r"t\d+", stray.name):
            raise InputError(f"has the symbol '{stray}', which has no value. Make it a key.")
    if isinstance(own, Equipment) and len(system.conditions) < len(own.unknowns):
        raise InputError("has more unknowns than conditions. Set one of site.conditions for each.")


def _table(own: Declaration) -> TableNode:
    """The table that its keys go in."""
    if own.family == "station":
        return schema.STATION
    if own.family == "temperature" or own.family not in _SETTINGS:
        return TableNode("", selector="law")
    node: Any = schema.CASE
    for key in [*_SETTINGS[own.family]][-1].split("."):
        node = node.fields[key]
    return node


def _fewest_and_most(params: Mapping[str, Param]) -> list[Keys]:
    most = {key: _typed(param) for key, param in params.items() if param.default is None}
    fewest = {key: value for key, value in most.items() if not params[key].optional}
    return [most] if most == fewest else [fewest, most]


def _typed(param: Param) -> str:
    return f"{typical(param)!r} {KINDS.get(param.kind, KINDS['viscosity']).si}".strip()


def _equations(own: Declaration, keys: Keys) -> Any:
    document = copy.deepcopy(_LINE)
    if own.family in _SETTINGS:
        *_, (path, table) = (settings := _SETTINGS[own.family]).items()
        settings = settings | {path: {**table, **keys, _table(own).selector: own.name}}
    else:
        settings = {"fluid.emulsion": _WATER} if own.family == "inversion" else {}
        settings[FAMILIES[own.family].chosen_by] = own.name
    for path, value in settings.items():
        assign(document, path, copy.deepcopy(value))
    read = Reader(document)
    layout = arrange(read.structure, order_of(read.structure, read.values, 0, 1000), False)
    wanted = PieceKind.STATION if own.family == "station" else PieceKind.SEGMENT
    return system_of(wanted, next(p for p in layout.pieces if p.kind == wanted).structure)
