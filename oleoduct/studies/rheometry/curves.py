"""Part laboratory data into curves of one quantity against one other."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from oleoduct.errors import InputError, Notice, quoted, suggest, worded
from oleoduct.solvers.arrays import Index, Vector
from oleoduct.studies.rheometry.sheets import (
    CONCENTRATIONS,
    PROPERTIES,
    TITLED,
    WANTED,
    completed,
    read_sheets,
    without_temperature,
)
from oleoduct.studies.rheometry.viscometers import with_shear_rates
from oleoduct.tables import ReadOptions, Source, Table
from oleoduct.tables.reading import Reading
from oleoduct.units.display import show
from oleoduct.units.quantities import read_quantity

_VARIABLES = ("shear_rate", "speed", "time", *CONCENTRATIONS, "temperature")
_JITTER = 0.5
_DRIFT = 2.0
_DECADES = 15


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """`measured` against `against`, as `y` and `x` in SI, with `conditions` held. A curve with
    `parts` is several flow curves of one sample, at different temperatures."""

    name: str
    sample: str
    against: str
    measured: str
    kind: str
    x: Vector
    y: Vector
    conditions: dict[str, float]
    parts: tuple[MeasuredCurve, ...] = ()

    @property
    def against_kind(self) -> str:
        return WANTED[self.against]

    @cached_property
    def distinct(self) -> int:
        return sum(part.distinct for part in self.parts) or len(np.unique(self.x))

    @cached_property
    def temperatures(self) -> Vector:
        """At each point, if the temperature varies."""
        held = [np.full(len(part.x), part.conditions["temperature"]) for part in self.parts]
        return np.concatenate(held) if held else self.x


def read_curves(
    source: Source,
    options: ReadOptions,
    against: str | None,
    within: Sequence[object] | None,
    spindle: str | float | None,
) -> tuple[list[MeasuredCurve], list[Notice], list[Reading]]:
    curves: list[MeasuredCurve] = []
    notices: list[Notice] = []
    refusals: list[InputError] = []
    tables, readings = read_sheets(source, options), dict[str, Reading]()
    for table in tables:
        reading = replace(table, besides=()).reading(())
        try:
            sheared = with_shear_rates(table, spindle)
            table = completed(sheared)
            variable = _variable(table, against)
            notices += _mixed_speeds(table, variable)
            quantities = _measured(table, variable)
            reading = sheared.reading(_used(sheared, variable, quantities))
            for measured in quantities:
                usable = _usable(table, variable, measured, within)
                notices += usable.notices
                curves += _split(usable, variable, measured, len(tables) > 1, notices)
        except InputError as error:
            refusals.append(error)
        readings[reading.source] = readings.get(reading.source, reading) | reading
    if not curves:
        raise refusals[0]
    notices += [Notice("table_ignored", f"Not fitted: {error}") for error in refusals]
    curves = _with_titled_temperatures(_named_apart(curves), notices)
    return curves, list(dict.fromkeys(notices)), list(readings.values())


def across_temperatures(curves: Sequence[MeasuredCurve]) -> list[MeasuredCurve]:
    """Each sample's flow curves as one, if they are at several temperatures."""
    samples: dict[tuple, list[MeasuredCurve]] = defaultdict(list)
    for curve in curves:
        if curve.against == "shear_rate" and "temperature" in curve.conditions:
            others = [item for item in curve.conditions.items() if item[0] != "temperature"]
            samples[curve.sample, *others].append(curve)
    joined = []
    for (sample, *others), parts in samples.items():
        parts.sort(key=lambda part: part.conditions["temperature"])
        coldest, hottest = (part.conditions["temperature"] for part in (parts[0], parts[-1]))
        if hottest - coldest > _DRIFT:
            labels = [sample, *(_label(*item) for item in others)]
            span = f"{_label('temperature', coldest)} to {_label('temperature', hottest)}"
            x, y = (np.concatenate([getattr(part, axis) for part in parts]) for axis in "xy")
            name = ", ".join(filter(None, [*labels, span]))
            joined.append(
                replace(parts[0], name=name, x=x, y=y, conditions=dict(others), parts=tuple(parts))
            )
    return joined


