"""A `[boilers.NAME]` table."""

from pydantic import Field

from .inspection import InspectionSettings
from .table import Table


class BoilerSettings(Table):
    fuel: str
    name: str | None = None
    rated_kw: float | None = Field(None, gt=0)
    air_temp_c: float | None = None
    air_rh_pct: float | None = None
    pressure_kpa: float | None = None
    off_above_o2_pct: float = Field(18.5, gt=0, le=20.95)
    condensing: bool = False
    fuel_price_per_kwh: float | None = Field(None, ge=0)  # of net heat, in the site's currency
    inspection: InspectionSettings | None = None
