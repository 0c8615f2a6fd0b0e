"""Write a profile from an instrument's display, and hold any profile against the display."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, Self

from ..acquisition.commissioning.display import Display, read_shows
from ..acquisition.commissioning.learning.connection import TrialConnection
from ..acquisition.commissioning.learning.learner import Learner, LookResult, UnknownInstrument
from ..acquisition.commissioning.learning.line_search import LineSearch
from ..acquisition.commissioning.learning.modbus_instrument import UnknownModbusUnit
from ..acquisition.commissioning.learning.profile_text import profile_text
from ..acquisition.commissioning.learning.text_instrument import TextInstrument
from ..acquisition.commissioning.slips import Comparison, compare
from ..acquisition.commissioning.survey import survey
from ..acquisition.links.link import Stopped
from ..analysis.errors import OrsatError
from ..analysis.messages import Message, msg
from ..analysis.readings.records import Basis
from ..config.analyzer import AnalyzerSettings

__all__ = ["Comparison", "Learning", "LookResult", "hold_against_display", "read_shows"]


class Learning:
    """One instrument being learnt. Its methods block; `stop` may be called from any thread.

    `link` has the line settings and unit, where they are known. `request` makes a text
    instrument send its line, and `addresses` are registers to try first.
    """

    def __init__(
        self,
        connect: str,
        link: Mapping[str, Any] | None = None,
        progress: Callable[[Message], None] = lambda _: None,
        *,
        request: str | None = None,
        listen_s: float = 4.0,
        addresses: Iterable[int] = (),
    ) -> None:
        self._connection = TrialConnection(connect, link or {})
        self._progress, self._request, self._listen_s = progress, request, listen_s
        self._addresses = tuple(addresses)
        self._found: tuple[UnknownInstrument, Learner] | None = None
        self._done = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._connection.link.close()

    def stop(self) -> None:
        self._connection.stopping.set()

    def look(self, shows: Display) -> LookResult:
        """The first look also finds the line settings, the unit and its registers."""
        with _stoppable():
            if self._found is None:
                instrument = self._find_instrument()
                self._found = instrument, Learner(instrument)
            progress = self._found[1].look(shows)
        self._done = progress.done
        return progress

    def _find_instrument(self) -> UnknownInstrument:
        connection, request = self._connection, self._request
        search = LineSearch(connection, self._progress)
        if search.sends_text(self._listen_s, (request or "").encode("latin-1", "replace")):
            return TextInstrument(connection.link, request, self._listen_s)
        search.find_unit(self._addresses)
        return UnknownModbusUnit(connection.fetch, self._progress, self._addresses)

    def profile_text(self, basis: Basis) -> str:
        if not (self._found and self._done):
            raise OrsatError(msg("no profile was written: another look is needed"))
        instrument, learner = self._found
        own, channels = instrument.profile_keys({q: m.place for q, m in learner.learnt.items()})
        defaults = self._connection.defaults(own["protocol"] == "modbus") | own.pop("defaults", {})
        today = datetime.now(UTC).astimezone().date()
        return profile_text(own, channels, defaults, basis, learner.learnt, learner.displays, today)


@contextmanager
def _stoppable() -> Iterator[None]:
    try:
        yield
    except Stopped:
        raise OrsatError(msg("the search was stopped")) from None


def hold_against_display(analyzer: AnalyzerSettings, shows: Display) -> list[Comparison]:
    """Read the analyzer once. Raises `OrsatError` if it cannot be read at all."""
    (outcome,) = survey({"analyzer": analyzer})
    if outcome.sample is None:
        raise OrsatError(outcome.error)
    return compare(analyzer, outcome.sample.values, shows)
