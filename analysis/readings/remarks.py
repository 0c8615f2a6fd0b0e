"""A reading's status, reason and assumptions. Each row holds bits; words are made once per mask."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, reduce
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Values, some
from ..combustion.emissions import SO3_PCT
from ..messages import Message, msg
from ..properties.air import DEFAULT_RH_PCT, ROOM_AIR_C
from ..properties.thermo import ATMOSPHERE_KPA
from . import doubts
from .doubts import DOUBTS, Doubt
from .records import Status

Masks = NDArray[np.int64]  # two rows: the bits of the doubts, and those of the remarks

_BITS = (1 << position for position in count())
# A word has room for 63, so these doubts are among the remarks.
_RANGE_BITS = {doubt.id: next(_BITS) for doubt in doubts.OUT_OF_RANGE.values()}
# The confirmable come first, so that any set of them is exact as a double.
DOUBT_BITS = {
    doubt.id: 1 << position
    for position, doubt in enumerate(
        sorted(
            (d for d in DOUBTS.values() if d.id not in _RANGE_BITS), key=lambda d: -d.confirmable
        )
    )
}
_NO_FIGURES = sum(DOUBT_BITS[doubt.id] for doubt in DOUBTS.values() if doubt.status != "ok")

_REASONS: dict[int, Message] = {}
_ASSUMPTIONS: dict[int, Message] = {}


def _remark(among: dict[int, Message], text: Message) -> int:
    among[bit := next(_BITS)] = text
    return bit


NO_ANALYSIS = next(_BITS)
_NO_ANALYSIS = msg("no O2 or CO2 value")
NO_FLUE_TEMP = _remark(_REASONS, msg("no flue temperature"))
NO_AIR_TEMP = _remark(_REASONS, msg("no air temperature"))
NOT_A_GAS = _remark(_REASONS, msg("the gas flow is not used, since the fuel is not a gas"))
NO_DENSITY = _remark(_REASONS, msg("fuel_flow_l_h is not used, since the fuel has no density_kg_l"))
NO2_ALONE = _remark(_REASONS, msg("NO2 alone does not give NOx: NO is needed too"))
ACID = _remark(
    _REASONS, msg("the flue is below its acid dew point, so sulphuric acid may corrode it")
)
NO_FUEL_FOR_CONDENSATE = _remark(
    _REASONS, msg("the condensate flow is not used, since there is no fuel flow")
)

OWN_FUEL_WORDS = msg("the fuel as signalled or stated")
OWN_FUEL = _remark(_ASSUMPTIONS, OWN_FUEL_WORDS)
FIRST_FUEL = _remark(_ASSUMPTIONS, msg("the boiler's first fuel, as nothing tells which burns"))
_DEFAULT_ROOM_HUMIDITY = _remark(_ASSUMPTIONS, msg("{air_rh_pct:g} % RH at {room_c:g} °C"))
DEFAULTED = {
    "air_temp_c": _remark(_ASSUMPTIONS, msg("air {air_temp_c:g} °C")),
    "air_rh_pct": _remark(_ASSUMPTIONS, msg("{air_rh_pct:g} % RH")),
    "pressure_kpa": _remark(_ASSUMPTIONS, msg("{pressure_kpa:g} kPa")),
    "load_pct": _remark(_ASSUMPTIONS, msg("load {load_pct:g} %")),
}
ROOM_HUMIDITY = _remark(_ASSUMPTIONS, msg("RH at {room_c:g} °C"))
_ROOM_AIR = DEFAULTED["air_rh_pct"] | ROOM_HUMIDITY  # together, said in one phrase
WARMED_AIR = _remark(_ASSUMPTIONS, msg("air partly preheated, with less water than its RH gives"))
EXHAUST_CREDIT = _remark(_ASSUMPTIONS, msg("the heat of the exhaust is free, and so a credit"))
ABOVE_DEW_POINT = _remark(_ASSUMPTIONS, msg("flue above its dew point"))
FROM_CO2 = _remark(_ASSUMPTIONS, msg("O2 from CO2"))
FROM_AIR_RATIO = _remark(_ASSUMPTIONS, msg("O2 from λ"))
CO_INFERRED = _remark(_ASSUMPTIONS, msg("CO from O2 and CO2"))
H2_FROM_CO = _remark(_ASSUMPTIONS, msg("H2 {h2_per_co:g} × CO"))
H2_INFERRED = _remark(_ASSUMPTIONS, msg("a rich flame with no O2, and H2 from CO2 and CO"))
NO2_ZERO = _remark(_ASSUMPTIONS, msg("NOx = NO"))
SO3_SHARE = _remark(_ASSUMPTIONS, msg("SO3 {so3_pct:g} % of SOx"))
HEAT_ESTIMATED = _remark(_ASSUMPTIONS, msg("estimated heating value"))
NO_METER_PRESSURE = _remark(
    _ASSUMPTIONS, msg("no heat input from the gas meter, which needs meter_pressure_kpa")
)
GAIN_IS_LEAST = _remark(
    _ASSUMPTIONS, msg("the condensation gain is a lower bound, as no condensate is measured")
)
TAKEN_AS_ZERO = {name: next(_BITS) for name in ("co_ppm", "h2_ppm", "hc_ppm", "soot_ppm")}


class Defaults(NamedTuple):
    """What stands in for a measurement. NaN where nothing does."""

    air_temp_c: Values = np.nan
    air_rh_pct: Values = DEFAULT_RH_PCT
    pressure_kpa: Values = ATMOSPHERE_KPA
    load_pct: Values = np.nan
    h2_per_co: Values = np.nan
    so3_pct: Values = SO3_PCT


class Remarks:
    """The doubts and remarks of a batch, as they are gathered."""

    def __init__(self, size: int, confirmed_bits: Values = 0) -> None:
        self._size = size
        self._confirmed: Values = np.int64(confirmed_bits)
        self._on_every_row = [0, 0]
        self._on_any_row = [0, 0]
        self._by_row: dict[int, NDArray[np.int64]] = {}

    def add(self, remark: int, where: Values = True) -> bool:
        """Returns whether any row got the remark."""
        if found := some(where):
            self._set(1, remark, where)
        return found

    def doubt(self, doubt: Doubt, where: Values = True) -> Values:
        """Returns the rows on which the doubt stands unconfirmed, or False if there is none."""
        if not some(where):
            return np.False_
        if doubt.id in _RANGE_BITS:
            self._set(1, _RANGE_BITS[doubt.id], where)
            return where
        self._set(0, bit := DOUBT_BITS[doubt.id], where)
        return where & (self._confirmed & bit == 0)

    def _set(self, word: int, bits: int, where: Values) -> None:
        self._on_any_row[word] |= bits
        if not isinstance(where, np.ndarray) or 0 not in where.tobytes():
            self._on_every_row[word] |= bits
        else:
            self._by_row[word] = self._by_row.get(word, 0) | where * np.int64(bits)

    def note_empty_rows(self, own_columns: Iterable[Values]) -> None:
        """A row with no value of its own says nothing of the burner, whatever it borrowed."""
        if self._on_any_row[1] & NO_ANALYSIS:
            empty = reduce(np.logical_and, map(np.isnan, own_columns), np.True_)
            self.doubt(doubts.NO_VALUES, empty)

    @property
    def masks(self) -> Masks:
        masks = np.zeros((2, self._size), dtype=np.int64)
        self.write_masks(masks)
        return masks

    def write_masks(self, masks: Masks) -> None:
        """Into zeros. Pages that stay zero are never touched, which saves a long batch time."""
        for word, bits in enumerate(self._on_every_row):
            if word in self._by_row:
                masks[word] = self._by_row[word] | np.int64(bits)
            elif bits:
                masks[word] = bits

    def keep_figures(self, figures: dict[str, Values]) -> dict[str, Values]:
        """The figures, missing on the rows that allow none."""
        if not (self._on_any_row[0] & _NO_FIGURES or self._on_any_row[1] & NO_ANALYSIS):
            return figures
        doubted, remarked = self.masks
        none = doubted & ~self._confirmed & _NO_FIGURES | remarked & NO_ANALYSIS
        keep = np.where(none, np.nan, 1.0)
        return {name: values * keep for name, values in figures.items()}


class Words(NamedTuple):
    status: Status
    reason: str
    assumed: str  # empty when the flue gas gives no figures


class Wording(dict[tuple[int, int], Words]):
    """Words by the bits of the doubts and of the remarks, for one boiler."""

    _MAX_MASKS = 4096

    def __init__(self, defaults: Mapping[str, float], confirmed: frozenset[str]) -> None:
        self._blanks = {**defaults, "room_c": ROOM_AIR_C}
        self._confirmed = confirmed

    def __missing__(self, masks: tuple[int, int]) -> Words:
        if len(self) >= self._MAX_MASKS:
            self.clear()
        words = self[masks] = self._words(*masks)
        return words

    def _words(self, doubted: int, mask: int) -> Words:
        found = [
            doubt
            for doubt in DOUBTS.values()
            if doubted & DOUBT_BITS.get(doubt.id, 0) or mask & _RANGE_BITS.get(doubt.id, 0)
        ]
        standing = [doubt for doubt in found if doubt.id not in self._confirmed]
        if standing and standing[0].status != "ok":
            return Words(standing[0].status, _plain([standing[0].sentence]), "")
        if mask & NO_ANALYSIS:
            unusable = [doubt.sentence for doubt in standing if doubt.effect == "missing"]
            return Words("ok", _plain([_NO_ANALYSIS, *unusable]), "")
        reasons = [doubt.sentence for doubt in standing] + _texts(_REASONS, mask)
        confirmed = [doubt.id for doubt in found if doubt not in standing]
        return Words("ok", _plain(reasons), _plain(self._assumed(mask, confirmed)))

    def _assumed(self, mask: int, confirmed: list[str]) -> Iterator[str]:
        if mask & _ROOM_AIR == _ROOM_AIR:
            mask ^= _ROOM_AIR | _DEFAULT_ROOM_HUMIDITY
        yield from (text.fill(**self._blanks) for text in _texts(_ASSUMPTIONS, mask))
        zeros = [name for name, bit in TAKEN_AS_ZERO.items() if mask & bit]
        gases = ", ".join(name[:2].upper() for name in zeros if name != "soot_ppm")
        if "soot_ppm" in zeros:
            yield msg("zero {gases}, soot", gases=gases) if gases else msg("zero soot")
        elif gases:
            yield msg("zero {gases}", gases=gases)
        if confirmed:
            yield msg("confirmed as true: {doubts}", doubts=", ".join(confirmed))


def _texts(among: dict[int, Message], mask: int) -> list[Message]:
    return [text for bit, text in among.items() if mask & bit]


def _plain(parts: Iterable[str]) -> str:
    """As it is stored. `Translator.say` finds the messages in it again."""
    return "".join(f"; {part}" for part in parts)[2:]


@lru_cache(maxsize=256)
def wording(defaults: Defaults, confirmed: frozenset[str]) -> Wording:
    """Boilers with the same defaults share their strings."""
    return Wording(defaults._asdict(), confirmed)
