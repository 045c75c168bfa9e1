"""The best design, with an editor of the case's `optimize` table."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import oleoduct
from oleoduct.app.controls import Control, Line, menu, note, select, words
from oleoduct.app.draft import Draft
from oleoduct.app.quantities import Guess, in_unit, unit_for
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.study import Adoption, Study, StudyView
from oleoduct.case.schema import OPTIMIZE
from oleoduct.case.studies.design import kind_of
from oleoduct.errors import InputError
from oleoduct.model.quantities import describe


class OptimumView(StudyView):
    name, title, verb, table = "optimum", "Optimum", "Optimise", "optimize"
    lead = 2
    about = (
        "Choose what to make least or greatest, what may vary, and what must hold. The line's"
        " limits always hold."
    )

    def editor(self) -> Iterator[Line]:
        workspace, outputs = self.workspace, self.outputs()

        def choice(key: str, usual: str, options: dict[str, str]) -> Control:
            path = f"optimize.{key}"
            chosen = workspace.draft.at(path) or usual
            return select(path, chosen, options, lambda option: workspace.set(path, option or None))

        priced = {"annual_cost": "Annual cost (needs prices)"} | outputs
        goal = [
            choice("goal", "least", {"least": "Least", "greatest": "Greatest"}),
            choice("objective", "annual_cost", priced | self.paths()),
            words("tradeoff:title", "traded against"),
            choice("tradeoff", "", {"": "Nothing", **outputs}),
        ]
        yield Line("aim", "Aim", goal, "row")
        variables = PathTable.in_case(workspace, "optimize.variables", OPTIMIZE, "values")
        for path in variables.entries:
            yield variables.row(path, variables.range_or_list(path))
        limits = PathTable.in_case(workspace, "optimize.constraints", OPTIMIZE, "max")
        for name in limits.entries:
            kind = kind_of(workspace.case, name) if workspace.case else describe(name)[1]
            lead = words(f"{name}:must", "must stay between", "lead")
            yield limits.row(name, [lead, *limits.between(name, kind)], outputs.get(name, ""))
        unbound = {name: title for name, title in outputs.items() if name not in limits.entries}
        unvaried = self.paths(variables.entries)
        adders = [
            menu("variable", "Add something to vary…", unvaried, variables.add_range),
            menu("constraint", "Add a constraint…", unbound, partial(self._constrain, limits)),
        ]
        yield Line("add", "", adders, "bar")
        if isinstance(scenarios := workspace.draft.at("optimize.scenarios"), list):
            said = f"One design serves the {len(scenarios)} scenarios of the case file."
            yield note("scenarios", said)

    def study(self) -> Study:
        case = self.workspace.valid_case()
        if not case.table("optimize").get("variables"):
            raise InputError("Add something to vary first.")
        return lambda progress: oleoduct.optimize(case, progress=progress)

    def adoption(self, outcome: Any) -> Adoption:
        return "Adopt this design", lambda: Draft.of(outcome.case)

    def _constrain(self, limits: PathTable, name: str) -> None:
        result, kind = self.workspace.result, describe(name)[1]
        unit = unit_for(None, kind, self.workspace.draft.currency)
        now = in_unit(result.solution[name], unit, kind) if result else 0.0
        limits.replace(name, {"max": Guess(f"{now:.4g} {unit}".strip())})
