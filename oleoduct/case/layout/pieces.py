"""Cut a line into uniform segments and the junctions between them.

Each piece sees only its own part of the case, under local paths, so pieces that are built alike
share one set of equations however many there are.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property, lru_cache
from typing import Any

from oleoduct.case.layout.order import Order, Placed, line_end
from oleoduct.case.layout.views import View, by_entry, geometry, stretch_of
from oleoduct.model import ends
from oleoduct.model.costs import SUPPLY_KEYS
from oleoduct.model.equipment import site
from oleoduct.model.equipment.site import StationSystem
from oleoduct.model.equipment.stations import FREE_RISE, set_point
from oleoduct.model.paths import (
    AT_REST,
    FLOW,
    INLET_PRESSURE,
    INLET_TEMPERATURE,
    SLACK,
    TRACED_AT_REST,
)
from oleoduct.model.segment import segment
from oleoduct.model.symbolic.catalogue import EQUIPMENT, Param
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.symbolic.system import System

_INLET = {
    FLOW: Param("mass_flow", "Flow"),
    INLET_PRESSURE: Param("pressure", "Pressure", low=-math.inf),
    INLET_TEMPERATURE: Param("temperature", "Temperature"),
}


class PieceKind(StrEnum):
    INLET = auto()
    SEGMENT = auto()
    STATION = auto()
    BORE_CHANGE = auto()
    REFILL = auto()
    SETTLING = auto()
    IDLE_STATION = auto()
    OUTLET = auto()


_EQUATIONS: dict[PieceKind, Callable[[Structure], System]] = {
    PieceKind.INLET: ends.inlet,
    PieceKind.SEGMENT: segment,
    PieceKind.STATION: site.station,
    PieceKind.BORE_CHANGE: site.bore_change,
    PieceKind.REFILL: site.refill,
    PieceKind.SETTLING: ends.settling,
    PieceKind.IDLE_STATION: site.idle_station,
    PieceKind.OUTLET: ends.outlet,
}


@lru_cache(maxsize=256)
def system_of(kind: PieceKind, structure: Structure) -> Any:
    """The equations of a piece, in SymPy."""
    structure.check_current()
    return _EQUATIONS[kind](structure)


@dataclass(frozen=True, eq=False)
class Piece:
    """`binding` maps each local path to the case's, and `at` is the path of the position."""

    kind: PieceKind
    name: str
    structure: Structure
    binding: Mapping[str, str]
    at: str

    @property
    def prefix(self) -> str:
        """What the names of its outputs and conditions start with."""
        owner = {PieceKind.STATION: "stations", PieceKind.REFILL: "slack"}.get(self.kind)
        return f"{owner}.{self.name}." if owner else ""

    def path_of(self, local: str) -> str:
        """The case's path for a local path, which may name a table or a law."""
        for inner, outer in self.binding.items():
            if f"{inner}.".startswith(f"{local}."):
                return outer.removesuffix(inner[len(local) :])
        return local


@dataclass(frozen=True, eq=False)
class Layout:
    """`added` are the numbers that the equations need and the case does not hold: the line's
    extent, its `unknowns`, and the positions that are `spaced` at a share of its length.
    `stations` has the equations of each as it would run, and `set_points` the key of each that
    holds a pressure."""

    pieces: tuple[Piece, ...]
    added: tuple[str, ...]
    unknowns: Mapping[str, Param]
    stations: Mapping[str, StationSystem]
    set_points: Mapping[str, str]
    spaced: Mapping[str, float]
    at_rest: bool
    source: tuple[Structure, Order]
    origins: tuple[int, ...] = ()
    """If part-full stretches have been cut into it, the piece that each piece came from."""

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker arranges it again, and so finds its own compiled line.
        return arrange, (*self.source, self.at_rest)

    def origin(self, link: int) -> int:
        return self.origins[link] if self.origins else link

    @cached_property
    def may_run_slack(self) -> bool:
        return SLACK in self.source[0] and not self.at_rest

    @cached_property
    def slack_drops(self) -> tuple[str, ...]:
        """The unknown of each part-full stretch."""
        return tuple(f"{p.prefix}drop" for p in self.pieces if p.kind == PieceKind.REFILL)

    @cached_property
    def slack_margins(self) -> tuple[str, ...]:
        """The condition of each."""
        return tuple(f"{path.removesuffix('drop')}margin" for path in self.slack_drops)

    @cached_property
    def rises(self) -> tuple[str, ...]:
        """The unknowns that keep the set points. Each is also an output."""
        return tuple(f"stations.{name}.pressure_rise" for name in self.set_points)

    @cached_property
    def station_unknowns(self) -> list[str]:
        """All but the `rises`."""
        return [path for path in self.unknowns if path not in (*_INLET, *self.rises)]

    @cached_property
    def flow_setters(self) -> list[str]:
        return [name for name, station in self.stations.items() if station.sets_flow]

    @cached_property
    def outputs(self) -> list[str]:
        return [
            piece.prefix + name
            for piece in self.pieces
            if piece.kind != PieceKind.SEGMENT
            for name in system_of(piece.kind, piece.structure).outputs
        ]

    @property
    def delivers(self) -> bool:
        return any(station.delivers for station in self.stations.values())