def _variable(table: Table, asked: str | None) -> str:
    """What the curves are against: the first variable that varies with the others held."""
    present = [name for name in _VARIABLES if name in table.columns]
    if asked:
        if asked not in _VARIABLES:
            hint = suggest(asked, _VARIABLES)
            raise InputError(f"{quoted(asked)} is not a choice. {hint}", "--against")
        if asked == "concentration":
            asked = next((name for name in present if name in CONCENTRATIONS), asked)
        table.require(asked)
        return asked
    if "shear_stress" in table.columns or not present:
        table.require("shear_rate")
    if len(present) > 1 and set(PROPERTIES) & set(table.columns) and "shear_rate" not in present:
        return present[-1]
    for least in (3, 2) if len(present) > 1 else ():
        for name in present:
            steps = [_steps(table, name, rows) for rows in _groups(table, name)]
            if steps and np.median(steps) >= least:
                return name
    return present[0]


def _used(table: Table, against: str, measured: Sequence[str]) -> set[str]:
    used = {against, *measured, *_held(table, against), "sample", "spindle"}
    is_derived = used & {"shear_rate", "shear_stress", "viscosity"} - table.columns.keys()
    return used | {"shear_rate", "shear_stress", "viscosity"} if is_derived else used


def _mixed_speeds(table: Table, against: str) -> list[Notice]:
    if against == "speed" or "speed" not in table.columns:
        return []
    if _steps(table, "speed", np.arange(len(table))) == 1:
        return []
    message = (
        f"{table.source}: {quoted(table.headers['speed'])} varies, and is not used. That is right"
        " only if the fluid is Newtonian."
    )
    return [Notice("speed_varies", message)]


def _steps(table: Table, name: str, rows: Index) -> int:
    """How many distinct values a variable takes, apart from an instrument's jitter."""
    values = table.columns[name][rows]
    is_rate = name in ("shear_rate", "speed")
    values = values[values > 0] if is_rate else values[~np.isnan(values)]
    if not len(values) or (is_rate and values.max() < 1.2 * values.min()):
        return 1
    if name == "time":
        drifts = _drift(table, rows) > _DRIFT
        rates = table.columns.get("shear_rate")
        if drifts or (rates is not None and _steps(table, "shear_rate", rows) > 1):
            return 1
    return len(np.unique(values))


def _drift(table: Table, rows: Index) -> float:
    values = table.columns["temperature"][rows] if "temperature" in table.columns else np.zeros(0)
    return float(np.ptp(values[values > 0])) if (values > 0).any() else 0.0


def _measured(table: Table, against: str) -> list[str]:
    if against == "shear_rate":
        names = ["shear_stress"]
    elif against == "temperature":
        names = [name for name in PROPERTIES if name in table.columns] or ["viscosity"]
    else:
        names = ["relative_viscosity" if "relative_viscosity" in table.columns else "viscosity"]
    kinematic = table.kinds.get("viscosity") == "kinematic_viscosity"
    needs_viscosity = names[0] == "viscosity" or names[0] not in table.columns
    if kinematic and against != "temperature" and needs_viscosity:
        raise InputError(
            f"{quoted(table.headers['viscosity'])} is kinematic, and these laws are for the dynamic"
            " viscosity. Multiply it by the density.",
            table.source,
        )
    return names


def _usable(table: Table, against: str, measured: str, within: Sequence[object] | None) -> Table:
    filled = [name for name in _held(table, against) if not np.isnan(table.columns[name]).all()]
    table = table.complete(against, measured, *filled)
    for name in dict.fromkeys((against, measured, *filled)):
        values, header = table.columns[name], quoted(table.headers[name])
        if name in CONCENTRATIONS:
            table = table.keep((values >= 0) & (values <= 1), f"{header} is not from 0 to 100 %")
        elif name == "time":
            table = table.keep(values >= 0, f"{header} is negative")
        else:
            table = table.keep(values > 0, f"{header} is zero or negative")
            absurd = np.abs(np.log10(table.columns[name])) > _DECADES
            table = table.keep(~absurd, f"{header} is beyond any instrument")
    if within:
        low, high = (
            default if end in (None, "") else read_quantity(end, WANTED[against], "--range").value
            for end, default in zip(within, (-np.inf, np.inf), strict=True)
        )
        values = table.columns[against]
        table = table.keep(
            (values >= low) & (values <= high), worded("outside --range", "outside “Range to use”")
        )
    if not len(table):
        raise InputError(f"no row is left to fit. {table.notices[-1].message}", table.source)
    return table


def _held(table: Table, against: str) -> list[str]:
    """The conditions that the table gives, which are steady along each curve."""
    return [n for n in ("temperature", *CONCENTRATIONS) if n in table.columns and n != against]


