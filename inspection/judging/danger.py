"""Values that endanger people, whatever a pack allows."""

from collections.abc import Mapping
from math import nan
from typing import NamedTuple

import numpy as np

from ...config.danger import DANGER_LEVELS
from ..records.text import Number, Text, say


class Danger(NamedTuple):
    id: str
    text: Text  # what was found
    action: Text  # what to do now


def dangers_in(values: Mapping[str, float], fuel_kind: str) -> list[Danger]:
    """Of one reading, given as its measured and derived quantities."""
    levels = DANGER_LEVELS[fuel_kind]
    room_ppm, smoke = values.get("room_co_ppm", nan), values.get("smoke_number", nan)
    # Air-free CO is never less than measured CO, so this holds even with no O2 value.
    co_ppm = float(np.fmax(values.get("co_air_free_ppm", nan), values.get("co_ppm", nan)))
    found = (
        ("room_co", room_ppm, levels.room_co_ppm, room_ppm >= levels.room_co_ppm),
        ("flue_co", co_ppm, levels.co_air_free_ppm, co_ppm >= levels.co_air_free_ppm + 0.5),
        ("smoke", smoke, levels.smoke_number, smoke > levels.smoke_number),
    )
    return [
        Danger(
            f"{key.replace('_', '-')}-danger",
            say(
                f"report.danger.{key}",
                value=Number(value, int(value % 1 > 0 and key == "smoke")),
                level=level,
            ),
            say(f"report.danger.{key}_action"),
        )
        for key, value, level, dangerous in found
        if dangerous
    ]
