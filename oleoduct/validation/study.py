"""The published answers, recomputed from data that ships with the package."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oleoduct.errors import Notice
from oleoduct.studies.outcome import Outcome
from oleoduct.tables import ReadOptions, Source
from oleoduct.validation import pipes, refits, subsea, textbooks
from oleoduct.validation.comparison import EVIDENCE, FAILS, VERDICTS, Topic
from oleoduct.validation.friction import FrictionCheck


def validate(
    friction: Source | None = None,
    *,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
) -> Validation:
    """Set the model beside every published answer. `friction` is a table of Reynolds numbers and
    Darcy factors measured in a smooth pipe, to be compared as well."""
    options = ReadOptions(tuple(columns), decimal, sheet=sheet)
    measured = None if friction is None else FrictionCheck(friction, options)
    general = [
        refits.rheogram(),
        pipes.emulsion_loop(),
        pipes.plant(),
        refits.plant_refits(),
        pipes.tia_juana(),
        textbooks.cengel(),
        textbooks.geankoplis(),
        textbooks.viscous_pump(),
    ]
    return Validation(general, subsea.subsea_topics(), measured)


class Validation(Outcome):
    def __init__(
        self, general: Sequence[Topic], subsea: Sequence[Topic], friction: FrictionCheck | None
    ) -> None:
        self.general, self.subsea, self.friction = general, subsea, friction
        self.topics = [*general, *subsea]

    @property
    def counts(self) -> dict[str, int]:
        return {v: sum(own[v] for own in self.by_evidence.values()) for v in VERDICTS}

    @property
    def by_evidence(self) -> dict[str, dict[str, int]]:
        """The count of each verdict, for each kind of evidence."""
        rows = [(row.evidence, row.verdict) for topic in self.topics for row in topic.comparisons]
        return {kind: {v: rows.count((kind, v)) for v in VERDICTS} for kind in EVIDENCE}

    @property
    def passed(self) -> bool:
        return not self.counts[FAILS]

    @property
    def warnings(self) -> list[Notice]:
        failures = [
            Notice("validation_failed", f"{topic.title}: “{row.quantity}” is not reproduced.")
            for topic in self.topics
            for row in topic.comparisons
            if row.verdict == FAILS
        ]
        return [*failures, *(self.friction.notices if self.friction else ())]

    def data(self) -> dict[str, Any]:
        rows = [
            {"topic": topic.title, **row.data()}
            for topic in self.topics
            for row in topic.comparisons
        ]
        friction = {"friction": self.friction.data()} if self.friction else {}
        counts = {"counts": self.counts, "by_evidence": self.by_evidence}
        return {"passed": self.passed, **counts, "comparisons": rows, **friction}
