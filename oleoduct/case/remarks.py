"""Warnings of keys that were given, and may not do what was meant."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from oleoduct.case.layout.pieces import Layout
from oleoduct.case.pump_sheet import REPLACED
from oleoduct.case.reader import Number
from oleoduct.case.rules import distinct_segments
from oleoduct.case.standard_parts import pipe_size
from oleoduct.errors import Notice
from oleoduct.model.paths import BORE
from oleoduct.model.symbolic.structure import Structure
from oleoduct.units.display import show
from oleoduct.units.kinds import ALTERNATIVES, KINDS
from oleoduct.units.tagged import TaggedQuantity

LOST_KIND = "plain_number"
ALIKE = 30
"""About the root of a density. Within this factor, a number is nearer the old one as its kind."""
_DOUBTFUL = {
    "limits.max_viscosity": (10, math.inf, "in Pa·s", "cSt"),
    "layers.steel.price": (300, 5000, "for a m³", "USD/t"),
}


def remarks(layout: Layout, numbers: Mapping[str, Number], pipe: Mapping[str, Any]) -> list[Notice]:
    """Warnings of keys that were given and have no effect."""
    found = []
    walls: dict[bool, set[str]] = {True: set(), False: set()}
    for piece in distinct_segments(layout):
        # Whatever a section does not override is bound to the line's own keys.
        typed = {
            path.partition(".layers.")[0] + ".layers" if ".layers." in path else path
            for local, path in piece.binding.items()
            if local.startswith(("pipe.layers.", "pipe.inner_film"))
            and numbers[path].default is None
            and not path.endswith("pipe.wall_thickness")
        }
        if named := piece.structure.choice("pipe.inner_film"):
            typed.add(f"the inner film {' and '.join(named)}")
        walls[piece.structure.choice("surroundings.kind") == "coefficient"] |= typed
    if ignored := sorted(walls[True] - walls[False]):
        message = (
            "overall_u stands for the whole wall, so heat loss is not affected by:"
            f" {', '.join(ignored)}."
        )
        found.append(Notice("wall_ignored", message))
    if pipe.get("design") and (bare := _without_steel(layout)):
        message = (
            f"The layers of the section {', '.join(bare)} replace the whole wall, and leave out the"
            " steel. To keep it, list a layer named steel, with its conductivity and price."
        )
        found.append(Notice("steel_left_out", message))
    elif "wall_thickness" in pipe and (bare := _without_steel(layout)):
        message = (
            f"The layers of the section {', '.join(bare)} replace the whole wall, and leave out the"
            " steel. To keep it, repeat pipe.wall_thickness in the section."
        )
        found.append(Notice("steel_left_out", message))
    elif "nominal_size" in pipe and (bare := _without_steel(layout)):
        message = (
            f"The layers of the section {', '.join(bare)} replace the whole wall, and leave out the"
            " steel that pipe.nominal_size adds elsewhere. To keep it, repeat pipe.nominal_size and"
            " pipe.schedule in the section, or list a layer named steel."
        )
        found.append(Notice("steel_left_out", message))
    if replaced := [
        path
        for path, number in numbers.items()
        for owner, _, key in [path.rpartition(".")]
        if number.default is None and f"{owner}.curve.{REPLACED.get(key)}.rows" in layout.source[0]
    ]:
        message = f"A pump's curve is used in place of: {', '.join(replaced)}."
        found.append(Notice("curve_overrides", message))
    for key, what in (("inner_diameter", "bore"), ("outer_diameter", "diameter")):
        if "nominal_size" in pipe and key in pipe:
            message = f"pipe.{key} overrides the {what} of pipe.nominal_size."
            found.append(Notice("bore_overridden", message))
    return found


def walls(typed: Callable[[str], Any], values: Mapping[str, float]) -> list[Notice]:
    """Warnings of a wall that is given in two ways, which differ."""
    found = []
    for path in filter(_is_wall, values):
        pipe = path.rpartition("pipe.")[0] + "pipe"
        layer, wall = f"{pipe}.layers.steel.thickness", f"{pipe}.wall_thickness"
        if path == layer and wall in values:
            found.append(Notice("wall_overridden", f"{wall} is used in place of {layer}."))
        size, schedule = typed(f"{pipe}.nominal_size"), typed(f"{pipe}.schedule")
        if schedule is None or path != (wall if wall in values else layer):
            continue
        bore, scheduled = pipe_size(size, schedule, pipe)
        if math.isclose(values[path], scheduled, rel_tol=0.02):
            continue
        own, other = (show(each, "thickness") for each in (values[path], scheduled))
        said = f"{path} is {own}, but schedule {schedule} has a wall of {other}."
        if path == wall:
            found.append(Notice("wall_overridden", f"{said} The schedule is not used."))
        elif typed(f"{pipe}.inner_diameter") is None:
            message = (
                f"{said} The bore is still the schedule's, {show(bore, 'diameter')}. For the bore"
                f" to follow the wall, give {wall} in place of both."
            )
            found.append(Notice("wall_differs", message))
    return found


def _is_wall(path: str) -> bool:
    return path.endswith(("pipe.wall_thickness", "pipe.layers.steel.thickness"))


def hertz(structure: Structure, numbers: Mapping[str, Number]) -> list[Notice]:
    """Warnings of speeds in Hz that are read as turns of the shaft, and not as a motor's supply."""
    return [
        Notice(
            "shaft_frequency",
            f"{path} is in Hz, which is read as turns of the shaft in a second. If it is the"
            " frequency of the motor's supply, give the shaft's speed in rpm instead.",
        )
        for path, number in numbers.items()
        for owner, _, key in [path.rpartition(".")]
        if (number.param.kind, number.kind) == ("speed", "frequency")
        if key != "speed" or structure.choice(f"{owner}.kind") != "centrifugal_pump"
    ]


