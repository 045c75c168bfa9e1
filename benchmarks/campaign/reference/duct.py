"""The cross-section of a pipe, with Kozicki's constants from its Newtonian solution."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy.special import ellipe

from benchmarks.campaign.reference.properties import Table, UndecidedError


@dataclass(frozen=True)
class Duct:
    """Friction acts on the `wetted` perimeter, and heat crosses the `heated` one."""

    area: float
    wetted: float
    heated: float
    a: float = 0.25
    b: float = 0.75

    @property
    def diameter(self) -> float:
        return 4 * self.area / self.wetted


def duct_of(pipe: Table) -> Duct:
    if "shape" not in pipe:
        perimeter = math.pi * pipe["inner_diameter"]
        return Duct(perimeter * pipe["inner_diameter"] / 4, perimeter, perimeter)
    sizes = {key: size for key, size in pipe["shape"].items() if key not in ("kind", "method")}
    area, wetted, heated, mean, peak = _SHAPES[pipe["shape"]["kind"]](**sizes)
    total = (4 * area / wetted) ** 2 / (32 * mean)
    a = {
        "kozicki": total * mean / (2 * peak),
        "miller": total / 4,
        "delplace_leuliet": total**2 / (total + 3),
    }[pipe["shape"].get("method", "kozicki")]
    return Duct(area, wetted, heated, a, total - a)


Solved = tuple[float, float, float, float, float]
"""The area, the two perimeters, and the mean and peak velocity at a unit gradient and viscosity."""


def _rectangle(width: float, height: float) -> Solved:
    gap, span = sorted((width, height))
    mean, peak = gap**2 / 12, gap**2 / 8
    for n in range(1, 400, 2):
        angle = min(n * math.pi * span / (2 * gap), 700)
        mean -= 16 * gap**3 / span * math.tanh(angle) / (n * math.pi) ** 5
        peak -= 4 * gap**2 * (-1) ** (n // 2) / math.cosh(angle) / (n * math.pi) ** 3
    return gap * span, 2 * (gap + span), 2 * (gap + span), mean, peak


def _annulus(outer_diameter: float, inner_diameter: float) -> Solved:
    outer, inner = outer_diameter / 2, inner_diameter / 2
    spread = (outer**2 - inner**2) / math.log(outer / inner)
    crest = math.sqrt(spread / 2)
    mean = (outer**2 + inner**2 - spread) / 8
    peak = (outer**2 - crest**2 - spread * math.log(outer / crest)) / 4
    turn = 2 * math.pi
    return math.pi * (outer**2 - inner**2), turn * (outer + inner), turn * outer, mean, peak


def _ellipse(width: float, height: float) -> Solved:
    minor, major = sorted((width / 2, height / 2))
    perimeter = 4 * major * float(ellipe(1 - (minor / major) ** 2))
    peak = 1 / (2 / major**2 + 2 / minor**2)
    return math.pi * major * minor, perimeter, perimeter, peak / 2, peak


def _triangle(width: float, height: float) -> Solved:
    if not math.isclose(height, width * math.sqrt(0.75)):
        raise UndecidedError("a triangle that is not equilateral")
    return width * height / 2, 3 * width, 3 * width, width**2 / 80, width**2 / 36


_SHAPES = {"rectangle": _rectangle, "annulus": _annulus, "ellipse": _ellipse, "triangle": _triangle}
