"""The burner of `orsat visit --demo`, as a portable analyzer sees it.

The gas comes from the exact element balance. The curves and lags are of a plausible shape and
copy no real burner.
"""

from collections import deque
from math import exp, expm1, log1p
from random import Random

from ...analysis.fuels.fuel import Fuel
from ...analysis.readings.records import Sample
from ...analysis.toolbox.forward import as_measured, burn
from ...inspection.rules.pack_tables import Load
from ...services.visit.analyzers import DemoFeed
from ...storage.clock import now_ms

_AIR_C = 19.0
_LEAST_RATIO, _RATIO_PER_STEP = 1.02, 0.007
_MORE_AIR = {"gas": 0.0, "liquid": 0.04, "solid": 0.35}
_CLEAN_CO_PPM = {"gas": 9, "liquid": 16, "solid": 120}
# Fuel and air mix worse at low fire, so CO starts with more air there.
_CO_STARTS_AT_RATIO = {"high": 1.10, "part": 1.14, "low": 1.21}
_FLUE_RISE_C = {"high": 158, "part": 128, "low": 98}
_LAG_S = {"o2_pct": 3, "co_ppm": 5, "flue_temp_c": 8}
_NOISE = {"o2_pct": 0.02, "co_ppm": 0.7, "flue_temp_c": 0.15, "air_temp_c": 0.05, "draught_pa": 0.3}
_KEPT_S = 2 * 3600


class DemoBurner(DemoFeed):
    """It has been firing for a while when it is first looked at, with too much air."""

    stale_after_s = 5

    def __init__(self, fuel: Fuel) -> None:
        self.load: Load = "high"
        self.screws: dict[Load, int] = {"high": 60, "part": 68, "low": 84}
        self._fuel, self._random = fuel, Random(0)
        self._goal = self._settled()
        self._shown = dict(self._goal)
        self._samples: deque[Sample] = deque(maxlen=_KEPT_S)
        self._time_ms = now_ms() - 180_000

    def recent(self, span_s: float) -> list[Sample]:
        self._catch_up()
        return [one for one in self._samples if one.time_ms >= self._time_ms - 1000 * span_s]

    def turn(self, load: Load | None, screw: int | None) -> None:
        self._catch_up()
        self.load = load or self.load
        if screw is not None:
            self.screws[self.load] = screw
        self._goal = self._settled()

    def skip(self, seconds: int) -> None:
        """The past moves back, so that no sample is ever dated in the future."""
        self._catch_up()
        for sample in self._samples:
            sample.time_ms -= 1000 * seconds
        self._time_ms -= 1000 * seconds

    def _catch_up(self) -> None:
        until_ms = now_ms()
        self._time_ms = max(self._time_ms, until_ms - 1000 * _KEPT_S)
        while self._time_ms + 1000 <= until_ms:
            self._time_ms += 1000
            for name, goal in self._goal.items():
                self._shown[name] -= (goal - self._shown[name]) * expm1(-1 / _LAG_S.get(name, 2))
            values = {n: self._random.gauss(v, _NOISE[n]) for n, v in self._shown.items()}
            self._samples.append(Sample("", "", "dry", self._time_ms, 0, values))

    def _settled(self) -> dict[str, float]:
        kind = self._fuel.kind
        ratio = _LEAST_RATIO + _RATIO_PER_STEP * self.screws[self.load]
        shortage = (_CO_STARTS_AT_RATIO[self.load] - ratio) / 0.018
        co_ppm = _CLEAN_CO_PPM[kind] + 900 * log1p(exp(shortage - 2))
        co_ppm *= self._fuel.products["CO2"] > 0
        rise_c = _FLUE_RISE_C[self.load]
        flue_c = _AIR_C + rise_c * (1 + 0.3 * (ratio - 1.2))
        gas = burn(self._fuel, ratio + _MORE_AIR[kind], co_ppm=co_ppm, air_temp_c=_AIR_C)
        return {
            "o2_pct": float(as_measured(gas, "dry")["o2_pct"]),
            "co_ppm": co_ppm,
            "flue_temp_c": flue_c,
            "air_temp_c": _AIR_C,
            "draught_pa": -rise_c / 9,
        }
