"""The tests of the doubts that need only one reading and its boiler.

Their limits are Orsat's own, set so that sound plant of every usual kind stays inside them.
"""

from math import isnan
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Values, highest, lowest, only, some
from ..properties.air import AIR
from ..quantities import MEASURED
from . import doubts, remarks

if TYPE_CHECKING:
    from .reading import FlueGasSolver

# The Swiss error limits for flue-gas analyzers (2004): what a sound instrument may be off by.
_O2_ERROR_PCT = 0.4
_CO2_ERROR_PCT = 0.35
_CO2_ERROR_SHARE = 0.07
_CO2_MAX_SHARE = 0.015  # by which a real supply differs from the catalogue's

SLACK = 1e-4  # a fraction this far below zero is noise
NEAR_ZERO_O2_PCT = 0.5
_FRACTION_O2_PCT = 0.21
_RICH_O2_LEFT = 50e-6  # that of 100 ppm of CO; with less, an O2 of zero is a dead cell
_RICH_CO_PPM, _CO_IN_PCT_BELOW = 5000.0, 8.0
_STARVED_CO_PPM = {"gas": 500.0, "liquid": 500.0, "solid": 3000.0}
_DEAD_O2_PCT, _DEAD_CO2_SHARE = 1.0, 0.25  # the share is of the CO2 that goes with that O2
_USUAL_CO2_MAX_PCT = (11.3, 21.5)  # from natural gas to wood, with a margin
DILUTED_O2_PCT = {"gas": 12.0, "liquid": 12.0, "solid": 16.0}
_DILUTED_IN_ANY_PLANT_O2_PCT = 15.5
_DILUTED_FLUE_C = 100.0  # a turbine's gas has as much O2, but is hotter
_MOSTLY_AIR_O2_PCT, _MOSTLY_AIR_FLUE_C = 16.5, 200.0
_LARGEST_STOVE_KW = 50.0

_COLD_FLUE_K = 15.0  # how far below the air, or the entering water, a flue may be
_WATER_RISE_K, _HOT_WATER_C = 40.0, 130.0  # above that, what leaves may be superheated steam
_ROOM_AIR_UP_TO_C, _WARM_AIR_C = 55.0, 50.0
_FAHRENHEIT_UP_TO, _KELVIN = 125.0, (250.0, 330.0)  # what a room's air reads in those units
# The hottest flue, in °C and in K above the water that leaves.
_HOTTEST_BOILER = {"gas": (360.0, 230.0), "liquid": (360.0, 230.0), "solid": (400.0, 260.0)}
_AT_NO_LOAD = 0.6  # of those kelvin
_HOTTEST_CONDENSING = (95.0, 50.0)
# An economiser is built to cool the gas nearly to its acid dew point, which a clean gas lacks.
_HOTTEST_AFTER_ECONOMISER = {"clean": (200.0, 130.0), "acid": (230.0, 130.0)}
# No engine or turbine burns a solid, and a stove with so hot a flue is overfired.
_HOTTEST_OF_ANY_PLANT_C = {"gas": 700.0, "liquid": 700.0, "solid": 480.0}
_ENGINE_O2_PCT = 8.0  # with more, a hot gas may be an engine's or a turbine's


def check_o2(reading: "FlueGasSolver", o2_pct: Values) -> None:
    if "flame" in reading:
        reading.remarks.doubt(doubts.NO_FLAME, reading["flame"] < 0.5)
    if some(near_air := o2_pct > reading.off_above_o2_pct):
        _near_air(reading, near_air)
        above_air = o2_pct > 100 * reading.setup.air.o2 + _O2_ERROR_PCT
        reading.remarks.doubt(doubts.O2_ABOVE_AIR, above_air)
    reading.remarks.doubt(doubts.O2_NEGATIVE, o2_pct < MEASURED["o2_pct"].low)


def _near_air(reading: "FlueGasSolver", where: Values) -> None:
    reading.remarks.doubt(doubts.NEAR_AIR, where)
    reading.remarks.doubt(doubts.AIR_UNDER_FLAME, where & reading.demand.firing)


