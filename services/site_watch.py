"""`site-silent`: a dead box cannot report itself, so `orsat serve` watches the heartbeats."""

import logging
import time
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ..analysis.errors import OrsatError
from ..analysis.readings.records import AlarmEvent
from ..config.language import Translator
from ..config.site import Site
from ..monitoring.alarms.defaults import SITE_SILENT
from ..monitoring.alarms.requests import carry_out
from ..monitoring.alarms.rules import SITE, notify_failure, site_rules
from ..monitoring.alarms.shared import log_event
from ..monitoring.alarms.states import AlarmStates, Cause
from ..monitoring.alarms.switch import Switch
from ..monitoring.notify.notifier import Notifier, notify_destination
from ..monitoring.worker import Worker
from ..storage.clock import now_ms
from ..storage.outbox.journal import Journal
from ..storage.records.alarms import (
    add_alarm_events,
    finish_request,
    pending_requests,
    read_alarm_events,
)
from ..storage.records.sites import Heartbeat, read_heartbeat
from ..storage.sql.database import Database, open_database
from .sites import stored_sites
from .status import daemon_status

log = logging.getLogger(__name__)

ROUND_S = 2.0
GRACE_S = 10.0  # on top of what `daemon_status` waits; a restart takes less
_AFTER_OUTAGE_S = 60.0  # the daemons need time to find the database again
_BACK = Cause("high", "alarm.site-back")


def with_site_silent(
    site: Site, heartbeat: Heartbeat | None, states: list[AlarmEvent]
) -> list[AlarmEvent]:
    """A site's stored alarm states, with `site-silent` right even where nothing watches."""
    stored = next((e for e in states if (e.boiler, e.alarm) == (SITE, SITE_SILENT)), None)
    cause = _silence(site, heartbeat)
    if bool(cause) == bool(stored and stored.active):
        return states
    others = [event for event in states if event is not stored]
    if cause is None or heartbeat is None:
        return others
    unstored = AlarmStates(Translator(site.site.language))
    unstored.set_condition((SITE, SITE_SILENT), cause, heartbeat.time_ms)
    (event,) = unstored.take_events()
    return [*others, replace(event, id=f"{SITE_SILENT}-{heartbeat.time_ms}")]


def _silence(site: Site, heartbeat: Heartbeat | None, name: str | None = None) -> Cause | None:
    state = daemon_status(heartbeat).state
    if heartbeat is None or state not in ("silent", "stopped"):
        return None
    since = f"{datetime.fromtimestamp(heartbeat.time_ms / 1000, site.zone):%Y-%m-%d %H:%M}"
    said: dict[str, str | float] = {"site": name or site.site.name or site.id, "since": since}
    return Cause("high", f"alarm.site-{state}", said)


def _own_folder(home: Site) -> tuple[Path, BaseFileLock]:
    """A journal takes one process, and `orsat serve` may run twice on one file."""
    numbers = count(1)
    while True:
        folder = home.state_dir / f"serve-{next(numbers)}"
        lock = FileLock(folder / "watcher.lock", blocking=False, thread_local=False)
        try:
            lock.acquire()
        except Timeout:
            continue
        except OSError as error:
            log.warning("Notifications cannot wait on disk: %s", error)
        return folder, lock


