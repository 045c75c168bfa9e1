"""The terms of the balances in time, at one place on the line.

    fluid     A ρ cp ∂T/∂t + ṁ cp ∂T/∂x = heating + compression_heating ∂p/∂x − q₀
    node n    Cₙ dTₙ/dt = qₙ − qₙ₊₁,  with qₙ = Gₙ (Tₙ₋₁ − Tₙ)
    momentum  ∂p/∂x = −resisting − inertia ∂T/∂x

The fluid stands before the first node, warmer by its `overheat`, and the surroundings after the
last. Tracing enters the first node. The hydraulics are steady at each instant.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from sympy import Expr

from oleoduct.model.closures import Closures
from oleoduct.model.constants import GRAVITY
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.limits import margins, vapor_pressure
from oleoduct.model.paths import TRACED_AT_REST
from oleoduct.model.segment import LIQUID, Momentum, compression_of, place_of, setting
from oleoduct.model.states import MASS_FLOW, TEMPERATURE
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import CellSystem, Group
from oleoduct.model.thermal.rings import Rings, face_temperatures
from oleoduct.model.thermal.standing_film import StandingFilm
from oleoduct.model.thermal.wall import Wall

TERMS = (
    *("area", "density", "heat_capacity", "vapor_pressure", "ambient", "slope", "resisting"),
    *("inertia", "heating", "compression_heating", "overheat", "tracing", "gel", "dissolving"),
)


@lru_cache(maxsize=256)
def cell(structure: Structure, flowing: bool) -> CellSystem:
    fluid, duct, ambient, slope = setting(structure)
    builder, faces = fluid.builder, face_temperatures(structure)
    density, checks = fluid.density(TEMPERATURE), [LIQUID]
    weight = builder.define("elevation_gradient", density * GRAVITY * slope)
    if flowing:
        local = Closures(fluid, duct, TEMPERATURE, MASS_FLOW, ambient, place_of(builder), faces)
        wall, curve, checks = local.wall, local.flow.curve, checks + local.checks
        resisting, inertia, _ = Momentum.of(local, weight)
        limited = local.profile | {"velocity": local.flow.velocity}
        terms = {
            "resisting": resisting,
            "inertia": inertia,
            "heating": MASS_FLOW * local.friction / density,
            "compression_heating": MASS_FLOW * compression_of(fluid),
            "overheat": wall.surface.overheat if faces else 0,
        }
    else:
        film = StandingFilm(fluid, duct.diameter, TEMPERATURE)
        wall = Wall(builder, duct, TEMPERATURE, ambient, film, faces)
        curve, limited = FlowCurve(fluid, TEMPERATURE), wall.shown | {"temperature": TEMPERATURE}
        gel = builder.define("restart_gradient", duct.gradient(curve.yield_stress))
        curve.watch(gel, None)
        terms = {"resisting": weight, "gel": gel}
    terms |= {
        "area": duct.area,
        "density": density,
        "heat_capacity": fluid.heat_capacity(TEMPERATURE),
        "vapor_pressure": vapor_pressure(fluid, TEMPERATURE),
        "ambient": ambient,
        "slope": slope,
        "tracing": wall.tracing if flowing or TRACED_AT_REST in structure else 0,
        "dissolving": curve.mixing.dissolving or 0,
    }
    rings = Rings.of(wall)
    return builder.finish(
        CellSystem,
        checks,
        terms=dict.fromkeys(TERMS, 0) | terms,
        conductances=_numbered("conductance", rings.conductances),
        capacities=_numbered("capacity", rings.capacities),
        soil=_numbered("soil_capacity", rings.soil),
        assumed=rings.assumed,
        margins=margins(builder, limited),
    )


def _numbered(name: str, values: Sequence[Expr]) -> Group:
    return {f"{name}_{node}": value for node, value in enumerate(values)}
