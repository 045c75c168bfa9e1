"""A centrifugal pump: its curves on water, and what speed and viscosity make of them."""

from __future__ import annotations

import sympy as sp
from sympy import Expr

from oleoduct.model.constants import GRAVITY
from oleoduct.model.equipment.site import Site
from oleoduct.model.fluid.flow_curve import FlowCurve
from oleoduct.model.laws import pumps
from oleoduct.model.states import TEMPERATURE
from oleoduct.model.symbolic.smooth import blend, faired_cubic, greater, lesser, step

SHEET = "station.curve"


class WaterCurves:
    """Of one pump at its rated speed: through the points of its sheet, or else parabolas."""

    def __init__(self, site: Site) -> None:
        self._site, self._builder = site, site.builder
        if "rated_flow" in site:
            self.best_flow = site["rated_flow"]
        else:
            (self.best_flow,) = self._column("flow", "best")

    def head(self, flow: Expr) -> Expr:
        if self._has("head"):
            return self._through("head", flow)
        site = self._site
        return blend(site["shutoff_head"], site["rated_head"], (flow / self.best_flow) ** 2)

    def efficiency(self, flow: Expr) -> Expr:
        load = flow / self.best_flow
        if self._has("efficiency"):
            return greater(lesser(self._through("efficiency", flow), 1), 0.03 * lesser(load, 1))
        return self._site["efficiency"] * load * greater(2 - load, 0.05)

    def npsh_required(self, flow: Expr) -> Expr:
        if not self._has("npsh_required"):
            return self._builder.number("station.npsh_required", 0)
        # It rises again toward shutoff, so it is not carried down below its first point.
        first = self._column("flow", "npsh_required")[0]
        return self._through("npsh_required", greater(flow, first))

    def beyond(self, **read_at: Expr) -> list[Expr]:
        """For each column of the sheet, a number that is positive outside its points."""
        return [
            greater(flows[0] - flow, flow - flows[-1]) / self.best_flow - 1e-9
            for name, flow in read_at.items()
            if (flows := self._column("flow", name))
        ]

    def _has(self, name: str) -> bool:
        return f"{SHEET}.{name}.rows" in self._builder.structure

    def _column(self, name: str, rows_of: str) -> list[Expr]:
        rows = self._builder.structure.choice(f"{SHEET}.{rows_of}.rows", ())
        return [self._builder.number(f"{SHEET}.{name}.{row}") for row in rows]

    def _through(self, name: str, flow: Expr) -> Expr:
        curve = faired_cubic(flow, self._column("flow", name), self._column(name, name))
        return self._builder.define(f"sheet_{name}", curve)


def follow_curve(site: Site) -> None:
    builder, water = site.builder, WaterCurves(site)
    running, ratio, count = _setting(site)
    b = _viscosity_parameter(site, water, ratio, running)
    # On a very viscous oil the corrections fall to nothing, and a stopped pump must not feel that.
    felt = builder.define("running_viscosity_parameter", running * b)
    flow_factor = builder.apply("flow_factor", pumps.flow_correction, b=felt)
    rated = builder.define("rated_water_flow", site.volume_flow / (count * flow_factor * ratio))
    load = builder.define("flow_ratio", rated / water.best_flow)
    head_factor = builder.apply(
        "head_factor", pumps.head_correction, flow_factor=flow_factor, flow_ratio=load
    )
    water_head = builder.define("water_head", water.head(rated) * ratio**2)
    water_efficiency = builder.define("water_efficiency", water.efficiency(rated))
    head = builder.define("head", running * greater(head_factor, 0.01) * water_head)
    efficiency_factor = builder.apply("efficiency_factor", pumps.efficiency_correction, b=felt)
    efficiency = efficiency_factor * water_efficiency
    rise = builder.define("pressure_rise", site.density * GRAVITY * head)
    required = running * ratio**2 * water.npsh_required(rated * flow_factor)
    site.lift(
        rise, site.volume_flow * greater(rise, 0) / greater(efficiency, 1e-30), required, running
    )
    site.outputs |= {
        "head": head,
        "efficiency": running * efficiency,
        "viscosity_parameter": b,
        "flow_factor": flow_factor,
        "efficiency_factor": efficiency_factor,
        "pump_flow": running * site.volume_flow / count,
        "speed_ratio": running * ratio,
        "water_head": running * water_head,
        "water_efficiency": running * water_efficiency,
    }
    message = "A centrifugal pump runs outside 50 to 130 % of its best-efficiency flow {where}."
    site.check("pump_off_design", message, running * greater(0.5 - load, load - 1.3))
    if "speed" in site:
        message = (
            "A centrifugal pump runs at over 120 % of its rated speed {where}. Check its unit."
        )
        site.check("pump_overspeed", message, ratio - 1.2)
    if beyond := water.beyond(head=rated, efficiency=rated, npsh_required=rated * flow_factor):
        message = (
            "A centrifugal pump runs beyond the points of its curve {where}, so its head,"
            " efficiency or NPSH is extrapolated. Add points, or change the flow."
        )
        site.check("beyond_pump_curve", message, running * greater(*beyond))


def _setting(site: Site) -> tuple[Expr, Expr, Expr]:
    """1 if the pump runs and 0 if it is bypassed, the speed over the rated one, and how many run.
    A stopped pump is given ones for the last two, so that its equations keep their values."""
    builder, ratio = site.builder, sp.S.One
    if "speed" in site:
        basis = builder.structure.basis("station.speed")
        rated = site["rated_speed"]
        if basis == "frequency":
            rated = builder.number("station.rated_frequency", rated)
        ratio = builder.number("station.speed") / (1 if basis == "speed_share" else rated)
    count = builder.number("station.parallel", 1)
    if ratio * count == 1:
        return ratio, ratio, count
    running = builder.define("running", step(ratio * count, 0, 1e-6))
    return (
        running,
        builder.define("speed_ratio", blend(1, ratio, running)),
        blend(1, count, running),
    )


def _viscosity_parameter(site: Site, water: WaterCurves, ratio: Expr, running: Expr) -> Expr:
    builder, speed = site.builder, ratio * site["rated_speed"]
    curve, rate = FlowCurve(site.fluid, TEMPERATURE), sp.S.One
    if not curve.newtonian:
        rate = builder.apply("impeller_shear_rate", pumps.impeller_shear_rate, speed=speed)
    return builder.apply(
        "viscosity_parameter",
        pumps.viscosity_parameter,
        active=running,
        kinematic_viscosity=curve.with_rate(rate, "impeller").viscosity / site.density,
        head=water.head(water.best_flow) * ratio**2 / site["stages"],
        flow=water.best_flow * ratio,
        speed=speed,
    )