class SiteWatcher(Worker):
    """Watches every site of the database. In its own journal, a site stands in the boiler's place.

    Its own troubles, a lost database or a failing `[notify]`, are notified but not stored.
    """

    def __init__(self, home: Site) -> None:
        super().__init__("site-watch", stop_wait_s=3)
        self._home = home
        folder, self._lock = _own_folder(home)
        self._journal = Journal(folder, map(notify_destination, home.notify))
        self._notifiers = [Notifier(home, target, self._journal) for target in home.notify]
        self._states = AlarmStates(Translator(home.site.language))
        self._own = {rule.name: Switch(rule, self._states) for rule in site_rules(home).daemon}
        if outage := self._own.get("storage-failure"):
            outage.flag.delay_s = _AFTER_OUTAGE_S
        self._beats: dict[str, tuple[int, float]] = {}  # each site's last, and when we saw it come
        self._judge_from_s = 0.0
        for key, event in self._journal.newest().items():
            self._states.restore(event, now_ms())
            if event.alarm not in (SITE_SILENT, *self._own):
                self._states.withdraw(key, now_ms())

    def start(self) -> None:
        for notifier in self._notifiers:
            notifier.start()
        super().start()

    def stop(self) -> None:
        super().stop()
        for notifier in self._notifiers:
            notifier.stop()
        self._lock.release()

    def _run(self) -> None:
        looked_s = time.monotonic()
        while not self._stopping.is_set():
            failure = ""
            try:
                with open_database(self._home) as database:
                    while not self._stopping.is_set():
                        self._look(database)
                        looked_s = self._end_round(looked_s, "")
            except Exception as error:
                failure = str(error)
                unexpected = not isinstance(error, OrsatError)
                log.warning("The sites cannot be watched: %s", error, exc_info=unexpected)
            if self._beats:
                self._judge_from_s = time.monotonic() + _AFTER_OUTAGE_S
            looked_s = self._end_round(looked_s, failure)

    def _end_round(self, looked_s: float, failure: str) -> float:
        now_s = time.monotonic()
        self._states.pass_time(now_s - looked_s, now_ms())
        self._follow("storage-failure", failure, now_s)
        for notifier in self._notifiers:
            if notifier.tried:
                target = notifier.target
                self._follow(notify_failure(target), notifier.error or "", now_s, target=target)
        self._journal.retry()
        self._journal_events()
        self._stopping.wait(ROUND_S)
        return now_s

    def _follow(self, name: str, cause: str, now_s: float, **said: str) -> None:
        if name in self._own:
            self._own[name].follow(bool(cause), now_s, now_ms(), cause=cause, **said)

    def _journal_events(self) -> None:
        if events := self._states.take_events():
            self._journal.append(events)
            for event in events:
                log_event(event)

    def _look(self, database: Database) -> None:
        sites = stored_sites(self._home, database)
        for site_id, site in sites.items():
            self._look_at(site_id, site, database.for_site(site_id))
        for key in self._states.active():
            if key[1] == SITE_SILENT and key[0] not in sites:
                self._states.withdraw(key, now_ms())
        self._store(database)

    def _look_at(self, site_id: str, site: Site | OrsatError, database: Database) -> None:
        key, now_s = (site_id, SITE_SILENT), time.monotonic()
        if (heartbeat := read_heartbeat(database)) is None:
            return
        # Whether the heartbeat moves does not depend on the two clocks agreeing.
        before_ms, since_s = self._beats.get(site_id, (None, now_s))
        moved = before_ms not in (None, heartbeat.time_ms)
        self._beats[site_id] = heartbeat.time_ms, now_s if moved else since_s
        if isinstance(site, OrsatError):
            cause = _silence(self._home, heartbeat, site_id)
        else:
            cause = _silence(site, heartbeat)
        if cause or before_ms is None or self._states.condition(key):
            self._take_up_stored(site_id, database)
        if cause is None or (moved and heartbeat.health["running"]):
            if self._states.condition(key):
                self._states.withdraw(key, now_ms(), _BACK)
        elif not moved and now_s >= max(since_s + GRACE_S, self._judge_from_s):
            self._states.set_condition(key, cause, now_ms())
        if self._states.condition(key):
            self._serve_requests(site_id, database)

    def _take_up_stored(self, site_id: str, database: Database) -> None:
        """A daemon that starts clears the alarm itself."""
        held = self._states.newest.get((site_id, SITE_SILENT))
        for event in read_alarm_events(
            database, boiler=SITE, alarm=SITE_SILENT, newest_first=True, limit=1
        ):
            if held is None or event.sequence > held.sequence:
                ours = replace(event, boiler=site_id)
                self._states.restore(ours, now_ms())
                if ours.active or (held and held.active):
                    self._journal.append([ours])

    def _serve_requests(self, site_id: str, database: Database) -> None:
        for request in pending_requests(database):
            if (request.boiler, request.alarm) == (SITE, SITE_SILENT):
                refusal = carry_out(replace(request, boiler=site_id), self._states, (), now_ms())
                self._store(database)  # so that whoever waits for it finds its event
                finish_request(database, request.id, refusal)

    def _store(self, database: Database) -> None:
        self._journal_events()
        for position, event in self._journal.waiting("database"):
            if event.alarm == SITE_SILENT:
                add_alarm_events(database.for_site(event.boiler), [replace(event, boiler=SITE)])
            self._journal.confirm("database", position)
