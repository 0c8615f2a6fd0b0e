"""Modbus TCP, RTU and ASCII, driven by a profile."""

from collections.abc import Sequence
from typing import Any

from ...config.analyzer import AnalyzerSettings
from ...config.modbus_profile import ModbusProfile
from ..driver import Driver
from ..errors import BadReply, NoAnswer, Refused
from ..link import Link
from ..report import Report
from .modbus_map import register_map
from .modbus_plan import Block
from .modbus_wire import ModbusRefusal, ReadRequest, Span, split_tcp

_FRAME_GAP_BITS = 3.5 * 11  # the silence that ends an RTU frame
_MIN_FRAME_GAP_S = 0.00175


class ModbusDriver(Driver):
    replies_name_their_sender = True

    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, ModbusProfile)
        self._framing = analyzer.modbus_framing
        self._map = register_map(profile)
        self._reads = self._requests(self._map.blocks)
        self._requests_by_frame: dict[bytes, ReadRequest] = {}
        if self._framing == "rtu" and analyzer.address.scheme == "serial":
            self.pause_s = max(self.pause_s, _FRAME_GAP_BITS / analyzer.baud, _MIN_FRAME_GAP_S)

    def plan(self) -> list[str]:
        return [
            f"Modbus {self._framing.upper()}, unit {self.analyzer.unit}: read {block.span}"
            for block, _ in self._reads
        ]

    def read(self, link: Link) -> Report:
        raws: list[Any] = []
        refusals: list[Refused] = []
        for block, request in self._reads:
            try:
                raws += block.decode(self._fetch(link, request))
            except ModbusRefusal as refusal:
                if refusal.is_about_addresses and len(block.cells) > 1:
                    self._split(block)
                    return self.read(link)
                refusals.append(refusal)
                raws += [refusal] * len(block.cells)
        if len(refusals) == len(self._reads):
            raise Refused("; ".join(map(str, refusals[:3])))
        return self._map.report(raws, complete=not refusals)

    def read_span(self, link: Link, span: Span) -> bytes:
        """The data of any registers or bits, whatever the profile lists."""
        return self._fetch(link, ReadRequest(self._framing, self.analyzer.unit, span))

    def explain(self, request: bytes, received: bytes) -> str:
        mismatch = self._requests_by_frame[request].explain(received)
        return mismatch or super().explain(request, received)

    def _requests(self, blocks: Sequence[Block]) -> list[tuple[Block, ReadRequest]]:
        unit = self.analyzer.unit
        return [(block, ReadRequest(self._framing, unit, block.span)) for block in blocks]

    def _split(self, refused: Block) -> None:
        """From now on read each half alone, so that an illegal address costs only its value."""
        middle = len(refused.cells) // 2
        halves = [Block(refused.cells[:middle]), Block(refused.cells[middle:])]
        at = [block for block, _ in self._reads].index(refused)
        self._reads[at : at + 1] = self._requests(halves)

    def _fetch(self, link: Link, request: ReadRequest) -> bytes:
        if self._framing == "tcp":
            return request.data_of(self._ask_tcp(link, request.frame))
        self._requests_by_frame[request.frame] = request
        return request.data_of(self.ask(link, request.frame, request.find_body))

    def _ask_tcp(self, link: Link, frame: bytes) -> bytes:
        """Transaction ids tell late replies apart, so there is nothing to drain or wait out."""
        if self.pause_s:
            link.rest(self.pause_s)
        link.transaction = link.transaction % 0xFFFF + 1
        transaction = link.transaction.to_bytes(2, "big")
        link.request(transaction + frame[2:])
        deadline = link.sent_at + self.analyzer.timeout_s
        received = b""
        try:
            while data := link.receive(deadline):
                received += data
                while parts := split_tcp(received):
                    its_transaction, body, received = parts
                    if its_transaction == transaction:
                        return body
                if link.heard_at > deadline:
                    break
            if received:
                raise BadReply("the reply was cut short")
        except BadReply:
            link.close()  # where the next frame starts is no longer known
            raise
        raise NoAnswer(f"no answer within {self.analyzer.timeout_s:g} s")
