"""The daemon, wired to its periodic reviews and its dashboard."""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..analysis.errors import OrsatError
from ..config.site import Site
from ..monitoring.alarms.rules import site_rules
from ..monitoring.alarms.states import Cause
from ..monitoring.daemon import Daemon
from ..monitoring.reviews import Findings, Review
from ..monitoring.worker import Worker
from ..services.due import due_today
from ..services.monthly_reports import MonthlyReports
from ..storage.child_process import run_in_child
from ..storage.clock import now_ms
from ..storage.schema import DAY_MS
from ..storage.sql.database import open_database
from .language import read_site

log = logging.getLogger(__name__)

DIAGNOSED_DAYS = 90
_LISTEN_AGAIN_S = 3.0


def _overdue_inspections(site: Site) -> Findings:
    causes: dict[str, dict[str, Cause]] = {boiler: {} for boiler in site.boilers}
    with open_database(site) as database:
        dues = due_today(site, database)
    for due in dues:
        if due.overdue:
            name = due.rules if due.routine else f"{due.rules}-{due.duty}"
            said: dict[str, str | float] = {"rules": name, "due_on": str(due.due_on)}
            causes[due.boiler][name] = Cause("low", "alarm.inspection-overdue", said)
    return causes.items()


def _findings(site: Site) -> Findings:
    return run_in_child(_diagnose_boilers, site, now_ms()).items()


def _diagnose_boilers(site: Site, time_ms: int) -> dict[str, dict[str, Cause]]:
    from ..diagnosis import diagnose, keep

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
    site = read_site(site_file)
    try:
        site_rules(site)
        due_today(site, None)
    except OrsatError as error:
        raise OrsatError(f"{site_file}: {error}") from None
    return site


class _DashboardStarter(Worker):
    """A port that is taken, or an address that is not up yet, must not stop the daemon."""

    def __init__(self, site: Site, daemon: Daemon) -> None:
        from ..web.server import Dashboard

        super().__init__("dashboard", stop_wait_s=1)
        self.dashboard = Dashboard(site, daemon.health, with_newest=daemon.newest_readings.over)
        self._alarms = daemon.alerting.shared
        self.listening = False
        self._listen()

    def _listen(self) -> None:
        from ..web.server import CannotListen

        cause = ""
        try:
            if not self.listening:
                self.dashboard.start()
                self.listening = True
        except CannotListen as error:
            cause = str(error)
            log.warning("No dashboard yet: %s", cause)
        with self._alarms.turn() as alarms:
            alarms.follow("dashboard-failure", bool(cause), time.monotonic(), now_ms(), cause=cause)

    def _run(self) -> None:
        while not self._stopping.wait(_LISTEN_AGAIN_S):
            try:
                self._listen()
            except OrsatError as error:
                log.error("No dashboard yet: %s", error)

    def stop(self) -> None:
        super().stop()
        self.dashboard.stop()


@contextmanager
def running_service(site: Site, record: Path | None = None) -> Iterator[tuple[Daemon, str | None]]:
    """The started daemon, and its dashboard's address if that is up."""
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(site, REVIEWS, record))
        if any(target.monthly_report for target in site.notify.values()):
            reports = MonthlyReports(site)
            reports.start()
            stack.callback(reports.stop)
        if site.web is None:
            yield daemon, None
            return
        starter = _DashboardStarter(site, daemon)
        starter.start()
        stack.callback(starter.stop)
        yield daemon, starter.dashboard.url if starter.listening else None
