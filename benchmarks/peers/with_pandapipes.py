"""The trunk line in pandapipes. Run as a script, it is the peer of a whole `oleoduct run`."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandapipes
from pandapipes.properties.fluids import FluidPropertyInterExtra, create_constant_fluid

SECTIONS = 100


def network() -> Any:
    oil = create_constant_fluid("oil", "liquid", density=920, heat_capacity=1900, viscosity=0.035)
    kelvin = np.linspace(270, 370, 201)
    viscosity = FluidPropertyInterExtra(kelvin, 0.035 * np.exp(4500 * (1 / kelvin - 1 / 313.15)))
    oil.add_property("viscosity", viscosity, warn_on_duplicates=False)
    net = pandapipes.create_empty_network(fluid=oil)
    inlet, outlet = (pandapipes.create_junction(net, 30, 300) for _ in range(2))
    pandapipes.create_ext_grid(net, inlet, p_bar=40 - 1.01325, t_k=313.15)
    pandapipes.create_sink(net, outlet, 850)
    pipe = {"inner_diameter_mm": 886, "k_mm": 0.045, "u_w_per_m2k": 9, "text_k": 277.15}
    pandapipes.create_pipe_from_parameters(net, inlet, outlet, 64, sections=SECTIONS, **pipe)
    return net


def solve(net: Any, inlet_temperature: float, mode: str) -> tuple[float, float]:
    """The drop and the outlet temperature. Only the mode `bidirectional` lets the cooling change
    the friction; `sequential` is quicker."""
    net.ext_grid.loc[0, "t_k"] = inlet_temperature
    pandapipes.pipeflow(net, mode=mode, friction_model="colebrook", iter=100)
    pressure, temperature = net.res_junction.p_bar, net.res_junction.t_k
    return 1e5 * (pressure[0] - pressure[1]), temperature[1]


def liege(times: Any, inlet: Any, flow: float, start: float, step: float, sections: int) -> Any:
    """The outlet of the Liège pipe at these times, in K. Only the water stores heat."""
    net = pandapipes.create_empty_network(fluid="water")
    first, last = (pandapipes.create_junction(net, 3, start) for _ in range(2))
    pandapipes.create_ext_grid(net, first, p_bar=3, t_k=start)
    pandapipes.create_sink(net, last, flow)
    pipe = {"inner_diameter_mm": 52.48, "k_mm": 0.045, "u_w_per_m2k": 2.8, "text_k": 291.15}
    pandapipes.create_pipe_from_parameters(net, first, last, 0.039, sections=sections, **pipe)
    ticks, outlet = np.arange(0, times[-1] + step, step), []
    for count, time in enumerate(ticks):
        net.ext_grid.loc[0, "t_k"] = np.interp(time, times, inlet)
        pandapipes.pipeflow(
            net, mode="sequential", transient=True, dt=step, simulation_time_step=count
        )
        outlet.append(net.res_junction.t_k[1])
    return np.interp(times, ticks, outlet)


if __name__ == "__main__":
    print(*solve(network(), 313.15, "bidirectional"))
