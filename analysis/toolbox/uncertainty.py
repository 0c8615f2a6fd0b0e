"""From an analyzer's accuracy, and from what was assumed, to the uncertainty of each figure."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..arrays import Values, as_floats, choose, only, require_within
from ..fuels.fuel import Fuel
from ..messages import msg
from ..quantities import MEASURED
from ..readings.boiler import Boiler
from ..readings.calculate import analyze, as_boiler, as_fuel
from ..readings.checks import NEAR_ZERO_O2_PCT
from .stoichiometry import WATER_GAS_K

_STEP = 1e-3  # of a limit: small enough for a derivative, large enough for rounding

# How far off an assumption may be, as a 95 % limit. These are Orsat's own round figures.
_AIR_K, _RH_PCT, _PRESSURE_KPA, _SITE_PRESSURE_KPA = 10.0, 30.0, 7.0, 2.0
_LEAN_CO_PPM = {"gas": 200.0, "liquid": 200.0, "solid": 2000.0}
_RICH_CO_PPM = 35_000.0  # methane's at an air ratio of about 0.88
_H2_MARGIN = 1.3  # on what the water-gas equilibrium gives
_NO2_PER_NO = 0.1
_ACID_DEW_POINT_K = 10.0
_ESTIMATED_HEAT_SHARE = 0.03


@dataclass(frozen=True)
class Limit:
    """± so much in the quantity's unit, or ± a percentage of the reading: the larger applies."""

    absolute: float
    pct_of_reading: float = 0.0

    def at(self, reading: Values) -> Values:
        return np.maximum(self.absolute, np.abs(reading) * self.pct_of_reading / 100)


@dataclass(frozen=True)
class Accuracy:
    """An analyzer's accuracy as its data sheet states it, taken as 95 % limits.

    The defaults are typical of a portable electrochemical analyzer; they are no maker's figures.
    """

    o2_pct: Limit = Limit(0.2)
    co2_pct: Limit = Limit(0.3, 3)
    h2o_pct: Limit = Limit(0.5, 5)
    co_ppm: Limit = Limit(10, 5)
    h2_ppm: Limit = Limit(20, 10)
    hc_ppm: Limit = Limit(100, 10)
    no_ppm: Limit = Limit(5, 5)
    no2_ppm: Limit = Limit(5, 5)
    nox_ppm: Limit = Limit(5, 5)
    so2_ppm: Limit = Limit(10, 5)
    flue_temp_c: Limit = Limit(2, 1.5)
    air_temp_c: Limit = Limit(1)

    def __post_init__(self) -> None:
        for name, limit in self.limits.items():
            require_within(
                msg("the accuracy of {name}", name=name), limit.absolute, 0, MEASURED[name].high
            )
            require_within(
                msg("the accuracy of {name} in %", name=name), limit.pct_of_reading, 0, 100
            )

    @property
    def limits(self) -> dict[str, Limit]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


TYPICAL_ACCURACY = Accuracy()


def propagate(
    figures_of: Callable[[dict[str, Any]], Mapping[str, Values]],
    inputs: Mapping[str, Any],
    accuracy: Accuracy = TYPICAL_ACCURACY,
    burner: Boiler | Fuel | None = None,
) -> dict[str, Values]:
    """The 95 % uncertainty of each figure that a function makes of measured `inputs`.

    First order, with independent errors added in quadrature (GUM, JCGM 100:2008, 5.1.2). Inputs
    that `accuracy` does not name are exact. A missing figure has a missing uncertainty.
    With a `Boiler` as the `burner`, it also covers what `analyze` assumes for absent inputs; with
    a bare fuel, only that the flame may be rich.
    """
    centre = figures_of(dict(inputs))
    variance = {name: 0 * np.asarray(value) for name, value in centre.items()}
    for quantity, limit in accuracy.limits.items():
        if inputs.get(quantity) is None:
            continue
        value = as_floats(quantity, inputs[quantity])
        if MEASURED[quantity].on_basis:
            value = np.maximum(value, 0.0)  # as the balance takes it
        step = _STEP * limit.at(value)
        up, down = (figures_of({**inputs, quantity: value + sign * step}) for sign in (1, -1))
        for name, middle in centre.items():
            # At a limit, such as CO of zero, one side is flat or missing; at a switch, one jumps.
            sides = np.abs(up[name] - middle), np.abs(down[name] - middle)
            change = np.where(np.fmin(*sides) > 0, np.fmin(*sides), np.fmax(*sides))
            variance[name] = variance[name] + np.square(np.nan_to_num(change) / _STEP)
    if burner is not None:
        others = [*_other_surroundings(burner, inputs)] if isinstance(burner, Boiler) else []
        for otherwise in filter(None, [*others, _other_unburnt(burner, inputs, centre)]):
            for name, value in figures_of({**inputs, **otherwise}).items():
                variance[name] = variance[name] + np.square(np.nan_to_num(value - centre[name]))
        for name, error in _errors_of_method(as_boiler(burner), centre).items():
            variance[name] = variance[name] + np.square(error)
    return {name: np.sqrt(total) for name, total in variance.items()}


