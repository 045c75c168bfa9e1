"""A line as uniform stretches of pipe, with the stations between them."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

from benchmarks.campaign.reference.duct import Duct, duct_of
from benchmarks.campaign.reference.properties import Table

PUMPS = ("pump", "centrifugal_pump")
_MIXERS = (*PUMPS, "heater", "injection")


@dataclass(frozen=True)
class Stretch:
    """`fittings` have the length over which each is spread. The cold layer grows over the `run`,
    and the named films from the `inlet`."""

    start: float
    end: float
    pipe: Table
    surroundings: Table
    fittings: list[tuple[Table, float]]
    run: tuple[float, float]
    inlet: float

    @cached_property
    def duct(self) -> Duct:
        return duct_of(self.pipe)

    @property
    def lapse(self) -> float:
        return self.surroundings.get("temperature_gradient", 0.0)

    def ambient(self, elevation: float) -> float:
        return self.surroundings["temperature"] + self.lapse * elevation


def route_of(pipe: Table) -> list[list[float]]:
    return pipe.get("route") or [[0.0, 0.0], [pipe["length"], pipe["elevation_change"]]]


def span_of(case: Table) -> tuple[float, float]:
    route = route_of(case["pipe"])
    return route[0][0], route[-1][0]


def stations_of(case: Table) -> list[Table]:
    """In the order in which they act, with each of a `count` on its own."""
    (start, end), found = span_of(case), []
    for station in case.get("stations", ()):
        if "at" in station:
            found.append(station)
        for number in range(1, (count := station.get("count", 0)) + 1):
            at = start + (end - start) * number / (count + 1)
            found.append(station | {"name": f"{station['name']}-{number}", "at": at})
    return sorted(found, key=lambda station: station["at"])


def stretches_of(case: Table) -> list[Stretch]:
    (start, end), stations = span_of(case), stations_of(case)
    sections = [{"from": start, "to": end} | section for section in case.get("sections", ())]
    borders = (section[edge] for section in sections for edge in ("from", "to"))
    spans = list(itertools.pairwise(sorted({start, end, *borders, *(s["at"] for s in stations)})))
    owners = [next((s for s in sections if s["from"] <= at < s["to"]), {}) for at, _ in spans]
    settings = [_overridden(case, section) for section in owners]
    walls = [_wall(*setting) for setting in settings]
    mixed = {start, end, *(station["at"] for station in stations if station["kind"] in _MIXERS)}
    changes = {spans[n][0] for n in range(1, len(spans)) if walls[n] != walls[n - 1]}
    found = []
    for (first, last), section, setting, wall in zip(spans, owners, settings, walls, strict=True):
        edges = mixed if wall == _wall(case["pipe"], case["surroundings"]) else mixed | changes
        run = max(at for at in edges if at <= first), min(at for at in edges if at >= last)
        fittings = [(fitting, end - start) for fitting in case["pipe"].get("fittings", ())]
        for fitting in section.get("pipe", {}).get("fittings", ()):
            fittings.append((fitting, section["to"] - section["from"]))
        found.append(Stretch(first, last, *setting, fittings, run, start))
    return found


def _overridden(case: Table, section: Table) -> tuple[Table, Table]:
    pipe, outside = dict(case["pipe"]), case["surroundings"]
    own_pipe, own_outside = section.get("pipe", {}), section.get("surroundings", {})
    if "inner_diameter" in own_pipe:
        pipe.pop("shape", None)
    if "kind" in own_outside:
        kept = () if "temperature" in own_outside else ("temperature", "temperature_gradient")
        outside = {key: outside[key] for key in kept if key in outside}
    return pipe | own_pipe, outside | own_outside


def _wall(pipe: Table, surroundings: Table) -> list[str]:
    return [surroundings["kind"], *(layer["name"] for layer in pipe.get("layers", ()))]
