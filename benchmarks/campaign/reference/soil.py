"""The heat that soil stores round a pipe, from conduction in two dimensions.

Bipolar coordinates map the soil between an isothermal pipe and an isothermal ground onto a
rectangle. Finite volumes there are reduced to a few modes on a rational Krylov basis.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import eigh, solveh_banded

from benchmarks.campaign.reference.properties import Vector

_RINGS, _SECTORS = 120, 44


def soil_modes(depth: float) -> tuple[Vector, Vector]:
    """Capacities and conductances of nodes that each hang on the pipe's surface alone, beside the
    steady resistance. The pipe's radius, the conductivity and the volumetric capacity are one."""
    edge, focus = math.acosh(depth), math.sqrt(depth**2 - 1)
    # The cells are fine at the pipe, and at the corner that is the far field.
    rings = np.tanh(np.linspace(-4.5, 3.5, _RINGS + 1))
    rings = edge * (rings - rings[0]) / (rings[-1] - rings[0])
    sectors = math.pi * np.sinh(np.linspace(0, 7, _SECTORS + 1)) / math.sinh(7)
    eta, xi = (rings[1:] + rings[:-1]) / 2, (sectors[1:] + sectors[:-1]) / 2
    stretch = focus / (np.cosh(eta)[:, None] - np.cos(xi))
    areas = (2 * stretch**2 * np.outer(np.diff(rings), np.diff(sectors))).ravel()
    radial = 2 * np.outer(1 / np.diff([0, *eta, edge]), np.diff(sectors))
    around = np.pad(2 * np.outer(np.diff(rings), 1 / np.diff(xi)), ((0, 0), (1, 1)))
    bands = np.zeros((_SECTORS + 1, len(areas)))
    bands[0] = (radial[1:] + radial[:-1] + around[:, 1:] + around[:, :-1]).ravel()
    bands[1], bands[-1, :-_SECTORS] = -around[:, 1:].ravel(), -radial[1:-1].ravel()
    held, basis = areas * np.repeat(eta / edge, _SECTORS), []
    for rate in np.geomspace(1e-6, 1e5, 24):
        shifted = np.vstack([bands[0] + rate * areas, bands[1:]])
        basis.append(solveh_banded(shifted, held, lower=True, check_finite=False))
    roots = np.sqrt(areas)[:, None]
    modes = np.linalg.qr(roots * np.transpose(basis))[0] / roots
    stiffness = modes.T @ (bands[0][:, None] * modes)
    for offset in (1, _SECTORS):
        coupled = modes[:-offset].T @ (bands[offset, :-offset, None] * modes[offset:])
        stiffness += coupled + coupled.T
    rates, shapes = eigh(stiffness)
    capacities = (held @ modes @ shapes) ** 2
    return capacities, capacities * rates
