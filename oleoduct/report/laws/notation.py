"""The symbol, the meaning and the SI unit of each name in the laws. No equation is written here.

A name is an argument of a law or one of its steps, as `LawTracer` describes. `=` is the result.
"""

from __future__ import annotations

from typing import NamedTuple

from oleoduct.model.constants import GRAVITY, STEFAN_BOLTZMANN


class Glyph(NamedTuple):
    """`example` is the value in the worked example, in SI. A step or a result has none. A key with
    no `meaning` here has that of its `Param`."""

    latex: str
    meaning: str
    unit: str = ""
    example: float | None = None


Glyphs = dict[str, Glyph]
G = Glyph
PA_S, DENSITY, CONDUCTIVITY, CAPACITY = "Pa·s", "kg/m³", "W/m/K", "J/kg/K"
RESISTANCE, OWN = "m·K/W", "As the property"

COMMON: Glyphs = {
    "GRAVITY": G("g", "Standard gravity", "m/s²", GRAVITY),
    "STEFAN_BOLTZMANN": G(r"\sigma", "Stefan-Boltzmann constant", "W/m²/K⁴", STEFAN_BOLTZMANN),
    "temperature": G("T", "Temperature", "K", 330),
    "pressure": G("p", "Absolute pressure", "Pa", 5e6),
    "diameter": G("D", "Inner diameter", "m", 0.3),
    "reynolds": G(r"\mathrm{Re}", "Reynolds number", "", 2e4),
    "prandtl": G(r"\mathrm{Pr}", "Prandtl number", "", 60),
    "grashof": G(r"\mathrm{Gr}", "Grashof number", "", 1e5),
    "rayleigh": G(r"\mathrm{Ra}", "Rayleigh number, Gr Pr", "", 1e5),
    "graetz": G(r"\mathrm{Gz}", "Graetz number, Re Pr D/x, at x from the inlet", "", 100),
    "run_graetz": G(r"\mathrm{Gz}", "Graetz number, Re Pr D/x, at x from the last mixing", "", 100),
    "nusselt": G(r"\mathrm{Nu}", "Nusselt number of the inner film", "", 12),
    "darcy": G("f", "Darcy friction factor", "", 0.026),
    "relative_roughness": G(r"\varepsilon_r", "Roughness over diameter, ε/D", "", 2e-4),
    "local_flow_index": G("n'", "Local flow index of Metzner and Reed", "", 0.8),
    "viscosity_ratio": G(r"\mu_r", "Viscosity of the bulk over that at the wall", "", 0.5),
    "turbulence": G("w", "Weight of turbulence: 0 in laminar flow, 1 in turbulent", "", 0),
    "plug": G(r"\xi", "Yield stress over wall stress", "", 0.2),
    "outer_share": G("r", "Share of the thermal resistance that lies beyond the film", "", 0.6),
    "dispersed_fraction": G(r"\phi", "Volume fraction of the dispersed phase", "", 0.1),
    "solids_mass_fraction": G("w", "Mass fraction of solids", "", 0.1),
    "drag": G("C_D", "Drag coefficient of a settling particle", "", 2),
    "buoyancy": G(r"\Delta", "Relative excess density of the solids, (ρs − ρ)/ρ", "", 1.65),
}

_NUSSELT = {"=": G(r"\mathrm{Nu}", "Nusselt number")}
_OUTSIDE = {
    "=": G(r"\mathrm{Nu}", "Mean Nusselt number, on the outside diameter"),
    "prandtl": COMMON["prandtl"]._replace(example=0.71),
    "surface_prandtl": G(r"\mathrm{Pr}_s", "Prandtl number at the surface", "", 0.7),
}
_RELATIVE = G(r"\mu_r", "Viscosity over that of the continuous phase")
_CELSIUS = G("t", "Temperature", "°C")
_SALT = G("s", "Salinity", "g/kg")

