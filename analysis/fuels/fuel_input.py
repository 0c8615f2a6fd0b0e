"""The ways of giving a fuel: its species, a formula or an ultimate analysis."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isnan
from typing import Literal

from ..arrays import require_within
from ..errors import OrsatError, did_you_mean
from ..messages import msg
from ..properties.thermo import (
    ATOMIC_G_MOL,
    REFERENCE_C,
    SPECIES,
    added,
    atoms_of,
    find_species,
    mass_g,
    net_heat_kj,
    scaled,
)
from ..properties.water import WATER_KG_MOL
from .correlations import estimate_heating_value, latent_mj_kg
from .fuel import Fuel, Kind

AnalysisBasis = Literal["as-fired", "dry", "dry-ash-free"]

ROUNDING_PCT = 1.5  # a composition may miss 100 % by this much
_ELEMENTS = ("C", "H", "O", "N", "S")
_MISPLACED = dict.fromkeys(("moisture", "h2o", "water", "w"), msg("; give it as moisture_pct")) | {
    "cl": msg("; add it to the ash"),
    "ash": msg("; write ash in lower case, or on the dry-ash-free basis give ash_pct"),
}
_FORMULA_TERM = re.compile(r"([CHONS])(\d{1,4}(?:\.\d{1,9})?)?")
_FORMATION = msg("formation enthalpies")
_ALKANES = ("CH4", "C2H6", "C3H8", "C4H10")
_GIVEN_OVER_ESTIMATE = (0.7, 1.4)  # beyond this, the unit or the basis is wrong


def normalised(what: str, shares_pct: Mapping[str, float], hint: str = "") -> dict[str, float]:
    """Percentages as fractions that add up to one, if only rounding keeps them from 100."""
    for name, pct in shares_pct.items():
        require_within(f"{what}.{name}", pct, 0, 100 + ROUNDING_PCT)
    total = sum(shares_pct.values())
    if abs(total - 100) > ROUNDING_PCT:
        hint = msg("; give percentages, not fractions") if abs(total - 1) < 0.02 else hint
        raise OrsatError(
            msg("{what} adds up to {total:g} %, not 100{hint}", what=what, total=total, hint=hint)
        )
    return {name: pct / total for name, pct in shares_pct.items() if pct}


def species_fuel(name: str, mole_pct: Mapping[str, float], kind: Kind = "gas") -> Fuel:
    """A gas by volume, or a liquid by moles. Its heating value is from formation enthalpies."""
    if kind == "solid":
        raise OrsatError(msg("a solid is given by mass_pct or by a formula"))
    fractions = normalised("mole_pct", added((find_species(k), v) for k, v in mole_pct.items()))
    mol = 1000 / mass_g(atoms_of(fractions.items()))
    amounts = scaled(fractions.items(), mol)
    dry = tuple((species, amount) for species, amount in amounts if species != "H2O")
    fuel = Fuel(
        name=name,
        kind=kind,
        atoms=tuple(atoms_of(dry).items()),
        net_mj_kg=net_heat_kj(dry) / 1000,
        heating_value_source=_FORMATION,
        mol=mol,
    )
    if kind == "gas":
        return replace(fuel, gases=amounts)
    moisture_mol = dict(amounts).get("H2O", 0.0)
    vaporisation_mj = sum(amount * _vaporisation_kj_mol(species) for species, amount in dry) / 1000
    vaporisation_mj += latent_mj_kg({"moisture": 100 * moisture_mol * WATER_KG_MOL})
    net_mj_kg = fuel.net_mj_kg - vaporisation_mj
    return replace(fuel, liquids=dry, moisture_mol=moisture_mol, net_mj_kg=net_mj_kg)


def _vaporisation_kj_mol(species: str) -> float:
    liquid = SPECIES[species].liquid
    if liquid is None:
        raise OrsatError(
            msg(
                "there are no data for {species} as a liquid; give mass_pct or a formula",
                species=species,
            )
        )
    return liquid.enthalpy


def parse_formula(formula: str) -> dict[str, float] | None:
    """The atoms of a formula in C, H, O, N and S, or None if the text is not one."""
    if _FORMULA_TERM.sub("", formula):
        return None
    terms = _FORMULA_TERM.findall(formula)
    atoms = added((element, float(count or 1)) for element, count in terms)
    return atoms if any(atoms.values()) else None


def formula_fuel(name: str, formula: str, kind: Kind | None = None, estimate: str = "") -> Fuel:
    """A known species such as C3H8, or a mean formula such as C10.8H18.7 with an estimated heat."""
    atoms = parse_formula(formula)
    if atoms is None:
        raise OrsatError(
            msg(
                "'{formula}' is not a formula in C, H, O, N and S, such as C10.8H18.7",
                formula=formula,
            )
        )
    if formula in SPECIES and not estimate:
        liquid = SPECIES[formula].liquid
        usual: Kind = "liquid" if liquid and liquid.boils_c > REFERENCE_C else "gas"
        return species_fuel(name, {formula: 100}, kind or usual)
    g_mol = mass_g(atoms)
    mass_pct = {element: 100 * n * ATOMIC_G_MOL[element] / g_mol for element, n in atoms.items()}
    if not estimate and atoms.keys() == {"C"}:
        graphite = measured_fuel(name, mass_pct, net_heat_kj((("soot", 1.0),)) / ATOMIC_G_MOL["C"])
        return replace(graphite, heating_value_source=_FORMATION, mol=1000 / g_mol)
    if not estimate and kind in (None, "gas") and (gases := _as_natural_gas(atoms)):
        mixture = species_fuel(name, {k: 100 * v / sum(gases.values()) for k, v in gases.items()})
        source = msg("estimated as a mixture of alkanes, N2 and CO2")
        return replace(mixture, heating_value_source=source, estimated=True)
    return replace(ultimate_fuel(name, mass_pct, kind, estimate), mol=1000 / g_mol)


def _as_natural_gas(atoms: Mapping[str, float]) -> dict[str, float] | None:
    """Alkanes up to butane, N2 and CO2 with these atoms, if a mean formula is such a gas's."""
    inert = {"N2": atoms.get("N", 0.0) / 2, "CO2": atoms.get("O", 0.0) / 2}
    carbon = atoms.get("C", 0.0) - inert["CO2"]
    alkanes = atoms.get("H", 0.0) / 2 - carbon  # moles, since each is CnH2n+2
    whole_numbers = all(count % 1 == 0 for count in atoms.values())  # a compound, not a mean
    if atoms.get("S") or whole_numbers or alkanes <= 0 or not 0.97 <= carbon / alkanes <= 4:
        return None
    size = max(carbon / alkanes, 1.0)
    by_size = {name: 1 - abs(size - n) for n, name in enumerate(_ALKANES, 1)}
    return inert | {name: alkanes * share for name, share in by_size.items() if share > 0}


