"""What the terminal's list of laws and the manual's page both say of a law."""

from __future__ import annotations

from oleoduct.model.quantities import describe
from oleoduct.model.symbolic.catalogue import FAMILIES, Law
from oleoduct.units.display import show_range

_IN_PLACE = ", in place of any property that can vary"


def chosen_by(family: str) -> str:
    key = FAMILIES[family].chosen_by
    return key and f"Chosen by `{key}`{_IN_PLACE * (family == 'temperature')}."


def ranges_of(law: Law) -> str:
    return "; ".join(
        f"{describe(name)[0]} {show_range(*span, describe(name)[1])}"
        for name, span in law.valid.items()
    )
