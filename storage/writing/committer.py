"""The daemon's side of the database: joining it, committing to it and keeping it in order.

Anything here may block for as long as the database does, so it has a thread of its own.
"""

import logging
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import orjson

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.site import Site
from ..clock import now_ms
from ..errors import DatabaseAway, RowRefused
from ..readings.ingest import store
from ..readings.retention import Retention
from ..readings.rows import Columns, row_count, take
from ..readings.summarize import refresh_some_summaries
from ..records.sites import save_site
from ..sql.address import DatabaseAddress
from ..sql.database import Database, open_address
from .lease import Lease

log = logging.getLogger(__name__)

_UPKEEP_EVERY_S = 10.0
_STRAGGLER_MS = 3000  # a period is summarised this long after it ends
_BEAT_EVERY_S = 1.0
_MAX_REJECTED_BYTES = 2**20


class Committer:
    def __init__(self, site: Site, address: DatabaseAddress, lease: Lease) -> None:
        self.stored = 0
        self.commits = 0
        self.rejected = 0
        self.has_migrated = False
        self._site = site
        self._address = address
        self._lease = lease
        self._retention = Retention(site.storage)
        self._database: Database | None = None
        self._clock_uncertain = True  # until a reading says otherwise
        self._upkeep_at_s = 0.0
        self._beat_at_s = 0.0

    def join(self, stopping: threading.Event) -> Database:
        """The database, opened, created and claimed if need be."""
        if self._database and self._address.file and not self._address.file.exists():
            self.leave()
        if self._database is None:
            self._lease.lock_files()
            # Only once apart: a migration that keeps failing must not start a process each second.
            apart = None if self.has_migrated else self._note_migration
            database = open_address(self._address, self._site.id, create=True, on_migration=apart)
            try:
                self._lease.claim(database, stopping)
                save_site(database, self._site)
            except BaseException:
                database.close()
                raise
            self._database = database
            self._upkeep_at_s = time.monotonic() + _UPKEEP_EVERY_S / 5
        return self._database

    def _note_migration(self) -> None:
        self.has_migrated = True
        log.info("Setting up the tables of %s", self._address.name)

    def leave(self) -> None:
        """After a failure nothing is taken for granted: the next `join` starts from the top."""
        if self._database:
            self._database.close()
        self._database = None

    def commit(self, database: Database, columns: Columns) -> None:
        """Store the rows. One that the database refuses is found by halving, and put aside."""
        count = row_count(columns)
        try:
            self.stored += store(database, columns, live=True, guard=self._lease.beat)
        except RowRefused as refusal:
            if count == 1:
                self._reject(columns, refusal)
            else:
                self.commit(database, take(columns, range(count // 2)))
                self.commit(database, take(columns, range(count // 2, count)))
            return
        self.commits += 1
        self._clock_uncertain = any(columns["time_uncertain"])
        self._beat_at_s = time.monotonic() + _BEAT_EVERY_S

    def _reject(self, columns: Columns, refusal: RowRefused) -> None:
        self.rejected += 1
        path = self._site.state_dir / "rejected.jsonl"
        log.error("a reading was refused and goes to %s: %s", path, refusal)
        line = {"error": str(refusal)} | {name: values[0] for name, values in columns.items()}
        with suppress(OSError, orjson.JSONEncodeError), path.open("ab") as file:
            if file.tell() < _MAX_REJECTED_BYTES:
                file.write(orjson.dumps(line, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n")

    def keep_up(self, database: Database) -> bool:
        """One short step of the lease, the summaries or retention. True if more are due."""
        now_s, time_ms = time.monotonic(), now_ms()
        if now_s >= self._beat_at_s and not self._address.file:
            database.write(self._lease.beat)
            self._beat_at_s = now_s + _BEAT_EVERY_S
        if now_s < self._upkeep_at_s:
            return False
        self._upkeep_at_s = now_s + _UPKEEP_EVERY_S
        if refresh_some_summaries(database, time_ms - _STRAGGLER_MS) or (
            not self._clock_uncertain
            and self._retention.prune_some(database, time_ms, round(now_s * 1000))
        ):
            self._upkeep_at_s = now_s
        return self._upkeep_at_s == now_s

    def finish(self, deadline_s: float) -> None:
        """Give up the lease, and summarise the open periods as far as time allows."""
        if database := self._database:
            with suppress(OrsatError):
                if not self._address.file:
                    database.write(self._lease.resign)
                while time.monotonic() < deadline_s and refresh_some_summaries(database):
                    pass
        self.leave()


def set_aside(file: Path) -> Path:
    """Rename a damaged SQLite file and its journals, which a recovery will need."""
    stem = f"{file.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}"
    aside = file.with_name(stem)
    while aside.exists():
        aside = aside.with_name(f"{aside.name}+")
    try:
        # The journals go first: left behind by a crash, one would be applied to the new file.
        for ending in ("-wal", "-shm", "-journal", ""):
            with suppress(FileNotFoundError):
                Path(f"{file}{ending}").rename(f"{aside}{ending}")
    except OSError as error:
        raise DatabaseAway(
            msg(
                "{file} is damaged and cannot be set aside: {cause}",
                file=file,
                cause=error.strerror,
            )
        ) from None
    return aside
