"""Starting values for the keys that a choice brings in, so that there is a result at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from oleoduct.case import nodes, schema
from oleoduct.case.case import Case
from oleoduct.case.new.document import USUAL_PRICES
from oleoduct.case.placeholders import Placeholder
from oleoduct.errors import InputError
from oleoduct.line.search.axes import typical
from oleoduct.model.symbolic.catalogue import CATALOGUE, Param
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity, split_quantity

_BY_KIND = {
    "number": "1",
    "fraction": "10 %",
    "temperature": "60 °C",
    "temperature_difference": "4000 K",
    "per_temperature": "0.0007 1/K",
    "temperature_gradient": "-6 K/km",
    "pressure": "10 barg",
    "vapor_pressure": "0.3 bara",
    "pressure_difference": "1 bar",
    "stress": "5 Pa",
    "height": "0 m",
    "diameter": "300 mm",
    "thickness": "25 mm",
    "particle_size": "100 µm",
    "density": "950 kg/m³",
    "heat_capacity": "1900 J/kg/K",
    "conductivity": "0.12 W/m/K",
    "film": "15 W/m²/K",
    "viscosity": "500 cP",
    "cubic_fluidity": "0.0001 1/Pa³/s",
    "speed": "2950 rpm",
    "heat_flow": "500 kW",
    "conductance": "10 kW/K",
    "heat_per_length": "10 W/m",
    "money": "100000 ¤",
    "electricity_price": USUAL_PRICES["economics.electricity_price"],
    "heat_price": USUAL_PRICES["economics.heat_price"],
    "volume_price": "100 ¤/m³",
    "mass_price": "30 ¤/t",
    "emission_factor": "0.3 kg/kWh",
}
_SPANS = {
    "temperature": ("20 °C", "80 °C"),
    "shear_rate": ("1 1/s", "100 1/s"),
    "fraction": ("0 %", "30 %"),
}
_BY_ENDING = {
    "diluent.density": "780 kg/m³",
    "diluent.api_gravity": "48",
    "diluent.specific_gravity": "0.78",
    "diluent.viscosity": "2 cP",
    "solids.density": "1100 kg/m³",
    "burial.depth": "0 m",
    "burial.conductivity": "1.4 W/m/K",
    "surroundings.conductivity": "1.4 W/m/K",
    "surroundings.temperature": "15 °C",
    "surroundings.density": "1800 kg/m³",
    "surroundings.heat_capacity": "1000 J/kg/K",
    "initial_temperature": "15 °C",
    "max_inlet_pressure": "100 barg",
    "api_gravity": "15",
    "specific_gravity": "0.96",
    "rated_frequency": "50 Hz",
    "shape.outer_diameter": "400 mm",
    "shape.inner_diameter": "200 mm",
    "yield_strength": "360 MPa",
    "design.pressure": "150 barg",
    "corrosion_allowance": "1.5 mm",
    "least_thickness": "6 mm",
    "pressure_viscosity": "0.03 1/MPa",
    "compressibility": "0.0006 1/MPa",
    "depth": "1.5 m",
    "overall_u": "2 W/m²/K",
    "flow_index": "0.9",
    "exponent": "2",
    "alpha": "0.5",
    "half_stress": "50 Pa",
    "infinite_shear_viscosity": "20 cP",
    "water_viscosity": "1 cP",
    "inversion": "60 %",
    "final_ratio": "1.5",
    "dilute_slope": "4",
    "concentrated_slope": "17",
    "supply_temperature": USUAL_PRICES["economics.supply_temperature"],
    "pressure_rise": "5 bar",
    "rated_head": "50 m",
    "shutoff_head": "65 m",
    "npsh_required": "5 m",
    "k1": "800",
    "ki": "0.1",
    "kd": "4",
}
_FORMULAS = {"shear_rate": "0.5 * shear_rate", "reynolds": "0.3164 / reynolds^0.25"}
TABLE_COLUMNS = ("temperatures", "values")
_STEEP = ("viscosity", "consistency", "stress")


def fields_of(table: nodes.TableNode, variant: str | None) -> dict[str, nodes.Node]:
    own = table.variants[variant].fields if variant and variant in table.variants else {}
    return {**table.fields, **own}


def groups_of(table: nodes.TableNode, variant: str | None) -> tuple[tuple[str, ...], ...]:
    own = table.variants[variant].one_of if variant and variant in table.variants else ()
    return table.one_of + own


def required(node: nodes.Node) -> bool:
    node = node.number if isinstance(node, nodes.NumberOrLaws) else node
    if isinstance(node, Param):
        return not node.optional and node.default is None
    return isinstance(node, nodes.Formula) or not getattr(node, "optional", True)


class Seeds:
    """Some values follow from the line: its length, and the `flow` in it, in m³/s. A choice
    that is made again brings back what is `recalled` of it, to be confirmed."""

    def __init__(
        self, case: Case | None, flow: float, currency: str, recalled: Callable[[str], Any]
    ) -> None:
        self._recalled = recalled
        self.span, self.flow, self.currency = case.span if case else (0.0, 1e4), flow, currency

    def value(self, node: nodes.Node, path: str) -> Any:
        if node is schema.PUMP_CURVE:
            flows = [Placeholder(f"{share * 3600 * self.flow:.3g} m³/h") for share in (0, 1, 1.5)]
            return {"flow": flows, "head": [Placeholder(f"{head} m") for head in (65, 50, 30)]}
        if isinstance(node, nodes.TableNode):
            return self.table(node, path, next(iter(node.variants), None), {})
        if isinstance(node, nodes.Formula):
            return Placeholder(next((_FORMULAS[v] for v in node.variables if v in _FORMULAS), "1"))
        if isinstance(node, nodes.Option):
            return Placeholder(node.options[0])
        if isinstance(node, nodes.Span):
            return [Placeholder(end) for end in _SPANS[node.kind]]
        if isinstance(node, nodes.Switch):
            return True
        node = node.number if isinstance(node, nodes.NumberOrLaws) else node
        if not isinstance(node, Param):
            return ""
        earlier = self._recalled(path)
        if isinstance(earlier, Mapping) and node.varies and _allows(node, earlier.get("reference")):
            return {k: v if k == "law" else _doubted(v) for k, v in earlier.items()}
        return Placeholder(earlier if _allows(node, earlier) else self._number(node, path))

    def table(
        self, table: nodes.TableNode, path: str, variant: str | None, held: Mapping[str, Any]
    ) -> dict[str, Any]:
        """The table with this variant, keeping what it can of what it `held`."""
        fields = fields_of(table, variant)
        before = fields_of(table, str(held.get(table.selector)))
        made = {table.selector: variant} if variant else {}
        made |= {
            key: value
            for key, value in held.items()
            if key == "name" or (key in fields and _alike(fields[key], before.get(key)))
        }
        viscosity = next((v for k, v in held.items() if _is_viscosity(k) and k not in made), None)
        if variant == "soil" and (soil := self._recalled(f"{path}.material")):
            made["material"] = Placeholder(soil)
            del fields["conductivity"]
        for key, node in fields.items():
            if key not in made and required(node):
                carried = viscosity if _is_viscosity(key) else None
                made[key] = carried or self.value(node, f"{path}.{key}")
        for first, *others in groups_of(table, variant):
            if not made.keys() & {first, *others}:
                made[first] = self.value(fields[first], f"{path}.{first}")
        return made

    def law(self, param: Param, path: str, name: str, held: Any) -> Any:
        """A property under another law of temperature, or with no name as a constant."""
        value, at, second = held, Placeholder("50 °C"), None
        if isinstance(held, Mapping):
            value, at = held.get("reference"), held.get("at", at)
            if all(isinstance(held.get(key), list) and held[key] for key in TABLE_COLUMNS):
                value, at = held["values"][0], held["temperatures"][0]
                second = held["temperatures"][-1], held["values"][-1]
            elif held.keys() >= {"second_at", "second_reference"}:
                second = held["second_at"], held["second_reference"]
        try:
            number, unit = split_quantity(value)
            warmer = Placeholder(f"{read_quantity(at, 'temperature').value + 30:.6g} K")
            si = read_quantity(value, param.kind).value
        except InputError:
            return self.law(param, path, name, Placeholder(self._number(param, path)))
        steep = param.kind in _STEEP
        less = Placeholder(f"{number * (0.3 if steep else 0.99):.4g} {unit}".strip())
        warmer, less = second or (warmer, less)
        anchor = {"reference": value, "at": at}
        keys = {
            "andrade": {**anchor, "b": Placeholder("4000 K" if steep else "50 K")},
            "exponential": {**anchor, "b": Placeholder("0.04 1/K" if steep else "0.0005 1/K")},
            "linear": {**anchor, "b": Placeholder("0.005 1/K" if steep else "0.0005 1/K")},
            "power": {**anchor, "exponent": Placeholder("-1.5" if steep else "-0.02")},
            "walther": {**anchor, "second_reference": less, "second_at": warmer},
            "table": {"temperatures": [at, warmer], "values": [value, less]},
            "formula": {"expression": Placeholder(f"{si:.6g}")},
        }
        if not name:
            return Placeholder(value) if isinstance(held, Mapping) else value
        if name in keys or not CATALOGUE["temperature"][name].digest:
            return {"law": name, **keys.get(name, anchor)}
        return self.table(nodes.temperature_laws(param), path, name, {"law": name, **anchor})

    def _number(self, param: Param, path: str) -> str:
        if param.default is not None:
            return str(param.default)
        start, end = self.span
        of_line = {
            "at": f"{(start + end) / 2:.6g} m",
            "from": f"{(start + end) / 2:.6g} m",
            "to": f"{end:.10g} m",
            "length": f"{end - start:.6g} m",
            "flow": f"{360 * self.flow:.2g} m³/h",
            "rated_flow": f"{3600 * self.flow:.3g} m³/h",
            "displacement": f"{1000 * self.flow * 60 / 2950:.3g} L",
        }
        known = (
            v for ending, v in (_BY_ENDING | of_line).items() if f".{path}".endswith(f".{ending}")
        )
        usual = _BY_KIND.get(param.kind, f"1 {KINDS[param.kind].metric}")
        coded = len(self.currency) == 3 and self.currency.isupper()
        seed = next(known, usual)
        if not _allows(param, seed):
            seed = f"{typical(param):.6g} {KINDS[param.kind].si}".strip()
        return seed.replace("¤", self.currency if coded else "¤")


def _doubted(value: Any) -> Any:
    return [*map(_doubted, value)] if isinstance(value, list) else Placeholder(value)


def _allows(param: Param, seed: Any) -> bool:
    """A user's own key may share its name with one of another kind, or have narrow bounds."""
    try:
        return param.low <= read_quantity(seed, param.kind).value <= param.high
    except InputError:
        return False


def _alike(new: nodes.Node, old: nodes.Node | None) -> bool:
    if isinstance(new, Param) and isinstance(old, Param):
        return new.kind == old.kind
    return type(new) is type(old) and not isinstance(new, nodes.Span)


def _is_viscosity(key: str) -> bool:
    return key in ("viscosity", "plastic_viscosity", "zero_shear_viscosity")
