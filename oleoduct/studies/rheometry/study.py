"""Fit every law that suits each curve, and rank them by the corrected Akaike criterion (AICc)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from oleoduct.case.case import Case
from oleoduct.case.reader import Number, check_bounds
from oleoduct.errors import InputError, NoSolutionError, Notice, quoted, suggest, worded
from oleoduct.model.paths import RHEOLOGY
from oleoduct.model.symbolic.catalogue import CATALOGUE, Param
from oleoduct.studies.outcome import Outcome, Progress
from oleoduct.studies.rheometry.case_text import toml_block
from oleoduct.studies.rheometry.curves import (
    MeasuredCurve,
    across_temperatures,
    read_curves,
)
from oleoduct.studies.rheometry.fits import CurveFit
from oleoduct.studies.rheometry.forms import (
    BASE,
    FACTS,
    Form,
    forms_for,
    inputs_of,
    laws_of_temperature,
)
from oleoduct.studies.rheometry.guesses import Guesses
from oleoduct.studies.rheometry.ranking import (
    choice_notices,
    disagreement,
    of_the_sample,
    ranked,
    remarks,
)
from oleoduct.studies.rheometry.regression import CurveData, Regression, obstacle
from oleoduct.studies.rheometry.sheets import PROPERTIES
from oleoduct.tables import ReadOptions, Source
from oleoduct.tables.reading import Reading
from oleoduct.tables.table import listed
from oleoduct.units.quantities import read_quantity

_POINTS_AT_ONCE = 20_000


def fit_rheology(
    data: Source,
    model: str | Sequence[str] | None = None,
    *,
    curve: str | None = None,
    against: str | None = None,
    within: Sequence[object] | None = None,
    temperature_law: str = "andrade",
    given: Mapping[str, object] | None = None,
    spindle: str | float | None = None,
    linear: bool = False,
    profile: bool = False,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Rheometry:
    """Fit laws to flow curves, or to viscosity against temperature, concentration or time.

    Args:
        data: The laboratory table: a path, an `Upload` or a DataFrame. Its headers give the units.
        model: The name of a law, or several names. By default, every law that suits the data.
        curve: The name of the one curve or sample to fit. By default, all of them.
        against: The variable along each curve, such as `"shear_rate"`, `"temperature"`,
            `"concentration"` or `"time"`. By default it is found from the data.
        within: The least and the greatest value of that variable to use, in SI or as text with a
            unit. Either may be None.
        temperature_law: The law that joins a sample's flow curves at several temperatures.
        given: Parameters to hold fixed, and densities that a law needs, by name. Each is a number
            in SI, or text with a unit.
        spindle: For a table of speeds: a Brookfield spindle such as `"SC4-27"`, a Fann's parts
            such as `"R1-B1-F1"`, or the shear rate in 1/s for each rpm.
        linear: Whether to fit the measured values themselves, instead of their logarithms.
        profile: Whether to find profile-likelihood intervals too.
        options: How to read the table.
        progress: Called with the batches of fits done and the batches in all. It may raise, to
            cancel.

    Returns:
        The fits of each curve, best first.

    Raises:
        InputError: If the table or an argument is wrong, or no law can be tried on these data.
        NoSolutionError: If every law that is tried fails to fit.
    """
    if temperature_law not in (laws := laws_of_temperature()):
        hint = suggest(temperature_law, laws)
        raise InputError(f"{quoted(temperature_law)} is not a choice. {hint}", "--law")
    curves, notices, sheets = read_curves(data, options or ReadOptions(), against, within, spindle)
    curves = _chosen_curves([*curves, *across_temperatures(curves)], curve)
    forms = _chosen_forms({each: forms_for(each, temperature_law) for each in curves}, model)
    known = _read_given(given or {}, [form for own in forms.values() for form in own])
    batches: dict[Form, list[CurveData]] = defaultdict(list)
    skipped: list[tuple[MeasuredCurve, str, str]] = []
    for each, own in forms.items():
        inputs = inputs_of(each, known)
        subject = CurveData(each, inputs, Guesses(each, inputs))
        for form in own:
            if reason := obstacle(form, subject):
                skipped.append((each, form.model, reason))
            else:
                batches[form].append(subject)
    if not batches:
        each, name, reason = min(skipped, key=lambda skip: len(skip[2]))
        raise InputError(f"{name} cannot be fitted to {quoted(each.name)}: {reason}.", "data")
    fits: dict[MeasuredCurve, list[CurveFit]] = {each: [] for each in forms}
    work = [(form, part) for form, subjects in batches.items() for part in _portions(subjects)]
    for done, (form, subjects) in enumerate(work, 1):
        results = Regression(form, subjects, linear).run(profile)
        for subject, found in zip(subjects, results, strict=True):
            if isinstance(found, str):
                skipped.append((subject.curve, form.model, found))
            else:
                fits[subject.curve].append(found)
        if progress:
            progress(done, len(work))
    rankings = {each.name: ranked(own) for each, own in fits.items() if own}
    if not rankings:
        each, name, reason = skipped[-1]
        raise NoSolutionError(f"{name} does not fit {quoted(each.name)}: {reason}.")
    return Rheometry(rankings, skipped, notices, linear, sheets)


@dataclass(frozen=True, eq=False, repr=False)
class Rheometry(Outcome):
    """The laws that `fit_rheology` fitted. Every number is in SI.

    Attributes:
        rankings: The `CurveFit`s of each curve, best first, by the curve's name. A sample's flow
            curves at several temperatures are also there as one curve.
        fits: Those of single curves, in one list.
        temperature_fits: Those across several temperatures, in one list.
        best: The best fit across the most temperatures, or else the best of the first curve that
            is not named as a calibration.
        block: The best law as TOML, to paste into a case.
        skipped: The curve, the law's name and the reason, for each fit that could not be made.
        warnings: About the table, and about the best fit of each curve.
    """

    rankings: dict[str, list[CurveFit]]
    skipped: list[tuple[MeasuredCurve, str, str]]
    notices: list[Notice]
    linear: bool
    sheets: Sequence[Reading] = ()

    @property
    def fits(self) -> list[CurveFit]:
        return [fit for own in self.rankings.values() for fit in own if not fit.curve.parts]

    @property
    def temperature_fits(self) -> list[CurveFit]:
        return [fit for own in self.rankings.values() for fit in own if fit.curve.parts]

    @property
    def best(self) -> CurveFit:
        return of_the_sample([own[0] for own in self.rankings.values()])

    @property
    def settings(self) -> dict[str, Any]:
        """The `best` law by the path of its table, for `case.with_values`. Laws of temperature for
        the parameters of one flow curve are put together."""
        best = self.best
        if best.curve.against != "temperature":
            return {best.path: best.table} if best.path else {}
        tables = {}
        for fit, *_ in self.rankings.values():
            curve = fit.curve
            alike = curve.sample == best.curve.sample and curve.conditions == best.curve.conditions
            if alike and (fit is best or curve.measured in PROPERTIES):
                tables[curve.measured] = fit.table
        for law in CATALOGUE["rheology"].values():
            if set(law.params) == set(tables):
                return {RHEOLOGY: {"model": law.name, **tables}}
        return {f"{RHEOLOGY}.{key}": table for key, table in tables.items()}

    def applied_to(self, case: Case) -> Case:
        """Put the `best` law into a case, in place of its own.

        Args:
            case: The case, which is not changed.

        Returns:
            A copy of the case, with that law.

        Raises:
            InputError: If the case is not valid with that law.
        """
        if self.best.path.startswith(RHEOLOGY):
            return case.with_values(self.settings)
        return self.best.applied_to(case)

    @property
    def block(self) -> str:
        """`settings` as TOML, to paste into a case."""
        return toml_block(self.best, self.settings)

    @cached_property
    def warnings(self) -> list[Notice]:
        about: dict[Notice, list[str]] = defaultdict(list)
        for name, own in self.rankings.items():
            for notice in remarks(own):
                about[Notice(notice.code, f"{own[0].model}: {notice.message}")].append(name)
        for curve, _, reason in self.skipped:
            if curve.name not in self.rankings:
                names = about[Notice("curve_not_fitted", f"not fitted, as {reason}.")]
                if curve.name not in names:
                    names.append(curve.name)
        return [
            *self.notices,
            *choice_notices(self.best, [own[0] for own in self.rankings.values()]),
            *disagreement(self.rankings[self.best.curve.name]),
            *(Notice(n.code, f"{_some(names)}, {n.message}") for n, names in about.items()),
        ]

    @property
    def readings(self) -> Sequence[Reading]:
        return self.sheets

    def data(self) -> dict[str, Any]:
        return {
            "fits": [fit.to_dict() for fit in self.fits],
            "temperature_fits": [fit.to_dict() for fit in self.temperature_fits],
            "skipped": [
                {"curve": curve.name, "model": model, "reason": reason}
                for curve, model, reason in self.skipped
            ],
            "block": self.block,
        }


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return listed(map(quoted, names[:3])) + more


def _portions(subjects: list[CurveData]) -> Iterator[list[CurveData]]:
    """So that memory stays small, and progress is told."""
    count = max(1, _POINTS_AT_ONCE * len(subjects) // sum(len(each.curve.x) for each in subjects))
    return (subjects[start : start + count] for start in range(0, len(subjects), count))


def _chosen_curves(curves: list[MeasuredCurve], name: str | None) -> list[MeasuredCurve]:
    if name is None:
        return curves

    def plain(text: str) -> str:
        return text.casefold().replace("°", "").replace("deg", "").replace(" ", "")

    chosen = [curve for curve in curves if plain(curve.name) == plain(name)]
    chosen = [part for curve in chosen for part in (*curve.parts, curve)]
    chosen = chosen or [curve for curve in curves if plain(curve.sample) == plain(name)]
    if not chosen:
        names = listed(quoted(curve.name) for curve in curves)
        raise InputError(f"no curve is called {quoted(name)}. Choose from: {names}.", "--curve")
    return chosen


def _chosen_forms(
    forms: dict[MeasuredCurve, list[Form]], model: str | Sequence[str] | None
) -> dict[MeasuredCurve, list[Form]]:
    typed = [model] if isinstance(model, str) else model or ()
    names = [name.strip().lower().replace("-", "_").replace(" ", "_") for name in typed]
    known = dict.fromkeys(form.model for own in forms.values() for form in own)
    for name in names:
        if name not in known:
            hint = suggest(name, known)
            raise InputError(f"{quoted(name)} is not a law for these data. {hint}", "--model")
    chosen = names or known
    return {curve: [form for form in own if form.model in chosen] for curve, own in forms.items()}


def _read_given(given: Mapping[str, object], forms: Sequence[Form]) -> dict[str, float]:
    params = {name: param for form in set(forms) for name, param in form.parameters.items()}
    params = dict(sorted(params.items())) | FACTS
    params |= dict.fromkeys(("at", "temperature"), Param("temperature", ""))
    params.setdefault(BASE, Param("viscosity", ""))
    values = {}
    for name, typed in given.items():
        if name not in params:
            raise InputError(f"{quoted(name)} is not used here. {suggest(name, params)}", "--given")
        rivals = {form.parameters[name].kind for form in set(forms) if name in form.parameters}
        place = f"--given {name}"
        if len(rivals) > 1:
            message = "means different things in different laws. Choose one " + worded(
                "with --model.", "under “Law”."
            )
            raise InputError(message, place)
        quantity = read_quantity(typed, params[name].kind, place)
        if quantity.unit.kind != params[name].kind:
            raise InputError("is kinematic. Give the dynamic viscosity.", place)
        check_bounds(quantity.value, Number(params[name], quantity.unit), place)
        values[name] = quantity.value
    return values
