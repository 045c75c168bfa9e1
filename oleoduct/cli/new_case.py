"""The command that starts a case from nothing."""

from __future__ import annotations

import inspect
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oleoduct.case.new.questions import GROUPS, QUESTIONS, Question
from oleoduct.cli.options import Output
from oleoduct.errors import InputError

if TYPE_CHECKING:
    from oleoduct.case.case import Case


def new(
    output: Output,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Where to save it. Else it is printed.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="A title for reports.")] = None,
    **given: str | None,
) -> None:
    """Write a commented case file from a few answers. With none given, it asks for them."""
    from oleoduct.report.files import write_files
    from oleoduct.report.page import Page
    from oleoduct.report.pages import Document
    from oleoduct.units.display import prefer_gauge

    prefer_gauge(True)
    path = (output.out or Path()) / (file or "line.toml")
    path = path if path.suffix else path.with_suffix(".toml")
    saved, title = bool(file or output.out), name or path.stem
    if saved and path.exists() and not output.force:
        raise InputError("exists. Choose another name, or replace it with --force.", str(path))
    answers = {key: text.strip() for key, text in given.items() if text}
    if not answers and sys.stdin and sys.stdin.isatty():
        answers = _interview(title)
    case = _case(answers, title)
    text = case.to_toml(path.resolve().parent)
    if saved:
        write_files(path.parent, {path.name: text.encode()}, overwrite=True, listed=False)
    data = {"case": text, "placeholders": case.placeholders, "file": str(path) if saved else None}
    page = Page("new", f"Wrote {path}", "Solve it with `oleoduct run`.", warnings=case.notices)
    replace(output, out=None).emit(Document(page, data), None if saved else text)


def _case(answers: dict[str, str], title: str) -> Case:
    from oleoduct.case.case import parse
    from oleoduct.case.new.document import new_document, question_at
    from oleoduct.case.new.text import commented
    from oleoduct.case.origin import Origin

    try:
        text = commented(new_document(answers, title))
        return parse(Origin(Path.cwd(), None, text, title), "case")
    except InputError as error:
        question = question_at(error.place)
        raise (InputError(error.cause, question.flag) if question else error) from None


def _interview(title: str) -> dict[str, str]:
    answers: dict[str, str] = {}
    _say("Press Enter to skip a question. A value that the line needs is then a placeholder.")
    questions, at = list(QUESTIONS.values()), 0
    openings = {own[0]: group for group, own in GROUPS.items()}
    while at < len(questions):
        question, at = questions[at], at + 1
        if question in openings:
            _say(f"\n{openings.pop(question)}")
        if not (question.applies(answers) and (answer := _ask(question))):
            continue
        try:
            _case(answers | {question.key: answer}, title)
            answers[question.key] = answer
        except InputError as error:
            # The fault may be in an earlier answer, from which the questions then start again.
            at = next((n for n in range(at) if questions[n].flag == error.place), at - 1)
            said = error.cause if questions[at].flag == error.place else error
            _say(f"    {questions[at].title}: {said}")
            answers = {q.key: answers[q.key] for q in questions[:at] if q.key in answers}
    return answers


def _ask(question: Question) -> str:
    from oleoduct.units.display import unit_label
    from oleoduct.units.quantities import with_unit

    unit = unit_label(question.kind) if question.kind else ""
    hint = ", ".join(question.options) or unit
    prompt = f"  {question.title}" + f" [{hint}]" * bool(hint)
    return with_unit(typer.prompt(prompt, "", show_default=False, err=True).strip(), unit)


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _option(group: str, question: Question) -> inspect.Parameter:
    said = (
        f"{question.title}: {', '.join(question.options)}" if question.options else question.title
    )
    option: Any = typer.Option(
        question.flag,
        metavar="NAME" if question.options else "VALUE",
        help=f"{said}." + " Optional." * (not question.is_needed),
        rich_help_panel=group,
    )
    annotation = Annotated[str | None, option]
    return inspect.Parameter(
        question.key, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation
    )


new.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        *list(inspect.signature(new, eval_str=True).parameters.values())[:-1],
        *(_option(group, each) for group, own in GROUPS.items() for each in own),
    ]
)
