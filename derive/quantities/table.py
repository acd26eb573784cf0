"""The closed table of units. A name that is not here is refused, never guessed."""

from __future__ import annotations

from math import pi, tau

# Each coherent unit's powers of the metre, kilogram, second, ampere, kelvin and mole. Angles have no dimension.
DIMENSIONS: dict[str, tuple[int, ...]] = {
    "rad": (0, 0, 0, 0, 0, 0),
    "m": (1, 0, 0, 0, 0, 0),
    "kg": (0, 1, 0, 0, 0, 0),
    "s": (0, 0, 1, 0, 0, 0),
    "A": (0, 0, 0, 1, 0, 0),
    "K": (0, 0, 0, 0, 1, 0),
    "degC": (0, 0, 0, 0, 1, 0),  # A scale of its own: nothing converts it to kelvins but a model's equation.
    "mol": (0, 0, 0, 0, 0, 1),
    "Hz": (0, 0, -1, 0, 0, 0),
    "N": (1, 1, -2, 0, 0, 0),
    "J": (2, 1, -2, 0, 0, 0),
    "W": (2, 1, -3, 0, 0, 0),
    "Pa": (-1, 1, -2, 0, 0, 0),
    "C": (0, 0, 1, 1, 0, 0),
    "V": (2, 1, -3, -1, 0, 0),
    "ohm": (2, 1, -3, -2, 0, 0),
    "S": (-2, -1, 3, 2, 0, 0),
    "F": (-2, -1, 4, 2, 0, 0),
    "H": (2, 1, -2, -2, 0, 0),
    "Wb": (2, 1, -2, -1, 0, 0),
    "T": (0, 1, -2, -1, 0, 0),
}

_POUND, _GRAVITY, _INCH = 0.45359237, 9.80665, 0.0254
_SLUG, _PSI = _POUND * _GRAVITY / (12 * _INCH), _POUND * _GRAVITY / _INCH**2
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIXED = {
    **{"m": "numcdk", "s": "num", "A": "umk", "mol": "mk", "Hz": "kMG", "N": "mkM", "J": "umkMG", "W": "umkMG"},
    **{"Pa": "mkMG", "C": "pnum", "V": "umkM", "ohm": "umkM", "S": "um", "F": "pnum", "H": "num"},
    **{"Wb": "um", "T": "um"},
}

Powers = tuple[tuple[str, int], ...]
_OTHERS: dict[Powers, dict[str, float]] = {
    (): {"%": 0.01},
    (("rad", 1),): {"deg": pi / 180, "rev": tau},
    (("rad", 1), ("s", -1)): {"rpm": tau / 60},
    (("m", 1),): {"mil": _INCH / 1000, "inch": _INCH, "ft": 12 * _INCH, "yd": 36 * _INCH, "mile": 63360 * _INCH},
    (("m", 3),): {"L": 1e-3, "mL": 1e-6, "gal": 231 * _INCH**3},
    (("kg", 1),): {"g": 1e-3, "mg": 1e-6, "t": 1e3, "lb": _POUND, "oz": _POUND / 16, "slug": _SLUG},
    (("s", 1),): {"min": 60, "h": 3600, "day": 86400},
    (("m", 1), ("s", -1)): {"mph": 63360 * _INCH / 3600, "knot": 1852 / 3600},
    (("m", 1), ("s", -2)): {"g_0": _GRAVITY},
    (("N", 1),): {"kgf": _GRAVITY, "lbf": _POUND * _GRAVITY, "kip": 1000 * _POUND * _GRAVITY},
    (("J", 1),): {"Wh": 3600, "kWh": 3.6e6, "MWh": 3.6e9, "cal": 4.184, "kcal": 4184, "Btu": 1055.056},
    (("W", 1),): {"hp": 550 * 12 * _INCH * _POUND * _GRAVITY, "CV": 75 * _GRAVITY, "VA": 1, "kVA": 1e3},
    (("Pa", 1),): {
        "bar": 1e5,
        "mbar": 100,
        "hPa": 100,
        "atm": 101325,
        "mmHg": 133.322387415,
        "psi": _PSI,
        "ksi": 1000 * _PSI,
    },
    (("Pa", 1), ("s", 1)): {"cP": 1e-3},
    (("m", 2), ("s", -1)): {"cSt": 1e-6},
    (("C", 1),): {"Ah": 3600, "mAh": 3.6},
}

