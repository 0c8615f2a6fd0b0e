"""A `[boilers.NAME]` table."""

from pydantic import Field

from .inspection import InspectionSettings
from .permit import PermitSettings
from .table import Table


class BoilerSettings(Table):
    """The keys that `analysis.Boiler` shares get their ranges checked there."""

    fuel: str
    name: str | None = None
    rated_kw: float | None = Field(None, gt=0)
    air_temp_c: float | None = None
    air_rh_pct: float | None = None
    pressure_kpa: float | None = None
    off_above_o2_pct: float = Field(18.5, gt=0, le=20.95)
    load_pct: float | None = None
    o2_reference_pct: float | None = None
    h2_per_co: float | None = None
    so3_pct: float | None = None
    shell_loss_kw: float | None = None
    shell_loss_pct: float | None = None
    blowdown_pct: float | None = None
    steam_pressure_barg: float | None = None
    steam_temp_c: float | None = None
    feedwater_temp_c: float | None = None
    carbon_in_ash_pct: float | None = None
    ash_temp_c: float | None = None
    condensing: bool = False
    fuel_price_per_kwh: float | None = Field(None, ge=0)  # of net heat, in the site's currency
    inspection: InspectionSettings | None = None
    permit: PermitSettings | None = None
