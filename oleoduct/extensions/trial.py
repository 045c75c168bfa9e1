"""Try a declaration in the equations of a small line, as a case would use it."""

from __future__ import annotations

import copy
import hashlib
import itertools
import math
import re
import uuid
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Symbol

from oleoduct.case import schema
from oleoduct.case.editing import assign
from oleoduct.case.layout import PieceKind, arrange, order_of, system_of
from oleoduct.case.nodes import TableNode
from oleoduct.case.reader import Reader
from oleoduct.errors import InputError, quoted, suggest
from oleoduct.line.axes import typical
from oleoduct.model.fluid.properties import STANDARD_PRESSURE
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.quantities import describe
from oleoduct.model.states import RESERVED
from oleoduct.model.symbolic.catalogue import FAMILIES, SAME, Equipment, Law, Param, call
from oleoduct.solvers.lowering import Lowering
from oleoduct.units.kinds import KINDS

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
_OFFERED = ("temperature", "pressure", "shear_rate", "stress", "expression", "temperatures")


def trial(own: Law | Equipment) -> str:
    """A digest of the declaration's equations. Raises `InputError` if they cannot work."""
    _check_keys(own)
    if isinstance(own, Law):
        _check_law(own)
    # A digest that nothing else has keeps the trial's equations apart in every cache.
    relaxed: dict[str, Any] = (
        {"traits": replace(own.traits, only_for="")} if isinstance(own, Law) else {}
    )
    replace(own, digest=uuid.uuid4().hex, **relaxed).register()
    systems = [_equations(own, keys) for keys in _ways_to_give(own)]
    own.register()
    read = {part for system in systems for path in system.parameters for part in path.split(".")}
    for key in (*own.params, *getattr(own, "unknowns", ())):
        if key not in read:
            raise InputError(f"never uses its key '{key}'. Use it, or remove it.")
    for system in systems:
        _check_system(own, system)
    facts = [{**vars(part), "formula": 0, "traits": 0, "uses": 0} for part in (own, *systems)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _check_keys(own: Law | Equipment) -> None:
    params = {**own.params, **getattr(own, "unknowns", {})}
    options, outputs = getattr(own, "options", {}), getattr(own, "outputs", {})
    for word in (own.name, *params, *options, *outputs, *itertools.chain(*options.values())):
        if not re.fullmatch(r"[a-z][a-z0-9_]*", word):
            raise InputError(f"{quoted(word)} cannot be typed in a case. Use a-z, 0-9 and _.")
    if params and own.family not in _SETTINGS:
        raise InputError(
            "has params, but a case gives only the name of such a law. Write its constants in it."
        )
    taken = _table(own)
    for key, param in params.items():
        if not isinstance(param, Param):
            raise InputError(f"'{key}' is {quoted(param)}. Make it a Param.")
        if key in (*taken.fields, taken.selector, "name") or (
            isinstance(own, Law) and key in _OFFERED
        ):
            raise InputError(f"the key '{key}' has a meaning there already. Give it another name.")
        if param.varies and own.family == "temperature":
            raise InputError(f"'{key}' cannot vary within a law of temperature. Remove `varies`.")
    kinds = [*KINDS, *[SAME] * (own.family == "temperature")]
    for key, kind in ({key: param.kind for key, param in params.items()} | outputs).items():
        if kind not in kinds or (kind == "mass_flow" and isinstance(own, Law)):
            raise InputError(
                f"'{key}' cannot be of the kind {quoted(kind)}. {suggest(kind, kinds)}"
            )
    for key, kind in outputs.items():
        if (known := describe(key)[1]) != kind:
            raise InputError(f"the output '{key}' is a {known} elsewhere. Give it another name.")
    for key in getattr(own, "one_of", ()):
        if not getattr(params.get(key), "optional", False):
            raise InputError(f"'{key}' is one of a choice, so it must be an optional Param.")


def _check_law(own: Law) -> None:
    for quantity, (low, high) in own.valid.items():
        if not 0 <= low < high or (low, high) == (0, math.inf):
            raise InputError(
                f"the range of '{quantity}' must rise from zero or more, and have an end."
            )
    if own.family != "rheology":
        return
    if ("stress" in own.arguments) == ("shear_rate" in own.arguments):
        raise InputError("must take `shear_rate` and return the stress, or the reverse.")
    if "stress" in own.arguments:
        usual = {key: sp.Float(typical(param) or 1) for key, param in own.params.items()}
        usual |= {
            "temperature": sp.Float(320),
            "pressure": STANDARD_PRESSURE,
            "stress": sp.Float(1e-9),
        }
        if not call(own.formula, usual).doit().is_positive:
            raise InputError(
                "gives no flow at a small stress. To have a yield stress, take `shear_rate` and"
                " return the stress."
            )


def _check_system(own: Law | Equipment, system: Any) -> None:
    groups = [part for part in vars(system).values() if isinstance(part, dict)]
    expressions = [value for group in groups for value in group.values()]
    expressions += [check.excess for check in system.checks]
    Lowering(system.definitions).column([*expressions, *(u.residual for u in system.unknowns)])
    known = {*system.definitions, *RESERVED, *map(Symbol, system.parameters)}
    known |= {unknown.symbol for unknown in (*system.unknowns, *system.reported_unknowns)}
    for stray in system.inputs_of(expressions) - known:
        if not re.fullmatch(r"t\d+", stray.name):
            raise InputError(
                f"has the symbol '{stray}', which nothing gives a value. Make it a key."
            )
    if isinstance(own, Equipment) and len(system.conditions) < len(own.unknowns):
        raise InputError("has more unknowns than conditions. Set one of site.conditions for each.")


def _table(own: Law | Equipment) -> TableNode:
    """The table that its keys go in."""
    if own.family in ("station", "temperature") or own.family not in _SETTINGS:
        return schema.STATION if own.family == "station" else TableNode("", selector="law")
    node: Any = schema.CASE
    for key in [*_SETTINGS[own.family]][-1].split("."):
        node = node.fields[key]
    return node


def _ways_to_give(own: Law | Equipment) -> list[dict[str, Any]]:
    """With the fewest keys and with every one, for each choice of key and each option."""
    one_of, options = getattr(own, "one_of", ()), getattr(own, "options", {})
    typed = {
        key: f"{typical(param)!r} {KINDS.get(param.kind, KINDS['viscosity']).si}".strip()
        for key, param in own.params.items()
        if param.default is None
    }
    most = {key: value for key, value in typed.items() if key not in one_of}
    fewest = {key: value for key, value in most.items() if not own.params[key].optional}
    return [
        base | chosen | option
        for base in ([most] if most == fewest else [fewest, most])
        for chosen in [{key: typed[key]} for key in one_of] or [{}]
        for option in [{key: word} for key, words in options.items() for word in words] or [{}]
    ]


def _equations(own: Law | Equipment, keys: dict[str, Any]) -> Any:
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
