"""Which column is taken for what. Short names are from testo's channel table, or typical."""

import pytest

from orsat.analysis.errors import OrsatError
from orsat.analysis.quantities import MEASURED

TAKEN = {
    "o2_pct": "O2 (%)|% O₂|O2[Vol.-%]|O2%|%O2|Oxígeno %|Sauerstoff [%]|Restsauerstoff (%)|O₂ vol%"
    "|Stack O2 (% dry)|B-2 Exhaust O2, %|Boiler1_O2_PV [%]|Teneur en O2 (%)|Ossigeno (%)|O2 Pct"
    "|oxygen_percent|O2（％）|AT-101 O2 %|Flue gas oxygen content (%)|FlueO2Percent|O2 (% v/v)"
    "|O2 in %|O2 in flue gas (%)|Excess O2 (%)|O2 nos gases (%)|O2 no gás (%)|O2 nei fumi (%)",
    "co_ppm": "CO (ppm)|ppm CO|CO_Dil [ppm]|Carbon monoxide, ppm|COppm|Monóxido de carbono (ppm)"
    "|CO (ppmvd)|CO H2 comp. [ppm]|Stack CO ppmv|CO in ppm|CO dans les fumées (ppm)",
    "flue_temp_c": "T. humos [°C]| B-2 Exhaust Temp, °C|Abgastemperatur [°C]|°C FT|Tf (C)|TH ºC"
    "|T-Stack (degC)|Tstack °C|FlueGasTemp_C|Temperatura dos gases (°C)|Temp. fumées (°C)|FLUE °C"
    "|T fumi [°C]|Temperatura da chaminé (ºC)|T-Gas [°C]|flue gas temperature ℃|stack_temp_c"
    "|Rauchgastemp. °C|T_Flue [°C]|Temp. gases de combustión (Â°C)|Economizer outlet flue temp, °C"
    "|T.Gas in °C|Temp. dos gases na chaminé (°C)|Temperatura gas di scarico (°C)",
    "air_temp_c": "T. aire [°C]|Verbrennungslufttemperatur (°C)|T-Air °C|Tamb (C)|T-Luft [°C]"
    "|Combustion air temp (°C)|Temp. ambiente ºC|T aria comburente (°C)"
    "|BLR1.TT_202.CombAirTemp degC|ambient_temp_c"
    "|Boiler room temperature [°C]|Temperatura do ar (°C)",
    "room_co_ppm": "AmbCO (ppm)|COamb [ppm]|ppm COumg|Room CO, ppm",
    "nox_ppm": "NOx (ppm)|ppm NOX|NOx as NO2 (ppm)|NOₓ [ppm]",
    "no_ppm": "NO (ppm)|ppm NO",
    "co2_pct": "CO2IR (%)|CO₂ %|CO2i (%)",
    "draught_pa": "Tiro (Pa)|Draft [Pa]|Kaminzug [Pa]",
    "load_pct": "Firing Rate, %|Carga (%)|Modulation %",
    "water_in_temp_c": "Entering Water Temp, °C|Rücklauftemperatur [°C]|T retorno (°C)|Water in °C",
    "water_out_temp_c": "Vorlauftemperatur in °C",
}
NEVER = (
    "O2 setpoint (%)|O2 ref (%)|O2-Bezug [%]|O2 trim %|Consigna O2 %|O2 sensor (mV)|O2_SP|CO/CO2"
    "|uCO (ppm)|COunv [ppm]|CO AF ppm|CO(0) ppm|COn ppm|CO air free (ppm)|CO @ 3% O2 (ppm)|CO 3%"
    "|CO corregido (ppm)|CO_Norm [ppm]|CO (mg/kWh)|CO alarm limit (ppm)|CO2max (%)|CO (0% O2) ppm"
    "|Outdoor temp (°C)|Außentemperatur [°C]|T exterior (°C)|Outside air temp °C|UBC Temp, °C"
    "|Gas pressure (kPa)|Steam pressure (bar)|Net stack temp °C|Flue temp limit °C|Dew point °C"
    "|Excess air (%)|Exceso de aire %|No.|Code|O2 cell temp °C|Dissolved O2 (ppb)|Max flue temp °C"
    "|Inlet temp °C|Supply air temp °C|Water flow (L/s)|FT-101|Flue loss (%)"
    "|CO₂ (kg/h)|Flue gas flow (m³/h)|Wassertemperatur in °C|CO [ppm] unverd."
)


@pytest.mark.parametrize(
    ("quantity", "heading"), [(q, h) for q, all in TAKEN.items() for h in all.split("|")]
)
def test_a_heading_is_recognised(read, quantity, heading):
    log = read(f"{heading};so2_ppm\n60;1\n")
    assert log.values == {quantity: [60], "so2_ppm": [1]}
    assert heading.strip() in log.notes


@pytest.mark.parametrize("heading", NEVER.split("|"))
def test_a_lookalike_is_not_taken(read, heading):
    assert read(f"{heading};so2_ppm\n60;1\n").values == {"so2_ppm": [1]}


def test_our_own_names_read_as_they_are(read):
    log = read(",".join(MEASURED) + "\n" + ",".join(["0.125"] * len(MEASURED)))
    assert log.values == {name: [0.125] for name in MEASURED}


def test_our_derived_columns_are_not_measurements(read):
    assert read("o2_pct,co2_dry_pct,h2o_wet_pct\n3,10,17").values == {"o2_pct": [3]}


def test_units_are_converted(read):
    log = read("CO (%),Stack (°F),Draft (inH2O),Pabs (mbar),NOx mg/Nm3\n0.02,356,-0.1,960,205.4")
    assert log.values == {
        "co_ppm": [200],
        "nox_ppm": [100],
        "flue_temp_c": [180],
        "pressure_kpa": [96],
        "draught_pa": [-24.90889],
    }


