"""The line as it stands: its chief numbers, its profiles and its tables."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from oleoduct.app import pages
from oleoduct.app.charts import Panel, line_panels, trouble_panels
from oleoduct.app.controls import Line, button
from oleoduct.app.draft import Draft
from oleoduct.app.pages import Shown
from oleoduct.app.wording import message, path_label
from oleoduct.app.workspace import Workspace
from oleoduct.errors import SlackFlowError
from oleoduct.model.quantities import describe
from oleoduct.report.page import Page
from oleoduct.studies.simulate import Result, simulate
from oleoduct.units.display import difference_kind, display_units, show

_CHIEF = ("inlet_pressure", "pressure_drop", "outlet_temperature", "heat_loss")


@dataclass(frozen=True)
class Scene:
    """What a view shows: its own controls, then blocks, charts and more blocks."""

    lines: list[Line] = field(default_factory=list)
    above: list[Shown] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    below: list[Shown] = field(default_factory=list)
    stale: bool = False


@dataclass(frozen=True, eq=False)
class Drawn:
    """A result made ready to show, which is too slow for the event loop. `of` says of what."""

    of: tuple[object, ...] = ()
    units: str = "si"
    page: Page | None = None
    tiles: list[Shown] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)


def subject(workspace: Workspace) -> tuple[object, ...]:
    return workspace.draft, workspace.pinned, workspace.shown


def solve_and_draw(workspace: Workspace) -> Drawn:
    """It runs in a thread, while the workspace may change."""
    draft, pinned, units = workspace.draft, workspace.pinned, workspace.shown
    with display_units(units):
        return _drawn(workspace, draft, pinned, units)


def _drawn(workspace: Workspace, draft: Draft, pinned: Result | None, units: str) -> Drawn:
    of = draft, pinned, units
    if draft is not workspace.tried:
        try:
            result, failure = simulate(draft.case) if draft.case else workspace.result, None
        except Exception as error:
            result, failure = workspace.result, error
        # Another case may have been opened meanwhile, and this is no result of that one.
        if workspace.draft.origin.text == draft.origin.text:
            workspace.result, workspace.failure, workspace.tried = result, failure, draft
    if isinstance(failed := workspace.failure, SlackFlowError) and failed.trouble and draft.case:
        return Drawn(of, units, panels=trouble_panels(failed.trouble))
    if not (result := workspace.result):
        return Drawn(of)
    try:
        return Drawn(of, units, result.page(), _tiles(result, pinned), line_panels(result, pinned))
    except Exception as error:
        workspace.failure = error
        return Drawn(of)


def scene(workspace: Workspace, drawn: Drawn) -> Scene:
    trouble, page = workspace.trouble, drawn.page
    pin = partial(setattr, workspace, "pinned")
    sound = page is not None and not trouble
    pinning = partial(pin, workspace.result) if sound else None
    controls = [button("pin", "Pin to compare", pinning, icon="push_pin")]
    if workspace.pinned:
        controls.append(button("unpin", "Unpin", partial(pin, None)))
    for control in pages.downloads(page, drawn.units, workspace.draft.origin.name) if page else ():
        control.act = control.act if sound and workspace.tried is workspace.draft else None
        controls.append(control)
    lines = [Line("line", "", controls, "bar")]
    if trouble:
        lead = "Stale: this is the last good result. " if page else ""
        status = [pages.banner("bad", lead + message(trouble))]
    elif page:
        status = pages.warnings(page.warnings) or [pages.banner("plain", "No warnings.")]
    else:
        status = [pages.banner("plain", "Solving…")]
    if not page:
        return Scene(lines, status, drawn.panels)
    above = [{"kind": "tiles", "tiles": drawn.tiles}, *status]
    below = [*pages.blocks(page.blocks), *pages.details(page)]
    return Scene(lines, above, drawn.panels, below, stale=trouble is not None)


def _tiles(result: Result, pinned: Result | None) -> list[Shown]:
    case, summary = result.case, result.summary
    names = [*_CHIEF, "annual_cost" if "annual_cost" in summary else "hydraulic_power"]
    if "inlet.flow" not in case.numbers:
        names[0] = "standard_flow"
    elif "outlet.pressure" not in case.numbers:
        names[0] = "outlet_pressure"
    if "inlet.temperature" not in case.numbers:
        names[2] = "inlet_temperature"
    facts = {path: (path_label(path), case.numbers[path].kind) for path in case.free}
    facts |= {name: describe(name) for name in names}
    now = summary | result.solved
    before = pinned.summary | pinned.solved if pinned else {}
    tiles = []
    for name, (label, kind) in list(facts.items())[: len(names)]:
        tile = {"name": name, "label": label, "value": show(now[name], kind, case.currency)}
        if pinned and name in before and pinned.case.currency == case.currency:
            change = now[name] - before[name]
            size = show(abs(change), difference_kind(kind), case.currency, 3)
            tile["change"] = f"{'+' if change > 0 else '−'}{size}" if change else "as pinned"
        tiles.append(tile)
    return tiles
