"""A request and its reply on a line that has no transaction ids."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import NamedTuple

from ...analysis.messages import msg
from ...config.link import LinkSettings
from ..errors import BadReply, DamagedReply, LinkError, NoAnswer, excerpt
from .link import MAX_REPLY_BYTES, Link

LONGEST_WAIT_S = 3.75  # for a late reply; a quarter more than the longest delay allowed for

_DELAY_MARGIN = 1.25
_TURNAROUND_NOISE_BYTES = 2  # that an RS-485 adapter may add before its echo
_TIMES_ASKED_ALONE = 2  # a request that goes unanswered more often lets others be tried


class Question(NamedTuple):
    """A request, and how to know its reply. Both functions get all the bytes received so far."""

    request: bytes
    find: Callable[[bytes], bytes | None]  # the reply's content, or None if it is not there yet
    explain: Callable[[bytes], str | None] = lambda _: None  # why not, once time is up
    mark: bytes = b""  # what a reply shows of its request; replies with other marks are passed by


class Straggler(NamedTuple):
    """A further reply may still be on its way."""

    request: bytes  # that it would answer; empty if it may be to one of several
    delay_s: float
    until: float


class Exchange:
    """One unit's side of the conversation."""

    def __init__(
        self,
        settings: LinkSettings,
        replies_name_their_sender: bool = False,
        may_echo: bool = False,
    ) -> None:
        self.settings = settings
        self.pause_s = settings.pause_s
        self.quiet_until = 0.0
        self.heard = b""  # all that came with the last reply
        self._others_may_go_on = replies_name_their_sender
        self._may_echo = may_echo
        self._unanswered: dict[bytes, Question] = {}  # by request, oldest first
        self._unanswered_since = 0.0
        self._silences = 0
        self._stragglers: dict[bytes, Straggler] = {}  # by mark

    def ask(self, link: Link, question: Question) -> bytes:
        """The reply to this question, never the late reply to an earlier one."""
        if self._unanswered and (reply := self._ask_again(link, question)) is not None:
            return reply
        straggler = self._stragglers.get(question.mark)
        if straggler and straggler.request != question.request:
            self._wait_out(link, straggler)
            del self._stragglers[question.mark]
            straggler = None
        reply = self._ask_once(link, question)
        if straggler and link.sent_at < straggler.until:
            # It may have served as the reply, and then this request's own is still to come.
            until = link.heard_at + straggler.delay_s
            self._stragglers[question.mark] = straggler._replace(until=until)
        return reply

    def give_up(self, link: Link) -> None:
        """Ask no more for what is unanswered, since the unit does answer other requests."""
        self._expect_stragglers(LONGEST_WAIT_S, link.sent_at)

    def expect_late_reply(self, link: Link, question: Question) -> None:
        if not self._unanswered:
            self._unanswered_since, self._silences = link.sent_at, 0
        self._unanswered[question.request] = question
        self._silences += 1
        self.quiet_until = monotonic() + self.settings.quiet_period_s
        if not self._others_may_go_on:
            link.quiet_until = self.quiet_until

    def listen(self, link: Link, listen_s: float) -> bytes:
        """What else comes. A device that hangs up after its reply has no more to say."""
        with suppress(LinkError):
            return link.discard(listen_s)
        return b""

    def _overhear(self, link: Link, unasked: bytes) -> None:
        """These bytes lay waiting when a request was about to go out."""

    def _wait_out(self, link: Link, straggler: Straggler) -> None:
        if link.is_open:
            self._overhear(link, link.discard(straggler.until - monotonic(), straggler.delay_s))

    def _ask_again(self, link: Link, wanted: Question) -> bytes | None:
        """After the quiet period the same request goes first, so that its late reply still fits.

        If what came was that late reply, another follows: at once, or after as long a delay
        again, which must pass before anything that it would also fit is asked. Gives the reply
        only if it is surely the one that is `wanted`.
        """
        link.wait_until(self.quiet_until)
        earlier = next(iter(self._unanswered.values()))
        question = earlier if self._silences < _TIMES_ASKED_ALONE else wanted
        reply = self._ask_once(link, question)
        heard_at = link.heard_at
        self._unanswered[question.request] = question
        delay_s = min((heard_at - self._unanswered_since) * _DELAY_MARGIN, LONGEST_WAIT_S)
        self._expect_stragglers(delay_s, heard_at)
        another = self.listen(link, self.settings.quiet_period_s)
        self._overhear(link, another)
        is_sure = question.request == wanted.request == self._stragglers[question.mark].request
        return reply if is_sure and not another else None

    def _expect_stragglers(self, delay_s: float, since: float) -> None:
        for question in self._unanswered.values():
            alike = sum(other.mark == question.mark for other in self._unanswered.values())
            request = question.request if alike == 1 else b""
            earlier = self._stragglers.get(question.mark)
            if earlier and self._unanswered_since < earlier.until:
                delay_s = max(delay_s, earlier.delay_s)
            self._stragglers[question.mark] = Straggler(request, delay_s, since + delay_s)
        self._unanswered.clear()

    def _ask_once(self, link: Link, question: Question) -> bytes:
        try:
            if not link.is_open:
                link.open()
            link.rest(self.pause_s)
            if unasked := link.discard():
                self._overhear(link, unasked)
            link.request(question.request)
            return self._await_reply(link, question)
        except LinkError:
            if not link.reopen_after_hang_up():
                raise
        except DamagedReply:
            raise
        except (NoAnswer, BadReply):
            self.expect_late_reply(link, question)
            raise
        return self._ask_once(link, question)

    def _await_reply(self, link: Link, question: Question) -> bytes:
        request, find, explain, _ = question
        deadline = link.sent_at + self.settings.timeout_s
        received = reply = b""
        while len(received) < MAX_REPLY_BYTES and (data := link.receive(deadline)):
            received += data
            reply = self._without_echo(request, received)
            # What may yet turn out to be an echo is not searched.
            if not request.startswith(received) and (found := find(reply)) is not None:
                self.heard, link.has_answered = reply, True
                return found
            if link.heard_at > deadline:
                break
        if not reply:
            raise no_answer(self.settings)
        raise BadReply(
            explain(reply)
            or msg(
                "incomplete or garbled reply {reply}; check baud, parity and wiring",
                reply=excerpt(reply),
            )
        )

    def _without_echo(self, request: bytes, received: bytes) -> bytes:
        before, echoed, rest = received.partition(request)
        echoed = echoed if len(before) <= _TURNAROUND_NOISE_BYTES else b""
        if self.settings.echo:
            if not echoed and len(received) >= len(request) + _TURNAROUND_NOISE_BYTES:
                raise BadReply(
                    msg("the request was not echoed; check wiring, or remove echo = true")
                )
            return rest
        if echoed and not self._may_echo:
            raise BadReply(msg("the request came back: the adapter echoes, so set echo = true"))
        return rest if echoed else received


def no_answer(settings: LinkSettings) -> NoAnswer:
    return NoAnswer(msg("no answer within {timeout_s:g} s", timeout_s=settings.timeout_s))
