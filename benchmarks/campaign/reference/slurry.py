"""The friction that settling solids add to their carrier's."""

from __future__ import annotations

import math

from benchmarks.campaign.reference.mixture import State
from benchmarks.campaign.reference.properties import GRAVITY, TABLE_BAND, rounded_corner

_TURIAN = {
    "turian_1977": (100, (0.4036, 0.9857, 0.5513, 0.8444)),
    "turian_1987": (1, (12.127, 107.09, 30.115, 8.538)),
}
_POWERS = (
    (0.7389, 0.7717, -0.4054, -1.096),
    (1.018, 1.046, -0.4213, -1.354),
    (0.8687, 1.2, -0.1677, -0.6938),
    (0.5024, 1.428, 0.1516, -0.3531),
)


def added_fanning(
    state: State, velocity: float, diameter: float, viscosity: float, fanning: float
) -> float:
    solids, share = state.mixture.solids, state.solids_fraction
    density = (1 - state.mixture.solid_share) / state.liquid_volume
    buoyancy = abs(solids["density"] / density - 1)
    weight = 4 / 3 * GRAVITY * buoyancy * solids["particle_size"] ** 3 * (density / viscosity) ** 2
    falling = math.log(weight / 24)
    for other in (math.log(weight / 30) / 1.375, math.log(weight / 0.44) / 2):
        falling -= rounded_corner(falling - other, TABLE_BAND)
    drag, froude = weight / math.exp(2 * falling), velocity**2 / (GRAVITY * diameter * buoyancy)
    if solids["friction"]["law"] == "durand":
        return fanning * solids["friction"]["k"] * share * (froude * math.sqrt(drag)) ** -1.5
    whole, factors = _TURIAN[solids["friction"]["law"]]
    added, moving, *suspended = (
        math.log(factor * (whole * share) ** a * fanning**b * drag**c * froude**d)
        for factor, (a, b, c, d) in zip(factors, _POWERS, strict=True)
    )
    added -= rounded_corner(added - moving, TABLE_BAND)
    for other in suspended:
        added += rounded_corner(other - added, TABLE_BAND)
    return math.exp(added)
