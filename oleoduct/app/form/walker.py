"""What each part of the form may ask of the walk through the schema."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Protocol

from oleoduct.app.controls import Line
from oleoduct.app.draft import Draft
from oleoduct.app.form.seeds import Seeds
from oleoduct.app.workspace import Workspace
from oleoduct.case import nodes
from oleoduct.case.reader import Number


class Walker(Protocol):
    workspace: Workspace
    draft: Draft
    numbers: Mapping[str, Number]
    seeds: Seeds

    def table(self, table: nodes.TableNode, path: str, depth: int) -> Iterator[Line]: ...
    def node(self, node: nodes.Node, path: str, title: str, depth: int) -> Iterator[Line]: ...
