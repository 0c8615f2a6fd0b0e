"""An `[analyzers.NAME]` table: one instrument, its link and its profile."""

from datetime import date

from pydantic import Field

from ..analysis.records import Basis
from .table import Name, Table


class AnalyzerSettings(Table):
    """Once validated, `basis` is set: from this table, or else from the profile."""

    boiler: Name
    profile: str | None = None
    connect: str | None = None
    basis: Basis | None = None
    portable: bool = False
    unit: int = 1
    interval_s: float = Field(1.0, gt=0)
    timeout_s: float = Field(1.0, gt=0)
    model: str | None = None
    serial_number: str | None = None
    calibrated_on: date | None = None
    calibration_due: date | None = None
