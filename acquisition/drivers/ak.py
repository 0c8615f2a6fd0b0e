"""The AK protocol. Only queries, whose codes start with A, are ever sent."""

import re
from functools import partial

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import AkProfile
from ..driver import Driver
from ..errors import BadReply, Refused, excerpt
from ..links.exchange import Question
from ..links.link import Link
from ..report import Report
from .text import put_text

_FRAME = re.compile(rb"\x02[^\x02\x03]([^\x02\x03]*)\x03")
_REPLY = re.compile(r"[A-Z]{4} ([0-9])((?:\s[\s!-~]*)?)", re.ASCII)
_UNKNOWN_CODE = b"????"
_REFUSALS = {
    "BS": "busy",
    "SE": "syntax error",
    "DF": "data error",
    "OF": "not in remote mode",
    "NA": "not available",
}


class AkDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, AkProfile)
        self._profile = profile

    def plan(self) -> list[str]:
        channel = f"K{self.analyzer.unit}"
        return [f"ask ASTZ {channel}", f"ask AKON {channel}", f"ask ASTF {channel} after an error"]

    def read(self, link: Link) -> Report:
        _, states = self._query(link, "ASTZ")
        has_errors, values = self._query(link, "AKON")
        if self._profile.value_count not in (None, len(values)):
            raise BadReply(
                msg(
                    "the reply has {count} values, not {value_count}",
                    count=len(values),
                    value_count=self._profile.value_count,
                )
            )
        report = Report()
        if has_errors:
            self._flag_errors(report, link)
        for rule in self._profile.status:
            if rule.word in states:
                report.flag(rule.state, rule.note)
        if "SMGA" not in states and report.state == "ok":
            report.flag("fault", f"not measuring: {excerpt(' '.join(states))}")
        for quantity, channel in self._profile.channels.items():
            if channel.position > len(values):
                raise BadReply(
                    msg("the reply has only {count} values; check channels", count=len(values))
                )
            put_text(report, quantity, channel, values[channel.position - 1])
        return report

    def _flag_errors(self, report: Report, link: Link) -> None:
        try:
            _, errors = self._query(link, "ASTF")
        except Refused:
            errors = []
        harmless = set(map(str, self._profile.harmless_errors))
        if not errors or not harmless.issuperset(errors):
            report.flag("fault", " ".join(["the analyzer reports errors", *errors[:10]]))

    def _query(self, link: Link, code: str) -> tuple[bool, list[str]]:
        """Whether the analyzer has errors, and the items of the reply."""
        request = f"\x02{self._profile.bus_address}{code} K{self.analyzer.unit}\x03".encode()
        mark = code.encode()
        frame = self.exchange.ask(link, Question(request, partial(_find_reply, mark), mark=mark))
        if frame.startswith(_UNKNOWN_CODE):
            raise Refused(msg("the analyzer does not know {code}", code=code))
        reply = _REPLY.fullmatch(frame.decode("latin-1"))
        if not reply:
            raise BadReply(
                msg(
                    "{frame} is not an AK reply; check baud, parity and wiring",
                    frame=excerpt(frame),
                )
            )
        items = reply[2].split()
        if items and items[-1] in _REFUSALS:
            raise Refused(
                msg("{code} refused: {refusals}", code=code, refusals=_REFUSALS[items[-1]])
            )
        return reply[1] != "0", items


def _find_reply(code: bytes, received: bytes) -> bytes | None:
    frames: list[bytes] = _FRAME.findall(received)
    return next((frame for frame in frames if frame.startswith((code, _UNKNOWN_CODE))), None)
