"""A fuel from the keys of a `[fuels.NAME]` table."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, get_args

from ..arrays import require_within
from ..errors import OrsatError, did_you_mean
from ..messages import msg
from .blends import BlendBasis, blend
from .correlations import CORRELATIONS, estimate_heating_value, latent_mj_kg
from .fuel import Fuel, Kind
from .fuel_input import (
    AnalysisBasis,
    convert_analysis,
    formula_fuel,
    measured_fuel,
    normalised,
    require_plausible_heat,
    species_fuel,
    ultimate_fuel,
)

Table = Mapping[str, Any]

_HEAT_KEYS = ("hhv_mj_kg", "lhv_mj_kg")
_SHARED_KEYS = ("kind", "origin", "moisture_pct", "density_kg_l")
_KEYS_BY_FORM = {
    "mole_pct": _HEAT_KEYS,
    "formula": (*_HEAT_KEYS, "estimate"),
    "mass_pct": (*_HEAT_KEYS, "estimate", "basis", "ash_pct", "heating_value_basis"),
    "blend": ("blend_by",),
}
SETTING_KEYS = (*_SHARED_KEYS, *_KEYS_BY_FORM["mass_pct"], *_KEYS_BY_FORM["blend"])
_RANGES: dict[str, tuple[float, float]] = {"density_kg_l": (0.4, 1.3)} | dict.fromkeys(
    _HEAT_KEYS, (0, 150)
)
_ESTIMATE_ERROR = 0.08  # the correlation's is about 1.5 % on average
_CHOICES: dict[str, tuple[str, ...]] = {
    "kind": get_args(Kind),
    "basis": get_args(AnalysisBasis),
    "heating_value_basis": get_args(AnalysisBasis),
    "blend_by": get_args(BlendBasis),
    "estimate": CORRELATIONS,
}


def build_fuel(name: str, table: Table, find: Callable[[str], Fuel]) -> Fuel:
    """The fuel that a table describes. `find` gives the components of a blend."""
    form = _checked_form(table)
    if form == "blend":
        fuel = _blend(name, table, find)
    elif form == "mass_pct":
        fuel = _from_analysis(name, table)
    elif form == "formula":
        fuel = formula_fuel(name, table[form], table.get("kind"), table.get("estimate", ""))
        fuel = _with_given_heat(fuel, table)
    else:
        fuel = _with_given_heat(species_fuel(name, table[form], table.get("kind", "gas")), table)
    if table.get("moisture_pct", fuel.moisture_pct) != fuel.moisture_pct:
        fuel = fuel.with_moisture(table["moisture_pct"])
    density_kg_l = table.get("density_kg_l", fuel.density_kg_l)
    return replace(fuel, origin=table.get("origin", ""), density_kg_l=density_kg_l)


def _checked_form(table: Table) -> str:
    every_key = {*_KEYS_BY_FORM, *_SHARED_KEYS}.union(*_KEYS_BY_FORM.values())
    for key, value in table.items():
        if key not in every_key:
            raise OrsatError(
                msg("unknown key '{key}'{hint}", key=key, hint=did_you_mean(key, every_key))
            )
        _check_value(key, value)
    forms = [form for form in _KEYS_BY_FORM if form in table]
    if len(forms) != 1:
        raise OrsatError(msg("give exactly one of {names}", names=", ".join(_KEYS_BY_FORM)))
    for key in table:
        if key not in (forms[0], *_SHARED_KEYS, *_KEYS_BY_FORM[forms[0]]):
            raise OrsatError(msg("{key} does not go with {form}", key=key, form=forms[0]))
    if sum(key in table for key in (*_HEAT_KEYS, "estimate")) > 1:
        raise OrsatError(msg("give only one of hhv_mj_kg, lhv_mj_kg and estimate"))
    if "heating_value_basis" in table and not any(key in table for key in _HEAT_KEYS):
        raise OrsatError(msg("heating_value_basis needs hhv_mj_kg or lhv_mj_kg"))
    if "ash_pct" in table and table.get("basis") != "dry-ash-free":
        raise OrsatError(
            msg('ash_pct goes with basis = "dry-ash-free"; otherwise put ash in mass_pct')
        )
    return forms[0]


def _check_value(key: str, value: Any) -> None:
    if key in ("mole_pct", "mass_pct", "blend"):
        if not isinstance(value, Mapping):
            raise OrsatError(
                msg("{key} should be a table of percentages, as in {{ A = 60, B = 40 }}", key=key)
            )
        for part, pct in value.items():
            _check_number(f"{key}.{part}", pct)
    elif key in ("formula", "origin", *_CHOICES):
        if not isinstance(value, str):
            raise OrsatError(msg("{key} should be text in quotes", key=key))
        if key in _CHOICES and value not in _CHOICES[key]:
            raise OrsatError(
                msg(
                    "unknown {key} '{value}'{hint}",
                    key=key,
                    value=value,
                    hint=did_you_mean(value, _CHOICES[key]),
                )
            )
    else:
        _check_number(key, value)
        require_within(key, value, *_RANGES.get(key, (0, 90)))


def _check_number(key: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise OrsatError(msg("{key} should be a number", key=key))


def _blend(name: str, table: Table, find: Callable[[str], Fuel]) -> Fuel:
    parts = [(find(part), share) for part, share in normalised("blend", table["blend"]).items()]
    usual = "volume" if all(fuel.kg_nm3 for fuel, _ in parts) else "mass"
    fuel = blend(name, parts, table.get("blend_by", usual))
    return replace(fuel, kind=table.get("kind", fuel.kind))


def _from_analysis(name: str, table: Table) -> Fuel:
    basis, moisture_pct = table.get("basis", "dry"), table.get("moisture_pct", 0.0)
    ash_pct = table.get("ash_pct", 0.0)
    dry_pct = convert_analysis(
        table["mass_pct"], basis, "dry", moisture_pct=moisture_pct, ash_pct=ash_pct
    )
    if not any(key in table for key in _HEAT_KEYS):
        return ultimate_fuel(name, dry_pct, table.get("kind"), table.get("estimate", ""))
    heat_basis = table.get("heating_value_basis", basis)
    moisture_pct = moisture_pct if heat_basis == "as-fired" else 0.0
    ash_pct = dry_pct.get("ash", 0.0) if heat_basis == "dry-ash-free" else 0.0
    to_dry = (100 - ash_pct) / (100 - moisture_pct)
    if "hhv_mj_kg" in table:
        net_mj_kg = table["hhv_mj_kg"] * to_dry - latent_mj_kg(dry_pct)
    else:
        net_mj_kg = (table["lhv_mj_kg"] + latent_mj_kg({"moisture": moisture_pct})) * to_dry
    fuel = require_plausible_heat(measured_fuel(name, dry_pct, net_mj_kg, table.get("kind")))
    expected_mj_kg = estimate_heating_value(dry_pct, "channiwala-parikh").net
    if not abs(net_mj_kg / expected_mj_kg - 1) > _ESTIMATE_ERROR:
        return fuel
    warning = msg(
        "fuels.{name}: its analysis gives about {expected_mj_kg:.1f} MJ/kg net when dry, and its"
        " heating value, taken as {basis}, gives {net_mj_kg:.1f}; check heating_value_basis",
        name=name,
        expected_mj_kg=expected_mj_kg,
        basis=heat_basis,
        net_mj_kg=net_mj_kg,
    )
    return replace(fuel, warning=warning)


def _with_given_heat(fuel: Fuel, table: Table) -> Fuel:
    if "hhv_mj_kg" in table:
        net_mj_kg = table["hhv_mj_kg"] - (fuel.gross_mj_kg - fuel.net_mj_kg)
    elif "lhv_mj_kg" in table:
        net_mj_kg = table["lhv_mj_kg"]
    else:
        return fuel
    given = replace(fuel, net_mj_kg=net_mj_kg, heating_value_source=msg("given"), estimated=False)
    return require_plausible_heat(given)
