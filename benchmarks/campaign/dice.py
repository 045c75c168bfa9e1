"""The two streams of chance behind a case."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Any

CASES_PER_STRUCTURE = 25


class Dice:
    """Choices of law come from a stream that neighbouring cases share, so that they compile once.
    Numbers come from the case's own."""

    def __init__(self, seed: int, index: int, per_structure: int = CASES_PER_STRUCTURE) -> None:
        self._structure = f"structure {seed} {index // per_structure}"
        self._shared = random.Random(self._structure)
        self.own = random.Random(f"numbers {seed} {index}")

    def rewind(self) -> None:
        """To draw the same structure again, with other numbers."""
        self._shared.seed(self._structure)

    def some(self, options: Sequence[str], count: int) -> list[str]:
        return self._shared.sample(options, count)

    def choice(self, *options: Any) -> Any:
        return self._shared.choice(options)

    def has(self, chance: float) -> bool:
        return self._shared.random() < chance

    def sometimes(self, chance: float) -> bool:
        """Unlike `has`, this must not alter the structure."""
        return self.own.random() < chance

    def even(self, low: float, high: float) -> float:
        return self.own.uniform(low, high)

    def decades(self, low: float, high: float) -> float:
        return math.exp(self.own.uniform(math.log(low), math.log(high)))