def test_ppm_is_preferred_to_mass(read):
    assert read("CO mg/m³,CO ppm,CO mg/kWh\n50,40,60").values == {"co_ppm": [40]}


def test_a_hand_held_analyzers_results_are_left_out(read):
    log = read("testo 330\n% O2;% CO2;mg/m³ CO\n3;10;44\n")
    assert log.values == {"o2_pct": [3]}
    assert '--map "co2_pct=% CO2"' in log.notes


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("AT °C,VT °C", {"flue_temp_c": [1], "air_temp_c": [2]}),
        ("AT °C,FT °C", {"flue_temp_c": [2], "air_temp_c": [1]}),
        ("TA °C,TH °C", {"flue_temp_c": [2], "air_temp_c": [1]}),
        ("TA °C,TL °C", {"flue_temp_c": [1], "air_temp_c": [2]}),
        ("AT °C,Abgastemperatur °C", {"flue_temp_c": [2]}),  # a controller's outdoor temperature
    ],
)
def test_two_faced_names_go_by_their_neighbours(read, header, expected):
    assert read(f"{header}\n1,2").values == expected


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("O2 %,AT °C\n3,120", '--map "flue_temp_c=AT °C"'),
        ("B-1 O2 %,B-2 O2 %\n3,4", '--map "o2_pct=B-1 O2 %"'),
        ("O2 %,O2 %\n3,4", "--map o2_pct=1"),
        ("O2 %,Flue temp\n3,350", "--unit flue_temp_c="),
        ("O2 %,Flue temp,Air temp\n3,350,70", "--unit air_temp_c="),
        ("O2,CO\n3.1,0.02", "--unit co_ppm="),
        ("O2,CO ppm\n0.031,20", "--unit o2_pct="),
        ("O2 %,Kiln CO ppm\n3,4", "--map co_ppm= to go without"),
        ("a,b\n1,2", "--map o2_pct=2"),
    ],
)
def test_a_doubt_stops_and_names_its_option(read, text, remedy):
    with pytest.raises(OrsatError) as refusal:
        read(text)
    assert remedy in str(refusal.value)


def test_a_doubt_about_a_minor_quantity_costs_only_that(read):
    log = read("O2 %,NOx A ppm,NOx B ppm,Draft\n3,20,30,4")
    assert log.values == {"o2_pct": [3]}
    assert "--map" in log.notes and "--unit draught_pa" in log.notes


def test_an_assumed_unit_is_said(read):
    log = read("O2,CO,Flue temp,Air temp\n3,40,180,20")
    assert log.values["flue_temp_c"] == [180]
    assert "--unit flue_temp_c=C" in log.notes and "--unit co_ppm=ppm" in log.notes


def test_map_and_unit_always_win(read):
    log = read(
        "o2_pct,O2 setpoint,x (°F),y,CO ppm\n1,2,212,68,9",
        mapping={"o2_pct": "o2 SETPOINT", "flue_temp_c": "x (°F)", "air_temp_c": "4", "co_ppm": ""},
        units={"air_temp_c": "F"},
    )
    assert log.values == {"o2_pct": [2], "flue_temp_c": [100], "air_temp_c": [20]}


def test_a_file_with_no_header_is_mapped_by_number(read):
    log = read("2026-01-31 10:00,3.5\n2026-01-31 10:01,3.6\n", mapping={"o2_pct": "2"})
    assert log.values == {"o2_pct": [3.5, 3.6]}
    assert log.times[0] == "2026-01-31T10:00:00"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mapping": {"o2": "a"}}, "choose from o2_pct"),
        ({"mapping": {"o2_pct": "Oxigen"}}, "did you mean 'Oxygen'"),
        ({"mapping": {"co_ppm": "CO mg/kWh"}}, "--unit co_ppm="),
        ({"mapping": {"time": "Oxygen"}}, "'Oxygen' holds no"),
        ({"units": {"o2_pct": "furlongs"}}, "furlongs"),
    ],
)
def test_a_wrong_option_is_named(read, options, cause):
    with pytest.raises(OrsatError, match=cause):
        read("Oxygen,CO mg/kWh,co2_pct\n3,4,9", **options)


def test_headings_state_the_basis(read):
    wet = read("O2 wet %,CO dry ppm\n3,40")
    assert (wet.column("basis"), wet.values) == (["wet"], {"o2_pct": [3]})
    both = read("O2 wet %,O2 dry %\n2.5,3")
    assert (both.column("basis"), both.values) == (["dry"], {"o2_pct": [3]})


def test_a_plants_name_is_no_objection(read):
    log = read("Northside O2 %,Northside stack temp °C,Kiln NOx ppm\n3,180,4")
    assert log.values == {"o2_pct": [3], "flue_temp_c": [180]}


def test_combustion_air_is_preferred_to_the_room(read):
    log = read("O2 %,Room temp °C,Combustion air temp °C\n3,20,60")
    assert log.values["air_temp_c"] == [60]
    assert "preferred to 'Room temp °C'" in log.notes


def test_kanes_inlet_is_the_combustion_air(read):
    log = read("KANE log\nO2 (%),FLUE (°C),INLET (°C),AMBIENT (°C),NETT (°C)\n5,65,18,19,47")
    assert log.values == {"o2_pct": [5], "flue_temp_c": [65], "air_temp_c": [18]}


def test_a_row_of_group_names_may_disqualify_a_column(read):
    assert read("Measured,Setpoint\nStack °C,O2 %\n150,3").values == {"flue_temp_c": [150]}
