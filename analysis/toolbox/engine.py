"""Where the fuel's power goes in an engine or a turbine."""

from math import isnan
from typing import NamedTuple

from ..errors import OrsatError
from ..messages import msg
from .heat_balance import HeatBalance

_UNBURNT = ("co", "h2", "hydrocarbons", "soot", "ash_carbon")


class EngineBalance(NamedTuple):
    """Net kW. The fuel's power is the sum of the rest."""

    fuel_kw: float
    shaft_kw: float
    heat_given_off_kw: float  # to the cooling water, the oil and the room
    exhaust_kw: float
    unburnt_kw: float


def engine_balance(
    balance: HeatBalance, *, shaft_kw: float | None = None, heat_given_off_kw: float | None = None
) -> EngineBalance:
    """An engine's or a turbine's, from its exhaust and either its work or the heat it gives off."""
    given = [kw for kw in (shaft_kw, heat_given_off_kw) if kw is not None]
    if len(given) != 1 or isnan(balance.heat_input_kw):
        raise OrsatError(
            msg("an engine's balance needs a fuel flow, and its shaft power or its heat given off")
        )
    kw_per_pct = balance.heat_input_kw / 100
    unburnt_kw = kw_per_pct * sum(s.net_pct for n, s in balance.losses.items() if n in _UNBURNT)
    shell_pct = balance.losses["shell"].net_pct if "shell" in balance.losses else 0.0
    left_kw = kw_per_pct * (balance.efficiency.net_pct + shell_pct)
    if not 0 <= given[0] <= left_kw:
        raise OrsatError(
            msg(
                "the exhaust leaves {left_kw:.4g} kW for work and heat, so neither can be"
                " {given_kw:g} kW",
                left_kw=left_kw,
                given_kw=given[0],
            )
        )
    work_kw = left_kw - given[0] if shaft_kw is None else shaft_kw
    exhaust_kw = balance.heat_input_kw - left_kw - unburnt_kw
    return EngineBalance(balance.heat_input_kw, work_kw, left_kw - work_kw, exhaust_kw, unburnt_kw)
