"""Which inspections are due."""

from datetime import datetime

from ..config.site import Site
from ..inspection.due import Due, inspections_due
from ..storage.sql.database import Database


def due_today(site: Site, database: Database | None, boiler: str | None = None) -> list[Due]:
    """As of the site's own date. With no database, by the site file alone."""
    return inspections_due(site, database, datetime.now(site.zone).date(), boiler)
