"""Every table and key of a case file. The keys of laws and stations come from the model."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

from oleoduct.case.materials import COATINGS, INSULANTS, SOILS
from oleoduct.case.nodes import (
    ByPath,
    Entries,
    Node,
    NumberOrLaws,
    Option,
    Raw,
    Switch,
    TableNode,
    Text,
    family,
    fitted_spans,
    law_table,
    station_table,
)
from oleoduct.model.constants import COLDEST, HOTTEST
from oleoduct.model.fluid import fitted
from oleoduct.model.geometry.bore import GRADES
from oleoduct.model.geometry.shapes import SHAPES
from oleoduct.model.laws.dispersions import redissolution
from oleoduct.model.laws.friction import darby, mixing_loss, wall_viscosity
from oleoduct.model.laws.storage import STEEL
from oleoduct.model.limits import LIMITS, VAPOR_PRESSURE
from oleoduct.model.symbolic.catalogue import CATALOGUE, EQUIPMENT, Equipment, Param

FORMAT = 1
ANY = -math.inf
STEEL_DENSITY = f"{STEEL[0]} kg/m³"


def _optional(kind: str, help: str, *, varies: bool = False, closed: bool = False) -> Param:
    return Param(kind, help, optional=True, varies=varies, closed=closed)


def _share(help: str) -> Param:
    return Param("fraction", help, 0.0, closed=True, high=0.999)


def _per_pressure(help: str, high: float = 5e-7) -> Param:
    return Param("per_pressure", f"{help} with pressure", optional=True, closed=True, high=high)


def _salinity(default: str) -> Param:
    return Param("fraction", "Mass fraction of salt", default, closed=True, high=0.15)


_THERMAL = {
    "heat_capacity": _optional("heat_capacity", "Specific heat capacity", varies=True),
    "thermal_conductivity": _optional("conductivity", "Thermal conductivity", varies=True),
}
_OIL: dict[str, Node] = {
    "density": _optional("density", "Density at the reference temperature", varies=True),
    "api_gravity": Param("number", "API gravity", optional=True, low=-10, high=120),
    "specific_gravity": Param("number", "At 60/60 °F", optional=True, low=0.5, high=1.5),
    "thermal_expansion": Param(
        "per_temperature", "Volumetric expansion", optional=True, closed=True, high=0.005
    ),
    **_THERMAL,
}
_DENSITY = (("density", "api_gravity", "specific_gravity"),)

DILUENT = TableNode(
    "A light oil blended into the crude",
    {
        "fraction": _share("Share of the blend, by standard volume"),
        **_OIL,
        "viscosity": Param("viscosity", "The diluent's viscosity", varies=True),
        **fitted_spans(fitted.FRACTIONS_BY_VOLUME),
    },
    optional=True,
    selector="model",
    list_variants=family("dilution"),
    one_of=_DENSITY,
)
EMULSION = TableNode(
    "Water emulsified with the oil",
    {
        "water_cut": _share("Water's share of the liquid, by standard volume"),
        "inversion": NumberOrLaws(
            Param("fraction", "Water cut above which water is continuous", closed=True, high=1),
            ("inversion",),
        ),
        "salinity": _salinity("0 %"),
        "water_viscosity": _optional("viscosity", "If not that of plain water", varies=True),
        **fitted_spans(fitted.FRACTIONS_BY_VOLUME),
    },
    optional=True,
    selector="model",
    list_variants=family("emulsion"),
)
SOLIDS = TableNode(
    "Particles dispersed in the liquid",
    {
        "mass_fraction": _share("Solids' share of the mixture, by mass"),
        "density": Param("density", "Density of the particles"),
        "particle_size": _optional("particle_size", "Diameter, for settling and deposition"),
        **_THERMAL,
        "friction": TableNode(
            "Friction of settling solids, in place of a relative viscosity",
            optional=True,
            selector="law",
            list_variants=family("slurry"),
        ),
        "redissolution": replace(law_table(redissolution), optional=True),
        **fitted_spans(fitted.FRACTIONS_BY_VOLUME, fitted.FRACTIONS_BY_MASS),
    },
    optional=True,
    selector="model",
    list_variants=family("dispersion"),
    selector_optional=True,
    one_of=(("model", "friction"),),
)
FLUID = TableNode(
    "The crude, and what is mixed into it",
    {
        **_OIL,
        "reference_temperature": Param(
            "temperature", "Of densities and standard volumes", "15 degC"
        ),
        "vapor_pressure": VAPOR_PRESSURE,
        "pressure_viscosity": _per_pressure("Barus's α: the rise of the viscosity's logarithm"),
        "compressibility": _per_pressure("The rise of the density's logarithm", high=2e-8),
        "rheology": TableNode(
            "The crude's flow curve",
            fitted_spans(fitted.SHEAR_RATES, fitted.TEMPERATURES),
            selector="model",
            list_variants=family("rheology"),
        ),
        "diluent": DILUENT,
        "emulsion": EMULSION,
        "solids": SOLIDS,
    },
    one_of=_DENSITY,
)

_STORED_HEAT = _optional("heat_capacity", "Specific heat capacity, for stored heat", closed=True)
_TYPICAL = "Gives a typical conductivity, density and heat capacity"
_COVER, _SOIL = Option(_TYPICAL, (*INSULANTS, *COATINGS)), Option(_TYPICAL, tuple(SOILS))
MATERIAL_CHOICES = (_COVER, _SOIL)
"""A user's own station may have a key `material` too, which stands for no numbers."""
LAYER = TableNode(
    "A layer of the wall",
    {
        "material": _COVER,
        "thickness": Param("thickness", "Radial thickness", closed=True, high=10),
        "conductivity": Param("conductivity", "Thermal conductivity", varies=True),
        "price": _optional("material_price", "Installed, by volume, mass or length", closed=True),
        "density": _optional("density", "For stored heat, and a price by mass", closed=True),
        "heat_capacity": _STORED_HEAT,
    },
)
FITTING = TableNode(
    "A kind of fitting", {"count": Param("number", "How many", closed=True), **darby.params}
)
_SHAPES = {name: TableNode(shape.__doc__ or "", keys) for name, (shape, keys) in SHAPES.items()}
SHAPE = TableNode(
    "A cross-section that is not round, in place of a diameter",
    {"method": Option("For a fluid that is not Newtonian", tuple(CATALOGUE["duct"]), "kozicki")},
    optional=True,
    selector="kind",
    list_variants=lambda: _SHAPES,
    extensible=False,
)
DESIGN = TableNode(
    "Sets the steel's thickness from a pressure, in place of a schedule",
    {
        "grade": Option("Grade of API 5L", tuple(GRADES)),
        "yield_strength": _optional("strength", "Specified minimum yield strength"),
        "design_factor": Param("fraction", "Hoop stress over that strength", 0.72, high=1),
        "pressure": _optional("pressure", "Design pressure, if not limits.max_pressure"),
        "corrosion_allowance": _optional("thickness", "Added to the thickness", closed=True),
        "least_thickness": _optional("thickness", "The thinnest wall allowed", closed=True),
    },
    optional=True,
    one_of=(("grade", "yield_strength"),),
)
SECTION_PIPE = TableNode(
    "The pipe",
    {
        "inner_diameter": Param(
            "diameter", "Bore, if no size or shape is given", optional=True, high=20
        ),
        "outer_diameter": Param(
            "diameter", "Of the steel, with `wall_thickness` or `design`", optional=True, high=20
        ),
        "wall_thickness": _optional("thickness", "Of the steel, in place of a schedule"),
        "nominal_size": Raw('Nominal size, such as 12 or "DN300", for the bore and the steel'),
        "schedule": Raw('Schedule, such as 40 or "STD"'),
        "design": DESIGN,
        "shape": SHAPE,
        "roughness": Param("roughness", "Absolute roughness", "0.045 mm", closed=True),
        "inner_film": NumberOrLaws(
            _optional("film", "Inner film: a coefficient or correlations"),
            ("laminar_film", "turbulent_film"),
        ),
        "friction": TableNode(
            "Turbulent friction", optional=True, selector="law", list_variants=family("friction")
        ),
        "mixing_loss": replace(law_table(mixing_loss), optional=True),
        "wall_viscosity": replace(
            law_table(wall_viscosity),
            help="Sieder and Tate's factor on friction in place of the default, or false for none",
            optional=True,
            on_by_default=True,
        ),
        "tracing": _optional(
            "heat_per_length", "Heat tracing, given to the pipe's wall", closed=True
        ),
        "layers": Entries("Wall layers, from the inside out", LAYER, 50),
        "fittings": Entries("Fittings, spread along the pipe", FITTING, 100),
    },
)
PIPE = TableNode(
    "The pipe",
    {
        "length": Param("distance", "Length along the pipe", optional=True, high=1e8),
        "elevation_change": Param("height", "Outlet above inlet", optional=True, low=ANY),
        "route": Raw(
            "A survey: the name of a table or a map's file, or a list of [distance, elevation]"
        ),
        "route_columns": Raw('The survey\'s columns, as a list of "HEADER=NAME [UNIT]"'),
        "route_decimal": Raw('The survey\'s decimal mark: "point" or "comma"'),
        "route_sheet": Raw("The survey's sheet, or its line on a map"),
        **SECTION_PIPE.fields,
    },
    one_of=(("length", "route"),),
)

