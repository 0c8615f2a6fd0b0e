"""Run drivers over a recording in place of the wire, so that a bug report becomes a test."""

import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ..commissioning.survey import Outcome, poll_once
from ..errors import LinkError, ReadError, excerpt
from ..polling.polled_analyzer import PolledAnalyzer
from .link import Link, Stopped
from .recording import FORMAT, MAX_RECORDING_BYTES

Event = tuple[str, bytes]  # opened, sent, received, discarded, quiet, silence or lost


class ReplayLink(Link):
    """Plays the events of one poll at a time, with no waiting. Raises `Stopped` past their end."""

    reopen_pause_s = 0.0

    def __init__(self) -> None:
        super().__init__("the recorded link")
        self.events: deque[Event] = deque()

    def load(self, events: Iterable[Event]) -> None:
        self.events = deque(events)
        if self.events and self.events[0][0] == "opened":
            self.close()

    def discard(self, listen_s: float = 0.0, gap_s: float = 0.0) -> bytes:
        last = b""
        while data := self._take("discarded"):
            last += data
        if self._take("lost") is not None:
            raise self._lost(ConnectionError(msg("as it was in the recording")))
        if listen_s:
            self._take("quiet")
        return last

    def wait_until(self, moment: float) -> None:
        """A replay does not wait."""

    def _open(self) -> None:
        if self._take("opened") is None:
            raise LinkError(msg("the link could not be opened"))

    def _close(self) -> None:
        """There is nothing to release."""

    def _write(self, data: bytes) -> None:
        recorded = self._expect("sent")
        if recorded != data:
            was = excerpt(recorded) if recorded else msg("nothing")
            raise ReadError(
                msg(
                    "this profile sends {data} where the recording has {was}",
                    data=excerpt(data),
                    was=was,
                )
            )

    def _read(self, wait_s: float) -> bytes | None:
        if data := self._expect("received"):
            return data
        self._take("silence")
        return None

    def _expect(self, kind: str) -> bytes | None:
        if not self.events:
            raise Stopped
        if self._take("lost") is not None:
            raise ConnectionError(msg("as it was in the recording"))
        return self._take(kind)

    def _take(self, kind: str) -> bytes | None:
        return self.events.popleft()[1] if self.events and self.events[0][0] == kind else None


def replay(path: Path, analyzers: Mapping[str, AnalyzerSettings]) -> Iterator[Outcome]:
    """What these analyzers' drivers make of each recorded poll. No link is opened."""
    links: dict[int, ReplayLink] = {}
    polled_analyzers: dict[str, PolledAnalyzer] = {}
    for number, name, events in _polls(path):
        if name not in analyzers or not analyzers[name].connect:
            connected = [known for known, analyzer in analyzers.items() if analyzer.connect]
            raise OrsatError(
                msg(
                    "{path}: unknown analyzer '{name}'{hint}",
                    path=path,
                    name=name,
                    hint=did_you_mean(name, connected),
                )
            )
        link = links.setdefault(number, ReplayLink())
        if name not in polled_analyzers:
            polled_analyzers[name] = PolledAnalyzer(name, analyzers[name], link)
        link.load(events)
        with suppress(Stopped):  # the recording ended in the middle of this poll
            yield poll_once(polled_analyzers[name])


def _polls(path: Path) -> list[tuple[int, str, list[Event]]]:
    """Each poll's link, analyzer and events."""
    polls: list[tuple[int, str, list[Event]]] = []
    under_way: dict[int, list[Event]] = {}
    for place, line in enumerate(_lines(path), 2):
        try:
            entry = json.loads(line)
            link = int(entry.pop("link"))
            entry.pop("s", None)
            ((kind, content),) = entry.items()
            if kind == "poll":
                under_way[link] = []
                polls.append((link, str(content), under_way[link]))
            else:
                under_way[link].append((kind, bytes.fromhex(content)))
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            raise OrsatError(
                msg("{path}: line {place} is not an event of a recording", path=path, place=place)
            ) from None
    return polls


def _lines(path: Path) -> list[bytes]:
    """All but the header, and but a last line that a power cut left unfinished."""
    try:
        with path.open("rb") as file:
            raw = file.read(2 * MAX_RECORDING_BYTES)
    except OSError as error:
        raise OrsatError(
            msg("{path}: cannot be read: {cause}", path=path, cause=error.strerror)
        ) from None
    header, *lines = raw.splitlines() or [b""]
    if json.dumps(FORMAT).encode() not in header:
        raise OrsatError(msg("{path}: not a recording that --record made", path=path))
    return lines if raw.rstrip().endswith(b"}") else lines[:-1]
