"""Quasi-Monte Carlo: how far the results can be trusted, given the uncertainty of the inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from oleoduct.case import placeholders
from oleoduct.case.case import Case, check_case
from oleoduct.case.studies.design import Bound, read_bounds, with_specification
from oleoduct.case.studies.distributions import Factor, Single, read_factors
from oleoduct.case.studies.variations import check_size
from oleoduct.errors import InputError, NoSolutionError, Notice, quoted
from oleoduct.line.limits import LIMIT_ALLOWANCE
from oleoduct.line.outputs import slopes_of
from oleoduct.line.profile.sampler import shares_along
from oleoduct.model.quantities import SAFE_TIME
from oleoduct.studies.outcome import Outcome, Progress
from oleoduct.studies.parallel.batches import OK, PROFILED, Batch, Job
from oleoduct.studies.parallel.tally import Tally
from oleoduct.studies.parallel.workers import solve_all
from oleoduct.studies.simulate import Result, simulate
from oleoduct.studies.uncertainty.sobol import SaltelliDesign, indices

if TYPE_CHECKING:
    import pandas as pd

SAMPLES, MIN_SAMPLES, MAX_PROFILED = 1024, 16, 1024
PERCENTILES = (2.5, 5, 10, 25, 50, 75, 90, 95, 97.5)
MAX_LOST = 0.05
"""The share of samples with a failed solve beyond which Sobol indices are not given."""
_BAND_POINTS = 700
_ALSO_COUNTED = ("cavitation", "restart_pressure")


def uncertainty(
    case: Case,
    inputs: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int | None = None,
    sobol: bool = True,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Carry the uncertainty of the inputs through to the outputs, by quasi-Monte Carlo sampling.

    Args:
        case: The line, with any distributions in its `[uncertainty]` table.
        inputs: More distributions, by path, as that table has them. A value alone, such as
            `"2 mm"`, is a standard deviation. None removes an input of the case.
        samples: How many samples, 16 or more. It is raised to a power of two. By default, what the
            case gives, or else 1024.
        seed: The seed of the random numbers. By default, what the case gives, or else 0.
        sobol: Whether to find Sobol indices. With several uncertain factors, they cost `samples`
            more solves for each factor, and `samples` more again.
        executor: A `concurrent.futures.Executor` or a Dask client, to solve the samples. With
            none, a long study uses every core, up to 32.
        progress: Called with the solves done and the solves in all. It may raise, to cancel.

    Returns:
        The statistics of each output, and the chance of breaking each limit.

    Raises:
        InputError: If a distribution or an argument is wrong, or there would be too many solves.
        NoSolutionError: If the case as given has no solution, or fewer than 8 samples have one.
        OleoductError: If the executor's workers fail.
    """
    check_case(case)
    case = with_specification(case)
    factors, notices = read_factors(case, inputs or {})
    asked = _whole(case, "samples", samples, SAMPLES, MIN_SAMPLES)
    seed, samples = _whole(case, "seed", seed, 0, 0), 1 << (asked - 1).bit_length()
    if samples != asked:
        message = f"{asked:,} samples are raised to {samples:,}: Sobol points need a power of two."
        notices.append(Notice("samples_rounded", message))
    blocks = len(factors) + 2 if sobol and len(factors) > 1 else 1
    made_of = f"{samples:,} samples" + (f" × {blocks} for the Sobol indices" if blocks > 1 else "")
    check_size(samples * blocks, made_of, "Take fewer samples.")
    nominal, design = simulate(case), SaltelliDesign(factors, samples, seed)
    bounds, fractions = _bounds(nominal, notices), _fractions(nominal)
    reported = nominal.summary | nominal.solved
    extra = tuple(bound.output for bound in bounds if bound.output not in reported)

    def job(start: int, stop: int) -> Job:
        profiled = min(samples, MAX_PROFILED) - start
        numbers = design.numbers(start, stop)
        return Job(start, [case] * len(numbers), design.paths, numbers, extra, profiled, fractions)

    batches = list(solve_all(job, 0, samples * blocks, executor, progress))
    return Uncertainty(nominal, factors, design, seed, sobol, batches, bounds, fractions, notices)


