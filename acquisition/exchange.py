"""A request and its reply on a line that has no transaction ids."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from ..config.link import LinkSettings
from .errors import BadReply, DamagedReply, NoAnswer, excerpt
from .link import Link

MAX_REPLY_BYTES = 4096

_TURNAROUND_NOISE_BYTES = 2  # that an RS-485 adapter may add before its echo


class Question(NamedTuple):
    """A request, and how to know its reply. Both functions get all the bytes received so far."""

    request: bytes
    find: Callable[[bytes], bytes | None]  # the reply's content, or None if it is not there yet
    explain: Callable[[bytes], str | None] = lambda _: None  # why not, once time is up


class Exchange:
    """One unit's side of the conversation."""

    def __init__(self, settings: LinkSettings, replies_name_their_sender: bool = False) -> None:
        self.settings = settings
        self.pause_s = settings.pause_s
        self.quiet_until = 0.0
        self._others_may_go_on = replies_name_their_sender
        self._unanswered: Question | None = None

    def ask(self, link: Link, question: Question) -> bytes:
        """The reply to this question, never the late reply to an earlier one.

        After a request went unanswered, the line is kept quiet and drained, and that same request
        goes first. Its late reply then fits, and a second reply in a further quiet period shows it.
        """
        if earlier := self._unanswered:
            link.wait_until(self.quiet_until)
            reply = self._ask_once(link, earlier)
            sure = not link.discard(self.settings.quiet_period_s)
            self._unanswered = None
            if sure and earlier.request == question.request:
                return reply
        return self._ask_once(link, question)

    def _ask_once(self, link: Link, question: Question) -> bytes:
        link.rest(self.pause_s)
        link.discard()
        link.request(question.request)
        try:
            return self._await_reply(link, question)
        except DamagedReply:
            raise
        except (NoAnswer, BadReply):
            self._unanswered = question
            self.quiet_until = monotonic() + self.settings.quiet_period_s
            if not self._others_may_go_on:
                link.quiet_until = self.quiet_until
            raise

    def _await_reply(self, link: Link, question: Question) -> bytes:
        request, find, explain = question
        deadline = link.sent_at + self.settings.timeout_s
        received = reply = b""
        while len(received) < MAX_REPLY_BYTES and (data := link.receive(deadline)):
            received += data
            reply = self._without_echo(request, received)
            # What may yet turn out to be an echo is not searched.
            if not request.startswith(received) and (found := find(reply)) is not None:
                return found
            if link.heard_at > deadline:
                break
        if not reply:
            raise NoAnswer(f"no answer within {self.settings.timeout_s:g} s")
        garbled = f"incomplete or garbled reply {excerpt(reply)}; check baud, parity and wiring"
        raise BadReply(explain(reply) or garbled)

    def _without_echo(self, request: bytes, received: bytes) -> bytes:
        before, echoed, rest = received.partition(request)
        echoed = echoed if len(before) <= _TURNAROUND_NOISE_BYTES else b""
        if self.settings.echo:
            if not echoed and len(received) >= len(request) + _TURNAROUND_NOISE_BYTES:
                raise BadReply("the request was not echoed; check wiring, or remove echo = true")
            return rest
        if echoed:
            raise BadReply("the request came back: the adapter echoes, so set echo = true")
        return received
