"""The derived quantities of a batch of readings. Those that no column can give are left out."""

from functools import reduce

import numpy as np

from ..arrays import Values, choose, lowest, missing, not_negative, only, some, unless
from ..combustion import emissions, losses
from ..fuels.fuel import Fuel
from ..properties.water import WATER_KG_MOL, latent_kj_mol, saturation_c
from . import checks, doubts, flows, remarks
from .reading import Columns, FlueGasSolver

METHOD = 2  # stored with each reading; raise it whenever a figure changes for the same input
_SO2_NOISE_PPM = 10.0  # less than this, the fuel's sulphur is the better guide
_NO_SO2_PPM = 1.0  # a cell that reads less has seen none
_CORROSIVE_SOX_PPM = 150.0  # about that of an oil with 0.3 % of sulphur
_MAY_CONDENSE_BELOW_C = 85.0
_FROM_UNBURNT = (
    *("unburnt_loss_pct", "combustion_efficiency_pct"),
    *("efficiency_net_pct", "efficiency_gross_pct"),
)
_Burnt = list[tuple[Fuel, Values]]  # each metered part of the fuel, with its kg/h


def derived_figures(reading: FlueGasSolver) -> Columns:
    """Adds to the reading's remarks. Call it with floating-point warnings off."""
    burnt = _burnt_kg_h(reading)
    figures = _composition(reading) | _efficiency(reading, burnt) | _emissions(reading)
    figures |= _acid_dew_point(reading, figures["h2o_wet_pct"])
    checks.check_dew_point(reading, figures["dew_point_c"])
    _drop_unknown_unburnt(reading, figures)
    figures |= _flows(reading, burnt)
    figures |= _boiler_efficiency(reading, figures)
    return reading.remarks.keep_figures(figures)


def _drop_unknown_unburnt(reading: FlueGasSolver, figures: Columns) -> None:
    rich = reading.rich_by_air_ratio
    if some(unknown := rich | reading.context.unburnt_over_range):
        for name in figures.keys() & _FROM_UNBURNT:
            figures[name] = only(~unknown, figures[name])
    if some(rich):
        for name in figures.keys() - {"o2_dry_pct", "o2_wet_pct", "co_air_free_ppm"}:
            figures[name] = only(~rich, figures[name])
        figures["air_ratio"] = choose(rich, reading["air_ratio_measured"], figures["air_ratio"])
        figures["excess_air_pct"] = 100 * (figures["air_ratio"] - 1)


def _composition(reading: FlueGasSolver) -> Columns:
    gas = reading.gas
    air_ratio = gas.air_ratio
    o2_dry_pct = not_negative(100 * reading.o2_dry)
    water_kpa = reading.pressure_kpa * gas.water_mol / (gas.dry_mol + gas.water_mol)
    return {
        "air_ratio": air_ratio,
        "excess_air_pct": 100 * (air_ratio - 1),
        "o2_dry_pct": o2_dry_pct,
        "o2_wet_pct": o2_dry_pct * reading.dry_share,
        "co2_dry_pct": not_negative(100 * reading.co2_dry),
        "h2o_wet_pct": 100 * (1 - reading.dry_share),
        "dew_point_c": saturation_c(water_kpa),
    }


def _efficiency(reading: FlueGasSolver, burnt: _Burnt) -> Columns:
    gas, fuel, add = reading.gas, reading.setup.fuel, reading.remarks.add
    flue_c, air_c = reading["flue_temp_c"], reading.air_temp_c
    to_pct = 0.1 / fuel.net_mj_kg
    unburnt_pct = losses.unburnt_kj(gas) * to_pct
    released_pct = 100 - unburnt_pct
    reading.remarks.doubt(doubts.NO_BALANCE, released_pct <= 0)
    add(remarks.HEAT_ESTIMATED, fuel.estimated)
    add(remarks.NO_AIR_TEMP, missing(air_c))
    figures = {"unburnt_loss_pct": unburnt_pct, "combustion_efficiency_pct": released_pct}
    if "flue_temp_c" not in reading:
        return figures

    flue_kj = losses.products_kj(gas, flue_c) - losses.air_kj(gas, air_c)
    flue_pct = (flue_kj - fuel_heat_kj(reading)) * to_pct
    gain_pct = _condensation_kj(reading, burnt) * to_pct
    if some(too_hot := reading.remarks.doubt(doubts.FLUE_TOO_HOT, flue_pct > released_pct)):
        flue_pct = only(~too_hot, flue_pct)
    net_pct = released_pct - flue_pct + gain_pct
    return figures | {
        "flue_loss_pct": flue_pct,
        "condensation_gain_pct": gain_pct,
        "efficiency_net_pct": net_pct,
        "efficiency_gross_pct": net_pct * (fuel.net_mj_kg / fuel.gross_mj_kg),
    }


