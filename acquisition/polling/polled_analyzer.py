"""One analyzer on its link: a poll from opening the link to a stamped sample."""

import time
from collections.abc import Mapping
from math import inf, isnan
from time import monotonic

from ...analysis.messages import msg
from ...analysis.readings.records import Sample
from ...config.analyzer import AnalyzerSettings
from ..drivers import make_driver
from ..errors import LinkError, NoAnswer
from ..links.link import Link
from ..links.transports import make_link
from ..report import Report

_SILENCES_OF_A_POWER_CUT = 3  # fewer polls in a row are lost to bad wiring too


class PolledAnalyzer:
    def __init__(self, name: str, analyzer: AnalyzerSettings, link: Link) -> None:
        self.name = name
        self.analyzer = analyzer
        self.link = link
        self.driver = make_driver(analyzer)
        profile = analyzer.instrument
        self.streams = profile.streams
        self.polls = self.failures = self.missed = self.failures_in_a_row = 0
        self.powered_at = -inf  # when the instrument may last have been switched on
        self._warm_up_s = profile.warm_up_s
        self._silences = 0
        self._need_flame = [name for name, one in profile.channels.items() if one.needs_flame]
        self._last_moment = 0.0
        self._last_ms = self._tiebreak = 0

    def read(self) -> Report:
        """One report, or a `ReadError`."""
        link = self.link
        if link.tap:
            link.tap("poll", self.name.encode())
        try:
            report = self._read()
        except (NoAnswer, LinkError) as error:
            self._silences += 1 if isinstance(error, NoAnswer) else _SILENCES_OF_A_POWER_CUT
            raise
        if self._warm_up_s:
            self._flag_warm_up(report)
        if self._need_flame and isnan(report.values.get("flame", 0)):
            for name in report.values.keys() & self._need_flame:
                report.lose(name, msg("it is not known whether the burner fires"))
        if report.channel_states or report.at_least:
            report.settle()
        return report

    def _read(self) -> Report:
        link = self.link
        if link.is_open:
            try:
                return self.driver.read(link)
            except LinkError:
                # Devices drop idle connections, which is no failure if a new one works.
                if self.streams:
                    raise
        link.open()
        return self.driver.read(link)

    def _flag_warm_up(self, report: Report) -> None:
        now = monotonic()
        if self._silences >= _SILENCES_OF_A_POWER_CUT:
            self.powered_at = now
        self._silences = 0
        if now < self.powered_at + self._warm_up_s:
            note = msg(
                "it may have lost power, and is given {warm_up_s:g} s to warm up",
                warm_up_s=self._warm_up_s,
            )
            report.flag("warming", note)

    def sample(self, report: Report) -> Sample:
        """The report just read, at the time of its request, or of its line's arrival."""
        moment = self.link.heard_at if self.streams else self.link.sent_at
        time_ms = self._last_ms
        if moment != self._last_moment:
            time_ms = (time.time_ns() - int((monotonic() - moment) * 1e9)) // 1_000_000
        self._tiebreak = self._tiebreak + 1 if time_ms == self._last_ms else 0
        self._last_moment, self._last_ms = moment, time_ms
        analyzer = self.analyzer
        return Sample(
            self.name,
            analyzer.boiler,
            analyzer.basis,
            time_ms,
            moment,
            report.values,
            report.state,
            "; ".join(report.notes),
            None,
            self._tiebreak,
        )


def analyzers_on_one_link(sharers: Mapping[str, AnalyzerSettings]) -> list[PolledAnalyzer]:
    first = next(iter(sharers.values()))
    link = make_link(first.connect or "", first)
    return [PolledAnalyzer(name, analyzer, link) for name, analyzer in sharers.items()]
