"""From the units of a fuel bill to net heat."""

from ..errors import OrsatError, did_you_mean
from ..messages import msg
from ..properties.thermo import ZERO_C_K
from .fuel import Fuel

PRICE_UNITS = ("kwh", "kwh_gross", "m3", "litre", "kg", "tonne")


def net_kwh_per(fuel: Fuel, unit: str, m3_temp_c: float = 0.0) -> float:
    """The net heat in one billed unit. A m³ is of gas at 101.325 kPa and `m3_temp_c`."""
    if unit not in PRICE_UNITS:
        hint = did_you_mean(unit, PRICE_UNITS)
        raise OrsatError(msg("unknown unit '{unit}'{hint}", unit=unit, hint=hint))
    if unit in ("kwh", "kwh_gross"):
        return 1.0 if unit == "kwh" else fuel.net_mj_kg / fuel.gross_mj_kg
    kg_m3 = fuel.kg_nm3 and fuel.kg_nm3 * ZERO_C_K / (ZERO_C_K + m3_temp_c)
    kg = {"m3": kg_m3, "litre": fuel.density_kg_l, "kg": 1.0, "tonne": 1000.0}[unit]
    if kg is None and unit == "m3":
        raise OrsatError(msg("{fuel} is not a gas, so it is not counted in m³", fuel=fuel.name))
    if kg is None:
        raise OrsatError(msg("litres of {fuel} need its density_kg_l", fuel=fuel.name))
    return kg * fuel.net_mj_kg / 3.6


def price_per_net_kwh(fuel: Fuel, price: float, per: str, m3_temp_c: float = 0.0) -> float:
    """From a price per one of `PRICE_UNITS`."""
    return price / net_kwh_per(fuel, per, m3_temp_c)
