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
    """Compare the model with every published answer that comes with the package.

    Args:
        friction: A table of Reynolds numbers and Darcy friction factors (both without units),
            measured in a smooth pipe, to compare as well. Give the path of a file or a pandas
            DataFrame.
        columns: What the columns of that table mean, where a header is not recognised. Each is
            written as `"HEADER=NAME [UNIT]"`.
        decimal: The decimal mark of that table, `"point"` or `"comma"`. By default it is detected.
        sheet: The name of the sheet to read, if the table is in a workbook.

    Returns:
        Each comparison with its verdict. A comparison that fails gives a warning, not an error.

    Raises:
        InputError: If the friction table cannot be read, lacks one of the two columns, or holds a
            value that is out of range.
    """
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
    """Published answers beside the model's, with a verdict on each.

    A verdict is `"agrees"`, `"known disagreement"` or `"fails"`.

    Attributes:
        topics: The comparisons, grouped by source. Their values are in SI units.
        rows: Every comparison, as a pair of its topic and the comparison itself.
        counts: The number of comparisons with each verdict.
        by_evidence: The same counts for each kind of evidence: `"measurement"`,
            `"published calculation"`, `"recomputation"` and `"trend"`.
        passed: Whether no comparison fails.
        friction: The errors against the table of friction factors, or None if none was given.
    """

    def __init__(
        self, general: Sequence[Topic], subsea: Sequence[Topic], friction: FrictionCheck | None
    ) -> None:
        self.general, self.subsea, self.friction = general, subsea, friction
        self.topics = [*general, *subsea]
        self.rows = [(topic, row) for topic in self.topics for row in topic.comparisons]

    @property
    def counts(self) -> dict[str, int]:
        return {v: sum(own[v] for own in self.by_evidence.values()) for v in VERDICTS}

    @property
    def by_evidence(self) -> dict[str, dict[str, int]]:
        """The count of each verdict, for each kind of evidence."""
        rows = [(row.evidence, row.verdict) for _, row in self.rows]
        return {kind: {v: rows.count((kind, v)) for v in VERDICTS} for kind in EVIDENCE}

    @property
    def passed(self) -> bool:
        return not self.counts[FAILS]

    @property
    def warnings(self) -> list[Notice]:
        failures = [
            Notice("validation_failed", f"{topic.title}: “{row.quantity}” is not reproduced.")
            for topic, row in self.rows
            if row.verdict == FAILS
        ]
        return [*failures, *(self.friction.notices if self.friction else ())]

    def data(self) -> dict[str, Any]:
        rows = [{"topic": topic.title, **row.data()} for topic, row in self.rows]
        friction = {"friction": self.friction.data()} if self.friction else {}
        counts = {"counts": self.counts, "by_evidence": self.by_evidence}
        return {"passed": self.passed, **counts, "comparisons": rows, **friction}