def _without_steel(layout: Layout) -> list[str]:
    """The sections that keep the line's bore, and describe a wall with no layer named steel."""
    return [
        repr(piece.name)
        for piece in distinct_segments(layout)
        if {BORE, "pipe.outer_diameter"} & {*piece.binding.values()}
        and piece.structure.choice("surroundings.kind") != "coefficient"
        and "steel" not in piece.structure.choice("pipe.layers", ())
    ]


def doubted(bare: Mapping[str, float]) -> list[Notice]:
    """Warnings of numbers with no unit, which are likelier in the trade's unit than in SI."""
    message = '{} is the plain number {:g}, which is read {}. If you meant "{:g} {}", write that.'
    return [
        Notice(LOST_KIND, message.format(path, value, taken, value, meant), path=path)
        for ending, (low, high, taken, meant) in _DOUBTFUL.items()
        for path, value in bare.items()
        if path.endswith(ending) and low <= value <= high
    ]


def lost_kinds(before: Mapping[str, float], given: Mapping[str, Any]) -> list[Notice]:
    """Warnings of plain numbers that look like a volume flow or a kinematic viscosity which has
    lost its kind, as through `float` or `numpy.linspace`."""
    found = []
    for path, new in given.items():
        old = before.get(path)
        is_plain = isinstance(new, float) and not isinstance(new, TaggedQuantity)
        if not (isinstance(old, TaggedQuantity) and is_plain):
            continue
        # A thousand times a viscosity may be that, and not a product with water's density.
        scaled = old.kind == "kinematic_viscosity" and math.isclose(new, 1000 * old)
        if scaled or old / ALIKE < new < old * ALIKE:
            (plain,) = (kind for kind, others in ALTERNATIVES.items() if old.kind in others)
            taken = KINDS[plain].si.replace("*", "·")
            message = (
                f"{path} was given the plain number {new:g}, which is read in {taken}. The case had"
                f' {old:g} {KINDS[old.kind].si}. If that unit was meant, write "{new:g}'
                f' {KINDS[old.kind].si}".'
            )
            found.append(Notice(LOST_KIND, message, path=path))
    return found
