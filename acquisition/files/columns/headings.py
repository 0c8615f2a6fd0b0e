"""What one column heading says: its quantity, its unit, and any reason to distrust it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Basis
from .vocabulary import PHRASES, SENSES, SHORT_NAMES

# Columns that hold no quantity.
ROLES = (
    *("time", "date", "fuel", "basis", "status", "boiler"),
    *("analyzer", "note", "borrowed", "time_uncertain"),  # only under these very names
)
OWN_NAME, SPECIFIC, GENERAL, VAGUE = range(4)  # ranks; the lowest wins
_MAX_HEADING_LETTERS = 200

_UNITS = {
    r"(?:°|deg(?:rees?)?\.?|grados?|graus|grad)\s*c(?:elsius)?|celsius|oc": "°C",
    r"(?:°|deg(?:rees?)?\.?)\s*f(?:ahrenheit)?|fahrenheit": "°F",
    r"°\s*k|kelvin": "K",
    r"(?:vol\.?[\s-]*)?(?:%|pct|percent(?:age)?|perc)(?:\s*(?:v/v|vol\.?|v\b))?": "%",
    r"ppmv?|vpm": "ppm",
    r"mg\s*[/ ]?\s*n?m\^?3n?": "mg/m³",
    r"nm\^?3\s*[/ ]\s*h": "Nm³/h",
    r"m\^?3\s*[/ ]\s*h": "m³/h",
    r"kg\s*[/ ]\s*h": "kg/h",
    r"(?:in(?:ch(?:es)?)?\.?|\")\s*(?:h2o|w\.?[cg]\.?|w)": "inH2O",
    r"mm\s*(?:h2o|c\.?a\.?|w\.?[scg]\.?|ce)": "mmH2O",
    r"mg\s*[/ ]?\s*kwh": "mg/kWh",
    r"hpa": "hPa",
    r"kpa": "kPa",
    r"pa": "Pa",
    # Units that need no respelling, and those that show a column not to be ours.
    r"ppb|mpa|m?bar|psi[ag]?|(?:mm|in)hg|m[av]|lel|[km]wh?|rpm|hz"
    r"|(?:[mkμu]?g|lbs?|t|l)\s*[/\\]\s*[a-z]+3?": None,
}
_UNIT = re.compile(
    "|".join(rf"((?:(?<![a-z])|(?=[%°]))(?:{pattern})(?:(?![a-z])|(?<=%)))" for pattern in _UNITS)
)
_IN_BEFORE_UNIT = re.compile(rf"(?<!water) in +(?={_UNIT.pattern})")  # Wassertemperatur in °C
_LETTER_UNIT = re.compile(r"[(\[]\s*([cfkv])\s*[)\]]|[\s,/]([cf])$|^([cfk])$|[,/]\s*(k)$")
_REFERENCE_O2 = re.compile(r"@|\b(co|nox?|no2|so2)\s*(\(\s*(\d+|n|o2)\s*%?\s*\)|[(\s]\s*\d+\s*%)")
_CAMEL = re.compile(r"(?<=[a-z0-9])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])")
_CAPITALIZED_UNIT = re.compile(
    r"(?i)ppmv?[dw]?(?![a-z])|\b([kh]pa|[km]wh|(in|mm)(h2o|w[cgs]?|hg|ca))\b"
)
_TAG = re.compile(r"[a-z]|[a-z]{0,4}\d+[a-z]?")  # B-2, AT101
_GASES = MEASURED.keys() & SENSES.values()
_OBJECTIONS = {
    "setting": "a setting, not a measurement",
    "corrected": "corrected to a reference O₂",
    "computed": "a computed figure",
    "statistic": "a statistic",
    "instrument": "about the instrument",
    "outdoor": "measured outdoors",
    "elsewhere": "not measured in the flue gas",
    "status": "a status",
}
_SHORT = {word: name for name, words in SHORT_NAMES.items() for word in words.split()}
TWO_FACED = ("at", "ta", "vt")  # settled by their neighbours


@dataclass(frozen=True)
class Heading:
    text: str
    unit: str = ""
    words: tuple[str, ...] = ()
    target: str = ""  # a measured quantity, one of ROLES, or one of TWO_FACED
    rank: int = GENERAL
    basis: Basis | None = None
    objection: str = ""  # why the column is not the quantity that it names
    strange: frozenset[str] = frozenset()  # words that might make it something else


def plain(text: str) -> str:
    """Lower case, with no accents, subscripts or full-width letters."""
    if text.isascii():
        return text.lower().strip()
    for degree in ("Â°", "Âº", "º", "˚", "⁰", "\ufffd"):
        text = text.replace(degree, "°")
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def split_unit(text: str) -> tuple[str, str]:
    """The unit in a `plain` text, as `unit_conversion` spells it, and the rest of the text."""
    text = re.sub(r"\bppmv?([dw])\b", lambda m: "ppm dry" if m[1] == "d" else "ppm wet", text)
    if found := list(_UNIT.finditer(text)):
        match = next((m for m in found if m[0] != "%"), found[0])  # "ppm at 3 %" and "% LEL"
        unit = list(_UNITS.values())[(match.lastindex or 1) - 1] or match[0]
        return unit, _UNIT.sub(" ", text)
    if letter := _LETTER_UNIT.search(text):
        unit = letter[letter.lastindex or 1].upper()
        return unit if unit in "KV" else f"°{unit}", text.replace(letter[0], " ")
    return "", text


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    text = " ".join(text.split())
    folded = plain(text[:_MAX_HEADING_LETTERS]).lstrip("# ")
    if folded in MEASURED:
        return Heading(text, MEASURED[folded].unit, (folded,), folded, OWN_NAME)
    if folded in ROLES:
        return Heading(text, "", (folded,), folded, OWN_NAME)
    if (own := re.sub(r"[\s-]+", "_", folded)) in MEASURED:
        return Heading(text, MEASURED[own].unit, tuple(own.split("_")), own)
    unit, rest = split_unit(_IN_BEFORE_UNIT.sub(" ", _spaced(text[:_MAX_HEADING_LETTERS])))
    words = _words(rest)
    senses = {SENSES[word] for word in words if word in SENSES} - {""}
    if _REFERENCE_O2.search(folded):
        senses.add("corrected")
    target, rank, explained = _meaning(words, senses, unit)
    if target in _GASES and unit in ("°C", "°F"):
        unit = ""  # the letter was a tag
    objection = next((why for sense, why in _OBJECTIONS.items() if sense in senses - explained), "")
    strange = frozenset(
        word
        for word in words
        if SENSES.get(word, "?") not in {"", "boiler", *explained}
        and not (word not in SENSES and _TAG.fullmatch(word))
        and word not in ("t", "p", *_SHORT, *TWO_FACED)
    )
    heading = Heading(text, unit, words, target, rank, None, objection, strange)
    if target in _GASES and len(stated := senses & {"dry", "wet"}) == 1:
        return replace(heading, basis="wet" if "wet" in stated else "dry")
    return heading


def _spaced(text: str) -> str:
    """`FlueTemp_C` as `flue temp c`. The capitals within a unit part no words."""
    kept = _CAPITALIZED_UNIT.sub(lambda unit: f" {unit[0].lower()} ", text.replace("_", " "))
    return plain(_CAMEL.sub(" ", kept))


def _words(text: str) -> tuple[str, ...]:
    text = " ".join(re.findall(r"[^\W_]+", text))
    for phrase, word in PHRASES.items():
        text = re.sub(phrase, word, text)
    return tuple(part for word in text.split() for part in _parts(word) or (word,))


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """A compound such as `abgastemperatur` or `tstack` as known words; nothing if it is not."""
    if word in SENSES or word in _SHORT:
        return (word,)
    for cut in range(len(word) - 1, 0, -1):
        first, rest = word[:cut], word[cut:]
        if first in SENSES and (cut > 2 or first in ("t", "p", "o2", "co", "no")):
            if rest.isdigit() and first not in _GASES and SENSES[first] not in _GASES and cut > 2:
                return first, rest
            if (len(rest) > 2 or rest in ("o2", "co", "sp")) and (others := _parts(rest)):
                return first, *others
    return ()


Meaning = tuple[str, int, set[str]]  # target, rank, and the senses that it accounts for


def _meaning(words: tuple[str, ...], senses: set[str], unit: str) -> Meaning:
    in_degrees = unit in ("°C", "°F", "K")
    if senses & (_GASES | {"co2_infrared"}) and "temperature" not in senses:
        return _gas(words, senses, unit)
    if "temperature" in senses or in_degrees or len(words) == 1:
        if found := _temperature(words, senses, in_degrees or "temperature" in senses):
            return found
        if in_degrees:
            return "", GENERAL, set()
    return _other(senses, unit) or _role(senses, unit) or ("", GENERAL, set())


def _gas(words: tuple[str, ...], senses: set[str], unit: str) -> Meaning:
    named = [SENSES[w] for w in words if SENSES.get(w) in _GASES | {"co2_infrared"}]
    gas = named[0].replace("co2_infrared", "co2_pct")
    explained = {named[0], "flue", "gas", "combustion", "dry", "wet", "infrared", "out"}
    if "o2_pct" in named[1:]:
        senses.add("corrected")
    if "room" in senses:
        return "room_co_ppm" if gas == "co_ppm" else "", GENERAL, {gas, "room", "air"}
    if gas == "no_ppm" and not unit:
        return "", GENERAL, set()  # a row number
    measured = gas == "co2_pct" and senses & {"infrared", "co2_infrared"}
    return gas, SPECIFIC if measured else GENERAL, explained


def _temperature(words: tuple[str, ...], senses: set[str], stated: bool) -> Meaning | None:
    names = [word for word in words if not word.isdigit() and SENSES.get(word) != "temperature"]
    if len(names) == 1 and names[0] in (*_SHORT, *TWO_FACED):
        return _SHORT.get(names[0], names[0]), GENERAL, {"temperature"}
    rules: tuple[tuple[set[str], str, int, set[str]], ...] = (
        ({"flue"}, "flue_temp_c", GENERAL, {"gas", "combustion", "in", "out"}),
        ({"smoke"}, "flue_temp_c", GENERAL, {"gas"}),
        ({"air", "combustion"}, "air_temp_c", SPECIFIC, {"in"}),
        ({"air", "in"}, "air_temp_c", SPECIFIC, set()),
        ({"air"}, "air_temp_c", GENERAL, {"room"}),
        ({"room"}, "air_temp_c", VAGUE, set()),
        ({"outdoor"}, "air_temp_c", VAGUE, set()),
        ({"fuel"}, "fuel_temp_c", GENERAL, {"gas", "in"}),
        ({"gas"}, "flue_temp_c", VAGUE, {"combustion", "out"}),
        ({"water_in"}, "water_in_temp_c", GENERAL, {"water"}),
        ({"water_out"}, "water_out_temp_c", GENERAL, {"water"}),
        ({"water", "in"}, "water_in_temp_c", GENERAL, set()),
        ({"water", "out"}, "water_out_temp_c", GENERAL, set()),
    )
    if not stated:
        return ("flue_temp_c", VAGUE, senses) if senses == {"flue"} else None
    for needed, name, rank, allowed in rules:
        if needed <= senses:
            return name, rank, (needed | allowed | {"temperature"}) - {"outdoor"}
    if names == ["inlet"]:  # Kane's word for the combustion air
        return "air_temp_c", GENERAL, {"in", "temperature"}
    if words == ("t", "boiler"):  # ZIV's heat carrier
        return "water_out_temp_c", VAGUE, {"temperature"}
    return None


def _other(senses: set[str], unit: str) -> Meaning | None:
    rules: tuple[tuple[set[str], str, set[str]], ...] = (
        ({"draught"}, "draught_pa", {"pressure", "flue", "gas"}),
        ({"absolute"}, "pressure_kpa", {"pressure", "air", "room"}),
        ({"pressure", "room"}, "pressure_kpa", {"air"}),
        ({"humidity"}, "air_rh_pct", {"air", "room", "combustion"}),
        ({"load"}, "load_pct", set()),
        ({"flame"}, "flame", {"status"}),
        ({"smoke"}, "smoke_number", set()),
        ({"flow", "fuel"}, "fuel_flow_kg_h" if "kg" in unit else "fuel_flow_m3_h", {"gas"}),
        ({"flow", "gas"}, "fuel_flow_kg_h" if "kg" in unit else "fuel_flow_m3_h", set()),
    )
    return next(((name, GENERAL, need | may) for need, name, may in rules if need <= senses), None)


def _role(senses: set[str], unit: str) -> Meaning | None:
    if senses & {"date", "time"}:
        role = "time" if "time" in senses else "date"
        rank = SPECIFIC if {"date", "time"} <= senses else GENERAL
        return role, rank, {"date", "time", "utc"}
    if len(senses) == 1 and not unit and senses <= {"fuel", "basis", "status", "boiler"}:
        return next(iter(senses)), GENERAL, senses
    return None
