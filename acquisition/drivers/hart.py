"""HART's universal commands: 0 for the address, then 3, or else 1, for the variables."""

import re
import struct
from functools import partial, reduce
from operator import xor

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import HartProfile
from ..driver import Driver
from ..errors import BadReply, DamagedReply, NoAnswer, Refused
from ..links.exchange import Exchange, Question
from ..links.link import Link
from ..report import Report
from .modbus_plan import shortest_float

_IDENTIFY, _READ_FIRST, _READ_ALL = 0, 1, 3
_NOT_IMPLEMENTED = 64
_PRIMARY_MASTER, _ADDRESS_BITS = 0x80, 0x3F
_LEAST_PREAMBLES, _MOST_PREAMBLES = 5, 20
_REQUEST_DAMAGED = 0x80
_FIRST_OUT_OF_LIMITS, _OUTPUT_FIXED = 0x01, 0x08
_TOP_OF_RANGE_MA = 20.0
_REPLY_START = re.compile(rb"\xff\xff[\x06\x86]")
_UNITS = {32: "°C", 33: "°F", 35: "K", 57: "%", 139: "ppm", 149: "vol%"}
_REFUSALS = {
    2: msg("bad selection"),
    5: msg("too few bytes"),
    16: msg("access restricted"),
    32: msg("busy"),
    _NOT_IMPLEMENTED: msg("unknown command"),
}


class _UnknownCommand(Refused):
    pass


class HartDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, HartProfile)
        self._profile = profile
        # Many modems hear themselves, and a request cannot be taken for a reply.
        self.exchange = Exchange(analyzer, replies_name_their_sender=True, may_echo=True)
        self._address = b""  # the long one, once the transmitter has told it
        self._preambles = _LEAST_PREAMBLES
        self._command = _READ_ALL

    def plan(self) -> list[str]:
        return [
            msg("HART poll address {unit}: command 0 once, for its id", unit=self.analyzer.unit),
            msg("command 3, for its variables"),
        ]

    def read(self, link: Link) -> Report:
        try:
            self._address = self._address or self._identify(link)
            status, current_ma, variables = self._variables(link)
        except NoAnswer:
            self._address = b""  # another transmitter may take its place
            raise
        report = Report()
        for rule in self._profile.status:
            if rule.holds(status):
                report.flag(rule.instrument_state, rule.note)
        if status & _OUTPUT_FIXED and self.analyzer.unit == 0:  # on a shared loop it always is
            report.flag("ok", msg("its output current is fixed"))
        for quantity, channel in self._profile.channels.items():
            if channel.variable > len(variables):
                report.lose(quantity, msg("not in the answer"))
                continue
            code, value = variables[channel.variable - 1]
            unit = _UNITS.get(code, channel.unit or f"code {code}")
            report.put(quantity, channel, shortest_float(value), unit)
            if channel.variable == 1 and status & _FIRST_OUT_OF_LIMITS:
                # A fixed current does not tell which limit, but no gas is too low above zero.
                is_fixed = status & _OUTPUT_FIXED or current_ma is None
                if value > 0 if is_fixed else (current_ma or 0) >= _TOP_OF_RANGE_MA:
                    report.put_over_range(quantity, channel)
                else:
                    report.set_channel_state(quantity, "fault", msg("out of the sensor's limits"))
        return report

    def _identify(self, link: Link) -> bytes:
        _, data = self._transact(link, bytes([_PRIMARY_MASTER | self.analyzer.unit]), _IDENTIFY)
        if len(data) < 12:
            raise BadReply(msg("the reply to command {command:g} is too short", command=_IDENTIFY))
        self._preambles = min(max(data[3], _LEAST_PREAMBLES), _MOST_PREAMBLES)
        self._command = _READ_ALL
        return bytes([_PRIMARY_MASTER | data[1] & _ADDRESS_BITS, data[2], *data[9:12]])

    def _variables(self, link: Link) -> tuple[int, float | None, list[tuple[int, float]]]:
        """The device's status, the loop current if it is told, and each unit code and value."""
        try:
            status, data = self._transact(link, self._address, self._command)
        except _UnknownCommand:
            self._command = _READ_FIRST
            status, data = self._transact(link, self._address, _READ_FIRST)
        start = 4 if self._command == _READ_ALL else 0
        if len(data) < start + 5:
            raise BadReply(
                msg("the reply to command {command:g} is too short", command=self._command)
            )
        variables = [struct.unpack_from(">Bf", data, at) for at in range(start, len(data) - 4, 5)]
        return status, struct.unpack_from(">f", data)[0] if start else None, variables

    def _transact(self, link: Link, address: bytes, command: int) -> tuple[int, bytes]:
        frame = bytes([0x02 if len(address) == 1 else 0x82, *address, command, 0])
        request = b"\xff" * self._preambles + frame + bytes([reduce(xor, frame)])
        mark = bytes([address[0] & _ADDRESS_BITS, *address[1:], command])
        reply = self.exchange.ask(link, Question(request, partial(_find_reply, mark), mark=mark))
        code = reply[0]
        if code & _REQUEST_DAMAGED:
            raise DamagedReply(
                msg(
                    "the transmitter got the request damaged (status {code:02X}); "
                    "check the modem and the loop's resistance",
                    code=code,
                )
            )
        if code:
            cause = _REFUSALS.get(code, msg("code {code:g}", code=code))
            refused = msg("command {command:g} refused: {cause}", command=command, cause=cause)
            raise _UnknownCommand(refused) if code == _NOT_IMPLEMENTED else Refused(refused)
        return reply[1], reply[2:]


def _find_reply(mark: bytes, received: bytes) -> bytes | None:
    """The status and data of the reply with this address and command. Bursts are passed by."""
    for start in _REPLY_START.finditer(received):
        frame = received[start.end() - 1 :]
        count_at = 1 + len(mark)
        if len(frame) <= count_at or (frame[0] == 0x06) != (len(mark) == 2):
            continue
        end = count_at + frame[count_at] + 2
        if bytes([frame[1] & _ADDRESS_BITS]) + frame[2:count_at] != mark or len(frame) < end:
            continue
        if reduce(xor, frame[:end]) == 0 and frame[count_at] >= 2:
            return frame[count_at + 1 : end - 1]
        if len(frame) == end and start.start() < _MOST_PREAMBLES:
            raise DamagedReply(msg("the reply's checksum is wrong; check the modem and wiring"))
    return None
