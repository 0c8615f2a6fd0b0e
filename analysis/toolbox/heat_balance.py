"""The whole boiler's balance: each loss and credit, the direct method and the furnace."""

from collections.abc import Mapping
from math import isnan, nan
from typing import Any, NamedTuple

from ..arrays import require_positive, require_within
from ..combustion import losses
from ..errors import OrsatError, did_you_mean
from ..messages import msg
from ..properties.air import AIR, Air
from ..properties.steam import absolute_kpa, steam_kj_kg, water_kj_kg
from ..properties.thermo import SPECIES, ZERO_C_K
from ..properties.water import LATENT_KJ_MOL
from ..quantities import MEASURED
from ..readings.boiler import Boiler
from ..readings.doubts import DIRECT_MISFIT
from ..readings.figures import fuel_heat_kj
from ..readings.reading import FlueGasSolver
from ..readings.remarks import Words
from .one_reading import solve_reading

# Loss in MW = factor × (rated output in MW) ^ exponent. A secondary source gives these as the
# constants of EN 12953-11 (shell) and EN 12952-15 (water-tube); it gives none for gas firing.
SHELL_LOSS_CURVES = {
    "shell-oil": (0.0072, 0.6),
    "water-tube-oil": (0.0113, 0.7),
    "water-tube-coal": (0.0220, 0.7),
    "water-tube-lignite": (0.0315, 0.7),
}
_DIRECT_GAP_PCT = 6.0  # good meters and a usual shell loss leave less
_UNBURNT_ITEMS = {"CO": "co", "H2": "h2", "soot": "soot"}


class Share(NamedTuple):
    """In % of the fuel's net and of its gross heating value."""

    net_pct: float
    gross_pct: float


class HeatBalance(NamedTuple):
    """Efficiency = 100 − losses + credits, on either basis."""

    losses: dict[str, Share]
    credits: dict[str, Share]
    efficiency: Share
    heat_input_kw: float  # net; NaN with no fuel flow
    furnace: Share | None  # taken up before the furnace's exit
    words: Words
    co2_kg_h: float = nan

    def shares(self, gross: bool = False) -> dict[str, float]:
        """Where the heat goes, as `heat_shares` gives it."""
        credits = {name: -share[gross] for name, share in self.credits.items()}
        lost = {name: share[gross] for name, share in self.losses.items()}
        return credits | lost | {"useful": self.efficiency[gross]}


def heat_shares(figures: Mapping[str, Any]) -> dict[str, float]:
    """Where the net heat of one derived reading goes, in %. Empty if it has no efficiency.

    The shares add up to 100, so a credit is negative. Each is labelled by `chart.heat.NAME`.
    """

    def figure(name: str) -> float:
        value = figures.get(name)
        return nan if value is None else float(value)

    net_pct, boiler_pct = figure("efficiency_net_pct"), figure("boiler_efficiency_pct")
    shares = {
        "condensation": -figure("condensation_gain_pct"),
        "flue": figure("flue_loss_pct"),
        "unburnt": figure("unburnt_loss_pct"),
        "boiler": net_pct - boiler_pct,
        "useful": net_pct if isnan(boiler_pct) else boiler_pct,
    }
    return {} if isnan(net_pct) else {k: pct for k, pct in shares.items() if abs(pct) > 0}


