"""The best design, with an editor of the case's `optimize` table."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import oleoduct
from oleoduct.app.controls import Control, Line, bar, button, check, menu, select, words
from oleoduct.app.draft import Draft
from oleoduct.app.quantities import in_unit, unit_for
from oleoduct.app.views.by_path import PathTable
from oleoduct.app.views.scenarios import Scenarios
from oleoduct.app.views.study import Adoption, Study, StudyView
from oleoduct.app.wording import path_label
from oleoduct.case.new.document import cheapest_design
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.schema import OPTIMIZE
from oleoduct.case.standard_parts import nearest_size
from oleoduct.case.studies.design import kind_of
from oleoduct.errors import InputError
from oleoduct.model.quantities import SAFE_TIME, describe

SIZE = "pipe.nominal_size"


class OptimumView(StudyView):
    name, title, verb, table = "optimum", "Optimum", "Optimise", "optimize"
    lead = 3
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
        scenarios = Scenarios(workspace)
        variables = PathTable.in_case(workspace, "optimize.variables", OPTIMIZE, "values")
        for path in variables.entries:
            controls = variables.range_or_list(path)
            if scenarios.listed:
                own = bool(variables.entries[path].get("per_scenario"))
                setting = partial(self._set_apart, variables, path)
                controls.append(check(f"{path}:apart", "Per scenario", own, setting))
            yield variables.row(path, controls)
        limits = PathTable.in_case(workspace, "optimize.constraints", OPTIMIZE, "max")
        for name in limits.entries:
            kind = kind_of(workspace.case, name) if workspace.case else describe(name)[1]
            lead = words(f"{name}:must", "must stay between", "lead")
            yield limits.row(name, [lead, *limits.between(name, kind)], outputs.get(name, ""))
        unbound = {name: title for name, title in outputs.items() if name not in limits.entries}
        yield from scenarios.lines(self.paths(variables.entries))
        unvaried = self.paths(variables.entries)
        if workspace.draft.at(SIZE) and SIZE not in variables.entries:
            unvaried = {SIZE: path_label(SIZE), **unvaried}
        adders = [
            menu("variable", "Add something to vary…", unvaried, partial(self._vary, variables)),
            menu("constraint", "Add a constraint…", unbound, partial(self._constrain, limits)),
            button("scenario", "Add a scenario", scenarios.add, tone="menu"),
        ]
        yield Line("add", "", adders, "bar")
        if workspace.draft.case and not variables.entries:
            usual = cheapest_design(workspace.draft.document, workspace.draft.currency)
            title = "Set up the cheapest inlet temperature and insulation"
            starting = partial(workspace.edit, usual) if usual["optimize.variables"] else None
            yield bar(button("usual", title, starting, icon="auto_fix_high"))

    def study(self) -> Study:
        case = self.workspace.valid_case()
        if not case.table("optimize").get("variables"):
            raise InputError("Add something to vary first.")
        return lambda progress: oleoduct.optimize(case, progress=progress)

    def adoption(self, outcome: Any) -> Adoption:
        return "Adopt this design", lambda: Draft.of(outcome.case)

    def _vary(self, variables: PathTable, path: str) -> None:
        if path != SIZE:
            return variables.add_range(path)
        bore = math.sqrt(4 * self.workspace.valid_case().flow_area / math.pi)
        sizes = sorted({nearest_size(share * bore) for share in (0.8, 1, 1.2)})
        return variables.replace(path, {"values": sizes})

    def _set_apart(self, variables: PathTable, path: str, apart: bool) -> None:
        variables.put(path, "per_scenario", apart or None)

    def _constrain(self, limits: PathTable, name: str) -> None:
        if name == SAFE_TIME:
            return limits.replace(name, {"min": Placeholder("24 h")})
        result, kind = self.workspace.result, describe(name)[1]
        unit = unit_for(None, kind, self.workspace.draft.currency)
        now = in_unit(result.solution[name], unit, kind) if result else 0.0
        return limits.replace(name, {"max": Placeholder(f"{now:.4g} {unit}".strip())})
