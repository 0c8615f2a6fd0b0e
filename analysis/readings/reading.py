"""From one fuel's measured columns to their flue gas: ranges, defaults, bases and the status."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Mask, Values, choose, not_negative, only, some, unless
from ..combustion.flue_gas import Conditions, FlueGas, from_analysis
from ..fuels.fuel import Fuel
from ..properties.air import AIR, Air, humidity, is_preheated, saturation_limit
from ..quantities import MEASURED
from . import remarks
from .boiler import Settings
from .remarks import Defaults, Remarks

Columns = dict[str, Values]  # by quantity; each is one number or an array of the batch's size

GASES = tuple(name for name, quantity in MEASURED.items() if quantity.on_basis)
DEMAND = ("load_pct", "fuel_flow_m3_h", "fuel_flow_kg_h")
UNBURNT = {"co_ppm": "CO", "h2_ppm": "H2", "hc_ppm": "CH4", "soot_ppm": "soot"}

# The Swiss error limits for flue-gas analyzers (2004): what a sound instrument may be off by.
_O2_ERROR_PCT = 0.4
_CO2_ERROR_PCT = 0.35
_CO2_ERROR_SHARE = 0.07
_RICH_O2_LEFT = 50e-6  # that of 100 ppm of CO; with less, an O2 of zero is a dead cell
_DEAD_O2_PCT, _DEAD_CO2_SHARE = 1.0, 0.25  # the share is of the CO2 that goes with that O2
_SLACK = 1e-4  # a fraction this far below zero is noise
_DRIED_SHARE = 0.2  # of the expected water; less is a dried sample or a dead sensor
_COLD_FLUE_K = 15.0  # how far below the air a condensing flue may be
_MISSING = np.float64("nan")


class Setup(NamedTuple):
    fuel: Fuel
    defaults: Defaults
    settings: Settings
    air: Air = AIR
    hydrocarbon: str = "CH4"  # the species that hc_ppm is stated as
    infer_co: bool = False


class FlueGasSolver:
    """A batch of readings of one fuel. Build it with floating-point warnings off.

    `wet` marks the rows on the wet basis. `other_basis` marks, by gas, the values that are not on
    their row's basis, because another instrument measured them.
    """

    def __init__(
        self,
        setup: Setup,
        size: int,
        columns: Columns,
        wet: Values,
        other_basis: Mapping[str, Mask] | None = None,
    ) -> None:
        self.setup = setup
        self.remarks = Remarks(size)
        self.wet = wet
        self._values = {
            name: self._in_range(name, values)
            for name, values in columns.items()
            if name in remarks.OUT_OF_RANGE
        }
        self._values["o2_pct"] = self._judge_o2(columns.get("o2_pct", _MISSING))
        self.air_temp_c = self.or_default("air_temp_c")
        self.pressure_kpa = self.or_default("pressure_kpa")
        self._drop_cold_flue()
        self._conditions = self._surroundings()
        if other_basis:
            self._onto_one_basis(other_basis)
        if setup.infer_co and setup.fuel.products["CO2"]:
            self._infer_co()
        self.gas = self._solve()
        self.o2_dry, self.co2_dry = self.gas.o2_dry, self.gas.co2_dry
        self.dry_share = self.gas.dry_share
        self._share_on_basis = choose(self.wet, self.dry_share, 1.0) if some(self.wet) else 1.0
        self._judge_gas()
        self._note_unburnt()
        self._note_idle()
        self.co2_fits = self._check_co2() if "co2_pct" in self else False

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> Values:
        """A usable measured value, or NaN."""
        return self._values.get(name, _MISSING)

    def dry(self, name: str) -> Values:
        """A measured gas on the dry basis."""
        return self[name] / self._share_on_basis

    def or_default(self, name: str) -> Values:
        """The measured value, or else the default, which is then said."""
        values, default = self[name], getattr(self.setup.defaults, name)
        missing = np.isnan(values)
        if not some(missing):
            return values
        self.remarks.add(remarks.DEFAULTED[name], missing & ~np.isnan(default))
        return choose(missing, default, values)

    def _in_range(self, name: str, values: Values) -> Values:
        quantity = MEASURED[name]
        outside = (values < quantity.low) | (values > quantity.high)
        if self.remarks.add(remarks.OUT_OF_RANGE[name], outside):
            values = only(~outside, values)
        return not_negative(values) if quantity.on_basis else values

    def _judge_o2(self, o2_pct: Values) -> Values:
        add, air_pct = self.remarks.add, 100 * self.setup.air.o2
        add(remarks.NO_FLAME, self["flame"] < 0.5)
        if add(remarks.NEAR_AIR, o2_pct > self._off_above_pct):
            add(remarks.O2_ABOVE_AIR, o2_pct > air_pct + _O2_ERROR_PCT)
        add(remarks.O2_NEGATIVE, o2_pct < MEASURED["o2_pct"].low)
        return not_negative(o2_pct)

    @property
    def _off_above_pct(self) -> Values:
        return self.setup.settings.off_above_o2_pct * (self.setup.air.o2 / AIR.o2)

    def _drop_cold_flue(self) -> None:
        """A dead thermocouple would pass for a condensing boiler, and dry a wet probe's gas."""
        flue_c = self["flue_temp_c"]
        self.remarks.add(remarks.NO_FLUE_TEMP | remarks.ABOVE_DEW_POINT, np.isnan(flue_c))
        too_cold = (flue_c <= 0) | (flue_c <= self.air_temp_c - _COLD_FLUE_K)
        if self.remarks.add(remarks.FLUE_TOO_COLD | remarks.ABOVE_DEW_POINT, too_cold):
            self._values["flue_temp_c"] = only(~too_cold, flue_c)

    def _surroundings(self) -> Conditions:
        air_rh_pct = self.or_default("air_rh_pct")
        self.remarks.add(remarks.ROOM_HUMIDITY, is_preheated(self.air_temp_c))
        saturation = saturation_limit(self["flue_temp_c"], self.pressure_kpa)
        air_humidity = humidity(self.air_temp_c, air_rh_pct, self.pressure_kpa)
        return Conditions(self.setup.fuel, self.setup.air, air_humidity, saturation)

    def _unburnt(self) -> dict[str, Values]:
        ppm = {name: self[name] for name in UNBURNT if name in self}
        h2_per_co = self.setup.defaults.h2_per_co
        if "co_ppm" in self and some(h2_per_co >= 0):
            ppm["h2_ppm"] = np.where(
                np.isnan(self["h2_ppm"]), h2_per_co * self["co_ppm"], self["h2_ppm"]
            )
        species = UNBURNT | {"hc_ppm": self.setup.hydrocarbon}
        return {species[name]: unless(np.isnan(v), v, 0.0) * 1e-6 for name, v in ppm.items()}

    def _solve(self) -> FlueGas:
        o2, unburnt = self["o2_pct"] * 0.01, self._unburnt()
        co2 = self["co2_pct"] * 0.01 if "co2_pct" in self else None
        gas = from_analysis(self._conditions, o2, co2, unburnt, self.wet)
        if "h2o_pct" not in self:
            return gas
        water, expected = self["h2o_pct"] * 0.01, 1 - gas.dry_share
        self.remarks.add(remarks.WATER_TOO_LOW, water < _DRIED_SHARE * expected)
        self.remarks.add(remarks.OUT_OF_RANGE["h2o_pct"], water >= 1)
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
        measured = self["co_ppm"]
        wanted = np.isnan(measured) & ~np.isnan(self["o2_pct"] + self["co2_pct"])
        if not self.remarks.add(remarks.CO_INFERRED, wanted):
            return

        def co2_gap_pct(co_ppm: Values) -> Values:
            self._values["co_ppm"] = choose(wanted, co_ppm, measured)
            gas = self._solve()
            return 100 * gas.co2_dry * np.where(self.wet, gas.dry_share, 1.0) - self["co2_pct"]

        # The gap is linear in CO, so one step is exact unless it crosses the dew point.
        co_ppm, step_ppm = 0.0, 100.0
        for _ in range(3):
            gap = co2_gap_pct(co_ppm)
            co_ppm = np.fmax(co_ppm + step_ppm * gap / (gap - co2_gap_pct(co_ppm + step_ppm)), 0.0)
        self._values["co_ppm"] = choose(wanted, co_ppm, measured)

    def _judge_gas(self) -> None:
        add, gas, o2_pct = self.remarks.add, self.gas, self["o2_pct"]
        if some(starved := o2_pct <= 0):
            add(remarks.O2_ZERO, starved & (gas.shortfall.o2_left < _RICH_O2_LEFT))
        if some(no_o2 := np.isnan(o2_pct)):
            has_carbon = self.setup.fuel.products["CO2"] > 0
            by_carbon = no_o2 & ~np.isnan(self["co2_pct"]) & has_carbon
            add(remarks.NO_ANALYSIS, no_o2 & ~by_carbon)
            if add(remarks.FROM_CO2, by_carbon):
                add(remarks.NEAR_AIR, by_carbon & ~(100 * self.o2_dry <= self._off_above_pct))
                add(remarks.CO2_IMPOSSIBLE, by_carbon & (self.o2_dry < -_SLACK))
        possible = (np.minimum(gas.air_mol, gas.dry_mol) > 0) & (
            np.minimum(self.co2_dry, gas.water_mol / gas.dry_mol) > -_SLACK
        )
        add(remarks.NO_BALANCE, ~possible)

    def _note_unburnt(self) -> None:
        for name, remark in remarks.TAKEN_AS_ZERO.items():
            missing = np.isnan(self[name]) if name in self else np.True_
            if name == "h2_ppm" and some(self.setup.defaults.h2_per_co >= 0):
                from_co = missing & ~np.isnan(self["co_ppm"] * self.setup.defaults.h2_per_co)
                self.remarks.add(remarks.H2_FROM_CO, from_co)
                missing = missing & ~from_co
            self.remarks.add(remark, missing)

    def _note_idle(self) -> None:
        """Only a doubt, since some burners call their lowest fire a load of zero."""
        for name in filter(self.__contains__, DEMAND):
            if some(zero := self[name] <= 0):
                self.remarks.add(remarks.NO_DEMAND, zero & np.isnan(self["flame"]))

    def _check_co2(self) -> Values:
        """Where the measured CO2 agrees with the balance, within a sound analyzer's errors."""
        fuel, air = self.setup.fuel, self.setup.air
        expected_pct = 100 * self.co2_dry
        co2_per_o2 = fuel.products["CO2"] / (fuel.oxygen_mol + air.o2 * fuel.dry_growth_mol)
        co2_error_pct = np.maximum(_CO2_ERROR_PCT, _CO2_ERROR_SHARE * expected_pct)
        allowed_pct = np.sqrt(np.square(co2_error_pct) + (co2_per_o2 * _O2_ERROR_PCT) ** 2)
        gap_pct = self.dry("co2_pct") - expected_pct
        if some(misfit := abs(gap_pct) > allowed_pct):
            faint = (self["o2_pct"] < _DEAD_O2_PCT) & (
                self.dry("co2_pct") < _DEAD_CO2_SHARE * expected_pct
            )
            clean = self.gas.shortfall.o2_left < _RICH_O2_LEFT
            self.remarks.add(remarks.BOTH_CELLS_DEAD, misfit & faint & clean)
            could_be_co = misfit & (gap_pct < 0) & np.isnan(self["co_ppm"])
            self.remarks.add(remarks.CO2_LOW, could_be_co)
            self.remarks.add(remarks.CO2_MISFIT, misfit & ~could_be_co)
        return abs(gap_pct) <= allowed_pct