BY_FAMILY: dict[str, Glyphs] = {
    "temperature": {
        "=": G("y", "The property, such as a viscosity", OWN),
        "reference": G("y_0", "Reference value", OWN, 0.5),
        "at": G("T_0", "Temperature of the reference value", "K", 310),
        "api_gravity": G(r"\mathrm{API}", "API gravity", "°API", 22),
        "fahrenheit": G("T_F", "Temperature", "°F"),
    },
    "material": {
        "density": G(r"\rho_0", "Standard density", DENSITY, 930),
        "gravity": G(r"\mathrm{SG}", "Specific gravity"),
        "salinity": G("S", "Salinity, as a mass fraction", "kg/kg", 0.035),
        "t": _CELSIUS,
        "s": _SALT,
    },
    "rheology": {
        "=": G(r"\tau", "Shear stress", "Pa"),
        "stress": G(r"\tau", "Shear stress", "Pa", 20),
        "shear_rate": G(r"\dot{\gamma}", "Shear rate", "1/s", 50),
        "viscosity": G(r"\mu", "Dynamic viscosity", PA_S, 0.5),
        "consistency": G("K", "Consistency", "Pa·sⁿ", 1.2),
        "flow_index": G("n", "Flow index, below 1 if shear thins", "", 0.8),
        "yield_stress": G(r"\tau_y", "Yield stress", "Pa", 5),
        "plastic_viscosity": G(r"\mu_p", "Plastic viscosity", PA_S, 0.3),
        "zero_shear_viscosity": G(r"\mu_0", "Viscosity at rest", PA_S, 2),
        "infinite_shear_viscosity": G(r"\mu_\infty", "Viscosity at very high shear", PA_S, 0.1),
        "half_stress": G(r"\tau_s", "", "Pa", 15),
        "relaxation_time": G(r"\lambda", "", "s", 0.2),
    },
    "dilution": {
        "=": G(r"\mu", "Viscosity of the blend", PA_S),
        "crude": G(r"\mu_c", "Viscosity of the crude", PA_S, 0.012),
        "diluent": G(r"\mu_d", "Viscosity of the diluent", PA_S, 0.001),
        "by_mass": G("w", "Mass fraction of diluent", "", 0.2),
        "by_volume": G(r"\phi", "Volume fraction of diluent", "", 0.23),
        "crude_density": G(r"\rho_c", "Density of the crude", DENSITY, 900),
        "diluent_density": G(r"\rho_d", "Density of the diluent", DENSITY, 750),
    },
    "emulsion": {
        "=": _RELATIVE,
        "drop_viscosity": G(
            r"\lambda", "Viscosity of the drops over the continuous phase's", "", 0.01
        ),
    },
    "inversion": {
        "=": G(r"\phi_i", "Water cut at inversion, by volume"),
        "viscosity": G(r"\mu", "Viscosity of the oil", PA_S, 0.1),
    },
    "dispersion": {"=": _RELATIVE},
    "slurry": {
        "=": G(r"\Delta f", "Fanning factor that the solids add"),
        "fanning": G("f_F", "Fanning factor of the carrier liquid", "", 0.005),
        "froude": G(r"\mathrm{Fr}", "Froude number, v²/(g D (ρs − ρ)/ρ)", "", 2),
    },
    "duct": {
        "=": G("a", "Kozicki's a"),
        "resistance": G(
            "R", "Kozicki's a + b: the Newtonian Fanning factor times Re/16", "", 0.889
        ),
        "peak_ratio": G("u_r", "Greatest over mean velocity, for a Newtonian fluid", "", 2.096),
    },
    "friction": {
        "=": G("f", "Darcy friction factor"),
        "wall_reynolds": G(r"\mathrm{Re}_w", "Reynolds number with the wall's viscosity", "", 2e4),
        "mean_flow_index": G("m", "Flow index above any yield stress", "", 0.8),
        "area_ratio": G(
            r"\alpha", "Area under the flow curve over that of a Newtonian fluid", "", 1.29
        ),
        "smooth": G("X", "1/√f of a smooth pipe"),
        "blunting": G(r"\Omega", "Effect of the plug on the velocity profile"),
    },
    "laminar_film": {"=": G(r"\mathrm{Nu}", "Local Nusselt number")},
    "turbulent_film": _NUSSELT,
    "forced_film": _OUTSIDE,
    "natural_film": _OUTSIDE
    | {
        "first": G(r"\mathrm{Nu}_l", "Laminar part"),
        "second": G(r"\mathrm{Nu}_t", "Turbulent part"),
        "thin": G(r"\mathrm{Nu}_b", "Nusselt number of a thin laminar layer"),
    },
    "exterior": {
        "diameter": G("D", "Outside diameter", "m", 0.4),
        "depth": G("H", "Depth of the pipe's axis below the surface", "m", 1.2),
        "conductivity": G("k", "Thermal conductivity of the soil", CONDUCTIVITY, 1.5),
    },
    "storage": {"conductivity": G("k", "Thermal conductivity of the layer", CONDUCTIVITY, 0.3)},
    "pump": {
        "b": G("B", "Viscosity parameter", "", 6),
        "speed": G("N", "Shaft speed, in revolutions per second", "1/s", 49),
    },
}

