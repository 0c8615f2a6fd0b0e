"""A request and its reply on a line that has no transaction ids."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from ...analysis.messages import msg
from ...config.link import LinkSettings
from ..errors import BadReply, DamagedReply, NoAnswer, excerpt
from .link import Link

MAX_REPLY_BYTES = 4096

_TURNAROUND_NOISE_BYTES = 2  # that an RS-485 adapter may add before its echo
_LONGEST_DELAY_S = 3.0  # waiting for a second reply holds up the whole link
_DELAY_MARGIN = 1.25


class Question(NamedTuple):
    """A request, and how to know its reply. Both functions get all the bytes received so far."""

    request: bytes
    find: Callable[[bytes], bytes | None]  # the reply's content, or None if it is not there yet
    explain: Callable[[bytes], str | None] = lambda _: None  # why not, once time is up
    mark: bytes = b""  # what a reply shows of its request; replies with other marks are passed by

    def can_be_mixed_up_with(self, other: "Question") -> bool:
        return self.mark == other.mark and self.request != other.request


class _Doubt(NamedTuple):
    """A further reply to this question may still be on its way."""

    question: Question
    delay_s: float
    until: float


class Exchange:
    """One unit's side of the conversation."""

    def __init__(self, settings: LinkSettings, replies_name_their_sender: bool = False) -> None:
        self.settings = settings
        self.pause_s = settings.pause_s
        self.quiet_until = 0.0
        self._others_may_go_on = replies_name_their_sender
        self._unanswered: Question | None = None
        self._unanswered_since = 0.0
        self._doubt: _Doubt | None = None

    def ask(self, link: Link, question: Question) -> bytes:
        """The reply to this question, never the late reply to an earlier one."""
        if earlier := self._unanswered:
            reply = self._ask_again(link, earlier)
            if reply is not None and earlier.request == question.request:
                return reply
        if self._doubt and self._doubt.question.can_be_mixed_up_with(question):
            link.discard(self._doubt.until - monotonic(), gap_s=self._doubt.delay_s)
            self._doubt = None
        return self._ask_once(link, question)

    def _ask_again(self, link: Link, question: Question) -> bytes | None:
        """After the quiet period the same request goes first, so that its late reply still fits.

        If what came was that late reply, another follows: at once, which gives None, or after as
        long a delay again, which must pass before anything that it would also fit is asked.
        """
        link.wait_until(self.quiet_until)
        reply = self._ask_once(link, question)
        delay_s = min(link.heard_at - self._unanswered_since, _LONGEST_DELAY_S) * _DELAY_MARGIN
        another = link.discard(self.settings.quiet_period_s)
        self._unanswered, self._doubt = None, _Doubt(question, delay_s, link.heard_at + delay_s)
        return None if another else reply

    def _ask_once(self, link: Link, question: Question) -> bytes:
        link.rest(self.pause_s)
        link.discard()
        link.request(question.request)
        try:
            return self._await_reply(link, question)
        except DamagedReply:
            raise
        except (NoAnswer, BadReply):
            self.expect_late_reply(link, question)
            raise

    def expect_late_reply(self, link: Link, question: Question) -> None:
        if self._unanswered is None:
            self._unanswered, self._unanswered_since = question, link.sent_at
        self.quiet_until = monotonic() + self.settings.quiet_period_s
        if not self._others_may_go_on:
            link.quiet_until = self.quiet_until

    def _await_reply(self, link: Link, question: Question) -> bytes:
        request, find, explain, _ = question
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
            raise NoAnswer(
                msg("no answer within {timeout_s:g} s", timeout_s=self.settings.timeout_s)
            )
        garbled = f"incomplete or garbled reply {excerpt(reply)}; check baud, parity and wiring"
        raise BadReply(explain(reply) or garbled)

    def _without_echo(self, request: bytes, received: bytes) -> bytes:
        before, echoed, rest = received.partition(request)
        echoed = echoed if len(before) <= _TURNAROUND_NOISE_BYTES else b""
        if self.settings.echo:
            if not echoed and len(received) >= len(request) + _TURNAROUND_NOISE_BYTES:
                raise BadReply(
                    msg("the request was not echoed; check wiring, or remove echo = true")
                )
            return rest
        if echoed:
            raise BadReply(msg("the request came back: the adapter echoes, so set echo = true"))
        return received
