"""The route itself, in profile and in plan. It needs no solution, nor even a valid case."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from oleoduct.app.charts.panels import Panel, listed, series
from oleoduct.app.draft import Draft
from oleoduct.case.route import Route
from oleoduct.errors import InputError
from oleoduct.report.drawing import BROWN, GREY, ORANGE, spread
from oleoduct.report.line.profiles import names_by_place
from oleoduct.units.display import heading, to_display
from oleoduct.units.quantities import read_quantity

Places = Mapping[str, float]
"""The distance of each station, by name."""
_PLAN_POINTS, _MOST_SPANS = 600, 40


def route_panels(route: Route | None, places: Places) -> list[Panel]:
    if not route:
        return []
    x, y = to_display(route.distance, "distance"), to_display(route.elevation, "height")
    ground = series("Pipe", x, y, BROWN, filled=True)
    profile = {"title": heading("Elevation of the route", "height"), "series": [ground]}
    span = route.distance[0], route.distance[-1]
    framed = along_the_line(profile | {"columns": 1, "height": 240}, span, places, named=True)
    return [framed, *plan_panels(route, places)]


def places_in(draft: Draft) -> Places:
    places, stations = {}, draft.at("stations")
    for station in stations if isinstance(stations, list) else ():
        with suppress(InputError, KeyError, TypeError):
            places[str(station["name"])] = read_quantity(station["at"], "distance").value
    return places


def along_the_line(panel: Panel, span: tuple[float, float], places: Places, named: bool) -> Panel:
    """The panel against distance, so that a click on it can place a station."""
    marks = [
        {"at": to_display(at, "distance"), "label": names if named else ""}
        for at, names in _named(places).items()
    ]
    ends = [float(to_display(at, "distance")) for at in span]
    return panel | {
        "x": heading("Distance", "distance"),
        "span": ends,
        "marks": marks,
        "along": True,
    }


def plan_panels(
    route: Route | None, places: Places, slack: Sequence[tuple[float, float]] = ()
) -> list[Panel]:
    if not (route and (survey := route.survey) and survey.plan is not None):
        return []
    plan = survey.plan - survey.plan[0]

    def located(distances: Any) -> tuple[Any, Any]:
        east, north = (np.interp(distances, survey.distance, way) for way in plan.T)
        return to_display(east, "distance"), to_display(north, "distance")

    chainage = survey.distance[spread(len(plan), _PLAN_POINTS)]
    drawn = [series("Pipe", *located(chainage), BROWN)]
    for start, end in slack[:_MOST_SPANS]:
        within = [start, *chainage[slice(*chainage.searchsorted([start, end]))], end]
        drawn.append(series("Slack flow", *located(within), ORANGE))
    named = _named(places)
    for at, title in ((chainage[0], "Inlet"), (chainage[-1], "Outlet")):
        named[at] = ", ".join(filter(None, [title, named.get(at)]))
    drawn.append(series("", *located([*named]), GREY, dots=True, labels=[*named.values()]))
    east = located(chainage)[0]
    return [
        {
            "title": "The route in plan",
            "x": heading("East of the inlet", "distance"),
            "y": heading("North of the inlet", "distance"),
            "span": [east.min(), east.max()],
            "series": drawn,
            "chainage": {
                "title": heading("Distance", "distance"),
                "values": listed(to_display(chainage, "distance")),
            },
            **{"equal": True, "along": True, "columns": 1, "height": 300},
        }
    ]


def _named(places: Places) -> dict[float, str]:
    return {at: ", ".join(names)[:60] for at, names in names_by_place(places).items()}
