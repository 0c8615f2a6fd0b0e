"""The levels that endanger people. They are Orsat's own, and no law's.

The very-high alarms and an inspection's `danger` both take them from here.
"""

from typing import NamedTuple


class DangerLevels(NamedTuple):
    co_air_free_ppm: float
    room_co_ppm: float
    smoke_number: float


_ROOM_CO_PPM = 50  # "grave and immediate danger" in the French yearly service

DANGER_LEVELS = {  # by the kind of fuel
    "gas": DangerLevels(1000, _ROOM_CO_PPM, 5),
    "liquid": DangerLevels(1000, _ROOM_CO_PPM, 5),
    "solid": DangerLevels(5000, _ROOM_CO_PPM, 7),
}

# Short of danger, but the burner needs attention: for the `co-high` alarm and for diagnosis.
HIGH_CO_AIR_FREE_PPM = {"gas": 400, "liquid": 400, "solid": 2000}
