"""From one fuel's measured columns to their flue gas: ranges, defaults, bases and the status."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import (
    Mask,
    Values,
    choose,
    highest,
    lowest,
    missing,
    not_negative,
    only,
    some,
    unless,
)
from ..combustion.flue_gas import Conditions, FlueGas, from_air_ratio, from_analysis
from ..fuels.fuel import Fuel
from ..properties.air import AIR, PREHEATED_ABOVE_C, WARMED_ABOVE_C, Air, humidity, saturation_limit
from ..quantities import MEASURED
from . import checks, doubts, remarks
from .boiler import Settings
from .doubts import FLOWS, Doubt
from .flows import BurnerSignals
from .remarks import Defaults, Remarks

Columns = dict[str, Values]  # by quantity; each is one number or an array of the batch's size

GASES = tuple(name for name, quantity in MEASURED.items() if quantity.on_basis)
DEMAND = ("load_pct", *FLOWS)
UNBURNT = {"co_ppm": "CO", "h2_ppm": "H2", "hc_ppm": "CH4", "soot_ppm": "soot"}

_DRIED_SHARE = 0.2  # of the expected water; less is a dried sample or a dead sensor
_MOST_H2_PER_CO = 2.0  # about three times what the water-gas equilibrium gives for methane
_MISSING = np.float64("nan")


class Setup(NamedTuple):
    fuel: Fuel
    defaults: Defaults
    settings: Settings
    air: Air = AIR
    hydrocarbon: str = "CH4"  # the species that hc_ppm is stated as
    infer_co: bool = False
    of_a_boiler: bool = True  # or else of a caller's own Fuel, whose gas may have been scrubbed


class Context(NamedTuple):
    """What is known of a batch besides its values, row by row."""

    other_basis: Mapping[str, Mask] = {}  # by gas: lent by an instrument on the other basis
    doubts: Mapping[Doubt, Mask] = {}  # found before the balance
    remarks: Mapping[int, Mask] = {}
    long_unchanged: Values = np.False_
    unburnt_over_range: Values = np.False_


_NO_CONTEXT = Context()


class FlueGasSolver:
    """A batch of readings of one fuel. Build it with floating-point warnings off.

    `wet` marks the rows on the wet basis.
    """

    def __init__(
        self, setup: Setup, size: int, columns: Columns, wet: Values, context: Context = _NO_CONTEXT
    ) -> None:
        self.setup, self.context, self.wet = setup, context, wet
        self.remarks = Remarks(size, setup.settings.confirmed_bits)
        for doubt, where in context.doubts.items():
            self.remarks.doubt(doubt, where)
        for remark, where in context.remarks.items():
            self.remarks.add(remark, where)
        self._values = {
            name: self._in_range(name, values)
            for name, values in columns.items()
            if name in doubts.OUT_OF_RANGE
        }
        self.demand = BurnerSignals.of(self._values)
        self.remarks.doubt(doubts.IDLE, self.demand.idle)
        self.remarks.doubt(doubts.NO_FUEL, self.demand.stopped)
        self.air_temp_c = self.or_default("air_temp_c")
        self.pressure_kpa = self.or_default("pressure_kpa")
        self._drop_unusable_flue()
        self._conditions = self._surroundings()
        self._take_o2(columns.get("o2_pct", _MISSING))
        if context.other_basis:
            self._onto_one_basis(context.other_basis)
        if setup.infer_co and setup.fuel.products["CO2"]:
            self._infer_co()
        self.gas = self._solve()
        if "co2_pct" in self and "co_ppm" in self and some(missing(self["o2_pct"])):
            self._infer_h2()
        self.o2_dry, self.co2_dry = self.gas.o2_dry, self.gas.co2_dry
        self.dry_share = self.gas.dry_share
        self._share_on_basis = choose(self.wet, self.dry_share, 1.0) if some(self.wet) else 1.0
        self.co2_fits = checks.check_co2(self) if "co2_pct" in self else np.False_
        checks.check_gas(self)
        self._note_unburnt()

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> Values:
        """A usable measured value, or NaN."""
        return self._values.get(name, _MISSING)

    def dry(self, name: str) -> Values:
        """A measured gas on the dry basis."""
        return self[name] / self._share_on_basis if some(self.wet) else self[name]

    def or_default(self, name: str) -> Values:
        """The measured value, or else the default, which is then said."""
        values, default = self[name], getattr(self.setup.defaults, name)
        if not some(lacking := missing(values)):
            return values
        self.remarks.add(remarks.DEFAULTED[name], lacking & ~missing(default))
        return choose(lacking, default, values) if name in self else np.float64(default)

    def _in_range(self, name: str, values: Values) -> Values:
        quantity = MEASURED[name]
        if lowest(values) >= max(quantity.low, 0) and highest(values) <= quantity.high:
            return values
        outside = (values < quantity.low) | (values > quantity.high)
        if some(self.remarks.doubt(doubts.OUT_OF_RANGE[name], outside)):
            values = only(~outside, values)
        return not_negative(values) if quantity.on_basis else values

    @property
    def off_above_o2_pct(self) -> Values:
        air = self.setup.air
        if air.is_exhaust:  # a duct burner may take only a little of its O2
            return 100 * air.o2 - 0.2
        return self.setup.settings.off_above_o2_pct * (air.o2 / AIR.o2)

    def _drop_unusable_flue(self) -> None:
        """A dead thermocouple would pass for a condensing boiler, and dry a wet probe's gas."""
        flue_c = self["flue_temp_c"]
        self.remarks.add(remarks.NO_FLUE_TEMP | remarks.ABOVE_DEW_POINT, missing(flue_c))
        unusable = checks.check_temperatures(self)
        if self.remarks.add(remarks.ABOVE_DEW_POINT, unusable):
            self._values["flue_temp_c"] = only(~unusable, flue_c)

    def _surroundings(self) -> Conditions:
        fuel, air, air_c = self.setup.fuel, self.setup.air, self.air_temp_c
        saturation = saturation_limit(self["flue_temp_c"], self.pressure_kpa)
        if air.is_exhaust:
            self.remarks.add(remarks.EXHAUST_CREDIT)
            return Conditions(fuel, air, air.water_mol, saturation)
        self.remarks.add(remarks.ROOM_HUMIDITY, missing(air_c))
        if highest(air_c) > WARMED_ABOVE_C:
            self.remarks.add(remarks.ROOM_HUMIDITY, air_c >= PREHEATED_ABOVE_C)
            warmed = (air_c > WARMED_ABOVE_C) & (air_c < PREHEATED_ABOVE_C)
            self.remarks.add(remarks.WARMED_AIR, warmed)
        air_humidity = humidity(air_c, self.or_default("air_rh_pct"), self.pressure_kpa)
        return Conditions(fuel, air, air_humidity, saturation)

    def _take_o2(self, o2_pct: Values) -> None:
        """The measured O2, or else the O2 that goes with a measured air ratio."""
        self.by_air_ratio: Values = np.False_
        self.rich_by_air_ratio: Values = np.False_
        if "air_ratio_measured" in self:
            ratio = self["air_ratio_measured"]
            self.by_air_ratio = np.isnan(o2_pct) & ~np.isnan(ratio)
            self.remarks.add(remarks.FROM_AIR_RATIO, self.by_air_ratio)
            gas = from_air_ratio(self._conditions, ratio, unburnt := self._unburnt())
            for _ in range(4 * some(self.wet)):  # each pass gains two digits or more
                to_dry = np.where(self.wet, 1 / gas.dry_share, 1.0)
                dry = {name: share * to_dry for name, share in unburnt.items()}
                gas = from_air_ratio(self._conditions, ratio, dry)
            rich = self.by_air_ratio & (gas.o2_dry < -checks.SLACK)
            self.rich_by_air_ratio = self.remarks.doubt(doubts.RICH, rich)
            shown_pct = 100 * not_negative(gas.o2_dry) * np.where(self.wet, gas.dry_share, 1.0)
            o2_pct = choose(self.by_air_ratio, shown_pct, o2_pct)
        checks.check_o2(self, o2_pct)
        self._values["o2_pct"] = not_negative(o2_pct)

    def _unburnt(self) -> dict[str, Values]:
        ppm = {name: self[name] for name in UNBURNT if name in self}
        h2_per_co = self.setup.defaults.h2_per_co
        if "co_ppm" in self and some(h2_per_co >= 0):
            ppm["h2_ppm"] = np.where(
                np.isnan(self["h2_ppm"]), h2_per_co * self["co_ppm"], self["h2_ppm"]
            )
        species = UNBURNT | {"hc_ppm": self.setup.hydrocarbon}
        return {species[name]: unless(missing(v), v, 0.0) * 1e-6 for name, v in ppm.items()}

    def _solve(self) -> FlueGas:
        o2, unburnt = self["o2_pct"] * 0.01, self._unburnt()
        co2 = self["co2_pct"] * 0.01 if "co2_pct" in self else None
        gas = from_analysis(self._conditions, o2, co2, unburnt, self.wet)
        if "h2o_pct" not in self:
            return gas
        water, expected = self["h2o_pct"] * 0.01, 1 - gas.dry_share
        self.remarks.doubt(doubts.WATER_TOO_LOW, water < _DRIED_SHARE * expected)
        self.remarks.doubt(doubts.OUT_OF_RANGE["h2o_pct"], water >= 1)
        measured = (water >= _DRIED_SHARE * expected) & (water < 1)
        to_dry = np.where(self.wet, 1 / (1 - np.where(measured, water, expected)), 1.0)
        unburnt = {name: fraction * to_dry for name, fraction in unburnt.items()}
        co2 = None if co2 is None else co2 * to_dry
        gas = from_analysis(self._conditions, o2 * to_dry, co2, unburnt, wet=False)
        vapour_mol = np.where(measured, gas.dry_mol * water / (1 - water), gas.vapour_mol)
        # Only a flue below its dew point can have dropped water that the sensor does not see.
        condensing = gas.vapour_mol < gas.water_mol
        water_mol = np.where(condensing, np.maximum(gas.water_mol, vapour_mol), vapour_mol)
        return replace(gas, water_mol=water_mol, vapour_mol=vapour_mol)

    def _onto_one_basis(self, other_basis: Mapping[str, Mask]) -> None:
        """Take the basis of the gas that gives the air ratio, and convert the rest to it."""
        switch = np.where(
            np.isnan(self["o2_pct"]),
            other_basis.get("co2_pct", False),
            other_basis.get("o2_pct", False),
        )
        self.wet = self.wet ^ switch
        given = {name: self[name] for name in GASES if name in self}
        # The converted gases barely move the water content: each pass gains two digits or more.
        for _ in range(3):
            dry_share = self._solve().dry_share
            factor = np.where(self.wet, dry_share, 1 / dry_share)
            for name, values in given.items():
                if some(convert := switch ^ other_basis.get(name, False)):
                    self._values[name] = np.where(convert, values * factor, values)

    def _infer_co(self) -> None:
        """Ostwald and Kissel: the CO that makes the measured O2 and CO2 agree."""
        wanted = np.isnan(self["co_ppm"]) & ~np.isnan(self["o2_pct"] + self["co2_pct"])
        if self.remarks.add(remarks.CO_INFERRED, wanted):
            self._fit(
                "co_ppm",
                wanted,
                lambda gas: (
                    100 * gas.co2_dry * np.where(self.wet, gas.dry_share, 1.0) - self["co2_pct"]
                ),
            )

    def _infer_h2(self) -> None:
        """More CO2 and CO than a flame with no O2 left can give are a rich flame's, with H2."""
        h2_ppm = self["h2_ppm"]
        unknown = np.isnan(self["o2_pct"]) & np.isnan(h2_ppm)
        wanted = unknown & (self.gas.o2_dry < -checks.SLACK) & (self["co_ppm"] > 0)
        if not (some(wanted) and self.setup.fuel.products["H2O"]):
            return
        self._fit("h2_ppm", wanted, lambda gas: gas.o2_dry)
        possible = wanted & (self["h2_ppm"] <= _MOST_H2_PER_CO * self["co_ppm"])
        self._values["h2_ppm"] = choose(possible, self["h2_ppm"], h2_ppm)
        self.remarks.add(remarks.H2_INFERRED, possible)
        self.gas = self._solve()

    def _fit(self, name: str, wanted: Values, gap_of: Callable[[FlueGas], Values]) -> None:
        """Give the wanted rows so much of an unburnt gas that a gap closes."""
        measured = self[name]

        def gap_at(ppm: Values) -> Values:
            self._values[name] = choose(wanted, ppm, measured)
            return gap_of(self._solve())

        # The gap is linear in it, so one step is exact unless it crosses the dew point.
        ppm, step_ppm = 0.0, 100.0
        for _ in range(3):
            gap = gap_at(ppm)
            ppm = np.fmax(ppm + step_ppm * gap / (gap - gap_at(ppm + step_ppm)), 0.0)
        self._values[name] = choose(wanted, ppm, measured)

    def _note_unburnt(self) -> None:
        for name, remark in remarks.TAKEN_AS_ZERO.items():
            lacking = missing(self[name]) if name in self else np.True_
            if name == "h2_ppm" and some(self.setup.defaults.h2_per_co >= 0):
                from_co = lacking & ~np.isnan(self["co_ppm"] * self.setup.defaults.h2_per_co)
                self.remarks.add(remarks.H2_FROM_CO, from_co)
                lacking = lacking & ~from_co
            self.remarks.add(remark, lacking)
