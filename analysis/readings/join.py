"""Complete a sample with what other instruments on its boiler have just measured."""

from collections import Counter
from collections.abc import Mapping
from math import isnan, nan
from typing import NamedTuple

from ..quantities import MEASURED
from .doubts import FLOWS
from .records import Borrowed, Sample

_BURNER = ("flame", "load_pct", "fuel_number")
_SURROUNDINGS = (
    *_BURNER,
    "flue_temp_c",
    "air_temp_c",
    "air_rh_pct",
    "pressure_kpa",
    "fuel_temp_c",
    "water_in_temp_c",
    "water_out_temp_c",
    "condensate_kg_h",
    *FLOWS,
)
_BALANCE_GASES = ("co_ppm", "h2_ppm", "hc_ppm", "h2o_pct")
_GASES = frozenset(name for name, quantity in MEASURED.items() if quantity.on_basis)
_RATIO_GIVERS = frozenset(("o2_pct", "co2_pct", "air_ratio_measured"))
_NEEDS_FLUE_GAS = frozenset(("flue_temp_c", *_BALANCE_GASES))


class Lender(NamedTuple):
    boiler: str
    fresh_s: float  # how long its values may be lent
    portable: bool
    air_above_o2_pct: float


class Joiner:
    """Holds each analyzer's newest sample, and nothing older: a missing value stays missing."""

    def __init__(self, lenders: Mapping[str, Lender]) -> None:
        company = Counter(lender.boiler for lender in lenders.values())
        self._lenders = lenders
        self._newest: dict[str, dict[str, Sample | None]] = {}
        for name, lender in sorted(lenders.items(), key=lambda item: item[1].portable):
            if company[lender.boiler] > 1:  # fixed instruments come first, so they are preferred
                self._newest.setdefault(lender.boiler, {})[name] = None

    def lend(self, sample: Sample) -> None:
        """Fill `sample.borrowed`. Call it for every sample, in the order of arrival."""
        newest = self._newest.get(sample.boiler)
        if newest is None:
            return
        newest[sample.analyzer] = sample
        lacking = _lacking(sample)
        borrowed: dict[str, Borrowed] = {}
        for other in newest.values():
            if other is not None and other is not sample:
                for name in self._offers(other, sample.monotonic_s).intersection(lacking):
                    offer = Borrowed(other.values[name], other.analyzer, other.basis)
                    borrowed.setdefault(name, offer)
        sample.borrowed = dict(sorted(borrowed.items())) or None

    def _offers(self, sample: Sample, now_s: float) -> set[str]:
        lender = self._lenders[sample.analyzer]
        if sample.state != "ok" or now_s - sample.monotonic_s > lender.fresh_s:
            return set()
        offers = {name for name in sample.values if _is_plausible(sample, name)}
        # A probe in air would lend the room's temperature as the flue's: 100 % efficiency.
        o2_pct = sample.values.get("o2_pct", 0.0)
        in_air = o2_pct > lender.air_above_o2_pct
        if lender.portable and (in_air or isnan(o2_pct)):  # with no O2 it may be anywhere
            return offers - _NEEDS_FLUE_GAS - {"o2_pct"}
        return offers - _NEEDS_FLUE_GAS if in_air else offers


def _is_plausible(sample: Sample, name: str) -> bool:
    return MEASURED[name].low <= sample.values.get(name, nan) <= MEASURED[name].high


def _lacking(sample: Sample) -> list[str]:
    # A thermocouple module has no balance to complete.
    if _GASES.isdisjoint(sample.values) and "air_ratio_measured" not in sample.values:
        return [name for name in _BURNER if not _is_plausible(sample, name)]
    lacking = [name for name in _SURROUNDINGS if not _is_plausible(sample, name)]
    # A failed gas cell is not covered up: only a gas with no channel at all is borrowed.
    lacking += [name for name in _BALANCE_GASES if name not in sample.values]
    if _RATIO_GIVERS.isdisjoint(sample.values):
        lacking.append("o2_pct")
    return lacking
