"""Read from one Modbus unit, in any framing."""

import logging
from time import monotonic

from ...analysis.messages import msg
from ...config.link import Framing, LinkSettings
from ..errors import BadReply, Postponed
from ..links.exchange import Exchange, Question, Straggler
from ..links.link import Link
from .modbus_tcp import Transactions
from .modbus_wire import ModbusRefusal, ReadRequest, Span, reply_bodies

OTHER_MASTER = msg(
    "another master is polling on this line, so each request goes out twice; "
    "use a Modbus TCP gateway, or stop the other master"
)

_FRAME_GAP_BITS = 3.5 * 11  # the silence that ends an RTU frame
_MIN_FRAME_GAP_S = 0.00175
_FIRST_REPLIES_WATCHED = 4  # through a serial server, before any other master has shown itself
_LEAST_WATCH_S = 0.05
_MOST_TRIES = 6
_MOST_DELAYS_WAITED = 5

log = logging.getLogger(__name__)


class ModbusClient(Exchange):
    def __init__(self, settings: LinkSettings, scheme: str) -> None:
        super().__init__(settings, replies_name_their_sender=True)
        self.framing: Framing = settings.framing_over(scheme)
        self.shares_the_line = False  # with another master, at the last request
        if self.framing == "rtu" and scheme == "serial":
            self.pause_s = max(self.pause_s, _FRAME_GAP_BITS / settings.baud, _MIN_FRAME_GAP_S)
        has_ids = self.framing == "tcp" and not settings.ignore_transaction_id
        self.takes_any_reply = not has_ids  # that has the right unit, function and length
        self._transactions = Transactions(self) if has_ids else None
        self._replies_to_watch = 0 if scheme == "serial" else _FIRST_REPLIES_WATCHED

    def prepare(self, span: Span) -> ReadRequest:
        return ReadRequest(self.framing, self.settings.unit, span)

    def fetch(self, link: Link, request: ReadRequest) -> bytes:
        """The data that was asked for, or a `ReadError`."""
        if self._transactions:
            return self._transactions.fetch(link, request)
        question = Question(request.frame, request.find_body, request.explain, request.head)
        body = self.ask(link, question)
        traffic, came_with_more = link.traffic, len(self.heard) > request.reply_size
        if self._replies_to_watch or came_with_more or traffic.has_other_master:
            self._replies_to_watch = max(self._replies_to_watch - 1, 0)
            if not self._came_alone(link, question, body) or traffic.has_other_master:
                body = self._undisputed(link, question)
            if traffic.has_other_master and not self.shares_the_line:
                log.warning("On %s, %s", link.name, OTHER_MASTER)
        self.shares_the_line = traffic.has_other_master
        try:
            return request.data_of(body)
        except ModbusRefusal as refusal:
            if refusal.promises_a_reply:
                self.expect_late_reply(link, question)
                self.give_up(link)
            raise

    def watch(self, link: Link) -> None:
        """Listen for a reply that is left over."""
        if link.is_open:
            self._overhear(link, self.listen(link, self._watch_s(link)))

    def expect_late_reply(self, link: Link, question: Question) -> None:
        super().expect_late_reply(link, question)
        link.traffic.owe_reply(self.settings.unit)

    def _undisputed(self, link: Link, question: Question) -> bytes:
        """A reply does not say whose it is, so it counts only if no other fits the request."""
        for _ in range(_MOST_TRIES):
            body = self.ask(link, question)
            if self._came_alone(link, question, body):
                return body
        raise BadReply(
            msg("another master is polling on this line, and its replies cannot be told from ours")
        )

    def _came_alone(self, link: Link, question: Question, body: bytes) -> bool:
        """Listen for as long as our own reply could take, in case this was another's."""
        others = reply_bodies(self.framing, self.heard + self.listen(link, self._watch_s(link)))
        if body in others:
            others.remove(body)
        for other in others:
            link.traffic.overhear_reply(other[0])
        return not any(other != body and other.startswith(question.mark) for other in others)

    def _watch_s(self, link: Link) -> float:
        traffic, timeout_s = link.traffic, self.settings.timeout_s
        reply_s = min(link.heard_at - link.sent_at, timeout_s)
        traffic.slowest_reply_s = max(reply_s, 0.98 * traffic.slowest_reply_s)
        return min(2 * traffic.slowest_reply_s + _LEAST_WATCH_S, timeout_s)

    def _overhear(self, link: Link, unasked: bytes) -> None:
        for body in reply_bodies(self.framing, unasked):
            link.traffic.overhear_reply(body[0])

    def _wait_out(self, link: Link, straggler: Straggler) -> None:
        """Other units use the link meanwhile. Each late reply that they hear starts it anew."""
        if not link.traffic.has_neighbours:
            return super()._wait_out(link, straggler)
        if link.is_open:
            self._overhear(link, self.listen(link, 0))
        _, delay_s, until = straggler
        heard_at = link.traffic.late_reply_at.get(self.settings.unit, 0.0)
        until = min(max(until, heard_at + delay_s), until + _MOST_DELAYS_WAITED * delay_s)
        if monotonic() < until:
            self.quiet_until = until
            raise Postponed(msg("a late reply may still come"))
        return None