def convert_analysis(
    mass_pct: Mapping[str, float],
    source: AnalysisBasis,
    target: AnalysisBasis,
    *,
    moisture_pct: float = 0.0,
    ash_pct: float = 0.0,
) -> dict[str, float]:
    """An ultimate analysis (mass % of C, H, O, N, S and ash) on another basis.

    `moisture_pct` is of the fuel as fired. `ash_pct` is of the dry fuel, and only a dry ash-free
    source needs it. The result adds up to 100, with `moisture` in it when it is as fired.
    """
    known = _ELEMENTS if source == "dry-ash-free" else (*_ELEMENTS, "ash")
    for key in mass_pct:
        if key not in known:
            hint = _MISPLACED.get(key.lower()) or did_you_mean(key, known)
            raise OrsatError(
                msg(
                    "mass_pct cannot hold '{key}' on the {source} basis{hint}",
                    key=key,
                    source=source,
                    hint=hint,
                )
            )
    moisture = require_within("moisture_pct", moisture_pct, 0, 90) / 100
    ash = require_within("ash_pct", ash_pct, 0, 90) / 100
    if source == "as-fired":
        normalised(msg("mass_pct with moisture_pct"), {**mass_pct, "moisture": moisture_pct})
    else:
        fits_as_fired = abs(sum(mass_pct.values()) + moisture_pct - 100) <= ROUNDING_PCT
        hint = (
            msg('; if it is of the fuel as fired, set basis = "as-fired"') if fits_as_fired else ""
        )
        normalised("mass_pct", mass_pct, hint)
    dry = _to_total(mass_pct, 100)
    if source == "dry-ash-free":
        dry = _to_total(dry, 100 * (1 - ash)) | {"ash": ash_pct}
    if target == "dry-ash-free":
        return _to_total({key: pct for key, pct in dry.items() if key != "ash"}, 100)
    if target == "dry":
        return dry
    return _to_total(dry, 100 * (1 - moisture)) | {"moisture": moisture_pct}


