"""A centrifugal pump: the affinity laws, and the viscosity correction of ANSI/HI 9.6.7."""

from __future__ import annotations

import math

import numpy as np

from benchmarks.campaign.reference.mixture import State
from benchmarks.campaign.reference.properties import Table


def duty_point(pump: Table, state: State, volume_flow: float) -> tuple[float, float]:
    """The head and the efficiency."""
    if not pump["speed"] * pump["parallel"]:
        return 0.0, 1.0
    ratio, b = pump["speed"] / pump["rated_speed"], max(viscosity_parameter(pump, state), 1)
    flow_factor = 2.71 ** (-0.165 * math.log10(b) ** 3.15)
    on_water = volume_flow / (pump["parallel"] * flow_factor * ratio)
    head, efficiency = _on_water(pump, on_water)
    head_factor = 1 - (1 - flow_factor) * (on_water / pump["rated_flow"]) ** 0.75
    return max(head_factor, 0.01) * head * ratio**2, efficiency * b ** (-0.0547 * b**0.69)


def viscosity_parameter(pump: Table, state: State) -> float:
    speed, ratio = pump["speed"], pump["speed"] / pump["rated_speed"]
    centistokes = 1e6 * state.viscosity(4 * math.pi * speed) / state.density
    head = _on_water(pump, pump["rated_flow"])[0] * ratio**2 / pump["stages"]
    hourly = 3600 * pump["rated_flow"] * ratio
    return 16.5 * centistokes**0.5 * head**0.0625 / (hourly**0.375 * (60 * speed) ** 0.25)


def _on_water(pump: Table, flow: float) -> tuple[float, float]:
    load = flow / pump["rated_flow"]
    if not (sheet := pump.get("curve")):
        head = pump["shutoff_head"] + (pump["rated_head"] - pump["shutoff_head"]) * load**2
        return head, pump["efficiency"] * load * max(2 - load, 0.05)
    head, efficiency = (_read(sheet["flow"], sheet[key], flow) for key in ("head", "efficiency"))
    return head, max(efficiency, 0.03 * min(load, 1))


def _read(flows: list[float], values: list[float], flow: float) -> float:
    """A sheet whose points lie on a parabola. Past the last it goes on along the tangent."""
    a, b, c = np.polyfit(np.divide(flows, flows[-1]), values, 2).tolist()
    x = min(flow / flows[-1], 1)
    return (a * x + b) * x + c + (2 * a + b) * (flow / flows[-1] - x)
