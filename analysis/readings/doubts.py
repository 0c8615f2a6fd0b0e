"""The one list of doubts. `checks.py` and `track.py` hold their tests.

A reading's `reason` holds the sentence of each of its doubts, so they can be read back anywhere.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from ..errors import OrsatError, did_you_mean
from ..messages import Message, msg
from ..quantities import MEASURED
from .records import Status

Effect = Literal["missing", "kept"]  # what becomes of the figures that rest on the value


class Doubt(NamedTuple):
    id: str
    effect: Effect
    sentence: Message
    suspects: frozenset[str]  # the measured quantities that may be wrong
    status: Status  # other than `ok` when nothing follows from the flue gas
    confirmable: bool  # a person who knows the plant can overrule it


DOUBTS: dict[str, Doubt] = {}  # of those that set a status, the first that applies is given

_GAS = [*(name for name, q in MEASURED.items() if q.on_basis), "h2o_pct", "air_ratio_measured"]
_ANALYSIS = [*_GAS, "flue_temp_c"]
_FLUE, _AIR = ["flue_temp_c"], ["air_temp_c"]
_O2_AND_CO2 = ["o2_pct", "co2_pct"]
FLOWS = ("fuel_flow_m3_h", "fuel_flow_kg_h", "meter_flow_m3_h", "fuel_flow_l_h")


def _doubt(
    id_: str,
    effect: Effect | Literal["off", "invalid"],
    suspects: Iterable[str],
    sentence: Message,
    confirmable: bool = False,
) -> Doubt:
    status: Status = "ok"
    if effect == "off" or effect == "invalid":
        status, effect = effect, "missing"
    DOUBTS[id_] = Doubt(id_, effect, sentence, frozenset(suspects), status, confirmable)
    return DOUBTS[id_]


# fmt: off
NO_FLAME = _doubt("no-flame", "off", [], msg("no flame"))
HELD = _doubt("held", "off", _ANALYSIS, msg(
    "the burner is stopped and the analyzer holds its last values"), True)
NO_FUEL = _doubt("no-fuel", "off", [], msg("the load and the fuel flow are both zero"), True)
O2_ABOVE_AIR = _doubt("o2-above-air", "invalid", ["o2_pct"], msg(
    "O2 is above that of air: check its unit and the cell"))
O2_NEGATIVE = _doubt("o2-negative", "invalid", ["o2_pct"], msg(
    "O2 is below zero: check the cell and its wiring"))
AIR_UNDER_FLAME = _doubt("air-under-flame", "off", _GAS, msg(
    "close to air while the burner fires: check that the probe is in the flue, and for a leak"))
NEAR_AIR = _doubt("near-air", "off", [], msg(
    "close to air: stopped, purging, or the probe is out"))
UNKNOWN_FUEL = _doubt("unknown-fuel", "invalid", ["fuel_number"], msg(
    "the reading's fuel is not one of this boiler's: check fuel_number and other_fuels"))
O2_ZERO = _doubt("o2-zero", "invalid", _GAS, msg(
    "O2 is zero with no CO to account for it: check the analyzer, and that CO is in ppm"))
CELLS_DEAD = _doubt("cells-dead", "invalid", _GAS, msg(
    "O2 and CO2 are both close to zero, with no CO to account for it: check the analyzer, and"
    " that they are in % and not fractions"))
FROZEN = _doubt("frozen", "invalid", _ANALYSIS, msg(
    "the values have stopped changing while the boiler fires: check the analyzer and its link"),
    True)
CO2_IMPOSSIBLE = _doubt("co2-impossible", "invalid", ["co2_pct"], msg(
    "CO2 is more than this fuel can give: check the fuel and the cell"))
NO_VALUES = _doubt("no-values", "invalid", [], msg("every value is missing"))
NO_BALANCE = _doubt("no-balance", "invalid", _GAS, msg(
    "this fuel cannot give this gas: check the fuel and the units"))

FLUE_COLD = _doubt("flue-cold", "missing", _FLUE, msg(
    "the flue is at 0 °C or far colder than the air, so its temperature is not used: check the"
    " thermocouple"))
FLUE_BELOW_WATER = _doubt("flue-below-water", "missing", _FLUE, msg(
    "the flue is far colder than the water that cools it: check the thermocouple, or say that"
    " the boiler has an economiser"), True)
THERMOCOUPLE_OUT = _doubt("thermocouple-out", "missing", _FLUE, msg(
    "the flue is hardly warmer than the air: check that the thermocouple is in it, since this"
    " boiler is not built for condensing"), True)
AIR_ABOVE_FLUE = _doubt("air-above-flue", "missing", _FLUE + _AIR, msg(
    "the air is hotter than the flue: check that the two are not swapped and are in °C, and"
    " measure the air before the boiler's own air heater"), True)
FLUE_TOO_HOT = _doubt("flue-too-hot", "missing", _FLUE, msg(
    "the flue is hotter than this flame can be: check its temperature and unit"))
WATER_TOO_LOW = _doubt("water-too-low", "missing", ["h2o_pct"], msg(
    "h2o_pct is too low for flue gas, so it is not used: check for a dried sample"))
CONDENSATE_HIGH = _doubt("condensate-high", "missing", ["condensate_kg_h"], msg(
    "there is more condensate than the gas holds water, so it is not used: check both flows"))
OVER_RANGE = _doubt("over-range", "missing", [], msg(
    "the unburnt gas is too much to measure, so there is no efficiency: check the burner's air"))
RICH = _doubt("rich", "missing", [], msg(
    "λ is below 1, and no CO is measured that accounts for it: check the burner's air"))

CO2_MISFIT = _doubt("co2-misfit", "kept", _O2_AND_CO2, msg(
    "O2 and CO2 cannot both be true of this fuel: wrong fuel, wrong basis or a bad cell"), True)
CO2_LOW = _doubt("co2-low", "kept", _O2_AND_CO2, msg(
    "CO2 is too low for this O2: wrong fuel, wrong basis, a bad cell or unmeasured CO"), True)
OTHER_FUEL = _doubt("other-fuel", "kept", [], msg(
    "O2 and CO2 fit another fuel: check which one is burning"), True)
MAYBE_RICH = _doubt("maybe-rich", "kept", ["o2_pct"], msg(
    "O2 is near zero and no CO is measured: the flame may be rich, or O2 a fraction and not %"),
    True)
NO_H2 = _doubt("no-h2", "kept", [], msg(
    "a flame with this much CO also gives H2, which is not measured: the efficiency reads high"),
    True)
O2_FRACTION = _doubt("o2-fraction", "kept", ["o2_pct"], msg(
    "O2 is too low for so little CO: check the cell, and that it is in % and not a fraction"), True)
CO_IN_PCT = _doubt("co-in-pct", "kept", ["co_ppm"], msg(
    "CO is too low for so little O2: check that it is in ppm and not %"), True)
DILUTED = _doubt("diluted", "kept", ["o2_pct", *_FLUE], msg(
    "the gas is cool and mostly air: check that the probe is right in, before any air inlet"),
    True)
FLUE_AT_ROOM = _doubt("flue-at-room", "kept", _FLUE, msg(
    "the flue is at room temperature: check that the thermocouple is in it, unless this is a"
    " condensing boiler"), True)
NOT_CONDENSING = _doubt("not-condensing", "kept", _FLUE, msg(
    "the flue is below its dew point: check the thermocouple, or say that this is a condensing"
    " boiler"), True)
FLUE_HIGH = _doubt("flue-high", "kept", _FLUE, msg(
    "the flue is very hot for this boiler: check that it is in °C and not °F or K, and where"
    " the probe is"), True)
FAHRENHEIT = _doubt("fahrenheit", "kept", _FLUE + _AIR, msg(
    "the air is too hot for a boiler room: check that temperatures are in °C and not °F, and"
    " measure it before the boiler's own air heater"), True)
KELVIN = _doubt("kelvin", "kept", _FLUE + _AIR, msg(
    "the air is very hot: check that temperatures are in °C and not K (kelvin), and measure it"
    " before the boiler's own air heater"), True)
HOT_AIR = _doubt("hot-air", "kept", _AIR, msg(
    "the air is preheated: the boiler's own air heater is no credit, so measure the air before"
    " it"), True)
WATER_REVERSED = _doubt("water-reversed", "kept", ["water_in_temp_c", "water_out_temp_c"], msg(
    "the water leaves colder than it enters: check that the two are not swapped"), True)
NOX_PARTS = _doubt("nox-parts", "kept", ["no_ppm", "no2_ppm", "nox_ppm"], msg(
    "NOx is not the sum of NO and NO2, and is used as given: check all three"), True)
NOX_ZERO = _doubt("nox-zero", "kept", ["no_ppm", "nox_ppm"], msg(
    "every flame in air gives some NOx: check the cell that reads zero"), True)
FLOW_MISFIT = _doubt("flow-misfit", "kept", [*FLOWS, "load_pct"], msg(
    "the fuel flow does not fit the rated output and the load: check their units"), True)
DIRECT_MISFIT = _doubt("direct-misfit", "kept", FLOWS, msg(
    "the direct method is far from the losses: check the flows' units (kg/h, not t/h), and that"
    " a gas meter's m³ were not taken for Nm³"), True)
IDLE = _doubt("idle", "kept", [], msg(
    "the load or fuel flow is zero: the burner may be idle and these values held"), True)
UNCHANGED = _doubt("unchanged", "kept", _GAS, msg(
    "the gas values have not changed for a long time: check that the analyzer is measuring"), True)
FLUE_UNCHANGED = _doubt("flue-unchanged", "kept", _FLUE, msg(
    "the flue temperature does not follow the load: check the thermocouple"), True)
# fmt: on

OUT_OF_RANGE = {
    name: _doubt(f"{name}-range", "missing", [name], msg("{name} is out of range", name=name))
    for name in (
        *(name for name in _ANALYSIS if name != "o2_pct"),
        *("air_temp_c", "air_rh_pct", "pressure_kpa", "fuel_temp_c", "load_pct", "flame"),
        *("water_in_temp_c", "water_out_temp_c", "condensate_kg_h", *FLOWS),
    )
}


def find_doubt(id_: str) -> Doubt:
    if id_ not in DOUBTS:
        known = [name for name, doubt in DOUBTS.items() if doubt.confirmable]
        raise OrsatError(
            msg("unknown doubt '{name}'{hint}", name=id_, hint=did_you_mean(id_, known))
        )
    return DOUBTS[id_]


def confirmable_doubts(ids: Iterable[str]) -> frozenset[str]:
    """The ids, for `Boiler.confirmed_doubts`, or an error if one cannot be confirmed."""
    doubts = [find_doubt(id_) for id_ in ids]
    for doubt in doubts:
        if not doubt.confirmable:
            raise OrsatError(
                msg("'{name}' cannot be confirmed: {reason}", name=doubt.id, reason=doubt.sentence)
            )
    return frozenset(doubt.id for doubt in doubts)


@lru_cache(maxsize=1024)
def doubts_in(reason: str) -> tuple[Doubt, ...]:
    """The doubts of a reading, from its `reason`. The rest of a reason is only remarks."""
    parts = set(reason.split("; "))
    return tuple(doubt for doubt in DOUBTS.values() if doubt.sentence in parts)


@lru_cache(maxsize=1024)
def unusable(reason: str) -> frozenset[str]:
    """The measured quantities of a reading that cannot be true."""
    doubts = doubts_in(reason)
    return frozenset(name for d in doubts if d.effect == "missing" for name in d.suspects)


def believable(quantity: str, value: float, status: Status, reason: str) -> bool:
    """Whether a reading's value is sound enough to clear an alarm."""
    known = MEASURED.get(quantity)
    in_range = known.low <= value <= known.high if known else value == value
    return in_range and status in ("ok", "off", "invalid") and quantity not in unusable(reason)
