"""Typical insulants, coatings and soils, which a case may name in place of their numbers."""

from __future__ import annotations

from typing import NamedTuple

_ASHRAE = "ASHRAE Handbook: Fundamentals (2013)"
_EN = "EN 12524 (2000)"
_SOIL_PHYSICS = "Moene and van Dam (2014), table 2.2"


class Material(NamedTuple):
    """Near room temperature, in W/m/K, kg/m³ and J/kg/K."""

    conductivity: float
    density: float
    heat_capacity: float
    source: str

    @property
    def keys(self) -> dict[str, str]:
        """As a layer or a soil would give them."""
        return {
            "conductivity": f"{self.conductivity:g} W/m/K",
            "density": f"{self.density:g} kg/m³",
            "heat_capacity": f"{self.heat_capacity:g} J/kg/K",
        }


INSULANTS = {
    "polyurethane_foam": Material(0.026, 40, 1470, _ASHRAE),
    "extruded_polystyrene": Material(0.026, 32.5, 1470, _ASHRAE),
    "mineral_wool": Material(0.035, 97.5, 840, _ASHRAE),
    "glass_fibre": Material(0.036, 160, 840, _ASHRAE),
    "cellular_glass": Material(0.048, 130, 750, _ASHRAE),
}
COATINGS = {
    "polyethylene": Material(0.5, 980, 1800, _EN),
    "polypropylene": Material(0.22, 910, 1800, _EN),
    "epoxy": Material(0.2, 1200, 1400, _EN),
    "solid_polyurethane": Material(0.25, 1200, 1800, _EN),
    "neoprene": Material(0.23, 1240, 2140, _EN),
    "bitumen": Material(0.17, 1050, 1000, _EN),
    "concrete": Material(2.0, 2400, 1000, _EN),
}
SOILS = {
    "dry_sand": Material(0.24, 1600, 800, _SOIL_PHYSICS),
    "moist_sand": Material(2.1, 1800, 1180, _SOIL_PHYSICS),
    "saturated_sand": Material(2.5, 2000, 1480, _SOIL_PHYSICS),
    "dry_clay": Material(0.15, 1590, 900, _SOIL_PHYSICS),
    "moist_clay": Material(0.9, 1790, 1270, _SOIL_PHYSICS),
    "saturated_clay": Material(1.4, 1990, 1560, _SOIL_PHYSICS),
    "saturated_peat": Material(0.5, 1030, 3890, _SOIL_PHYSICS),
    "rock": Material(2.9, 2700, 750, _SOIL_PHYSICS),
}
MATERIALS = INSULANTS | COATINGS | SOILS
