"""How a property changes with temperature, and the viscosity of dead oil from its gravity."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from sympy import Expr, exp, log

from oleoduct.model.constants import ICE_POINT
from oleoduct.model.laws.sources import LAURENCIO, PANIAGUA, USER
from oleoduct.model.symbolic.catalogue import SAME, Law, Param, law
from oleoduct.model.symbolic.smooth import monotone_cubic

REFERENCE = {
    "reference": Param(SAME, "The value at the temperature `at`"),
    "at": Param("temperature", "The temperature of the reference value"),
}
SLOPE = Param("per_temperature", "Relative fall for each kelvin", low=-1, high=1)


@law(
    "temperature",
    "Andrade (1930)",
    params={
        **REFERENCE,
        "b": Param("temperature_difference", "Activation temperature", low=-1e5, high=1e5),
    },
)
def andrade(temperature: Expr, reference: Expr, at: Expr, b: Expr) -> Expr:
    """An Arrhenius law: the logarithm is linear in 1/T."""
    return reference * exp(b * (1 / temperature - 1 / at))


@law("temperature", "Reynolds (1886)", params={**REFERENCE, "b": SLOPE})
def exponential(temperature: Expr, reference: Expr, at: Expr, b: Expr) -> Expr:
    """The logarithm is linear in temperature."""
    return reference * exp(-b * (temperature - at))


@law("temperature", "A straight line", params={**REFERENCE, "b": SLOPE})
def linear(temperature: Expr, reference: Expr, at: Expr, b: Expr) -> Expr:
    """Linear in temperature. A negative b makes it rise, as an insulant's conductivity does."""
    return reference * (1 - b * (temperature - at))


@law(
    "temperature",
    LAURENCIO,
    params={
        **REFERENCE,
        "exponent": Param("number", "Negative if the property falls", low=-50, high=50),
        "origin": Param("temperature", "Zero of the scale", "0 degC", closed=True),
    },
)
def power(temperature: Expr, reference: Expr, at: Expr, exponent: Expr, origin: Expr) -> Expr:
    """A power of the temperature, in °C unless `origin` says otherwise."""
    return reference * ((temperature - origin) / (at - origin)) ** exponent


@law(
    "temperature",
    "Walther (1931), ASTM D341",
    params={
        **REFERENCE,
        "second_reference": Param(SAME, "The viscosity at a second temperature"),
        "second_at": Param("temperature", "The second temperature"),
    },
    valid={"kinematic_viscosity": (2e-6, 20)},
)
def walther(
    temperature: Expr,
    reference: Expr,
    at: Expr,
    second_reference: Expr,
    second_at: Expr,
    per_kinematic: Callable[[Expr], Expr],
) -> Expr:
    """log log(ν + 0.7 cSt) is linear in log T, through two viscosities."""
    first = log(log(1e6 * reference / per_kinematic(at) + 0.7))
    second = log(log(1e6 * second_reference / per_kinematic(second_at) + 0.7))
    line = first + (second - first) * log(temperature / at) / log(second_at / at)
    return 1e-6 * (exp(exp(line)) - 0.7) * per_kinematic(temperature)


@law("temperature", "Fritsch and Butland (1984)")
def table(
    temperature: Expr, temperatures: Sequence[Expr], values: Sequence[Expr], positive: bool
) -> Expr:
    """Smooth, monotone interpolation of `values` at `temperatures`: of the logarithm against 1/T,
    or of the value against T for a property that may be zero. It warns beyond its ends."""
    if not positive:
        return monotone_cubic(temperature, temperatures, values)
    knots = [-1000 / knot for knot in temperatures]
    logarithm = monotone_cubic(-1000 / temperature, knots, [log(value) for value in values])
    return exp(logarithm, evaluate=False)


@law("temperature", USER, variables={"T": "temperature"})
def formula(expression: Expr) -> Expr:
    """Your own `expression` in T (kelvin) and your `constants`, giving the property in SI."""
    return expression


ANCHOR = {
    "reference": Param(SAME, "One measured viscosity, which scales the curve", optional=True),
    "at": Param("temperature", "The temperature of that measurement", optional=True),
}
GUESSED = (
    "Viscosity from API gravity alone is a guess: for heavy crudes such correlations miss by a "
    "median factor of 1.8 to 3.6, and by 7 or more one time in ten. Anchor it to one measured "
    "point, with `reference` and `at`."
)
ANCHORED = (
    "Viscosity comes from a dead-oil correlation through one measured point. Away from that "
    "temperature its slope is a guess; a second point and the walther law would settle it."
)


def dead_oil(
    source: str, gravities: tuple[float, float], fahrenheit: tuple[float, float]
) -> Callable[[Callable[[Expr, Expr], Expr]], Law]:
    """Declare a correlation that gives centipoise from °API and °F."""

    def declare(centipoise: Callable[[Expr, Expr], Expr]) -> Law:
        def viscosity(
            temperature: Expr,
            api_gravity: Expr,
            reference: Expr | None = None,
            at: Expr | None = None,
        ) -> Expr:
            def predicted(kelvin: Expr) -> Expr:
                return 1e-3 * centipoise(api_gravity, 1.8 * kelvin - 459.67)

            anchor = 1 if reference is None else reference / predicted(at)
            return anchor * predicted(temperature)

        viscosity.__doc__ = centipoise.__doc__
        coldest, hottest = (ICE_POINT + (degrees - 32) / 1.8 for degrees in fahrenheit)
        return law(
            "temperature",
            f"{source}, as given by {PANIAGUA}",
            name=centipoise.__name__,
            params=ANCHOR,
            valid={"api_gravity": gravities, "temperature": (coldest, hottest)},
        )(viscosity)

    return declare


def log10(x: Expr) -> Expr:
    # SymPy may take a second to ask itself whether a long argument is zero.
    return log(x, evaluate=False) / math.log(10)


@dead_oil("Beal (1946)", (10, 52.5), (98, 250))
def beal(api: Expr, fahrenheit: Expr) -> Expr:
    """Dead-oil viscosity from API gravity, in Standing's fit to Beal's chart."""
    return (0.32 + 1.8e7 / api**4.53) * (360 / (fahrenheit + 200)) ** 10 ** (0.43 + 8.33 / api)


@dead_oil("Beggs and Robinson (1975)", (16, 58), (70, 295))
def beggs_robinson(api: Expr, fahrenheit: Expr) -> Expr:
    """Dead-oil viscosity from API gravity. It climbs far too steeply in the cold."""
    return 10 ** (10 ** (3.0324 - 0.02023 * api) * fahrenheit**-1.163) - 1


@dead_oil("Glasø (1980)", (20.1, 48.1), (50, 300))
def glaso(api: Expr, fahrenheit: Expr) -> Expr:
    """Dead-oil viscosity from API gravity, fitted to North Sea crudes."""
    return 3.141e10 * fahrenheit**-3.444 * log10(api) ** (10.313 * log10(fahrenheit) - 36.447)


@dead_oil("Kartoatmodjo and Schmidt (1991)", (14.4, 58.9), (75, 320))
def kartoatmodjo_schmidt(api: Expr, fahrenheit: Expr) -> Expr:
    """Dead-oil viscosity from API gravity: Glasø's form, refitted to crudes worldwide."""
    return 16e8 * fahrenheit**-2.8177 * log10(api) ** (5.7526 * log10(fahrenheit) - 26.9718)
