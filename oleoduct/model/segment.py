"""The steady balances of mass, momentum and energy along a uniform length of pipe."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from sympy import Expr

from oleoduct.model.closures import Closures
from oleoduct.model.constants import COLDEST, GRAVITY, HOTTEST, MOST_FRICTION
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.fluid.mixture import Fluid
from oleoduct.model.geometry.bore import duct_of
from oleoduct.model.geometry.duct import Duct
from oleoduct.model.limits import margins, vapor_pressure
from oleoduct.model.paths import AT_REST, PART_FULL
from oleoduct.model.states import (
    CAUSES,
    DISTANCE,
    DROP,
    DROPS,
    ELEVATION,
    MASS_FLOW,
    PRESSURE,
    SLOPE,
    TEMPERATURE,
    TOTAL,
)
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.smooth import greater
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import Check, Group, SegmentSystem
from oleoduct.model.thermal.inner_film import Place
from oleoduct.model.thermal.wall import ambient_temperature, price_per_length

LIQUID = Check(
    "not_liquid",
    f"The temperature leaves the range {COLDEST:g} to {HOTTEST:g} K {{where}}, and no oil is a "
    "liquid outside it. Friction, a pump or tracing adds more heat than the line can lose: check "
    "the flow, the bore and the viscosity.",
    greater(COLDEST - TEMPERATURE, TEMPERATURE - HOTTEST),
    fatal=True,
)

BOUNDLESS = Check(
    "boundless_pressure",
    f"Friction takes more than {MOST_FRICTION:g} Pa {{where}}, which no pipe can hold. Check the"
    " flow, the bore and the laws of the fluid.",
    DROPS[CAUSES.index("friction")] / MOST_FRICTION - 1,
    fatal=True,
)


class Momentum(NamedTuple):
    """dp/dx is −resisting − inertia × dT/dx.

    The mass balance makes dv/dx = v (β dT/dx − κ dp/dx), and the other two are solved with it.
    `mach` is the square of the Mach number, if the density follows the pressure.
    """

    resisting: Expr
    inertia: Expr
    mach: Expr

    @classmethod
    def of(cls, local: Closures, weight: Expr) -> Momentum:
        builder, density, velocity = local.flow.builder, local.flow.density, local.flow.velocity
        compressible = builder.depends(density, PRESSURE)
        mach = velocity**2 * sp.Derivative(density, PRESSURE) if compressible else 0
        expansion = local.flow.fluid.expansion(TEMPERATURE)
        inertia = builder.define("inertia", density * velocity**2 * expansion / (1 - mach))
        return cls((local.friction + weight) / (1 - mach), inertia, mach)


def segment(structure: Structure) -> SegmentSystem:
    return (_at_rest if structure.choice(AT_REST) else _flowing)(*setting(structure))


def setting(structure: Structure) -> tuple[Fluid, Duct, Expr, Expr]:
    """A segment's fluid, its duct, the temperature round it and its slope."""
    builder = ModelBuilder(structure)
    fluid, duct = Fluid(builder), duct_of(builder)
    ambient, slope = ambient_temperature(builder, ELEVATION), SLOPE
    if "pipe.elevation_change" in structure:
        rise = builder.number("pipe.elevation_change")
        slope = builder.define("slope", rise / builder.length("line"))
    return fluid, duct, ambient, slope


def place_of(builder: ModelBuilder) -> Place:
    inlet, mixed = builder.number("line.start"), builder.number("run.start")
    return Place(DISTANCE - inlet, DISTANCE - mixed, builder.length("run"))


def compression_of(fluid: Fluid) -> Expr:
    """The heat that a rise in pressure releases, in J/kg/Pa."""
    swelling = fluid.expansion(TEMPERATURE) * TEMPERATURE
    return fluid.builder.define("compression", swelling / fluid.density(TEMPERATURE))


