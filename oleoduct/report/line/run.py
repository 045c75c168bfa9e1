"""The page of one solved line."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from oleoduct.errors import Notice
from oleoduct.model.quantities import SAFE_TIME, VISCOSITIES, describe
from oleoduct.model.states import CAUSES
from oleoduct.model.symbolic.catalogue import EQUIPMENT
from oleoduct.report.inputs import assumed_grid, inputs_grid, laws_grid, show_input
from oleoduct.report.line import profiles, pumps
from oleoduct.report.line.slack import slack_grids
from oleoduct.report.page import Block, Grid, Page, Picture, Prose, columns_sheet, fact, present
from oleoduct.studies.simulate import Result
from oleoduct.units.display import heading, show, show_number, show_span, to_display

COSTS = ("pumping_cost", "heating_cost", "capital_cost", "additive_cost", "carbon_cost")
_AT_ENDS = (
    *("pressure", "temperature", "velocity", "density", *VISCOSITIES, "reynolds", "plug_radius"),
    *("inner_diameter", "steel_thickness", "hydraulic_diameter", "kozicki_a", "kozicki_b"),
)
_CONDITIONS = {
    "distance": "At",
    "suction_pressure": "p in",
    "discharge_pressure": "p out",
    "inlet_temperature": "T in",
    "outlet_temperature": "T out",
}
_WORK = {
    "head": "Head",
    "power": "Power",
    "efficiency": "Efficiency",
    "suction_margin": "Suction margin",
    "duty": "Duty",
    "flow": "Flow",
    "supply_power": "Feed power",
    "supply_duty": "Feed duty",
}


def run_page(result: Result) -> Page:
    case, columns = result.case, result.columns
    blocks = [
        _solved(result),
        _ends(result),
        _totals(result),
        _points(result),
        _stations(result, "Stations", _CONDITIONS),
        _stations(result, "Equipment", _WORK),
        _own_outputs(result),
        _along(result),
        *slack_grids(result),
        costs_grid(result.summary, case.currency),
    ]
    assumed = assumed_grid(case, result.defaults)
    accuracy = (
        f"Estimated error {result.error_estimate:.0e} on {result.elements} collocation element(s). "
        f"The energy balance closes to {result.energy_residual:.0e}."
    )
    caption = "The fluid along the line."
    figures = [Picture("profile", caption, lambda: profiles.profile_figure(result))]
    if np.ptp(columns["elevation"]) > 0:
        caption = "The hydraulic grade line over the terrain. The line is slack wherever they meet."
        figures.append(Picture("grade_line", caption, lambda: profiles.grade_line_figure(result)))
    if pumps.running_pumps(result.solution):
        caption = "Each centrifugal pump on water, and on the fluid that it takes in."
        figures.append(Picture("pumps", caption, lambda: pumps.pump_figure(result.solution)))
    if resistances := _resistances(result):
        caption = "What holds the heat in: each thermal resistance's share of the whole."
        figures.append(Picture("resistances", caption, lambda: profiles.resistance_figure(result)))
    summary = {name: np.array([value]) for name, value in result.summary.items()}
    return Page(
        "report",
        case.name,
        case.description,
        [*present(*blocks, assumed), Prose("Accuracy", [accuracy], minor=True)],
        result.warnings,
        figures,
        present(resistances, inputs_grid(case), laws_grid(result.laws)),
        [
            columns_sheet(name, table, {key: describe(key)[1] for key in table}, case.currency)
            for name, table in (("profile", columns), ("summary", summary))
        ],
    )


def restart_caveat(warnings: Sequence[Notice]) -> list[str]:
    """What must be said beside any verdict on a line that cannot be restarted."""
    said = "This holds while the line runs. Once cold, it cannot be restarted within its limit."
    return [said] if any(notice.code == "restart_pressure" for notice in warnings) else []


def costs_grid(summary: dict[str, float], currency: str) -> Grid | None:
    if "annual_cost" not in summary:
        return None
    total = summary["annual_cost"] or 1.0
    rows = [
        (*fact(name, summary[name], currency), f"{summary[name] / total:.0%}")
        for name in COSTS
        if name in summary
    ]
    rows += [
        (*fact(name, summary[name], currency), "")
        for name in ("annual_cost", "unit_cost", "co2_emitted")
        if name in summary
    ]
    return Grid("Cost", rows)


def _solved(result: Result) -> Block | None:
    rows = [(path, show_input(result.case, path, v, 5)) for path, v in result.solved.items()]
    return Grid("Solved for", rows) if rows else None


def _ends(result: Result) -> Block:
    summary, rows = result.summary, []
    for name in _AT_ENDS:
        if name in result.columns:
            label, kind = describe(name)
            exact = {} if name in VISCOSITIES else summary
            ends = (
                exact.get(f"{end}_{name}", result.columns[name][at])
                for end, at in (("inlet", 0), ("outlet", -1))
            )
            rows.append((label, *(show(value, kind) for value in ends)))
    return Grid("Ends", rows, ("", "Inlet", "Outlet"))


def _totals(result: Result) -> Block:
    summary = result.summary
    if abs(summary["pressure_drop"]) < 1e-7 * summary["friction_drop"]:
        # Between equal pressures, what is left is the solver's residue.
        power = summary["hydraulic_power"] if summary["station_rise"] else 0.0
        summary = {**summary, "pressure_drop": 0.0, "hydraulic_power": power}
    rows = [fact(name, summary[name]) for name in ("mass_flow", "standard_flow")]
    if summary["outlet_mass_flow"] != summary["mass_flow"]:
        rows.append(fact("outlet_mass_flow", summary["outlet_mass_flow"]))
    rows.append(fact("pressure_drop", summary["pressure_drop"]))
    parts = {cause: summary.get(f"{cause}_drop", 0.0) for cause in CAUSES}
    parts["stations"] = -summary["station_rise"]
    always = ("friction", "elevation", "acceleration")
    rows += [
        (f"  {cause}", show(drop, "pressure_difference"))
        for cause, drop in parts.items()
        if drop or cause in always
    ]
    totals = ("heat_loss", "hydraulic_power", "residence_time", "restart_pressure")
    rows += [fact(name, summary[name]) for name in (*totals, SAFE_TIME) if name in summary]
    return Grid("Line", rows)


def _points(result: Result) -> Block | None:
    points, names = result.operating_points, ("mass_flow", "standard_flow", "outlet_temperature")
    rows = [
        ("stable" if p["stable"] else "unstable", *(fact(name, p[name])[1] for name in names))
        for p in points
    ]
    headers = ("", *(describe(name)[0] for name in names))
    return Grid("Operating points", rows, headers) if len(points) > 1 else None


def _stations(result: Result, title: str, columns: dict[str, str]) -> Block | None:
    stations = {name: own for name, own in result.stations.items() if columns.keys() & own.keys()}
    kinds = {key: describe(key)[1] for key in columns if any(key in s for s in stations.values())}

    def cell(own: dict[str, float], key: str) -> str:
        return show_number(to_display(own[key], kinds[key])) if key in own else ""

    rows = [(name, *(cell(own, key) for key in kinds)) for name, own in stations.items()]
    return Grid(title, rows, ("", *(heading(columns[key], kind) for key, kind in kinds.items())))


def _own_outputs(result: Result) -> Block:
    """What the user's own kinds of station report, besides what the other tables show."""
    case, stations, shown = result.case, result.stations, {*_CONDITIONS, *_WORK, "mass_flow"}
    rows = [
        fact(piece.prefix + key, value, case.currency)
        for piece in case.layout.pieces
        if (kind := piece.structure.choice("station.kind")) and EQUIPMENT[kind].digest
        for key, value in stations[piece.name].items()
        if key not in shown
    ]
    return Grid("Other outputs of stations", rows)


