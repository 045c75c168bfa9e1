"""The decorators that enter a user's law or station, or refuse it with the reason."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

from sympy import Expr

from oleoduct.case.plugins import cause, load_installed
from oleoduct.errors import InputError, quoted, suggest
from oleoduct.extensions.trial import trial
from oleoduct.model.equipment.site import Site
from oleoduct.model.symbolic import catalogue
from oleoduct.model.symbolic.catalogue import CATALOGUE, EQUIPMENT, FAMILIES, Law, Param, Traits
from oleoduct.model.symbolic.structure import packed
from oleoduct.solvers.functions import SYMBOLIC

_FILMS = [name for name in FAMILIES if name.endswith("_film")]


def law(
    family: str,
    source: str,
    *,
    name: str = "",
    params: Mapping[str, Param] | None = None,
    valid: Mapping[str, tuple[float, float]] | None = None,
    caution: str = "",
    **traits: Any,
) -> Callable[[Callable[..., Expr]], Law]:
    """Declare a law, which any case may then choose by name.

    The function that is decorated takes its `params` and any of the quantities that its family
    offers, as SymPy expressions in SI, and returns one expression in SI. Its docstring is shown as
    its summary. It keeps the values that its module's variables have now. Declaring a name again
    replaces that law.

    Args:
        family: Which kind of law it is, such as `"rheology"` or `"friction"`.
        source: Where it comes from, for reports.
        name: Its name in a case, if not that of the function.
        params: Its keys in a case.
        valid: For any quantity on offer, the least and greatest values, in SI, outside which a run
            warns. A least value of zero means none.
        caution: A warning for every run that uses it.
        traits: Closed forms and other facts that only its family needs.

    Returns:
        A decorator, which returns the law.

    Raises:
        InputError: From the decorator, if the law cannot work. The catalogue is then unchanged.
    """
    options: dict[str, Any] = {"name": name, "params": params, "valid": valid, "caution": caution}
    enter = catalogue.law(family, source, **options, **traits)

    def declare(formula: Callable[..., Expr]) -> Law:
        families = [key for key, each in FAMILIES.items() if each.chosen_by]
        called = name or getattr(formula, "__name__", "")
        place, known = f"The law {called}", [*options, *(each.name for each in fields(Traits))]
        for stray in sorted(traits.keys() - known):
            raise InputError(f"has no option '{stray}'. {suggest(stray, known)}", place)
        if family not in families:
            message = f"{quoted(family)} is no family that a case chooses from."
            raise InputError(f"{message} {suggest(str(family), families)}", place)
        for other in _FILMS if family in _FILMS else ():
            if other != family and called in CATALOGUE[other]:
                raise InputError(f"is a {other} already. Give it another name.", place)
        return _admit("law", called, CATALOGUE[family], lambda: enter(formula))

    return declare


def equipment(
    *one_of: str,
    options: Mapping[str, tuple[str, ...]] | None = None,
    unknowns: Mapping[str, Param] | None = None,
    outputs: Mapping[str, str] | None = None,
    **params: Param,
) -> Callable[[Callable[[Site], None]], Callable[[Site], None]]:
    """Declare a kind of station, which any case may then choose by the function's name.

    The function that is decorated acts on a `Site`. Declaring a name again replaces that kind.

    Args:
        one_of: Optional keys, of which a case must give exactly one.
        options: Keys whose value is one of a few words. The first word is the default.
        unknowns: Numbers that are solved for with the whole line, each by one of the site's
            `conditions`. A default is the first guess.
        outputs: The kind of quantity of each output, so that it is shown with its unit.
        params: Its keys in a case.

    Returns:
        A decorator, which returns the function.

    Raises:
        InputError: From the decorator, if the station cannot work. Nothing is then changed.
    """
    if any(map(callable, one_of)):
        raise InputError("needs brackets, even with no keys. Write @equipment().", "@equipment")
    enter = catalogue.equipment(
        *one_of, options=options, unknowns=unknowns, outputs=outputs, **params
    )

    def declare(behaviour: Callable[[Site], None]) -> Callable[[Site], None]:
        _admit("station", behaviour.__name__, EQUIPMENT, lambda: enter(behaviour))
        return behaviour

    return declare


def _admit(noun: str, name: str, registry: dict[str, Any], enter: Callable[[], object]) -> Any:
    load_installed()
    with SYMBOLIC:
        before = registry.get(name)
        try:
            if before and not before.digest:
                raise InputError("is built in. Give yours another name.")
            enter()
            own = _frozen(registry[name])
            return replace(own, digest=trial(own)).register()
        except BaseException as error:
            registry.update({name: before}) if before else registry.pop(name, None)
            if not isinstance(error, Exception):
                raise
            said = str(error) if isinstance(error, NotImplementedError) else cause(error)
            raise InputError(said, f"The {noun} {name}") from error


def _frozen(own: Any) -> Any:
    """A copy as a worker would get it, which no later change to its module's variables reaches."""
    try:
        return pickle.loads(packed(own))
    except (TypeError, pickle.PickleError) as error:
        message = f"uses something that cannot be sent to another process ({error})."
        raise InputError(f"{message} Let it use only numbers, lists and functions.") from None
