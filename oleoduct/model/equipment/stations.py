"""The kinds of station that are built in."""

from __future__ import annotations

import math
from dataclasses import replace

import sympy as sp
from sympy import Expr

from oleoduct.model.costs import SUCTION_PRESSURE, SUPPLY_TEMPERATURE, supply_duty, supply_power
from oleoduct.model.equipment.centrifugal import follow_curve
from oleoduct.model.equipment.site import HAIR, Site
from oleoduct.model.fluid.mixing import REDISSOLUTION
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.states import (
    DROP,
    EXTENT,
    MASS_FLOW,
    PRESSURE,
    SHARES,
    STATE_SCALES,
    TEMPERATURE,
)
from oleoduct.model.symbolic.catalogue import EQUIPMENT, Param, equipment
from oleoduct.model.symbolic.smooth import blend
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import Check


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
        needed = site.fluid.heat(TEMPERATURE, site["temperature"]) + site.flow_work(rise)
        scale = STATE_SCALES["temperature"] * site.heat_capacity
        duty = MASS_FLOW * site.builder.if_needed("heating", needed, scale)
    site.heat(duty, rise)


EFFICIENCY = Param("fraction", "Hydraulic power over shaft power", 0.7, high=1)
NPSH = Param("height", "Net positive suction head required", optional=True, closed=True)
SUCTION = Param("pressure", "Set point, upstream of it", optional=True, high=1e10)
DISCHARGE = replace(SUCTION, help="Set point, downstream of it")
SET_POINTS = {"suction_pressure": SUCTION, "discharge_pressure": DISCHARGE}
FREE_RISE = {"pressure_rise": Param("pressure_difference", "The rise", low=-math.inf)}


def set_point(structure: Structure, station: str) -> str:
    """The key of the pressure that the station at this path holds, if any. A user's own key of the
    same name is no set point, and has its own conditions."""
    params = EQUIPMENT[structure.choice(f"{station}.kind")].params
    declared = (key for key, param in SET_POINTS.items() if params.get(key) == param)
    return next((key for key in declared if f"{station}.{key}" in structure), "")


def _holding(site: Site) -> Expr | None:
    """The rise that keeps the station's set point, if it has one. The line finds it."""
    if not (key := set_point(site.builder.structure, "station")):
        return None
    rise = site.builder.number("station.pressure_rise")
    site.conditions[key] = PRESSURE + (rise if key == "discharge_pressure" else 0) - site[key]
    return rise


@equipment(
    "pressure_rise",
    *SET_POINTS,
    pressure_rise=Param(
        "pressure_difference", "Discharge less suction pressure", optional=True, closed=True
    ),
    suction_pressure=SUCTION,
    discharge_pressure=DISCHARGE,
    efficiency=EFFICIENCY,
    npsh_required=NPSH,
)
def pump(site: Site) -> None:
    """Raises the pressure by a given amount, or by what keeps a set point."""
    if (rise := _holding(site)) is None:
        rise = site["pressure_rise"]
    else:
        site.overrun = (
            "To keep its set point {where}, the pump would have to brake the flow by {excess}. The"
            " line needs no pump there at this flow. Give it a pressure_rise of 0, make it a valve,"
            " or change a set point."
        )
    site.pump(rise, site.volume_flow * rise / site["efficiency"])


@equipment(
    rated_flow=Param("volume_flow", "Best-efficiency flow of one, on water at the rated speed"),
    rated_head=Param("height", "Head of all stages at that flow, if there is no curve"),
    shutoff_head=Param("height", "Head at zero flow, if there is no curve"),
    rated_speed=Param("speed", "Speed of the water curve"),
    speed=Param("speed", "Running speed: in rpm, % of rated, or Hz", optional=True, closed=True),
    parallel=Param("number", "How many run side by side", optional=True, closed=True, whole=True),
    stages=Param("number", "Number of stages", 1.0, low=1, closed=True),
    efficiency=Param("fraction", "Best efficiency on water", 0.7, high=1),
    npsh_required=replace(NPSH, help=f"{NPSH.help}, at the rated speed"),
)
def centrifugal_pump(site: Site) -> None:
    """Follows a water curve, scaled for speed and corrected for viscosity."""
    follow_curve(site)


@equipment(
    unknowns=FREE_RISE,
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
    *SET_POINTS,
    pressure_drop=Param("pressure_difference", "Loss through it", optional=True, closed=True),
    loss_coefficient=Param("number", "Loss in velocity heads", optional=True, closed=True),
    suction_pressure=SUCTION,
    discharge_pressure=DISCHARGE,
)
def valve(site: Site) -> None:
    """Throttles: by a pressure, by velocity heads of the pipe upstream, or to a set point."""
    if (rise := _holding(site)) is not None:
        drop = -rise
        message = (
            "To keep its set point {where}, the valve would have to boost the pressure by {excess}."
            " Even wide open it leaves too little. Change a set point, or add a pump."
        )
        site.checks.append(Check("valve_boost", message, rise - HAIR, fatal=True, afterwards=True))
    elif "pressure_drop" in site:
        drop = site["pressure_drop"]
    else:
        drop = site["loss_coefficient"] * site.density * site.flow().velocity ** 2 / 2
    site.absorb(0, -drop)


@equipment(
    "flow",
    "fraction",
    flow=Param("mass_flow", "Flow taken off", optional=True, closed=True),
    fraction=Param("fraction", "Share of the flow taken off", optional=True, closed=True, high=1),
)
def delivery(site: Site) -> None:
    """Takes part of the flow off the line."""
    taken = site["fraction"] * MASS_FLOW if "fraction" in site else site["flow"]
    site.add(mass_flow=-taken)
    site.outputs["flow"] = taken
    message = "A delivery takes all that arrives {where}, or more. Lower it, or raise the flow."
    emptied = taken - MASS_FLOW * (1 - 1e-12)
    site.check("no_flow_left", message, emptied, fatal=True)


@equipment(
    options={"fluid": ("same", "diluent", "water")},
    flow=Param("mass_flow", "Flow added, with all that is mixed into it", closed=True),
    temperature=Param("temperature", "Temperature of what is added"),
)
def injection(site: Site) -> None:
    """Adds the fluid that entered the line, its diluent, or its water."""
    builder, kind = site.builder, site.option("fluid")
    with builder.scope("injected"):
        pure = {name: sp.Integer(name == kind) for name in SHARES}
        added = (
            Fluid.as_supplied(builder, PRESSURE)
            if kind == "same"
            else Fluid(builder, PRESSURE, pure)
        )
    flow = site.outputs["flow"] = builder.define("injected_flow", added.mass_flow("station.flow"))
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
