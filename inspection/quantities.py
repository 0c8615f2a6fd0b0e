"""What a rule can judge: the registry's quantities, and those that only inspections know."""

from functools import cache

from ..analysis.quantities import MEASURED, QUANTITIES, Quantity
from .records.text import Text, say

_BY_HAND = (
    Quantity("inlet_co2_pct", "%", "CO₂ at the air inlet", 2, 0, 25),
    Quantity("oily_filters", "", "Filters with traces of oil", 0, 0, 10),
    Quantity("dust_mg_nm3", "mg/Nm³", "Dust at reference O₂", 0, 0, 1e6),
    Quantity("organic_carbon_mg_nm3", "mg/Nm³", "Organic carbon at reference O₂", 0, 0, 1e6),
    Quantity("radiation_loss_pct", "%", "Radiation and convection loss", 2, 0, 50),
    Quantity("residue_loss_pct", "%", "Loss by unburnt fuel in the residue", 2, 0, 50),
)
_BY_LAW = (
    Quantity("siegert_loss_pct", "%", "Flue loss (Siegert)", 1),
    Quantity("co_undiluted_ppm", "ppm", "CO, undiluted and dry", 0),
    Quantity("characteristic_efficiency_pct", "%", "Characteristic efficiency", 1),
)

TYPED = MEASURED | {quantity.name: quantity for quantity in _BY_HAND}
FIGURES = QUANTITIES | TYPED | {quantity.name: quantity for quantity in _BY_LAW}


@cache
def label(name: str) -> Text:
    return say(f"quantity.{name}" if name in QUANTITIES else f"report.quantity.{name}")