class Uncertainty(Outcome):
    """What `uncertainty` found. Every number is in SI. Statistics are of the samples that solved.

    Attributes:
        outputs: For each output, its `nominal` value, `mean`, `sd`, `percentiles` (by level as
            text, such as `"95"`), `linear` estimate and `sobol` indices.
        limits: For each limit and design constraint, its `limit`, the `chance` of breaking it, and
            the `chance_with_failures`, which also counts samples with no solution. Chances are
            fractions.
        bands: `distance` in m, and the percentiles there of `pressure` (Pa) and `temperature` (K).
        columns: An array for each input and output, with NaN where a sample failed, and for
            `status`, `warnings` and `reason`.
        table: The same as a DataFrame, with a row for each sample.
        failed: The fraction of the samples that have no solution.
        nominal: What `simulate` returns for the case as given.
        samples: How many samples were taken.
        seed: The seed that was used.
        warnings: About the sampling, and one for each cause of failure and each kind of warning.
    """

    def __init__(
        self,
        nominal: Result,
        factors: Sequence[Factor],
        design: SaltelliDesign,
        seed: int,
        sobol: bool,
        batches: Sequence[Batch],
        bounds: Sequence[Bound],
        fractions: np.ndarray,
        notices: Sequence[Notice],
    ) -> None:
        self.nominal, self.case, self.factors = nominal, nominal.case, factors
        self.samples, self.seed, self.solves = design.samples, seed, batches[-1].stop
        self._design, self._bounds, self._notices = design, bounds, list(notices)
        self._centre = nominal.summary | nominal.solved
        for bound in bounds:
            if bound.output not in self._centre:
                self._centre[bound.output] = nominal.solution[bound.output]
        names = tuple(self._centre)
        values = np.vstack([batch.under(names) for batch in batches])
        self._blocks = dict(zip(names, values.T.reshape(len(names), -1, self.samples), strict=True))
        notes = [note for batch in batches if batch.start < self.samples for note in batch.notes]
        self._notes = notes[: self.samples]
        self.tally = Tally([Batch(0, names, values[: self.samples], self._notes)])
        if self.tally.statuses[OK] < MIN_SAMPLES // 2:
            reason = next(note.message for note in self._notes if note.status != OK)
            raise NoSolutionError(
                f"Only {self.tally.statuses[OK]} of {self.samples:,} samples have a solution. Check"
                f" the distributions. The first to fail: {reason}"
            )
        self._whole = np.isfinite(self._blocks["pressure_drop"]).all(axis=0)
        self._has_indices = sobol and (len(factors) == 1 or 1 - self._whole.mean() <= MAX_LOST)
        self._note_failures(self.solves > self.samples)
        self.outputs = {name: self._statistics(name) for name in names}
        self.bands = self._bands([p for batch in batches for p in batch.profiles], fractions)

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """The inputs, status and outputs of each sample, with NaN where it failed."""
        return {
            **dict(zip(self._design.paths, self._design.first.T, strict=True)),
            "status": np.array([note.status for note in self._notes], object),
            **{name: blocks[0] for name, blocks in self._blocks.items()},
            "warnings": np.array([" ".join(note.codes) for note in self._notes], object),
            "reason": np.array([note.message for note in self._notes], object),
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns)

    @property
    def failed(self) -> float:
        """The share of the samples that have no solution."""
        return 1 - self.tally.statuses[OK] / self.samples

    @property
    def limits(self) -> dict[str, dict[str, Any]]:
        """The chance of breaking each limit and each design constraint. A sample with no solution
        counts only in `chance_with_failures`."""
        counts: dict[str, tuple[int, float | None]] = {
            name: (self.tally.codes[name], self.case.values.get(f"limits.{name}"))
            for name in self.nominal.solution.line.limits
        }
        counts |= {code: (n, None) for code in _ALSO_COUNTED if (n := self.tally.codes[code])}
        for bound in self._bounds:
            margins = bound.side * (self._blocks[bound.output][0] - bound.value)
            broken = int(np.sum(margins < -LIMIT_ALLOWANCE * abs(bound.value)))
            counts[f"{bound.output}.{'min' if bound.side > 0 else 'max'}"] = broken, bound.value
        return {
            name: {
                "limit": limit,
                "chance": count / self.samples,
                "chance_with_failures": count / self.samples + self.failed,
            }
            for name, (count, limit) in counts.items()
        }

    @cached_property
    def warnings(self) -> list[Notice]:
        def case_at(row: int) -> Case:
            numbers = self._design.first[row].tolist()
            return self.case.with_si(dict(zip(self._design.paths, numbers, strict=True)))

        # A placeholder that is sampled is still the centre of its distribution.
        made_up = placeholders.warning(self.case.placeholders, placeholders.LINE, "uncertainty")
        tallied = (n for n in self.tally.notices(case_at, "sample") if n.code != placeholders.CODE)
        return [*made_up, *self._notices, *tallied]

    def data(self) -> dict[str, Any]:
        return {
            "name": self.case.name,
            "samples": self.samples,
            "seed": self.seed,
            "solves": self.solves,
            "counts": dict(self.tally.statuses),
            "inputs": {
                factor.name: {"distribution": factor.distribution, **factor.parameters}
                if isinstance(factor, Single)
                else {"distribution": "joint_normal", "paths": factor.paths}
                for factor in self.factors
            },
            "outputs": self.outputs,
            "limits": self.limits,
            "bands": self.bands,
        }

    def _note_failures(self, sobol: bool) -> None:
        if self.failed:
            message = (
                f"{self.failed:.1%} of the samples have no solution. The percentiles and bands are "
                "of the rest, so they understate the risk."
            )
            self._notices.append(Notice("samples_failed", message))
        if sobol and not self._whole.all():
            effect = "leave them out" if self._has_indices else "would mislead, and are not given"
            message = (
                f"{1 - self._whole.mean():.1%} of the sets of solves for the Sobol indices hold a "
                f"failure. The indices {effect}."
            )
            self._notices.append(Notice("sobol_incomplete", message))

    def _statistics(self, name: str) -> dict[str, Any]:
        blocks = self._blocks[name]
        values = blocks[0][np.isfinite(blocks[0])]
        values = values if len(values) else np.array([np.nan, np.nan])
        mean, sd = float(values.mean()), float(values.std(ddof=1))
        # An end condition that is met by iteration varies only by the solver's tolerance.
        path = name.replace("_", ".")
        given = name.startswith(("inlet_", "outlet_")) and path in self.case.numbers
        held = given and path not in (*self._design.paths, *self.case.free)
        fixed = held or sd <= 1e-10 * abs(mean)
        constant = {"mean": self._centre[name], "sd": 0.0, "shares": None}
        return {
            "nominal": self._centre[name],
            "mean": mean,
            "sd": 0.0 if fixed else sd,
            "percentiles": _percentiles(values),
            "linear": constant if fixed else self._linear(name),
            "sobol": self._indices(blocks) if self._has_indices and not fixed else None,
        }

    def _linear(self, name: str) -> dict[str, Any]:
        solution, paths = self.nominal.solution, self._design.paths
        unknown = {"mean": None, "sd": None, "shares": None}
        if name not in (*solution.line.outputs, *self.case.free, SAFE_TIME):
            return unknown
        try:
            if name in self.case.free:
                gradient = solution.directions(paths)[solution.line.index[name]]
            else:
                gradient = slopes_of(solution, name, paths)
        except NoSolutionError:
            return unknown
        parts = {
            factor.name: factor.linear(gradient[self._design.owners == index])
            for index, factor in enumerate(self.factors)
        }
        shift, total = map(sum, zip(*parts.values(), strict=True))
        shares = {key: part / total for key, (_, part) in parts.items()} if total > 0 else None
        return {"mean": self._centre[name] + shift, "sd": total**0.5, "shares": shares}

    def _indices(self, blocks: np.ndarray) -> dict[str, dict[str, float]] | None:
        if len(self.factors) == 1:
            whole = {"first": 1.0, "first_error": 0.0, "total": 1.0, "total_error": 0.0}
            return {self.factors[0].name: whole}
        usable = blocks[:, self._whole]
        if not np.isfinite(usable).all() or not usable[:2].std():
            return None
        found = indices(usable)
        return {
            factor.name: {key: float(values[index]) for key, values in found.items()}
            for index, factor in enumerate(self.factors)
        }

    def _bands(self, profiles: list[np.ndarray], fractions: np.ndarray) -> dict[str, Any]:
        start, end = self.case.span
        stack = np.array(profiles or [np.full((len(PROFILED), len(fractions)), np.nan)])
        return {
            "distance": start + fractions.clip(max=1) * (end - start),
            **{name: _percentiles(stack[:, index]) for index, name in enumerate(PROFILED)},
        }


