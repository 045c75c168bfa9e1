"""The line as it stands: its chief numbers, its profiles and its tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from oleoduct.app import pages
from oleoduct.app.charts.line import line_panels, trouble_panels
from oleoduct.app.charts.panels import Panel
from oleoduct.app.charts.route import places_in, route_panels
from oleoduct.app.controls import Line, button
from oleoduct.app.draft import Draft
from oleoduct.app.pages import Shown
from oleoduct.app.views.placing import Placing
from oleoduct.app.views.scene import Scene
from oleoduct.app.wording import message, page_terms, path_label
from oleoduct.app.workspace import Workspace
from oleoduct.errors import Notice, SlackFlowError
from oleoduct.model.quantities import SAFE_TIME, describe
from oleoduct.report.page import Page, fact
from oleoduct.studies.simulate import Result, simulate
from oleoduct.units.display import difference_kind, show

_CHIEF = ("inlet_pressure", "pressure_drop", "outlet_temperature", "heat_loss")


@dataclass(frozen=True, eq=False)
class Drawn:
    """A draft's result made ready to show, which is too slow for the event loop. While a
    slider moves, the `page` with the tables is that of an earlier draft."""

    draft: Draft | None = None
    pinned: Result | None = None
    units: str = "si"
    page: Page | None = None
    tiles: list[Shown] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    warnings: Sequence[Notice] = ()
    has_old_page: bool = False

    def is_of(self, workspace: Workspace) -> bool:
        now = workspace.draft, workspace.pinned, workspace.shown
        return (self.draft, self.pinned, self.units) == now


def solve_and_draw(workspace: Workspace, before: Drawn | None = None) -> Drawn:
    """It runs in a thread, while the workspace may change. A move of a slider keeps the page from
    `before`, since its estimate of the error takes twice as long as the solve."""
    draft = workspace.draft
    empty, kept = Drawn(draft, workspace.pinned, workspace.shown), None
    if workspace.sliding and before and before.draft and before.units == empty.units:
        kept = before.page if draft is not before.draft and draft.is_edit_of(before.draft) else None
    with page_terms(empty.units):
        return _drawn(workspace, empty, kept)


def _drawn(workspace: Workspace, empty: Drawn, kept: Page | None) -> Drawn:
    draft, result, failure = empty.draft, workspace.result, workspace.failure
    assert draft
    if draft is not workspace.tried:
        try:
            result, failure = simulate(draft.case) if draft.case else result, None
        except Exception as error:
            failure = error
        # Another case may have been opened meanwhile, and this is no result of that one.
        if workspace.draft.origin.text == draft.origin.text:
            workspace.result, workspace.failure, workspace.tried = result, failure, draft
    try:
        if isinstance(failure, SlackFlowError) and failure.trouble:
            return replace(empty, panels=trouble_panels(failure.trouble))
        if failure or not (draft.case and result):
            return empty
        tiles, panels = _tiles(result, empty.pinned), line_panels(result, empty.pinned)
        drawn = replace(empty, tiles=tiles, panels=panels, warnings=result.warnings)
        return replace(drawn, page=kept or result.page(), has_old_page=bool(kept))
    except Exception as error:
        workspace.failure = error
        return empty


def scene(workspace: Workspace, drawn: Drawn) -> Scene:
    """Only while a mere edit is being solved does the result before it stay."""
    draft, trouble = workspace.draft, workspace.trouble
    if draft.error or not (drawn.draft and draft.is_edit_of(drawn.draft)):
        drawn = Drawn()
    page, pin = None if trouble else drawn.page, partial(setattr, workspace, "pinned")
    panels = drawn.panels if page or not drawn.page else []
    panels = panels or route_panels(draft.route, places_in(draft))
    pinning = partial(pin, workspace.result) if page else None
    controls = [button("pin", "Pin to compare", pinning, icon="push_pin")]
    if workspace.pinned:
        controls.append(button("unpin", "Unpin", partial(pin, None)))
    placing = Placing(workspace)
    controls += placing.controls() if panels else []
    for control in pages.downloads(page, drawn.units, draft.origin.name) if page else ():
        control.act = control.act if drawn.draft is draft and not drawn.has_old_page else None
        controls.append(control)
    lines, pick = [Line("line", "", controls, "bar")], placing.pick if placing.chosen else None
    if not page:
        status = (
            pages.banner("bad", message(trouble)) if trouble else pages.banner("plain", "Solving…")
        )
        return Scene(lines, [status], panels, pick=pick)
    warnings = pages.warnings(drawn.warnings) or [pages.banner("plain", "No warnings.")]
    above = [{"kind": "tiles", "tiles": drawn.tiles}, *warnings]
    return Scene(
        lines, above, panels, [*pages.blocks(page.blocks), *pages.details(page)], pick=pick
    )


def _tiles(result: Result, pinned: Result | None) -> list[Shown]:
    case, summary = result.case, result.summary
    names = [*_CHIEF, "annual_cost" if "annual_cost" in summary else "hydraulic_power"]
    names += [SAFE_TIME] * (SAFE_TIME in summary)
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
        if name == SAFE_TIME:
            tile["value"] = fact(name, now[name])[1]
        if pinned and name in before and pinned.case.currency == case.currency:
            change = now[name] - before[name]
            change *= abs(change) > case.tolerance * abs(now[name])
            size = show(abs(change), difference_kind(kind), case.currency, 3)
            tile["change"] = f"{'+' if change > 0 else '−'}{size}" if change else "as pinned"
        tiles.append(tile)
    return tiles
