"""Modbus TCP, RTU and ASCII, driven by a profile."""

from collections.abc import Iterable
from typing import Any

from ...config.analyzer import AnalyzerSettings
from ...config.modbus_profile import ModbusProfile
from ..driver import Driver
from ..errors import Refused
from ..links.link import Link
from ..report import Report
from .modbus_client import ModbusClient
from .modbus_map import Counters, register_map
from .modbus_plan import RegisterBlock
from .modbus_wire import ModbusRefusal, ReadRequest


class ModbusDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, ModbusProfile)
        self.exchange = self._client = ModbusClient(analyzer, analyzer.address.scheme)
        self._map = register_map(profile)
        self._reads = self._prepared(self._map.blocks)
        self._counters: Counters = {}

    def plan(self) -> list[str]:
        where = f"Modbus {self._client.framing.upper()}, unit {self.analyzer.unit}"
        return [f"{where}: read {block.span}" for block, _ in self._reads]

    def read(self, link: Link) -> Report:
        raws: list[Any] = []
        refusals: list[Refused] = []
        done = 0
        while done < len(self._reads):
            block, request = self._reads[done]
            try:
                raws += block.decode(self._client.fetch(link, request))
            except ModbusRefusal as refusal:
                if refusal.is_about_addresses and len(block.cells) > 1:
                    self._split(done)
                    continue
                refusals.append(refusal)
                raws += [refusal] * len(block.cells)
            done += 1
        if len(refusals) == done:
            self._reads = self._prepared(self._map.blocks)  # it may just be starting up
            raise Refused("; ".join(map(str, refusals[:3])))
        return self._map.report(raws, not refusals, self._counters)

    def _split(self, at: int) -> None:
        """From now on read each half alone, so that an illegal address costs only its value."""
        cells = self._reads[at][0].cells
        halves = RegisterBlock(cells[: len(cells) // 2]), RegisterBlock(cells[len(cells) // 2 :])
        self._reads[at : at + 1] = self._prepared(halves)

    def _prepared(self, blocks: Iterable[RegisterBlock]) -> list[tuple[RegisterBlock, ReadRequest]]:
        return [(block, self._client.prepare(block.span)) for block in blocks]
