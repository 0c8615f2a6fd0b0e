"""ETA's ETAtouch web service: one HTTP request, and one XML document, for each value."""

import re
from xml.etree.ElementTree import Element, ParseError, fromstring

from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import EtaChannel, EtaProfile
from ..driver import Driver
from ..errors import BadReply, Refused, excerpt
from ..links.link import Link
from ..report import Report
from .http_get import http_get
from .poll_steps import PollStep, PollSteps
from .text import as_number

_USUAL_BLOCK = "40/10021"  # tried if the menu cannot be read
_BOILER_BLOCKS = (range(10021, 10031), range(10391, 10401), range(10561, 10571))
_BLOCK = re.compile(r"/?(\d{1,9}/(\d{1,9}))")
_NO_VALUE = re.compile(r"x+|-+")  # shown while the element still holds a number


class _UnknownVariable(Refused):
    pass


class _VariableRead(PollStep):
    def __init__(self, analyzer: AnalyzerSettings, block: str, channel: EtaChannel) -> None:
        self._analyzer = analyzer
        self._paths = [f"/user/var/{block}/{variable}" for variable in channel.variables]
        super().__init__(self._paths[0])

    def fetch(self, link: Link) -> Element:
        for path in self._paths:
            status, root = _document(link, self._analyzer, path)
            value = None if root is None else root.find("{*}value")
            if status == 200 and value is not None:
                self._paths.sort(key=path.__ne__)  # the one that it has goes first from now on
                return value
            if status != 404 and (root is None or root.find("{*}error") is None):
                raise Refused(
                    msg("HTTP status {status} and no value; is this an ETA boiler?", status=status)
                )
        raise _UnknownVariable(msg("the boiler has no {path}", path=self.name))


class EtaDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, EtaProfile)
        self._profile = profile
        self._reads = self._planned(profile.function_block) if profile.function_block else None

    def plan(self) -> list[str]:
        if self._reads is None:
            return [msg("HTTP GET /user/menu, to find the boiler; then each of its values")]
        return [f"HTTP GET {read.name}" for read in self._reads.steps]

    def read(self, link: Link) -> Report:
        reads = self._reads = self._reads or self._planned(self._boiler_in_menu(link))
        try:
            reads.run(link)
        except Refused:
            if not self._profile.function_block:
                self._reads = None
            raise
        report = Report()
        report.failure = reads.failure
        channels = self._profile.channels.items()
        for (quantity, channel), read in zip(channels, reads.steps, strict=True):
            if read.error is None:
                _put(report, quantity, channel, read.result)
            elif not (channel.optional and isinstance(read.error, _UnknownVariable)):
                report.lose(quantity, str(read.error))
        return report

    def _planned(self, block: str) -> PollSteps[_VariableRead]:
        channels = self._profile.channels.values()
        return PollSteps((_VariableRead(self.analyzer, block, c) for c in channels), self.exchange)

    def _boiler_in_menu(self, link: Link) -> str:
        _, root = _document(link, self.analyzer, "/user/menu")
        uris = [] if root is None else [fub.get("uri", "") for fub in root.iterfind(".//{*}fub")]
        blocks = [found for uri in uris if (found := _BLOCK.fullmatch(uri))]
        boilers = [b[1] for b in blocks if any(int(b[2]) in usual for usual in _BOILER_BLOCKS)]
        if len(boilers) == 1 or not blocks:
            return boilers[0] if boilers else _USUAL_BLOCK
        raise Refused(
            msg(
                "the menu does not show one boiler; set options.function_block to one of {blocks}",
                blocks=", ".join((boilers or [block[1] for block in blocks])[:20]),
            )
        )


def _document(link: Link, analyzer: AnalyzerSettings, path: str) -> tuple[int, Element | None]:
    status, body = http_get(link, analyzer, path)
    # ETA sends UTF-8 with no DTD, and a DTD's entities could fill the memory.
    if b"<!DOCTYPE" not in body and b"\0" not in body:
        try:
            return status, fromstring(body)
        except (ParseError, ValueError, LookupError):
            pass
    if status != 200:
        return status, None
    raise BadReply(msg("{text} is not ETA's XML", text=excerpt(body)))


def _put(report: Report, quantity: str, channel: EtaChannel, value: Element) -> None:
    shown, text = value.get("strValue", "").strip(), (value.text or "").strip()
    number, factor = as_number(text), as_number(value.get("scaleFactor", ""))
    report.raw[quantity] = f"{text} ({shown})"[:80]
    if number is None or not factor or _NO_VALUE.fullmatch(shown):
        why = msg("the instrument sent {text} for no value", text=excerpt(shown, 20))
        report.lose(quantity, why)
    else:
        report.put(quantity, channel, number / factor, value.get("unit") or None)
