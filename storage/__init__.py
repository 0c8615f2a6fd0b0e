"""Schema, migrations, the daemon's writer and queries, on SQLite, PostgreSQL and MariaDB."""

from .errors import DatabaseAway, DatabaseRefused
from .readings.queries import read_latest, read_readings
from .readings.trends import Summaries, read_local_days, read_summaries, read_trend
from .records.alarms import read_alarm_events
from .sql.database import Database, open_database

__all__ = [
    "Database",
    "DatabaseAway",
    "DatabaseRefused",
    "Summaries",
    "open_database",
    "read_alarm_events",
    "read_latest",
    "read_local_days",
    "read_readings",
    "read_summaries",
    "read_trend",
]
