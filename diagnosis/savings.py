"""What a fault costs: as a share of the fuel, and in a year's fuel, money and CO2."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite, nan

import numpy as np

from ..analysis.properties.air import ROOM_AIR_C
from ..analysis.properties.thermo import SPECIES
from ..analysis.readings.boiler import Boiler
from ..analysis.readings.calculate import analyze
from .firing import Firing
from .results import Saving, Sentence, say
from .statistics import median

_HOURS_A_YEAR = 8766
_MJ_PER_KWH = 3.6


@dataclass(frozen=True)
class Costing:
    boiler: Boiler
    mean_demand: Mapping[str, float]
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
        kg = share * self._fuel_kg_h(firing) * _HOURS_A_YEAR
        if not isfinite(kg):
            return Saving(fuel_pct=percent), [*sentences, say("saving.no_size")]
        fuel = self.boiler.fuel
        kwh = kg * fuel.net_mj_kg / _MJ_PER_KWH
        amount, unit = (_rough(kg / fuel.kg_nm3), "Nm³") if fuel.kg_nm3 else (_rough(kg), "kg")
        co2_kg = _rough(kg * fuel.products["CO2"] * SPECIES["CO2"].g_mol / 1000)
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

    def _fuel_kg_h(self, firing: Firing) -> float:
        """From a fuel meter, or else from the load and the rated output."""
        fuel, demand = self.boiler.fuel, self.mean_demand
        if "fuel_flow_kg_h" in demand:
            return demand["fuel_flow_kg_h"]
        if "fuel_flow_m3_h" in demand and fuel.kg_nm3:
            return demand["fuel_flow_m3_h"] * fuel.kg_nm3
        output_kw = (self.boiler.rated_kw or nan) * demand.get("load_pct", nan) / 100
        return output_kw * 100 / self.efficiency_pct(firing) * _MJ_PER_KWH / fuel.net_mj_kg


def _rough(figure: float) -> float:
    """Two significant digits: a year is an extrapolation."""
    return float(np.format_float_positional(figure, precision=2, fractional=False))
