"""A Modbus profile made ready for polling: its blocks, and what their numbers mean."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import isfinite
from time import monotonic
from typing import Any, NamedTuple

from ...analysis.messages import msg
from ...config.modbus_profile import ModbusProfile, ModbusRule
from ..errors import ReadError
from ..report import Report
from .modbus_channel import SMALLEST_FLOAT32, ChannelReader, cell_at
from .modbus_plan import plan_blocks, shortest_floats

_PLAIN_KEYS = {"table", "address", "type", "order", "status", "sentinels", "absent", "over_range"}

Counters = dict[int, tuple[float, float]]  # by place: a counter's value, and since when


class _PlacedRule(NamedTuple):
    quantity: str | None
    rule: ModbusRule
    at: int
    when_at: int | None
    counts_at_zero: bool  # nearly all status numbers are zero, and most rules then say nothing


class RegisterMap:
    """Shared by every analyzer that uses the profile."""

    def __init__(self, profile: ModbusProfile) -> None:
        self._channels = channels = profile.channels
        self._readers = {name: ChannelReader(name, one, profile) for name, one in channels.items()}
        rules: list[tuple[str | None, ModbusRule]] = [(None, rule) for rule in profile.status]
        rules += [(name, rule) for name, channel in channels.items() for rule in channel.status]
        cells = {cell_at(at, profile) for _, rule in rules for at in (rule, rule.when) if at}
        cells.update(*(reader.cells for reader in self._readers.values()))
        self.blocks = plan_blocks(cells, profile.max_gap, profile.max_count)
        place = {cell: index for index, cell in enumerate(sorted(cells))}
        for reader in self._readers.values():
            reader.locate(place)
        self._rules = [
            _PlacedRule(
                name,
                rule,
                place[cell_at(rule, profile)],
                place[cell_at(rule.when, profile)] if rule.when else None,
                rule.unchanged_s is not None or rule.holds(0),
            )
            for name, rule in rules
        ]
        # Most instruments send floats in Orsat's own units, and they take a short cut.
        self._plain = {
            name: place[cell_at(channel, profile)]
            for name, channel in channels.items()
            if channel.type == "float32" and channel.model_fields_set <= _PLAIN_KEYS
        }
        self._codes = {code for name in self._plain for code in self._readers[name].codes}
        self._others = [name for name in channels if name not in self._plain]

    def report(self, raws: Sequence[Any], complete: bool, counters: Counters) -> Report:
        """`raws` has a value for each cell, or a `ReadError` for some if it is not `complete`."""
        report = Report()
        names: Iterable[str] = self._channels
        if complete and _all_usual(plain := [raws[at] for at in self._plain.values()]):
            values = dict(zip(self._plain, shortest_floats(plain), strict=True))
            if self._codes.isdisjoint(values.values()):
                report.values, report.raw, names = values, {**values}, self._others
        for name in names:
            self._readers[name].put(report, raws)
        for placed in self._rules:
            if raws[placed.at] or placed.counts_at_zero:
                self._apply(report, placed, raws, counters)
        return report

    def _apply(
        self, report: Report, placed: _PlacedRule, raws: Sequence[Any], counters: Counters
    ) -> None:
        quantity, rule, at, when_at, _ = placed
        number = raws[at]
        holds = not isinstance(number, ReadError) and _holds(rule, number, at, counters)
        if holds and rule.when and when_at is not None:
            number = raws[when_at]
            holds = not isinstance(number, ReadError) and rule.when.holds(rule.when.masked(number))
        if isinstance(number, ReadError):
            # Unread, a signal of warm-up or failure could let a wrong value pass as good.
            state = "ok" if rule.state in ("ok", "absent") else "fault"
            note = msg("status unknown, {error}", error=number)
            unknown = {"state": state, "note": note, "all_channels": False}
            holds, rule = True, rule.model_copy(update=unknown)
        if holds and quantity is None:
            report.flag(rule.instrument_state, rule.note)
        elif holds and quantity in report.values:
            report.flag_channel(quantity, rule, self._channels[quantity])


register_map = lru_cache(maxsize=256)(RegisterMap)


def _all_usual(floats: list[float]) -> bool:
    smallest = min(map(abs, filter(None, floats)), default=1.0)
    return isfinite(sum(floats)) and smallest >= SMALLEST_FLOAT32


def _holds(rule: ModbusRule, number: float, at: int, counters: Counters) -> bool:
    if rule.unchanged_s is None:
        return rule.holds(rule.masked(number))
    now = monotonic()
    if at not in counters or counters[at][0] != number:
        counters[at] = number, now
    return now - counters[at][1] > rule.unchanged_s
