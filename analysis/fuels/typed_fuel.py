"""A fuel typed in one line, such as `CH4=90,C2H6=10` or `C10.8H18.7,lhv_mj_kg=42.8`."""

import re
from collections.abc import Callable
from typing import Any

from ..errors import OrsatError
from ..messages import msg
from ..units import KJ_PER_KCAL
from .fuel_input import ROUNDING_PCT
from .fuel_table import SETTING_KEYS

MAX_LENGTH = 500
_BETWEEN_TERMS = re.compile(r"(?:[;\s]|,(?!\d))+")  # a comma before a digit is a decimal mark
_MOISTURE = ("moisture", "W", "H2O", "humedad", "umidade")
_IN_ANALYSIS = {"H2": "H", "O2": "O", "N2": "N", "ceniza": "ash", "cenizas": "ash", "cinzas": "ash"}


def typed_terms(text: str) -> tuple[list[str], dict[str, float | str]]:
    """The words that stand alone, and the values of those written as NAME=VALUE."""
    if len(text) > MAX_LENGTH:
        raise OrsatError(msg("a composition may have at most {limit} characters", limit=MAX_LENGTH))
    alone: list[str] = []
    values: dict[str, float | str] = {}
    for term in filter(None, _BETWEEN_TERMS.split(re.sub(r"\s*=\s*|\s*%", _tight, text))):
        name, equals, value = term.partition("=")
        if name in values:
            raise OrsatError(msg("'{name}' is given twice", name=name))
        if not equals:
            alone.append(name)
        elif re.fullmatch(r"[1-9]\d?,\d{3}", value) and name.endswith("kcal_kg"):
            raise OrsatError(
                msg("'{text}' can be read two ways; write it with no comma", text=value)
            )
        else:
            is_number = re.fullmatch(r"-?\d*[.,]?\d+", value)
            values[name] = float(value.replace(",", ".")) if is_number else value
    return alone, values


def _tight(match: re.Match[str]) -> str:
    return "=" if "=" in match[0] else ""


def typed_table(text: str, is_gas: Callable[[str], bool]) -> dict[str, Any]:
    """The `[fuels.NAME]` table that the line stands for.

    Percentages are an ultimate analysis if C is among them, a gas by volume if they all name
    species, and else a blend. A word alone is a formula. Other keys are the table's own.
    """
    alone, values = typed_terms(text)
    table: dict[str, Any] = {key: values.pop(key) for key in SETTING_KEYS if key in values}
    for heat in ("hhv", "lhv"):
        if isinstance(kcal_kg := values.pop(f"{heat}_kcal_kg", None), float):
            table[f"{heat}_mj_kg"] = kcal_kg * KJ_PER_KCAL / 1000
    if len(alone) + bool(values) != 1:
        raise OrsatError(msg("give one formula, or percentages such as CH4=90,C2H6=10"))
    if alone:
        return table | {"formula": alone[0]}
    if "C" not in values:
        return table | {"mole_pct" if all(map(is_gas, values)) else "blend": values}
    if water := next(filter(values.__contains__, _MOISTURE), None):
        table["moisture_pct"] = values.pop(water)
    mass_pct = {_IN_ANALYSIS.get(name, name): pct for name, pct in values.items()}
    total_pct = sum(pct for pct in mass_pct.values() if isinstance(pct, float))
    moisture_pct = table.get("moisture_pct", 0.0)
    if isinstance(moisture_pct, float) and moisture_pct:
        as_fired_gap = abs(total_pct + moisture_pct - 100)
        if as_fired_gap < min(abs(total_pct - 100), ROUNDING_PCT):
            table.setdefault("basis", "as-fired")
    return table | {"mass_pct": mass_pct}
