"""A fuel as the balance sees it: the atoms, water, ash and heat of one kilogram as fired."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ..arrays import Values, require_within
from ..errors import OrsatError
from ..messages import msg
from ..properties.thermo import (
    ATOMIC_G_MOL,
    NM3_PER_MOL,
    REFERENCE_C,
    SPECIES,
    ZERO_C_K,
    Amounts,
    Enthalpy,
    added,
    combustion,
    oxygen_demand,
    scaled,
)
from ..properties.water import LATENT_KJ_MOL, LIQUID_KJ_KG_K, WATER_KG_MOL

Kind = Literal["gas", "liquid", "solid"]

# Typical values, for matter of no known species. They only weigh a fuel that is not at 25 °C.
_BULK_KJ_KG_K = {"gas": 2.0, "liquid": 2.0, "solid": 1.3}


@dataclass(frozen=True)
class Fuel:
    """Made by `find_fuel` or `fuel_from_table`. Every amount is per kg as fired."""

    name: str
    kind: Kind
    atoms: Amounts  # mol of each element, without those of the fuel's own water
    net_mj_kg: float
    heating_value_source: str
    estimated: bool = False  # the heating value comes from a correlation
    moisture_mol: float = 0.0  # liquid water
    ash_kg: float = 0.0
    gases: Amounts = ()  # the part whose species are known; may hold water vapour
    liquids: Amounts = ()
    bulk_kg: float = 0.0  # the dry matter whose species are not
    mol: float | None = None  # known for a gas and for a formula
    origin: str = ""
    density_kg_l: float | None = None  # of a liquid, as its meter and its bill count it
    phases: tuple[tuple["Fuel", float], ...] = ()  # a gas and the rest, with the kg of each
    warning: str = ""  # about the figures that it was made from

    def __post_init__(self) -> None:
        if not self.oxygen_mol > 1e-9:
            raise OrsatError(msg("it needs no air, so it is not a fuel"))
        if not self.net_mj_kg > 0:
            raise OrsatError(msg("it gives no net heat, so it is not a fuel"))

    @cached_property
    def oxygen_mol(self) -> float:
        """Stoichiometric O2."""
        return oxygen_demand(dict(self.atoms))

    @cached_property
    def products(self) -> dict[str, float]:
        """What complete combustion adds to the air, with the O2 taken as negative."""
        own_water = self.moisture_mol + dict(self.gases).get("H2O", 0.0)
        return added(combustion(dict(self.atoms)).items(), [("H2O", own_water), ("CO2", 0.0)])

    @cached_property
    def dry_products(self) -> Amounts:
        return tuple((name, mol) for name, mol in self.products.items() if name != "H2O")

    @cached_property
    def dry_growth_mol(self) -> float:
        """Dry flue gas less dry air, when combustion is complete."""
        return sum(mol for _, mol in self.dry_products)

    @cached_property
    def dry_products_enthalpy(self) -> Enthalpy:
        return Enthalpy(self.dry_products)

    @cached_property
    def water_formed_mol(self) -> float:
        return dict(self.atoms).get("H", 0.0) / 2

    @property
    def gross_mj_kg(self) -> float:
        """With the water formed and any liquid moisture condensed at 25 °C."""
        return self.net_mj_kg + (self.water_formed_mol + self.moisture_mol) * LATENT_KJ_MOL / 1000

    @property
    def moisture_pct(self) -> float:
        return 100 * self.moisture_mol * WATER_KG_MOL

    @property
    def mass_pct(self) -> dict[str, float]:
        """The ultimate analysis as fired. A gas's water vapour counts as moisture."""
        elements = {name: mol * ATOMIC_G_MOL[name] / 10 for name, mol in self.atoms}
        water_pct = 100 * (self.products["H2O"] - self.water_formed_mol) * WATER_KG_MOL
        return elements | {"ash": 100 * self.ash_kg, "moisture": water_pct}

    @property
    def is_sulphurous(self) -> bool:
        """Enough that its acid, and not its water, decides how cool the flue may be."""
        return self.mass_pct.get("S", 0.0) > 0.3

    @property
    def g_mol(self) -> float | None:
        return 1000 / self.mol if self.mol else None

    @property
    def kg_nm3(self) -> float | None:
        """Density as an ideal gas at 0 °C and 101.325 kPa; None unless all of it is gas."""
        is_gas = self.kind == "gas" and not self.liquids
        return 1 / (self.mol * NM3_PER_MOL) if is_gas and self.mol else None

    @property
    def gas_mol(self) -> float:
        """The moles that enter as gas."""
        return self.mol if self.mol and self.kg_nm3 else sum(mol for _, mol in self.gases)

    def sensible_kj(self, temp_c: Values) -> Values:
        """Heat that the fuel brings in above 25 °C."""
        return self._gas_enthalpy.sensible_kj(temp_c + ZERO_C_K) + self._condensed_kj_k * (
            temp_c - REFERENCE_C
        )

    @cached_property
    def _gas_enthalpy(self) -> Enthalpy:
        return Enthalpy(self.gases)

    @cached_property
    def _condensed_kj_k(self) -> float:
        liquids = [(SPECIES[name].liquid, mol) for name, mol in self.liquids]
        return (
            sum(liquid.heat_capacity * mol / 1000 for liquid, mol in liquids if liquid)
            + self.bulk_kg * _BULK_KJ_KG_K[self.kind]
            + self.moisture_mol * WATER_KG_MOL * LIQUID_KJ_KG_K
        )

    def with_moisture(self, moisture_pct: float) -> "Fuel":
        """The same dry matter with another moisture, in % of the fuel as fired (0 to 90)."""
        if self.kind == "gas":
            raise OrsatError(
                msg("a gas has no moisture_pct; give its water vapour as H2O in mole_pct")
            )
        moisture_kg = require_within("moisture_pct", moisture_pct, 0, 90) / 100
        share = (1 - moisture_kg) / (1 - self.moisture_pct / 100)
        moisture_mol = moisture_kg / WATER_KG_MOL
        more_water_mol = moisture_mol - share * self.moisture_mol
        return replace(
            self,
            atoms=scaled(self.atoms, share),
            net_mj_kg=share * self.net_mj_kg - more_water_mol * LATENT_KJ_MOL / 1000,
            moisture_mol=moisture_mol,
            ash_kg=share * self.ash_kg,
            gases=scaled(self.gases, share),
            liquids=scaled(self.liquids, share),
            bulk_kg=share * self.bulk_kg,
            mol=None if self.mol is None else share * self.mol + more_water_mol,
            phases=(),
        )

    def without_carbon(self, carbon_mol: float) -> "Fuel":
        """What reaches the gas when this carbon stays in the ash. The heating value is kept."""
        if not carbon_mol:
            return self
        return replace(self, atoms=tuple(added(self.atoms, [("C", -carbon_mol)]).items()))
