"""One limit on one analyzer: its value, its delay and what it says."""

from math import inf, isfinite, nan

import numpy as np

from ...analysis.combustion.emissions import at_reference_o2
from ...analysis.quantities import MEASURED, QUANTITIES
from ...analysis.readings.doubts import doubts_in, unusable
from ...analysis.readings.records import Sample, Status
from ...config.site import Site
from .delay import DelayedFlag
from .rules import AlarmRule
from .states import Cause
from .symptoms import PROBE_OUT

# Every stop crosses these, so unless a rule says otherwise they are judged only while firing.
_CROSSED_BY_A_STOP = {("o2_pct", 1), ("co2_pct", -1), ("flue_temp_c", -1)}


class Watch:
    """Values are multiplied by `sign`, so that more is always worse."""

    __slots__ = (
        "_air_above_o2_pct",
        "_limit_of_fuel",
        "_limits",
        "analyzer",
        "channel",
        "firing_only",
        "flag",
        "fresh_s",
        "key",
        "lapses",
        "mildest",
        "needs_a_flame",
        "portable",
        "quantity",
        "rule",
        "sign",
        "unproven",
    )

    def __init__(self, rule: AlarmRule, site: Site, analyzer: str) -> None:
        settings, instrument = rule.settings, site.analyzers[analyzer]
        self.rule = rule
        self.analyzer = analyzer
        self.key = (rule.boiler, rule.name)
        self.quantity = str(settings.quantity)
        self.channel = "co_ppm" if self.quantity == "co_air_free_ppm" else self.quantity
        self.sign = 1 if settings.above else -1
        self._limits = [limit * self.sign for _, limit in settings.curve]
        self._limit_of_fuel = {fuel: limit * self.sign for fuel, limit in rule.by_fuel}
        self.mildest = min([*self._limits, *self._limit_of_fuel.values()])
        self.portable = instrument.portable
        self.lapses = self.portable  # another analyzer's normal value may end its hold
        self.unproven = False  # it is on from before a restart, and has had no value since
        self.fresh_s = instrument.stale_after_s
        self.flag = DelayedFlag(settings, self.fresh_s, instrument.interval_s)
        self._air_above_o2_pct = site.boilers[rule.boiler].off_above_o2_pct
        looks_for_air = self.mildest >= self._air_above_o2_pct
        by_default = (self.quantity, self.sign) in _CROSSED_BY_A_STOP and not looks_for_air
        self.firing_only = settings.when == "firing" if settings.when else by_default
        # An idle boiler may show any O2: a lambda probe that is switched off, or glowing embers.
        self.needs_a_flame = (self.quantity, self.sign) == ("o2_pct", -1) and not settings.when

    def limit(self, sample: Sample, fuel: str) -> float:
        """At the sample's load. With the load unknown, only what holds at every load counts."""
        if len(self._limits) == 1:
            return self._limit_of_fuel.get(fuel, self._limits[0])
        load_pct = _own_or_lent(sample, "load_pct")
        if not MEASURED["load_pct"].low <= load_pct <= MEASURED["load_pct"].high:
            return self.mildest if self.flag.on else max(self._limits)
        loads = [load for load, _ in self.rule.settings.curve]
        return float(np.interp(load_pct, loads, self._limits))

    def least_value(self, sample: Sample, status: Status, reason: str) -> float:
        """What the quantity must exceed while its channel is over its range; NaN if unknown."""
        if self.sign < 0 or (self.firing_only and status == "off"):
            return nan
        if self.quantity == self.channel:
            return sample.at_least[self.channel]
        o2_pct = _own_or_lent(sample, "o2_pct")
        if status == "off" or "o2_pct" in unusable(reason):
            return nan
        if not 0 <= o2_pct <= self._air_above_o2_pct:
            return nan
        return sample.at_least[self.channel] * float(at_reference_o2(1.0, o2_pct, 0.0))

    def is_stopped(self, status: Status, reason: str) -> bool:
        """Whether the burner has stopped, and with it what this limit is about."""
        of_the_flame = self.firing_only or self.needs_a_flame or self.quantity not in MEASURED
        if status != "off" or not of_the_flame:
            return False
        return all(doubt.id != PROBE_OUT for doubt in doubts_in(reason))

    def raising(self, value: float, limit: float, over_range: bool) -> Cause:
        settings = self.rule.settings
        said = self._said(value, limit)
        if over_range:
            key = "alarm.over-range" if value < inf else "alarm.over-unknown-range"
        elif (self.rule.name, self.quantity) == ("condensation", "condensation_gain_pct"):
            key = "alarm.condensation"
        else:
            key = "alarm.above" if settings.above else "alarm.below"
        if settings.message:
            key = "alarm.custom-over-range" if over_range else "alarm.custom"
            said["text"] = settings.message
        return self._cause(key, said, value, limit)

    def clearing(self, value: float, limit: float, raised: Cause) -> Cause:
        """It keeps the value that raised the alarm, for whoever reads it next morning."""
        said, before = self._said(value, limit), raised.message_values
        if "value" not in before:
            return self._cause("alarm.normal-after-over-range", said, value, limit)
        said["raised_value"] = before["value"]
        return self._cause("alarm.normal-again", said, value, limit)

    def _said(self, value: float, limit: float) -> dict[str, str | float]:
        quantity = QUANTITIES[self.quantity]
        said: dict[str, str | float] = {
            "label_key": f"quantity.{quantity.name}",
            "limit": round(limit, quantity.decimals + 1),
            "unit": quantity.unit,
        }
        if isfinite(value):
            said["value"] = round(value, quantity.decimals)
        return said

    def _cause(self, key: str, said: dict[str, str | float], value: float, limit: float) -> Cause:
        priority, known = self.rule.settings.priority, value if isfinite(value) else None
        return Cause(priority, key, said, self.analyzer, self.quantity, known, limit)


def _own_or_lent(sample: Sample, quantity: str) -> float:
    lent = sample.borrowed and sample.borrowed.get(quantity)
    return lent.value if lent else sample.values.get(quantity, nan)
