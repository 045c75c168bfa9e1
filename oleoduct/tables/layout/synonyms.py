"""What people call each column, in English and Spanish.

Letter case, accents, punctuation, word order and words such as "of" and "de" do not matter.
"""

_INLET = "inlet upstream entrada inicial in"
_OUTLET = "outlet downstream arrival delivery salida llegada final out"
_PRESSURE = "pressure press presion p"
_TEMPERATURE = "temperature temp temperatura t"


def _pairs(quantities: str, ends: str) -> str:
    return ", ".join(f"{word} {end}" for word in quantities.split() for end in ends.split())


_SYNONYMS = {
    "shear_rate": (
        "rate of shear, strain rate, shear strain rate, gamma dot, velocidad de corte, "
        "tasa de corte, velocidad de cizalla, velocidad de cizallamiento, tasa de cizalla, "
        "tasa de cizallamiento, gradiente de velocidad, velocidad de deformacion, "
        "tasa de deformacion, rapidez de deformacion, rapidez de corte"
    ),
    "shear_stress": (
        "stress, tau, esfuerzo, esfuerzo de corte, esfuerzo cortante, "
        "esfuerzo de cizalla, esfuerzo de cizallamiento, tension de corte, tension cortante, "
        "tension de cizalla, tension tangencial"
    ),
    "viscosity": (
        "visc, apparent viscosity, dynamic viscosity, shear viscosity, "
        "absolute viscosity, kinematic viscosity, viscosidad, viscosidad aparente, "
        "viscosidad dinamica, viscosidad absoluta, viscosidad cinematica"
    ),
    "speed": (
        "rpm, spindle speed, rotor speed, rotational speed, rotation speed, velocidad de giro, "
        "velocidad de rotacion, velocidad del husillo"
    ),
    "dial_reading": "dial, deflection, dial deflection, lectura del dial, lectura dial, deflexion",
    "spindle": "spindle no, spindle number, spindle type, husillo, aguja",
    "relative_viscosity": "viscosidad relativa",
    "consistency": "consistency index, consistencia, indice de consistencia",
    "flow_index": (
        "flow behaviour index, flow behavior index, power law index, indice de flujo, "
        "indice de comportamiento"
    ),
    "yield_stress": "yield point, esfuerzo de cedencia, esfuerzo de fluencia, punto de cedencia",
    "plastic_viscosity": "viscosidad plastica",
    "temperature": "temp, temperatura, sample temperature, oil temperature, fluid temperature",
    "sample": "sample name, sample id, curve, specimen, muestra, nombre de muestra, curva",
    "concentration": "conc, concentracion",
    "solids_mass_fraction": (
        "solids, solids content, solids fraction, solidos, "
        "contenido de solidos, fraccion de solidos, fraccion masica de solidos"
    ),
    "solids_volume_fraction": (
        "volume fraction, fraccion volumetrica, fraccion volumetrica de solidos"
    ),
    "water_cut": (
        "water content, water fraction, water, bsw, corte de agua, contenido de agua, agua"
    ),
    "diluent_fraction": "diluent, diluent content, diluyente, fraccion de diluyente",
    "time": "elapsed time, step time, tiempo, tiempo transcurrido, hora",
    "date": "datetime, date and time, timestamp, fecha, fecha y hora, marca de tiempo",
    "flow": (
        "flow rate, mass flow, mass flow rate, volume flow, volume flow rate, "
        "volumetric flow, volumetric flow rate, throughput, inlet flow, caudal, caudal masico, "
        "caudal volumetrico, flujo, flujo masico, flujo volumetrico, gasto, tasa de flujo"
    ),
    "pressure_gradient": (
        "dp/dx, dp/dl, dp/l, Δp/l, gradiente de presion, caida de presion especifica"
    ),
    "pressure_drop": (
        "dp, Δp, delta p, pressure loss, pressure difference, differential pressure, "
        "caida de presion, perdida de presion, perdidas de presion, diferencia de presion, "
        "presion diferencial"
    ),
    "pressure": "press, presion",
    "inlet_pressure": _pairs(_PRESSURE, _INLET),
    "outlet_pressure": _pairs(_PRESSURE, _OUTLET),
    "inlet_temperature": _pairs(_TEMPERATURE, _INLET),
    "outlet_temperature": _pairs(_TEMPERATURE, _OUTLET),
    "heat_loss": "perdida de calor, perdidas de calor",
    "hydraulic_power": "potencia hidraulica",
    "head": (
        "total head, differential head, pump head, tdh, total dynamic head, altura total, "
        "altura manometrica, altura dinamica, carga, cabeza"
    ),
    "efficiency": "eff, pump eff, pump efficiency, eficiencia, rendimiento",
    "npsh_required": "npsh, npshr, npsh r, npsh3, npsh req, npsh requerido, anpa, anpa req",
    "reynolds": "reynolds number, re, numero de reynolds",
    "distance": (
        "dist, chainage, stationing, cumulative distance, distancia, distancia acumulada, "
        "progresiva, abscisa, cadenamiento, kilometraje, km, kp, pk, kilometre, kilometer, "
        "kilometro, punto kilometrico, milepost"
    ),
    "mileage": "mp, mile, miles, mile marker, kilometre post, kilometer post, slope distance",
    "map_distance": (
        "horizontal distance, plan distance, horizontal chainage, horizontal station, "
        "distancia horizontal, distancia en planta, distancia reducida"
    ),
    "depth": (
        "water depth, seabed depth, sea depth, profundidad, profundidad de agua, tirante de agua"
    ),
    "level": (
        "alt, rl, reduced level, top elevation, top of pipe, top of pipe elevation, invert level, "
        "invert elevation, centreline elevation, centerline elevation, seabed level, rasante, "
        "cota rasante, cota de tuberia, cota clave"
    ),
    "easting": "east, utm e, utm x, utm easting, este, coordenada este, coordenada x",
    "northing": "north, utm n, utm y, utm northing, norte, coordenada norte, coordenada y",
    "latitude": "lat, latitud, lat deg, latitude deg, lat dd, latitude dd",
    "longitude": "lon, long, lng, longitud, lon deg, long deg, longitude deg, lon dd, longitude dd",
    "elevation": "elev, height, altitude, pipe elevation, cota, elevacion, altura, altitud",
    "pipe.inner_diameter": (
        "inner diameter, inside diameter, internal diameter, diameter, bore, "
        "pipe diameter, diametro, diametro interior, diametro interno"
    ),
    "pipe.length": "length, longitud",
    "pipe.roughness": "roughness, rugosidad",
    "pipe.elevation_change": "elevation change, desnivel",
    "fluid.density": "density, densidad",
    "fluid.api_gravity": "api gravity, api, gravedad api, grados api",
    "fluid.specific_gravity": "specific gravity, sg, gravedad especifica",
    "pipe.outer_diameter": "outer diameter, outside diameter, diametro exterior",
    "pipe.wall_thickness": "wall thickness, espesor de pared",
    "surroundings.temperature": (
        "ambient temperature, ambient temp, ground temperature, ground temp, soil temperature,"
        " temperatura ambiente"
    ),
}

