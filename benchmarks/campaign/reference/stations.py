"""What a station, or a change of bore, does to the stream that passes it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.optimize import brentq

from benchmarks.campaign.reference.course import Stretch
from benchmarks.campaign.reference.friction import Friction
from benchmarks.campaign.reference.mixture import Mixture, State
from benchmarks.campaign.reference.properties import GRAVITY, NoFlowError, Table
from benchmarks.campaign.reference.pumps import duty_point

HOTTEST = 750.0


@dataclass(frozen=True)
class Stream:
    mixture: Mixture
    flow: float
    temperature: float
    extent: float

    @cached_property
    def state(self) -> State:
        return State(self.mixture, self.temperature, self.extent)

    def flow_work(self, rise: float) -> float:
        """The enthalpy that a rise in pressure adds at a steady temperature."""
        return rise * (1 - self.state.expansion * self.temperature) / self.state.density

    def given(self, energy: float, rise: float) -> Stream:
        """After it gains `energy` in J/kg, of which the `rise` takes its part."""
        heat, start = energy - self.flow_work(rise), self.temperature
        if heat > self.mixture.heat(start, HOTTEST) or heat < self.mixture.heat(start, 150):
            raise NoFlowError("overheating")
        end = brentq(lambda t: self.mixture.heat(start, t) - heat, 150, HOTTEST, xtol=1e-13)
        return replace(self, temperature=end)


@dataclass(frozen=True)
class Passage:
    """`power` is a pump's or a heater's, in W. `backwards` is by how much a pump lowers the
    pressure, or a valve raises it."""

    arriving: Stream
    leaving: Stream
    rise: float = 0.0
    power: float = 0.0
    backwards: float = -math.inf


def through(station: Table, stream: Stream, upstream: Stretch, supplied: Mixture) -> Passage:
    """A valve that holds a set point is given, like such a pump, by its `pressure_rise`."""
    kind, density = station["kind"], stream.state.density
    if kind == "injection":
        return Passage(stream, _injected(station, stream, supplied))
    if kind == "delivery":
        left = stream.flow * (1 - station.get("fraction", 0)) - station.get("flow", 0)
        if left <= 0:
            raise NoFlowError("emptied")
        return Passage(stream, replace(stream, flow=left))
    rise, energy = station.get("pressure_rise", 0.0) - station.get("pressure_drop", 0.0), 0.0
    if kind == "valve":
        flux = stream.flow / upstream.duct.area
        rise -= station.get("loss_coefficient", 0) * flux**2 / (2 * density)
    elif kind == "pump":
        energy = rise / (density * station["efficiency"])
    elif kind == "centrifugal_pump":
        head, efficiency = duty_point(station, stream.state, stream.flow / density)
        if head > 0 and GRAVITY * head > 1e8 * efficiency:
            raise NoFlowError("overheating")
        rise, energy = density * GRAVITY * head, GRAVITY * head / efficiency if head > 0 else 0.0
    elif "duty" in station:
        energy = station["duty"] / stream.flow
    else:
        needed = stream.mixture.heat(stream.temperature, station["temperature"])
        energy = max(needed + stream.flow_work(rise), 0.0)
    backwards = rise if kind == "valve" else -rise if kind != "heater" else 0.0
    leaving = stream.given(energy, rise)
    return Passage(stream, leaving, rise, energy * stream.flow, backwards or -math.inf)


def into_bore(stream: Stream, upstream: Stretch, downstream: Stretch) -> Passage:
    """Bernoulli's exchange, with the kinetic energy of each side's own profile."""
    energies = []
    for side in (upstream, downstream):
        section = Friction(side, stream.flow).section(stream.state)
        n, weight = section.index, section.turbulence
        factor = weight + (1 - weight) * 3 * (3 * n + 1) ** 2 / ((2 * n + 1) * (5 * n + 3))
        energies.append(factor * section.velocity**2 / 2)
    gain = energies[1] - energies[0]
    rise = -stream.state.density * gain
    return Passage(stream, stream.given(-gain, rise), rise)


def _injected(station: Table, stream: Stream, supplied: Mixture) -> Stream:
    kind, flow = station["fluid"], stream.flow + station["flow"]
    added = supplied if kind == "same" else supplied.pure(kind)
    weight = station["flow"] / flow
    mixture = stream.mixture.blended(added, weight)
    fresh = weight * added.shares["crude"] / mixture.shares["crude"]
    extent = stream.extent + fresh * (supplied.kinetics.get("initial_extent", 0) - stream.extent)

    def surplus(end: float) -> float:
        own = stream.mixture.heat(end, stream.temperature)
        return (1 - weight) * own + weight * added.heat(end, station["temperature"])

    low, high = sorted((stream.temperature, station["temperature"]))
    return Stream(mixture, flow, brentq(surplus, low - 1, high + 1, xtol=1e-13), extent)
