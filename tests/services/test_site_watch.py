"""A fleet's watcher, a real daemon that comes and goes, and a webhook."""

from contextlib import contextmanager

from orsat.config import load_site
from orsat.monitoring.notify import pace
from orsat.services import site_watch
from orsat.services.site_watch import SiteWatcher, with_site_silent
from orsat.storage import open_database
from orsat.storage.clock import now_ms
from orsat.storage.records.sites import read_heartbeat, save_heartbeat
from tests.monitoring.running import running
from tests.support.inboxes import WebhookInbox, send_in_process
from tests.support.tools import wait_for

STORAGE = '[storage]\nurl = "sqlite:///fleet.db"\n'
KEY = ("site", "site-silent")


@contextmanager
def watching(fleet_file):
    watcher = SiteWatcher(load_site(fleet_file))
    watcher.start()
    try:
        yield
    finally:
        watcher.stop()


def test_a_dead_daemon_is_raised_notified_acknowledged_and_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr(site_watch, "ROUND_S", 0.1)
    monkeypatch.setattr(site_watch, "GRACE_S", 0.2)
    send_in_process(monkeypatch)
    monkeypatch.setattr(pace, "QUIET_S", 0)
    site_file, fleet_file = tmp_path / "site.toml", tmp_path / "fleet.toml"
    site_file.write_text(f'[site]\nid = "north"\n{STORAGE}[boilers.b1]\nfuel = "natural-gas"\n')
    with running(site_file) as service, open_database(service.site) as database:
        alive = wait_for(lambda: read_heartbeat(database), "a heartbeat")
        assert with_site_silent(service.site, alive, []) == []
    with open_database(service.site) as database:  # as a kill leaves it, an hour later
        save_heartbeat(database, now_ms() - 3600_000, alive.health)
        (unstored,) = with_site_silent(service.site, read_heartbeat(database), [])
    assert (unstored.alarm, unstored.active, unstored.priority) == ("site-silent", True, "high")

    with WebhookInbox() as inbox:
        fleet_file.write_text(f'[site]\nid = "hq"\n{STORAGE}[notify.duty]\nurl = "{inbox.url}"\n')
        with watching(fleet_file):
            raised = wait_for(lambda: service.states().get(KEY), "site-silent")
            message = wait_for(lambda: inbox.messages, "its notification", 90)[0]
            assert "Nothing has been heard from north" in message["title"]
            assert service.ask("acknowledge", *KEY, user="office") is None
            assert service.states()[KEY].acknowledged
            with running(site_file):
                wait_for(lambda: not service.states()[KEY].active, "the site to be back")
                wait_for(lambda: inbox.messages[-1]["type"] == "success", "the all-clear", 90)
    assert len(inbox.messages) == 2
    assert with_site_silent(service.site, alive._replace(time_ms=now_ms()), [raised]) == []
