"""What a reading says of itself. Each row holds a bit mask, and words are made once per mask."""

from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Values
from ..combustion.emissions import SO3_PCT
from ..properties.air import DEFAULT_RH_PCT, ROOM_AIR_C
from ..properties.thermo import ATMOSPHERE_KPA
from ..quantities import MEASURED
from .records import Status

_BITS = (1 << position for position in count())
_VERDICTS: dict[int, tuple[Status, str]] = {}  # no figures; the first that applies is given
_REASONS: dict[int, str] = {}
_ASSUMPTIONS: dict[int, str] = {}


def _verdict(status: Status, text: str) -> int:
    _VERDICTS[bit := next(_BITS)] = (status, text)
    return bit


def _remark(among: dict[int, str], text: str) -> int:
    among[bit := next(_BITS)] = text
    return bit


NO_FLAME = _verdict("off", "no flame")
O2_ABOVE_AIR = _verdict("invalid", "O2 is above that of air")
O2_NEGATIVE = _verdict("invalid", "O2 is below zero")
NEAR_AIR = _verdict("off", "close to air: stopped, purging, or the probe is out")
O2_ZERO = _verdict("invalid", "O2 is zero with no CO to account for it")
BOTH_CELLS_DEAD = _verdict(
    "invalid", "O2 and CO2 are both close to zero, with no CO to account for it"
)
CO2_IMPOSSIBLE = _verdict("invalid", "CO2 is more than this fuel can give")
NO_VALUES = _verdict("invalid", "every value is missing")
NO_ANALYSIS = _verdict("ok", "no O2 or CO2 value")
NO_BALANCE = _verdict("invalid", "this fuel cannot give this gas")
NO_FIGURES = sum(_VERDICTS)

CO2_MISFIT = _remark(
    _REASONS, "O2 and CO2 cannot both be true of this fuel: wrong fuel, wrong basis or a bad cell"
)
CO2_LOW = _remark(
    _REASONS, "CO2 is too low for this O2: wrong fuel, wrong basis, a bad cell or unmeasured CO"
)
NO_DEMAND = _remark(
    _REASONS, "the load or fuel flow is zero: the burner may be idle and these values held"
)
NO_FLUE_TEMP = _remark(_REASONS, "no flue temperature")
NO_AIR_TEMP = _remark(_REASONS, "no air temperature")
FLUE_TOO_COLD = _remark(
    _REASONS, "the flue is at 0 °C or far colder than the air, so its temperature is not used"
)
FLUE_TOO_HOT = _remark(_REASONS, "the flue is hotter than this flame can be")
WATER_TOO_LOW = _remark(_REASONS, "h2o_pct is too low for flue gas, so it is not used")
NOT_A_GAS = _remark(_REASONS, "fuel_flow_m3_h is not used, since the fuel is not a gas")
OUT_OF_RANGE = {
    name: _remark(_REASONS, f"{name} is out of range")
    for name in (
        *(name for name, quantity in MEASURED.items() if quantity.on_basis and name != "o2_pct"),
        *("h2o_pct", "flue_temp_c", "air_temp_c", "air_rh_pct", "pressure_kpa", "fuel_temp_c"),
        *("load_pct", "flame", "fuel_flow_m3_h", "fuel_flow_kg_h"),
    )
}

_DEFAULT_ROOM_HUMIDITY = _remark(_ASSUMPTIONS, f"{{air_rh_pct:g}} % RH at {ROOM_AIR_C:g} °C")
DEFAULTED = {
    "air_temp_c": _remark(_ASSUMPTIONS, "air {air_temp_c:g} °C"),
    "air_rh_pct": _remark(_ASSUMPTIONS, "{air_rh_pct:g} % RH"),
    "pressure_kpa": _remark(_ASSUMPTIONS, "{pressure_kpa:g} kPa"),
    "load_pct": _remark(_ASSUMPTIONS, "load {load_pct:g} %"),
}
ROOM_HUMIDITY = _remark(_ASSUMPTIONS, f"RH at {ROOM_AIR_C:g} °C")
_ROOM_AIR = DEFAULTED["air_rh_pct"] | ROOM_HUMIDITY  # together, said in one phrase
ABOVE_DEW_POINT = _remark(_ASSUMPTIONS, "flue above its dew point")
FROM_CO2 = _remark(_ASSUMPTIONS, "O2 from CO2")
CO_INFERRED = _remark(_ASSUMPTIONS, "CO from O2 and CO2")
H2_FROM_CO = _remark(_ASSUMPTIONS, "H2 {h2_per_co:g} × CO")
NO2_ZERO = _remark(_ASSUMPTIONS, "NOx = NO")
SO3_SHARE = _remark(_ASSUMPTIONS, "SO3 {so3_pct:g} % of SOx")
HEAT_ESTIMATED = _remark(_ASSUMPTIONS, "estimated heating value")
_ZEROS: dict[int, str] = {}
TAKEN_AS_ZERO = {
    "co_ppm": _remark(_ZEROS, "CO"),
    "h2_ppm": _remark(_ZEROS, "H2"),
    "hc_ppm": _remark(_ZEROS, "HC"),
    "soot_ppm": _remark(_ZEROS, "soot"),
}


