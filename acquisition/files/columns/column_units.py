"""A column's unit, held against its values. No unit is assumed or offered that they rule out."""

from statistics import median
from typing import NamedTuple

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ....analysis.quantities import MEASURED
from ....analysis.units import unit_conversion
from ..cells.unit_grammar import FRACTION, whole_unit
from ..problems import either
from .candidates import Candidates, converts
from .headings import OWN_NAME
from .vocabulary import NOT_ENGLISH

_WARMEST_ROOM_C = 45  # as °F, colder than a boiler room
_COLDEST_K = 240
_FEWEST_VALUES = 3  # to speak against a unit that the file states
_FIRING_BELOW_O2_PCT = 18
# By the registry's unit, as `--unit` takes them.
_USUAL_UNITS = {
    "%": ("%", "fraction", "ppm"),
    "ppm": ("ppm", "mg/m3", "%", "fraction"),
    "°C": ("C", "F", "K"),
    "kPa": ("kPa", "hPa", "Pa", "bar", "psi", "mmHg", "inHg"),
    "Pa": ("Pa", "hPa", "mmH2O", "inH2O"),
    "Nm³/h": ("Nm3/h",),
    "m³/h": ("m3/h",),
    "l/h": ("l/h", "l/min"),
    "kg/h": ("kg/h", "kg/s", "t/h", "lb/h"),
}
# A column whose highest value is below this was written in another unit. Air as a fraction is 0.21.
_LEAST_PEAK = {"o2_pct": 0.25, "co2_pct": 0.0025, "load_pct": 1.01, "air_rh_pct": 1.01}
_LEAST_PEAK |= {"smoke_number": 0.1} | {name: 0.05 for name in MEASURED if name.endswith("_ppm")}
_LEAST_FIRING_CO2_PCT = 0.25


class UnitVerdict(NamedTuple):
    unit: str | None  # None where the user must say
    remark: str = ""  # or the question, if there is no unit


def usual_units(name: str) -> tuple[str, ...]:
    """Those that logs give this quantity in."""
    units = _USUAL_UNITS.get(MEASURED[name].unit, ())
    return units[:2] if name in ("load_pct", "air_rh_pct") else units


