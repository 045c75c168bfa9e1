"""Fitted laws as TOML, to paste into a case."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from oleoduct.case.writing import rewritten
from oleoduct.errors import printable
from oleoduct.model.laws.temperature import walther
from oleoduct.studies.rheometry.fits import CurveFit
from oleoduct.units.display import show

_STILL_TO_SET = {
    "fluid.emulsion": "Set water_cut. The inversion is not fitted: it is put just past the data.",
    "fluid.solids": "Set mass_fraction.",
    "fluid.diluent": "Set fraction.",
    "fluid.solids.redissolution": "The case also needs [fluid.solids].",
}


def toml_block(best: CurveFit, settings: Mapping[str, Any]) -> str:
    if not best.path:
        return "# There is no law for a case until the spindle is known.\n"
    curve = best.curve
    document: dict[str, Any] = {}
    for path, table in settings.items():
        holder = document
        *owners, key = path.split(".")
        for owner in owners:
            holder = holder.setdefault(owner, {})
        holder[key] = table
    span = " to ".join(show(float(x), curve.against_kind) for x in (curve.x.min(), curve.x.max()))
    name = " ".join(printable(curve.name).split())
    of = "" if name == curve.measured.replace("_", " ") else f" to {name},"
    notes = [f"Fitted{of} from {span}."]
    if still := _STILL_TO_SET.get(best.path):
        lacking = best.path in ("fluid.solids", "fluid.diluent") and "density" not in best.table
        notes.append(f"{still} Add the density, which a case must have." if lacking else still)
    if best.form.law is walther and curve.kind == "viscosity":
        density = show(float(best.inputs["density"]), "density")
        notes.append(f"ASTM D341 is kinematic, and was fitted with a density of {density}.")
    if base := best.parameters.get("base_viscosity"):
        viscosity = show(base.value, base.kind)
        notes.append(f"It goes with a viscosity of {viscosity} before any change.")
    return "".join(f"# {note}\n" for note in notes) + rewritten("", document).lstrip()
