"""The whole service in the test's own process, which is far quicker to start."""

import threading
from contextlib import contextmanager

from orsat.cli.service import load_service_site, running_service
from orsat.storage import open_database
from orsat.storage.records.alarms import add_request, find_request, read_alarm_states
from tests.support.tools import wait_for


class Service:
    def __init__(self, site, daemon):
        self.site, self.daemon = site, daemon

    def states(self):
        """As the database has them, by boiler and alarm."""
        with open_database(self.site) as database:
            return {(e.boiler, e.alarm): e for e in read_alarm_states(database)}

    def _newest(self):
        return self.daemon.alerting.shared.journal.newest()

    def active(self, boiler):
        return {e.alarm for e in self._newest().values() if e.boiler == boiler and e.active}

    def wait_until(self, boiler, alarm, active=True):
        """Its newest event, once the database has that."""

        def settled():
            event = self._newest().get((boiler, alarm))
            if event and event.active == active:
                stored = self.states().get((boiler, alarm))
                return stored if stored and stored.id == event.id else None
            return None

        return wait_for(settled, f"{boiler}/{alarm} to be {'raised' if active else 'cleared'}", 90)

    def ask(self, action, boiler, alarm, **more):
        """The daemon's refusal, if any."""
        with open_database(self.site) as database:
            number = add_request(database, action, boiler, alarm, **more)
            wait_for(lambda: find_request(database, number).done_ms, "the daemon's answer")
            return find_request(database, number).refusal


@contextmanager
def running(site_file):
    site, stopping = load_service_site(site_file), threading.Event()
    with running_service(site) as (daemon, _):

        def work():
            while not stopping.is_set():
                daemon.work()

        thread = threading.Thread(target=work)
        thread.start()
        try:
            wait_for(lambda: daemon.health()["storage"]["connected"], "the database", 90)
            yield Service(site, daemon)
        finally:
            stopping.set()
            thread.join()
