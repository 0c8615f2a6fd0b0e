"""The one registry of quantities. Columns, JSON keys, alarm rules and docs come from it."""

from math import inf
from typing import NamedTuple

from .errors import OrsatError, did_you_mean
from .messages import msg


class Quantity(NamedTuple):
    """A named figure. A value outside `low`..`high` is not plausible and is never used."""

    name: str
    unit: str
    label: str
    decimals: int
    low: float = -inf
    high: float = inf
    on_basis: bool = False  # a flue-gas concentration, so either dry or wet


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


# Gas cells drift a little below zero, so the ranges start there.
MEASURED = _by_name(
    Quantity("o2_pct", "%", "O₂", 2, -1, 25, on_basis=True),
    Quantity("co2_pct", "%", "CO₂", 2, -1, 100, on_basis=True),
    Quantity("h2o_pct", "%", "Water vapour", 2, -1, 100),
    Quantity("co_ppm", "ppm", "CO", 0, -100, 400_000, on_basis=True),
    Quantity("h2_ppm", "ppm", "H₂", 0, -100, 600_000, on_basis=True),
    Quantity("hc_ppm", "ppm", "Hydrocarbons as methane", 0, -100, 200_000, on_basis=True),
    Quantity("no_ppm", "ppm", "NO", 0, -50, 20_000, on_basis=True),
    Quantity("no2_ppm", "ppm", "NO₂", 1, -50, 20_000, on_basis=True),
    Quantity("nox_ppm", "ppm", "NOx", 0, -50, 20_000, on_basis=True),
    Quantity("so2_ppm", "ppm", "SO₂", 0, -50, 50_000, on_basis=True),
    Quantity("soot_ppm", "ppm", "Soot as carbon", 0, 0, 200_000, on_basis=True),
    Quantity("smoke_number", "", "Smoke number", 1, 0, 9),
    Quantity("flue_temp_c", "°C", "Flue temperature", 1, -40, 1800),
    Quantity("air_temp_c", "°C", "Combustion air temperature", 1, -60, 800),
    Quantity("air_rh_pct", "%", "Air humidity", 0, 0, 100),
    Quantity("pressure_kpa", "kPa", "Absolute pressure", 1, 40, 200),
    Quantity("draught_pa", "Pa", "Draught", 1, -30_000, 30_000),
    Quantity("room_co_ppm", "ppm", "Room CO", 0, -50, 100_000),
    Quantity("load_pct", "%", "Load", 0, -5, 150),
    Quantity("flame", "", "Flame", 0, 0, 1),
    Quantity("fuel_flow_m3_h", "Nm³/h", "Gas flow", 1, 0, 1e7),
    Quantity("fuel_flow_kg_h", "kg/h", "Fuel flow", 1, 0, 1e7),
    Quantity("fuel_temp_c", "°C", "Fuel temperature", 1, -60, 500),
    Quantity("water_in_temp_c", "°C", "Water in", 1, -40, 400),
    Quantity("water_out_temp_c", "°C", "Water out", 1, -40, 650),
    Quantity("air_ratio_measured", "", "Air ratio λ, measured", 3, 0.5, 50),
    Quantity("meter_flow_m3_h", "m³/h", "Gas flow at the meter", 1, 0, 1e7),
    Quantity("fuel_flow_l_h", "l/h", "Oil flow", 1, 0, 1e7),
    Quantity("condensate_kg_h", "kg/h", "Condensate flow", 1, 0, 1e7),
    Quantity("fuel_number", "", "Fuel number", 0, 0, 20),
)

DERIVED = _by_name(
    Quantity("air_ratio", "", "Air ratio λ", 3),
    Quantity("excess_air_pct", "%", "Excess air", 1),
    Quantity("o2_dry_pct", "%", "O₂, dry", 2),
    Quantity("o2_wet_pct", "%", "O₂, wet", 2),
    Quantity("co2_dry_pct", "%", "CO₂, dry", 2),
    Quantity("h2o_wet_pct", "%", "Water in the flue gas", 2),
    Quantity("co_air_free_ppm", "ppm", "CO, air-free", 0),
    Quantity("dew_point_c", "°C", "Dew point", 1),
    Quantity("flue_loss_pct", "%", "Flue loss", 2),
    Quantity("unburnt_loss_pct", "%", "Unburnt loss", 2),
    Quantity("condensation_gain_pct", "%", "Condensation gain", 2),
    Quantity("combustion_efficiency_pct", "%", "Share of the fuel burnt", 2),
    Quantity("efficiency_net_pct", "%", "Efficiency, net", 1),
    Quantity("efficiency_gross_pct", "%", "Efficiency, gross", 1),
    Quantity("boiler_efficiency_pct", "%", "Boiler efficiency, net", 1),
    Quantity("heat_input_kw", "kW", "Heat input, net", 0),
    Quantity("co2_kg_h", "kg/h", "CO₂ emitted", 1),
    Quantity("co_co2_ratio", "", "CO/CO₂ ratio", 4),
    Quantity("acid_dew_point_c", "°C", "Acid dew point", 0),
    Quantity("o2_reference_pct", "%", "Reference O₂", 0),
    Quantity("co_mg_nm3", "mg/Nm³", "CO at reference O₂ and 0 °C", 0),
    Quantity("nox_mg_nm3", "mg/Nm³", "NOx at reference O₂ and 0 °C", 0),
    Quantity("so2_mg_nm3", "mg/Nm³", "SO₂ at reference O₂ and 0 °C", 0),
    Quantity("co_mg_kwh", "mg/kWh", "CO per net heat", 0),
    Quantity("nox_mg_kwh", "mg/kWh", "NOx per net heat", 0),
    Quantity("so2_mg_kwh", "mg/kWh", "SO₂ per net heat", 0),
    Quantity("other_fuel_pct", "%", "Heat from other fuels", 0),
)

QUANTITIES = MEASURED | DERIVED


def find_quantity(name: str, among: dict[str, Quantity] = QUANTITIES) -> Quantity:
    """The quantity of that name, or an error with the nearest spelling."""
    if name not in among:
        raise OrsatError(
            msg("unknown quantity '{name}'{hint}", name=name, hint=did_you_mean(name, among))
        )
    return among[name]
