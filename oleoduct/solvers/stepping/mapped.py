"""A function of many points, with what they share computed once for them all."""

from __future__ import annotations

from collections.abc import Mapping

import casadi as ca
from casadi import MX, SX


class PointFunction:
    """`outputs` of one point, from its own `inputs` and what is `shared`. If the first of each is
    named `carried`, it passes from every point to the next."""

    def __init__(self, inputs: Mapping[str, SX], shared: SX, outputs: Mapping[str, SX]) -> None:
        dense = ca.cse([ca.densify(SX(output)) for output in outputs.values()])
        own, symbols, constants = ca.extract_parametric(dense, shared, {"extract_trivial": True})
        symbols, constants = (ca.vertcat(SX(0, 1), *each) for each in (symbols, constants))
        self._constants = ca.Function("constants", [shared], [constants])
        self._point = ca.Function("point", [*inputs.values(), symbols], own)
        self._inputs, self._outputs = list(inputs), list(outputs)

    def rows(self, name: str) -> int:
        return int(self._point.size1_in(self._inputs.index(name)))

    def __call__(self, count: int, shared: MX, **inputs: MX) -> dict[str, MX]:
        """The inputs and the outputs have a column for each point."""
        chained = self._inputs[0] == "carried"
        made = self._point.mapaccum(count, {"base": -1}) if chained else self._point.map(count)
        constants = ca.repmat(self._constants(shared), 1, count)
        found = made.call([*(inputs[name] for name in self._inputs), constants])
        return dict(zip(self._outputs, found, strict=True))
