"""The path of heat from the fluid to its surroundings, as resistances in series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from oleoduct.model.fluid.properties import Properties
from oleoduct.model.geometry.bore import steel_thickness
from oleoduct.model.geometry.duct import Duct
from oleoduct.model.laws.outer_films import buried, partly_buried
from oleoduct.model.paths import OVERALL_U
from oleoduct.model.symbolic.builder import ModelBuilder
from oleoduct.model.thermal.films import INNER, OUTER, outer_film
from oleoduct.model.thermal.inner_film import FIRST_FILM, InnerFilm, Surface
from oleoduct.model.thermal.standing_film import StandingFilm

BURIAL = "surroundings.burial"


@dataclass(frozen=True)
class Layer:
    name: str
    path: str
    inside: Expr
    outside: Expr


def ambient_temperature(builder: ModelBuilder, elevation: Expr) -> Expr:
    rise = elevation - builder.number("surroundings.reference_elevation", 0)
    gradient = builder.number("surroundings.temperature_gradient", 0)
    stated = builder.number("surroundings.temperature")
    return builder.define("ambient_temperature", stated + gradient * rise)


def layers(builder: ModelBuilder, duct: Duct) -> list[Layer]:
    found, inside = [], duct.heated_perimeter / sp.pi
    for name in builder.structure.choice("pipe.layers", ()):
        path = f"pipe.layers.{name}"
        steel = name == "steel"
        thickness = steel_thickness(builder) if steel else builder.number(f"{path}.thickness")
        outside = builder.define(f"diameter_over_{name}", inside + 2 * thickness)
        found.append(Layer(name, path, inside, outside))
        inside = outside
    return found


def price_per_length(builder: ModelBuilder, duct: Duct) -> Expr:
    total = sp.S.Zero
    for layer in layers(builder, duct):
        path, volume = f"{layer.path}.price", sp.pi * (layer.outside**2 - layer.inside**2) / 4
        mass = volume * builder.number(f"{layer.path}.density", 0)
        bought = {None: volume, "mass_price": mass, "length_price": 1}
        total += builder.number(path, 0) * bought[builder.structure.basis(path)]
    return total


class Wall:
    """A coefficient that depends on the temperatures it sets is an unknown, as its logarithm.

    Tracing enters at the wetted surface, and flows from there both into the fluid and outward.
    `loss` is all that reaches the surroundings. With no `inner` film, `bulk` is the temperature of
    the wetted surface itself.

    A wall that stores heat has the temperatures of its faces `stored`, from the wetted surface
    outward. Its coefficients are taken at those, and not at the ones of a steady flow of heat.
    """

    def __init__(
        self,
        builder: ModelBuilder,
        duct: Duct,
        bulk: Expr,
        ambient: Expr,
        inner: InnerFilm | StandingFilm | None,
        stored: Sequence[Expr] = (),
    ) -> None:
        self.builder, self.ambient, self._stored = builder, ambient, stored
        self.shown: dict[str, Expr] = {"ambient_temperature": self.ambient}
        self._pending: list[tuple[sp.Symbol, Callable[[], Expr]]] = []
        self._bulk, self.layers = bulk, layers(builder, duct)
        self.resistances: list[Expr] = []
        self._faces: list[Expr] = []
        self.tracing = builder.number("pipe.tracing", 0)
        self._excess = self._bulk - self.ambient
        perimeter = duct.heated_perimeter
        self.outer_diameter = self.layers[-1].outside if self.layers else perimeter / sp.pi
        if builder.structure.choice("surroundings.kind") == "coefficient":
            self.conductance = builder.number(OVERALL_U) * perimeter
        else:
            self._in_series(perimeter, inner)
        self.loss = builder.define("heat_loss_per_length", self._excess * self.conductance)
        self.shown |= {"heat_loss_per_length": self.loss, "overall_u": self.conductance / perimeter}
        if "pipe.design.pressure" in builder.structure:
            self.shown["steel_thickness"] = steel_thickness(builder)

    @property
    def ring_conductance(self) -> Expr:
        """Round the pipe, in W/m/K through one radian. A layer counts by the square of the share
        of the wetted surface's hot and cold spots that reach it."""
        total, behind = sp.S.Zero, self.resistances[1:]
        for index, (layer, part) in enumerate(zip(self.layers, behind, strict=False)):
            reach = (part / 2 + sum(behind[index + 1 :])) / sum(behind)
            shape = sp.log(layer.outside / layer.inside, evaluate=False)
            total += reach**2 * shape**2 / (2 * sp.pi * part + 1e-30)
        return total

    def _in_series(self, perimeter: Expr, inner: InnerFilm | StandingFilm | None) -> None:
        builder, parts = self.builder, self.resistances

        def behind(film: Expr) -> Surface:
            resistance = builder.define("inner_resistance", 1 / (film * perimeter))
            excess = self._bulk - self.ambient + self.tracing * resistance
            share = builder.define("inner_share", resistance / (resistance + beyond))
            temperature = builder.define("wall_temperature", self.ambient + excess * (1 - share))
            return Surface(temperature, film, share)

        def correlation() -> Expr:
            if not isinstance(inner, InnerFilm):
                assert inner is not None
                return inner.coefficient(self.surface.temperature)
            warming = self.ambient + self.tracing * beyond - self._bulk
            layer = inner.for_film(
                self.surface, lambda: inner.estimated_surface(behind, warming), steady
            )
            return inner.coefficient(self.surface, warming, layer)

        guess = inner.first_guess if isinstance(inner, InnerFilm) else FIRST_FILM
        film = self._coefficient("inner_film", INNER, guess, correlation) if inner else sp.oo
        parts.append(builder.define("inner_resistance", 1 / (film * perimeter)))
        # Seen from outside, heat released at the wall is a fluid hotter by what it takes to cross
        # the inner film.
        overheat = inner.overheat(film) if isinstance(inner, InnerFilm) else 0
        self._excess += self.tracing * parts[0] + overheat
        parts += [self._conduction(index, layer) for index, layer in enumerate(self.layers)]
        parts.append(builder.define("outer_resistance", self._outside(sum(parts))))
        beyond = builder.define("resistance_beyond_film", sum(parts[1:]))
        total = builder.define("resistance", parts[0] + beyond)
        self.conductance, face = 1 / total, self.ambient + self._excess
        for index, part in enumerate(parts[:-1]):
            face = builder.define(f"face_temperature_{index}", face - self._excess * part / total)
            self._faces.append(face)
        steady, self._faces = self._faces[0], [*self._stored] or self._faces
        self.surface = Surface(
            self._faces[0], film, builder.define("inner_share", parts[0] / total), overheat
        )
        for logarithm, law in self._pending:
            builder.require(logarithm, logarithm - sp.log(law(), evaluate=False))
        names = ["(inner film)", *(layer.name for layer in self.layers), "(outside)"]
        self.shown |= {
            "inner_film": film,
            "wall_temperature": self._faces[0],
            "surface_temperature": self._faces[-1],
            **{f"resistance.{name}": part for name, part in zip(names, parts, strict=True)},
        }

    def _conduction(self, index: int, layer: Layer) -> Expr:
        builder, path = self.builder, f"{layer.path}.conductivity"

        def mean() -> Expr:
            # Kirchhoff's transform makes the mean over temperature exact for a cylinder.
            first, last = self._faces[index : index + 2]
            at = Properties(builder).at
            ends = [at(f"conductivity_of_{layer.name}", path, face) for face in (first, last)]
            value = builder.integral(
                lambda t: at("conductivity", path, first + t * (last - first)), 0, 1
            )
            mean = builder.define(f"mean_conductivity_of_{layer.name}", value)
            builder.inherit_checks(mean, ends)
            return mean

        conductivity = self._coefficient(f"conductivity_in_{layer.name}", path, 0.1, mean)
        shape = sp.log(layer.outside / layer.inside, evaluate=False) / (2 * sp.pi)
        return builder.define(f"resistance_of_{layer.name}", shape / conductivity)

    def _outside(self, inside: Expr) -> Expr:
        builder, diameter = self.builder, self.outer_diameter
        partly = f"{BURIAL}.depth" in builder.structure
        if builder.structure.choice("surroundings.kind") == "soil":
            soil = {key: builder.number(f"surroundings.{key}") for key in ("depth", "conductivity")}
            soil["diameter"] = diameter
            return builder.apply("soil_resistance", buried, "surroundings", **soil)

        def correlation() -> Expr:
            rise = self._excess * resistance / (inside + resistance)
            if self._stored:
                covered = self.resistances[-1] / (inside + self.resistances[-1])
                bared = resistance / (inside + resistance) / covered if partly else 1
                rise = (self._stored[-1] - self.ambient) * bared
            surface = builder.define("exposed_temperature", self.ambient + rise)
            return outer_film(builder, diameter, surface, self.ambient)

        guess = 15 if builder.structure.choice("surroundings.kind") == "air" else 500
        film = self.shown["outer_film"] = self._coefficient("outer_film", OUTER, guess, correlation)
        resistance = 1 / (film * sp.pi * diameter)
        if not partly:
            return resistance
        soil = {key: builder.number(f"{BURIAL}.{key}") for key in ("depth", "conductivity")}
        exposed = builder.define("exposed_resistance", inside + resistance)
        soil |= {"exposed": exposed, "diameter": diameter, "integral": builder.integral}
        total = builder.apply("partly_buried_resistance", partly_buried, BURIAL, **soil)
        return total - inside

    def _coefficient(
        self, name: str, path: str, guess: Expr | float, law: Callable[[], Expr]
    ) -> Expr:
        if self.builder.structure.is_number(path):
            return self.builder.number(path)
        logarithm = self.builder.unknown(f"ln_{name}", sp.log(1.0 * sp.S(guess)))
        self._pending.append((logarithm, law))
        return self.builder.define(name, sp.exp(logarithm, evaluate=False))
