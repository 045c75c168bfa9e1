"""Equipment at a point on the line. Each changes some of the state and reports on itself.

A junction's system has the groups `state` (the states it changes), `outputs`, and `conditions`
(residuals that the unknowns of the whole line must bring to zero).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import GRAVITY, HOTTEST
from oleoduct.model.costs import SUCTION_PRESSURE, SUPPLY_TEMPERATURE, supply_duty, supply_power
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.fluid.mixing import REDISSOLUTION
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.laws import pumps
from oleoduct.model.limits import vapor_pressure
from oleoduct.model.states import (
    DROP,
    EXTENT,
    MASS_FLOW,
    PRESSURE,
    SHARES,
    STATE_SCALES,
    TEMPERATURE,
    TOTAL,
)
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.catalogue import Param
from oleoduct.model.symbolic.smooth import blend, greater
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import Check, System


class Site:
    """The fluid as it arrives at a junction, and what the junction does to it."""

    def __init__(self, structure: Structure) -> None:
        self.builder = ModelBuilder(structure)
        self.fluid = Fluid(self.builder)
        self.density = self.fluid.density(TEMPERATURE)
        self.volume_flow = MASS_FLOW / self.density
        self.state: dict[str, Expr] = {}
        self.outputs: dict[str, Expr] = {}
        self.conditions: dict[str, Expr] = {}
        self.checks: list[Check] = []

    def __getitem__(self, key: str) -> Expr:
        return self.builder.number(f"station.{key}")

    def __contains__(self, key: str) -> bool:
        return f"station.{key}" in self.builder.structure

    def flow(self, bore: str = "pipe.inner_diameter") -> Flow:
        return Flow(self.fluid, TEMPERATURE, MASS_FLOW, self.builder.number(bore))

    def add(self, **amounts: Expr) -> None:
        for total, amount in amounts.items():
            self.state[total] = self.state.get(total, sp.Symbol(total)) + amount

    def leaving_temperature(self, surplus: Callable[[Expr], Expr]) -> None:
        """The temperature at which no heat, for each kilogram, is left over."""
        stride = STATE_SCALES["temperature"]
        scale = stride * self.fluid.heat_capacity(TEMPERATURE)
        rise = self.builder.unknown("scaled_warming", surplus(TEMPERATURE) / scale)
        leaving = self.builder.define("leaving_temperature", TEMPERATURE + stride * rise)
        self.builder.require(rise, surplus(leaving) / scale)
        self.state["temperature"] = leaving

    def absorb(self, energy: Expr, rise: Expr) -> None:
        """Take in `energy` for each kilogram while the pressure rises. What the rise does not use
        becomes heat."""
        used = rise * (1 - self.fluid.expansion(TEMPERATURE) * TEMPERATURE) / self.density
        self.leaving_temperature(lambda end: energy - used - self.fluid.heat(TEMPERATURE, end))

    def finish(self) -> System:
        return self.builder.finish(
            self.checks, state=self.state, outputs=self.outputs, conditions=self.conditions
        )


@dataclass(frozen=True)
class Equipment:
    """A kind of station. A case gives exactly one of the keys in `one_of`."""

    behaviour: Callable[[Site], None]
    params: Mapping[str, Param]
    one_of: tuple[str, ...] = ()
    options: Mapping[str, tuple[str, ...]] | None = None


EQUIPMENT: dict[str, Equipment] = {}


def equipment(
    *one_of: str, options: Mapping[str, tuple[str, ...]] | None = None, **params: Param
) -> Callable[[Callable[[Site], None]], Callable[[Site], None]]:
    def declare(behaviour: Callable[[Site], None]) -> Callable[[Site], None]:
        EQUIPMENT[behaviour.__name__] = Equipment(behaviour, params, one_of, options)
        return behaviour

    return declare


def station(structure: Structure) -> System:
    site = Site(structure)
    EQUIPMENT[structure.choice("station.kind")].behaviour(site)
    site.add(installed_cost=site.builder.number("station.price", 0))
    rise = site.state.get("station_rise", TOTAL["station_rise"]) - TOTAL["station_rise"]
    leaving = site.state.get("temperature", TEMPERATURE)
    site.outputs |= {
        "suction_pressure": PRESSURE,
        "discharge_pressure": PRESSURE + rise,
        "pressure_rise": rise,
        "inlet_temperature": TEMPERATURE,
        "outlet_temperature": leaving,
        "mass_flow": site.state.get("mass_flow", MASS_FLOW),
    }
    message = (
        f"The fluid would leave at over {HOTTEST:g} K {{where}}, where no oil is a liquid. The"
        " station's duty or power is too much for this flow: lower it, or raise the flow."
    )
    site.checks.append(Check("not_liquid", message, leaving - HOTTEST, fatal=True))
    message = (
        "Slack flow {where}: the pressure at a station falls below the vapour pressure. Raise it."
    )
    arriving = vapor_pressure(site.builder)
    with site.builder.scope("leaving"):
        boiling = greater(arriving, vapor_pressure(site.builder, leaving) - rise) - PRESSURE
    site.checks.append(Check("slack_flow", message, boiling, fatal=True, afterwards=True))
    return site.finish()


def idle_station(structure: Structure) -> System:
    """At rest a station does nothing, but it has still been paid for."""
    builder = ModelBuilder(structure)
    paid = TOTAL["installed_cost"] + builder.number("station.price", 0)
    return builder.finish([], state={"installed_cost": paid})


@equipment(
    "temperature",
    "duty",
    temperature=Param("temperature", "Set point; hotter fluid passes unchanged", optional=True),
    duty=Param("heat_flow", "Heat given to the fluid", optional=True, closed=True),
    pressure_drop=Param("pressure_difference", "Loss through it", optional=True, closed=True),
)
def heater(site: Site) -> None:
    """Heats to a temperature, or by a duty."""
    rise = -site.builder.number("station.pressure_drop", 0)
    if "duty" in site:
        duty = site["duty"]
    else:
        used = rise * (1 - site.fluid.expansion(TEMPERATURE) * TEMPERATURE) / site.density
        needed = site.fluid.heat(TEMPERATURE, site["temperature"]) + used
        stride = STATE_SCALES["temperature"] * site.fluid.heat_capacity(TEMPERATURE)
        duty = MASS_FLOW * site.builder.if_needed("heating", needed, stride)
    duty = site.outputs["duty"] = site.builder.define("duty", duty)
    site.absorb(duty / MASS_FLOW, rise)
    site.add(heater_duty=duty, station_rise=rise)


PUMPS = ("pump", "centrifugal_pump", "displacement_pump")
EFFICIENCY = Param("fraction", "Hydraulic power over shaft power", 0.7, high=1)
NPSH = Param("height", "Net positive suction head required", optional=True, closed=True)


def _pumping(site: Site, rise: Expr, shaft: Expr, speed_ratio: Expr | int = 1) -> None:
    available = (PRESSURE - vapor_pressure(site.builder)) / (site.density * GRAVITY)
    shaft = site.builder.define("power", shaft)
    site.absorb(shaft / MASS_FLOW, rise)
    site.add(station_rise=rise, pump_power=site.volume_flow * rise, shaft_power=shaft)
    required = site.builder.number("station.npsh_required", 0) * speed_ratio**2
    margin = available - required
    site.outputs |= {"power": shaft, "npsh_available": available, "suction_margin": margin}
    if "npsh_required" in site:
        site.outputs["npsh_required"] = required
    message = (
        "A pump cavitates {where}: it has less suction head than it requires. Raise the pressure "
        "at its suction, or lower the flow."
    )
    site.checks.append(Check("cavitation", message, -margin))
    message = (
        "A pump would have to lower the pressure {where}: the line passes more than the pump can "
        "deliver. Lower the flow or the pressure upstream, or choose a larger pump."
    )
    site.checks.append(Check("pump_overrun", message, -rise, fatal=True, afterwards=True))


@equipment(
    pressure_rise=Param("pressure_difference", "Discharge less suction pressure", closed=True),
    efficiency=EFFICIENCY,
    npsh_required=NPSH,
)
def pump(site: Site) -> None:
    """Raises the pressure by a given amount."""
    rise = site["pressure_rise"]
    _pumping(site, rise, site.volume_flow * rise / site["efficiency"])


@equipment(
    rated_flow=Param("volume_flow", "Flow at best efficiency, on water at the rated speed"),
    rated_head=Param("height", "Head of all stages at that flow"),
    shutoff_head=Param("height", "Head at zero flow"),
    rated_speed=Param("speed", "Speed of the water curve"),
    speed=Param("speed", "Running speed, if not the rated one", optional=True),
    stages=Param("number", "Number of stages", 1.0, low=1, closed=True),
    efficiency=Param("fraction", "Best efficiency on water", 0.7, high=1),
    npsh_required=replace(NPSH, help=f"{NPSH.help}, at the rated speed"),
)
def centrifugal_pump(site: Site) -> None:
    """Follows a parabolic water curve, scaled for speed and corrected for viscosity."""
    builder = site.builder
    speed = builder.number("station.speed", site["rated_speed"])
    ratio = speed / site["rated_speed"]
    best_flow, best_head = site["rated_flow"] * ratio, site["rated_head"] * ratio**2
    curve = FlowCurve(site.fluid, TEMPERATURE)
    rate = sp.S.One
    if not curve.newtonian:
        rate = builder.apply("impeller_shear_rate", pumps.impeller_shear_rate, speed=speed)
    b = builder.apply(
        "viscosity_parameter",
        pumps.viscosity_parameter,
        kinematic_viscosity=curve.with_rate(rate, "impeller").viscosity / site.density,
        head=best_head / site["stages"],
        flow=best_flow,
        speed=speed,
    )
    flow_factor = builder.apply("flow_factor", pumps.flow_correction, b=b)
    load = builder.define("flow_ratio", site.volume_flow / (flow_factor * best_flow))
    head_factor = builder.apply(
        "head_factor", pumps.head_correction, flow_factor=flow_factor, flow_ratio=load
    )
    water_head = blend(site["shutoff_head"] * ratio**2, best_head, load**2)
    head = builder.define("head", greater(head_factor, 0.01) * water_head)
    efficiency_factor = builder.apply("efficiency_factor", pumps.efficiency_correction, b=b)
    efficiency = efficiency_factor * site["efficiency"] * load * greater(2 - load, 0.05)
    rise = builder.define("pressure_rise", site.density * GRAVITY * head)
    _pumping(site, rise, site.volume_flow * greater(rise, 0) / efficiency, ratio)
    site.outputs |= {
        "head": head,
        "efficiency": efficiency,
        "viscosity_parameter": b,
        "flow_factor": flow_factor,
        "efficiency_factor": efficiency_factor,
    }
    message = "A centrifugal pump runs outside 50 to 130 % of its best-efficiency flow {where}."
    site.checks.append(Check("pump_off_design", message, greater(0.5 - load, load - 1.3)))


@equipment(
    displacement=Param("volume", "Volume swept in one turn"),
    speed=Param("speed", "Running speed"),
    volumetric_efficiency=Param("fraction", "Share that does not slip back", 0.95, high=1),
    efficiency=EFFICIENCY,
    npsh_required=NPSH,
)
def displacement_pump(site: Site) -> None:
    """Sets the flow, and gives whatever pressure the line then needs."""
    pump(site)
    delivered = site["displacement"] * site["speed"] * site["volumetric_efficiency"]
    site.conditions["flow"] = sp.log(site.volume_flow / delivered, evaluate=False)


@equipment(
    "pressure_drop",
    "loss_coefficient",
    pressure_drop=Param("pressure_difference", "Loss through it", optional=True, closed=True),
    loss_coefficient=Param("number", "Loss in velocity heads", optional=True, closed=True),
)
def valve(site: Site) -> None:
    """Throttles, by a pressure or by a number of velocity heads of the pipe upstream."""
    if "pressure_drop" in site:
        drop = site["pressure_drop"]
    else:
        drop = site["loss_coefficient"] * site.density * site.flow().velocity ** 2 / 2
    site.absorb(sp.S.Zero, -drop)
    site.add(station_rise=-drop)


def mass_flow_of(fluid: Fluid, path: str) -> Expr:
    """A flow that the case gives by mass or by standard volume."""
    by_volume = fluid.builder.structure.basis(path) == "volume_flow"
    return fluid.builder.number(path) / (fluid.standard_volume() if by_volume else 1)


@equipment(
    "flow",
    "fraction",
    flow=Param("mass_flow", "Flow taken off", optional=True, closed=True),
    fraction=Param("fraction", "Share of the flow taken off", optional=True, closed=True, high=1),
)
def delivery(site: Site) -> None:
    """Takes part of the flow off the line."""
    if "fraction" in site:
        taken = site["fraction"] * MASS_FLOW
    else:
        taken = mass_flow_of(site.fluid, "station.flow")
    site.add(mass_flow=-taken)
    site.outputs["flow"] = taken
    message = "A delivery takes all that arrives {where}, or more. Lower it, or raise the flow."
    emptied = taken - MASS_FLOW * (1 - 1e-12)
    site.checks.append(Check("no_flow_left", message, emptied, fatal=True))


@equipment(
    options={"fluid": ("same", "diluent", "water")},
    flow=Param("mass_flow", "Flow added, with all that is mixed into it", closed=True),
    temperature=Param("temperature", "Temperature of what is added"),
)
def injection(site: Site) -> None:
    """Adds the fluid that entered the line, its diluent, or its water."""
    builder, kind = site.builder, site.builder.structure.choice("station.fluid")
    with builder.scope("injected"):
        pure = {name: sp.Integer(name == kind) for name in SHARES}
        added = Fluid.as_supplied(builder) if kind == "same" else Fluid(builder, pure)
    flow = site.outputs["flow"] = builder.define(
        "injected_flow", mass_flow_of(added, "station.flow")
    )
    weight = builder.define("injected_share", flow / (MASS_FLOW + flow))
    site.add(mass_flow=flow)
    _supplying(site, added, flow)
    for name, share in added.additives.items():
        site.state[SHARES[name].name] = blend(SHARES[name], share, weight)
        if name != "solids":
            site.add(**{f"{name}_supply": flow * added.standard_volume(name)})
    if kind == "same" and (fresh := f"{REDISSOLUTION}.initial_extent") in builder.structure:
        crude = flow * added.shares["crude"]
        share = crude / (crude + MASS_FLOW * site.fluid.shares["crude"])
        site.state["extent"] = blend(EXTENT, builder.number(fresh), share)
    site.leaving_temperature(
        lambda end: blend(
            site.fluid.heat(end, TEMPERATURE), added.heat(end, site["temperature"]), weight
        )
    )


def _supplying(site: Site, added: Fluid, flow: Expr) -> None:
    """What is injected is pumped and heated like the inlet's flow."""
    builder, temperature = site.builder, site["temperature"]
    with builder.scope("injected"):
        volume_flow = builder.define("volume_flow", flow / added.density(temperature))
        # The outlet counts this flow through the whole drop, though it joins only here.
        site.add(injected_volume_flow=volume_flow, pump_power=-volume_flow * DROP)
        if SUCTION_PRESSURE in builder.structure:
            power = site.outputs["supply_power"] = supply_power(builder, volume_flow, PRESSURE)
            site.add(shaft_power=power)
        if SUPPLY_TEMPERATURE in builder.structure:
            duty = site.outputs["supply_duty"] = supply_duty(added, flow, temperature)
            site.add(heater_duty=duty)


def bore_change(structure: Structure) -> System:
    """Pressure and kinetic energy are exchanged without loss. A reducer's loss is a fitting."""
    site = Site(structure)
    before = site.flow().kinetic_energy()
    with site.builder.scope("downstream"):
        gain = site.flow("next.inner_diameter").kinetic_energy() - before
    site.absorb(-gain, -site.density * gain)
    site.add(acceleration_drop=site.density * gain)
    return site.finish()
