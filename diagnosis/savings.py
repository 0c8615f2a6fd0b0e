"""What a fault costs: as a share of the fuel, and in a year's fuel, money and CO2."""

from dataclasses import dataclass
from math import isfinite, nan

import numpy as np

from ..analysis.properties.air import ROOM_AIR_C
from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import analyze
from .firing import Firing
from .hourly.fuels import co2_kg_per_kwh, fuel_amount
from .results import Saving, Sentence, say
from .statistics import median

_HOURS_A_YEAR = 8766


@dataclass(frozen=True)
class Costing:
    boiler: Boiler
    mean_heat_kw: float  # net input by the fuel meter, stops included; NaN with no meter
    mean_load_pct: float
    price_per_kwh: float | None
    currency: str

    def efficiency_pct(self, firing: Firing, o2_less: float = 0, flue_less: float = 0) -> float:
        """Net, at the median of these minutes or so far below it; NaN with no flue temperature."""
        # Only the ratio of two efficiencies is used, and a guessed air hardly moves that.
        known_air_c = (median(firing["air_temp_c"]), self.boiler.defaults.air_temp_c, ROOM_AIR_C)
        figures = analyze(
            self.boiler,
            o2_pct=median(firing["o2_pct"]) - o2_less,
            flue_temp_c=median(firing["flue_temp_c"]) - flue_less,
            air_temp_c=next(filter(isfinite, known_air_c)),
        )
        return float(figures["efficiency_net_pct"])

    def saving(self, firing: Firing, share: float) -> tuple[Saving | None, list[Sentence]]:
        """`share` of the fuel, in figures and in words."""
        if not isfinite(share):
            return None, [say("saving.no_flue")]
        percent = round(100 * share, 2)
        sentences = [say("saving.share", percent=round(percent, 1))]
        kwh = share * self._heat_kw(firing) * _HOURS_A_YEAR
        if not isfinite(kwh):
            return Saving(fuel_pct=percent), [*sentences, say("saving.no_size")]
        amount, unit = fuel_amount(self.boiler.fuel, kwh)
        amount, co2_kg = _rough(amount), _rough(kwh * co2_kg_per_kwh(self.boiler))
        money = None if self.price_per_kwh is None else _rough(kwh * self.price_per_kwh)
        sentences += [
            say("saving.year", amount=amount, unit=unit, kwh=_rough(kwh), co2=co2_kg),
            say("saving.no_price")
            if money is None
            else say("saving.money", money=money, currency=self.currency),
        ]
        saving = Saving(
            fuel_pct=percent,
            kwh_per_year=_rough(kwh),
            fuel_per_year=amount,
            fuel_unit=unit,
            co2_kg_per_year=co2_kg,
            money_per_year=money,
            currency=None if money is None else self.currency,
        )
        return saving, sentences

    def _heat_kw(self, firing: Firing) -> float:
        """From a fuel meter, or else from the load and the rated output."""
        if self.mean_heat_kw > 0:
            return self.mean_heat_kw
        return (self.boiler.rated_kw or nan) * self.mean_load_pct / self.efficiency_pct(firing)


def _rough(figure: float) -> float:
    """Two significant digits: a year is an extrapolation."""
    return float(np.format_float_positional(figure, precision=2, fractional=False))
