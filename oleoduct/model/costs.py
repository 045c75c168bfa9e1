"""What the line costs in a year."""

from __future__ import annotations

from sympy import Expr

from oleoduct.model.constants import BAR, YEAR
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.states import STATE_SCALES, TOTAL
from oleoduct.model.symbolic.builder import ModelBuilder

SUPPLY_TEMPERATURE = "economics.supply_temperature"
SUCTION_PRESSURE = "economics.suction_pressure"
SUPPLY_KEYS = (SUPPLY_TEMPERATURE, SUCTION_PRESSURE, "economics.pump_efficiency")
"""How fluid is brought to the line, at the inlet or at an injection."""


def supply_duty(fluid: Fluid, mass_flow: Expr, temperature: Expr) -> Expr:
    """The heat that brings a supply to the temperature at which it enters the line."""
    builder = fluid.builder
    supplied = builder.number(SUPPLY_TEMPERATURE)
    heat = builder.define("supply_heat", fluid.heat(supplied, temperature))
    scale = STATE_SCALES["temperature"] * fluid.heat_capacity(temperature)
    return mass_flow * builder.if_needed("heating", heat, scale)


def supply_power(builder: ModelBuilder, volume_flow: Expr, pressure: Expr) -> Expr:
    """The shaft power that lifts a supply to the pressure at which it enters the line."""
    lift = builder.if_needed("lift", pressure - builder.number(SUCTION_PRESSURE), 10 * BAR)
    return volume_flow * lift / builder.number("economics.pump_efficiency")


def annual_costs(builder: ModelBuilder, at_rest: bool) -> dict[str, Expr]:
    def given(key: str) -> Expr:
        return builder.number(f"economics.{key}", 0)

    time = given("operating_time")
    shaft = supply_power(builder, TOTAL["inlet_volume_flow"], builder.number("inlet.pressure"))
    shaft += TOTAL["shaft_power"]
    motors = builder.define("electricity_for_pumps", time * shaft / given("motor_efficiency"))
    tracing = time * TOTAL["tracing_heat"]
    heat = time * TOTAL["heater_duty"]
    fuel = builder.define("fuel_for_heaters", heat / given("heater_efficiency"))
    # The annuity is 0/0 at a rate of zero, and this gives its limit.
    rate = given("discount_rate") + 1e-9
    years = given("lifetime") / YEAR
    recovery = builder.define("capital_recovery", rate / (1 - (1 + rate) ** -years))
    costs = {
        "pumping_cost": given("electricity_price") * motors,
        "heating_cost": given("heat_price") * fuel + given("electricity_price") * tracing,
        "capital_cost": recovery * TOTAL["installed_cost"],
    }
    bought = sum(given(f"{name}_price") * TOTAL[f"{name}_supply"] for name in ("diluent", "water"))
    emitted = given("electricity_emissions") * (motors + tracing) + given("heat_emissions") * fuel
    for name, cost in (("additive", time * bought), ("carbon", given("carbon_price") * emitted)):
        if cost != 0:
            costs[f"{name}_cost"] = cost
    costs = {name: builder.define(name, cost) for name, cost in costs.items()}
    total = costs["annual_cost"] = builder.define("annual_cost", sum(costs.values()))
    if not at_rest:
        costs["unit_cost"] = total / (time * TOTAL["volume_distance"] / 1000)
    if emitted != 0:
        costs["co2_emitted"] = emitted
    return costs
