"""What the resolved cross-section does not cover, and refuses."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.case.case import Case
from oleoduct.errors import InputError, worded
from oleoduct.line.profile.sampler import merged, spans, where
from oleoduct.model.constants import GRAVITY
from oleoduct.model.geometry.bore import has_shape
from oleoduct.model.laws.cold_wall import LEAST_PRANDTL
from oleoduct.solvers.arrays import Vector

STEEPEST, STEEP_SHARE = np.sin(np.radians(10)), 0.05
"""No more than this share of the length may be steeper than that."""
AXIAL_BUOYANCY = 0.05
"""The greatest pull of the wall's layer along a slope, as a share of the friction."""
GREATEST_CROSS_REYNOLDS = 100
"""√(Gr/Pr), which is the order of the cross-flow's Reynolds number."""
SLIGHT_GRASHOF = 1000
"""Below this the cross-flow creeps, whatever the Prandtl number."""


def still_solved() -> str:
    return worded("`oleoduct run`", "The Line view") + " still solves this line."


Columns = Mapping[str, Vector]


def check_kind(case: Case) -> None:
    if case.layout.at_rest:
        raise InputError("is zero, and only a flowing line is resolved. Give a flow.", "inlet.flow")
    for name, key in case.layout.set_points.items():
        message = (
            f"has a {key}, which a resolved line cannot keep. Give it the rise or the drop that "
            + worded("`oleoduct run` finds.", "the Line view shows.")
        )
        raise InputError(message, f"stations.{name}")
    if has_shape(case.structure):
        raise InputError(
            f"is not round, and only a round pipe is resolved. {still_solved()}", "pipe.shape"
        )
    if "fluid.solids.friction.law" in case.structure:
        message = (
            f"is for solids that settle, and only a uniform mixture is resolved. {still_solved()}"
        )
        raise InputError(message, "fluid.solids.friction")


def check_line(case: Case, ordinary: Columns) -> None:
    """From the ordinary answer, before any work is done."""
    distance, reynolds = ordinary["distance"], ordinary["reynolds"]
    if slack := merged(spans(distance, 1 - ordinary["filling"])):
        raise InputError(
            f"The line runs slack {where(slack)}, and only a full pipe is resolved."
            f" {still_solved()}"
        )
    stretches = merged(spans(distance, reynolds - ordinary["critical_reynolds"]))
    if stretches := [(start, end) for start, end in stretches if end > start]:
        raise InputError(
            f"The flow is not laminar {where(stretches)}, where its Reynolds number reaches "
            f"{reynolds.max():,.0f}. Only laminar flow is resolved. {still_solved()}"
        )
    lengths = np.diff(distance)
    steep = np.abs(np.diff(ordinary["elevation"])) > STEEPEST * lengths
    if (share := lengths[steep].sum() / lengths.sum()) > STEEP_SHARE:
        raise InputError(
            f"makes {100 * share:.0f} % of the line steeper than 10°. Only a pipe that is nearly "
            f"level is resolved. {still_solved()}",
            _slope_path(case),
        )


def check_flow(case: Case, resolved: Columns) -> None:
    """From a coarse grid, which gives the temperature of the wall."""
    distance, grashof, prandtl = (resolved[name] for name in ("distance", "grashof", "prandtl"))
    inertia = np.maximum(
        np.sqrt(grashof / prandtl) / GREATEST_CROSS_REYNOLDS, LEAST_PRANDTL / prandtl
    )
    if stretches := merged(spans(distance, np.minimum(inertia, grashof / SLIGHT_GRASHOF) - 1)):
        raise InputError(
            f"The fluid is too thin {where(stretches)}: its cross-flow has inertia, which is not "
            f"resolved. The Prandtl number must be at least {LEAST_PRANDTL} (it falls to "
            f"{prandtl.min():.3g}), and √(Gr/Pr) at most {GREATEST_CROSS_REYNOLDS} (it reaches "
            f"{np.sqrt(grashof / prandtl).max():.3g}). {still_solved()}"
        )
    pull = GRAVITY * resolved["density_difference"][1:] @ np.abs(np.diff(resolved["elevation"]))
    if (share := pull / (resolved["friction_gradient"][1:] @ np.diff(distance))) > AXIAL_BUOYANCY:
        raise InputError(
            f"is too steep for this flow: buoyancy along the pipe is {100 * share:.0f} % of the "
            f"friction, and is resolved only below {100 * AXIAL_BUOYANCY:.0f} %. {still_solved()}",
            _slope_path(case),
        )


def _slope_path(case: Case) -> str:
    return "pipe.route" if case.route else "pipe.elevation_change"
