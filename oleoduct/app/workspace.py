"""All that one tab holds. It outlives a reload, and no other tab sees it."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from oleoduct.app.controls import Files
from oleoduct.app.draft import Draft
from oleoduct.app.jobs import BackgroundJob
from oleoduct.case.case import Case
from oleoduct.case.placeholders import Placeholder
from oleoduct.errors import InputError
from oleoduct.studies.simulate import Result

MAX_UNDO = 100
LINE, NEW = "line", "new"


@dataclass
class Workspace:
    """`result` is the last good one, and is shown only if it is the draft's. `tried` is the
    draft last solved, and `failure` why it had no solution. `settings` holds each view's own
    fields, and `sliders` the range of each slider."""

    draft: Draft
    units: str = "si"
    datum: str = ""
    view: str = LINE
    result: Result | None = None
    tried: Draft | None = None
    failure: Exception | None = None
    pinned: Result | None = None
    unfolded: set[str] = field(default_factory=lambda: {"sliders", "conditions"})
    sliders: dict[str, Any] | None = None
    settings: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    jobs: dict[str, BackgroundJob] = field(default_factory=dict)
    history: list[Draft] = field(default_factory=list)
    sliding: str = ""
    hides_inputs: bool = False

    @property
    def is_starting(self) -> bool:
        """Whether the page asks the questions of a new case."""
        return self.view == NEW or self.draft.is_blank

    @property
    def case(self) -> Case | None:
        """The case, or the last good one while the draft is wrong."""
        return self.draft.case or (self.result.case if self.result else None)

    @property
    def shown(self) -> str:
        """The units on display. Pressures are as the case has them, until a `datum` is chosen."""
        usual = "gauge" if self.is_starting or (self.case and self.case.is_gauge) else "absolute"
        return f"{self.units} {self.datum or usual}"

    @property
    def trouble(self) -> Exception | None:
        return self.draft.error or self.failure

    def valid_case(self) -> Case:
        if not self.draft.case:
            raise InputError("Correct the marked input first.")
        return self.draft.case

    def copy(self) -> Workspace:
        return replace(
            self,
            unfolded=set(self.unfolded),
            sliders=copy.copy(self.sliders),
            settings=copy.deepcopy(self.settings),
            jobs={name: copy.copy(job) for name, job in self.jobs.items() if not job.running},
            history=list(self.history),
        )

    def edit(self, changes: Mapping[str, Any]) -> None:
        self.take(self.draft.edited(changes))

    def set(self, path: str, value: Any) -> None:
        self.edit({path: value})

    def slide(self, path: str, value: Any) -> None:
        """An edit, of which a whole run is undone as one."""
        # To try other values is not to know the true one.
        value = Placeholder(value) if path in self.draft.placeholders else value
        if self.sliding == path:
            self.draft = self.draft.edited({path: value})
        else:
            self.set(path, value)
        self.sliding = path

    def take(self, draft: Draft) -> None:
        if not self.draft.is_blank:
            self.history = [*self.history[1 - MAX_UNDO :], self.draft]
        self.draft, self.sliding = draft, ""

    def recalled(self, path: str) -> Any:
        """What this case last held at a path that it now lacks, or None."""
        own = (
            draft for draft in reversed(self.history) if draft.origin.text == self.draft.origin.text
        )
        held = (draft.at(path) for draft in own if draft.case)
        return next((value for value in held if value is not None), None)

    def undo(self) -> None:
        undone, self.draft, self.sliding = self.draft, self.history.pop(), ""
        if undone.origin.text != self.draft.origin.text:
            self._forget_case()

    def open(self, draft: Draft) -> None:
        self.take(draft)
        self._forget_case()
        self.view = LINE if self.view == NEW else self.view

    def open_files(self, files: Files) -> None:
        """A case with its survey, or the survey that the open case is waiting for."""
        cases = [name for name in files if name.lower().endswith(".toml")]
        if len(cases) == 1:
            self.open(Draft.uploaded(cases[0], files))
        elif len(files) == 1 and self.draft.error and self.draft.error.place == "pipe.route":
            self.take(self.draft.with_survey(*next(iter(files.items()))))
        else:
            raise InputError(
                "Choose one case file (.toml), together with its route if it has one. "
                "Measurements go to the two Fit views."
            )

    def toggle(self, fold: str) -> None:
        self.unfolded ^= {fold}

    def start(self, name: str, job: BackgroundJob) -> None:
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = job

    def _forget_case(self) -> None:
        self.result = self.tried = self.failure = self.sliders = None
        for job in self.jobs.values():
            job.cancel()
        self.jobs = {}
        for view in (LINE, "curve", "sensitivity", "sweep", "transient"):
            self.settings.pop(view, None)
        self.settings["records"].pop("free", None)
