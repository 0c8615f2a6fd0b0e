"""The daemon's work on the database, as duties that fail and recover each by itself."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from ...analysis.errors import OrsatError
from ...analysis.messages import joined
from ..errors import DatabaseAway, DatabaseRefused
from ..sql.database import Database
from .link import DatabaseLink

log = logging.getLogger(__name__)

RETRY_EVERY_S = 1.0
_LONGEST_RETRY_S = 10.0
ON_JOINING = inf


@dataclass(eq=False)
class DatabaseDuty:
    """`run` does one short step, and returns True if more is due at once."""

    run: Callable[[Database], bool | None]
    every_s: float = 0.0  # 0 is in each round. It also runs whenever the database is joined.
    at_stop: bool = False
    error: str | None = None  # stays until this same duty succeeds
    tried: bool = False
    due_s: float = -inf


class Duties:
    """One thread calls `run_round`, so the daemon needs one connection."""

    def __init__(self, link: DatabaseLink) -> None:
        self.fatal: DatabaseRefused | None = None  # the daemon should stop, and say this
        self.join_error: str | None = None
        self.join_tried = threading.Event()
        self.alive_at_s = time.monotonic()
        self._link = link
        self._duties: list[DatabaseDuty] = []
        self._database: Database | None = None

    def add(self, *duties: DatabaseDuty, first: bool = False) -> None:
        self._duties = [*duties, *self._duties] if first else [*self._duties, *duties]

    @property
    def error(self) -> str | None:
        if first := self.fatal or self.join_error:
            return str(first)
        errors = dict.fromkeys(duty.error for duty in self._duties if duty.error)
        return joined(errors) if errors else None

    @property
    def tried(self) -> bool:
        return all(duty.tried for duty in self._duties)

    def run_round(self, last: bool = False) -> float:
        """Returns how long the next round can wait. The `last` runs those meant for a stop."""
        more = False
        for duty in self._duties:
            if self._database is None or duty is self._duties[0]:
                self._join()
            if self._database is None:
                return RETRY_EVERY_S
            if duty.at_stop if last else duty.due_s <= time.monotonic():
                more |= self._run(duty, self._database)
        timed = (d.due_s - time.monotonic() for d in self._duties if d.every_s or d.error)
        return 0.0 if more else max(0.0, min([RETRY_EVERY_S, *timed]))

    def _join(self) -> None:
        if self.fatal:
            return
        try:
            database = self._link.join()
        except Exception as error:
            self.join_error = self._failed(error, self.join_error)
            self._leave()
        else:
            if self.join_error:
                log.info("%s can be reached again", database.address.name)
            if database is not self._database:
                for duty in self._duties:
                    duty.due_s = duty.due_s if duty.error and not self.join_error else -inf
            self._database, self.join_error = database, None
        self.alive_at_s = time.monotonic()
        self.join_tried.set()

    def _run(self, duty: DatabaseDuty, database: Database) -> bool:
        more = False
        try:
            more = bool(duty.run(database))
            wait_s = 0.0 if more else duty.every_s
            if not more or not duty.every_s:  # the step that fails may be the last of a pass
                duty.error, duty.tried = None, True
        except Exception as error:
            duty.error, duty.tried = self._failed(error, duty.error), True
            wait_s = min(max(duty.every_s, RETRY_EVERY_S), _LONGEST_RETRY_S)
            if isinstance(error, DatabaseAway | DatabaseRefused):
                self._leave()
        self.alive_at_s = time.monotonic()
        duty.due_s = self.alive_at_s + wait_s
        return more

    def _leave(self) -> None:
        """After a failure nothing is taken for granted: the next join starts from the top."""
        self._database = None
        self._link.leave()

    def _failed(self, error: Exception, earlier: str | None) -> str:
        self._link.note_failure(error)
        if isinstance(error, DatabaseRefused) and self._link.is_fatal(error):
            self.fatal = error
        message = self._link.address.without_secrets(str(error) or type(error).__name__)
        if message != earlier and not self.fatal:
            unexpected = not isinstance(error, OrsatError | OSError)
            log.warning(
                "%s; readings wait in the spool while they cannot be stored",
                message,
                exc_info=unexpected and error,
            )
        return message
