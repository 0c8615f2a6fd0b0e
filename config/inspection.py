"""The `[boilers.NAME.inspection]` table."""

from .table import Table


class InspectionSettings(Table):
    pass