def boiler_balance(
    boiler: Boiler,
    *,
    basis: str = "dry",
    air: str | Air = AIR,
    hydrocarbon: str = "methane",
    infer_co: bool = False,
    furnace_exit_temp_c: float | None = None,
    hot_air_temp_c: float | None = None,
    **measured: float | None,
) -> HeatBalance:
    """The indirect method for one reading, which is given as to `analyze`, from 25 °C.

    The terms are those of ASME PTC 4 and EN 12952-15, but this is no acceptance test by either.
    A reading with no efficiency is an error that gives its reason. The boiler's balance takes
    the air as it enters; the furnace's takes it at `hot_air_temp_c`, after the air heater.
    """
    reading, figures, words = solve_reading(
        boiler, basis=basis, air=air, hydrocarbon=hydrocarbon, infer_co=infer_co, **measured
    )
    if isnan(figures.get("efficiency_net_pct", nan)):
        raise OrsatError(msg("this reading has no efficiency: {reason}", reason=words.reason))

    fuel = boiler.fuel

    def share(net_kj: float, latent_kj: float = 0.0) -> Share:
        gross_kj = net_kj + latent_kj
        return Share(float(net_kj / fuel.net_mj_kg / 10), float(gross_kj / fuel.gross_mj_kg / 10))

    lost = _flue_losses_kj(reading) | _boiler_losses_kj(boiler, figures)
    gained = {
        "air": losses.air_kj(reading.gas, reading.air_temp_c),
        "fuel": fuel_heat_kj(reading),
        "condensation": figures["condensation_gain_pct"] * 10 * fuel.net_mj_kg,
    }
    useful_kj = 1000 * fuel.net_mj_kg + sum(gained.values()) - sum(kj for kj, _ in lost.values())
    return HeatBalance(
        losses={name: share(*kj) for name, kj in lost.items() if any(kj)},
        credits={name: share(kj) for name, kj in gained.items() if kj},
        efficiency=share(useful_kj),
        heat_input_kw=figures.get("heat_input_kw", nan),
        furnace=None
        if furnace_exit_temp_c is None
        else share(_furnace_kj(reading, boiler, furnace_exit_temp_c, hot_air_temp_c)),
        words=words,
        co2_kg_h=figures.get("co2_kg_h", nan),
    )


def _flue_losses_kj(reading: FlueGasSolver) -> dict[str, tuple[float, float]]:
    """Each loss on the net basis, and the latent heat that the gross basis adds to it."""
    gas, fuel, flue_c = reading.gas, reading.setup.fuel, reading["flue_temp_c"]
    water_mol = {
        "water_formed": fuel.water_formed_mol - gas.dry_mol * gas.shortfall.water_held,
        "fuel_moisture": fuel.products["H2O"] - fuel.water_formed_mol,
        "air_moisture": gas.air_mol * gas.conditions.humidity,
    }
    if "h2o_pct" in reading:
        water_mol["other_water"] = round(float(gas.water_mol - sum(water_mol.values())), 9)
    in_gross_mol = {"water_formed": water_mol["water_formed"], "fuel_moisture": fuel.moisture_mol}
    steam_kj_mol = losses.STEAM.sensible_kj(flue_c + ZERO_C_K)
    lost = {"dry_gas": (losses.dry_gas_kj(gas, flue_c), 0.0)}
    for name, mol in water_mol.items():
        lost[name] = (mol * steam_kj_mol, in_gross_mol.get(name, 0.0) * LATENT_KJ_MOL)
    for species, fraction in gas.unburnt.items():
        mol, water = gas.dry_mol * fraction, SPECIES[species].atoms.get("H", 0) / 2
        heats = (mol * losses.net_heat_kj_mol(species), mol * water * LATENT_KJ_MOL)
        lost[_UNBURNT_ITEMS.get(species, "hydrocarbons")] = heats
    return lost


def _boiler_losses_kj(
    boiler: Boiler, figures: Mapping[str, float]
) -> dict[str, tuple[float, float]]:
    settings, kj_per_pct = boiler.settings, 10 * boiler.fuel.net_mj_kg
    kept_pct = absorbed_pct = figures["efficiency_net_pct"] - settings.ash_loss_pct
    if settings.shell_loss_kw > 0:
        absorbed_pct = figures["boiler_efficiency_pct"] / (1 - settings.blowdown_share)
        if isnan(absorbed_pct):
            raise OrsatError(
                msg(
                    "the shell loss needs a fuel flow that exceeds it, or a load and a rated output"
                )
            )
    return {
        "ash_carbon": (boiler.ash_carbon_kj, 0.0),
        "ash_heat": (boiler.ash_heat_kj, 0.0),
        "shell": ((kept_pct - absorbed_pct) * kj_per_pct, 0.0),
        "blowdown": (absorbed_pct * settings.blowdown_share * kj_per_pct, 0.0),
    }


