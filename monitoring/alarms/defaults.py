"""The alarms that need no configuration. The figures are good practice, not law."""

from typing import Any

from ...analysis.combustion.emissions import POLLUTANTS
from ...config.alarm import AlarmSettings
from ...config.danger import DANGER_LEVELS, HIGH_CO_AIR_FREE_PPM
from ...config.permit import PermitSettings, permit_limits

_BY_FUEL_KIND = {
    # O2 low (%), excess air (%), flue (°C)
    "gas": (1.0, 60, 260),
    "liquid": (1.0, 70, 280),
    "solid": (3.0, 150, 300),
}
_CONDENSING_FLUE_C = 110
_PERMIT_DELAY_S = 60

HEALTH_DEFAULTS = {
    "offline": AlarmSettings(off_delay_s=10),
    "fault": AlarmSettings(delay_s=30, off_delay_s=10),
    "invalid": AlarmSettings(delay_s=30, off_delay_s=10),
    "probe-out": AlarmSettings(delay_s=60, off_delay_s=10),
    "not-measuring": AlarmSettings(delay_s=900, off_delay_s=10),
    "frozen": AlarmSettings(),  # the doubt has waited already
    "doubtful": AlarmSettings(delay_s=900, off_delay_s=60, priority="low"),
    "wrong-fuel": AlarmSettings(delay_s=60, off_delay_s=30),
}
DAEMON_DEFAULTS = {
    "storage-failure": AlarmSettings(delay_s=5, priority="high"),
    "disk-low": AlarmSettings(off_delay_s=60),
    "clock-uncertain": AlarmSettings(priority="low"),
    "clock-stepped": AlarmSettings(priority="low"),
    "mqtt-failure": AlarmSettings(delay_s=15, off_delay_s=5),
    "notify-failure": AlarmSettings(delay_s=30, priority="high"),
    "dashboard-failure": AlarmSettings(),
}
SITE_SILENT = "site-silent"  # raised by `orsat serve`, since a dead daemon cannot
PERMIT_ALARMS = {f"{gas}_mg_nm3": f"permit-{gas}" for gas in POLLUTANTS}


def default_limits(fuel_kind: str, condensing: bool) -> dict[str, AlarmSettings]:
    o2_pct, excess_pct, flue_c = _BY_FUEL_KIND[fuel_kind]
    flue_c = _CONDENSING_FLUE_C if condensing else flue_c
    danger = DANGER_LEVELS[fuel_kind]
    limits = {
        "co-high": _limit("co_air_free_ppm", 50, 10, above=HIGH_CO_AIR_FREE_PPM[fuel_kind]),
        "co-very-high": _limit(
            "co_air_free_ppm", 100, 10, above=danger.co_air_free_ppm, priority="high"
        ),
        "o2-low": _limit("o2_pct", 0.3, 10, below=o2_pct),
        "excess-air-high": _limit("excess_air_pct", 5, 300, above=excess_pct, priority="low"),
        "flue-temp-high": _limit("flue_temp_c", 10, 120, above=flue_c, priority="low"),
        "room-co-high": _limit("room_co_ppm", 3, 60, above=10),
        "room-co-very-high": _limit(
            "room_co_ppm", 10, 5, above=danger.room_co_ppm, priority="high"
        ),
    }
    if not condensing:  # the long delay lets a cold boiler warm through
        gain = "condensation_gain_pct"
        limits["condensation"] = _limit(gain, 0.05, 900, above=0.1, priority="low")
    return limits


def permit_alarms(permit: PermitSettings, o2_reference_pct: float) -> dict[str, AlarmSettings]:
    """Half the permit's averaging time leaves the other half to bring the mean down."""
    delay_s = permit.average_min * 30 if permit.average_min else _PERMIT_DELAY_S
    return {
        PERMIT_ALARMS[each.quantity]: _limit(
            each.quantity, each.limit / 20, delay_s, above=each.limit
        )
        for each in permit_limits(permit, o2_reference_pct)
        if each.quantity in PERMIT_ALARMS
    }


def _limit(quantity: str, deadband: float, delay_s: float, **more: Any) -> AlarmSettings:
    return AlarmSettings(
        quantity=quantity, deadband=deadband, delay_s=delay_s, off_delay_s=5, **more
    )
