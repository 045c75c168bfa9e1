"""The balances of mass, momentum and energy along a uniform stretch of pipe.

The groups of a segment's system are:

- `rates`: the derivative of each state that changes, affine in the slope
- `floors`: for each, a size below which its error no longer counts as relative
- `span`: where the stretch starts and ends
- `readings`: quantities of the state alone, on which limits and measurements act
- `wall_readings`: margins to limits on the wall, which need the films to be solved
- `peaks`: quantities whose greatest value every solve reports
- `audit`: the energy that flows past, which must not change along the stretch
- `profile`: everything that is shown
"""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import COLDEST, GRAVITY, HOTTEST
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.fluid.mixing import REDISSOLUTION
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.fluid.properties import given
from oleoduct.model.hydraulics.flow import Flow
from oleoduct.model.hydraulics.slurry import PARTICLE, settling_solids
from oleoduct.model.hydraulics.wall_stress import isothermal_friction
from oleoduct.model.laws.friction import darby, mixing_loss, wall_viscosity
from oleoduct.model.limits import margins, vapor_pressure
from oleoduct.model.states import (
    DROP,
    DROPS,
    ELEVATION,
    EXTENT,
    MASS_FLOW,
    PRESSURE,
    SLOPE,
    TEMPERATURE,
    TOTAL,
)
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import Check, System
from oleoduct.model.thermal.films import viscosity_ratio
from oleoduct.model.thermal.wall import Wall, ambient_temperature, price_per_length

LIQUID = Check(
    "not_liquid",
    f"The temperature leaves the range {COLDEST:g} to {HOTTEST:g} K {{where}}, and no oil is a "
    "liquid outside it. Friction, a pump or tracing adds more heat than the line can lose: check "
    "the flow, the bore and the viscosity.",
    greater(COLDEST - TEMPERATURE, TEMPERATURE - HOTTEST),
    fatal=True,
)


def flowing_segment(structure: Structure) -> System:
    builder, checks = ModelBuilder(structure), [LIQUID]
    fluid = Fluid(builder)
    flow = Flow(fluid, TEMPERATURE, MASS_FLOW, builder.number("pipe.inner_diameter"))
    isothermal, turbulent = isothermal_friction(flow)
    wall = Wall(flow, turbulent)
    stress, shown = _wall_stress(flow, wall, isothermal, checks)
    losses = _losses(flow, stress)

    density, velocity, slope = flow.density, flow.velocity, _slope(builder)
    expansion, heat_capacity = fluid.expansion(TEMPERATURE), fluid.heat_capacity(TEMPERATURE)
    friction = builder.define("friction_gradient", sum(losses.values()))
    weight = builder.define("elevation_gradient", density * GRAVITY * slope)
    # The mass balance makes dv/dx = v β dT/dx, so the energy balance is solved for dT/dx.
    inertia = builder.define("inertia", density * velocity**2 * expansion)
    compression = builder.define("compression", expansion * TEMPERATURE / density)
    gained = (wall.tracing - wall.loss) / MASS_FLOW
    heating = gained + friction / density - compression * (friction + weight)
    warming = builder.define("warming", heating / (heat_capacity + compression * inertia))
    gradient = builder.define("pressure_slope", -friction - weight - inertia * warming)

    rates = {
        "temperature": warming,
        "elevation": slope,
        **losses,
        "elevation_drop": weight,
        "acceleration_drop": inertia * warming,
        "heat_loss": wall.loss,
        "tracing_heat": wall.tracing,
        "flow_work": MASS_FLOW * (1 / density - compression) * gradient,
        "residence_time": 1 / velocity,
        "volume_distance": MASS_FLOW * fluid.standard_volume("crude"),
        "installed_cost": price_per_length(builder),
    }
    if given(builder, f"{REDISSOLUTION}.rate"):
        rates["extent"] = flow.curve.mixing.dissolving / velocity
        shown["extent"] = EXTENT
    if "water" in fluid:
        shown["water_cut"] = flow.curve.mixing.water_cut
    # Heat is not resolved below 1 J/kg, nor below what round-off in the temperature would lose.
    least_heat = MASS_FLOW + 1e-6 * wall.conductance * _length(builder, "line")
    floors = dict.fromkeys((drop.name for drop in DROPS), DROPS[0])
    floors |= {"heat_loss": least_heat, "flow_work": least_heat, "extent": 1, "elevation": 1}
    sensible = fluid.heat(builder.number("fluid.reference_temperature"), TEMPERATURE)
    carried = MASS_FLOW * (sensible + GRAVITY * ELEVATION + velocity**2 / 2)
    exchanged = TOTAL["flow_work"] + TOTAL["heat_loss"] - TOTAL["tracing_heat"]
    shear = flow.curve.with_stress(isothermal, flow.laminar)
    shown |= {
        "density": density,
        "viscosity": shear.viscosity,
        "reynolds": flow.reynolds,
        "critical_reynolds": flow.critical,
        "turbulence": flow.turbulence,
        "darcy": 4 * stress / flow.head,
        "wall_stress": stress,
        "wall_shear_rate": shear.rate,
        "local_flow_index": flow.flow_index,
        "friction_gradient": friction,
        **wall.shown,
    }
    if flow.curve.yield_stress != 0:
        shown["plug_radius"] = flow.diameter * flow.curve.yield_stress / (2 * isothermal)
    reach = {"cooling_length": MASS_FLOW * heat_capacity / (wall.conductance + 1e-30)}
    return _finish(builder, checks, velocity, rates, floors, shown, reach, carried + exchanged)