def _to_total(shares: Mapping[str, float], total: float) -> dict[str, float]:
    if not any(shares.values()):
        raise OrsatError(msg("mass_pct holds nothing that burns"))
    return dict(scaled(shares.items(), total / sum(shares.values())))


def ultimate_fuel(
    name: str, dry_pct: Mapping[str, float], kind: Kind | None = None, estimate: str = ""
) -> Fuel:
    """A dry fuel from its ultimate analysis, with a heating value that a correlation estimates."""
    candidates = [estimate] if estimate else ["channiwala-parikh", "dulong"]
    nets = ((method, estimate_heating_value(dry_pct, method).net) for method in candidates)
    method, net_mj_kg = next(((m, net) for m, net in nets if not isnan(net)), (None, 0.0))
    if method is None:
        raise OrsatError(
            msg("its analysis is outside the range of {names}", names=", ".join(candidates))
        )
    return replace(
        measured_fuel(name, dry_pct, net_mj_kg, kind),
        heating_value_source=msg("estimated by {method}", method=method),
        estimated=True,
    )


def measured_fuel(
    name: str, dry_pct: Mapping[str, float], net_mj_kg: float, kind: Kind | None = None
) -> Fuel:
    """A dry fuel from its ultimate analysis and its net heating value."""
    # Oils and alcohols are rich in hydrogen and leave next to no ash; coal and biomass are not.
    looks_liquid = dry_pct.get("H", 0) >= 8.5 and dry_pct.get("ash", 0) < 1
    return Fuel(
        name=name,
        kind=kind or ("liquid" if looks_liquid else "solid"),
        atoms=tuple((e, 10 * dry_pct[e] / ATOMIC_G_MOL[e]) for e in _ELEMENTS if dry_pct.get(e)),
        net_mj_kg=net_mj_kg,
        heating_value_source=msg("given"),
        ash_kg=dry_pct.get("ash", 0.0) / 100,
        bulk_kg=1.0,
    )


def require_plausible_heat(fuel: Fuel) -> Fuel:
    """Refuse a heating value that the composition rules out.

    Nearly every fuel gives about 13 MJ net for each kg of oxygen that it takes (Thornton's rule),
    and the exceptions are the gases whose species are known.
    """
    dry = fuel.with_moisture(0) if fuel.moisture_mol else fuel
    if dry.gases:
        expected_mj_kg = net_heat_kj(dry.gases) / 1000
    else:
        expected_mj_kg = 13.1 * dry.oxygen_mol * SPECIES["O2"].g_mol / 1000
    low, high = _GIVEN_OVER_ESTIMATE
    if not low < dry.net_mj_kg / expected_mj_kg < high:
        raise OrsatError(
            msg(
                "its composition gives about {expected_mj_kg:.3g} MJ/kg net when dry, not"
                " {net_mj_kg:.4g}; check the heating value's unit and basis",
                expected_mj_kg=expected_mj_kg,
                net_mj_kg=dry.net_mj_kg,
            )
        )
    return fuel
