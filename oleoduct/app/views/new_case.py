"""The questions that lead from an empty page to a running line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from oleoduct.app import pages
from oleoduct.app.charts.route import route_panels
from oleoduct.app.controls import (
    Control,
    Files,
    Line,
    button,
    labelled,
    note,
    remover,
    select,
    text,
    upload,
)
from oleoduct.app.draft import Draft
from oleoduct.app.form.course import SURVEY
from oleoduct.app.quantities import quantity
from oleoduct.app.views.scene import Scene
from oleoduct.app.wording import labels, message
from oleoduct.app.workspace import LINE, NEW, Workspace
from oleoduct.case.materials import MATERIALS
from oleoduct.case.new.document import currency_of, new_document, question_at, read_as
from oleoduct.case.new.questions import GROUPS, NONE, QUESTIONS, Question
from oleoduct.case.new.text import commented
from oleoduct.case.route import ROUTE
from oleoduct.errors import InputError
from oleoduct.units.display import show

_ABOUT = (
    "Answer what you know. Type a number in the unit shown, or with its own unit, such as 900 cSt."
    " A value that the line needs and you leave empty is made up, and every result marks it as a"
    " placeholder until you confirm it."
)


class NewCaseView:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.settings = workspace, workspace.settings[NEW]
        self.answers: dict[str, str] = self.settings.setdefault("answers", {})

    def scene(self) -> Scene:
        lines, above = [note(NEW, _ABOUT), *self._questions()], []
        if error := self.settings.get("error"):
            asked = question_at(error.place)
            for line in (line for line in lines if asked and line.key == f"new.{asked.key}"):
                line.error = message(error, placed=True)
            if error.place != ROUTE:
                said = "Correct the marked answer." if asked else message(error)
                above.append(pages.banner("bad", said))
        controls = [button("create", "Create the line", self._create, tone="primary")]
        if not self.workspace.draft.is_blank:
            leaving = partial(setattr, self.workspace, "view", LINE)
            controls.append(button("back", "Back to the open case", leaving))
        lines.append(Line("actions", "", controls, "bar"))
        survey = self.settings.get("survey")
        return Scene(lines, above, route_panels(survey and survey.route, {}))

    def _questions(self) -> Iterator[Line]:
        naming = partial(self.settings.__setitem__, "name")
        title = text(
            "new.name", self.settings.get("name", ""), naming, hint="optional", tone="long"
        )
        yield Line(title.key, "Name of the line", [title], "row")
        for group, questions in GROUPS.items():
            yield Line(group, group, look="group")
            for question in (each for each in questions if each.applies(self.answers)):
                yield from self._question(question)

    def _question(self, question: Question) -> Iterator[Line]:
        key, answer = f"new.{question.key}", self.answers.get(question.key, "")
        put, hint = partial(self._put, question.key), "optional"
        hint = "not known" if question.is_needed else hint
        if question.key == "route":
            yield Line(key, question.title, self._survey_controls(key), help=SURVEY)
        elif question.options:
            options = labels(option for option in question.options if option != NONE)
            options = {"": "Not known" if question.is_needed else "None", **options}
            yield labelled(question.title, select(key, answer, options, put))
            if material := MATERIALS.get(answer):
                conductivity = show(material.conductivity, "conductivity")
                yield note(key, f"Typically {conductivity}, from {material.source}.")
        elif question.kind:
            kind = read_as(question) if answer else question.kind
            entry = quantity(key, answer or None, kind, currency_of(self.answers), put, hint=hint)
            yield labelled(question.title, entry)
        else:
            yield labelled(question.title, text(key, answer, put, hint=hint))

    def _survey_controls(self, key: str) -> list[Control]:
        name = self.answers.get("route")
        removing = [remover(key, partial(self._take_survey, {}))] if name else []
        return [upload(key, name or "Upload…", self._take_survey), *removing]

    def _put(self, key: str, answer: Any) -> None:
        self.answers[key] = "" if answer is None else str(answer)
        self.settings["error"] = None

    def _take_survey(self, files: Files) -> None:
        name = next(iter(files), "")
        self._put("route", name)
        self.settings["survey"] = survey = self._draft({"route": name}, files) if name else None
        if survey and survey.error:
            cause = (
                f"{survey.error.cause} Upload another file, or create the line: the fields that"
                " settle how this one is read are then under “Pipe”."
            )
            self.settings["error"] = InputError(cause, ROUTE)

    def _create(self) -> None:
        answers = {
            key: own for key, own in self.answers.items() if QUESTIONS[key].applies(self.answers)
        }
        survey = self.settings.get("survey")
        try:
            draft = self._draft(answers, survey.origin.files if survey else {})
            if draft.error and question_at(draft.error.place) not in (None, QUESTIONS["route"]):
                raise draft.error
        except InputError as error:
            self.settings["error"] = error
            return
        self.workspace.open(draft)
        self.workspace.unfolded.add("placeholders")
        del self.workspace.settings[NEW]

    def _draft(self, answers: dict[str, str], files: Files) -> Draft:
        title = self.settings.get("name") or "New line"
        file = (re.sub(r"\W+", "_", title.lower()).strip("_")[:60] or "line") + ".toml"
        written = commented(new_document(answers, title))
        return Draft.uploaded(file, {**files, file: written.encode()})
