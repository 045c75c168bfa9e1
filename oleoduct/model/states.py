"""What the fluid carries from each stretch or station to the next.

Pressure is not among them. It is the inlet's less the running drops, so that no balance along the
line depends on the level of pressure, and either end's may be given at no cost.
"""

from __future__ import annotations

from sympy import Symbol

DISTANCE = Symbol("distance")
SLOPE = Symbol("slope")

TEMPERATURE = Symbol("temperature")
ELEVATION = Symbol("elevation")
EXTENT = Symbol("extent")
MASS_FLOW = Symbol("mass_flow")
SHARES = {additive: Symbol(f"{additive}_share") for additive in ("diluent", "water", "solids")}

DROPS = tuple(
    Symbol(f"{cause}_drop")
    for cause in ("friction", "fittings", "mixing", "elevation", "acceleration")
)
TOTALS = (
    "station_rise",
    "restart_pressure",
    "heat_loss",
    "flow_work",
    "tracing_heat",
    "residence_time",
    "volume_distance",
    "inlet_volume_flow",
    "injected_volume_flow",
    "pump_power",
    "shaft_power",
    "heater_duty",
    "diluent_supply",
    "water_supply",
    "installed_cost",
)
TOTAL = {name: Symbol(name) for name in TOTALS}

STATE = (TEMPERATURE, ELEVATION, EXTENT, MASS_FLOW, *SHARES.values(), *DROPS, *TOTAL.values())
STATE_NAMES = tuple(symbol.name for symbol in STATE)
RESERVED = frozenset((*STATE, DISTANCE))

STATE_SCALES = {"temperature": 10.0, "elevation": 1000.0, "extent": 1.0}
"""For each state that the balances depend on, a change over which they alter markedly."""

DROP = sum(DROPS) - TOTAL["station_rise"]
PRESSURE = Symbol("inlet.pressure") - DROP