# These are units in a quantity but not in a formula, where `tf` and `Mg` are likelier to be a teacher's own names.
_NOT_IN_FORMULAS: dict[Powers, dict[str, float]] = {
    (("rad", 1),): {"arcmin": pi / 10800, "arcsec": pi / 648000, "mrad": 1e-3},
    (("kg", 1),): {"Mg": 1e3, "long_ton": 2240 * _POUND, "short_ton": 2000 * _POUND, "grain": _POUND / 7000},
    (("N", 1),): {
        **{"daN": 10, "cN": 0.01, "GN": 1e9, "dyn": 1e-5, "gf": _GRAVITY / 1000, "tf": 1000 * _GRAVITY},
        **{"ozf": _POUND * _GRAVITY / 16, "long_tonf": 2240 * _POUND * _GRAVITY},
        **{"short_tonf": 2000 * _POUND * _GRAVITY},
    },
}
NOT_IN_FORMULAS = frozenset(name for sizes in _NOT_IN_FORMULAS.values() for name in sizes)
# Older books write a force with the name of the mass that weighs as much, and a mass as its weight.
WEIGHTS = {mass: f"{mass}f" for mass in ("kg", "g", "t", "lb", "oz", "long_ton", "short_ton")}

# name: (its size in SI, the coherent units that it is a multiple of)
UNITS: dict[str, tuple[float, Powers]] = {
    **{name: (1.0, ((name, 1),)) for name in DIMENSIONS},
    **{p + name: (_PREFIXES[p], ((name, 1),)) for name, prefixes in _PREFIXED.items() for p in prefixes},
    **{
        name: (size, powers)
        for powers, sizes in (*_OTHERS.items(), *_NOT_IN_FORMULAS.items())
        for name, size in sizes.items()
    },
}

# Other names that hold in formulas too. Those that only a quantity may use are in spellings.toml.
_SPELLINGS = {
    "%": "percent pct",
    "deg": "° º degree degrees grado grados",
    "rad": "radian radians radianes rads",
    "rev": "turn turns revs revolution revolutions vuelta vueltas",
    "rpm": "RPM Rpm",
    "rev/s": "rps",
    "m": "metre metres meter meters metro metros",
    "um": "micron microns micra micras",
    "mil": "mils",
    "inch": "in inches pulg",
    "ft": "foot feet",
    "L": "l litre litres liter liters litro litros",
    "mL": "ml",
    "kg": "Kg KG kgs",
    "g": "gr gram grams gramos",
    "lb": "lbs lbm",
    "s": "sec seg second seconds segundo segundos",
    "min": "minute minutes minuto minutos",
    "h": "hr hour hours hora horas",
    "day": "days día días",
    "t": "tonne tonnes",
    "cm^3": "cc",
    "Btu": "BTU",
    "degC": "celsius Celsius",
    "K": "kelvin kelvins",
    "Hz": "hz",
    "N": "newton newtons Newton Newtons Nw",
    "J": "joule joules julio julios",
    "W": "watt watts vatio vatios",
    "Pa": "pascal pascals pascales",
    "V": "volt volts voltio voltios",
    "A": "amp amps ampere amperes amperio amperios",
    "kN": "KN",
    "kgf": "kp Kgf",
    "kJ": "KJ",
    "kW": "KW Kw kw",
    "hp": "HP Hp",
    "CV": "cv Cv PS metric_horsepower",
    "MPa": "Mpa",
    "kPa": "KPa",
    "ohm": "Ohm ohms ohmio ohmios",
    "kohm": "kOhm",
    "Mohm": "MOhm",
    "N*m": "Nm",
    "N*mm": "Nmm",
    "N*s": "Ns",
    "N*m*s": "Nms",
    "kN*m": "kNm KNm",
    "g*mm": "gmm",
    "g*cm": "gcm",
    "kg*m^2": "kgm2 Kgm2",
}
ALIASES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
