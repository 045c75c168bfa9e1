"""The kinds of quantity, and how each is shown to a person."""

from __future__ import annotations

import math
from dataclasses import dataclass

ANY = (-math.inf, math.inf)


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with its SI unit and its units for display.

    A bare number is SI. One outside `plausible` (other than zero) is refused, and `likely` names
    the units it was probably meant in, if not the metric one.
    """

    si: str
    metric: str
    field: str
    plausible: tuple[float, float] = ANY
    likely: str = ""

    @property
    def example(self) -> str:
        """The metric unit as a user might type it, for messages."""
        return self.metric.replace("¤", "USD")


KINDS: dict[str, Kind] = {
    "number": Kind("", "", ""),
    "fraction": Kind("", "%", "%", (0, 1)),
    "temperature": Kind("K", "°C", "°F", (230, 700)),
    "temperature_difference": Kind("K", "K", "°F"),
    "per_temperature": Kind("1/K", "1/K", "1/°F"),
    "per_pressure": Kind("1/Pa", "1/MPa", "1/psi", (0, 1e-6)),
    "temperature_gradient": Kind("K/m", "K/km", "°F/ft", (-0.5, 0.5)),
    "pressure": Kind("Pa", "bara", "psia", (5e3, 1e9), "barg bara"),
    "vapor_pressure": Kind("Pa", "bara", "psia", (100, 1e8), "kPa"),
    "pressure_difference": Kind("Pa", "bar", "psi", (500, 1e9)),
    "pressure_gradient": Kind("Pa/m", "bar/km", "psi/mi"),
    "stress": Kind("Pa", "Pa", "lbf/100ft²"),
    "strength": Kind("Pa", "MPa", "psi", (1e6, 1e10)),
    "distance": Kind("m", "km", "mi"),
    "height": Kind("m", "m", "ft"),
    "diameter": Kind("m", "mm", "in", (1e-4, 3.5)),
    "thickness": Kind("m", "mm", "in", (0, 0.99)),
    "roughness": Kind("m", "mm", "in", (0, 0.0099)),
    "particle_size": Kind("m", "µm", "µm", (0, 0.05)),
    "density": Kind("kg/m³", "kg/m³", "lb/ft³", (300, 25e3), "g/cm3"),
    "heat_capacity": Kind("J/kg/K", "J/kg/K", "Btu/lb/°F", (100, 2e4), "kJ/kg/K"),
    "conductivity": Kind("W/m/K", "W/m/K", "Btu/h/ft/°F"),
    "film": Kind("W/m²/K", "W/m²/K", "Btu/h/ft²/°F"),
    "conductance": Kind("W/K", "kW/K", "Btu/h/°F"),
    "thermal_resistance": Kind("m*K/W", "m·K/W", "h·ft·°F/Btu"),
    "viscosity": Kind("Pa*s", "mPa·s", "cP"),
    "kinematic_viscosity": Kind("m²/s", "cSt", "cSt"),
    "consistency": Kind("Pa*s^n", "Pa·s^n", "lbf·s^n/100ft²"),
    "fluidity": Kind("1/Pa/s", "1/Pa/s", "1/Pa/s"),
    "cubic_fluidity": Kind("1/Pa³/s", "1/Pa³/s", "1/Pa³/s"),
    "shear_rate": Kind("1/s", "1/s", "1/s"),
    "rate": Kind("1/s", "1/h", "1/h"),
    "time": Kind("s", "s", "s"),
    "duration": Kind("s", "h", "h"),
    "standing_time": Kind("s", "h", "h", (600, math.inf)),
    "operating_time": Kind("s", "h", "h", (9000, 3.2e7)),
    "lifetime": Kind("s", "yr", "yr", (1e6, 1e10)),
    "mass_flow": Kind("kg/s", "kg/s", "lb/s"),
    "volume_flow": Kind("m³/s", "m³/h", "bbl/d", (0, 20)),
    "volume": Kind("m³", "L", "gal", (0, 1)),
    "velocity": Kind("m/s", "m/s", "ft/s"),
    "speed": Kind("1/s", "rpm", "rpm", (0, 200)),
    "speed_share": Kind("rated", "%", "%"),
    "frequency": Kind("Hz", "Hz", "Hz"),
    "power": Kind("W", "kW", "hp"),
    "heat_flow": Kind("W", "kW", "MMBtu/h"),
    "heat_per_length": Kind("W/m", "W/m", "Btu/h/ft"),
    "money": Kind("¤", "¤", "¤"),
    "annual_cost": Kind("¤", "¤/yr", "¤/yr"),
    "unit_cost": Kind("¤", "¤/m³/km", "¤/bbl/mi"),
    "annual_mass": Kind("kg", "t/yr", "t/yr"),
    "electricity_price": Kind("¤/J", "¤/kWh", "¤/kWh", (0, 1e-5)),
    "heat_price": Kind("¤/J", "¤/GJ", "¤/MMBtu", (0, 1e-5)),
    "volume_price": Kind("¤/m³", "¤/m³", "¤/bbl"),
    "material_price": Kind("¤/m³", "¤/m³", "¤/ft³"),
    "mass_price": Kind("¤/kg", "¤/t", "¤/t", (0, 2)),
    "length_price": Kind("¤/m", "¤/m", "¤/ft"),
    "emission_factor": Kind("kg/J", "kg/kWh", "lb/MMBtu", (0, 1e-5)),
}

ABSOLUTE_PRESSURES = ("pressure", "vapor_pressure")

# A key of the first kind also takes the others. The unit typed decides which.
ALTERNATIVES = {
    "mass_flow": ("volume_flow",),
    "viscosity": ("kinematic_viscosity",),
    "speed": ("speed_share", "frequency"),
    "material_price": ("mass_price", "length_price"),
}