def _condensation_kj(reading: FlueGasSolver, burnt: _Burnt) -> Values:
    """Cold walls condense water even from a gas that leaves above its dew point.

    So without a measured condensate, saturation at the flue temperature gives only the least.
    """
    gas, flue_c, add = reading.gas, reading["flue_temp_c"], reading.remarks.add
    least_kj = losses.condensation_kj(gas, flue_c)
    used: Values = np.False_
    if "condensate_kg_h" in reading:
        fuel_kg_h = sum((kg_h for _, kg_h in burnt), 0.0 if burnt else np.nan)
        water_mol = reading["condensate_kg_h"] / WATER_KG_MOL / only(fuel_kg_h > 0, fuel_kg_h)
        unused = np.isnan(water_mol) & ~np.isnan(reading["condensate_kg_h"])
        add(remarks.NO_FUEL_FOR_CONDENSATE, unused)
        reading.remarks.doubt(doubts.CONDENSATE_HIGH, water_mol > gas.water_mol)
        used = water_mol <= gas.water_mol
        least_kj = choose(used, np.maximum(least_kj, water_mol * latent_kj_mol(flue_c)), least_kj)
    condensing = reading.setup.settings.condensing
    if some(condensing > 0) or not lowest(flue_c) >= _MAY_CONDENSE_BELOW_C:
        may = (condensing > 0) | np.isnan(condensing) & (flue_c < _MAY_CONDENSE_BELOW_C)
        add(remarks.GAIN_IS_LEAST, may & ~used & ~np.isnan(flue_c))
    return least_kj


def fuel_heat_kj(reading: FlueGasSolver) -> Values:
    """The fuel's sensible heat. It enters at 25 °C unless its temperature is measured."""
    if "fuel_temp_c" not in reading:
        return 0.0
    temp_c = reading["fuel_temp_c"]
    return choose(np.isnan(temp_c), 0.0, reading.setup.fuel.sensible_kj(temp_c))


def _pollutants_dry_ppm(reading: FlueGasSolver) -> Columns:
    ppm = {
        gas: reading.dry(f"{gas}_ppm") for gas in emissions.POLLUTANTS if f"{gas}_ppm" in reading
    }
    if "no_ppm" in reading or "no2_ppm" in reading or "nox_ppm" in reading:
        checks.check_nox(reading)
    if "no_ppm" in reading:
        no, no2, nox = reading.dry("no_ppm"), reading.dry("no2_ppm"), ppm.get("nox", np.nan)
        reading.remarks.add(remarks.NO2_ZERO, missing(nox) & missing(no2) & ~missing(no))
        total = no + np.fmax(no2, 0.0) if "no2_ppm" in reading else no
        ppm["nox"] = choose(missing(nox), total, nox) if "nox" in ppm else total
    return ppm


def _emissions(reading: FlueGasSolver) -> Columns:
    dry_ppm = _pollutants_dry_ppm(reading)
    if not dry_ppm:
        return {}
    fuel, air, o2_dry = reading.setup.fuel, reading.setup.air, not_negative(reading.o2_dry)
    figures = {
        f"{name}_mg_kwh": emissions.mg_per_kwh_from_gas(name, ppm, reading.gas.dry_mol, fuel)
        for name, ppm in dry_ppm.items()
    }
    if air.o2 < 0.211:  # a reference O2 means nothing in enriched air
        reference_pct = reading.setup.settings.o2_reference_pct
        dilution = emissions.at_reference_o2(1.0, 100 * o2_dry, reference_pct)
        for name, ppm in dry_ppm.items():
            figures[f"{name}_mg_nm3"] = ppm * dilution * emissions.mg_nm3_per_ppm(name)
        any_ppm = reduce(np.fmax, dry_ppm.values())
        figures["o2_reference_pct"] = reference_pct + 0 * any_ppm  # missing where they all are
    if "co" in dry_ppm:
        figures["co_air_free_ppm"] = dry_ppm["co"] * air.o2 / (air.o2 - o2_dry)
    if "co" in dry_ppm and fuel.products["CO2"]:
        co2_ppm = 1e6 * reading.co2_dry
        if some(reading.co2_fits):
            co2_ppm = np.where(reading.co2_fits, 1e4 * reading.dry("co2_pct"), co2_ppm)
        figures["co_co2_ratio"] = dry_ppm["co"] / unless(co2_ppm <= 0, co2_ppm)
    return figures