def _groups(table: Table, against: str) -> list[Index]:
    """The rows of each curve, in the order of the file."""
    groups = [np.arange(len(table))]
    for name in ("sample", *CONCENTRATIONS, "temperature"):
        if name in table.columns and name != against:
            groups = [part for rows in groups for part in _parted(table, name, against, rows)]
    return sorted(groups, key=lambda rows: rows[0])


def _parted(table: Table, name: str, against: str, rows: Index) -> list[Index]:
    values = table.columns[name][rows]
    levels, labels = np.unique(values, return_inverse=True)
    if name == "temperature" and not _are_set_points(labels, table.columns[against][rows]):
        labels = np.cumsum(np.diff(levels, prepend=levels[0]) > _JITTER, dtype=np.intp)[labels]
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _are_set_points(labels: Index, x: Vector) -> bool:
    """Whether each temperature has a sweep of its own, or is only a thermometer's reading."""
    counts = np.bincount(labels)
    least, most = np.full(len(counts), np.inf), np.full(len(counts), -np.inf)
    np.fmin.at(least, labels, x)
    np.fmax.at(most, labels, x)
    in_turn = np.count_nonzero(np.diff(labels)) < len(counts)
    repeated = len(np.unique(x)) <= len(x) / len(counts)
    return bool(counts.min() >= 3 and least.max() < most.min() and (in_turn or repeated))


def _split(
    table: Table, against: str, measured: str, titled: bool, notices: list[Notice]
) -> Iterator[MeasuredCurve]:
    columns, groups = table.columns, _groups(table, against)
    held = [name for name in _held(table, against) if not np.isnan(columns[name]).any()]
    states = [{name: float(np.median(columns[name][rows])) for name in held} for rows in groups]
    samples = [columns["sample"][rows[0]] if "sample" in columns else "" for rows in groups]
    counts = Counter(samples)
    for rows, sample, conditions in zip(groups, samples, states, strict=True):
        title = table.title if titled or (len(groups) == 1 and not sample) else ""
        alone = counts[sample] == 1 and (title or sample)
        labels = [] if alone else [_label(*item) for item in conditions.items()]
        if measured in PROPERTIES:
            labels.append(measured)
        name = ", ".join(filter(None, [title, sample, *labels])) or measured.replace("_", " ")
        if against != "temperature" and (drift := _drift(table, rows)) > _DRIFT:
            message = (
                f"The temperature moves by {show(drift, 'temperature_difference')} within "
                f"{quoted(name)}, which is fitted as if it were steady."
            )
            notices.append(Notice("temperature_drift", message))
        x, y = columns[against][rows], columns[measured][rows]
        order = np.lexsort((y, x))
        owner, kind = without_temperature(sample or title), table.kinds[measured]
        yield MeasuredCurve(name, owner, against, measured, kind, x[order], y[order], conditions)


def _label(name: str, value: float) -> str:
    # Names are the same in every system of units, since they are typed back and stored.
    if name == "temperature":
        return f"{round(value - 273.15, 2):g} °C"
    return f"{100 * value:.6g} % {name.partition('_')[0]}".removesuffix(" concentration")


def _named_apart(curves: list[MeasuredCurve]) -> list[MeasuredCurve]:
    seen: Counter[str] = Counter()
    distinct = []
    for curve in curves:
        seen[curve.name] += 1
        count = seen[curve.name]
        distinct.append(replace(curve, name=f"{curve.name} ({count})") if count > 1 else curve)
    return distinct


def _with_titled_temperatures(
    curves: list[MeasuredCurve], notices: list[Notice]
) -> list[MeasuredCurve]:
    """Flow curves with no column of temperature may have it in their names, as `Crude 40 °C`."""
    found = {
        curve: match
        for curve in curves
        if curve.against == "shear_rate" and "temperature" not in curve.conditions
        if (match := TITLED.search(curve.name))
    }
    # With no degree sign, `12C` may be a well's name, unless there is a series of them.
    if len(found) < (2 if all(match[2] for match in found.values()) else 3):
        return curves
    typed = {curve: f"{match[1].replace(',', '.')} °{match[3]}" for curve, match in found.items()}
    first = next(iter(typed))
    message = (
        f"The temperatures of {len(typed)} curves are read from their names: {typed[first]} from "
        f"{quoted(first.name)}, and so on. A column of temperature overrides this."
    )
    notices.append(Notice("temperature_from_name", message))
    updated = {}
    for curve, text in typed.items():
        kelvins = read_quantity(text, "temperature").value
        updated[curve] = replace(curve, conditions={"temperature": kelvins, **curve.conditions})
    return [updated.get(curve, curve) for curve in curves]
