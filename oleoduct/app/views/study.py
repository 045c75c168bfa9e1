"""What the views of all studies share: run, progress, cancel, show, download and adopt."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from oleoduct.app import pages
from oleoduct.app.charts import Panel
from oleoduct.app.controls import Control, Line, Options, button, check, note, select, words
from oleoduct.app.draft import Draft
from oleoduct.app.jobs import BackgroundJob
from oleoduct.app.pages import Shown
from oleoduct.app.views.line import Scene
from oleoduct.app.wording import path_labels
from oleoduct.app.workspace import Workspace
from oleoduct.model.quantities import SUMMARY, describe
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
    images: list[Shown]


class StudyView(ABC):
    """`table` is the study's own in the case. One with no `verb` runs unasked, being quick."""

    name: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    verb: ClassVar[str] = ""
    table: ClassVar[str] = ""
    lead: ClassVar[int] = 0
    """How many of the page's blocks come before its main figure."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.settings = workspace, workspace.settings[self.name]

    @abstractmethod
    def editor(self) -> Iterable[Line]: ...

    @abstractmethod
    def study(self) -> Study:
        """The study, with all that it needs taken now. Raises `InputError` if it cannot start."""

    def panels(self, page: Page) -> list[Panel]:
        """Interactive charts, in place of the page's figures."""
        return []

    def adoption(self, outcome: Any) -> Adoption | None:
        """How the outcome is taken into the case, if it can be."""
        return None

    def ready(self) -> bool:
        return self.workspace.draft.case is not None

    def inputs(self) -> object:
        draft, others = self.workspace.draft, set(_STUDY_TABLES) - {self.table}
        tables = {key: value for key, value in draft.document.items() if key not in others}
        return tables, draft.origin.files, dict(self.settings)

    def put(self, key: str, value: Any) -> None:
        self.settings[key] = value

    def choice(self, key: str, options: Options) -> Control:
        """A list to choose one of the view's settings from."""
        return select(key, self.settings.get(key), options, partial(self.put, key))

    def checkbox(self, key: str, title: str, default: bool) -> Control:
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
            above.append(pages.banner("bad", "Mend the marked input first."))
        elif job and job.error:
            above.append(pages.banner("bad", job.error))
        elif job and job.cancelled:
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
        below = [*blocks[: self.lead], *shown.images[:1], *blocks[self.lead :], *shown.images[1:]]
        above += pages.warnings(page.warnings)
        stale = not (current or adopted) or not job.value
        return Scene(lines, above, shown.panels, below + pages.details(page), stale)

    def _job(self) -> BackgroundJob | None:
        """The last run, drawn again if the units have changed."""
        job = self.workspace.jobs.get(self.name)
        if job and job.value and not job.running and job.units != self.workspace.shown:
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
        elif job and job.value:
            controls += pages.downloads(job.value.page, job.units, self.workspace.draft.origin.name)
        return controls

    def _adopt(self, job: BackgroundJob, making: Callable[[], Draft]) -> None:
        self.workspace.take(making())
        job.adopted = self.workspace.draft

    def _start(self, inputs: object, study: Study) -> None:
        def task(job: BackgroundJob) -> None:
            outcome = study(job.progress)
            job.progress(0, 0)
            page = outcome.page()
            shown = Rendered(outcome, page, self.panels(page), [])
            job.stage = "Drawing"
            for count, picture in enumerate(() if shown.panels else page.figures):
                job.progress(count, len(page.figures))
                job.value = shown if self.verb else None
                shown = replace(shown, images=[*shown.images, pages.image(picture)])
            job.value = shown

        self.workspace.start(self.name, BackgroundJob(inputs, self.workspace.shown, task))
