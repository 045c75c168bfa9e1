"""Pipe schedules and fittings, looked up in the fluids library."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any

from oleoduct.errors import InputError, quoted, suggest

STEEL_CONDUCTIVITY = "45 W/m/K"
WALL = "pipe.wall_thickness"
# Darby's only 90° elbow of this radius is threaded. His welded ones, interpolated, are within 2 %.
_LONG_RADIUS = {
    "elbow_90_long_radius": "Elbow, 90°, threaded, long radius, (r/D = 1.5)",
    "elbow_45_long_radius": "Elbow, 45°, long radius, (r/D = 1.5)",
    "return_bend_long_radius": "Elbow, 180°, all, (r/D = 1.5)",
}
FITTINGS = {
    "elbow_90": "Elbow, 90°, flanged, welded, bends, (r/D = 1)",
    "elbow_90_threaded": "Elbow, 90°, threaded, standard, (r/D = 1)",
    "elbow_90_mitered": "Elbow, 90°, mitered, 1 weld, (90°)",
    "bend_90_2d": "Elbow, 90°, (r/D = 2)",
    "bend_90_4d": "Elbow, 90°, (r/D = 4)",
    "bend_90_6d": "Elbow, 90°, (r/D = 6)",
    "elbow_45": "Elbow, 45°, long radius, (r/D = 1.5)",
    "elbow_45_mitered": "Elbow, 45°, mitered, 1 weld, (45°)",
    "return_bend": "Elbow, 180°, flanged, (r/D = 1)",
    **_LONG_RADIUS,
    "tee_branch": "Tee, Through-branch, (as elbow), flanged, (r/D = 1)",
    "tee_run": "Tee, Run-through, flanged, (r/D = 1)",
    "gate_valve": "Valve, Gate valve, standard, β = 1",
    "ball_valve": "Valve, Ball valve, standard, β = 1",
    "plug_valve": "Valve, Plug valve, straight through",
    "globe_valve": "Valve, Globe valve, standard, β = 1",
    "angle_valve": "Valve, Angle valve, 90°, full line size, β = 1",
    "diaphragm_valve": "Valve, Diaphragm, dam type",
    "swing_check_valve": "Valve, Swing check",
    "lift_check_valve": "Valve, Lift check",
}
SCHEDULES = (
    *("5", "10", "20", "30", "40", "60", "80", "100", "120", "140", "160"),
    *("STD", "XS", "XXS", "5S", "10S", "40S", "80S"),
)
_USUAL_SIZES = (1, 2, 3, 4, *range(6, 37, 2))
_SIZES = ("outer_diameter", "inner_diameter", "nominal_size", "schedule", "design", "shape")
# The nominal pipe size, in inches, of each DN that is not 25 times it.
_NPS = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 32: 1.25, 40: 1.5, 65: 2.5, 80: 3, 90: 3.5}


def fitting_constants(name: str, entry: Mapping[str, Any], place: str) -> dict[str, float]:
    """Darby's constants for a known fitting. Any other gives its own `ki`, and may give the
    rest."""
    key = re.sub(r"[-\s]", "_", name.lower())
    if key in FITTINGS and not ("ki" in entry and key in _LONG_RADIUS):
        from fluids.fittings import Darby

        return dict(zip(("k1", "ki", "kd"), Darby[FITTINGS[key]], strict=True))
    if "ki" in entry:
        return {"k1": 0.0, "kd": 0.0}
    words = set(re.findall(r"[a-z]+|\d+", key.replace("lr", "long_radius")))
    for known in _LONG_RADIUS:
        if set(known.split("_")) in (words, words | {"90"}):
            return fitting_constants(known, entry, place)
    raise InputError(
        f"unknown fitting. {suggest(key, FITTINGS)} Or give its own k1, ki and kd.", place
    )


def implied_by_size(
    pipe: Mapping[str, Any], path: str, line: Mapping[str, float]
) -> dict[str, str | None]:
    """By path, the numbers that a pipe's table implies. A thickness that is None is left to
    `wall_thickness` or to the design pressure. `line` has the numbers that were read before it."""
    designed = "pipe.design.design_factor" in line or (path == "pipe" and bool(pipe.get("design")))
    walled = "wall_thickness" in pipe or (WALL in line and "schedule" not in pipe)
    _check_size(pipe, path, designed, walled)
    steel, size = f"{path}.layers.steel", pipe.get("nominal_size")
    implied: dict[str, str | None] = {f"{steel}.thickness": None} if designed or walled else {}
    if not walled and ("schedule" in pipe or (size is not None and not designed)):
        bore, wall = pipe_size(size, pipe.get("schedule"), path)
        implied[f"{path}.inner_diameter"] = f"{1000 * bore:.6g} mm"
        implied[f"{steel}.thickness"] = f"{1000 * wall:.6g} mm"
    elif size is not None or "schedule" in pipe:
        bore, wall = pipe_size(size, pipe.get("schedule", "STD"), path)
        implied[f"{path}.outer_diameter"] = f"{1000 * (bore + 2 * wall):.6g} mm"
    elif (
        pipe.keys() & {*_SIZES, "wall_thickness"} == {"wall_thickness"}
        and "pipe.outer_diameter" not in line
    ):
        wall = line.get(WALL, line.get("pipe.layers.steel.thickness", math.nan))
        if math.isnan(outside := line.get("pipe.inner_diameter", math.nan) + 2 * wall):
            message = "does not give the bore alone. Add outer_diameter or nominal_size beside it."
            raise InputError(message, f"{path}.wall_thickness")
        implied[f"{path}.outer_diameter"] = f"{1000 * outside:.6g} mm"
    elif not ("wall_thickness" in pipe or (designed and path == "pipe")):
        return implied
    return implied | {f"{steel}.conductivity": STEEL_CONDUCTIVITY}


def _check_size(pipe: Mapping[str, Any], path: str, designed: bool, walled: bool) -> None:
    given = [key for key in _SIZES if pipe.get(key, False) is not False]
    if path == "pipe" and not {*given} - {"design"}:
        message = (
            "is missing. Add it: bore. Or give nominal_size and schedule, outer_diameter and"
            " wall_thickness, or a shape."
        )
        raise InputError(message, "pipe.inner_diameter")
    for first, second in itertools.combinations(given, 2):
        exclusive = "shape" in (first, second) or (first, second) == ("schedule", "design")
        if exclusive or (first == "outer_diameter" and second in ("inner_diameter", "schedule")):
            raise InputError(f"cannot have both {first} and {second}. Remove one.", path)
    if (designed or walled) and {"inner_diameter", "nominal_size"} <= {*given}:
        raise InputError("cannot have both inner_diameter and nominal_size. Remove one.", path)
    if "design" in given and "wall_thickness" in pipe:
        raise InputError("cannot have both design and wall_thickness. Remove one.", path)
    if not designed and "design" in given:
        message = "needs the line to have a pipe.design, which sets the wall. Add it."
        raise InputError(message, f"{path}.design")
    if "outer_diameter" in given and not (designed or walled):
        message = "does not give the bore alone. Add wall_thickness, or a pipe.design to set it."
        raise InputError(message, f"{path}.outer_diameter")
    layers = pipe.get("layers") if designed and path == "pipe" else ()
    for layer in layers if isinstance(layers, list) else ():
        if isinstance(layer, Mapping) and layer.get("name") == "steel" and "thickness" in layer:
            message = "is set by pipe.design. Remove it, or give it as design.least_thickness."
            raise InputError(message, "pipe.layers.steel.thickness")


def pipe_size(nominal: Any, schedule: Any, path: str) -> tuple[float, float]:
    """The bore and the wall thickness of a steel pipe (ASME B36.10 and B36.19)."""
    from fluids.piping import schedule_lookup

    if nominal is None or schedule is None:
        raise InputError("needs nominal_size and schedule together. Add the other.", path)
    name = re.sub(r"^SCH\.?\s?", "", str(schedule).upper().strip())
    if name not in SCHEDULES:
        hint = f"Choose from: {', '.join(SCHEDULES)}."
        raise InputError(f"{quoted(schedule)} is not a schedule. {hint}", f"{path}.schedule")
    sizes, bores, _, walls = schedule_lookup[name]
    if (inches := _inches(str(nominal))) not in sizes:
        hint = f"In inches it has: {', '.join(f'{size:g}' for size in sizes)}."
        message = f"schedule {name} has no size {quoted(nominal)}. {hint}"
        raise InputError(message, f"{path}.nominal_size")
    return bores[sizes.index(inches)] / 1000, walls[sizes.index(inches)] / 1000


def nearest_size(bore: float) -> int:
    """The usual nominal size whose standard bore is nearest."""
    return min(_USUAL_SIZES, key=lambda size: abs(pipe_size(size, "STD", "pipe")[0] - bore))


def _inches(text: str) -> float | None:
    text = " ".join(text.upper().split())
    if metric := re.fullmatch(r"DN ?([0-9]{1,4})", text):
        return _NPS.get(int(metric[1]), int(metric[1]) / 25)
    number = r"([0-9]{1,3}(?:\.[0-9]{1,4})?)??[- ]?(?:([1-7])/([248]))?"
    if size := re.fullmatch(rf'(?:NPS ?)?{number} ?(?:IN|INCH|")?', text):
        return float(size[1] or 0) + int(size[2] or 0) / int(size[3] or 1)
    return None
