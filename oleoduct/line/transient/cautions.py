"""What must be said, or refused, of a history once it is found."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from oleoduct.errors import Notice, SlackFlowError
from oleoduct.line.notices import neglected_wall
from oleoduct.line.transient.history import Accuracy, History, Run
from oleoduct.line.transient.watch import NO_PRESSURE
from oleoduct.model.paths import FLOW, INLET_CAP, INLET_PRESSURE
from oleoduct.model.quantities import describe
from oleoduct.units.display import difference_kind, show

_ENERGY = 1e-3
_OF_PRESSURE = ("pressure", "pressure_difference", "pressure_gradient", "height", "power")


def cautions(run: Run, history: History, errors: Mapping[str, Accuracy]) -> list[Notice]:
    assert history.watch
    found, reference = history.watch.notices(), run.reference
    for breach, notice in zip(history.watch.breaches, found, strict=True):
        if breach.code == "slack_flow" and (breach.start == 0 or FLOW in reference.unknowns):
            raise SlackFlowError(
                f"{notice.message.removesuffix(NO_PRESSURE)} A line is followed in time only while"
                " it runs full. Hold more pressure downstream."
            )
    found += neglected_wall(reference)
    if INLET_CAP in reference.case.numbers and INLET_PRESSURE not in reference.unknowns:
        message = f"{INLET_CAP} plays no part, since the inlet's pressure is given."
        found.append(Notice("key_unused", message))
    if unmet := {name: own for name, own in errors.items() if not own.is_met}:
        amounts = " and ".join(
            f"the {label.lower()} by {show(own.mean, difference_kind(kind), digits=2)}"
            for name, own in unmet.items()
            for label, kind in [describe(name)]
        )
        message = (
            f"Half of the {len(history.grid):,} cells would change {amounts} on average. For a"
            f" finer answer, ask for --cells {2 * history.grid.count}."
        )
        found.append(Notice("coarse_grid", message))
    if history.energy_residual > _ENERGY:
        message = (
            f"The energy balance closes only to {history.energy_residual:.1%}. A mixture or a heat"
            " capacity changes more sharply than the cells resolve. Ask for more --cells."
        )
        found.append(Notice("energy_residual", message))
    return found


def void_pressures(history: History) -> None:
    """Where the line cannot be as it is asked to, its pressures are no answer."""
    assert history.watch
    rows = sorted(history.watch.void)
    history.along("pressure")[rows] = np.nan
    for name in history.outputs:
        if describe(name)[1] in _OF_PRESSURE:
            history[name][rows] = np.nan