@lru_cache(maxsize=256)
def arrange(structure: Structure, order: Order, at_rest: bool) -> Layout:
    structure.check_current()
    unknowns = {path: param for path, param in _INLET.items() if path not in structure}
    placed = {each: _unknowns(structure, each.entry) for _, there, _ in order for each in there}
    for each, own in placed.items():
        unknowns |= {f"stations.{each.name}.{key}": param for key, param in own.items()}
    spaced = {f"stations.{each.name}.at": each.share for each in placed if each.share}
    wanted = ("line.start", "line.elevation", line_end(structure), *unknowns, *spaced)
    added = tuple(path for path in wanted if path not in structure)
    whole = View(dict(structure.choices), {path: path for path in (*structure.numbers, *added)})
    line = whole.without("stations", "sections")
    entries = by_entry(whole)
    common = line.under("fluid")
    traced = line.under(TRACED_AT_REST)
    extent = line.under("line") | View({AT_REST: at_rest}, {"line.end": line_end(structure)})
    stretches = {
        name: stretch_of(line, entries.get(f"sections.{name}", View()), line_end(structure))
        for name in {section for _, _, section in order}
    }
    upstream = stretches[order[0][2]]
    supply = View(numbers={path: path for path in SUPPLY_KEYS if path in structure})
    slack = View() if at_rest else line.under(SLACK)
    entering = line.under("inlet") | supply | extent
    entering |= upstream.under("surroundings") if at_rest else View()
    pieces: list[Piece] = []

    def add(kind: PieceKind, view: View, name: str, at: str) -> None:
        pieces.append(Piece(kind, name, view.structure(structure), view.numbers, at))

    def station(each: Placed) -> View:
        keys = entries[f"stations.{each.entry}"].under("", "station")
        own = {f"station.{key}": f"stations.{each.name}.{key}" for key in placed[each]}
        return common | supply | slack | geometry(upstream) | keys | View(numbers=own)

    running: dict[str, StationSystem] = {
        each.name: system_of(PieceKind.STATION, station(each).structure(structure))
        for each in placed
    }
    mixed = {at for at, stations, _ in order if any(running[s.name].mixes for s in stations)}
    runs = _runs(order, mixed, {name: _wall(view) for name, view in stretches.items()}, _wall(line))
    add(PieceKind.INLET, common | entering | geometry(upstream), "", "line.start")
    for (at, stations, section), after in zip(order, [*order[1:], None], strict=True):
        for each in stations:
            if at_rest:
                add(PieceKind.IDLE_STATION, station(each).under("station.price"), each.name, at)
            else:
                add(PieceKind.STATION, station(each), each.name, at)
        if after is None:
            break
        here = stretches[section]
        if at_rest:
            add(PieceKind.SETTLING, here.under("surroundings"), section, at)
        elif here is not upstream and geometry(here) != geometry(upstream):
            view = common | geometry(upstream) | geometry(here).under("pipe", "next")
            add(PieceKind.BORE_CHANGE, view, section, at)
        span = View(numbers={"segment.start": at, "segment.end": after[0]})
        span |= View(numbers={"run.start": runs[at][0], "run.end": runs[at][1]})
        add(PieceKind.SEGMENT, common | extent | here | span | traced, section, at)
        upstream = here
    leaving = line.under("outlet") | line.under("economics") | line.under(INLET_PRESSURE) | extent
    add(PieceKind.OUTLET, common | leaving | slack | geometry(upstream), "", line_end(structure))
    set_points = {
        s.name: key for s in placed if (key := set_point(structure, f"stations.{s.entry}"))
    }
    source = structure, order
    return Layout(tuple(pieces), added, unknowns, running, set_points, spaced, at_rest, source)


def _unknowns(structure: Structure, entry: str) -> Mapping[str, Param]:
    kind = EQUIPMENT[structure.choice(f"stations.{entry}.kind")]
    return FREE_RISE if set_point(structure, f"stations.{entry}") else kind.unknowns


def _wall(view: View) -> Hashable:
    return view.choices.get("surroundings.kind"), view.choices.get("pipe.layers", ())


def _runs(
    order: Order, mixed: set[str], walls: Mapping[str, Hashable], usual: Hashable
) -> dict[str, tuple[str, str]]:
    """By the start of each segment, the two ends of the run over which its cold layer grows.

    A run ends where the fluid is mixed. A crossing with another kind of wall is a run of its own,
    and the run of the line's `usual` wall goes on past it.
    """
    places, kinds = [at for at, _, _ in order], [walls[section] for _, _, section in order]
    last = len(order) - 1
    mixing = [index for index, at in enumerate(places) if at in mixed or index in (0, last)]
    changes = sorted({*mixing, *(n for n in range(1, last) if kinds[n] != kinds[n - 1])})
    found = {}
    for index in range(last):
        edges = mixing if kinds[index] == usual else changes
        following = bisect.bisect(edges, index)
        found[places[index]] = places[edges[following - 1]], places[edges[following]]
    return found
