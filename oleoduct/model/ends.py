"""The inlet, where the state starts, and the outlet, where the line is summed up."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.costs import SUPPLY_TEMPERATURE, annual_costs, supply_duty
from oleoduct.model.equipment.stations import mass_flow_of
from oleoduct.model.fluid.mixing import REDISSOLUTION
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.states import DROP, DROPS, MASS_FLOW, PRESSURE, SHARES, TEMPERATURE, TOTAL
from oleoduct.model.symbolic.builder import Block
from oleoduct.model.symbolic.structure import Spec
from oleoduct.model.symbolic.system import System
from oleoduct.model.thermal.wall import ambient_temperature

AT_REST = "line.at_rest"


def inlet(spec: Spec) -> System:
    block = Block(spec)
    fluid = Fluid.as_supplied(block)
    elevation = block.number("line.elevation")
    if spec.choice("inlet.flow_of") == "crude":
        crude = Fluid(block, dict.fromkeys(SHARES, sp.S.Zero))
        flow = mass_flow_of(crude, "inlet.flow") / fluid.shares["crude"]
    else:
        flow = mass_flow_of(fluid, "inlet.flow")
    flow = block.define("inlet_mass_flow", flow)
    at_rest = spec.choice(AT_REST)
    temperature = (
        ambient_temperature(block, elevation) if at_rest else block.number("inlet.temperature")
    )
    state = {
        "temperature": temperature,
        "elevation": elevation,
        "extent": block.number(f"{REDISSOLUTION}.initial_extent", 0),
        "mass_flow": flow,
        "inlet_volume_flow": flow / fluid.density(temperature),
    }
    for name, share in fluid.additives.items():
        state[SHARES[name].name] = share
        if name != "solids":
            state[f"{name}_supply"] = flow * fluid.standard_volume(name)
    if SUPPLY_TEMPERATURE in spec:
        state["heater_duty"] = supply_duty(fluid, flow, temperature)
    outputs = {
        "mass_flow": flow,
        "standard_flow": flow * fluid.standard_volume(),
        "inlet_pressure": block.number("inlet.pressure"),
        "inlet_temperature": temperature,
    }
    return block.finish([], state=state, outputs=outputs)


def settling(spec: Spec) -> System:
    """At rest, each stretch takes the temperature of its own surroundings."""
    block = Block(spec)
    return block.finish([], state={"temperature": ambient_temperature(block)})


def outlet(spec: Spec) -> System:
    block = Block(spec)
    at_rest = spec.choice(AT_REST)
    entering = TOTAL["inlet_volume_flow"] + TOTAL["injected_volume_flow"]
    outputs: dict[str, Expr] = {
        "outlet_pressure": PRESSURE,
        "pressure_drop": DROP,
        "outlet_temperature": TEMPERATURE,
        "heat_loss": TOTAL["heat_loss"],
        "hydraulic_power": entering * DROP + TOTAL["pump_power"],
        "pressure_gradient": DROP / (block.number("line.end") - block.number("line.start")),
        **{drop.name: drop for drop in DROPS},
        "station_rise": TOTAL["station_rise"],
        "outlet_mass_flow": MASS_FLOW,
    }
    total = "restart_pressure" if at_rest else "residence_time"
    outputs[total] = TOTAL[total]
    if "economics.electricity_price" in spec:
        outputs |= annual_costs(block, at_rest)
    conditions = {
        path: reached - block.number(path)
        for path, reached in (("outlet.pressure", PRESSURE), ("outlet.temperature", TEMPERATURE))
        if path in spec
    }
    return block.finish([], outputs=outputs, conditions=conditions)
