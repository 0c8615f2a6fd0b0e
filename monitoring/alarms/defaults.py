"""The alarms that need no configuration. The figures are good practice, not law."""

from typing import Any

from ...config.alarm import AlarmSettings

_BY_FUEL_KIND = {
    #         CO high, very high (ppm air-free), O2 low (%), excess air (%), flue (°C)
    "gas": (400, 1000, 1.0, 60, 260),
    "liquid": (400, 1000, 1.0, 70, 280),
    "solid": (2000, 5000, 3.0, 150, 300),
}
_CONDENSING_FLUE_C = 110

HEALTH_DEFAULTS = {
    "offline": AlarmSettings(),
    "fault": AlarmSettings(delay_s=30, off_delay_s=10),
    "invalid": AlarmSettings(delay_s=30, off_delay_s=10),
    "frozen": AlarmSettings(delay_s=1800, priority="low"),
}
DAEMON_DEFAULTS = {
    "storage-failure": AlarmSettings(delay_s=5, priority="high"),
    "disk-low": AlarmSettings(off_delay_s=60),
    "clock-uncertain": AlarmSettings(priority="low"),
    "clock-stepped": AlarmSettings(priority="low"),
}


def default_limits(fuel_kind: str, condensing: bool) -> list[tuple[str, AlarmSettings]]:
    """Names and settings. Two with one name are one alarm, active while either is."""
    co_ppm, much_co_ppm, o2_pct, excess_pct, flue_c = _BY_FUEL_KIND[fuel_kind]
    flue_c = _CONDENSING_FLUE_C if condensing else flue_c
    limits = [
        _limit("co-high", "co_air_free_ppm", 50, 10, above=co_ppm),
        _limit("co-very-high", "co_air_free_ppm", 100, 10, above=much_co_ppm, priority="high"),
        # Air-free CO is never less than measured CO, so this holds even with a dead O2 cell.
        _limit("co-very-high", "co_ppm", 100, 10, above=much_co_ppm, priority="high"),
        _limit("o2-low", "o2_pct", 0.3, 10, below=o2_pct),
        _limit("excess-air-high", "excess_air_pct", 5, 300, above=excess_pct, priority="low"),
        _limit("flue-temp-high", "flue_temp_c", 10, 120, above=flue_c, priority="low"),
        _limit("room-co-high", "room_co_ppm", 3, 60, above=10),
        _limit("room-co-very-high", "room_co_ppm", 10, 5, above=50, priority="high"),
    ]
    if not condensing:  # the long delay lets a cold boiler warm through
        gain = "condensation_gain_pct"
        limits.append(_limit("condensation", gain, 0.05, 900, above=0.1, priority="low"))
    return limits


def _limit(
    name: str, quantity: str, deadband: float, delay_s: float, **more: Any
) -> tuple[str, AlarmSettings]:
    return name, AlarmSettings(
        quantity=quantity, deadband=deadband, delay_s=delay_s, off_delay_s=5, **more
    )