_VISCOSITY = {"=": G(r"\mu", "Dynamic viscosity", PA_S)}
_DENSITY = {"=": G(r"\rho", "Density", DENSITY)}
_CAPACITY = {"=": G("c_p", "Specific heat capacity", CAPACITY)}
_CONDUCTIVITY = {"=": G("k", "Thermal conductivity", CONDUCTIVITY)}
_SLOPE = {"b": G("b", "", "1/K", 0.02)}
_MEAN = {"=": G(r"\mathrm{Nu}_m", "Mean Nusselt number from the inlet to x")}
_HEATED = {"viscosity_ratio": COMMON["viscosity_ratio"]._replace(example=2)}
_LAMINAR = {"reynolds": COMMON["reynolds"]._replace(example=200)}
_WALL_FACTOR = {"=": G("F", "Factor on the isothermal friction")}
_SHARPNESS = {"_sharpness": G("s", "Shear rate at the wall over 8v/D")}
_TABLE = {"power_table": G("F", "Power law for each range")}
_TURIAN = {
    f"#{place}": G(rf"\Delta f_{place - 1}", pattern)
    for place, pattern in enumerate(
        ("Stationary bed", "Moving bed", "Heterogeneous flow", "Pseudo-homogeneous flow"), 1
    )
}

BY_LAW: dict[str, Glyphs] = {
    "andrade": {"b": G("b", "", "K", 5000)},
    "exponential": _SLOPE,
    "linear": _SLOPE,
    "power": {"exponent": G("m", "Exponent", "", -2), "origin": G("T_z", "", "K", 273.15)},
    "walther": {
        "=": G(r"\nu", "Kinematic viscosity", "m²/s"),
        "reference": G(r"\nu_0", "Viscosity at the first temperature", "m²/s", 5e-4),
        "at": G("T_0", "First temperature", "K", 310),
        "second_reference": G(r"\nu_1", "Viscosity at the second temperature", "m²/s", 6e-5),
        "second_at": G("T_1", "Second temperature", "K", 350),
        "first": G("Z_0", "Walther's function at the first temperature"),
        "second": G("Z_1", "The same at the second"),
        "line": G("Z", "The same at T"),
    },
    "table": {
        "temperatures": G("T_i", "Each of the `temperatures`", "K"),
        "values": G("y_i", "Each of the `values`", OWN),
    },
    **dict.fromkeys(("beal", "beggs_robinson", "glaso", "kartoatmodjo_schmidt"), _VISCOSITY),
    "crude_expansion": {"=": G(r"\beta", "Volumetric thermal expansion", "1/K")},
    "barus": {
        "=": G(r"\mu_r", "Viscosity over that at one atmosphere"),
        "pressure_viscosity": G(r"\alpha", "Pressure-viscosity coefficient", "1/Pa", 2e-8),
    },
    "cragoe_heat_capacity": _CAPACITY,
    "cragoe_conductivity": _CONDUCTIVITY,
    "water_density": _DENSITY
    | {
        "fresh": G(r"\rho_w", "Density of fresh water", DENSITY),
        "salt": G("B", "Gain in density with salinity", DENSITY),
    },
    "water_viscosity": _VISCOSITY
    | {
        "fresh": G(r"\mu_w", "Viscosity of fresh water", PA_S),
        "first": G("A", "Linear effect of salinity"),
        "second": G("B", "Quadratic effect of salinity"),
    },
    "water_heat_capacity": _CAPACITY
    | {
        "a": G("A", "Constant term", "kJ/kg/K"),
        "b": G("B", "Linear coefficient", "kJ/kg/K²"),
        "c": G("C", "Quadratic coefficient", "kJ/kg/K³"),
        "d": G("D", "Cubic coefficient", "kJ/kg/K⁴"),
    },
    "water_conductivity": _CONDUCTIVITY | {"power": G("m", "Effect of temperature")},
    "air_density": _DENSITY,
    "air_viscosity": _VISCOSITY,
    "air_heat_capacity": _CAPACITY,
    "air_conductivity": _CONDUCTIVITY,
    "maxwell_conductivity": _CONDUCTIVITY
    | {
        "continuous": G("k_c", "Conductivity of the continuous phase", CONDUCTIVITY, 0.12),
        "dispersed": G("k_d", "Conductivity of the dispersed phase", CONDUCTIVITY, 0.6),
    },
    "ellis": {"exponent": G(r"\alpha", "", "", 1.5)},
    "steiger_ory": {"a": G("a", "", "1/Pa³/s", 0.002), "c": G("c", "", "1/Pa/s", 0.5)},
    "kendall_monroe": {
        "molar_mass_ratio": G("M_r", "", "", 2),
        "by_moles": G("x", "Mole fraction of diluent"),
    },
    "refutas": {
        "first": G("Z_c", "Blending index of the crude"),
        "second": G("Z_d", "Blending index of the diluent"),
        "kinematic": G(r"\nu", "Kinematic viscosity of the blend", "m²/s"),
    },
    "lederer": {"alpha": G(r"\alpha", "", "", 0.4), "weight": G("x", "Weight of the diluent")},
    "richardson": {"k": G("k", "Coefficient, 3 to 4 for water in crude", "", 3.5)},
    "hatschek": {"dispersed_fraction": COMMON["dispersed_fraction"]._replace(example=0.6)},
    "pal_rhodes": {"hundredfold_fraction": G(r"\phi_{100}", "", "", 0.765)},
    "krieger_dougherty": {
        "max_packing": G(r"\phi_m", "", "", 0.64),
        "intrinsic_viscosity": G(r"[\eta]", "Intrinsic viscosity, 2.5 for spheres", "", 2.5),
    },
    "herrera": {
        "critical_fraction": G("w_c", "", "", 0.07),
        "dilute_slope": G("k_1", "Slope in the dilute regime", "", 4),
        "concentrated_slope": G("k_2", "Slope in the concentrated regime", "", 17),
    },
    "settling": {
        "=": G(r"\mathrm{Re}_p", "Reynolds number of the particle, at its settling velocity"),
        "archimedes": G(r"\mathrm{Ar}", "Archimedes number, g d³ ρ (ρs − ρ)/μ²", "", 2000),
    },
    "zandi_govatos": {"=": G("v_c", "Critical velocity", "m/s")},
    "redissolution": {
        "=": G(r"\mu_r", "Viscosity over that before any solids dissolve"),
        "extent": G("X", "Extent of redissolution, from 0 to 1", "", 0.4),
        "final_ratio": G("r", "", "", 1.5),
    },
    "durand": {"k": G("K", "Durand's constant, 80 to 150", "", 82)},
    "turian_1977": _TURIAN,
    "turian_1987": _TURIAN,
    "barlow": {
        "=": G("t_r", "Thickness over outside diameter"),
        "design_pressure": G("p", "Design pressure, gauge", "Pa", 9e6),
        "allowed_stress": G("S", "Design factor times yield strength", "Pa", 2.58e8),
    },
    "dodge_metzner": {
        "reynolds": COMMON["reynolds"]._replace(meaning="Reynolds number of Metzner and Reed")
    },
    "anchored_wilson_thomas": {
        "n": G("n", "Flow index, held at its least value"),
        "reynolds": G(r"\mathrm{Re}", "Reynolds number of Metzner and Reed"),
        "_thickened_sublayer()": G("W", "What the thicker sublayer adds to 1/√f"),
        "yielding": G("Y", "The part of that which a power law lacks"),
    },
    "mixing_loss": _LAMINAR
    | {
        "=": G(r"\Delta f", "Added Darcy factor"),
        "a": G("a", "", "", 0.14),
        "b": G("b", "", "", 0.2),
    },
    "wall_viscosity": _WALL_FACTOR
    | {"laminar_exponent": G("m_l", "", "", 0.25), "turbulent_exponent": G("m_t", "", "", 0.14)},
    "darby": _LAMINAR
    | {
        "=": G("K", "Loss coefficient, in velocity heads"),
        "k1": G("K_1", "", "", 800),
        "ki": G("K_i", "", "", 0.14),
        "kd": G("K_d", "Size constant", "in^0.3", 4),
    },
    "kinetic_energy": {"=": G(r"\alpha", "Kinetic energy correction factor")},
    "wall_heating": _SHARPNESS | {"=": G(r"\chi", "Share of the heat of friction at the wall")},
    "resolved_friction": _WALL_FACTOR
    | _SHARPNESS
    | {
        "thickening": G(r"\theta", "Thickening at the wall"),
        "layer": G("L", "Cold layer"),
        "formed": G(r"\Phi", "How far the strata have formed"),
        "skew": G("C_0", "Channelling, from the thickening alone"),
        "channel": G("C", "Channelling of the flow into the hottest stratum"),
        "layered": G("m_0", "Exponent from the cold layer and the strata"),
        "laminar": G("m", "Exponent in laminar flow"),
    },
    "resolved_film": _SHARPNESS
    | {
        "wall_plug": G(
            r"\xi_w", "Yield stress at the wall's temperature over wall stress", "", 0.3
        ),
        "thickening": G(r"\theta", "Thickening at the wall"),
        "shape": G("N", "Effect of the flow index on developed flow"),
        "developed": G(r"\mathrm{Nu}_d", "Developed limit"),
        "entry": G(r"\mathrm{Nu}_e", "Entry limit"),
        "cubed": G("C", "Cube of the two limits, joined"),
        "_thinned()": G(r"\psi", "Damping by a thicker fluid at the wall"),
        "forced": G("F", "Factor on forced convection"),
        "yielded": G("Y", "Factor for a yield stress"),
        "early": G(r"\mathrm{Nu}_0", "Buoyant part near the inlet"),
        "buoyant": G(r"\mathrm{Nu}_b", "Buoyant part"),
    },
    "ghajar_tam": _HEATED,
    "edwards": _MEAN,
    "sieder_tate_laminar": _MEAN,
    "dittus_boelter": {
        "warming": G(
            r"\Delta T", "How far the fluid is below the temperature it tends to", "K", -20
        ),
        "blend": G("n", "Exponent of the Prandtl number"),
    },
    "hilpert": _TABLE,
    "zukauskas": _TABLE | {"power": G("n", "Exponent of the Prandtl number")},
    "raithby_hollands_1998": {"curvature": G("c", "Correction for curvature")},
    "goldstein": {"factor": G("C", "Function of the Prandtl number")},
    "radiation": {
        "=": G("h_r", "Radiative heat transfer coefficient", "W/m²/K"),
        "surface": G("T_s", "Temperature of the surface", "K", 310),
        "ambient": G("T_a", "Ambient temperature", "K", 290),
        "emissivity": G(r"\varepsilon", "Emissivity", "", 0.9),
    },
    "buried": {"=": G("R", "Thermal resistance of a unit length", RESISTANCE)},
    "partly_buried": {
        "=": G("R", "Thermal resistance of a unit length, from the fluid outward", RESISTANCE),
        "exposed": G("R_e", "The same for the fully exposed pipe", RESISTANCE, 0.05),
        "depth": G("H", "Depth of the pipe's axis, negative above the surface", "m", 0.1),
        "edge": G(r"\theta_b", "Angle from the top at which the pipe enters the soil", "rad"),
        "angle": G(r"\theta", "Angle from the top, as t goes from 0 to 1", "rad"),
        "soil": G("R_s", "Resistance of the soil at that angle", RESISTANCE),
    },
    "standing_film": _NUSSELT,
    "buoyant_shear_rate": {
        "=": G(r"\dot{\gamma}", "Shear rate", "1/s"),
        "diffusivity": G(r"\alpha", "Thermal diffusivity", "m²/s", 7e-8),
    },
    "typical_density": _DENSITY,
    "typical_heat_capacity": _CAPACITY,
    "viscosity_parameter": {
        "=": G("B", "Viscosity parameter"),
        "kinematic_viscosity": G(r"\nu", "Kinematic viscosity", "m²/s", 1.2e-4),
        "head": G("H", "Head of one stage at best efficiency, on water", "m", 77),
        "flow": G("Q", "Flow at best efficiency, on water", "m³/s", 0.03),
    },
    "flow_correction": {"=": G("C_Q", "Correction factor for flow")},
    "head_correction": {
        "=": G("C_H", "Correction factor for head"),
        "flow_factor": G("C_Q", "Correction factor for flow", "", 0.93),
        "flow_ratio": G("q", "Flow on water over that at best efficiency", "", 0.8),
    },
    "efficiency_correction": {"=": G(r"C_\eta", "Correction factor for efficiency")},
    "impeller_shear_rate": {"=": G(r"\dot{\gamma}", "Shear rate", "1/s")},
}
