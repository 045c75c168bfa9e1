"""What a view shows, as plain data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from oleoduct.app.charts.panels import Panel
from oleoduct.app.controls import Line
from oleoduct.app.pages import Shown


@dataclass(frozen=True)
class Scene:
    """The view's own controls, then blocks, charts and more blocks. `pick`, if there is one, is
    given the distance of a click on a chart of the line, in the unit on display."""

    lines: list[Line] = field(default_factory=list)
    above: list[Shown] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    below: list[Shown] = field(default_factory=list)
    stale: bool = False
    pick: Callable[[float], None] | None = None
