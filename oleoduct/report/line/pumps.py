"""The curves of centrifugal pumps, from the same equations that set their duty points."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.line.compiled import CompiledJunction
from oleoduct.line.solution import Solution
from oleoduct.model.quantities import describe
from oleoduct.model.states import STATE_NAMES
from oleoduct.report.drawing import BLUE, BROWN, axis_label, literal, panels, with_legend
from oleoduct.units.display import to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_DRAWN = 6
_ON_WATER = {"head": "water_head", "efficiency": "water_efficiency", "npsh_required": ""}


def running_pumps(solution: Solution) -> list[int]:
    """The links of the first few centrifugal pumps that run."""
    pieces = enumerate(solution.line.layout.pieces)
    kinds = {link: piece.structure.choice("station.kind") for link, piece in pieces}
    pumps = (link for link, kind in kinds.items() if kind == "centrifugal_pump")
    return [link for link in pumps if solution.outputs_of(link).get("pump_flow")][:MAX_DRAWN]


def pump_figure(solution: Solution) -> Figure:
    links = running_pumps(solution)
    names = [name for name in _ON_WATER if any(name in solution.outputs_of(n) for n in links)]
    figure, axes = panels(len(links) * len(names), len(names))
    for row, link in enumerate(links):
        duty, curves = solution.outputs_of(link), _curves(solution, link)
        for name, axis in zip(names, axes[row * len(names) :], strict=False):
            _draw(axis, name, duty, curves, _sheet(solution, link, name))
        title = f"{solution.line.layout.pieces[link].name}, at {duty['speed_ratio']:.0%} speed"
        axes[row * len(names)].set_title(literal(title), loc="left", fontsize=10)
    return with_legend(figure)


def _draw(
    axis: Any, name: str, duty: dict[str, float], curves: dict[str, Any], sheet: np.ndarray
) -> None:
    label, kind = describe(name)

    def plot(flow: Any, value: Any, *style: str, **more: Any) -> None:
        axis.plot(to_display(flow, "volume_flow"), to_display(value, kind), *style, **more)

    if water := _ON_WATER[name]:
        plot(curves["pump_flow"] / curves["flow_factor"], curves[water], color=BLUE, label="Water")
    if name in duty:
        plot(curves["pump_flow"], curves[name], color=BROWN, linewidth=2, label="This fluid")
        plot(duty["pump_flow"], duty[name], "o", color="black", label="Duty point", zorder=3)
    if sheet.size:
        ratio, ring = duty["speed_ratio"], {"color": BLUE, "markerfacecolor": "white"}
        scaled = sheet[1] * (1 if name == "efficiency" else ratio**2)
        plot(sheet[0] * ratio, scaled, "o", label="Vendor's points, at this speed", **ring)
    axis.set_xlabel(axis_label("Flow through one pump", "volume_flow"))
    axis.set_ylabel(axis_label(label, kind))
    axis.set_ylim(bottom=0)


def _sheet(solution: Solution, link: int, name: str) -> np.ndarray:
    piece = solution.line.layout.pieces[link]
    rows = piece.structure.choice(f"station.curve.{name}.rows", ())
    paths = [[piece.binding[f"station.curve.{key}.{r}"] for r in rows] for key in ("flow", name)]
    return np.array([[*map(solution.value, column)] for column in paths])


def _curves(solution: Solution, link: int) -> dict[str, Any]:
    """The station's outputs from no flow to the end of its sheet, with the fluid as it arrives."""
    part, duty = solution.line.parts[link], solution.outputs_of(link)
    assert isinstance(part, CompiledJunction)
    flows = _sheet(solution, link, "head")[0]
    rated = solution.line.layout.pieces[link].binding.get("station.rated_flow", "")
    last = flows.max() if flows.size else 1.5 * solution.value(rated)
    reach = max(last * duty["speed_ratio"] * duty["flow_factor"] / duty["pump_flow"], 1.0)
    states = np.tile(solution.step(link).start, (120, 1))
    states[:, STATE_NAMES.index("mass_flow")] *= np.linspace(0.005, 1, len(states)) * reach
    results = part.solver.solve_many(states, solution.local(link), np.zeros(0))
    return dict(zip(part.system.outputs, results[:, part.solver.outputs].T, strict=False))