class Defaults(NamedTuple):
    """What stands in for a measurement. NaN where nothing does."""

    air_temp_c: Values = np.nan
    air_rh_pct: Values = DEFAULT_RH_PCT
    pressure_kpa: Values = ATMOSPHERE_KPA
    load_pct: Values = np.nan
    h2_per_co: Values = np.nan
    so3_pct: Values = SO3_PCT


class Remarks:
    """The masks of a batch, as they are gathered."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._on_every_row = 0
        self._on_any_row = 0
        self._by_row = np.zeros(size, dtype=np.int64)

    def add(self, remark: int, where: Values = True) -> bool:
        """Returns whether any row got the remark."""
        if isinstance(where, np.ndarray) and where.ndim:
            rows = int(np.count_nonzero(where))
        else:
            rows = self._size if where else 0
        if not rows:
            return False
        self._on_any_row |= remark
        if rows == self._size:
            self._on_every_row |= remark
        else:
            self._by_row |= where * np.int64(remark)
        return True

    def note_empty_rows(self, own_columns: Iterable[Values]) -> None:
        """A row with no value of its own says nothing of the burner, whatever it borrowed."""
        if self._on_any_row & NO_ANALYSIS:
            self.add(NO_VALUES, reduce(np.logical_and, map(np.isnan, own_columns), np.True_))

    @property
    def masks(self) -> NDArray[np.int64]:
        return self._by_row | np.int64(self._on_every_row)

    def keep_figures(self, figures: dict[str, Values]) -> dict[str, Values]:
        """The figures, missing on the rows whose verdict allows none."""
        if not self._on_any_row & NO_FIGURES:
            return figures
        keep = np.where(self.masks & np.int64(NO_FIGURES), np.nan, 1.0)
        return {name: values * keep for name, values in figures.items()}


class Words(NamedTuple):
    status: Status
    reason: str
    assumed: str


class Wording(dict[int, Words]):
    """Words by mask, for one set of defaults."""

    _MAX_MASKS = 4096

    def __init__(self, defaults: Mapping[str, float]) -> None:
        self._defaults = defaults

    def __missing__(self, mask: int) -> Words:
        if len(self) >= self._MAX_MASKS:
            self.clear()
        words = self[mask] = self._words(mask)
        return words

    def _words(self, mask: int) -> Words:
        for bit, (status, text) in _VERDICTS.items():
            if mask & bit:
                unusable = mask & OUT_OF_RANGE["co2_pct"] if bit == NO_ANALYSIS else 0
                return Words(status, "; ".join([text, *_texts(_REASONS, unusable)]), "")
        if mask & _ROOM_AIR == _ROOM_AIR:
            mask ^= _ROOM_AIR | _DEFAULT_ROOM_HUMIDITY
        assumed = [text.format_map(self._defaults) for text in _texts(_ASSUMPTIONS, mask)]
        if zeros := _texts(_ZEROS, mask):
            assumed.append(f"zero {', '.join(zeros)}")
        return Words("ok", "; ".join(_texts(_REASONS, mask)), "; ".join(assumed))


def _texts(among: dict[int, str], mask: int) -> list[str]:
    return [text for bit, text in among.items() if mask & bit]


@lru_cache(maxsize=256)
def wording(defaults: Defaults) -> Wording:
    """Boilers with the same defaults share their strings."""
    return Wording(defaults._asdict())
