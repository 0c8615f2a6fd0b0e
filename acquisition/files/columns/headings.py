"""What one column heading says: its quantity, its unit, and any reason to distrust it."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Basis
from ..cells.text_cells import plain
from ..cells.unit_grammar import DEGREES, apart_from_units, split_unit
from .vocabulary import PHRASES, SENSES, SHORT_NAMES, UNIT_WORDS

# Columns that hold no quantity.
ROLES = (
    *("time", "date", "fuel", "basis", "status", "boiler"),
    *("analyzer", "note", "borrowed", "time_uncertain"),  # only under these very names
)
LIST_ROLES = ("tag", "value")  # of a list with a line for each value
BASES = {"dry": msg("dry"), "wet": msg("wet")}
OWN_NAME, SPECIFIC, GENERAL, VAGUE = range(4)  # ranks; the lowest wins
_MAX_HEADING_LETTERS = 200

_REFERENCE_O2 = re.compile(r"@|\b(co|nox?|no2|so2)\s*(\(\s*(\d+|n|o2)\s*%?\s*\)|[(\s]\s*\d+\s*%)")
_CAMEL = re.compile(r"(?<=[a-z0-9])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])")
_TAG = re.compile(r"[a-z]|[a-z]{0,4}\d+[a-z]?")  # B-2, AT101
_GASES = MEASURED.keys() & SENSES.values()
_OBJECTIONS = {
    "setting": msg("a setting, not a measurement"),
    "corrected": msg("corrected to a reference O₂"),
    "computed": msg("a computed figure"),
    "statistic": msg("a statistic"),
    "instrument": msg("about the instrument"),
    "outdoor": msg("measured outdoors"),
    "elsewhere": msg("not measured in the flue gas"),
    "status": msg("a status"),
}
_FLOWS = {"m³/h": "meter_flow_m3_h", "l/h": "fuel_flow_l_h"}
_FLOWS |= dict.fromkeys(("kg/h", "kg/s", "t/h", "lb/h"), "fuel_flow_kg_h")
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
    unit, rest = split_unit(_spaced(text[:_MAX_HEADING_LETTERS]))
    words = _words(rest)
    if words and words[-1] in UNIT_WORDS and not unit:
        return Heading(text, "", words)  # "O2 unit" holds no O2
    senses = {SENSES[word] for word in words if word in SENSES} - {""}
    if _REFERENCE_O2.search(folded):
        senses.add("corrected")
    target, rank, explained = _meaning(words, senses, unit)
    is_letter = unit in ("°C", "°F") and bool(re.search(r"[\s_][cf]$", folded))
    if (target in _GASES and is_letter) or (unit == DEGREES and not _is_no_temperature(target)):
        unit = ""  # the letter was a tag, or the scale is not stated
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


def _is_no_temperature(target: str) -> bool:
    return target in MEASURED and not target.endswith("_temp_c")


def _spaced(text: str) -> str:
    """`FlueTemp_C` as `flue temp c`."""
    return plain(_CAMEL.sub(" ", apart_from_units(text.replace("_", " "))))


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
    in_degrees = unit in ("°C", "°F", "K", DEGREES)
    if senses & (_GASES | {"co2_infrared"}) and "temperature" not in senses:
        return _gas(words, senses, unit)
    if "temperature" in senses or in_degrees or len(words) == 1 or _ends_in_short_name(words):
        if found := _temperature(words, senses, in_degrees or "temperature" in senses):
            return found
        if in_degrees:
            return "", GENERAL, set()
    return _other(senses, unit) or _role(senses, unit) or ("", GENERAL, set())


def _ends_in_short_name(words: tuple[str, ...]) -> bool:
    """Such as Tf behind a prefix. With no unit, FT and TH are too many other things."""
    return bool(words) and words[-1] in ("tf", "fgt", "egt", "agt")


def _gas(words: tuple[str, ...], senses: set[str], unit: str) -> Meaning:
    named = [SENSES[w] for w in words if SENSES.get(w) in _GASES | {"co2_infrared"}]
    gas = named[0].replace("co2_infrared", "co2_pct")
    explained = {named[0], "flue", "gas", "combustion", "dry", "wet", "infrared", "out"}
    if "o2_pct" in named[1:] and (gas != "o2_pct" or words.count("o2") > 1):  # not "Oxygen (O2)"
        senses.add("corrected")
    if "room" in senses:
        return "room_co_ppm" if gas == "co_ppm" else "", GENERAL, {gas, "room", "air"}
    if gas == "no_ppm" and not unit:
        return "", GENERAL, set()  # a row number
    measured = gas == "co2_pct" and senses & {"infrared", "co2_infrared"}
    return gas, SPECIFIC if measured else GENERAL, explained


def _temperature(words: tuple[str, ...], senses: set[str], stated: bool) -> Meaning | None:
    names = [word for word in words if not word.isdigit() and SENSES.get(word) != "temperature"]
    # A short name may stand behind a maker's or a plant's, which is then judged as any other word.
    if names and names[-1] in (*_SHORT, *TWO_FACED) and senses <= {"temperature", "boiler"}:
        return _SHORT.get(names[-1], names[-1]), GENERAL, {"temperature"}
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
        ({"flow", "fuel"}, _FLOWS.get(unit, "fuel_flow_m3_h"), {"gas"}),
        ({"flow", "gas"}, _FLOWS.get("" if unit == "l/h" else unit, "fuel_flow_m3_h"), set()),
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
