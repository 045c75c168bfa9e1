"""The tables of a new case. Whatever it needs and was not told is a placeholder."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from oleoduct.case import placeholders
from oleoduct.case.editing import assign, find
from oleoduct.case.new.questions import (
    GROUPS,
    INSULATION,
    NONE,
    PRICES,
    QUESTIONS,
    VISCOSITY,
    Answers,
    Question,
)
from oleoduct.case.placeholders import Placeholder
from oleoduct.case.schema import FORMAT
from oleoduct.case.standard_parts import nearest_size, pipe_size
from oleoduct.errors import InputError, quoted, suggest
from oleoduct.units.display import show, unit_label
from oleoduct.units.quantities import read_quantity, split_quantity

_VELOCITY = 1.0
"""In m/s. It relates a made-up flow to the pipe, or a made-up pipe to the flow."""
_LIGHTEST, _HEAVIEST = 500, 1500
USUAL_PRICES = {
    "economics.electricity_price": "0.14 ¤/kWh",
    "economics.heat_price": "4 ¤/GJ",
    "economics.supply_temperature": "30 °C",
}


def new_document(answers: Answers, name: str) -> dict[str, Any]:
    """Raises `InputError`, at the path of the question, for an answer that cannot be used."""
    given = {key: _checked(QUESTIONS[key], text, answers) for key, text in answers.items() if text}
    if given.keys() & {"soil", "depth"}:
        given.setdefault("surroundings", "soil")
    usual = {q.key: q.usual for q in QUESTIONS.values() if q.usual and q.applies(given)}
    values = {key: Placeholder(text) for key, text in usual.items()} | given
    values = _derived(values) | values
    _check_thinning(values)
    document: dict[str, Any] = {"format": FORMAT, "name": name, "fluid": {}, "pipe": {}}
    covers = [key for key in ("insulation", "coating") if values.get(key, NONE) != NONE]
    if covers:
        document["pipe"]["layers"] = [{"name": key} for key in covers]
    assign(document, "fluid.rheology", {"model": "newtonian", "viscosity": {"law": "walther"}})
    for key, question in QUESTIONS.items():
        if values.get(key, NONE) != NONE:
            assign(document, question.path, values[key])
    if "api_gravity" in values:
        document["fluid"]["api_gravity"] = read_quantity(values["api_gravity"], "number").value
    if "route" in values or read_quantity(values["rise"], "height").value < 0:
        document["solve"] = {"slack": True}
    if any(question.key in given for question in GROUPS[PRICES]):
        for path, value in cheapest_design(document, currency_of(given)).items():
            assign(document, path, value)
    return placeholders.tabled(document)


def currency_of(answers: Answers) -> str:
    """That of the first price which can be read."""
    for question in GROUPS[PRICES]:
        with suppress(InputError):
            if currency := read_quantity(
                answers.get(question.key), read_as(question)
            ).unit.currency:
                return currency
    return "USD"


def cheapest_design(document: Mapping[str, Any], currency: str) -> dict[str, Any]:
    """By path, what a case lacks for a choice of inlet temperature and insulation by cost."""
    prices, ranges = dict(USUAL_PRICES), {}
    if find(document, "inlet.temperature", None):
        unheated = "economics.supply_temperature"
        coolest = find(document, unheated, USUAL_PRICES[unheated])
        kelvins = read_quantity(coolest, "temperature", unheated).value
        ranges["inlet.temperature"] = coolest, f"{max(90, kelvins - 243.15):.0f} °C"
    if find(document, INSULATION, None):
        prices[f"{INSULATION}.price"] = "1500 ¤/m³"
        ranges[f"{INSULATION}.thickness"] = "0 mm", "150 mm"
    changes: dict[str, Any] = {
        path: Placeholder(text.replace("¤", currency))
        for path, text in prices.items()
        if find(document, path, None) is None
    }
    changes["optimize.variables"] = {
        path: {"min": Placeholder(low), "max": Placeholder(high)}
        for path, (low, high) in ranges.items()
    }
    return changes


def question_at(place: str | None) -> Question | None:
    """The question whose answer an error is about."""
    place = f"{VISCOSITY}.second_reference" if place == VISCOSITY else place
    return next((question for question in QUESTIONS.values() if question.path == place), None)


def _checked(question: Question, text: str, answers: Answers) -> str:
    if not question.applies(answers):
        other = QUESTIONS[question.unless or question.only_if[0]]
        message = f"needs {other.flag}. Give that, or leave this out."
        if answer := answers.get(other.key):
            message = f"does not go with {other.flag} {answer}. Change that, or leave this out."
        raise InputError(message, question.path)
    if question.options and text not in question.options:
        hint = suggest(text, question.options)
        raise InputError(f"{quoted(text)} is not a choice here. {hint}", question.path)
    if question.kind not in ("", "number"):
        number, unit = split_quantity(text, question.path)
        if not unit:
            example = f"{number:g} {unit_label(question.kind)}"
            raise InputError(f'has no unit. Write it like "{example}".', question.path)
    value = read_quantity(text, read_as(question), question.path).value if question.kind else 0
    if question.kind == "density" and not _LIGHTEST < value < _HEAVIEST:
        message = (
            f'is {show(value, "density")}, which no oil has. Check the unit, as in "0.95 g/cm3".'
        )
        raise InputError(message, question.path)
    return text


def _check_thinning(values: Answers) -> None:
    first, second, at, second_at = (
        read_quantity(values[key], QUESTIONS[key].kind)
        for key in ("viscosity", "second_viscosity", "viscosity_at", "second_at")
    )
    thicker, warmer = second.value - first.value, second_at.value - at.value
    if first.unit.kind == second.unit.kind and thicker * warmer > 0:
        message = "makes the oil thicker when it is warmer. Check which temperature each is at."
        raise InputError(message, QUESTIONS["second_viscosity"].path)


def read_as(question: Question) -> str:
    """A flow may be by mass, though it is asked for by volume."""
    return {"volume_flow": "mass_flow", "volume_price": "material_price"}.get(
        question.kind, question.kind
    )


def _derived(values: Answers) -> dict[str, str]:
    viscosity, unit = split_quantity(values["viscosity"])
    at = read_quantity(values["viscosity_at"], "temperature").value - 273.15
    second_at = at + 30
    if "second_at" in values:
        second_at = read_quantity(values["second_at"], "temperature").value - 273.15
    elif "second_viscosity" in values:
        first, second = (
            read_quantity(values[key], "viscosity").value
            for key in ("viscosity", "second_viscosity")
        )
        second_at = at + math.copysign(30, first - second)
    found = {
        "second_at": f"{second_at:.4g} °C",
        "second_viscosity": f"{viscosity * 0.3 ** ((second_at - at) / 30):.3g} {unit}",
        "size": "12",
    }
    if "flow" in values:
        flow = read_quantity(values["flow"], "mass_flow")
        volume = flow.value if flow.unit.kind == "volume_flow" else flow.value / 950
        found["size"] = str(nearest_size(math.sqrt(4 * abs(volume) / math.pi / _VELOCITY)))
    bore, _ = pipe_size(values.get("size", found["size"]), values["schedule"], "pipe")
    found["flow"] = f"{float(f'{900 * math.pi * bore**2 * _VELOCITY:.2g}'):g} m³/h"
    return {key: Placeholder(text) for key, text in found.items()}
