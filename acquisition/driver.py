"""The driver interface, and the care that a request needs on a line without transaction ids."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from time import monotonic
from typing import ClassVar

from ..config.analyzer import AnalyzerSettings
from ..config.profile import Profile
from .errors import BadReply, DamagedReply, NoAnswer, excerpt
from .link import Link
from .report import Report

MAX_REPLY_BYTES = 4096

# Given all bytes received so far: the reply's content, or None if it is not complete yet.
Finder = Callable[[bytes], bytes | None]


class Driver(ABC):
    """Reads one analyzer. The constructor does no I/O; the poller opens and owns the link."""

    profile_model: ClassVar[type[Profile]] = Profile
    replies_name_their_sender = False  # if so, the other units need not sit out a quiet period

    def __init__(self, analyzer: AnalyzerSettings) -> None:
        self.analyzer = analyzer
        self.pause_s = analyzer.pause_s
        self.quiet_until = 0.0
        self._unanswered: tuple[bytes, Finder] | None = None

    @abstractmethod
    def read(self, link: Link) -> Report:
        """One report, or a `ReadError`. It must wait only through `link` and `ask`."""

    @abstractmethod
    def plan(self) -> list[str]:
        """What one poll sends, a line for each request."""

    def ask(self, link: Link, request: bytes, find: Finder) -> bytes:
        """Send a request and give its reply, never the late reply to an earlier one.

        After a request went unanswered, the line is kept quiet and drained, and that same request
        goes first. Its late reply then fits, and a second reply in a further quiet period shows it.
        """
        if self._unanswered:
            link.wait_until(self.quiet_until)
            earlier, find_earlier = self._unanswered
            reply = self._exchange(link, earlier, find_earlier)
            sure = not link.discard(self.analyzer.quiet_period_s)
            self._unanswered = None
            if sure and earlier == request:
                return reply
        return self._exchange(link, request, find)

    def explain(self, request: bytes, received: bytes) -> str:
        """Why bytes in which no reply was found are not one."""
        return f"incomplete or garbled reply {excerpt(received)}; check baud, parity and wiring"

    def _exchange(self, link: Link, request: bytes, find: Finder) -> bytes:
        link.rest(self.pause_s)
        link.discard()
        link.request(request)
        try:
            return self._await_reply(link, request, find)
        except DamagedReply:
            raise
        except (NoAnswer, BadReply):
            self._unanswered = (request, find)
            self.quiet_until = monotonic() + self.analyzer.quiet_period_s
            if not self.replies_name_their_sender:
                link.quiet_until = self.quiet_until
            raise

    def _await_reply(self, link: Link, request: bytes, find: Finder) -> bytes:
        deadline = link.sent_at + self.analyzer.timeout_s
        received = reply = b""
        while len(received) < MAX_REPLY_BYTES and (data := link.receive(deadline)):
            received += data
            reply = self._without_echo(request, received)
            # What may yet turn out to be an echo is not searched.
            if not request.startswith(received) and (found := find(reply)) is not None:
                return found
            if link.heard_at > deadline:
                break
        if reply:
            raise BadReply(self.explain(request, reply))
        raise NoAnswer(f"no answer within {self.analyzer.timeout_s:g} s")

    def _without_echo(self, request: bytes, received: bytes) -> bytes:
        _, echoed, rest = received.partition(request)
        if self.analyzer.echo:
            if not echoed and len(received) > len(request) + 2:  # turning the line round adds noise
                raise BadReply(
                    "the request was not echoed; check the wiring, or remove echo = true"
                )
            return rest
        if echoed:
            raise BadReply("the request came back: the adapter echoes, so set echo = true")
        return received
