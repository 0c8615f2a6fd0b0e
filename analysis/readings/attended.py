"""The doubts of a reading that a person takes of a boiler, to judge it.

Less is believable there than of any plant at any time: it is no turbine or dryer, it fires at a
known load, and it stands in a room where somebody works. The limits are Orsat's own.
"""

from collections.abc import Callable, Iterable
from math import isnan

from ..messages import msg
from .boiler import Boiler
from .checks import DILUTED_O2_PCT
from .doubts import DILUTED, FAHRENHEIT, FLUE_AT_ROOM, FLUE_HIGH, Doubt

_LOW_FIRE_O2_PCT = {"gas": 15.5, "liquid": 15.5, "solid": 18.0}
_FOULED_FLUE_C = 450.0
_WORKABLE_AIR_C = 48.0  # a cold room's 9 °C reads so in °F
_AT_ROOM_K, _CONDENSING_AT_ROOM_K, _CONDENSING_AT_ROOM_C = 10.0, 5.5, 30.0

_MOSTLY_AIR = DILUTED._replace(
    sentence=msg(
        "with so much O2 the sample may be diluted: check the probe's seal, the hose and the water"
        " trap, and sample ahead of any draught diverter"
    )
)


def attended_doubts(
    found: Iterable[Doubt], value_of: Callable[[str], float], boiler: Boiler, *, low_fire: bool
) -> list[Doubt]:
    """The reading's own doubts, `found`, as they stand in such a test. An absent value is NaN."""
    doubts = {doubt.id: doubt for doubt in found}
    flue_c, air_c = value_of("flue_temp_c"), value_of("air_temp_c")
    most_o2_pct = (_LOW_FIRE_O2_PCT if low_fire else DILUTED_O2_PCT)[boiler.fuel.kind]
    if value_of("o2_dry_pct") > most_o2_pct:
        doubts.setdefault(DILUTED.id, _MOSTLY_AIR)
    elif low_fire:  # where much air is normal
        doubts.pop(DILUTED.id, None)
    suspects = {name for doubt in doubts.values() for name in doubt.suspects}
    if air_c > _WORKABLE_AIR_C and "air_temp_c" not in suspects:
        doubts[FAHRENHEIT.id] = FAHRENHEIT
    if not low_fire and "flue_temp_c" not in suspects:
        at_room = (
            flue_c < min(air_c + _CONDENSING_AT_ROOM_K, _CONDENSING_AT_ROOM_C)
            if boiler.condensing or boiler.economiser
            else flue_c < air_c + _AT_ROOM_K
        )
        if at_room and isnan(value_of("water_in_temp_c")):  # a cool return would explain it
            doubts[FLUE_AT_ROOM.id] = FLUE_AT_ROOM
    if FLUE_HIGH.id in doubts and flue_c <= _FOULED_FLUE_C:
        # A fouled boiler is this hot, so what the value condemns stands.
        doubts[FLUE_HIGH.id] = FLUE_HIGH._replace(suspects=frozenset())
    return list(doubts.values())
