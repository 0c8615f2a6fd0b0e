"""The `[boilers.NAME.permit]` table: a plant's own emission limits, as its paper states them."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ..analysis.combustion.emissions import POLLUTANTS, at_reference_o2, mg_nm3_per_ppm
from ..analysis.messages import msg
from ..analysis.properties.thermo import ZERO_C_K
from .table import Table


class PermitSettings(Table):
    """Limits on dry gas. NOx counts as NO2."""

    co_mg_nm3: float | None = Field(default=None, gt=0)
    co_ppm: float | None = Field(default=None, gt=0)
    nox_mg_nm3: float | None = Field(default=None, gt=0)
    nox_ppm: float | None = Field(default=None, gt=0)
    so2_mg_nm3: float | None = Field(default=None, gt=0)
    so2_ppm: float | None = Field(default=None, gt=0)
    dust_mg_nm3: float | None = Field(default=None, gt=0)
    o2_reference_pct: float = Field(ge=0, lt=20)
    normal_temp_c: Literal[0, 25] = 0
    average_min: float | None = Field(default=None, gt=0, le=1440)
    name: str | None = Field(default=None, max_length=200)  # such as its number, for the report

    @model_validator(mode="after")
    def _one_limit_for_each(self) -> Self:
        for gas in POLLUTANTS:
            if getattr(self, f"{gas}_mg_nm3") and getattr(self, f"{gas}_ppm"):
                raise ValueError(msg("give {gas}_mg_nm3 or {gas}_ppm, not both", gas=gas))
        if not permit_limits(self, self.o2_reference_pct):
            raise ValueError(msg("a permit needs a limit, such as nox_mg_nm3 = 350"))
        return self


class PermitLimit(NamedTuple):
    quantity: str  # such as nox_mg_nm3; dust_mg_nm3 is only ever typed into an inspection
    limit: float  # on that quantity, so at 0 °C and the reference O2 that was asked for
    stated: float  # as on the paper
    stated_unit: str


def permit_limits(permit: PermitSettings, o2_reference_pct: float) -> list[PermitLimit]:
    """The limits on readings that are corrected to `o2_reference_pct`."""
    to_reference = float(at_reference_o2(1.0, permit.o2_reference_pct, o2_reference_pct))
    to_zero_c = (ZERO_C_K + permit.normal_temp_c) / ZERO_C_K
    limits = []
    for pollutant in (*POLLUTANTS, "dust"):
        quantity = f"{pollutant}_mg_nm3"
        if mg := getattr(permit, quantity):
            limits.append(PermitLimit(quantity, mg * to_zero_c * to_reference, mg, "mg/Nm³"))
        elif ppm := getattr(permit, f"{pollutant}_ppm", None):
            limit = ppm * mg_nm3_per_ppm(pollutant) * to_reference
            limits.append(PermitLimit(quantity, limit, ppm, "ppm"))
    return limits