class ColumnUnits:
    """Settles the units of the columns that were taken."""

    def __init__(self, candidates: Candidates, taken: dict[str, int]) -> None:
        self._candidates, self._taken = candidates, taken

    def settle(self, name: str, given: str | None, mapped: bool) -> UnitVerdict:
        """`given` is what `--unit` says."""
        index, ours = self._taken[name], MEASURED[name].unit
        heading, column = self._candidates.headings[index], self._candidates.name(index)
        if given is not None:
            return self._given(name, whole_unit(given) or given)
        if heading.rank == OWN_NAME and heading.unit == ours:
            return UnitVerdict(ours)
        if heading.unit and self._candidates.is_document:  # whose units nobody typed
            return UnitVerdict(heading.unit)
        stated = self._candidates.units_stated(index)
        if len({unit_conversion(unit, name) for unit in stated if converts(unit, name)}) > 1:
            doubt = msg("{column} is given two units, {units}", column=column, units=either(stated))
            return self._ask(name, doubt)
        unit = ours if mapped and heading.unit == "m³/h" else heading.unit
        if not ours and not unit and not mapped and self._contradicts(name, unit):
            doubt = msg("the values of {column} are not those of {name}", column=column, name=name)
            return UnitVerdict(None, doubt)
        if unit or not ours:
            if converts(unit, name) and self._contradicts(name, unit) and self._fitting(name):
                return self._ask(name, self._misfit(name, unit))
            return UnitVerdict(unit)
        unit = ours if mapped else self._inferred(name)
        if not unit or (not self._fits(name, unit) and self._fitting(name)):
            return self._ask(name, msg("{column} has no unit", column=column))
        option = f"--unit {name}={unit}".replace("°", "")
        remark = msg(
            "with no unit, so {unit} is assumed; {option} settles it", unit=unit, option=option
        )
        return UnitVerdict(unit, remark)

    def _given(self, name: str, unit: str) -> UnitVerdict:
        """The user's word stands, unless both the file's unit and its values say otherwise."""
        if not converts(unit, name) or not self._contradicts(name, unit):
            return UnitVerdict(unit)
        own = self._candidates.headings[self._taken[name]].unit
        if own and converts(own, name) and self._fits(name, own):
            doubt = msg(
                "{misfit}; the file says {unit}, so leave --unit {name} out",
                misfit=self._misfit(name, unit),
                unit=own,
                name=name,
            )
            return UnitVerdict(None, doubt)
        return UnitVerdict(
            unit, msg("in {unit} as --unit says, though its values are unlikely", unit=unit)
        )

    def _misfit(self, name: str, unit: str) -> str:
        return msg(
            "values such as {value:g} under {column} are not believable in {unit}",
            value=median(self._numbers(name)),
            column=self._candidates.name(self._taken[name]),
            unit=unit,
        )

    def _ask(self, name: str, doubt: str) -> UnitVerdict:
        options = [f"--unit {name}={unit}" for unit in self._fitting(name)] or [f"--map {name}="]
        return UnitVerdict(
            None, msg("{doubt}; say {options}", doubt=doubt, options=either(options))
        )

    def _numbers(self, name: str, further: bool = False) -> list[float]:
        """Zero is the same in most units, and is what a dead channel gives."""
        return [value for value in self._candidates.values(self._taken[name], further) if value]

    def _fitting(self, name: str) -> list[str]:
        return [unit for unit in usual_units(name) if self._fits(name, whole_unit(unit) or unit)]

    def _contradicts(self, name: str, unit: str) -> bool:
        return len(self._numbers(name)) >= _FEWEST_VALUES and not self._fits(name, unit)

    def _fits(self, name: str, unit: str) -> bool:
        """A log may start with the instrument at rest, so later rows get their say."""
        try:
            scale, offset = unit_conversion(unit, name)
        except OrsatError:
            return False
        quantity, least = MEASURED[name], self._least_peak(name)
        if name.endswith("_ppm") and unit == "%":
            least = 1.0  # nobody writes less than a ppm in per cent
        for further in (False, True):
            values = [value * scale + offset for value in self._numbers(name, further)]
            if unit != FRACTION and name != "o2_pct" and values and max(values) < 0:
                least = quantity.low  # a cell that has drifted below zero
            if not values or (
                quantity.low <= median(values) <= quantity.high and max(values) >= least
            ):
                return True
        return False

    def _least_peak(self, name: str) -> float:
        if name == "co2_pct" and "o2_pct" in self._taken and (o2 := self._numbers("o2_pct")):
            in_percent = median(o2) * (100 if max(o2) < _LEAST_PEAK["o2_pct"] else 1)
            if in_percent < _FIRING_BELOW_O2_PCT:
                return _LEAST_FIRING_CO2_PCT
        return _LEAST_PEAK.get(name, MEASURED[name].low)

    def _inferred(self, name: str) -> str:
        """The unit that the rest of the file leaves little doubt of, or nothing."""
        units = {heading.unit for heading in self._candidates.headings}
        values = self._numbers(name)
        highest = max(values, default=0.0)
        if name.endswith("_temp_c"):
            return self._degrees(name, units & {"°C", "°F", "K"})
        if name.endswith("_ppm"):
            could_be_percent = 0 < highest < 1 and name in ("co_ppm", "h2_ppm", "hc_ppm")
            by_mass = "ppm" not in units and any(unit.startswith("mg") for unit in units)
            return "" if could_be_percent or by_mass else "ppm"
        if name.endswith("_pct") and name != "load_pct":  # a load may be in MW
            could_be_fraction = 0 < highest <= (0.21 if name == "o2_pct" else 1)
            too_high = bool(values) and median(values) > 110
            return "" if could_be_fraction or too_high else "%"
        return ""

    def _degrees(self, name: str, stated: set[str]) -> str:
        words = self._candidates.headings[self._taken[name]].words
        # A lone K may be kelvin or the type of a thermocouple, and F2 a unit or a tag.
        letters = {word.rstrip("0123456789") for word in words}
        if "f" in letters or ("k" in letters and min(self._numbers(name), default=0) > _COLDEST_K):
            return ""
        if name == "air_temp_c" and median(self._numbers(name) or [0]) > _COLDEST_K:
            return ""
        if stated:
            return stated.pop() if len(stated) == 1 else ""
        if "air_temp_c" in self._taken and (air := self._numbers("air_temp_c")):
            return "°C" if median(air) <= _WARMEST_ROOM_C else ""
        return "°C" if NOT_ENGLISH.intersection(words) else ""
