"""What people call the shipped fuels."""

import re
import unicodedata
from functools import cache

from ..messages import Message, joined, msg

# Each fuel's name for a person, and its other names: in English, Spanish and Portuguese,
# without accents, spaces or capitals.
_NAMES: dict[str, tuple[Message, str]] = {
    "natural-gas": (
        msg("Natural gas"),
        "natgas gasnatural gn",
    ),
    "natural-gas-l": (msg("Natural gas, group L"), "gasnaturall gasnaturalgrupol"),
    "algerian-gas": (
        msg("Algerian natural gas"),
        "naturalgasalgerian gasnaturalargelino gasargelino gasdeargelia",
    ),
    "lpg": (msg("LPG"), "glp gpl gaslp gaslicuado"),
    "biogas": (msg("Biogas"), ""),
    "landfill-gas": (msg("Landfill gas"), "gasdevertedero gasdeaterro"),
    "wood-gas": (msg("Wood gas"), "gasdemadera gasdemadeira"),
    "coke-oven-gas": (msg("Coke-oven gas"), "gasdecoque gasdecoqueria"),
    "blast-furnace-gas": (msg("Blast-furnace gas"), "gasdealtohorno gasdealtoforno"),
    "methane": (msg("Methane"), "metano"),
    "ethane": (msg("Ethane"), "etano"),
    "propane": (msg("Propane"), "propano"),
    "butane": (msg("Butane"), "butano"),
    "isobutane": (msg("Isobutane"), "isobutano"),
    "ethylene": (msg("Ethylene"), "etileno"),
    "propylene": (msg("Propylene"), "propileno"),
    "acetylene": (msg("Acetylene"), "acetileno"),
    "hydrogen": (msg("Hydrogen"), "hidrogeno hidrogenio"),
    "carbon-monoxide": (msg("Carbon monoxide"), "monoxidodecarbono"),
    "ammonia": (msg("Ammonia"), "amoniaco amonia"),
    "methanol": (msg("Methanol"), "metanol"),
    "ethanol": (msg("Ethanol"), "etanol"),
    "pentane": (msg("Pentane"), "pentano"),
    "hexane": (msg("Hexane"), "hexano"),
    "heptane": (msg("Heptane"), "heptano"),
    "octane": (msg("Octane"), "octano"),
    "benzene": (msg("Benzene"), "benceno benzeno"),
    "toluene": (msg("Toluene"), "tolueno"),
    "gasoline": (msg("Gasoline"), "petrol gasolina"),
    "kerosene": (msg("Kerosene"), "queroseno querosene keroseno"),
    "gas-oil": (
        msg("Gas oil"),
        "diesel dieseloil heatingoil lightoil gasoleo gasoleoc oleodiesel petroleodiesel"
        " oil2 no2oil fueloil2",
    ),
    "fuel-oil": (
        msg("Heavy fuel oil"),
        "heavyoil fueloleo combustoleo oleocombustivel oleobpf bpf oil6 no6oil fueloil6",
    ),
    "biodiesel": (msg("Biodiesel"), ""),
    "coal": (msg("Bituminous coal"), "hulla hulha carbonmineral carvao carvaomineral"),
    "anthracite": (msg("Anthracite"), "antracita antracito"),
    "brown-coal": (msg("Lignite"), "lignito linhito"),
    "wood": (msg("Firewood"), "lena lenha madera madeira"),
    "wood-chips": (msg("Wood chips"), "astillas astilla astillasdemadera cavaco cavacodemadeira"),
    "wood-pellets": (
        msg("Wood pellets"),
        "pellets pellet pelets pelet peletes pelletsdemadera pelletsdemadeira",
    ),
    "eucalyptus": (msg("Eucalyptus"), "eucalipto"),
    "bagasse": (msg("Bagasse"), "bagazo bagaco bagazodecana bagacodecana"),
    "mill-bagasse": (msg("Mill bagasse"), "bagassemill bagazodeingenio bagacodeusina"),
    "olive-stones": (
        msg("Olive stones"),
        "olivestone olivepits huesodeaceituna huesosdeaceituna carocodeazeitona",
    ),
    "almond-shell": (msg("Almond shell"), "almondshells cascaradealmendra cascadeamendoa"),
    "straw": (msg("Straw"), "paja palha"),
    "rice-husk": (msg("Rice husk"), "cascarilladearroz cascaradearroz cascadearroz"),
}


def _folded(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name.casefold()))


@cache
def _by_spelling() -> dict[str, str]:
    return {
        _folded(spelling): name
        for name, (label, others) in _NAMES.items()
        for spelling in (name, label, *others.split())
    }


def shipped_name(name: str) -> str | None:
    """The catalogue's name for a fuel as someone wrote it, such as `Gasóleo` or `diesel`."""
    if name.strip().casefold() == "carbón":  # without its accent, it is the English element
        return "coal"
    return _by_spelling().get(_folded(name))


def fuel_label(name: str) -> Message:
    """A fuel's name for a person. Co-fired fuels are joined; a user's own name stays as it is."""
    parts = name.split("+")
    return joined((_NAMES[part][0] if part in _NAMES else part for part in parts), " + ")
