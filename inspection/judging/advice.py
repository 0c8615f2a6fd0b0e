"""What a technician would tell the owner. These are rules of thumb and change no verdict."""

from collections.abc import Iterator, Sequence

from ..measuring.figures import Figures
from ..measuring.measurement import Measurement
from ..records.record import Note
from ..records.text import Blank, Number, say

_USUAL_EXCESS_AIR_PCT = {"gas": 15, "liquid": 20, "solid": 60}
_CONDENSING_EXCESS_AIR_PCT = 35
_WORTH_SAYING_POINTS = 0.5
_LEAST_EXCESS_AIR_PCT = 5
_HIGH_CO_AIR_FREE_PPM = {"gas": 200, "liquid": 200, "solid": 1500}
_HOT_FLUE_C = 220
_CONDENSING_FLUE_C = 80
_ROOM_CO_ABNORMAL_PPM = 10  # as in the French yearly service


def advise(points: Sequence[Measurement], condensing: bool) -> list[Note]:
    """Each piece of advice once."""
    notes: dict[str, Note] = {}
    for point in points:
        for key, blanks in _findings(point.figures, condensing):
            if key != "much-air" or point.taken.load != "low":  # low fire needs more air
                text = say(f"report.advice.{key.replace('-', '_')}", **blanks)
                about = None if key == "room-co" else point.index
                notes.setdefault(key, Note(id=key, text=text, point=about))
    return list(notes.values())


def _findings(figures: Figures, condensing: bool) -> Iterator[tuple[str, dict[str, Blank]]]:
    kind, number = figures.fuel.kind, figures.number
    if (room_ppm := number("room_co_ppm")) >= _ROOM_CO_ABNORMAL_PPM:
        yield "room-co", {"value": Number(room_ppm, 0)}
    high_co = number("co_air_free_ppm") > _HIGH_CO_AIR_FREE_PPM[kind]
    if high_co:
        yield "high-co", {"value": Number(number("co_air_free_ppm"), 0)}
    excess_pct = number("excess_air_pct")
    usual_pct = max(_USUAL_EXCESS_AIR_PCT[kind], _CONDENSING_EXCESS_AIR_PCT if condensing else 0)
    if excess_pct < _LEAST_EXCESS_AIR_PCT:
        yield "little-air", {"value": Number(excess_pct, 1)}
    elif excess_pct > usual_pct and not high_co and number("co_air_free_ppm") >= 0:
        gain = figures.efficiency_gain_at(usual_pct)
        if gain >= _WORTH_SAYING_POINTS:
            yield (
                "much-air",
                {"value": Number(excess_pct, 0), "usual": usual_pct, "gain": Number(gain, 1)},
            )
    flue: dict[str, Blank] = {"value": Number(number("flue_temp_c"), 0)}
    if number("flue_temp_c") > _HOT_FLUE_C:
        yield "hot-flue", flue
    elif condensing and number("flue_temp_c") > _CONDENSING_FLUE_C:
        yield "not-condensing", flue
    elif not condensing and number("flue_temp_c") < number("dew_point_c"):
        yield "wet-flue", flue