def check_temperatures(reading: "FlueGasSolver") -> Values:
    """Returns the rows whose flue temperature cannot be used."""
    flue_c, air_c, doubt = reading["flue_temp_c"], reading.air_temp_c, reading.remarks.doubt
    settings = reading.setup.settings
    unusable: Values = np.False_
    hot_air: Values = np.False_
    warmest_air_c = highest(air_c)
    if warmest_air_c > _WARM_AIR_C and not reading.setup.air.is_exhaust:
        hot_air = air_c > _ROOM_AIR_UP_TO_C
        unusable = doubt(doubts.AIR_ABOVE_FLUE, hot_air & (air_c >= flue_c))
        _check_hot_air(reading, ~(air_c >= flue_c))
    if "water_in_temp_c" in reading or "water_out_temp_c" in reading:
        unusable = unusable | _check_against_water(reading)
    if not lowest(flue_c) > max(0, warmest_air_c + 10):
        hot_air = hot_air | reading.setup.air.is_exhaust
        cold = (flue_c <= 0) | (flue_c <= air_c - _COLD_FLUE_K) & ~hot_air
        unusable = unusable | doubt(doubts.FLUE_COLD, cold)
        at_room = ~cold & ~hot_air & (flue_c < air_c + 10)
        unusable = unusable | doubt(
            doubts.THERMOCOUPLE_OUT, at_room & np.equal(settings.condensing, 0)
        )
        above_air_k, under_water_k = flue_c - air_c, reading["water_in_temp_c"] - flue_c
        close = (above_air_k < 5.5) & (flue_c < 30) | (abs(above_air_k) <= 4)
        seldom_condenses = np.isnan(settings.condensing) & (reading.setup.fuel.kind != "gas")
        at_room &= close | seldom_condenses & (flue_c < 40)
        # Few heating circuits return so cool that a condensing flue is below 26 °C.
        unlikely = np.isnan(settings.condensing) | (flue_c < 26) & (abs(above_air_k) <= 3)
        unexplained = unlikely & np.isnan(under_water_k) & reading.setup.of_a_boiler
        doubt(doubts.FLUE_AT_ROOM, at_room & (unexplained | (under_water_k > 5)) & ~unusable)
    return unusable


def _check_hot_air(reading: "FlueGasSolver", below_flue: Values) -> None:
    air_c, doubt = reading.air_temp_c, reading.remarks.doubt
    hot = below_flue & (
        (air_c > _ROOM_AIR_UP_TO_C) | (air_c > _WARM_AIR_C) & (reading["flue_temp_c"] > 260)
    )
    kelvin = (air_c >= _KELVIN[0]) & (air_c <= _KELVIN[1])
    doubt(doubts.FAHRENHEIT, hot & (air_c <= _FAHRENHEIT_UP_TO))
    doubt(doubts.KELVIN, hot & kelvin)
    doubt(doubts.HOT_AIR, hot & (air_c > _FAHRENHEIT_UP_TO) & ~kelvin)


def _check_against_water(reading: "FlueGasSolver") -> Values:
    flue_c, doubt = reading["flue_temp_c"], reading.remarks.doubt
    in_c, out_c = reading["water_in_temp_c"], reading["water_out_temp_c"]
    doubt(doubts.WATER_REVERSED, in_c - out_c > 8)
    if lowest(flue_c - in_c) >= -_COLD_FLUE_K:
        return np.False_
    by_outlet_c = np.where(out_c < _HOT_WATER_C, out_c - _WATER_RISE_K, np.nan)
    coldest_c = np.where(np.isnan(in_c), by_outlet_c, np.fmin(in_c, out_c))
    below = (flue_c < coldest_c - _COLD_FLUE_K) & np.equal(reading.setup.settings.economiser, 0)
    below = doubt(doubts.FLUE_BELOW_WATER, below)
    doubt(doubts.FROZEN, below & reading.context.long_unchanged)
    return below


def check_gas(reading: "FlueGasSolver") -> None:
    """Whether this fuel can give this gas at all."""
    doubt, add, gas = reading.remarks.doubt, reading.remarks.add, reading.gas
    o2_pct, over_range = reading["o2_pct"], reading.context.unburnt_over_range
    doubt(doubts.OVER_RANGE, over_range)
    least_o2_pct = lowest(o2_pct)
    no_o2: Values = np.False_
    if not least_o2_pct >= NEAR_ZERO_O2_PCT:
        _check_near_zero_o2(reading)
    if isnan(least_o2_pct):
        no_o2 = np.isnan(o2_pct)
        has_carbon = reading.setup.fuel.products["CO2"] > 0
        by_carbon = no_o2 & ~np.isnan(reading["co2_pct"]) & has_carbon
        add(remarks.NO_ANALYSIS, no_o2 & ~by_carbon)
        if add(remarks.FROM_CO2, by_carbon):
            _near_air(reading, by_carbon & ~(100 * reading.o2_dry <= reading.off_above_o2_pct))
            doubt(doubts.CO2_IMPOSSIBLE, by_carbon & (reading.o2_dry < -SLACK))
        no_o2 = no_o2 & ~by_carbon
    if not all(lowest(v) > 0 for v in (gas.air_mol, gas.dry_mol, reading.co2_dry, gas.water_mol)):
        possible = (np.minimum(gas.air_mol, gas.dry_mol) > 0) & (
            np.minimum(reading.co2_dry, gas.water_mol / gas.dry_mol) > -SLACK
        )
        doubt(doubts.NO_BALANCE, ~(possible | no_o2))
    if abs(reading.setup.air.o2 - AIR.o2) < 0.002:
        _check_dilution(reading)
    _check_hot_flue(reading)


