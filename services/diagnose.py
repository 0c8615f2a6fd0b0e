"""What is wrong with a boiler."""

from ..config.site import Site
from ..diagnosis import Diagnosis, diagnose, last_diagnosis
from ..storage.clock import now_ms
from ..storage.sql.database import Database


def diagnose_boiler(
    site: Site,
    database: Database,
    boiler: str,
    since_ms: int | None = None,
    until_ms: int | None = None,
    *,
    prefer_stored: bool = False,
) -> tuple[int, Diagnosis]:
    """When the diagnosis was made, and what it says.

    With `prefer_stored` and no period it is the daemon's latest, which matches its alarms.
    """
    site.boiler(boiler)
    no_period = since_ms is None and until_ms is None
    stored = last_diagnosis(database, boiler) if prefer_stored and no_period else None
    return stored or (now_ms(), diagnose(site, database, boiler, since_ms, until_ms))
