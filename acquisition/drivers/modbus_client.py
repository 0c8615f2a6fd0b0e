"""Read from one Modbus unit, in any framing."""

from ...analysis.messages import msg
from ...config.link import Framing, LinkSettings
from ..errors import BadReply, NoAnswer
from ..links.exchange import Exchange, Question
from ..links.link import Link
from .modbus_wire import ReadRequest, Span, split_tcp

_FRAME_GAP_BITS = 3.5 * 11  # the silence that ends an RTU frame
_MIN_FRAME_GAP_S = 0.00175


class ModbusClient(Exchange):
    def __init__(self, settings: LinkSettings, scheme: str) -> None:
        super().__init__(settings, replies_name_their_sender=True)
        self.framing: Framing = settings.framing_over(scheme)
        if self.framing == "rtu" and scheme == "serial":
            self.pause_s = max(self.pause_s, _FRAME_GAP_BITS / settings.baud, _MIN_FRAME_GAP_S)

    def prepare(self, span: Span) -> ReadRequest:
        return ReadRequest(self.framing, self.settings.unit, span)

    def fetch(self, link: Link, request: ReadRequest) -> bytes:
        """The data that was asked for, or a `ReadError`."""
        if self.framing == "tcp":
            return request.data_of(self._ask_tcp(link, request.frame))
        question = Question(request.frame, request.find_body, request.explain, request.head)
        return request.data_of(self.ask(link, question))

    def _ask_tcp(self, link: Link, frame: bytes) -> bytes:
        """Transaction ids tell late replies apart, so there is nothing to drain or wait out."""
        if self.pause_s:
            link.rest(self.pause_s)
        link.transaction = link.transaction % 0xFFFF + 1
        transaction = link.transaction.to_bytes(2, "big")
        link.request(transaction + frame[2:])
        deadline = link.sent_at + self.settings.timeout_s
        received = b""
        try:
            while data := link.receive(deadline):
                received += data
                while parts := split_tcp(received):
                    its_transaction, body, received = parts
                    if its_transaction == transaction:
                        split_tcp(received)  # raises if junk follows, as after a wrong length
                        return body
                if link.heard_at > deadline:
                    break
            if received:
                raise BadReply(msg("the reply was cut short"))
        except BadReply:
            link.close()  # where the next frame starts is no longer known
            raise
        raise NoAnswer(msg("no answer within {timeout_s:g} s", timeout_s=self.settings.timeout_s))
