"""Values that endanger people, whatever a pack allows."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from ...config.danger import DANGER_LEVELS
from ..measuring.measurement import Measurement
from ..records.record import Note
from ..records.text import Text, listed, say
from .loads import LoadPlan


class Danger(NamedTuple):
    id: str
    text: Text  # what was found
    action: Text  # what to do now
    quantity: str  # whose measurement shows that it is over


def dangers_in(values: Mapping[str, float], fuel_kind: str) -> list[Danger]:
    """Of one reading, given as its measured and derived quantities."""
    levels = DANGER_LEVELS[fuel_kind]
    room_ppm, smoke = values.get("room_co_ppm", nan), values.get("smoke_number", nan)
    # Air-free CO is never less than measured CO, so this holds even with no O2 value.
    co_ppm = np.fmax(values.get("co_air_free_ppm", nan), values.get("co_ppm", nan)).round()

    def danger(name: str, key: str, quantity: str, value: float) -> Danger:
        text = say(f"report.danger.{key}", value=value, level=getattr(levels, quantity))
        return Danger(name, text, say(f"report.danger.{key}_action"), quantity)

    found = []
    if room_ppm >= levels.room_co_ppm:
        found.append(danger("room-co-danger", "room_co", "room_co_ppm", round(room_ppm)))
    if co_ppm > levels.co_air_free_ppm:
        found.append(danger("very-high-co", "flue_co", "co_air_free_ppm", float(co_ppm)))
    if smoke > levels.smoke_number:
        found.append(danger("smoke-danger", "smoke", "smoke_number", round(smoke, 1)))
    return found


def standing_dangers(
    points: Sequence[Measurement], plan: LoadPlan
) -> tuple[list[Note], list[Text]]:
    """A remark for each danger, and what to do about those that the visit left standing.

    One that was found before an adjustment stands until it is measured again: in the flue at the
    same load, in the room at any.
    """
    notes, actions = [], []
    for point in points:
        found = _found_at(point)
        for danger in found:
            text, stands = danger.text, True
            if point.taken.phase == "before":
                again = plan.left if "room" in danger.quantity else plan.measured_again(point)
                stands = not any(isfinite(p.figures.number(danger.quantity)) for p in again)
                key = "not_measured_again" if stands else "measured_again"
                text = listed([text, say(f"report.danger.{key}")], " ")
            name = danger.id if stands else f"{danger.id}-found"
            notes.append(
                Note(id=name, text=text, point=point.index, prevents_pass=stands, danger=stands)
            )
            actions += [danger.action] if stands else []
        if point.taken.phase != "before":
            notes += _of_other_times(point, {danger.id for danger in found})
    return notes, list(dict.fromkeys(actions))


def _found_at(point: Measurement) -> list[Danger]:
    """Each kind once. One that the mean does not show says where it was seen."""
    kind = point.figures.fuel.kind
    of_mean = {danger.id for danger in dangers_in(point.mean, kind)}
    found: dict[str, Danger] = {}
    for values, key in ((point.highest, "other_stretch"), (point.typed, "typed")):
        for danger in dangers_in(values, kind):
            where = [] if danger.id in of_mean else [say(f"report.danger.{key}")]
            found.setdefault(danger.id, danger._replace(text=listed([danger.text, *where], " ")))
    return list(found.values())


def _of_other_times(point: Measurement, said: Collection[str]) -> Iterator[Note]:
    """Hours from the test, the log cannot tell whether a danger was put right since."""
    for danger in dangers_in(point.highest_in_log, point.figures.fuel.kind):
        if danger.id not in said:
            text = listed([danger.text, say("report.danger.other_time")], " ")
            yield Note(id=f"{danger.id}-in-log", text=text, point=point.index, prevents_pass=True)