def _percentiles(values: np.ndarray) -> dict[str, Any]:
    # NumPy sorts in a fraction of the time that it takes to select several ranks.
    ordered = np.sort(values.T)
    ranks = np.array(PERCENTILES) / 100 * (len(values) - 1)
    below, above = (ordered[..., side(ranks).astype(int)] for side in (np.floor, np.ceil))
    found = (below + (above - below) * (ranks % 1)).T
    levels = (f"{level:g}" for level in PERCENTILES)
    return dict(zip(levels, found if values.ndim > 1 else found.tolist(), strict=True))


def _whole(case: Case, key: str, given: Any, default: int, least: int) -> int:
    value = case.table("uncertainty").get(key, default) if given is None else given
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        place = f"uncertainty.{key}" if given is None else key
        raise InputError(f"is {quoted(value)}, but must be a whole number, {least} or more.", place)
    return int(value)


def _bounds(nominal: Result, notices: list[Notice]) -> list[Bound]:
    """The design's constraints on outputs, which are limits in all but name."""
    bounds = read_bounds(nominal.case)
    known = {*nominal.solution.line.outputs, *nominal.solved, *{SAFE_TIME} & {*nominal.summary}}
    if others := ", ".join(bound.output for bound in bounds if bound.output not in known):
        message = f"These constraints are not on outputs, and are not checked: {others}."
        notices.append(Notice("constraints_ignored", message))
    return [bound for bound in bounds if bound.output in known]


def _fractions(nominal: Result) -> np.ndarray:
    """Where the bands are read, as shares of the length: at every state of every station."""
    distance = nominal.sampler.columns(observed=False)["distance"]
    kept = np.isin(distance, [*distance[1:][np.diff(distance) == 0], distance[-1]])
    kept[:: len(distance) // _BAND_POINTS + 1] = True
    return shares_along(distance)[kept]