def static_segment(structure: Structure) -> System:
    """At zero flow the line is a column at the temperature of its surroundings."""
    builder = ModelBuilder(structure)
    fluid, slope = Fluid(builder), _slope(builder)
    density = fluid.density(TEMPERATURE)
    yield_stress = FlowCurve(fluid, TEMPERATURE).yield_stress
    rates = {
        "temperature": builder.number("surroundings.temperature_gradient", 0) * slope,
        "elevation": slope,
        "elevation_drop": density * GRAVITY * slope,
        "restart_pressure": 4 * yield_stress / builder.number("pipe.inner_diameter"),
        "installed_cost": price_per_length(builder),
    }
    shown = {
        "density": density,
        "reynolds": 0,
        "turbulence": 0,
        "ambient_temperature": ambient_temperature(builder),
        "wall_temperature": TEMPERATURE,
    }
    floors = {"elevation": 1, "elevation_drop": 1, "restart_pressure": 1}
    return _finish(builder, [LIQUID], sp.S.Zero, rates, floors, shown, {"cooling_length": 0}, 0)


def _finish(
    builder: ModelBuilder,
    checks: list[Check],
    velocity: Expr,
    rates: dict[str, Expr],
    floors: dict[str, Expr],
    shown: dict[str, Expr],
    peaks: dict[str, Expr],
    energy: Expr,
) -> System:
    vapor = vapor_pressure(builder)
    readings = {
        "elevation": ELEVATION,
        "pressure": PRESSURE,
        "temperature": TEMPERATURE,
        "velocity": velocity,
        "mass_flow": MASS_FLOW,
        "pressure_margin": PRESSURE - vapor,
        **{drop.name: drop for drop in DROPS},
    }
    if "restart_pressure" in rates:
        readings["restart_pressure"] = TOTAL["restart_pressure"]
    readings |= margins(builder, readings)
    return builder.finish(
        checks,
        rates={name: rate for name, rate in rates.items() if rate != 0},
        floors=floors,
        span={edge: builder.number(f"segment.{edge}") for edge in ("start", "end")},
        readings=readings,
        wall_readings=margins(builder, shown),
        peaks={"pressure_needed": DROP + vapor, "pressure_gained": -DROP, **peaks},
        audit={"energy": energy},
        profile=shown,
    )


def _slope(builder: ModelBuilder) -> Expr:
    if "pipe.elevation_change" not in builder.structure:
        return SLOPE
    return builder.define(
        "slope", builder.number("pipe.elevation_change") / _length(builder, "line")
    )


def _length(builder: ModelBuilder, stretch: str) -> Expr:
    return builder.number(f"{stretch}.end") - builder.number(f"{stretch}.start")


def _wall_stress(
    flow: Flow, wall: Wall, stress: Expr, checks: list[Check]
) -> tuple[Expr, dict[str, Expr]]:
    builder, path = flow.builder, "pipe.wall_viscosity"
    shown: dict[str, Expr] = {}
    if f"{path}.laminar_exponent" in builder.structure:
        ratio = viscosity_ratio(flow, wall.temperature)
        stress *= builder.apply(
            "wall_factor", wall_viscosity, path, viscosity_ratio=ratio, turbulence=flow.turbulence
        )
    if PARTICLE in builder.structure:
        added, shown = settling_solids(flow, stress, checks)
        stress += added
    return builder.define("wall_stress", stress), shown


def _losses(flow: Flow, stress: Expr) -> dict[str, Expr]:
    """Pressure lost for each metre, by cause. Fittings are spread along what they are listed in."""
    builder = flow.builder
    losses = {"friction_drop": 4 * stress / flow.diameter}
    if "pipe.mixing_loss.a" in builder.structure:
        added = builder.apply(
            "mixing_darcy", mixing_loss, "pipe.mixing_loss", reynolds=flow.reynolds
        )
        losses["mixing_drop"] = added * flow.head / flow.diameter
    heads = [
        builder.number(f"{owner}.fittings.{name}.count")
        * builder.apply(
            f"heads_in_{name}",
            darby,
            f"{owner}.fittings.{name}",
            reynolds=flow.reynolds,
            diameter=flow.diameter,
        )
        / _length(builder, stretch)
        for owner, stretch in (("pipe", "line"), ("section", "section"))
        for name in builder.structure.choice(f"{owner}.fittings", ())
    ]
    losses["fittings_drop"] = sum(heads) * flow.head
    return losses