def _is_described(reading: "FlueGasSolver") -> Values:
    """Whether it is known to be a boiler, and not just some flame of this fuel."""
    settings = reading.setup.settings
    return ~np.isnan(settings.condensing) | ~np.isnan(settings.rated_kw)


def _may_be_stove(reading: "FlueGasSolver") -> Values:
    large = np.greater(reading.setup.settings.rated_kw, _LARGEST_STOVE_KW)
    return ~large & (reading.setup.fuel.kind == "solid")


def _check_hot_flue(reading: "FlueGasSolver") -> None:
    flue_c, fuel, settings = reading["flue_temp_c"], reading.setup.fuel, reading.setup.settings
    doubt, solid = reading.remarks.doubt, fuel.kind == "solid"
    # Feedwater says little of how hot a steam boiler is, so only what leaves counts.
    over_water_k = flue_c - reading["water_out_temp_c"] if "water_out_temp_c" in reading else 0.0
    hottest_c, most_k = _HOTTEST_BOILER[fuel.kind]
    if highest(flue_c) > hottest_c:
        doubt(doubts.FLUE_HIGH, flue_c > _HOTTEST_OF_ANY_PLANT_C[fuel.kind])
        boiler = ~_may_be_stove(reading) if solid else 100 * reading.o2_dry <= _ENGINE_O2_PCT
        doubt(doubts.FLUE_HIGH, _is_described(reading) & boiler & (flue_c > hottest_c))
    if highest(over_water_k) > _AT_NO_LOAD * most_k:
        # Less gas over the same surface leaves it closer to the water.
        load_share = np.fmin(only(reading["load_pct"] > 0, reading["load_pct"]) / 100, 1.0)
        share = _AT_NO_LOAD + (1 - _AT_NO_LOAD) * load_share
        doubt(doubts.FLUE_HIGH, over_water_k > share * most_k)
    for has, (hottest_c, most_k) in (
        (settings.condensing > 0, _HOTTEST_CONDENSING),
        (
            settings.economiser > 0,
            _HOTTEST_AFTER_ECONOMISER["acid" if solid or fuel.is_sulphurous else "clean"],
        ),
    ):
        if some(has):
            doubt(doubts.FLUE_HIGH, has & ((flue_c > hottest_c) | (over_water_k > most_k)))


def _check_dilution(reading: "FlueGasSolver") -> None:
    o2_dry = reading.o2_dry
    if some(much_o2 := o2_dry > DILUTED_O2_PCT[reading.setup.fuel.kind] / 100):
        much_o2 &= _is_described(reading) | (o2_dry > _DILUTED_IN_ANY_PLANT_O2_PCT / 100)
        flue_c, stove = reading["flue_temp_c"], _may_be_stove(reading)
        # A stove may glow with so much air, and a microturbine has it, but is hotter.
        mostly_air = (o2_dry > _MOSTLY_AIR_O2_PCT / 100) & (flue_c < _MOSTLY_AIR_FLUE_C) & ~stove
        reading.remarks.doubt(doubts.DILUTED, much_o2 & (flue_c < _DILUTED_FLUE_C) | mostly_air)


def _check_near_zero_o2(reading: "FlueGasSolver") -> None:
    doubt, fuel, co_ppm = reading.remarks.doubt, reading.setup.fuel, reading["co_ppm"]
    o2_pct = reading["o2_pct"]
    measured = ~np.isnan(o2_pct) & ~reading.by_air_ratio
    known = ~reading.context.unburnt_over_range & ~reading.rich_by_air_ratio
    clean = (reading.gas.shortfall.o2_left < _RICH_O2_LEFT) & known
    doubt(doubts.O2_ZERO, measured & clean & (o2_pct <= 0))
    low = (reading.o2_dry < NEAR_ZERO_O2_PCT / 100) | (o2_pct < NEAR_ZERO_O2_PCT)
    if not fuel.products["CO2"]:
        doubt(doubts.MAYBE_RICH, low & known & np.isnan(reading["h2_ppm"]))
        return
    # O2 and CO2 that agree leave no room for much CO.
    doubt(doubts.MAYBE_RICH, low & known & np.isnan(co_ppm) & ~(reading.co2_fits & measured))
    # A boiler's burner mixes too poorly to use up its air cleanly.
    little_co = known & (reading.gas.shortfall.o2_left < 0.5e-6 * _STARVED_CO_PPM[fuel.kind])
    doubt(doubts.O2_FRACTION, measured & little_co & (o2_pct <= _FRACTION_O2_PCT) & (co_ppm >= 0))
    doubt(doubts.CO_IN_PCT, measured & low & clean & (co_ppm > 0) & (co_ppm < _CO_IN_PCT_BELOW))
    if fuel.products["H2O"]:
        no_h2 = np.isnan(reading["h2_ppm"]) & np.isnan(reading.setup.defaults.h2_per_co)
        doubt(doubts.NO_H2, low & no_h2 & (co_ppm > _RICH_CO_PPM))


