"""What the line costs in a year."""

from __future__ import annotations

from sympy import Expr

from oleoduct.model.block import Block
from oleoduct.model.constants import BAR, YEAR
from oleoduct.model.states import TOTAL


def annual_costs(block: Block, at_rest: bool) -> dict[str, Expr]:
    def given(key: str) -> Expr:
        return block.number(f"economics.{key}", 0)

    time = given("operating_time")
    lift = block.if_needed(
        "lift", block.number("inlet.pressure") - given("suction_pressure"), 10 * BAR
    )
    shaft = TOTAL["inlet_volume_flow"] * lift / given("pump_efficiency") + TOTAL["shaft_power"]
    motors = block.define("electricity_for_pumps", time * shaft / given("motor_efficiency"))
    tracing = time * TOTAL["tracing_heat"]
    fuel = block.define(
        "fuel_for_heaters", time * TOTAL["heater_duty"] / given("heater_efficiency")
    )
    # The annuity is 0/0 at a rate of zero, and this gives its limit.
    rate = given("discount_rate") + 1e-9
    recovery = block.define(
        "capital_recovery", rate / (1 - (1 + rate) ** (-given("lifetime") / YEAR))
    )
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
    costs = {name: block.define(name, cost) for name, cost in costs.items()}
    total = costs["annual_cost"] = block.define("annual_cost", sum(costs.values()))
    if not at_rest:
        costs["unit_cost"] = total / (time * TOTAL["haul"] / 1000)
    if emitted != 0:
        costs["co2_emitted"] = emitted
    return costs
