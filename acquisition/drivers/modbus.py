"""Modbus TCP, RTU and ASCII, driven by a profile."""

from collections.abc import Mapping, Sequence
from math import isclose, isnan, nan
from typing import Any, Self

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.modbus_profile import ModbusProfile
from ..driver import Driver
from ..errors import ReadError, Refused
from ..links.link import Link
from ..report import Report
from .modbus_client import OTHER_MASTER, ModbusClient
from .modbus_map import Counters, register_map
from .modbus_plan import Raw, RegisterBlock
from .modbus_wire import ModbusRefusal
from .poll_steps import PollStep, PollSteps


class _BlockRead(PollStep):
    def __init__(self, client: ModbusClient, block: RegisterBlock) -> None:
        super().__init__(str(block.span))
        self.block = block
        self._client, self._request = client, client.prepare(block.span)

    def fetch(self, link: Link) -> Sequence[Raw]:
        return self.block.decode(self._client.fetch(link, self._request))

    def halves(self, error: ReadError) -> Sequence[Self]:
        """So that an address that is refused, or met with silence, costs only its value."""
        cells = self.block.cells
        if len(cells) == 1 or (isinstance(error, ModbusRefusal) and not error.is_about_addresses):
            return ()
        parts = cells[: len(cells) // 2], cells[len(cells) // 2 :]
        return [type(self)(self._client, RegisterBlock(part)) for part in parts]


class ModbusDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, ModbusProfile)
        self.exchange = self._client = ModbusClient(analyzer, analyzer.address.scheme)
        self._map = register_map(profile)
        self._reads = self._planned()
        self._counters: Counters = {}
        self._last_values: dict[str, float] = {}

    def plan(self) -> list[str]:
        return [
            msg(
                "Modbus {framing}, unit {unit}: read {span}",
                framing=self._client.framing.upper(),
                unit=self.analyzer.unit,
                span=read.name,
            )
            for read in self._reads.steps
        ]

    def read(self, link: Link) -> Report:
        """Another master's first reply passes for ours, and only the one left over shows it."""
        was_shared = self._client.shares_the_line
        report = self._poll(link)
        if self._client.takes_any_reply and not was_shared:
            if not link.traffic.has_other_master and _jumped(self._last_values, report.values):
                self._client.watch(link)
            if link.traffic.has_other_master:
                report = self._poll(link)
            self._last_values = {**report.values}
        return report

    def _poll(self, link: Link) -> Report:
        reads = self._reads
        try:
            reads.run(link)
        except Refused:
            self._reads = self._planned()  # it may just be starting up
            raise
        raws: list[Any] = []
        for read in reads.steps:
            raws += read.result if read.error is None else [read.error] * len(read.block.cells)
        report = self._map.report(raws, reads.complete, self._counters)
        report.failure = reads.failure
        if self._client.shares_the_line:
            report.flag("ok", OTHER_MASTER)
        return report

    def _planned(self) -> PollSteps[_BlockRead]:
        reads = (_BlockRead(self._client, block) for block in self._map.blocks)
        return PollSteps(reads, self._client)


def _jumped(before: Mapping[str, float], now: Mapping[str, float]) -> bool:
    """Listening takes time from the link's other units, so small changes go without."""
    for quantity, value in now.items():
        last, least = before.get(quantity, nan), 3.0 if quantity.endswith("ppm") else 0.1
        if not (isnan(value) or isclose(value, last, rel_tol=0.05, abs_tol=least)):
            return True
    return False
