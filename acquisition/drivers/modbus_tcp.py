"""Modbus TCP, whose transaction ids tell replies apart, but only as far as a gateway."""

from time import monotonic

from ...analysis.messages import msg
from ...config.link import LinkSettings
from ..errors import BadReply, LinkError, NoAnswer
from ..links.exchange import LONGEST_WAIT_S, Exchange, no_answer
from ..links.link import Link
from .modbus_wire import GatewayTimeout, ModbusRefusal, ReadRequest, Span, split_tcp

_BACKLOG_S = 0.25  # for a unit to send the replies that it still owes


class Transactions:
    """A gateway that gave up on a unit may pass its late reply on under the next id.

    So for a while after any trouble each request goes out twice, and the second reply counts: it
    answers one of the two, even if every reply comes one request late.
    """

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._in_trouble = False
        self._wary_until = 0.0
        self._last_body = b""
        self._refused: set[Span] = set()  # since they were last answered

    @property
    def _settings(self) -> LinkSettings:
        return self._exchange.settings

    def fetch(self, link: Link, request: ReadRequest) -> bytes:
        try:
            is_wary = self._in_trouble or self._wary_until or link.traffic.reply_is_astray
            data = request.data_of((self._ask_twice if is_wary else self._ask)(link, request))
        except ModbusRefusal as refusal:
            if refusal.may_be_a_time_out and request.span not in self._refused:
                self._refused.add(request.span)
                self._in_trouble = link.traffic.reply_is_astray = True
            raise
        except (NoAnswer, BadReply) as error:
            self._in_trouble = True
            if isinstance(error, GatewayTimeout):
                link.traffic.reply_is_astray = True
                self._exchange.quiet_until = monotonic() + self._settings.quiet_period_s
            raise
        self._refused.discard(request.span)
        return data

    def _ask_twice(self, link: Link, request: ReadRequest) -> bytes:
        link.wait_until(self._exchange.quiet_until)
        first = self._ask(link, request)
        request.raise_if_unanswered(first)
        link.traffic.reply_is_astray = False
        if self._in_trouble:
            link.wait_until(monotonic() + min(_BACKLOG_S, self._settings.quiet_period_s))
        second = self._ask(link, request)
        still_behind = first != second and (first == self._last_body or first[:3] != second[:3])
        if self._in_trouble or still_behind:
            self._wary_until = monotonic() + LONGEST_WAIT_S
        elif monotonic() > self._wary_until:
            self._wary_until = 0.0
        self._in_trouble, self._last_body = False, second
        return second

    def _ask(self, link: Link, request: ReadRequest) -> bytes:
        try:
            if not link.is_open:
                link.open()
            if self._settings.pause_s:
                link.rest(self._settings.pause_s)
            link.transaction = link.transaction % 0xFFFF + 1
            transaction = link.transaction.to_bytes(2, "big")
            link.open_transactions.append(transaction)
            link.request(transaction + request.frame[2:])
            return self._await_reply(link, transaction)
        except LinkError:
            if not link.reopen_after_hang_up():
                raise
        except BadReply:
            link.close()  # where the next frame starts is no longer known
            raise
        return self._ask(link, request)

    def _await_reply(self, link: Link, transaction: bytes) -> bytes:
        deadline = link.sent_at + self._settings.timeout_s
        received, foreign = b"", None
        while data := link.receive(deadline):
            received += data
            while parts := split_tcp(received):
                its_transaction, body, received = parts
                if its_transaction in link.open_transactions:
                    link.open_transactions.remove(its_transaction)
                else:
                    foreign = int.from_bytes(its_transaction, "big")
                if its_transaction == transaction:
                    split_tcp(received)  # raises if junk follows, as after a wrong length
                    link.has_answered = True
                    return body
            if link.heard_at > deadline:
                break
        if received:
            raise BadReply(msg("the reply was cut short"))
        if foreign is not None:
            raise BadReply(
                msg(
                    "the reply has the transaction id {number:g}, and not the request's; "
                    "to accept that, set ignore_transaction_id = true",
                    number=foreign,
                )
            )
        raise no_answer(self._settings)
