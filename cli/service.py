"""The daemon, wired to its periodic reviews and its dashboard."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from ..analysis.errors import OrsatError
from ..config.site import Site, load_site
from ..inspection.due import inspections_due
from ..monitoring.alarms.book import Cause
from ..monitoring.alarms.rules import site_rules
from ..monitoring.clock import now_ms
from ..monitoring.daemon import Daemon
from ..monitoring.reviews import Findings, Review
from ..storage.apart import run_apart
from ..storage.database import open_database
from ..storage.schema import DAY_MS

DIAGNOSED_DAYS = 90


def _overdue_inspections(site: Site) -> Findings:
    causes: dict[str, dict[str, Cause]] = {boiler: {} for boiler in site.boilers}
    with open_database(site) as database:
        dues = inspections_due(site, database, datetime.now(site.zone).date())
    for due in dues:
        if due.overdue:
            said: dict[str, str | float] = {"rules": due.rules, "due_on": str(due.due_on)}
            causes[due.boiler][due.rules] = Cause("low", "alarm.inspection-overdue", said)
    return causes.items()


def _findings(site: Site) -> Findings:
    return run_apart(_diagnose_boilers, site, now_ms()).items()


def _diagnose_boilers(site: Site, time_ms: int) -> dict[str, dict[str, Cause]]:
    from ..monitoring.diagnosis import diagnose, keep

    causes = {}
    with open_database(site) as database:
        for boiler in site.boilers:
            diagnosis = diagnose(site, database, boiler, time_ms - DIAGNOSED_DAYS * DAY_MS)
            keep(database, diagnosis, time_ms)
            causes[boiler] = {
                found.id: Cause("low", found.message_key, dict(found.message_values))
                for found in diagnosis.findings
            }
    return causes


REVIEWS = (
    Review("inspection-overdue-", first_after_s=0, every_s=60, find=_overdue_inspections),
    Review("finding-", first_after_s=600, every_s=6 * 3600, find=_findings),
)


def load_service_site(site_file: Path) -> Site:
    """The site, with its alarm rules and rule packs checked as well."""
    site = load_site(site_file)
    try:
        site_rules(site)
        inspections_due(site, None, datetime.now(site.zone).date())
    except OrsatError as error:
        raise OrsatError(f"{site_file}: {error}") from None
    return site


@contextmanager
def running_service(site: Site, record: Path | None = None) -> Iterator[tuple[Daemon, str | None]]:
    """The started daemon, and its dashboard's address if it has one."""
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(site, REVIEWS, record))
        if site.web is None:
            yield daemon, None
            return
        from ..web.server import Dashboard  # a daemon with no dashboard does not pay for it

        dashboard = Dashboard(site, daemon.health)
        dashboard.start()
        stack.callback(dashboard.stop)
        yield daemon, dashboard.url
