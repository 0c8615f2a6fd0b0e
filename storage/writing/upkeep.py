"""The duties that keep the database in order: summaries, pruning and the room that is left."""

from math import inf

from ...config.site import Site
from ..clock_watch import ClockWatch
from ..readings.retention import Retention
from ..readings.summarize import refresh_some_summaries
from ..repair.repairs import Repairs
from ..room import room_left
from ..sql.database import Database
from .committer import Committer
from .duties import ON_JOINING, DatabaseDuty
from .link import DatabaseLink

_UPKEEP_EVERY_S = 10.0
_ROOM_EVERY_S = 60.0
_STRAGGLER_MS = 3000  # a period is summarised this long after it ends


class Upkeep:
    def __init__(
        self,
        site: Site,
        clock: ClockWatch,
        committer: Committer,
        link: DatabaseLink,
        repairs: Repairs | None,
    ) -> None:
        self.days_of_room: float | None = None
        self._site = site
        self._clock = clock
        self._committer = committer
        self._link = link
        self._repairs = repairs
        self._retention = Retention(site.storage)
        self._salvages = 0
        self._pruning = DatabaseDuty(self._prune, _UPKEEP_EVERY_S)
        self._summarising = DatabaseDuty(self._summarise, _UPKEEP_EVERY_S)
        self.duties = [
            DatabaseDuty(clock.consult, ON_JOINING),
            self._summarising,
            self._pruning,
            DatabaseDuty(self._look_after_room, _ROOM_EVERY_S),
        ]

    def hurry(self) -> None:
        """Many readings have just landed."""
        for duty in (self._summarising, self._pruning):
            duty.due_s = duty.due_s if duty.error else -inf

    def _summarise(self, database: Database) -> bool:
        return refresh_some_summaries(database, self._committer.complete_until_ms - _STRAGGLER_MS)

    def _prune(self, database: Database) -> bool:
        if self._repairs and self._repairs.salvages != self._salvages:
            self._salvages, self._retention = self._repairs.salvages, Retention(self._site.storage)
        more = self._retention.prune_some(database, self._clock.pruning_time_ms())
        if self._repairs and not more:
            self._repairs.tidy(database)
        return more

    def _look_after_room(self, database: Database) -> None:
        self._link.remember(database)
        self.days_of_room = room_left(self._site, database).days
