"""The heat that the fuel brought in, and means that are weighted by it."""

from math import nan
from typing import Literal

import numpy as np

from ...analysis.arrays import Floats
from .fuels import BoilerFuels
from .meters import metered_heat
from .operation import Operation

HeatSource = Literal["meter", "load", "never_fired"]


class HeatInput:
    """From the fuel meter. Only a period with no meter at all goes by the load and the rating."""

    def __init__(self, operation: Operation, fuels: BoilerFuels) -> None:
        self._operation = operation
        self.source: HeatSource | None = "meter"
        kw, self.known_h, self.fuel_shares = metered_heat(operation, fuels)
        if not self.known_h.any():
            load_pct, self.known_h = operation.load
            if fuels.boiler.load_pct and not self.known_h.any():  # a burner of one rate
                load_pct = np.nan_to_num(operation.firing_share) * fuels.boiler.load_pct
                self.known_h = operation.row_h * operation.witness
            rated_kw, efficiency_pct = fuels.boiler.rated_kw, self._efficiency_pct()
            self.source = "load" if rated_kw and np.isfinite(efficiency_pct).any() else None
            kw = load_pct * (rated_kw or nan) / efficiency_pct if self.source else load_pct
        if not self.known_h.any():
            kw, self.known_h = operation.firing_share, operation.row_h * operation.witness
            stood = self.known_h.any() and not operation.firing_h.any()
            self.source = "never_fired" if stood else None
        # By row. With no source these are only weights, by load or else by time.
        self.kwh: Floats = np.nan_to_num(kw * self.known_h)
        self._shared_kwh = self._shared_out()

    def weights(self, quantity: str) -> Floats:
        """By row: the heat for which the quantity is known, from one analyzer an hour."""
        operation = self._operation
        analysed_h = operation.analysed_h(quantity)
        chosen = operation.best(analysed_h * (1 + operation.watching)) & (analysed_h > 0)
        return np.where(chosen, self._shared_kwh * operation.rows.share(quantity), 0.0)

    def mean(self, quantity: str) -> float | None:
        weights, values = self.weights(quantity), self._operation.rows.by_heat(quantity)
        return float(weights @ np.nan_to_num(values) / weights.sum()) if weights.any() else None

    def _shared_out(self) -> Floats:
        """Each hour's heat, also over the rows of analyzers that do not see the meter."""
        operation, hour = self._operation, self._operation.hour_of_row
        everywhere = np.ones(len(hour), dtype=bool)
        hour_kwh = operation.by_hour(self.kwh, everywhere)[hour]
        burning_h = operation.by_hour(self.known_h, self.kwh > 0)[hour]
        whole_h = np.maximum(np.minimum(burning_h, operation.firing_h[hour]), operation.row_h)
        shared = hour_kwh * operation.row_h / np.where(whole_h > 0, whole_h, np.inf)
        return np.where(operation.best(self.known_h), self.kwh, shared)

    def _efficiency_pct(self) -> Floats:
        """By row: of its hour, or else of the period."""
        operation, rows = self._operation, self._operation.rows
        values = rows.by_heat("boiler_efficiency_pct")
        values = np.where(np.isnan(values), rows.by_heat("efficiency_net_pct"), values)
        analysed_h = operation.analysed_h("efficiency_net_pct")
        known = analysed_h > 0
        if not known.any():
            return np.full(len(rows), nan)
        sums, hours = (operation.by_hour(each, known) for each in (values * analysed_h, analysed_h))
        usual = np.full(len(hours), sums.sum() / hours.sum())
        np.divide(sums, hours, out=usual, where=hours > 0)
        return usual[operation.hour_of_row]
