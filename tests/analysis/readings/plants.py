"""Sound plants of every shipped fuel, as their instruments would log them, and the usual slips.

The ranges are model-labelled: round figures for each kind of plant, not any site's data.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orsat.analysis import Boiler, find_fuel, shipped_fuels
from orsat.analysis.properties.air import AIR
from orsat.analysis.readings.derive import derive
from orsat.analysis.readings.records import Samples
from orsat.analysis.toolbox.forward import as_measured, burn
from orsat.analysis.toolbox.stoichiometry import water_gas_products

ROWS = 48
AIR_RATIOS = {"gas": (1.08, 1.5), "liquid": (1.12, 1.6), "solid": (1.3, 2.3)}
DIGITS = {"o2_pct": 1, "co2_pct": 1, "co_ppm": 0, "flue_temp_c": 0, "air_temp_c": 1}


class Plant(NamedTuple):
    kind: str
    boiler: Boiler
    basis: str
    step_s: int
    values: dict


def kinds_for(fuel):
    kinds = ["hot-water", "steam", "economiser", "steady"]
    kinds += ["stove"] if fuel.kind == "solid" else ["turbine"] * (fuel.net_mj_kg > 15)
    return kinds + ["condensing"] * (not fuel.is_sulphurous)


def sound_plant(rng, fuel, kind):
    between = rng.uniform
    load = np.clip(between(30, 90) + np.cumsum(rng.normal(0, 6, ROWS)), 15, 100)
    load = np.full(ROWS, 100.0) if kind == "steady" else load
    air = between(30, 46) if rng.random() < 0.25 else between(0, 30)  # a quarter are tropical
    air += rng.normal(0, 0.5, ROWS)
    ratio = between(*AIR_RATIOS[fuel.kind]) + 0.2 * (1 - load / 100)
    water_in = between(55, 85)
    water_out, flue = water_in + 0.2 * load, water_in + between(50, 190) * (0.4 + 0.006 * load)
    if kind in ("steam", "economiser"):
        water_in, water_out = between(80, 130), between(150, 210)
        flue = water_out + between(30, 110) * load / 100 + 10
        flue = between(75, 130) + 0.2 * load if kind == "economiser" else flue
    elif kind == "condensing":
        water_in = between(25, 55)
        water_out, flue = water_in + 0.2 * load, water_in + between(2, 20) * load / 100
        flue = np.maximum(flue, air - 8)  # nobody heats water much colder than the room
    elif kind == "stove":
        ratio, flue = ratio * between(1.1, 1.7), between(140, 380) + 0.5 * load
    elif kind == "turbine":
        ratio, flue = between(2.8, 4) + 0 * load, between(380, 560) + 0.3 * load
    co = rng.lognormal(np.log(300 if fuel.kind == "solid" else 15), 0.8, ROWS)
    gas = burn(
        fuel, ratio, co_ppm=co * bool(fuel.products["CO2"]), flue_temp_c=flue, air_temp_c=air
    )
    basis = "wet" if rng.random() < 0.3 else "dry"
    seen = as_measured(gas, basis)
    noise = 0.1 if kind == "steady" else 1.0
    values = {
        "o2_pct": seen["o2_pct"] + between(-0.2, 0.2) + noise * rng.normal(0, 0.08, ROWS),
        "co_ppm": seen["co_ppm"] * (kind != "steady"),
        "flue_temp_c": flue + noise * rng.normal(0, 1, ROWS),
        "air_temp_c": air,
    }
    if rng.random() < 0.5:
        values["co2_pct"] = seen["co2_pct"] * between(0.97, 1.03)
    if rng.random() < 0.6:
        values["load_pct"] = load
    if kind not in ("stove", "turbine") and rng.random() < 0.6:
        values |= {"water_in_temp_c": water_in + 0 * load, "water_out_temp_c": water_out + 0 * load}
    boiler = Boiler(
        fuel,
        rated_kw=8 if kind == "stove" else 2000,
        condensing=kind == "condensing",
        economiser=kind == "economiser",
    )
    step_s = rng.choice([1, 60, 900 if kind == "steady" else 3600])
    values = {name: np.round(column, DIGITS.get(name, 1)) for name, column in values.items()}
    return Plant(kind, boiler, basis, int(step_s), values)


def sound_plants(seed, of_each=1):
    rng = np.random.default_rng(seed)
    return [
        sound_plant(rng, fuel, kind)
        for fuel in shipped_fuels().values()
        for kind in kinds_for(fuel) * of_each
    ]


def readings_of(plants, rows=ROWS):
    """All in one call, one plant after another."""
    names = sorted({name for plant in plants for name in plant.values})
    missing, size = np.full(ROWS, np.nan), rows * len(plants)
    ids = [str(number) for number in range(len(plants)) for _ in range(rows)]
    samples = Samples(
        analyzer=ids,
        boiler=ids,
        basis=[plant.basis for plant in plants for _ in range(rows)],
        time_ms=np.concatenate([1000 * plant.step_s * np.arange(rows) for plant in plants]),
        measured={
            n: np.concatenate([p.values.get(n, missing)[:rows] for p in plants]) for n in names
        },
        state=["ok"] * size,
        note=[""] * size,
        borrowed=[None] * size,
        tiebreak=[0] * size,
        time_uncertain=[False] * size,
    )
    return derive(samples, {str(number): plant.boiler for number, plant in enumerate(plants)})


def _changed(**changes):
    def slip(plant):
        new = {name: change(plant.values) for name, change in changes.items()}
        return plant, plant._replace(values=plant.values | new)

    return slip


def _in_unit(convert, *names):
    return _changed(**{name: lambda v, name=name: convert(v[name]) for name in names})


def _rich(*unmeasured, co_scale=1.0):
    def slip(plant):
        fuel = plant.boiler.fuel
        mol = water_gas_products(fuel, 0.9, AIR)
        dry = (sum(mol.values()) - mol["H2O"]) / 100
        true = {"o2_pct": 0.0, "co_ppm": 1e4 * mol["CO"] / dry, "h2_ppm": 1e4 * mol["H2"] / dry}
        kept = {name: v for name, v in plant.values.items() if name not in ("co2_pct", "co_ppm")}
        seen = true | {"o2_pct": 0.1, "co_ppm": co_scale * true["co_ppm"]}
        seen = {name: value for name, value in seen.items() if name not in unmeasured}
        return tuple(
            plant._replace(basis="dry", values=kept | {n: np.full(ROWS, v) for n, v in gas.items()})
            for gas in (true, seen)
        )

    return slip


def _half_out(plant):
    v = plant.values
    mixed = {"o2_pct": (v["o2_pct"] + 2 * 20.95) / 3, "co_ppm": v["co_ppm"] / 3}
    mixed |= {"flue_temp_c": (v["flue_temp_c"] + 2 * v["air_temp_c"]) / 3}
    mixed |= {"co2_pct": v["co2_pct"] / 3} if "co2_pct" in v else {}
    return plant, plant._replace(values=v | mixed)


def _wrong_fuel(plant):
    other = "gas-oil" if plant.boiler.fuel.kind == "gas" else "natural-gas"
    return plant, plant._replace(boiler=replace(plant.boiler, fuel=find_fuel(other)))


def _fahrenheit(celsius):
    return 1.8 * celsius + 32


def _kelvin(celsius):
    return celsius + 273.15


# Each gives the plant as it truly is, and as it was logged.
SLIPS = {
    "both in °F": _in_unit(_fahrenheit, "flue_temp_c", "air_temp_c"),
    "flue in °F": _in_unit(_fahrenheit, "flue_temp_c"),
    "air in °F": _in_unit(_fahrenheit, "air_temp_c"),
    "both in K": _in_unit(_kelvin, "flue_temp_c", "air_temp_c"),
    "flue in K": _in_unit(_kelvin, "flue_temp_c"),
    "air in K": _in_unit(_kelvin, "air_temp_c"),
    "flue with an extra zero": _in_unit(lambda c: 10 * c, "flue_temp_c"),
    "O2 as a fraction": _in_unit(lambda pct: pct / 100, "o2_pct"),
    "O2 in ppm": _in_unit(lambda pct: pct * 1e4, "o2_pct"),
    "dead O2 cell": _in_unit(lambda pct: 0 * pct, "o2_pct"),
    "thermocouple in the room": _changed(flue_temp_c=lambda v: v["air_temp_c"] + 2),
    "air after the air heater": _changed(air_temp_c=lambda v: 0.8 * v["flue_temp_c"]),
    "flue and air swapped": _changed(
        flue_temp_c=lambda v: v["air_temp_c"], air_temp_c=lambda v: v["flue_temp_c"]
    ),
    "probe half out": _half_out,
    "wrong fuel": _wrong_fuel,
    "rich, with no CO cell": _rich("co_ppm", "h2_ppm"),
    "rich, with no H2 cell": _rich("h2_ppm"),
    "rich, with CO in %": _rich("h2_ppm", co_scale=1e-4),
}