def _furnace_kj(
    reading: FlueGasSolver, boiler: Boiler, exit_temp_c: float, hot_air_c: float | None
) -> float:
    """What the flame releases and its feeds bring, less what the gas carries on."""
    hottest_c = MEASURED["flue_temp_c"].high
    require_within(
        msg("the furnace exit temperature"), exit_temp_c, reading["flue_temp_c"], hottest_c
    )
    gas = reading.gas
    released_kj = 1000 * boiler.fuel.net_mj_kg - losses.unburnt_kj(gas) - boiler.ash_carbon_kj
    air_c = reading.air_temp_c
    if hot_air_c is not None:
        air_c = require_within(msg("the hot air's temperature"), hot_air_c, air_c, exit_temp_c)
    brought_kj = losses.air_kj(gas, air_c) + fuel_heat_kj(reading)
    taken_kj = float(released_kj + brought_kj - losses.products_kj(gas, exit_temp_c))
    if taken_kj < 0:
        raise OrsatError(
            msg(
                "a furnace exit at {exit_temp_c:g} °C is hotter than this flame can be",
                exit_temp_c=exit_temp_c,
            )
        )
    return taken_kj


def typical_shell_loss_kw(boiler_type: str, rated_kw: float) -> float:
    """Radiation and convection from the rated useful output. It is the same at every load."""
    if boiler_type not in SHELL_LOSS_CURVES:
        hint = did_you_mean(boiler_type, SHELL_LOSS_CURVES)
        raise OrsatError(
            msg("unknown boiler type '{boiler_type}'{hint}", boiler_type=boiler_type, hint=hint)
        )
    require_positive(rated_kw=rated_kw)
    factor, exponent = SHELL_LOSS_CURVES[boiler_type]
    return float(1000 * factor * (rated_kw / 1000) ** exponent)


def steam_output_kw(
    steam_kg_h: float, pressure_barg: float, feedwater_c: float, steam_c: float | None = None
) -> float:
    """Heat in the steam, dry saturated unless its temperature is given (IAPWS-IF97)."""
    require_positive(steam_kg_h=steam_kg_h)
    pressure_kpa = absolute_kpa(pressure_barg)
    rise_kj_kg = steam_kj_kg(pressure_kpa, steam_c) - water_kj_kg(pressure_kpa, feedwater_c)
    return steam_kg_h * rise_kj_kg / 3600


def water_output_kw(water_kg_h: float, in_c: float, out_c: float) -> float:
    """Heat in hot water up to 210 °C (IAPWS-IF97 at 2 MPa; the pressure matters little)."""
    require_positive(water_kg_h=water_kg_h, water_temperature_rise=out_c - in_c)
    return water_kg_h * (water_kj_kg(2000, out_c) - water_kj_kg(2000, in_c)) / 3600


def direct_efficiency(boiler: Boiler, output_kw: float, heat_input_kw: float) -> Share:
    """The direct method: useful output over the fuel's heat, which is given as net."""
    require_positive(output_kw=output_kw, heat_input_kw=heat_input_kw)
    net_pct = 100 * output_kw / heat_input_kw
    return Share(net_pct, net_pct * boiler.fuel.net_mj_kg / boiler.fuel.gross_mj_kg)


def with_direct_doubt(boiler: Boiler, balance: HeatBalance, direct: Share) -> str:
    """The balance's reason, with a doubt if the two methods cannot both be right."""
    far = abs(direct.net_pct - balance.efficiency.net_pct) > _DIRECT_GAP_PCT
    doubted = far and DIRECT_MISFIT.id not in boiler.confirmed_doubts
    return "; ".join(filter(None, [DIRECT_MISFIT.sentence * doubted, balance.words.reason]))
