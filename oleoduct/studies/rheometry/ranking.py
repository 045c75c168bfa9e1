"""Which law is best for a curve, which curve is the sample's, and what to say of either."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from oleoduct.errors import Notice, quoted, worded
from oleoduct.model.constants import ICE_POINT
from oleoduct.model.laws.temperature import walther
from oleoduct.studies.rheometry.curves import MeasuredCurve
from oleoduct.studies.rheometry.fits import CurveFit, no_spindle
from oleoduct.studies.rheometry.forms import BASE
from oleoduct.units.display import show

POOR_FIT = 0.1
_FEWEST_TO_RANK = 4
_PLAUSIBLE = 4.0
"""A law this far behind in AICc has about a seventh of the best one's weight."""
_REPEATABLE = 0.01
"""Residuals that differ by less than a viscometer repeats itself are no reason to choose."""
_REACHABLE = ICE_POINT + np.arange(-30.0, 151.0, 5.0)
_OF_A_STANDARD = re.compile(
    r"(?i)calibra|verifica|\b(?:blank|blanco|patr[oó]n|(?:standard|reference) (?:oil|fluid))\b"
)


def ranked(fits: list[CurveFit]) -> list[CurveFit]:
    """By AICc, but for two rules about laws of temperature, which must hold beyond the data."""
    has_few = fits[0].curve.distinct < _FEWEST_TO_RANK
    fits = sorted(
        fits,
        key=lambda fit: (
            _fails_within_reach(fit),
            0 if has_few else round(fit.aicc, 6),
            round(fit.rms_log_residual, 6),
        ),
    )
    best, standard = fits[0], next((fit for fit in fits if fit.form.law is walther), None)
    if standard is None or _fails_within_reach(standard):
        return fits
    # For laws with equally many parameters, this is the difference in AICc.
    ratio = standard.rms_log_residual / max(best.rms_log_residual, 1e-12)
    is_near = 2 * len(best.residuals) * math.log(max(ratio, 1)) < _PLAUSIBLE
    leeway = _REPEATABLE * (3 if has_few else 1)
    if is_near or standard.rms_log_residual < best.rms_log_residual + leeway:
        return [standard, *(fit for fit in fits if fit is not standard)]
    return fits


def _fails_within_reach(fit: CurveFit) -> bool:
    """Whether a law of temperature diverges, or falls to nothing, where a line may be."""
    if fit.curve.against != "temperature" or not fit.form.law:
        return False
    with np.errstate(all="ignore"):
        values = fit.predict(_REACHABLE)[0]
    # A yield stress may well vanish in the warm.
    is_excused = (fit.curve.measured == "yield_stress") & (fit.curve.x.min() < _REACHABLE)
    return not (np.isfinite(values) | is_excused).all()


def of_the_sample(leaders: Sequence[CurveFit]) -> CurveFit:
    """The fit across the most temperatures, or else the first. A standard's comes last."""
    return min(
        leaders, key=lambda fit: (not fit.path, is_of_a_standard(fit.curve), -len(fit.curve.parts))
    )


def is_of_a_standard(curve: MeasuredCurve) -> bool:
    return _OF_A_STANDARD.search(curve.name) is not None


def choice_notices(best: CurveFit, leaders: Sequence[CurveFit]) -> Iterator[Notice]:
    """If the block is that of one curve among several, say which."""
    chosen = best.curve
    others = [
        fit.curve
        for fit in leaders
        if fit.curve not in (chosen, *chosen.parts)
        and (fit.curve.measured == chosen.measured or fit.curve.sample != chosen.sample)
    ]
    if others and best.path:
        standards = all(map(is_of_a_standard, others))
        why = (
            "The rest seem to be of a standard"
            if standards
            else "The file does not say which is yours"
        )
        message = (
            f"The block for the case is that of {quoted(chosen.name)}, and leaves out"
            f" {len(others):,} other curve(s), such as {quoted(others[0].name)}. {why}. To choose,"
            + worded(" give --curve NAME.", " use the list “Curve”.")
        )
        yield Notice("curve_chosen", message)


def remarks(ranking: Sequence[CurveFit]) -> Iterator[Notice]:
    best = ranking[0]
    yield from best.doubts
    if not best.path:
        yield Notice("spindle_needed", no_spindle())
    if _fails_within_reach(best):
        span = " and ".join(show(end, "temperature") for end in _REACHABLE[[0, -1]])
        message = f"It diverges or vanishes between {span}. Use it only within its data."
        yield Notice("law_diverges", message)
    patterned = best.uncertainty.serial > max(0.5, 3 / math.sqrt(len(best.residuals)))
    if best.rms_log_residual > POOR_FIT:
        message = f"The fit misses by more than {100 * POOR_FIT:g} %."
        if best.curve.against == "shear_rate":
            message += (
                f" Look at the residuals: {worded('--range', '“Range to use”')} leaves out readings"
                " below the instrument's least torque."
            )
        yield Notice("poor_fit", message)
    elif patterned and best.rms_log_residual > 3e-3:
        message = (
            "The residuals follow a pattern, so the law is not exact and its intervals are too"
            " narrow."
        )
        yield Notice("systematic_misfit", message)
    if best.curve.distinct < _FEWEST_TO_RANK and len(ranking) > 1:
        message = "So few points can barely tell one law from another."
        yield Notice("too_few_to_rank", message)
    law = best.form.law
    if law and law.family in ("emulsion", "dispersion") and BASE in best.parameters:
        at_none = best.residuals[best.curve.x == 0]
        if len(at_none) and abs(at_none.mean()) > POOR_FIT:
            message = f"{BASE} is far from the viscosity measured with nothing added."
            yield Notice("poor_fit", message)


def disagreement(ranking: Sequence[CurveFit]) -> Iterator[Notice]:
    """A large line shears far more slowly than a rheometer, where laws that fit alike may part."""
    best, curve = ranking[0], ranking[0].curve
    has_rival = len(ranking) > 1 and ranking[1].aicc - best.aicc < _PLAUSIBLE
    if curve.against != "shear_rate" or not has_rival:
        return
    rate = curve.x.min(keepdims=True) / 10
    temperature = float(curve.temperatures.mean()) if curve.parts else None
    own, other = (float(fit.predict(rate, temperature)[0][0]) for fit in ranking[:2])
    if abs(math.log(other / own)) > POOR_FIT:
        message = (
            f"{ranking[1].model} fits {quoted(curve.name)} nearly as well as {best.model}, but"
            f" gives {other / own:.2g} times the stress at {show(float(rate[0]), 'shear_rate')}, a"
            " tenth of the least rate measured. Measure down to your line's 8v/D, or try both "
            + worded("with --model.", "under “Law”.")
        )
        yield Notice("laws_disagree", message)
