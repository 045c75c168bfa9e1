"""What is asked for a new case, on the command line and on the page alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from oleoduct.case.materials import COATINGS, INSULANTS, SOILS

Answers = Mapping[str, str]
NONE, PRICES = "none", "Prices, for the cheapest design"
VISCOSITY = "fluid.rheology.viscosity"
INSULATION, COATING = "pipe.layers.insulation", "pipe.layers.coating"
_COVERS = (*INSULANTS, *COATINGS)


@dataclass(frozen=True)
class Question:
    """The answer goes to `path`. It is a quantity of a `kind`, one of the `options`, or text.

    Left unanswered, it becomes the placeholder `usual`, or with none is left out. It is asked only
    if the answer to the first of `only_if` is one of the rest, and not if the question
    `unless` has an answer.
    """

    key: str
    title: str
    path: str
    kind: str = ""
    usual: str = ""
    options: tuple[str, ...] = ()
    only_if: tuple[str, ...] = ()
    unless: str = ""

    @property
    def flag(self) -> str:
        return f"--{self.key.replace('_', '-')}"

    @property
    def is_needed(self) -> bool:
        """The placeholders of some follow from other answers."""
        return bool(self.usual) or self.key in ("second_viscosity", "second_at", "size", "flow")

    def applies(self, answers: Answers) -> bool:
        if self.only_if:
            other = QUESTIONS[self.only_if[0]]
            return (answers.get(other.key) or other.usual) in self.only_if[1:]
        return not answers.get(self.unless)


_INSULATED, _BURIED = ("insulation", *_COVERS), ("surroundings", "soil")
GROUPS = {
    "Fluid": (
        Question("api_gravity", "API gravity", "fluid.api_gravity", "number"),
        Question(
            "density",
            "Density at 15 °C",
            "fluid.density",
            "density",
            "950 kg/m³",
            unless="api_gravity",
        ),
        Question("viscosity", "A viscosity", f"{VISCOSITY}.reference", "viscosity", "500 cP"),
        Question("viscosity_at", "Its temperature", f"{VISCOSITY}.at", "temperature", "50 °C"),
        Question(
            "second_viscosity", "A second viscosity", f"{VISCOSITY}.second_reference", "viscosity"
        ),
        Question("second_at", "Second temperature", f"{VISCOSITY}.second_at", "temperature"),
        Question("heat_capacity", "Heat capacity", "fluid.heat_capacity", "heat_capacity"),
        Question(
            "conductivity", "Thermal conductivity", "fluid.thermal_conductivity", "conductivity"
        ),
    ),
    "Pipe": (
        Question("route", "Route survey", "pipe.route"),
        Question("length", "Length", "pipe.length", "distance", "10 km", unless="route"),
        Question(
            "rise", "Outlet above inlet", "pipe.elevation_change", "height", "0 m", unless="route"
        ),
        Question("size", "Nominal size, in inches or as DN", "pipe.nominal_size"),
        Question("schedule", "Schedule", "pipe.schedule", usual="STD"),
        Question("insulation", "Insulation", f"{INSULATION}.material", options=(NONE, *_COVERS)),
        Question(
            "insulation_thickness",
            "Insulation thickness",
            f"{INSULATION}.thickness",
            "thickness",
            "40 mm",
            only_if=_INSULATED,
        ),
        Question("coating", "Outer coating", f"{COATING}.material", options=(NONE, *COATINGS)),
        Question(
            "coating_thickness",
            "Coating thickness",
            f"{COATING}.thickness",
            "thickness",
            "5 mm",
            only_if=("coating", *COATINGS),
        ),
    ),
    "Surroundings": (
        Question(
            "surroundings",
            "The pipe lies in",
            "surroundings.kind",
            "",
            "soil",
            ("soil", "air", "water"),
        ),
        Question(
            "ambient", "Ambient temperature", "surroundings.temperature", "temperature", "15 °C"
        ),
        Question("soil", "Soil", "surroundings.material", "", "saturated_clay", (*SOILS,), _BURIED),
        Question(
            "depth", "Depth of the axis", "surroundings.depth", "height", "1.5 m", only_if=_BURIED
        ),
        Question(
            "crossflow",
            "Wind or current",
            "surroundings.velocity",
            "velocity",
            "1 m/s",
            only_if=("surroundings", "air", "water"),
        ),
    ),
    "Duty": (
        Question("flow", "Flow", "inlet.flow", "volume_flow"),
        Question(
            "inlet_temperature", "Inlet temperature", "inlet.temperature", "temperature", "60 °C"
        ),
        Question("outlet_pressure", "Delivery pressure", "outlet.pressure", "pressure", "3 barg"),
        Question("max_pressure", "Pressure limit", "limits.max_pressure", "pressure"),
        Question(
            "min_temperature", "Least allowed temperature", "limits.min_temperature", "temperature"
        ),
    ),
    PRICES: (
        Question(
            "electricity_price", "Electricity", "economics.electricity_price", "electricity_price"
        ),
        Question("heat_price", "Fuel for heating", "economics.heat_price", "heat_price"),
        Question(
            "supply_temperature",
            "Oil before heating",
            "economics.supply_temperature",
            "temperature",
        ),
        Question(
            "insulation_price",
            "Insulation, installed",
            f"{INSULATION}.price",
            "volume_price",
            only_if=_INSULATED,
        ),
    ),
}
QUESTIONS = {question.key: question for group in GROUPS.values() for question in group}