_EXPOSED: dict[str, Node] = {
    "velocity": Param(
        "velocity", "Wind or current across the pipe", "0 m/s", closed=True, high=200
    ),
    "film": NumberOrLaws(
        _optional("film", "Outer film: a coefficient that includes radiation, or correlations"),
        ("forced_film", "natural_film"),
    ),
    "burial": TableNode(
        "Partial burial",
        {
            "depth": Param("height", "Of the axis; negative above the ground", low=ANY),
            "conductivity": Param("conductivity", "Conductivity of the soil"),
        },
        optional=True,
    ),
}
_EMISSIVITY = Param("fraction", "Emissivity of the surface", 0.9, closed=True, high=1)
_KINDS_OF_SURROUNDINGS = {
    "air": TableNode("In air", {**_EXPOSED, "emissivity": _EMISSIVITY}),
    "water": TableNode("In water", {**_EXPOSED, "salinity": _salinity("3.5 %")}),
    "soil": TableNode(
        "Buried",
        {
            "depth": Param("height", "Depth of the axis"),
            "material": _SOIL,
            "conductivity": Param("conductivity", "Conductivity of the soil"),
            "density": _optional("density", "Of the soil, for stored heat", closed=True),
            "heat_capacity": _STORED_HEAT,
        },
    ),
    "coefficient": TableNode(
        "A given overall coefficient",
        {"overall_u": Param("film", "On the inner diameter, for the whole wall", closed=True)},
    ),
}
SURROUNDINGS = TableNode(
    "What lies round the pipe",
    {
        "temperature": Param("temperature", "Undisturbed temperature"),
        "temperature_gradient": Param(
            "temperature_gradient", "Its rise with elevation", optional=True, low=ANY
        ),
        "reference_elevation": Param(
            "height", "Where it has the stated value, if not at zero", optional=True, low=ANY
        ),
    },
    selector="kind",
    list_variants=lambda: _KINDS_OF_SURROUNDINGS,
    extensible=False,
)

