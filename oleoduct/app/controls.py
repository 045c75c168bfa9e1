"""A form as plain data: lines of controls, each with what to do when it is used."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from oleoduct.case.placeholders import Placeholder

Files = Mapping[str, bytes]
Act = Callable[[Any], Files | None]
"""Given what the user typed, chose or uploaded. Any files that it returns are downloaded."""
OnText = Callable[[str], None]
Options = Mapping[str, str]
"""The title that is shown for each value."""
Look = Literal["field", "wide", "fold", "heading", "note", "bar", "row", "titles", "cells", "group"]


@dataclass
class Control:
    """`key` is unique in its form. `shown` is for the browser. A `slow` act runs in a thread."""

    kind: str
    key: str
    act: Act | None
    shown: dict[str, Any]
    slow: bool = False


@dataclass
class Line:
    """`key` is the path that the line stands for, if there is one."""

    key: str
    label: str = ""
    controls: Sequence[Control] = ()
    look: Look = "field"
    help: str = ""
    depth: int = 0
    error: str = ""


def text(key: str, value: str, act: OnText, **shown: Any) -> Control:
    """It may show a `unit`, a `hint` while it is empty, and that its value is a `guess`."""
    return Control("text", key, lambda typed: act(str(typed).strip()), {"value": value, **shown})


def select(key: str, value: object, options: Options, act: OnText, slow: bool = False) -> Control:
    chosen = "" if value is None else str(value)
    listed = list(({} if chosen in options else {chosen: chosen}).items()) + list(options.items())

    def choose(option: Any) -> None:
        if option in options and option != chosen:
            act(option)

    shown = {"value": chosen, "options": listed, "guess": isinstance(value, Placeholder)}
    return Control("select", key, choose, shown, slow)


def menu(key: str, prompt: str, options: Options, act: OnText, slow: bool = False) -> Control:
    control = select(key, "", {"": prompt, **options}, act, slow)
    control.shown["tone"] = "menu"
    return control


def button(
    key: str, label: str, act: Callable[[], Files | None] | None, slow: bool = False, **shown: Any
) -> Control:
    """With no act it is disabled. It may have a `tone`, an `icon` and a `title`."""
    pressed = (lambda _: act()) if act else None
    return Control("button", key, pressed, {"value": label, **shown}, slow)


def icon(key: str, name: str, title: str, act: Callable[[], None], on: bool = False) -> Control:
    return button(key, "", act, icon=name, title=title, tone="icon on" if on else "icon")


def remover(key: str, act: Callable[[], None]) -> Control:
    return icon(f"{key}:remove", "close", "Remove", act)


def check(key: str, label: str, value: bool, act: Callable[[bool], None]) -> Control:
    return Control("check", key, lambda on: act(bool(on)), {"value": value, "label": label})


def upload(key: str, label: str, act: Callable[[Files], None], **shown: Any) -> Control:
    return Control("file", key, act, {"value": label, **shown}, slow=True)


def words(key: str, value: str, tone: str = "") -> Control:
    return Control("words", key, None, {"value": value, "tone": tone})


def labelled(title: str, control: Control, help: str = "", depth: int = 0) -> Line:
    """A line of one control, which shares its key."""
    return Line(control.key, title, [control], help=help, depth=depth)


def bar(control: Control, help: str = "", depth: int = 0) -> Line:
    """A menu or a button on a line of its own."""
    return Line(control.key, "", [control], "bar", help, depth)


def note(key: str, message: str, depth: int = 0) -> Line:
    return Line(f"{key}:note", message, look="note", depth=depth)