# These could mean other things, so they count only with a unit that fits and with no better rival.
_HINTS = {
    "shear_rate": "rate, γ, gamma",
    "shear_stress": "τ, σ, tension",
    "viscosity": "η, μ, eta, mu",
    "temperature": "t",
    "time": "t, age, edad",
    "flow": "q, rate, capacity, capacidad",
    "head": "h, altura",
    "efficiency": "η, eta",
    "pressure": "p",
    "pressure_gradient": "gradient, gradiente",
    "speed": "velocidad",
    "dial_reading": "θ, theta, reading, lectura",
    "easting": "x, e",
    "northing": "y, n",
    "distance": "x, station, sta, estacion",
    "elevation": "z, ground elevation, ground level, cota de terreno",
}

SYNONYMS = {name: typed.split(", ") for name, typed in _SYNONYMS.items()}
HINTS = {name: typed.split(", ") for name, typed in _HINTS.items()}

# The name that takes a column when the one it is listed under is not asked for.
STAND_INS = {"flow": ("inlet.flow", "mass_flow")}

ERROR_WORDS = (
    *("error", "err", "standard error", "std", "sd", "sigma", "uncertainty"),
    *("error estandar", "incertidumbre"),
)
LINKING_WORDS = frozenset({"of", "the", "at", "de", "del", "la", "el", "en"})

IMPLIED_UNITS = {
    **dict.fromkeys(("km", "kp", "pk", "kilometre", "kilometer", "kilometro"), "km"),
    **dict.fromkeys(("puntokilometrico", "kilometrepost", "kilometerpost"), "km"),
    **dict.fromkeys(("milepost", "mp", "mile", "miles", "milemarker"), "mi"),
    **dict.fromkeys(("θ", "theta", "reading", "lectura"), "deg"),
    "rpm": "rpm",
}

_ROLES = {
    "tag": (
        "tag, tag name, tag id, point, point name, point id, name, item, item id, signal, sensor, "
        "variable, parameter, attribute, path, tag path, etiqueta, senal, punto, nombre"
    ),
    "value": (
        "value, val, reading, avg, average, float value, ip trend value, ip input value, valor,"
        " lectura"
    ),
    "unit": (
        "unit, units, units abbreviation, uom, eng units, engineering units, eu, unidad, unidades"
    ),
    "quality": (
        "quality, data quality, quality code, opc quality, qual, status, qstatus, calidad, estado, "
        "ip trend qstatus, ip input quality, good, is good, questionable, substituted"
    ),
    "stamp": "ts, t stamp, ip trend time, ip input time, sample time, event time",
    "description": "description, descriptor, desc, descripcion",
}
ROLES = {role: typed.split(", ") for role, typed in _ROLES.items()}
"""The columns of a historian's export that hold no one quantity."""
