"""Readings into the database: offered ones at once, and spooled ones when they are due."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..clock import now_ms
from ..outbox.spool import Spool
from ..readings.ingest import store
from ..readings.rows import Columns, row_count, take
from ..sql.database import Database
from .lease import Lease
from .rejects import Rejects

# A reading waits for the spool, and then for a round of the duties.
_WAY_TO_THE_SPOOL_S = 1.0


@dataclass
class Offer:
    columns: Columns
    committed: threading.Event = field(default_factory=threading.Event)


class Committer:
    def __init__(
        self,
        spool: Spool,
        lease: Lease,
        rejects: Rejects,
        commit_s: float | None,
        after_spooled: Callable[[], None],
    ) -> None:
        self.stored = 0
        self.commits = 0
        self.offer: Offer | None = None
        self.lag_s = max(0.0, (commit_s or 0) - 2 * _WAY_TO_THE_SPOOL_S)
        self.complete_until_ms = now_ms()  # the database has the readings taken before this
        self._spool = spool
        self._lease = lease
        self._rejects = rejects
        self._after_spooled = after_spooled

    def commit_some(self, database: Database) -> bool:
        """One commit, if one is due. True if another is."""
        time_ms, offer = now_ms(), self.offer
        lag_s = self.lag_s if self.commits else 0.0  # the first shows at once that storing works
        if offer and not offer.committed.is_set():
            self._commit(database, offer.columns)
            offer.committed.set()
        elif self._spool.is_due(lag_s):
            if columns := self._spool.oldest():
                self._commit(database, columns)
                self._spool.release()
                self._after_spooled()
        elif self._spool.readings:
            return False
        self.complete_until_ms = time_ms
        return self._spool.is_due(self.lag_s)

    def _commit(self, database: Database, columns: Columns) -> None:
        count = row_count(columns)

        def commit(rows: Sequence[int]) -> None:
            chosen = columns if len(rows) == count else take(columns, rows)
            self.stored += store(database, chosen, live=True, guard=self._lease.beat)
            self.commits += 1

        self._rejects.store(
            range(count),
            commit,
            lambda row: {name: column[row] for name, column in columns.items()},
        )