def _or_else(inputs: Mapping[str, Any], name: str, value: Values = np.nan) -> Values:
    given = as_floats(name, inputs.get(name))
    return choose(np.isnan(given), value, given)


def _other_surroundings(boiler: Boiler, inputs: Mapping[str, Any]) -> Iterator[dict[str, Values]]:
    """For each default, an input that is as far from it as the truth may be."""
    defaults = boiler.defaults
    lower_kpa = _PRESSURE_KPA if boiler.pressure_kpa is None else _SITE_PRESSURE_KPA
    others = {
        "air_temp_c": defaults.air_temp_c - _AIR_K,
        "air_rh_pct": defaults.air_rh_pct + (_RH_PCT if defaults.air_rh_pct <= 70 else -_RH_PCT),
        "pressure_kpa": defaults.pressure_kpa - lower_kpa,
        "no2_ppm": _NO2_PER_NO * _or_else(inputs, "no_ppm"),
    }
    for name, value in others.items():
        if np.any(np.isnan(_or_else(inputs, name)) & ~np.isnan(value)):
            yield {name: _or_else(inputs, name, value)}


def _other_unburnt(
    burner: Boiler | Fuel, inputs: Mapping[str, Any], centre: Mapping[str, Values]
) -> dict[str, Values]:
    """As much CO and H2 as there may be, where they are taken as zero."""
    boiler = as_boiler(burner)
    fuel = boiler.fuel
    if inputs.get("infer_co") or not fuel.products["CO2"]:
        return {}
    o2_pct, co2_pct = _or_else(inputs, "o2_pct"), _or_else(inputs, "co2_pct")
    near_zero = np.fmin(o2_pct, centre.get("o2_dry_pct", np.nan)) < NEAR_ZERO_O2_PCT
    may_be_rich = near_zero & np.isnan(o2_pct + co2_pct)  # the two together would show it
    lean_ppm = _LEAN_CO_PPM[fuel.kind] if boiler is burner else np.nan
    co_ppm = _or_else(inputs, "co_ppm", np.where(may_be_rich, _RICH_CO_PPM, lean_ppm))
    if boiler.h2_per_co is not None:
        return {"co_ppm": co_ppm}
    h2_per_co = min(_H2_MARGIN * fuel.products["H2O"] / fuel.products["CO2"] / WATER_GAS_K, 2.0)
    h2_ppm = only(near_zero | (boiler is burner), h2_per_co * co_ppm)
    return {"co_ppm": co_ppm, "h2_ppm": _or_else(inputs, "h2_ppm", h2_ppm)}


def _errors_of_method(boiler: Boiler, centre: Mapping[str, Values]) -> dict[str, Values]:
    errors: dict[str, Values] = {"acid_dew_point_c": _ACID_DEW_POINT_K}
    if boiler.fuel.estimated:
        lost_pct = 100 - centre.get("efficiency_net_pct", np.nan)
        errors |= {
            name: _ESTIMATED_HEAT_SHARE * lost_pct for name in centre if "efficiency" in name
        }
        errors |= {
            name: _ESTIMATED_HEAT_SHARE * value
            for name, value in centre.items()
            if name.endswith(("_loss_pct", "_gain_pct", "_kw", "_mg_kwh"))
        }
        errors.pop("combustion_efficiency_pct", None)
        errors.pop("siegert_loss_pct", None)
    return {name: error for name, error in errors.items() if name in centre}


def uncertainties(
    fuel: str | Fuel | Boiler, accuracy: Accuracy = TYPICAL_ACCURACY, **reading: Any
) -> dict[str, Values]:
    """± at 95 % for each figure of `analyze(fuel, **reading)`, in the figure's own unit.

    It covers the analyzer, a flame that may be rich, and with a `Boiler` all that was assumed. It
    does not cover the fuel's composition or where the probe sat.
    """
    burner = fuel if isinstance(fuel, Boiler) else as_fuel(fuel)
    return propagate(lambda inputs: analyze(fuel, **inputs), reading, accuracy, burner)
