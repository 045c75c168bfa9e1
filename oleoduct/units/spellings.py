"""Unit symbols as engineers type them, and the size of each.

Only these are read. A general library takes bbl for 31.5 gallons, Mbbl for a million barrels, cp
for a cup, mK for a millikelvin, and C and F for the coulomb and the farad, and loading pint would
add half as much again to the time of a command. The tests check every size against it.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    """A size in SI, and its powers of length, mass, time and temperature."""

    size: float
    powers: tuple[int, ...]

    def __mul__(self, other: Measure) -> Measure:
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return Measure(self.size * other.size, powers)

    def __rmul__(self, factor: float) -> Measure:
        return Measure(factor * self.size, self.powers)

    def __pow__(self, power: int) -> Measure:
        return Measure(self.size**power, tuple(power * own for own in self.powers))

    def __truediv__(self, other: Measure) -> Measure:
        return self * other**-1


ONE = Measure(1.0, (0, 0, 0, 0))
METRE = Measure(1.0, (1, 0, 0, 0))
KILOGRAM = Measure(1.0, (0, 1, 0, 0))
SECOND = Measure(1.0, (0, 0, 1, 0))
KELVIN = Measure(1.0, (0, 0, 0, 1))
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
NEWTON = KILOGRAM * METRE / SECOND**2
PASCAL, JOULE, WATT = NEWTON / METRE**2, NEWTON * METRE, NEWTON * METRE / SECOND
GRAVITY = 9.80665 * METRE / SECOND**2
INCH, POUND, RANKINE = 0.0254 * METRE, 0.45359237 * KILOGRAM, 5 / 9 * KELVIN
GALLON = 231 * INCH**3
BARREL = 42 * GALLON
BTU = 1055.05585262 * JOULE

_UNITS = {
    "meter": (METRE, "m meter meters metre metres metro metros"),
    "kilometer": (1e3 * METRE, "km kilometers kilometres kilometros kilómetros"),
    "centimeter": (1e-2 * METRE, "cm"),
    "millimeter": (1e-3 * METRE, "mm"),
    "micrometer": (1e-6 * METRE, "um micron microns"),
    "inch": (INCH, "in inch inches pulg pulgadas"),
    "thou": (1e-3 * INCH, "mil mils"),
    "foot": (12 * INCH, "ft foot feet pies"),
    "survey_foot": (1200 / 3937 * METRE, "ftUS"),
    "yard": (36 * INCH, "yd"),
    "mile": (63_360 * INCH, "mi mile miles"),
    "kilogram": (KILOGRAM, "kg"),
    "gram": (1e-3 * KILOGRAM, "g"),
    "metric_ton": (1e3 * KILOGRAM, "t tonne tonnes"),
    "pound": (POUND, "lb lbm lbs"),
    "1e3 * pound": (1e3 * POUND, "Mlb klb"),
    "pound / gallon": (POUND / GALLON, "ppg"),
    "second": (SECOND, "s sec seg second seconds segundos"),
    "millisecond": (1e-3 * SECOND, "ms"),
    "minute": (MINUTE, "min minute minutes minutos"),
    "hour": (HOUR, "h hr hrs hour hours hora horas"),
    "day": (DAY, "d day days dia día dias días"),
    "week": (7 * DAY, "wk week weeks semana semanas"),
    "julian_year": (365.25 * DAY, "yr y year years año años"),
    "hertz": (ONE / SECOND, "Hz"),
    "1 / minute": (ONE / MINUTE, "rpm"),
    "dimensionless": (ONE, "rev rated"),
    "0.01": (0.01 * ONE, "%"),
    "1e-6": (1e-6 * ONE, "ppm"),
    "kelvin": (KELVIN, "K degK kelvin"),
    "delta_degC": (KELVIN, "degC C celsius delta_degC"),
    "delta_degF": (RANKINE, "degF F fahrenheit delta_degF"),
    "rankine": (RANKINE, "degR R"),
    "pascal": (PASCAL, "Pa"),
    "gigapascal": (1e9 * PASCAL, "GPa"),
    "megapascal": (1e6 * PASCAL, "MPa"),
    "kilopascal": (1e3 * PASCAL, "kPa"),
    "millipascal": (1e-3 * PASCAL, "mPa"),
    "bar": (1e5 * PASCAL, "bar"),
    "millibar": (100 * PASCAL, "mbar"),
    "atmosphere": (101_325 * PASCAL, "atm"),
    "psi": (POUND * GRAVITY / INCH**2, "psi psid"),
    "1e3 * psi": (1e3 * POUND * GRAVITY / INCH**2, "ksi"),
    "mmHg": (133.322387415 * PASCAL, "mmHg"),
    "newton": (NEWTON, "N"),
    "kilonewton": (1e3 * NEWTON, "kN"),
    "dyne": (1e-5 * NEWTON, "dyn dyne dynes dina dinas"),
    "force_kilogram": (KILOGRAM * GRAVITY, "kgf"),
    "force_pound": (POUND * GRAVITY, "lbf"),
    "poise": (0.1 * PASCAL * SECOND, "P poise"),
    "centipoise": (1e-3 * PASCAL * SECOND, "cP cp cps centipoise"),
    "stokes": (1e-4 * METRE**2 / SECOND, "St"),
    "centistokes": (1e-6 * METRE**2 / SECOND, "cSt centistokes"),
    "pascal * second": (PASCAL * SECOND, "Pas"),
    "millipascal * second": (1e-3 * PASCAL * SECOND, "mPas"),
    "liter": (1e-3 * METRE**3, "L l liter litre liters litres"),
    "megaliter": (1e3 * METRE**3, "ML Ml"),
    "milliliter": (1e-6 * METRE**3, "mL ml cc"),
    "meter ** 3": (METRE**3, "Sm3"),
    "gallon": (GALLON, "gal"),
    "gallon / minute": (GALLON / MINUTE, "gpm"),
    "oil_barrel": (BARREL, "bbl bbls barrel barrels stb STB b barriles"),
    "1e3 * oil_barrel": (1e3 * BARREL, "Mbbl kbbl kb"),
    "1e6 * oil_barrel": (1e6 * BARREL, "MMbbl MMb"),
    "oil_barrel / day": (BARREL / DAY, "bpd bopd bfpd blpd BPD BOPD BPPD"),
    "oil_barrel / hour": (BARREL / HOUR, "bph"),
    "1e3 * oil_barrel / day": (1e3 * BARREL / DAY, "Mbpd kbpd kbd MBD"),
    "1e6 * oil_barrel / day": (1e6 * BARREL / DAY, "MMbpd"),
    "joule": (JOULE, "J"),
    "kilojoule": (1e3 * JOULE, "kJ"),
    "megajoule": (1e6 * JOULE, "MJ"),
    "gigajoule": (1e9 * JOULE, "GJ"),
    "watt_hour": (WATT * HOUR, "Wh"),
    "kilowatt_hour": (1e3 * WATT * HOUR, "kWh"),
    "megawatt_hour": (1e6 * WATT * HOUR, "MWh"),
    "international_calorie": (4.1868 * JOULE, "cal"),
    "1e3 * international_calorie": (4186.8 * JOULE, "kcal"),
    "Btu_it": (BTU, "Btu BTU"),
    "1e3 * Btu_it": (1e3 * BTU, "MBtu kBtu"),
    "1e6 * Btu_it": (1e6 * BTU, "MMBtu"),
    "watt": (WATT, "W"),
    "kilowatt": (1e3 * WATT, "kW"),
    "megawatt": (1e6 * WATT, "MW"),
    "milliwatt": (1e-3 * WATT, "mW"),
    "horsepower": (6600 * INCH * POUND * GRAVITY / SECOND, "hp"),
    "meter * kelvin": (METRE * KELVIN, "mK mC"),
    "kilogram * kelvin": (KILOGRAM * KELVIN, "kgK kgC"),
    "pound * delta_degF": (POUND * RANKINE, "lbF"),
}

MEASURES = {name: measure for name, (measure, _) in _UNITS.items()}
SYMBOLS = {symbol: name for name, (_, typed) in _UNITS.items() for symbol in typed.split()}

# Where each temperature scale starts, in kelvin.
ORIGINS = {"delta_degC": 273.15, "delta_degF": 459.67 / 1.8, "kelvin": 0.0, "rankine": 0.0}