def _flowing(fluid: Fluid, duct: Duct, ambient: Expr, slope: Expr) -> SegmentSystem:
    builder = fluid.builder
    local = Closures(fluid, duct, TEMPERATURE, MASS_FLOW, ambient, place_of(builder))
    wall, friction = local.wall, local.friction
    density, velocity = local.flow.density, local.flow.velocity
    heat_capacity = fluid.heat_capacity(TEMPERATURE)
    weight = builder.define("elevation_gradient", density * GRAVITY * slope)
    compression = compression_of(fluid)
    gained, part_full = (wall.tracing - wall.loss) / MASS_FLOW, PART_FULL in builder.structure
    if part_full:
        # The pressure is the vapour's, and all the head that is lost becomes heat.
        vapor = vapor_pressure(fluid, TEMPERATURE)
        boiling = sp.Derivative(vapor, TEMPERATURE) if builder.depends(vapor, TEMPERATURE) else 0
        capacity = heat_capacity + boiling * (1 / density - compression)
        warming = builder.define("warming", (gained - GRAVITY * slope) / capacity)
        gradient = builder.define("pressure_slope", boiling * warming)
        further = {"slack_drop": -gradient - weight - friction}
    else:
        resisting, inertia, mach = Momentum.of(local, weight)
        heating = gained + friction / density - compression * resisting
        warming = builder.define("warming", heating / (heat_capacity + compression * inertia))
        gradient = builder.define("pressure_slope", -resisting - inertia * warming)
        further = {"acceleration_drop": inertia * warming + mach * resisting}
    rates = {
        "pressure": gradient,
        "temperature": warming,
        "elevation": slope,
        **local.losses,
        "elevation_drop": weight,
        **further,
        "heat_loss": wall.loss,
        "tracing_heat": wall.tracing,
        "flow_work": MASS_FLOW * (1 / density - compression) * gradient,
        "residence_time": 1 / velocity,
        "volume_distance": MASS_FLOW * fluid.standard_volume("crude"),
        "installed_cost": price_per_length(builder, duct),
    }
    if (dissolving := local.flow.curve.mixing.dissolving) is not None:
        rates["extent"] = dissolving / velocity
    # Heat is not resolved below 1 J/kg, nor below what round-off in the temperature would lose.
    least_heat = MASS_FLOW + 1e-6 * wall.conductance * builder.length("line")
    floors = dict.fromkeys((drop.name for drop in DROPS), DROPS[0])
    floors |= {"heat_loss": least_heat, "flow_work": least_heat, "extent": 1}

    sensible = fluid.heat(builder.number("fluid.reference_temperature"), TEMPERATURE)
    carried = MASS_FLOW * (sensible + GRAVITY * ELEVATION + (0 if part_full else velocity**2 / 2))
    energy = carried + TOTAL["flow_work"] + TOTAL["heat_loss"] - TOTAL["tracing_heat"]
    reach = MASS_FLOW * heat_capacity / (wall.conductance + 1e-30)
    flowing = velocity, reach, energy, local.neglected_friction
    return _finish(fluid, local.checks, rates, floors, local.profile, *flowing)


def _at_rest(fluid: Fluid, duct: Duct, ambient: Expr, slope: Expr) -> SegmentSystem:
    """At zero flow the line is a column at the temperature of its surroundings."""
    builder, density = fluid.builder, fluid.density(TEMPERATURE)
    curve, weight = FlowCurve(fluid, TEMPERATURE), density * GRAVITY * slope
    gel = builder.define("restart_gradient", duct.gradient(curve.yield_stress))
    curve.watch(gel, None)
    rates = {
        "pressure": -weight,
        "temperature": builder.number("surroundings.temperature_gradient", 0) * slope,
        "elevation": slope,
        "elevation_drop": weight,
        "restart_pressure": gel,
        "installed_cost": price_per_length(builder, duct),
    }
    shown = {
        "density": density,
        "reynolds": 0,
        "turbulence": 0,
        "ambient_temperature": ambient,
        "wall_temperature": TEMPERATURE,
    }
    return _finish(fluid, [], rates, {"elevation_drop": 1, "restart_pressure": 1}, shown)


def _finish(
    fluid: Fluid,
    checks: list[Check],
    rates: Group,
    floors: dict[str, Expr],
    shown: Group,
    velocity: Expr = 0,
    cooling_length: Expr = 0,
    energy: Expr = 0,
    neglected_friction: Expr = 0,
) -> SegmentSystem:
    builder, vapor = fluid.builder, vapor_pressure(fluid, TEMPERATURE)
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
    return builder.finish(
        SegmentSystem,
        [LIQUID, BOUNDLESS, *checks],
        rates={name: rate for name, rate in rates.items() if rate != 0},
        # The pressure's error is that of the drops, which are held far tighter than its level.
        floors=floors | {"elevation": 1, "pressure": 1e30},
        span={edge: builder.number(f"segment.{edge}") for edge in ("start", "end")},
        readings=readings | margins(builder, readings),
        wall_readings=margins(builder, shown),
        peaks={
            "pressure_needed": DROP + vapor,
            "pressure_gained": -DROP,
            "cooling_length": cooling_length,
            "turbulence": shown["turbulence"],
        },
        estimates={"neglected_drop": neglected_friction},
        audit={"energy": energy},
        profile=shown,
    )
