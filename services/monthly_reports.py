"""Send the month's report to each `[notify]` table that asks for it, once the month is over."""

import logging
from datetime import datetime, timedelta

from ..analysis.errors import OrsatError
from ..config.site import Site
from ..monitoring.notify.sending import Notification, send_once
from ..monitoring.worker import Worker
from ..storage.child_process import run_in_child
from ..storage.clock import now_ms
from ..storage.records.documents import get_document, put_document
from ..storage.sql.database import open_database

log = logging.getLogger(__name__)

_KIND = "report-sent"  # by target: the last month that it got, for each boiler
_FIRST_AFTER_S, _EVERY_S = 30.0, 3600.0
_FROM_HOUR = 7  # of the first day: the summaries are made by then, and nobody is woken


class MonthlyReports(Worker):
    def __init__(self, site: Site) -> None:
        super().__init__("reports", stop_wait_s=1)
        self._site = site

    def _run(self) -> None:
        wait_s = _FIRST_AFTER_S
        while not self._stopping.wait(wait_s):
            wait_s = _EVERY_S
            try:
                send_due_reports(self._site, now_ms())
            except Exception as error:
                unexpected = not isinstance(error, OrsatError)
                log.error("The month's report was not sent: %s", error, exc_info=unexpected)


def send_due_reports(site: Site, time_ms: int) -> None:
    """A report that fails to go is tried again at the next call."""
    now = datetime.fromtimestamp(time_ms / 1000, site.zone) - timedelta(hours=_FROM_HOUR)
    last_day = now.replace(day=1) - timedelta(days=1)
    month = f"{last_day:%Y-%m}"
    reports: dict[str, Notification] | None = None
    for target, settings in site.notify.items():
        if not settings.monthly_report:
            continue
        with open_database(site) as database:
            stored = get_document(database, _KIND, target)
        sent = dict(stored.document) if stored else {}
        for boiler in [name for name in site.boilers if sent.get(name) != month]:
            if reports is None:
                reports = run_in_child(_reports, site, last_day.year, last_day.month)
            if boiler in reports and (failure := send_once(settings, reports[boiler])):
                log.warning("The month's report did not reach %s: %s", target, failure)
                break
            sent[boiler] = month
            with open_database(site) as database:
                put_document(database, _KIND, target, sent)


def _reports(site: Site, year: int, month: int) -> dict[str, Notification]:
    """In a child process, since drawing needs heavy libraries."""
    from .report import monthly_mail

    with open_database(site) as database:
        return {
            mail.boiler: Notification(mail.title, mail.body, "info", (mail.pdf_name, mail.pdf))
            for mail in monthly_mail(site, database, year, month)
        }
