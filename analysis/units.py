"""From the unit that an instrument or a file uses to the registry's unit."""

import unicodedata

from .errors import OrsatError
from .messages import msg
from .quantities import find_quantity

Conversion = tuple[float, float]  # registry value = value × scale + offset

KJ_PER_KCAL = 4.1868  # both are International Table units
KJ_PER_BTU = 1.05505585262
KG_PER_LB = 0.45359237

# At 0 °C and 101.325 kPa. CO, SO2 and NO2 are the legal factors of Orden PRA/321/2017;
# the others are molar mass over 22.414 l.
MG_NM3_PER_PPM = {
    "co_ppm": 1.250,
    "room_co_ppm": 1.250,
    "so2_ppm": 2.858,
    "no2_ppm": 2.054,
    "nox_ppm": 2.054,
    "no_ppm": 1.339,
    "hc_ppm": 0.7157,
    "h2_ppm": 0.08994,
}

_PPM = {"ppm": 1.0, "ppmv": 1.0, "vpm": 1.0, "ppb": 1e-3, "%": 1e4, "vol%": 1e4, "%vol": 1e4}
_PPM |= {"mol/mol": 1e6, "mmol/mol": 1e3}  # as volume fractions, for an ideal gas
_PASCAL = {
    "pa": 1.0,
    "hpa": 100.0,
    "mbar": 100.0,
    "kpa": 1e3,
    "mpa": 1e6,
    "bar": 1e5,
    "atm": 101_325.0,
    "psi": 6894.757,
    "inh2o": 249.0889,
    "inwc": 249.0889,
    "mmh2o": 9.80665,
    "mmca": 9.80665,
    "mmws": 9.80665,
    "mmhg": 133.3224,
    "inhg": 3386.389,
}
_CELSIUS = {"c": (1.0, 0.0), "f": (5 / 9, -160 / 9), "k": (1.0, -273.15)}


def _scaled(factors: dict[str, float], per: float = 1.0) -> dict[str, Conversion]:
    return {unit: (factor / per, 0.0) for unit, factor in factors.items()}


_TO_UNIT: dict[str, dict[str, Conversion]] = {
    "ppm": _scaled(_PPM),
    "%": _scaled(_PPM, per=1e4) | _scaled({"%rh": 1.0, "%hr": 1.0}),
    "Pa": _scaled(_PASCAL),
    "kPa": _scaled(_PASCAL, per=1e3),
    "°C": _CELSIUS | {prefix + k: v for k, v in _CELSIUS.items() for prefix in ("°", "deg")},
    "Nm³/h": _scaled({"nm3/h": 1.0}),
    "m³/h": _scaled({"m3/h": 1.0, "m3/min": 60.0, "m3/s": 3600.0}),
    "l/h": _scaled({"l/h": 1.0, "l/min": 60.0, "l/s": 3600.0}),
    "kg/h": _scaled({"kg/h": 1.0, "kg/s": 3600.0, "t/h": 1e3, "lb/h": KG_PER_LB}),
    "": _scaled({"": 1.0}),
}


def _spelling(unit: str) -> str:
    folded = unicodedata.normalize("NFKC", unit.replace("º", "°")).lower()
    return "".join(letter for letter in folded if letter not in " .-")


def unit_conversion(unit: str, quantity: str) -> Conversion:
    """Scale and offset that take a value in `unit` to the unit of `quantity`.

    mg/m³ is taken at normal conditions and at the measured O2, not at a reference O2.
    """
    target = find_quantity(quantity)
    known = _TO_UNIT.get(target.unit, {})
    if quantity in MG_NM3_PER_PPM:
        masses = {"mg/m3": 1.0, "mg/nm3": 1.0, "g/m3": 1e3}
        known = known | _scaled(masses, per=MG_NM3_PER_PPM[quantity])
    if _spelling(unit) not in known:
        raise OrsatError(
            msg(
                "{quantity} cannot be read from '{unit}'; use one of {names}",
                quantity=quantity,
                unit=unit,
                names=", ".join(known),
            )
        )
    return known[_spelling(unit)]
