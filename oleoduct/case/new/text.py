"""A new case as a file, with a comment on each table and on the keys that need one."""

from __future__ import annotations

import textwrap
from typing import Any

from oleoduct.case.materials import COATINGS, INSULANTS, SOILS
from oleoduct.case.placeholders import TABLE
from oleoduct.case.writing import rewritten

_OPENING = (
    "A case for Oleoduct. Write each quantity in quotes, with any usual unit. `oleoduct run` solves"
    " this file, and `oleoduct keys` lists every key that it may have."
)
_TABLES = {
    f"[{TABLE}]": (
        "These values were made up, so that the line would solve. Every result warns of them."
        " Change a value where it stands below, or delete its line here to confirm it."
    ),
    "[fluid]": (
        "If heat_capacity, thermal_conductivity and thermal_expansion are left out, they are"
        " estimated from the density."
    ),
    "[fluid.rheology]": (
        "The viscosity follows ASTM D341 through two points. For more points, or for an oil that"
        " thins with shear or gels, `oleoduct rheology` fits a law to laboratory data."
    ),
    "[pipe]": "The size and the schedule give the bore and the steel wall.",
    "[[pipe.layers]]": (
        "Layers over the steel, from the inside out. A material gives a typical conductivity,"
        " density and heat_capacity. Add any of those keys to use your own value. Materials:"
        f" {', '.join(INSULANTS | COATINGS)}."
    ),
    "[surroundings]": f"The kind is soil, air or water. Soils: {', '.join(SOILS)}.",
    "[inlet]": (
        "Give two of inlet.flow, inlet.pressure and outlet.pressure, and the third is calculated."
    ),
    "[limits]": (
        "A result warns where a limit is broken, and an optimum keeps within the limits. They also"
        " set the safe time that `oleoduct shutdown` finds."
    ),
    "[economics]": "Prices, for the annual cost.",
    "[optimize.variables]": "What `oleoduct optimize` may change, to make the annual cost least.",
}
_KEYS = {
    "density": "At 15 °C",
    "route": "A table of distance and elevation, or a KML, KMZ, GPX or GeoJSON file",
    "elevation_change": "The outlet above the inlet",
    "depth": "To the axis of the pipe",
    "velocity": "The wind or the current across the pipe",
    "flow": "By mass, or by standard volume",
    "slack": "The line may run part full past a summit. A result lists where",
    "supply_temperature": "Of the oil before the heater",
    "price": "Installed",
}


def commented(document: dict[str, Any]) -> str:
    # The placeholders come first, where they are seen.
    ordered = dict.fromkeys(key for key in ("format", "name", TABLE) if key in document) | document
    lines, unsaid = _comment(_OPENING), dict(_TABLES)
    for line in rewritten("", ordered).split("\n"):
        if line.startswith("["):
            lines += [""] * bool(lines[-1]) + _comment(unsaid.pop(line, ""))
        remark = _KEYS.get(line.partition(" = ")[0])
        lines.append(f"{line}  # {remark}" if remark else line)
    return "\n".join(lines)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 96)]
