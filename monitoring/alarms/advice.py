"""What the person who is woken by an alarm should do."""

from ...analysis.readings.records import AlarmEvent
from ...config.catalogue import entries
from ...config.language import Translator

_OF_QUANTITY = {
    **dict.fromkeys(("co_ppm", "co_air_free_ppm"), "flue-co"),
    **dict.fromkeys(("co_mg_nm3", "nox_mg_nm3", "so2_mg_nm3"), "emissions"),
    "room_co_ppm": "room-co",
}
_OF_ALARM = ("o2-low", "excess-air-high", "flue-temp-high", "condensation")


def what_to_do(event: AlarmEvent, translator: Translator) -> str:
    """For an alarm that is active."""
    if event.alarm in _OF_ALARM:
        topic = event.alarm
    elif event.quantity:
        topic = _OF_QUANTITY.get(event.quantity, "limit")
    else:
        topic = event.message_key.removeprefix("alarm.")
    if topic == "flue-co" and event.priority == "high":
        topic = "much-flue-co"
    known = f"advice.{topic}" in entries("advice", "en")
    return translator.text(f"advice.{topic if known else 'other'}")
