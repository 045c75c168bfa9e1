"""The wall and the soil as concentric rings that store heat, with a node on each ring's faces.

The resistances add up to the steady ones. A ring's heat is shared between its two nodes by the
steady, logarithmic profile, so the heat that is stored in a steady state is exact too.

Rings stand for the soil as far as the ground's surface. Beyond that, a few nodes have the response
of a cylinder under an isothermal plane. Their constants are a least-squares fit to the exact step
response, for depths of 1.5 to 40 radii.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy import Expr, Symbol

from oleoduct.model.fluid.properties import Properties
from oleoduct.model.laws.storage import SOIL, typical_density, typical_heat_capacity
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.symbolic.structure import Structure
from oleoduct.model.thermal.wall import Layer, Wall

LAYER_RINGS, SOIL_RINGS = 12, 16
_GRADING = 1.5
_FAR_AREAS = (0.309, 4.751, 67.77, 3100)
"""Over π × depth²."""
_FAR_RESISTANCES = (0.4111, 0.3893, 0.1612, 0.0384)
"""Shares of what the soil's resistance has beyond the rings."""
_NO_RESISTANCE = 1e-9
"""In m·K/W. It keeps a layer of no thickness from dividing by zero."""
_KEYS = ("density", "heat_capacity")


def face_nodes(structure: Structure) -> list[int]:
    """The number of the node on the wetted surface, and on the outside of each layer."""
    if structure.choice("surroundings.kind") == "coefficient":
        return []
    counts = (1 if name == "steel" else LAYER_RINGS for name in structure.choice("pipe.layers", ()))
    return [0, *itertools.accumulate(counts)]


def face_temperatures(structure: Structure) -> list[Symbol]:
    return [Symbol(f"temperature_of_node_{node}") for node in face_nodes(structure)]


@dataclass
class Rings:
    """For each metre of pipe: the `capacities` of the nodes in J/K, and the `conductances` in W/K
    from the fluid to the first node and so on to the surroundings. `soil` is the part of each
    capacity that follows the undisturbed temperature with no heat from the pipe. `assumed` has the
    properties that the case leaves out, by path."""

    conductances: list[Expr] = field(default_factory=list)
    capacities: list[Expr] = field(default_factory=list)
    soil: list[Expr] = field(default_factory=list)
    assumed: dict[str, Expr] = field(default_factory=dict)

    @classmethod
    def of(cls, wall: Wall) -> Rings:
        builder, nodes = wall.builder, face_nodes(wall.builder.structure)
        if not nodes:
            return cls([wall.conductance])
        film, *layers, outside = wall.resistances
        rings = cls([1 / film], [sp.S.Zero])
        for layer, resistance, (first, last) in zip(
            wall.layers, layers, itertools.pairwise(nodes), strict=True
        ):
            count = last - first
            storage = rings._storage(builder, layer.path, _typical(builder, layer))
            growth = sp.log(layer.outside / layer.inside, evaluate=False)
            growth = builder.define(f"growth_of_{layer.name}", growth)
            rings._add(layer.inside, [growth / count] * count, storage, builder)
            rings.conductances += [count / (resistance + _NO_RESISTANCE)] * count
        own = list(rings.capacities)
        if builder.structure.choice("surroundings.kind") == "soil":
            rings._add_soil(builder, wall.outer_diameter, outside)
        else:
            rings.conductances.append(1 / outside)
        pairs = itertools.zip_longest(rings.capacities, own, fillvalue=0)
        rings.soil = [whole - of_wall for whole, of_wall in pairs]
        return rings

    def _add_soil(self, builder: ModelBuilder, diameter: Expr, resistance: Expr) -> None:
        depth, conductivity = (
            builder.number(f"surroundings.{key}") for key in ("depth", "conductivity")
        )
        storage = self._storage(builder, "surroundings", SOIL)
        reach = builder.define("growth_of_soil", sp.log(2 * depth / diameter, evaluate=False))
        edges = [(ring / SOIL_RINGS) ** _GRADING for ring in range(SOIL_RINGS + 1)]
        growths = [reach * (outer - inner) for inner, outer in itertools.pairwise(edges)]
        self._add(diameter, growths, storage, builder)
        self.conductances += [2 * sp.pi * conductivity / growth for growth in growths]
        far = builder.define("far_resistance", resistance - reach / (2 * sp.pi * conductivity))
        first, *others = (storage * area * sp.pi * depth**2 for area in _FAR_AREAS)
        self.capacities[-1:] = [self.capacities[-1] + first, *others]
        self.conductances += [1 / (share * far) for share in _FAR_RESISTANCES]

    def _add(
        self, diameter: Expr, growths: Sequence[Expr], storage: Expr, builder: ModelBuilder
    ) -> None:
        """Rings outward from a diameter. A growth is the logarithm of a ring's ratio of radii."""
        inner = sp.pi * diameter**2 / 4
        for growth in growths:
            name = f"area_within_node_{len(self.capacities)}"
            outer = builder.define(name, inner * sp.exp(2 * growth, evaluate=False))
            # The logarithmic mean of the two areas, by Simpson's rule, which a ring of no
            # thickness does not divide by zero.
            mean = (inner + 4 * inner * sp.exp(growth, evaluate=False) + outer) / 6
            self.capacities[-1] += storage * (mean - inner)
            self.capacities.append(storage * (outer - mean))
            inner = outer

    def _storage(self, builder: ModelBuilder, path: str, usual: Sequence[Expr | float]) -> Expr:
        """In J/m³/K."""
        product = sp.S.One
        for key, value in zip(_KEYS, usual, strict=True):
            product *= builder.number(f"{path}.{key}", value)
            if f"{path}.{key}" not in builder.structure:
                self.assumed[f"{path}.{key}"] = value
        return builder.define(f"storage_of_{path.rpartition('.')[2]}", product)


def _typical(builder: ModelBuilder, layer: Layer) -> list[Expr]:
    with builder.aside("standard"):
        name, standard = f"conductivity_of_{layer.name}", "fluid.reference_temperature"
        path = f"{layer.path}.conductivity"
        conductivity = Properties(builder).at(name, path, builder.number(standard))
    return [
        builder.apply(f"{key}_of_{layer.name}", law, conductivity=conductivity)
        for key, law in zip(_KEYS, (typical_density, typical_heat_capacity), strict=True)
    ]
