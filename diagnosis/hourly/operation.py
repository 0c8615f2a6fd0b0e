"""When a boiler fired, from the hourly summaries of all its analyzers."""

from functools import cached_property
from math import inf

import numpy as np

from ...analysis.arrays import Floats, Mask
from ...analysis.combustion.emissions import POLLUTANTS
from ...analysis.readings.doubts import FLOWS
from ...analysis.readings.reading import DEMAND
from ...config.site import Site
from ...storage.readings.hours import HourRows, read_hours
from ...storage.readings.trends import Integers
from ...storage.schema import BY_HEAT
from ...storage.sql.database import Database
from .coverage import covered_hours

_QUANTITIES = (
    *("o2_pct", "co2_pct", "o2_dry_pct", "flame", "heat_input_kw", "co2_kg_h"),
    *("o2_reference_pct", *(f"{gas}_mg_nm3" for gas in POLLUTANTS), *DEMAND, *BY_HEAT),
)
_PILOT_SHARE = 0.1  # of the highest flow; less is a pilot flame or a meter's offset
_WITH_EXTREMES = ("o2_pct", *DEMAND)


class Operation:
    """Arrays named `..._h` hold hours. They run over `rows` or over `time_ms`, as each says."""

    def __init__(
        self, rows: HourRows, portables: set[str], since_ms: float, until_ms: float
    ) -> None:
        self.rows = rows
        self.time_ms, self.hour_of_row = np.unique(rows.time_ms, return_inverse=True)
        names, self.analyzer_of_row = np.unique(rows.analyzer, return_inverse=True)
        self.analyzers: list[str] = names.tolist()
        # A portable that is taken out of the flue is no stop, so it counts only where it is alone.
        self.watchers = [name for name in self.analyzers if name not in portables] or self.analyzers
        self.watching: Mask = np.isin(rows.analyzer, self.watchers)
        self.row_h = np.zeros(len(rows))  # the time that each row stands for
        for number in range(len(self.analyzers)):
            own = self.analyzer_of_row == number
            readings, masks = self.by_hour(rows.readings, own), self.minutes_by_hour(own)
            seen, covered = readings > 0, np.zeros(len(self.time_ms))
            covered[seen] = covered_hours(
                self.time_ms[seen], masks[seen], readings[seen], since_ms, until_ms
            )
            hours = self.hour_of_row[own]
            self.row_h[own] = covered[hours] * rows.readings[own] / readings[hours]

    def by_hour(self, values: Floats, among: Mask) -> Floats:
        """The sum over those rows in each hour. Missing values add nothing."""
        known = np.nan_to_num(values[among])
        return np.bincount(self.hour_of_row[among], known, len(self.time_ms)).astype(np.float64)

    def minutes_by_hour(self, among: Mask) -> Integers:
        masks = np.zeros(len(self.time_ms), dtype=np.int64)
        np.bitwise_or.at(masks, self.hour_of_row[among], self.rows.minutes[among])
        return masks

    def best(self, score: Floats) -> Mask:
        """The rows of the analyzer that scores most in each hour, so that no time counts twice."""
        scores = np.zeros((len(self.analyzers) + 1, len(self.time_ms)))
        np.add.at(scores, (self.analyzer_of_row, self.hour_of_row), np.nan_to_num(score))
        return np.asarray(scores.argmax(axis=0)[self.hour_of_row] == self.analyzer_of_row)

    def analysed_h(self, quantity: str) -> Floats:
        """By row: the time of `ok` readings that have the quantity."""
        return np.where(self.rows.status == "ok", self.row_h * self.rows.share(quantity), 0.0)

    @cached_property
    def firing_share(self) -> Floats:
        """By row: how much of its time the burner fired; NaN where the row cannot tell."""
        rows = self.rows
        by_any = np.fmax.reduce([self._running_share(name) for name in DEMAND])
        share = np.where(rows.share("load_pct") > 0, self._running_share("load_pct"), by_any)
        share = np.where(rows.status == "off", self._fuel_runs() & (share == 1), share)
        share = np.where(rows.share("flame") > 0, rows["flame_mean"], share)
        share[(rows.status == "ok") & (rows.share("o2_dry_pct") > 0)] = 1
        return np.where(self.watching, share, np.nan)

    def _fuel_runs(self) -> Mask:
        """By row. With it, a probe that sees air has fallen out, and the burner has not stopped."""
        lows = [np.nan_to_num(self.rows[f"{name}_min"]) for name in FLOWS]
        return np.asarray(np.any([low > _PILOT_SHARE * low.max(initial=0) for low in lows], 0))

    def _running_share(self, demand: str) -> Floats:
        """A zero among other values means a stop for part of the time."""
        mean, low, high = (self.rows[f"{demand}_{each}"] for each in ("mean", "min", "max"))
        return np.where(low > 0, 1.0, np.clip(mean / np.where(high > 0, high, inf), 0, 1))

    @cached_property
    def witness(self) -> Mask:
        """The rows that tell firing from stopped. At equal time, flame beats gas beats load."""
        rows = self.rows
        trust = np.ones(len(rows))
        for quantity, extra in (("flame", 0.2), ("o2_pct", 0.1)):
            measuring = self.analyzer_of_row[rows.share(quantity) > 0]
            trust += extra * np.isin(self.analyzer_of_row, measuring)
        known = np.isfinite(self.firing_share)
        return self.best(self.row_h * known * trust) & known

    @cached_property
    def firing_h(self) -> Floats:
        """By hour."""
        return self.by_hour(self.row_h * self.firing_share, self.witness)

    @cached_property
    def known_h(self) -> Floats:
        """By hour: the time in which the burner is known to have fired or stood."""
        return self.by_hour(self.row_h, self.witness)

    @property
    def stopped_h(self) -> Floats:
        """By hour."""
        return self.known_h - self.firing_h

    @cached_property
    def maybe_firing_h(self) -> Floats:
        """By hour: firing, and the time in which a failed analyzer hid whether it fired."""
        failed_h = self.row_h * (self.watching & ~np.isin(self.rows.status, ("ok", "off")))
        hidden_h = self.by_hour(failed_h, self.best(failed_h))
        seen_h = self.by_hour(self.row_h, self.best(self.row_h * self.watching))
        return self.firing_h + np.clip(seen_h - self.known_h, 0, hidden_h)

    def counted_h(self, values: Floats, measured_share: Floats) -> Floats:
        """By row: the time for which a flow or a load counts, from one analyzer an hour.

        A stop counts with or without a value. A zero under a flame is no measurement.
        """
        if not (values > 0).any():
            return np.zeros(len(values))
        measured = measured_share * ((values > 0) | np.isnan(self.firing_share))
        known_h = self.row_h * np.where(self.firing_share == 0, 1.0, measured)
        return known_h * self.best(known_h * (1 + 0.1 * measured))

    @cached_property
    def load(self) -> tuple[Floats, Floats]:
        """By row: the load in %, which is zero in a stop, and the time for which it counts."""
        load_pct = np.nan_to_num(self.rows["load_pct_mean"]) * (self.firing_share != 0)
        return load_pct, self.counted_h(load_pct, self.rows.share("load_pct"))

    def firing_pct(self, hours: float) -> float:
        """So many hours, as a share of the firing time."""
        whole_h = float(self.maybe_firing_h.sum())
        share_pct = min(100 * hours / whole_h, 100) if whole_h else 0.0
        return round(share_pct, 1) or float(f"{share_pct:.1g}")  # a visit in a year is not zero

    @cached_property
    def fuel_shares(self) -> dict[str, Floats]:
        """By row: each fuel's share of the heat. The boiler's first fuel has the empty name."""
        rows = self.rows
        other = np.nan_to_num(rows.by_heat("other_fuel_pct")) / 100 * (rows.other_fuel != "")
        shares = {"": 1 - other}
        for mix in filter(None, np.unique(rows.other_fuel).tolist()):
            name = mix.rpartition("+")[2]  # co-firing is stored as "first+other"
            shares[name] = shares.get(name, 0) + other * (rows.other_fuel == mix)
        return shares

    @cached_property
    def main_fuel(self) -> str:
        """The one that was analysed for longest."""
        analysed_h = self.analysed_h("o2_dry_pct")
        return max(self.fuel_shares, key=lambda name: self.fuel_shares[name] @ analysed_h)

    @cached_property
    def on_other_fuel(self) -> Mask:
        """By hour: whether any of it was analysed on another fuel than the main one."""
        mixed = self.fuel_shares[self.main_fuel] < 1 - 1e-6
        return self.by_hour(self.analysed_h("o2_dry_pct"), mixed) > 0


def read_operation(
    site: Site, database: Database, boiler: str, since_ms: int | None, until_ms: int | None
) -> Operation:
    rows = read_hours(database, boiler, _QUANTITIES, _WITH_EXTREMES, since_ms, until_ms)
    portables = {name for name, table in site.analyzers.items() if table.portable}
    first, last = -inf if since_ms is None else since_ms, inf if until_ms is None else until_ms
    return Operation(rows, portables, first, last)
