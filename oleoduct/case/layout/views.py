"""The part of a case that one piece of the line sees, under that piece's own paths."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from oleoduct.case.standard_parts import WALL
from oleoduct.errors import InputError
from oleoduct.model.paths import BORE
from oleoduct.model.symbolic.structure import Structure

_SIZES = (BORE, "pipe.outer_diameter", "pipe.shape")
_STEEL = "pipe.layers.steel.thickness"


class View:
    """Part of a case under local paths. A number is held as the path that it has in the case."""

    def __init__(
        self, choices: dict[str, Any] | None = None, numbers: dict[str, str] | None = None
    ):
        self.choices, self.numbers = choices or {}, numbers or {}

    def __or__(self, other: View) -> View:
        return View(self.choices | other.choices, self.numbers | other.numbers)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other)

    def without(self, *prefixes: str) -> View:
        dotted = tuple(f"{prefix}." for prefix in prefixes)
        return self._renamed(lambda path: None if f"{path}.".startswith(dotted) else path)

    def under(self, prefix: str, local: str | None = None) -> View:
        local = prefix if local is None else local

        def moved(path: str) -> str | None:
            inside = f"{path}.".startswith(f"{prefix}.")
            return (local + path[len(prefix) :]).lstrip(".") if inside else None

        return self._renamed(moved)

    def _renamed(self, name_of: Callable[[str], str | None]) -> View:
        choices, numbers = (
            {name: value for path, value in part.items() if (name := name_of(path)) is not None}
            for part in (self.choices, self.numbers)
        )
        return View(choices, numbers)

    def structure(self, whole: Structure) -> Structure:
        return Structure(dict(sorted(self.choices.items())), sorted(self.numbers), whole.extensions)


def geometry(stretch: View) -> View:
    """What sets the duct."""
    outside = "pipe.outer_diameter" in stretch.numbers
    keys = [*_SIZES, *("pipe.design", _STEEL) * outside]
    return reduce(operator.or_, map(stretch.under, keys))


def by_entry(whole: View) -> dict[str, View]:
    """Each station's and section's own keys, each with a leading dot."""
    entries = {
        f"{kind}.{name}": View()
        for kind in ("stations", "sections")
        for name in whole.choices.get(kind, ())
    }
    for part in ("choices", "numbers"):
        for path, value in getattr(whole, part).items():
            owner = path
            while (owner := owner.rpartition(".")[0]) and owner not in entries:
                pass
            if owner:
                getattr(entries[owner], part)[path[len(owner) :]] = value
    return entries


def stretch_of(line: View, section: View, end: str) -> View:
    """The line's pipe, surroundings and limits, with a section's keys in place of theirs."""
    own = section.under("")
    edges = {
        "section.start": own.numbers.get("from", "line.start"),
        "section.end": own.numbers.get("to", end),
    }
    fittings = own.under("pipe.fittings", "section.fittings")
    own = _walled(own.without("from", "to", "pipe.fittings"))
    base = _walled(line.under("pipe").without("pipe.length"))
    wall = View(numbers={_STEEL: WALL} if WALL in line.numbers else {})
    base |= line.under("surroundings") | line.under("limits")
    replaced = {".".join(path.split(".")[:2]) for path in (*own.choices, *own.numbers)}
    replaced.update(_SIZES if replaced.intersection(_SIZES) else ())
    if "pipe.layers" in replaced and "pipe.layers" not in own.choices:
        # A nominal size alone changes the steel, and keeps what is wrapped round it.
        replaced.remove("pipe.layers")
        if "steel" in base.choices.get("pipe.layers", ()):
            own = own.without("pipe.layers.steel.conductivity")
        layers = base.choices.get("pipe.layers", ())
        own.choices["pipe.layers"] = layers if "steel" in layers else ("steel", *layers)
    if "surroundings.kind" in own.choices:
        keys = ("temperature", "temperature_gradient", "reference_elevation")
        shared = [f"surroundings.{key}" for key in keys]
        inherited = shared if shared[0] not in own.numbers else []
        kept = View(numbers={path: path for path in inherited if path in base.numbers})
        base = base.without("surroundings") | kept
    # The line's wall sets the bore even where other layers take the place of its own.
    return _rated(wall | base.without(*replaced) | own | fittings | View(numbers=edges))


def _walled(pipe: View) -> View:
    """The equations know a wall only as the layer named steel."""
    return pipe.without(WALL) | pipe.under(WALL, _STEEL)


def _rated(stretch: View) -> View:
    """The design pressure and the limit of pressure each stand for the other, if that is absent."""
    numbers, pressure, limit = stretch.numbers, "pipe.design.pressure", "limits.max_pressure"
    if "pipe.design.design_factor" not in numbers:
        return stretch
    if "pipe.shape.kind" in stretch.choices:
        raise InputError("is for round pipe, and a section has a shape. Remove one.", "pipe.design")
    if not (path := numbers.get(pressure, numbers.get(limit))):
        raise InputError("is missing. Give it, or limits.max_pressure.", pressure)
    return stretch | View(numbers={pressure: path, limit: numbers.get(limit, path)})
