"""Enthalpies on a boiler's water side, by IAPWS-IF97 regions 1 and 2."""

import tomllib
from functools import cache
from pathlib import Path

from ..arrays import require_within
from ..errors import OrsatError
from ..messages import msg
from .thermo import ATMOSPHERE_KPA, ZERO_C_K
from .water import saturation_c

_GAS_CONSTANT_KJ_KG_K = 0.461526
_MAX_KPA = 16_529.0  # saturation at 350 °C, where the near-critical region starts
_THERMOMETER_K = 3.0  # steam that reads this little below saturation is saturated


@cache
def _terms() -> dict[str, list[tuple[int, int, float]]]:
    return tomllib.loads((Path(__file__).parent / "steam.toml").read_text(encoding="utf-8"))


def _tau_slope(terms: str, pi: float, tau: float) -> float:
    return sum(n * pi**i * j * tau ** (j - 1) for i, j, n in _terms()[terms])


def absolute_kpa(pressure_barg: float) -> float:
    highest_barg = (_MAX_KPA - ATMOSPHERE_KPA) // 100
    return 100 * require_within(msg("the pressure in barg"), pressure_barg, -0.9, highest_barg) + (
        ATMOSPHERE_KPA
    )


def _boiling_c(pressure_kpa: float) -> float:
    return float(
        saturation_c(require_within(msg("the pressure in kPa"), pressure_kpa, 1, _MAX_KPA))
    )


def water_kj_kg(pressure_kpa: float, temp_c: float | None = None) -> float:
    """Liquid water from 0 °C to its boiling point, the default; 1 kPa to 16.5 MPa absolute."""
    boiling_c = _boiling_c(pressure_kpa)
    temp_c = boiling_c if temp_c is None else temp_c
    if not 0 <= temp_c <= boiling_c:
        raise OrsatError(
            msg(
                "water at {temp_c:g} °C is not liquid; it boils at {boiling_c:.1f} °C",
                temp_c=temp_c,
                boiling_c=boiling_c,
            )
        )
    slope = _tau_slope("liquid", 7.1 - pressure_kpa / 16_530, 1386 / (temp_c + ZERO_C_K) - 1.222)
    return _GAS_CONSTANT_KJ_KG_K * 1386 * slope


def steam_kj_kg(pressure_kpa: float, temp_c: float | None = None) -> float:
    """Steam from dry saturated, the default, to 800 °C; 1 kPa to 16.5 MPa absolute."""
    boiling_c = _boiling_c(pressure_kpa)
    temp_c = boiling_c if temp_c is None else temp_c
    require_within(
        msg("the steam temperature in °C"), temp_c, round(boiling_c - _THERMOMETER_K), 800
    )
    pi, tau = pressure_kpa / 1000, 540 / (max(temp_c, boiling_c) + ZERO_C_K)
    slope = _tau_slope("steam_ideal", pi, tau) + _tau_slope("steam_residual", pi, tau - 0.5)
    return _GAS_CONSTANT_KJ_KG_K * 540 * slope


def blowdown_share(
    blowdown_pct: float, pressure_barg: float, feedwater_c: float, steam_c: float | None = None
) -> float:
    """The share of the heat taken up that leaves as saturated water, in % of the feedwater."""
    pressure_kpa = absolute_kpa(pressure_barg)
    feedwater = water_kj_kg(pressure_kpa, feedwater_c)
    to_drain = blowdown_pct * (water_kj_kg(pressure_kpa) - feedwater)
    to_steam = (100 - blowdown_pct) * (steam_kj_kg(pressure_kpa, steam_c) - feedwater)
    return to_drain / (to_drain + to_steam)