_END = {
    "pressure": Param("pressure", "Pressure", optional=True, high=1e10),
    "temperature": Param("temperature", "Temperature", optional=True, low=COLDEST, high=HOTTEST),
}
INLET = TableNode(
    "Conditions at the inlet",
    {
        "flow": _optional("mass_flow", "Flow, by mass or standard volume", closed=True),
        "flow_of": Option("What the flow measures", ("mixture", "crude"), "mixture"),
        **_END,
    },
    optional=True,
)
LIMIT_TABLE = TableNode("Limits that hold along the line", LIMITS, optional=True)
SECTION = TableNode(
    "A stretch that differs from the rest",
    {
        "from": Param("distance", "Where it starts, if not at the inlet", optional=True, low=ANY),
        "to": Param("distance", "Where it ends, if not at the outlet", optional=True, low=ANY),
        "pipe": replace(SECTION_PIPE, optional=True),
        "surroundings": replace(SURROUNDINGS, optional=True),
        "limits": LIMIT_TABLE,
    },
)
PUMP_CURVE = TableNode(
    "Points on water at the rated speed, for one pump: these lists, or a file's name",
    {
        "flow": Raw('Each flow, as in ["0 m3/h", "100 m3/h", "175 m3/h"]'),
        "head": Raw("The head of all stages at each flow"),
        "efficiency": Raw('The efficiency at each flow, or "" where there is none'),
        "npsh_required": Raw('The NPSH required at each flow, or "" where there is none'),
        "file": Raw("A table with those columns, in place of the lists"),
        "columns": Raw('The file\'s columns, as a list of "HEADER=NAME [UNIT]"'),
        "decimal": Raw('The file\'s decimal mark: "point" or "comma"'),
        "sheet": Raw("The file's sheet"),
    },
    optional=True,
)


_AT = Param("distance", "Where it stands", low=ANY)


@lru_cache(maxsize=64)
def _station(kind: Equipment) -> TableNode:
    table = station_table(kind)
    if "count" in table.fields:
        # A user's own kind may count something else.
        return replace(table, fields={**table.fields, "at": _AT})
    table = replace(table, one_of=(("at", "count"), *table.one_of))
    if kind.name != "centrifugal_pump" or kind.digest:
        return table
    supply = _optional("frequency", "Of the motor's supply at the rated speed, for a speed in Hz")
    return replace(table, fields={**table.fields, "rated_frequency": supply, "curve": PUMP_CURVE})


