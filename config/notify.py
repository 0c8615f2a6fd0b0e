"""A `[notify.NAME]` table: one place that alarms are sent to."""

from pydantic import Field

from ..analysis.readings.records import Priority
from .table import Secret, Table


class NotifySettings(Table):
    url: Secret  # as Apprise takes it
    min_priority: Priority = "medium"
    repeat_min: float = Field(default=30.0, ge=0)  # until acknowledged; 0 is never
    monthly_report: bool = False
