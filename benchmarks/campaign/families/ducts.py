"""Ducts that are not round."""

from __future__ import annotations

import math

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.reference.duct import duct_of
from benchmarks.campaign.reference.properties import Table


def reshape(dice: Dice, case: Table) -> None:
    """The duct keeps the pipe's outer perimeter, so it keeps its place in the ground."""
    kind, pipe = dice.choice("rectangle", "annulus", "ellipse", "triangle"), case["pipe"]
    if kind == "annulus":
        sizes = {"outer_diameter": 1.0, "inner_diameter": dice.even(0.02, 0.9)}
    else:
        # No series solves a triangle that is not equilateral.
        height = math.sqrt(0.75) if kind == "triangle" else dice.decades(0.1, 10)
        sizes = {"width": 1.0, "height": height}
    unit = duct_of({"shape": {"kind": kind, **sizes}})
    scale = math.pi * pipe.pop("inner_diameter") / unit.heated
    pipe["shape"] = {"kind": kind, "method": dice.choice("kozicki", "miller", "delplace_leuliet")}
    pipe["shape"] |= {key: size * scale for key, size in sizes.items()}