STATION = TableNode(
    "Equipment at a point",
    {
        "at": replace(_AT, optional=True),
        "count": Param(
            "number", "How many, evenly spaced", optional=True, high=500, closed=True, whole=True
        ),
        "price": _optional("money", "Installed price", closed=True),
    },
    selector="kind",
    list_variants=lambda: {name: _station(kind) for name, kind in EQUIPMENT.items()},
)

ECONOMICS = TableNode(
    "Prices, for the annual cost",
    {
        "currency": Text("The currency of every price, such as USD"),
        "operating_time": Param("operating_time", "In a year", "8760 h", high=8784 * 3600),
        "electricity_price": Param("electricity_price", "For pumps and tracing", closed=True),
        "heat_price": _optional("heat_price", "For the heaters' fuel", closed=True),
        "supply_temperature": _optional("temperature", "Of what enters or is injected, unheated"),
        "suction_pressure": Param("pressure", "Before the inlet and injection pumps", "1 atm"),
        "pump_efficiency": Param("fraction", "Of the inlet and injection pumps", 0.7, high=1),
        "motor_efficiency": Param("fraction", "Of every pump's motor", 0.95, high=1),
        "heater_efficiency": Param("fraction", "Of every heater", 0.85, high=1),
        "discount_rate": Param("fraction", "Yearly discount rate", 0.1, closed=True, high=1),
        "lifetime": Param("lifetime", "Over which capital is recovered", "20 yr"),
        "diluent_price": _optional("volume_price", "Net cost of diluent", closed=True),
        "water_price": _optional("volume_price", "Net cost of water and surfactant", closed=True),
        "electricity_emissions": _optional("emission_factor", "CO₂ from electricity", closed=True),
        "heat_emissions": _optional("emission_factor", "CO₂ from fuel", closed=True),
        "carbon_price": _optional("mass_price", "Price of CO₂", closed=True),
    },
    optional=True,
)
TRANSIENT = TableNode(
    "For a line that is followed in time",
    {
        "initial_temperature": replace(
            _END["temperature"], help="Of fluid and wall, if the line does not start steady"
        ),
        "max_inlet_pressure": _optional("pressure", "The flow gives way, so as not to pass this"),
        "safe_time": Switch("If true, every summary has the safe time of a stop"),
        "tracing_at_rest": Switch("If true, tracing stays on while the line stands"),
    },
    optional=True,
)
OPTIMIZE = TableNode(
    "A design problem",
    {
        "objective": Raw("The output to make least or greatest"),
        "goal": Raw('"least" or "greatest"'),
        "tradeoff": Raw("A second output, to be made least, traded against the first"),
        "variables": ByPath("The numbers to choose", ("min", "max", "values", "per_scenario")),
        "constraints": ByPath("Bounds on outputs", ("min", "max")),
        "scenarios": Raw("Conditions that one design must serve: name, weight and set"),
    },
    optional=True,
)
UNCERTAINTY = TableNode(
    "What is uncertain",
    {
        "samples": Raw("How many samples to take"),
        "seed": Raw("The seed of the sampling"),
        "inputs": ByPath(
            "A distribution for each path", ("distribution", "sd", "factor", "min", "max", "mode")
        ),
        "fitted": TableNode(
            "The joint distribution of calibrated numbers, as `fit` writes it",
            {
                "paths": Raw("The numbers, whose values in the case are the centre"),
                "logarithmic": Raw("For each, whether it is its logarithm that is normal"),
                "covariance": Raw("Their covariance, in SI or in natural logarithms"),
            },
            optional=True,
        ),
    },
    optional=True,
)

CASE = TableNode(
    "A pipeline",
    {
        "format": Raw("Version of the file format"),
        "name": Text("A title for reports"),
        "description": Text("A note for reports"),
        "fluid": FLUID,
        "pipe": PIPE,
        "surroundings": SURROUNDINGS,
        "inlet": INLET,
        "outlet": TableNode("Conditions at the outlet", _END, optional=True),
        "solve": TableNode(
            "What to solve for",
            {
                "free": Raw("Paths of numbers to solve for, each against one more end condition"),
                "slack": Switch("If true, flow that runs part full past a summit is an answer"),
                "tolerance": Raw("Relative error of the solution, from 1e-12 to 1e-2"),
            },
            optional=True,
        ),
        "limits": LIMIT_TABLE,
        "sections": Entries("Stretches that override the pipe and surroundings", SECTION, 2000),
        "stations": Entries("Equipment along the line", STATION, 2000),
        "transient": TRANSIENT,
        "economics": ECONOMICS,
        "optimize": OPTIMIZE,
        "uncertainty": UNCERTAINTY,
        "placeholders": Raw("Made-up values, by path. Each is warned of while the case holds it"),
    },
)
