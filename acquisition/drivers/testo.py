"""The testo 300, which serves its current measurement over HTTP."""

from math import inf, isfinite

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.profile import Channel
from ..driver import Driver
from ..errors import BadReply, Refused
from ..files.formats.tjf import latest_values
from ..links.link import Link
from ..report import Report
from .http_get import http_get

_STOPPED_AFTER_S = 10.0  # a running measurement renews its time stamps


class TestoDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        self._last_document = b""
        self._changed_at = 0.0

    def plan(self) -> list[str]:
        return ["HTTP GET /data"]

    def read(self, link: Link) -> Report:
        status, document = http_get(link, self.analyzer, "/data")
        if status != 200:
            raise Refused(msg("HTTP status {status}; is this a testo 300?", status=status))
        try:
            values = latest_values(document)
        except OrsatError as error:
            raise BadReply(str(error)[:300]) from None
        if not values:
            raise BadReply(msg("the document holds no flue-gas values"))
        report = Report()
        if document != self._last_document:
            self._last_document, self._changed_at = document, link.sent_at
        elif link.sent_at - self._changed_at > _STOPPED_AFTER_S:
            report.flag("fault", msg("the measurement is stopped, so these values are old"))
        channels = self.analyzer.instrument.channels
        for quantity, value in values.items():
            if value == inf:
                report.put_over_range(quantity, channels.get(quantity) or Channel())
            elif not isfinite(value):
                report.lose(quantity, msg("no value"))
            else:
                report.values[quantity] = value
        return report