def check_co2(reading: "FlueGasSolver") -> Values:
    """Returns where the measured CO2 agrees with the balance, within a sound analyzer's errors."""
    fuel, air, doubt = reading.setup.fuel, reading.setup.air, reading.remarks.doubt
    expected_pct, co2_pct = 100 * reading.co2_dry, reading.dry("co2_pct")
    co2_per_o2 = fuel.products["CO2"] / (fuel.oxygen_mol + air.o2 * fuel.dry_growth_mol)
    gap_pct = co2_pct - expected_pct
    if lowest(_CO2_ERROR_SHARE * expected_pct - abs(gap_pct)) >= 0:
        return np.True_
    co2_error_pct = np.maximum(_CO2_ERROR_PCT, _CO2_ERROR_SHARE * expected_pct)
    allowed_pct = np.sqrt(np.square(co2_error_pct) + (co2_per_o2 * _O2_ERROR_PCT) ** 2)
    allowed_pct += _CO2_MAX_SHARE * expected_pct
    misfit = (abs(gap_pct) > allowed_pct) & ~reading.context.unburnt_over_range
    if some(misfit := misfit & ~reading.rich_by_air_ratio):
        faint = (reading["o2_pct"] < _DEAD_O2_PCT) & (co2_pct < _DEAD_CO2_SHARE * expected_pct)
        clean = reading.gas.shortfall.o2_left < _RICH_O2_LEFT
        doubt(doubts.CELLS_DEAD, misfit & faint & clean)
        could_be_co = misfit & (gap_pct < 0) & np.isnan(reading["co_ppm"])
        doubt(doubts.CO2_LOW, could_be_co)
        doubt(doubts.CO2_MISFIT, misfit & ~could_be_co)
        co2_max_pct = co2_pct * air.o2 / (air.o2 - reading.o2_dry)
        usual = (co2_max_pct > _USUAL_CO2_MAX_PCT[0]) & (co2_max_pct < _USUAL_CO2_MAX_PCT[1])
        doubt(doubts.OTHER_FUEL, misfit & usual & (reading["o2_pct"] > NEAR_ZERO_O2_PCT))
    return abs(gap_pct) <= allowed_pct


def check_nox(reading: "FlueGasSolver") -> None:
    no, no2, nox = reading["no_ppm"], reading["no2_ppm"], reading["nox_ppm"]
    if "no2_ppm" in reading:
        reading.remarks.add(remarks.NO2_ALONE, np.isnan(no) & np.isnan(nox) & ~np.isnan(no2))
    if "nox_ppm" in reading and ("no_ppm" in reading or "no2_ppm" in reading):
        parts = np.fmax(no, 0.0) + np.fmax(no2, 0.0)
        allowed = np.maximum(5, 0.1 * parts)
        too_much = ~np.isnan(no + no2) & (nox > parts + allowed)
        reading.remarks.doubt(doubts.NOX_PARTS, (nox < parts - allowed) | too_much)
    if reading.setup.air.n2 and not lowest(nox if "nox_ppm" in reading else no) > 0:
        total = np.where(np.isnan(nox), no + np.fmax(no2, 0.0), nox)
        reading.remarks.doubt(doubts.NOX_ZERO, total == 0)


def check_dew_point(reading: "FlueGasSolver", dew_point_c: Values) -> None:
    settings = reading.setup.settings
    if some(below := reading["flue_temp_c"] < dew_point_c):
        dry = np.equal(settings.condensing, 0) & np.equal(settings.economiser, 0)
        reading.remarks.doubt(doubts.NOT_CONDENSING, dry & below)


def check_flow(reading: "FlueGasSolver", input_kw: Values) -> None:
    """Wide, since many controllers call a burner's lowest fire a load of zero."""
    share_pct = 100 * input_kw / reading.setup.settings.rated_kw
    load_pct = reading["load_pct"]
    reading.remarks.doubt(doubts.FLOW_MISFIT, share_pct > 190)
    if some(too_little := share_pct < 0.3 * load_pct):
        reading.remarks.doubt(doubts.FLOW_MISFIT, too_little & (load_pct >= 20) & (share_pct > 0))