def _along(result: Result) -> Block:
    regimes = result.regimes
    rows = [(f"Flow is {r['regime']}", "", show_span(r["from"], r["to"])) for r in regimes[:12]]
    labels = {
        "highest_point": ("Highest point", "height"),
        "tightest_margin": ("Least margin over vapour pressure", "pressure_difference"),
        "greatest_pressure": ("Greatest pressure", "pressure"),
        "least_temperature": ("Least temperature", "temperature"),
    }
    for name, extreme in result.extremes.items():
        if name == "tightest_margin" and result.slack:
            continue
        if result.case.route or result.stations or extreme["distance"] not in result.case.span:
            at = extreme["distance"]
            label, kind = labels[name]
            rows.append((label, show(extreme["value"], kind), show_span(at, at)))
    more = f"And {len(regimes) - 12} more changes of regime." if len(regimes) > 12 else ""
    return Grid("Along the line", rows, note=more)


def _resistances(result: Result) -> Block | None:
    distance = result.columns["distance"]
    weights = np.diff(distance) / (distance[-1] - distance[0])
    rows = [
        (name, f"{weights @ (share[1:] + share[:-1]) / 2:.1%}")
        for name, share in profiles.resistance_shares(result).items()
    ]
    return Grid("Thermal resistance, mean share", rows) if rows else None