def _acid_dew_point(reading: FlueGasSolver, h2o_wet_pct: Values) -> Columns:
    sulphur_mol = reading.setup.fuel.products.get("SO2", 0.0)
    if not sulphur_mol and "so2_ppm" not in reading:
        return {}
    sox_ppm = 1e6 * sulphur_mol / reading.gas.dry_mol
    if "so2_ppm" in reading:
        sox_ppm = np.where(reading["so2_ppm"] >= _SO2_NOISE_PPM, reading.dry("so2_ppm"), sox_ppm)
        if not reading.setup.fuel.is_sulphurous:  # its ash may hold what little sulphur it has
            sox_ppm = unless(reading["so2_ppm"] < _NO_SO2_PPM, sox_ppm)
    so3_wet_ppm = sox_ppm * reading.dry_share * (reading.setup.defaults.so3_pct / 100)
    dew_point_c = emissions.acid_dew_point_c(h2o_wet_pct, so3_wet_ppm, reading.pressure_kpa)
    reading.remarks.add(remarks.SO3_SHARE, ~np.isnan(dew_point_c))
    if reading.setup.of_a_boiler:
        corrosive = (sox_ppm > _CORROSIVE_SOX_PPM) & (reading["flue_temp_c"] < dew_point_c)
        reading.remarks.add(
            remarks.ACID, corrosive & np.not_equal(reading.setup.settings.condensing, 1)
        )
    return {"acid_dew_point_c": dew_point_c}


def _burnt_kg_h(reading: FlueGasSolver) -> _Burnt:
    meters = {name: reading[name] for name in doubts.FLOWS if name in reading}
    if not meters:
        return []
    fuel = reading.setup.fuel
    burnt = flows.burnt_kg_h(meters, fuel, reading.setup.settings.nm3_per_m3)
    unused, has_gas = missing(burnt[0][1]), fuel.kg_nm3 or fuel.phases
    if has_gas and not some(unused):
        return burnt
    if has_gas:
        no_pressure = unused & ~np.isnan(reading["meter_flow_m3_h"])
        reading.remarks.add(remarks.NO_METER_PRESSURE, no_pressure)
    else:
        gas_flow = np.fmax(reading["fuel_flow_m3_h"], reading["meter_flow_m3_h"])
        reading.remarks.add(remarks.NOT_A_GAS, (unused | (gas_flow > 0)) & ~np.isnan(gas_flow))
    reading.remarks.add(remarks.NO_DENSITY, unused & ~np.isnan(reading["fuel_flow_l_h"]))
    return burnt


def _flows(reading: FlueGasSolver, burnt: _Burnt) -> Columns:
    if not burnt:
        return {}
    held_mol = reading.gas.dry_mol * reading.gas.shortfall.carbon_held
    input_kw, co2_kg_h = flows.heat_and_co2(reading.setup.fuel, burnt, held_mol)
    checks.check_flow(reading, input_kw)
    return {"heat_input_kw": input_kw, "co2_kg_h": co2_kg_h}


def _boiler_efficiency(reading: FlueGasSolver, figures: Columns) -> Columns:
    settings = reading.setup.settings
    if "efficiency_net_pct" not in figures or not some(settings.shell_loss_kw >= 0):
        return {}
    input_kw, load_pct = figures.get("heat_input_kw", np.nan), reading["load_pct"]
    if some(defaulted := np.isnan(load_pct) & (reading.setup.defaults.load_pct > 0)):
        needed = defaulted & (settings.shell_loss_kw >= 0) & ~np.greater(input_kw, 0)
        reading.remarks.add(remarks.DEFAULTED["load_pct"], needed)
        load_pct = np.where(defaulted, reading.setup.defaults.load_pct, load_pct)
    absorbed_pct = settings.absorbed_pct(figures["efficiency_net_pct"], input_kw, load_pct)
    return {"boiler_efficiency_pct": absorbed_pct * (1 - settings.blowdown_share)}
