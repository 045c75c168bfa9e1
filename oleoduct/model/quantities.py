"""The label and the kind of every quantity that a result names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection

from oleoduct.errors import is_misspelling, quoted, suggest, worded
from oleoduct.model.limits import LIMITS, MAX_VISCOSITY, limited
from oleoduct.model.symbolic.catalogue import EQUIPMENT
from oleoduct.units.display import difference_kind

SAFE_TIME, HORIZON = "safe_time", 365 * 86_400.0
"""A line that may stand for so many seconds is safe for good."""
VISCOSITIES = ("viscosity", "kinematic_viscosity")
_QUANTITIES = {
    "mass_flow": ("Mass flow", "mass_flow"),
    "standard_flow": ("Standard volume flow", "volume_flow"),
    "outlet_mass_flow": ("Outlet mass flow", "mass_flow"),
    "flow": ("Flow taken or added", "mass_flow"),
    "pressure": ("Pressure", "pressure"),
    "inlet_pressure": ("Inlet pressure", "pressure"),
    "outlet_pressure": ("Outlet pressure", "pressure"),
    "suction_pressure": ("Pressure in", "pressure"),
    "discharge_pressure": ("Pressure out", "pressure"),
    "pressure_drop": ("Pressure drop", "pressure_difference"),
    "friction_drop": ("Drop by friction", "pressure_difference"),
    "fittings_drop": ("Drop in fittings", "pressure_difference"),
    "mixing_drop": ("Drop by mixing", "pressure_difference"),
    "elevation_drop": ("Drop by elevation", "pressure_difference"),
    "acceleration_drop": ("Drop by acceleration", "pressure_difference"),
    "slack_drop": ("Drop in slack flow, beyond a full pipe's friction", "pressure_difference"),
    "filling": ("Filling, by area", "fraction"),
    "station_rise": ("Rise in stations", "pressure_difference"),
    "pressure_rise": ("Pressure rise", "pressure_difference"),
    "restart_pressure": ("Extra pressure to restart", "pressure_difference"),
    "pressure_margin": ("Margin over vapour pressure", "pressure_difference"),
    "pressure_gradient": ("Drop over length", "pressure_gradient"),
    "friction_gradient": ("Friction gradient", "pressure_gradient"),
    "temperature": ("Temperature", "temperature"),
    "inlet_temperature": ("Inlet temperature", "temperature"),
    "outlet_temperature": ("Outlet temperature", "temperature"),
    "ambient_temperature": ("Ambient temperature", "temperature"),
    "wall_temperature": ("Wall temperature", "temperature"),
    "least_wall_temperature": ("Coldest point of the wall", "temperature"),
    "greatest_wall_temperature": ("Hottest point of the wall", "temperature"),
    "overheat": ("Warming of the wall by friction", "temperature_difference"),
    "surface_temperature": ("Surface temperature", "temperature"),
    "heat_loss": ("Heat loss", "heat_flow"),
    "duty": ("Duty", "heat_flow"),
    "heat_loss_per_length": ("Heat loss per length", "heat_per_length"),
    "hydraulic_power": ("Hydraulic power", "power"),
    "power": ("Shaft power", "power"),
    "supply_power": ("Shaft power to inject", "power"),
    "supply_duty": ("Duty to inject", "heat_flow"),
    "residence_time": ("Residence time", "duration"),
    "safe_time": ("Safe time of a stop", "standing_time"),
    "time": ("Time", "duration"),
    "least_temperature": ("Least temperature", "temperature"),
    "greatest_temperature": ("Greatest temperature", "temperature"),
    "greatest_pressure": ("Greatest pressure", "pressure"),
    "coldest_distance": ("Coldest place", "distance"),
    "restart_flow": ("Flow that the limit can push", "mass_flow"),
    "pumping_cost": ("Pumping cost", "annual_cost"),
    "heating_cost": ("Heating cost", "annual_cost"),
    "capital_cost": ("Capital cost", "annual_cost"),
    "additive_cost": ("Diluent and water cost", "annual_cost"),
    "carbon_cost": ("Carbon cost", "annual_cost"),
    "annual_cost": ("Annual cost", "annual_cost"),
    "unit_cost": ("Unit cost", "unit_cost"),
    "co2_emitted": ("CO₂ emitted", "annual_mass"),
    "distance": ("Distance", "distance"),
    "elevation": ("Elevation", "height"),
    "head": ("Head", "height"),
    "water_head": ("Head on water", "height"),
    "pump_flow": ("Flow through each pump", "volume_flow"),
    "speed_ratio": ("Speed over the rated speed", "fraction"),
    "water_efficiency": ("Efficiency on water", "fraction"),
    "npsh_available": ("NPSH available", "height"),
    "npsh_required": ("NPSH required", "height"),
    "suction_margin": ("Suction margin", "height"),
    "velocity": ("Velocity", "velocity"),
    "settling_velocity": ("Settling velocity", "velocity"),
    "critical_velocity": ("Critical velocity", "velocity"),
    "density": ("Density", "density"),
    "viscosity": ("Apparent viscosity", "viscosity"),
    "viscosity_difference": ("Difference in viscosity", "viscosity"),
    "kinematic_viscosity": ("Kinematic viscosity", "kinematic_viscosity"),
    "wall_stress": ("Wall stress", "stress"),
    "stress": ("Stress", "stress"),
    "shear_rate": ("Shear rate", "shear_rate"),
    "wall_shear_rate": ("Wall shear rate", "shear_rate"),
    "inner_diameter": ("Inner diameter", "diameter"),
    "hydraulic_diameter": ("Hydraulic diameter", "diameter"),
    "steel_thickness": ("Thickness of the steel", "thickness"),
    "slenderness": ("Outside diameter over thickness", "number"),
    "kozicki_a": ("Kozicki's a", "number"),
    "kozicki_b": ("Kozicki's b", "number"),
    "plug_radius": ("Plug radius", "thickness"),
    "overall_u": ("Overall coefficient", "film"),
    "inner_film": ("Inner film", "film"),
    "outer_film": ("Outer film", "film"),
    "water_cut": ("Water cut", "fraction"),
    "efficiency": ("Efficiency", "fraction"),
    "extent": ("Extent of redissolution", "fraction"),
    "dispersed_fraction": ("Dispersed fraction", "fraction"),
    "solids_mass_fraction": ("Solids by mass", "fraction"),
    "volume_fraction": ("Fraction by volume", "fraction"),
    "api_gravity": ("API gravity", "number"),
    "particle_reynolds": ("Particle Reynolds number", "number"),
    "critical_reynolds": ("Critical Reynolds number", "number"),
    "darcy": ("Darcy factor", "number"),
    "local_flow_index": ("Local flow index n′", "number"),
    "mean_flow_index": ("Flow index above any yield stress", "number"),
    "viscosity_ratio": ("Bulk over wall viscosity", "number"),
    "plug": ("Yield stress over wall stress", "number"),
    "wall_plug": ("Yield stress at the wall's temperature over wall stress", "number"),
    "viscosity_parameter": ("Viscosity parameter B", "number"),
    **{
        f"{end}_{kind}": (f"{end} {kind}".replace("_", " ").capitalize(), kind)
        for end in ("inlet", "outlet")
        for kind in ("density", *VISCOSITIES)
    },
    **{
        name: (f"{name.capitalize()} number", "number")
        for name in ("reynolds", "prandtl", "grashof", "rayleigh", "graetz", "peclet", "nusselt")
    },
}

SUMMARY = (
    "mass_flow",
    "inlet_pressure",
    "outlet_pressure",
    "pressure_drop",
    "inlet_temperature",
    "outlet_temperature",
    "heat_loss",
    "hydraulic_power",
)


def describe(name: str) -> tuple[str, str]:
    """The label and the kind of an output, a profile column or a station's output."""
    owner, _, rest = name.partition(".")
    if owner == "resistance":
        return f"Resistance: {rest.strip('()')}", "thermal_resistance"
    if owner == "limits":
        kind = difference_kind(describe(rest.partition("_")[2])[1])
        return f"Margin to {rest}", "fraction" if name == MAX_VISCOSITY else kind
    if owner == "stations":
        station, _, output = rest.rpartition(".")
        label, kind = describe(output)
        return f"{station}: {label[0].lower()}{label[1:]}".replace("nPSH", "NPSH"), kind
    kinds = (own.outputs[name] for own in EQUIPMENT.values() if name in own.outputs)
    return _QUANTITIES.get(name) or (name.replace("_", " ").capitalize(), next(kinds, "number"))


def not_an_output(name: str, outputs: Collection[str]) -> str:
    """The message for a name that is none of the `outputs`, with those that are near it."""
    said = f"{quoted(name)} is not an output of this case."
    if "cost" in name and "annual_cost" not in outputs:
        return f"{said} {worded('Add [economics] to the case.', 'Open “Prices” and add them.')}"
    outputs = [*outputs, SAFE_TIME] if name != SAFE_TIME else outputs
    word = re.split(r"[._]", name[:200])[-1].lower()
    alike = sorted((known for known in outputs if word and word in known), key=len)
    near = [*dict.fromkeys([*difflib.get_close_matches(name[:200].lower(), outputs), *alike])]
    hint = suggest(name, outputs)
    if near and not any(is_misspelling(name, known) for known in near):
        hint = f"The nearest names are {', '.join(map(repr, near[:4]))}. Check what each means."
    limits = [limit for limit in LIMITS if limited(limit)[0] == word]
    if limits:
        table = worded("[limits]", "“Limits”")
        hint += f" To bound it all along the line, give {' or '.join(limits)} under {table}."
    return f"{said} {hint}"
