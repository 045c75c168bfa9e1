"""What the views of all studies share: run, progress, cancel, show, download and adopt."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from oleoduct.app import pages
from oleoduct.app.charts.panels import Panel
from oleoduct.app.controls import Control, Line, Options, button, check, note, select, text, words
from oleoduct.app.draft import Draft
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.views.scene import Scene
from oleoduct.app.wording import path_labels
from oleoduct.app.workspace import Workspace
from oleoduct.case import placeholders
from oleoduct.case.editing import leaves
from oleoduct.case.placeholders import Placeholder
from oleoduct.errors import InputError, quoted
from oleoduct.line.shutdown.safe_time import is_limited
from oleoduct.model.quantities import SAFE_TIME, SUMMARY, describe
from oleoduct.report.page import Page
from oleoduct.studies.outcome import Outcome, Progress

Study = Callable[[Progress], Outcome]
Adoption = tuple[str, Callable[[], Draft]]
"""The label of a button that takes an outcome into the case, and how to make the new draft."""
_STUDY_TABLES = ("optimize", "uncertainty")


@dataclass(frozen=True)
class Rendered:
    outcome: Any
    page: Page
    panels: list[Panel]


class StudyView(ABC):
    """`table` is the study's own in the case. One with no `verb` runs unasked, being quick."""

    name: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    verb: ClassVar[str] = ""
    table: ClassVar[str] = ""
    lead: ClassVar[int] = 0
    """How many of the page's blocks come before its charts."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.settings = workspace, workspace.settings[self.name]

    @abstractmethod
    def editor(self) -> Iterable[Line]: ...

    @abstractmethod
    def study(self) -> Study:
        """The study, with all that it needs taken now. Raises `InputError` if it cannot start."""

    def page(self, outcome: Any) -> Page:
        return outcome.page()

    def adoption(self, outcome: Any) -> Adoption | None:
        """How the outcome is taken into the case, if it can be."""
        return None

    def ready(self) -> bool:
        return self.workspace.draft.case is not None

    def inputs(self) -> object:
        draft, others = self.workspace.draft, set(_STUDY_TABLES) - {self.table}
        tables = {key: value for key, value in draft.document.items() if key not in others}
        made_up = (path for path in draft.placeholders if placeholders.part_of(path) not in others)
        tables[placeholders.TABLE] = set(made_up)
        return tables, draft.origin.files, dict(self.settings)

    def put(self, key: str, value: Any) -> None:
        self.settings[key] = value

    def choice(self, key: str, options: Options) -> Control:
        """A list to choose one of the view's settings from."""
        return select(key, self.settings.get(key), options, partial(self.put, key))

    def field(self, key: str, hint: str) -> Control:
        return text(key, self.settings.get(key, ""), partial(self.put, key), hint=hint)

    def given(self, key: str) -> Any:
        """A setting, or None if its field is empty."""
        return self.settings.get(key) or None

    def count(self, key: str) -> int | None:
        """A setting that is a whole number, or None."""
        if (given := self.given(key)) and not (given.isascii() and given.isdecimal()):
            raise InputError(f"is {quoted(given)}. Give a whole number.", f"--{key}")
        return int(given) if given else None

    def checkbox(self, key: str, title: str, default: bool = False) -> Control:
        return check(key, title, self.settings.get(key, default), partial(self.put, key))

    def paths(self, but: Iterable[str] = ()) -> dict[str, str]:
        """The numbers of the case that a study may vary."""
        if not (case := self.workspace.case):
            return {}
        skipped = {*but, *case.free}
        return path_labels(path for path in case.numbers if path not in skipped)

    def outputs(self) -> dict[str, str]:
        result = self.workspace.result
        names = [*result.summary] if result else [*SUMMARY]
        if result:
            names += [n for n in result.solution.line.outputs if n.startswith("stations.")]
            names += [SAFE_TIME] * is_limited(result.solution)
        return {name: describe(name)[0] for name in names}

    def run(self) -> None:
        self._start(self.inputs(), self.study())

    def scene(self) -> Scene:
        lines = [note(self.name, self.about), *self.editor()]
        job, inputs = self._job(), self.inputs()
        if not self.verb and self.ready() and not (job and (job.running or job.inputs == inputs)):
            self.run()
            self.workspace.jobs[self.name].earlier = job and (job.value or job.earlier)
            job = self.workspace.jobs[self.name]
        adopted = job is not None and job.adopted is self.workspace.draft
        current = job is not None and job.inputs == inputs
        shown = (job.value or (job.running and job.earlier)) if job else None
        lines.append(Line("actions", "", self._actions(job, current), "bar"))
        above = []
        if self.workspace.draft.error and not self.ready():
            return Scene(lines, [pages.banner("bad", "Correct the marked input first.")])
        if not (self.verb or self.ready()):
            return Scene(lines)
        if job and job.error:
            return Scene(lines, [pages.banner("bad", job.error)] if current else [])
        if job and job.cancelled:
            above.append(pages.banner("plain", "Cancelled."))
        elif adopted:
            said = "Adopted: the inputs now hold it. Undo takes it back."
            above.append(pages.banner("good", said))
        elif shown and not current and self.verb:
            above.append(pages.banner("bad", "Stale: the inputs have changed since this was run."))
        if not (job and shown):
            return Scene(lines, above)
        page = shown.page
        blocks = pages.blocks(page.blocks)
        above += [*pages.warnings(page.warnings), *blocks[: self.lead]]
        stale = not (current or adopted) or not job.value
        return Scene(lines, above, shown.panels, blocks[self.lead :] + pages.details(page), stale)

    def _job(self) -> BackgroundJob | None:
        """The last run, drawn again if the units have changed."""
        job = self.workspace.jobs.get(self.name)
        if (
            job
            and job.value
            and not (job.running or job.cancelled)
            and job.units != self.workspace.shown
        ):
            outcome = job.value.outcome
            self._start(job.inputs, lambda _: outcome)
            self.workspace.jobs[self.name].adopted = job.adopted
        return self.workspace.jobs.get(self.name)

    def _actions(self, job: BackgroundJob | None, current: bool) -> list[Control]:
        running, controls = job is not None and job.running, []
        if self.verb:
            act = self.run if self.ready() and not running else None
            controls.append(button("run", self.verb, act, tone="primary", icon="play_arrow"))
        if job and job.value and (adoption := self.adoption(job.value.outcome)):
            label, making = adoption
            possible = current and job.adopted is not self.workspace.draft
            adopt = partial(self._adopt, job, making) if possible else None
            controls.append(button("adopt", label, adopt, icon="check"))
        if job and running:
            controls += [Control("progress", "progress", None, {"value": job.share})]
            controls += [words("stage", f"{job.stage}…"), button("cancel", "Cancel", job.cancel)]
        elif job and job.value and (current or job.adopted is self.workspace.draft):
            controls += pages.downloads(job.value.page, job.units, self.workspace.draft.origin.name)
        return controls

    def _adopt(self, job: BackgroundJob, making: Callable[[], Draft]) -> None:
        before, draft = dict(leaves(self.workspace.draft.document)), making()
        if self.given("sample") and draft.case:
            # What sample data say is not true of the user's line.
            new = (pair for pair in leaves(draft.document) if pair[1] != before.get(pair[0]))
            numbers = draft.case.numbers
            draft = draft.edited({path: Placeholder(v) for path, v in new if path in numbers})
        self.workspace.take(draft)
        job.adopted = self.workspace.draft

    def _start(self, inputs: object, study: Study) -> None:
        def task(job: BackgroundJob) -> None:
            # It imports Matplotlib, which the line's own charts do without.
            from oleoduct.app.charts.figures import figure_panels

            outcome = study(job.progress)
            job.progress(0, 0)
            shown = Rendered(outcome, self.page(outcome), [])
            job.stage, figures = "Drawing", shown.page.figures
            for count, picture in enumerate(figures):
                job.progress(count, len(figures))
                job.value = shown if self.verb else None
                shown = replace(shown, panels=[*shown.panels, *figure_panels(picture)])
            job.value = shown

        self.workspace.start(self.name, BackgroundJob(inputs, self.workspace.shown, task))
