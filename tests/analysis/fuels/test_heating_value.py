from math import isnan

import pytest
from pytest import approx

from orsat.analysis import OrsatError, find_fuel, fuel_from_table
from orsat.analysis.fuels.correlations import CORRELATIONS, estimate_heating_value
from orsat.analysis.fuels.heating_value import (
    at_constant_volume,
    bomb_calorimeter,
    exergy_mj_kg,
    flow_calorimeter,
    from_component_heats,
    heating_values,
    in_units,
    mixture_mj_nm3,
)

METHANE = find_fuel("methane")
BOMB = {"fuel_g": 1.0, "water_g": 2000, "apparatus_j_k": 1628, "rise_k": 3.0, "wire_j": 50}


def test_the_bomb_calorimeter():
    # By hand: ((2000 × 4.186 + 1628) × 3 − 50) J for a gram, less 0.5 × 2441.7 J.
    assert bomb_calorimeter(**BOMB, water_collected_g=0.5) == approx((29.95, 28.729), abs=1e-3)
    assert isnan(bomb_calorimeter(**BOMB).net)


def test_the_flow_calorimeter():
    # By hand: 9.5 × 4.186 × 10 kJ for 10 litres, less 1.6 kg × 2441.7 kJ per Nm³.
    run = flow_calorimeter(fuel_amount=0.01, water_kg=9.5, rise_k=10, condensate_kg=0.016)
    assert run == approx((39.767, 35.860), abs=1e-3)


@pytest.mark.parametrize(
    "change", [{"fuel_g": 0}, {"rise_k": -1}, {"wire_j": 1e6}, {"water_collected_g": 50}]
)
def test_an_impossible_run_is_refused(change):
    with pytest.raises(OrsatError, match="above zero"):
        bomb_calorimeter(**BOMB | change)


def test_constant_volume_differs_by_the_gases_work():
    # R·T is 2.479 kJ/mol. Methane loses two moles of gas to liquid water, and none to vapour.
    gross, net = (mj * METHANE.g_mol for mj in at_constant_volume(METHANE))
    assert (gross, net) == approx((890.5 - 2 * 2.479, 802.56), abs=0.05)
    # Liquid octane: 8 CO2 for 12.5 O2.
    octane = find_fuel("octane")
    gap_kj_mol = (octane.gross_mj_kg - at_constant_volume(octane).gross) * octane.g_mol
    assert gap_kj_mol == approx(4.5 * 2.479, abs=0.01)


def test_units():
    # Methane's gross value: 39.73 MJ/Nm³ as an ideal gas, and 1010 Btu/scf (handbook values).
    units = in_units(METHANE.gross_mj_kg, METHANE)
    assert [
        units[unit] for unit in ("MJ/Nm³", "kWh/Nm³", "MJ/kmol", "Btu/scf", "Btu/lb")
    ] == approx([39.73, 11.04, 890.5, 1010, 55.51 * 1000 / 2.326], rel=0.002)
    assert not any("Nm³" in unit for unit in in_units(30, find_fuel("coal")))


def test_component_heats():
    assert from_component_heats({"CH4": (70, 9500), "C2H2": (30, 13_860)}) == approx(10_808)
    with pytest.raises(OrsatError, match="sum of the shares"):
        from_component_heats({"CH4": (0.7, 9500), "C2H2": (0.3, 13_860)})


def test_mixture_heating_value():
    # 802.56 kJ in 1 + 2 / 0.2095 mol; octane's liquid takes no room beside 12.5 / 0.2095 mol.
    assert mixture_mj_nm3(METHANE, as_vapour=True) == approx(3.395, abs=0.001)
    octane = find_fuel("octane")
    assert mixture_mj_nm3(octane, False) / mixture_mj_nm3(octane, True) == approx(60.666 / 59.666)
    assert isnan(mixture_mj_nm3(find_fuel("coal"), as_vapour=True))


def test_exergy_of_liquids():
    # From Gibbs energies of formation: CO2 −394.4, water −237.1, methanol −166.6, ethanol −174.8.
    for name, kj_mol in (("methanol", 702.0), ("ethanol", 1325.3)):
        liquid = find_fuel(name)
        assert exergy_mj_kg(liquid) * liquid.g_mol == approx(kj_mol, abs=1)
    octane = find_fuel("octane")
    as_bulk = fuel_from_table("x", {"formula": "C8.0H18", "hhv_mj_kg": octane.gross_mj_kg})
    assert exergy_mj_kg(as_bulk) == approx(exergy_mj_kg(octane), abs=0.2)


def test_dulong_reads_low_for_cellulose_and_the_modern_formula_does_not():
    cellulose = {"C": 44.44, "H": 6.22, "O": 49.34}  # about 17.4 MJ/kg gross
    assert estimate_heating_value(cellulose, "dulong").gross < 15.5
    assert estimate_heating_value(cellulose, "channiwala-parikh").gross == approx(17.4, rel=0.025)


def test_correlations_are_missing_out_of_their_range():
    formic_acid = {"C": 26.1, "H": 4.4, "O": 69.5}
    assert all(isnan(estimate_heating_value(formic_acid, how).net) for how in CORRELATIONS)
    with pytest.raises(OrsatError, match="add up"):
        estimate_heating_value({"C": 90, "H": 30}, "dulong")


def test_only_the_methods_that_apply_are_listed():
    assert list(heating_values(METHANE)) == ["formation enthalpies"]
    assert len(heating_values(find_fuel("coal"))) == 1 + len(CORRELATIONS)
