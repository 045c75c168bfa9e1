"""Conduction round a pipe in Laplace's domain, and Talbot's way back to time."""

import numpy as np
from scipy.special import ive, kve


def inverted(transform, time, points=20):
    """On Weideman's contour."""
    angle = (2 * np.arange(points // 2) + 1) * np.pi / points
    turn = 0.6407 * angle
    z = points * (0.5017 * angle / np.tan(turn) - 0.6122 + 0.2645j * angle)
    dz = points * (0.5017 / np.tan(turn) - 0.5017 * turn / np.sin(turn) ** 2 + 0.2645j)
    return (
        2
        / points
        * sum(np.exp(a) * transform(a / time) * b / time for a, b in zip(z, dz, strict=True)).imag
    )


def soil_admittance(s, radius, depth, conductivity, storage, orders=12):
    """Of an isothermal cylinder under an isothermal plane, by multipoles about it and its image."""
    q, n = radius * np.sqrt(s * storage / conductivity), np.arange(-orders, orders + 1)
    image = 2 * depth / radius * q
    coupling = ive(n, q)[:, None] * kve(n[:, None] + n, image) / kve(n, q)
    matrix = np.eye(len(n)) - coupling * np.exp(abs(q.real) + q - image)
    own = np.linalg.solve(matrix, (n == 0).astype(complex))[orders]
    slope = own * kve(1, q) / kve(0, q) + (own - 1) * ive(1, q) / ive(0, q)
    return 2 * np.pi * conductivity * q * slope


def annulus_admittance(s, inner, outer, conductivity, storage):
    """Of a hollow cylinder whose outside is held at zero."""
    q = np.sqrt(s * storage / conductivity)
    a, b = q * inner, q * outer
    ratio = kve(0, b) / ive(0, b) * np.exp(abs(a.real) - abs(b.real) + a - b)
    slope = (kve(1, a) + ratio * ive(1, a)) / (kve(0, a) - ratio * ive(0, a))
    return 2 * np.pi * conductivity * a * slope


def cooled(capacity, admittance, time):
    """The share of its excess that a fluid keeps, after a steady state behind that admittance."""
    steady = admittance(1e-22).real
    return 1 - inverted(lambda s: steady / (s * (capacity * s + admittance(s))), time)
