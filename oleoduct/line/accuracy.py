"""How far a solution is from the exact one of its equations, by marching again on a finer mesh."""

from __future__ import annotations

import numpy as np

from oleoduct.line.profile.sampler import ProfileSampler
from oleoduct.line.slack.stretches import graded_zones, misfit
from oleoduct.line.solution import Solution
from oleoduct.model.paths import OUTLET_PRESSURE, OUTLET_TEMPERATURE
from oleoduct.model.states import DROPS, STATE_NAMES
from oleoduct.solvers.collocation.chain import Trajectory
from oleoduct.solvers.lowering import QUADRATURE_ERROR

SPLIT = 3
"""Each element is cut into this many, which at least halves its error, even at a kink."""
ROUND_OFF = 1e-13

_DROPS = [STATE_NAMES.index(drop.name) for drop in DROPS]
_TEMPERATURE, _HEAT, _HEAD, _RISE = map(
    STATE_NAMES.index, ("temperature", "heat_loss", "elevation_drop", "station_rise")
)


def error_bound(sampler: ProfileSampler) -> float:
    """The greatest relative error in the pressure or the temperature anywhere on the line, in the
    heat lost, or in an end condition.

    An element's own estimate leaves out the errors that reach it from upstream, and is blind to
    some kinks. So this is twice the change on a finer mesh, plus that mesh's own estimate.
    """
    solution, coarse = sampler.solution, sampler.solution.trajectory
    if not (fine := coarse.refined(SPLIT)).complete:
        return SPLIT * sum(_estimates(coarse))
    # With no tolerance, nothing of the finer profile is smoothed away as a ripple.
    fine.tolerance = 0.0
    positions = {each.link: each.distance for each in sampler.samples}
    own, finer = (
        np.concatenate([sampled[link][0] for link in positions])
        for sampled in (coarse.samples(positions), fine.samples(positions))
    )
    change, losses = own - finer, [place for place in _DROPS if place != _HEAD]
    pressure = abs(finer[-1, losses].sum()) + np.abs(finer[:, _HEAD]).max() + 1e-300
    changes = (
        np.abs(change[:, _DROPS].sum(axis=1) - change[:, _RISE]).max() / pressure,
        np.abs(change[:, _TEMPERATURE] / finer[:, _TEMPERATURE]).max(),
        abs(change[-1, _HEAT]) / (heat := _heat_scale(solution)),
    )
    scales = {OUTLET_PRESSURE: pressure, OUTLET_TEMPERATURE: finer[-1, _TEMPERATURE]}
    unmet = [abs(solution.residual(p)) / scales[p] for p in solution.conditions if p in scales]
    # The ends of a slack stretch are the same on both meshes, and settle only to the tolerance.
    if solution.stretches:
        volume_flow = solution["mass_flow"] / solution["inlet_density"]
        scale = min(pressure, heat / volume_flow) if finer[-1, _HEAT] else pressure
        unmet.append(2 * misfit(graded_zones(sampler)) / scale)
    integrates = any(each.lower.integrates for each in solution.line.segments.values())
    floor = QUADRATURE_ERROR if integrates else ROUND_OFF
    return float(2 * max(changes) + max(_estimates(fine)) + max(unmet, default=0) + floor)


def _estimates(trajectory: Trajectory) -> list[float]:
    return [element.error for _, solved in trajectory.segments() for element in solved.elements]


def _heat_scale(solution: Solution) -> float:
    """The most heat lost up to any point, or else the least that the march resolves."""
    scales = [1e-300]
    for link, solved in solution.trajectory.segments():
        integrator = solution.line.segments[link].integrator
        if _HEAT in (moving := integrator.dae.moving):
            place = integrator.magnitudes.start + moving.index(_HEAT)
            scales += (element.collocation.extras[place] for element in solved.elements)
    return max(scales)
