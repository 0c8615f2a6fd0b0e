import pytest
from pytest import approx

from orsat.analysis import (
    Boiler,
    OrsatError,
    adiabatic_flame,
    analyze,
    boiler_balance,
    find_fuel,
    fuel_from_table,
    shipped_fuels,
)
from orsat.analysis.toolbox.heat_balance import (
    direct_efficiency,
    heat_shares,
    steam_output_kw,
    typical_shell_loss_kw,
    water_output_kw,
)

from ..samples import FIRING, GAS

STEAM = {"blowdown_pct": 5, "steam_pressure_barg": 8.98675, "feedwater_temp_c": 100}  # 1 MPa
EVERYTHING = {"rated_kw": 4000, "shell_loss_pct": 1, "carbon_in_ash_pct": 9, "ash_temp_c": 500}


@pytest.mark.parametrize("flue_temp_c", [35, 200])
@pytest.mark.parametrize("more", [{"load_pct": 40}, {"fuel_flow_kg_h": 900, "h2o_pct": 22}])
def test_the_items_add_up_on_both_bases_and_agree_with_the_daemon(flue_temp_c, more):
    reading = FIRING | more | {"flue_temp_c": flue_temp_c, "fuel_temp_c": 60, "basis": "wet"}
    reading |= {"h2_ppm": 300, "hc_ppm": 100, "hydrocarbon": "propane", "soot_ppm": 50}
    humid_gas = fuel_from_table("humid", {"mole_pct": {"CH4": 60, "CO2": 33, "H2O": 7}})
    for fuel in (humid_gas, *(shipped_fuels()[name] for name in ("lpg", "fuel-oil", "bagasse"))):
        boiler = Boiler(fuel, **EVERYTHING, **STEAM)
        balance, result = boiler_balance(boiler, **reading), analyze(boiler, **reading)
        assert balance.efficiency.net_pct == approx(result.boiler_efficiency_pct)
        for shares in (balance.shares(), balance.shares(gross=True), heat_shares(result)):
            assert sum(shares.values()) == approx(100)


def test_ash_and_blowdown_by_hand():
    coal = find_fuel("coal")
    losses = boiler_balance(Boiler(coal, carbon_in_ash_pct=20, ash_temp_c=525), **FIRING).losses
    net_kj = 1000 * coal.net_mj_kg
    assert losses["ash_carbon"].net_pct == approx(100 * coal.ash_kg / 4 * 32_762 / net_kj, rel=1e-3)
    assert losses["ash_heat"].net_pct == approx(100 * coal.ash_kg * 1.25 * 0.84 * 500 / net_kj)
    # Steam tables at 1 MPa: 419.8 kJ/kg at 100 °C, 762.7 boiling and 2777.1 as steam.
    balance = boiler_balance(Boiler(GAS, **STEAM), **FIRING)
    drained = balance.losses["blowdown"].net_pct / balance.efficiency.net_pct
    assert drained == approx(5 * 342.9 / (95 * 2357.3), rel=1e-3)


@pytest.mark.parametrize(
    ("flue_temp_c", "o2_pct", "net_pct"),
    [(220, 5, 89.5), (220, 3, 90.5), (160, 3, 93.3), (120, 3, 95.1)],
)
def test_a_published_shell_boiler(flue_temp_c, o2_pct, net_pct):
    # The oil boiler of the EnergySystemModels documentation, after EN 12953-11.
    table = {"mass_pct": {"C": 85.71, "H": 13.87}, "lhv_mj_kg": 11.818 * 3.6}
    boiler = Boiler(
        fuel_from_table("oil", table), shell_loss_kw=typical_shell_loss_kw("shell-oil", 2000)
    )
    reading = {"o2_pct": o2_pct, "co_ppm": 40, "flue_temp_c": flue_temp_c, "air_temp_c": 25}
    balance = boiler_balance(boiler, **reading, fuel_flow_kg_h=200 * 0.845)
    assert balance.efficiency.net_pct == approx(net_pct, abs=0.2)


def test_typical_shell_losses():
    # The same source's examples.
    assert typical_shell_loss_kw("water-tube-oil", 69_000) == approx(218.9, abs=0.05)
    assert typical_shell_loss_kw("water-tube-lignite", 100_000) == approx(791.2, abs=0.05)
    assert typical_shell_loss_kw("shell-oil", 2000) == approx(10.9, abs=0.05)


def test_the_direct_method():
    assert steam_output_kw(3600, 8.98675, 100) == approx(2357.3, abs=0.2)
    assert steam_output_kw(3600, 8.98675, 100, 300) == approx(3051.7 - 419.8, abs=0.2)
    assert water_output_kw(3600, 60, 80) == approx(83.7, abs=0.1)
    share = direct_efficiency(Boiler(find_fuel("methane")), 900, 1000)
    assert share == approx((90, 90 * 50.03 / 55.51), abs=0.02)


def test_a_furnace_at_the_flame_temperature_takes_up_nothing():
    boiler = Boiler(GAS, air_temp_c=25, air_rh_pct=0)
    reading = {"o2_pct": 8, "flue_temp_c": 150}
    flame_c = adiabatic_flame(GAS, analyze(boiler, **reading).air_ratio).temp_k - 273.15

    def furnace_pct(exit_c):
        return boiler_balance(boiler, furnace_exit_temp_c=exit_c, **reading).furnace.net_pct

    assert furnace_pct(flame_c - 0.01) == approx(0, abs=0.002)
    assert furnace_pct(150) == approx(analyze(boiler, **reading).efficiency_net_pct)
    with pytest.raises(OrsatError, match="hotter than this flame"):
        furnace_pct(flame_c + 1)


def test_no_balance_without_an_efficiency():
    with pytest.raises(OrsatError, match="no efficiency: no air temperature"):
        boiler_balance(Boiler(GAS), o2_pct=3, flue_temp_c=150)
    with pytest.raises(OrsatError, match="shell loss needs"):
        boiler_balance(Boiler(GAS, shell_loss_kw=5), **FIRING)
    assert heat_shares({"efficiency_net_pct": None}) == {}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"air_rh_pct": 150}, "air_rh_pct is 150"),
        ({"pressure_kpa": 1013}, "from 40 to 200"),
        ({"shell_loss_pct": 1}, "needs rated_kw"),
        ({"blowdown_pct": 3}, "needs steam_pressure_barg"),
        (STEAM | {"feedwater_temp_c": 190}, "boils at 179.9"),
        (STEAM | {"steam_temp_c": 150}, "steam temperature"),
        (STEAM | {"steam_pressure_barg": 250}, "pressure in barg"),
    ],
)
def test_a_boilers_mistakes_are_named(settings, message):
    with pytest.raises(OrsatError, match=message):
        Boiler(GAS, **settings)
