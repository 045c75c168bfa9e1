"""Put a station on the line, or move one, with a click on a chart."""

from __future__ import annotations

import math
from functools import partial

from oleoduct.app.charts.route import places_in
from oleoduct.app.controls import Control, button, menu, words
from oleoduct.app.form import entries
from oleoduct.app.form.tables import SchemaWalker
from oleoduct.app.wording import label
from oleoduct.app.workspace import LINE, Workspace
from oleoduct.case import nodes, schema
from oleoduct.units.display import to_display, unit_label

_STEPS = 200
"""A click is rounded to a round distance, of which the line has at least this many."""


class Placing:
    """`chosen` is `add:KIND` or `move:NAME`, from the choice until the click."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._settings = workspace, workspace.settings[LINE]
        self._options = {f"add:{kind}": label(kind) for kind in schema.STATION.variants}
        self._options |= {f"move:{name}": f"Move {name}" for name in places_in(workspace.draft)}
        chosen = self._settings.get("placing", "")
        self.chosen = chosen if chosen in self._options else ""

    def controls(self) -> list[Control]:
        choose = partial(self._settings.__setitem__, "placing")
        if not self.chosen:
            return [menu("place", "Place a station…", self._options, choose)]
        name = self.chosen.partition(":")[2].replace("_", " ")
        prompt = words("place:prompt", f"Click a chart to place “{name}”.", "prompt")
        return [prompt, button("place:cancel", "Cancel", partial(choose, ""))]

    def pick(self, distance: float) -> None:
        workspace, (action, _, name) = self.workspace, self.chosen.partition(":")
        walker, route = SchemaWalker(workspace), workspace.draft.route
        ends = route.distance[[0, -1]] if route else walker.seeds.span
        start, end = (to_display(each, "distance") for each in ends)
        step = 10 ** math.floor(math.log10((end - start) / _STEPS))
        # Rounding must not take it past an end.
        steps = min(max(round(distance / step), math.ceil(start / step)), math.floor(end / step))
        at = f"{steps * step:.10g} {unit_label('distance')}"
        self._settings["placing"] = ""
        workspace.unfolded.add("stations")
        if action == "move":
            workspace.set(f"stations.{name}.at", at)
        else:
            stations = schema.CASE.fields["stations"]
            assert isinstance(stations, nodes.Entries)
            entries.add(walker, stations, "stations", name, at=at)
