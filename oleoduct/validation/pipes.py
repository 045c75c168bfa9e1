"""Laminar gradients of a test loop, of plant lines, and of a published calculation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from oleoduct.case.case import Case
from oleoduct.examples import example
from oleoduct.model.constants import INCH
from oleoduct.studies.simulate import simulate
from oleoduct.validation.comparison import (
    MEASURED,
    Cause,
    Chart,
    Comparison,
    Topic,
    recomputed,
    relative_errors,
    worst,
)
from oleoduct.validation.lines import gradients, level_line, power_law, shipped

_AXES = ("Flow", "volume_flow"), ("Pressure gradient", "pressure_gradient")
PER_CENT = 0.01
MEASURED_WITHIN = 0.05
"""Neither source states the uncertainty of its measurements, so this margin is our own."""


def _against_measured(
    measured: np.ndarray, ours: np.ndarray, cause: Cause | None = None
) -> Comparison:
    row = worst("Gradient", "pressure_gradient", measured, ours, MEASURED_WITHIN)
    return replace(row, cause=cause, evidence=MEASURED)


def emulsion_loop() -> Topic:
    table = shipped("emulsion_loop")
    flow, measured = table["flow"], table["pressure_gradient"]
    ours = gradients(example("emulsion_loop"), table)
    errors = relative_errors(ours, measured)
    curves = {"Measured": (flow, measured)}, {"Model": (flow, ours)}
    return Topic(
        "An emulsion in a 25.4 mm loop: Laurencio (2007)",
        [
            _against_measured(measured, ours),
            recomputed("Mean error", "fraction", "1.7", errors.mean(), PER_CENT),
            recomputed("Greatest error", "fraction", "4.0", errors.max(), PER_CENT),
        ],
        "15 measured gradients, with K 0.62 and n 0.64 from a viscometer. The 5 % is our margin.",
        [Chart("Emulsion loop", *_AXES, *curves)],
    )


def plant_line() -> Case:
    return level_line(987, power_law(1.333, 0.9187), 0.2)


def plant() -> Topic:
    table, case = shipped("heavy_crude_plant"), plant_line()
    flow, bores, measured = table["flow"], table["pipe.inner_diameter"], table["pressure_gradient"]
    plain = gradients(case, table)
    mixed = gradients(case.with_values({"pipe.mixing_loss": True}), table)
    without, mean = (relative_errors(ours, measured).mean() for ours in (plain, mixed))
    unstated = Cause(
        "The paper does not give K and n at the plant's temperature. Those used here are the ones "
        "that its theoretical gradients imply; its own table of K gives about 1.7.",
        -0.003,
    )
    low = Cause(
        "The measured gradients are all above laminar flow's for the K and n that the paper "
        "implies. It puts that down to a mixing loss. K 1.42 and n 0.947 fit them better.",
        -180,
    )
    charts = []
    for bore in np.unique(bores):
        rows = bores == bore
        at = flow[rows]
        points = {"Measured": (at, measured[rows])}
        curves = {"With mixing loss": (at, mixed[rows]), "Without": (at, plain[rows])}
        charts.append(Chart(f"Plant line of {bore:g} m", *_AXES, points, curves))
    return Topic(
        "11 °API crude in plant lines: Laurencio et al.",
        [
            _against_measured(measured, plain, low),
            recomputed("Mean error without the mixing loss", "fraction", "12.2", without, PER_CENT),
            recomputed("Mean error with it", "fraction", "4.2", mean, PER_CENT),
            Comparison("The same, as the paper prints it", "fraction", 0.045, mean, 1e-3, unstated),
        ],
        "16 measured gradients, with K 1.333 and n 0.9187. The 5 % is our margin. The paper fitted "
        "its mixing loss to these gradients, so the model with it is not scored against them.",
        charts,
    )


def tia_juana() -> Topic:
    table = shipped("tia_juana_computed")
    flow, computed = table["flow"], table["pressure_gradient"]
    case = level_line(986.1, power_law(1.70973, 0.772195), 15 * INCH)
    ours = gradients(case, table)
    reynolds = [simulate(case.with_si({"inlet.flow": q})).columns["reynolds"][0] for q in flow]
    curves = {"Computed by Villarreal": (flow, computed)}, {"Model": (flow, ours)}
    return Topic(
        "The Tía Juana emulsion line: Villarreal (2006)",
        [
            worst("Gradient", "pressure_gradient", computed, ours, 0.003),
            worst("Reynolds number", "number", table["reynolds"], np.array(reynolds), 0.003),
        ],
        "A calculation, not a measurement. Its field-unit constants are rounded, hence 0.3 %.",
        [Chart("Tía Juana", *_AXES, *curves)],
    )
