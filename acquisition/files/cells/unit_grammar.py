"""Units as files spell them, wherever they stand: in a heading, in a cell, or stuck to a value."""

import re
from functools import lru_cache

from .text_cells import plain

DEGREES = "°"  # of a scale that is not stated
FRACTION = "mol/mol"  # by volume too, since flue gas is nearly ideal

_DEGREE = r"(?:°|deg(?:rees?)?\.?|grados?|graus|grad)"
_UNITS = {
    rf"{_DEGREE}\s*c(?:elsius)?|celsius|oc": "°C",
    rf"{_DEGREE}\s*f(?:ahrenheit)?|fahrenheit": "°F",
    rf"{_DEGREE}\s*k|kelvin": "K",
    rf"(?<!\bn){_DEGREE}": DEGREES,  # but N° is a number
    r"(?:wt|mass|gew)\.?[\s-]*%|%\s*(?:w/w|m/m|wt|mass)": "% by mass",
    r"(?:mass|weight)\s*frac(?:tion)?": "kg/kg",
    r"(?:[vm]ol\.?[\s-]*)?(?:%|pct|percent(?:age)?|perc)(?:\s*(?:[vm]ol(?!/)\.?|v\b))?": "%",
    r"mmol/mol|‰": "mmol/mol",
    r"mol/mol|(?:(?:mol|mole|molar|vol|volume)\.?\s*)?frac(?:tion|cion|ao)?(?: molar)?"
    r"|(?:mol|volumen|stoffmengen)anteil|molenbruch": FRACTION,
    r"ppmv?|vpm|vppm": "ppm",
    r"ppbv?": "ppb",
    r"mg\s*[/ ]?\s*n?m\^?3n?|mg[ .]n?m\^?-3": "mg/m³",
    r"nm\^?3\s*[/ ]\s*h": "Nm³/h",
    r"m\^?3\s*[/ ]\s*h": "m³/h",
    r"kg\s*[/ ]\s*h": "kg/h",
    r"lt?\s*/\s*hr?": "l/h",
    r"(?:in(?:ch(?:es)?)?\.?|\")\s*(?:h2o|w\.?[cg]\.?|w)": "inH2O",
    r"mm\s*(?:h2o|c\.?a\.?|w\.?[scg]\.?|ce)": "mmH2O",
    r"mg\s*[/ ]?\s*kwh": "mg/kWh",
    r"hpa": "hPa",
    r"kpa": "kPa",
    r"pa": "Pa",
    r"psia?": "psi",
    # Units that need no respelling, and those that show a column not to be ours.
    r"mpa|m?bar|psig|(?:mm|in)hg|m[av]|lel|[km]wh?|rpm|hz|fsn|[mck]?m\^?-1"
    r"|(?:[mkμu]?g|lbs?|t|l)\s*[/\\]\s*[a-z]+3?|(?:1|m|ft)\s*/\s*(?:[mck]?m|s|min|h)": None,
}
_UNIT = re.compile(
    "|".join(rf"((?:(?<![a-z])|(?=[%°]))(?:{pattern})(?:(?![a-z])|(?<=%)))" for pattern in _UNITS)
)
_WEAK = (DEGREES, FRACTION, "%")  # each gives way to those after it, and to any other: "ppm at 3 %"
_IN_BEFORE_UNIT = re.compile(rf"(?<!water) in +(?={_UNIT.pattern})")  # Wassertemperatur in °C
# A mangled degree sign may stand before the letter, and a repeated column's number after it.
_LETTER_UNIT = re.compile(
    r"[(\[]\s*[?*'^]?([cfkv])\s*[)\]]|[\s,/]([cf])(?:\.\d+)?$|^([cfk])$|[,/]\s*(k)$"
)
_CAPITALIZED_UNIT = re.compile(
    r"[hkM]Pa|mBar|(?i:ppmv?[dw]?|(?<![a-z])(?:[km]wh|(?:in|mm)(?:h2o|w[cgs]?|hg|ca)))(?![a-z])"
)

# One amount of gas over another, as in µmol/mol, ml/m³ or mol mol⁻¹, by their powers of ten.
_PREFIXES = {"n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "": 0, "k": 3}
_MOLES = {f"{prefix}mol": power for prefix, power in _PREFIXES.items()}
_VOLUMES = {f"{prefix}l": power for prefix, power in _PREFIXES.items()}
_VOLUMES |= {"cm3": -3, "dm3": 0, "m3": 3, "nm3": 3, "vol": 0, "v": 0}
_AMOUNT = "|".join([*_MOLES, *_VOLUMES])
_RATIO = re.compile(rf"(?<![a-z])({_AMOUNT})(?:\s*/\s*({_AMOUNT})|[ .·]({_AMOUNT})\^?-1)(?![a-z])")
_RATIO_NAMES = {0: FRACTION, -2: "%", -3: "mmol/mol", -6: "ppm", -9: "ppb"}


def _named_ratio(match: re.Match[str]) -> str:
    top, bottom = match[1], match[2] or match[3]
    for powers in (_MOLES, _VOLUMES):
        if top in powers and bottom in powers:
            return f" {_RATIO_NAMES.get(powers[top] - powers[bottom], match[0])} "
    return match[0]


def split_unit(text: str) -> tuple[str, str]:
    """The unit in a `plain` text, as `unit_conversion` spells it, and the rest of the text."""
    if not text:
        return "", ""
    text = _RATIO.sub(_named_ratio, text.replace("−", "-").replace("m^3", "m3"))
    text = re.sub(r"\bppmv?([dw])\b", lambda m: "ppm dry" if m[1] == "d" else "ppm wet", text)
    text = _IN_BEFORE_UNIT.sub(" ", text)
    spellings = list(_UNITS.values())
    if found := [spellings[(m.lastindex or 1) - 1] or m[0] for m in _UNIT.finditer(text)]:
        unit = max(found, key=lambda unit: _WEAK.index(unit) if unit in _WEAK else len(_WEAK))
        return unit, _UNIT.sub(" ", text)
    if letter := _LETTER_UNIT.search(text):
        unit = letter[letter.lastindex or 1].upper()
        return unit if unit in "KV" else f"°{unit}", text.replace(letter[0], " ")
    return "", text


@lru_cache(maxsize=1024)
def whole_unit(cell: str) -> str:
    """The unit of a cell that holds nothing else but brackets and a basis; otherwise nothing."""
    unit, rest = split_unit(plain(cell[:40]))
    return "" if set(re.findall(r"\w+", rest)) - {"dry", "wet", "rh", "hr", "abs"} else unit


def apart_from_units(text: str) -> str:
    """The text with its units set apart, so that the capital in `PabshPa2` parts no word."""
    return _CAPITALIZED_UNIT.sub(lambda unit: f" {unit[0].lower()} ", text)
