"""Saltelli's sampling, and the Sobol indices that come from it.

SciPy's `sobol_indices` takes neither a group of correlated inputs nor a sample with gaps.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.stats import qmc

from oleoduct.case.studies.distributions import Factor

_BITS = 30


class SaltelliDesign:
    """Rows in blocks of `samples`: a sample A, a sample B, and for each factor, A with that
    factor's numbers from B."""

    def __init__(self, factors: Sequence[Factor], samples: int, seed: int) -> None:
        self.samples = samples
        self.paths = tuple(path for factor in factors for path in factor.paths)
        self.owners = np.repeat(range(len(factors)), [len(factor.paths) for factor in factors])
        generator = np.random.default_rng(seed)
        points = qmc.Sobol(2 * len(self.paths), bits=_BITS, rng=generator).random(samples)
        # To the middle of each cell, as a quantile at zero would be infinite.
        points += 0.5 ** (_BITS + 1)

        def sample(half: np.ndarray) -> np.ndarray:
            drawn = [f.sample(half[:, self.owners == i], generator) for i, f in enumerate(factors)]
            return np.hstack(drawn)

        self.first, self.second = map(sample, np.hsplit(points, 2))

    def numbers(self, start: int, stop: int) -> np.ndarray:
        block, row = np.divmod(np.arange(start, stop), self.samples)
        swapped = (block[:, None] == 1) | (block[:, None] - 2 == self.owners)
        return np.where(swapped, self.second[row], self.first[row])


def indices(blocks: np.ndarray) -> dict[str, np.ndarray]:
    """Each factor's first-order (Saltelli 2010) and total (Jansen 1999) index, from an output with
    a row for each block. The errors are those of random sampling, which Sobol points seldom
    reach."""
    centred = blocks - blocks[:2].mean()
    variance, change = centred[:2].var(), centred[2:] - centred[0]
    found = {}
    for name, terms in (("first", centred[1] * change), ("total", change**2 / 2)):
        found[name] = index = terms.mean(axis=1) / variance
        influence = terms - index[:, None] * (centred[:2] ** 2).mean(axis=0)
        found[f"{name}_error"] = influence.std(axis=1) / variance / np.sqrt(blocks.shape[1])
    return found
