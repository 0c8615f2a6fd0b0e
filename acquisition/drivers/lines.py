"""Lines of text, streamed or asked for, driven by a profile."""

from functools import partial
from time import monotonic

from ...analysis.messages import joined, msg
from ...config.analyzer import AnalyzerSettings
from ...config.lines_profile import LinesProfile
from ..driver import Driver
from ..errors import BadReply, LinkError, NoAnswer
from ..links.exchange import Exchange, Question
from ..links.link import Link
from ..report import Report
from .line_fields import line_text
from .line_gatherer import LineGatherer, TimedLine
from .line_record import LineRecord, state_told_by, unknown_line
from .line_stream import HeldUp, LineStream
from .poll_steps import PollStep, PollSteps
from .text import LINE_END

_MIN_GAP_S = 0.2
_PERIODS_WAITED = 1.5  # for a further line of a record


class _LineRequest(PollStep):
    def __init__(self, exchange: Exchange, profile: LinesProfile, request: bytes) -> None:
        super().__init__(ascii(request.decode("latin-1")))
        self._exchange, self._profile = exchange, profile
        self._question = Question(request, self._once_a_line_is_whole)

    def fetch(self, link: Link) -> bytes:
        """All that has come by the end of the first line."""
        return self._exchange.ask(link, self._question)

    def first_line(self, received: bytes) -> bytes | None:
        lines = (line for line in LINE_END.split(received)[:-1] if line.strip())
        return next((line for line in lines if not _is_ignored(self._profile, line)), None)

    def _once_a_line_is_whole(self, received: bytes) -> bytes | None:
        return received if self.first_line(received) else None


class LinesDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, LinesProfile)
        self._profile = profile
        # Shorter than the period, so that the next line is not joined to one that broke off.
        gap_s = min(analyzer.timeout_s, max(analyzer.interval_s / 2, _MIN_GAP_S))
        self._stream = LineStream(gap_s)
        self._gatherer = LineGatherer(profile)
        requests = profile.requests_to(analyzer.unit)
        steps = (_LineRequest(self.exchange, profile, request) for request in requests)
        self._requests = PollSteps(steps, self.exchange)
        self._opening = 0
        self._line_at = 0.0

    def plan(self) -> list[str]:
        steps = self._requests.steps
        plan = [msg("send {request}, read a line", request=step.name) for step in steps]
        return [*plan] or [msg("send nothing, listen for lines")]

    def read(self, link: Link) -> Report:
        return self._read_stream(link) if self._profile.streams else self._read_replies(link)

    def parse(self, *lines: bytes) -> Report:
        """The report of one record's lines."""
        return LineRecord(self._profile, lines).report()

    def _read_stream(self, link: Link) -> Report:
        gatherer = self._gatherer
        is_first, self._opening = link.openings != self._opening, link.openings
        if is_first:
            gatherer.held, self._line_at = None, link.opened_at
        found = self._next_record(link, self.analyzer.stale_after_s)
        if isinstance(found, Report):
            return found
        if is_first and gatherer.joined_midway(gatherer.labels_of(found)):
            return self._read_stream(link)
        return found.report()

    def _read_replies(self, link: Link) -> Report:
        self._requests.run(link)
        first, *more = steps = self._requests.steps
        if not more:
            self._stream.start_with(link, first.result)
            self._gatherer.held = None
            found = self._next_record(link, self.analyzer.timeout_s)
            return found if isinstance(found, Report) else found.report()
        if first.error:
            raise first.error
        report = self.parse(*(s.first_line(s.result) or b"" for s in steps if not s.error))
        report.failure = self._requests.failure
        return report

    def _next_record(self, link: Link, wait_s: float) -> LineRecord | Report:
        """Or the report of a line that only tells a state. Headings are passed by."""
        gatherer, deadline = self._gatherer, monotonic() + wait_s
        heading: TimedLine | None = None
        while True:
            try:
                timed = gatherer.held or self._next_line(link, deadline, wait_s)
            except NoAnswer as silence:
                if heading:
                    raise unknown_line(heading.line) from None
                if self._profile.silence:
                    raise NoAnswer(joined([silence, self._profile.silence])) from None
                raise
            gatherer.held = None
            timed = timed._replace(pause_s=max(timed.pause_s, heading.pause_s if heading else 0))
            told = state_told_by(self._profile, timed.line)
            try:
                record = gatherer.gather(timed, partial(self._further_line, link))
            except BadReply:
                if told:
                    return told
                raise
            if not (told or gatherer.spans_lines) or gatherer.labels_of(record):
                return record
            if told:
                return told
            if monotonic() > deadline:
                raise unknown_line(timed.line)
            heading = timed

    def _further_line(self, link: Link) -> TimedLine | None:
        if self._profile.streams:
            deadline = monotonic() + max(_PERIODS_WAITED * self.analyzer.interval_s, _MIN_GAP_S)
        else:
            deadline = link.sent_at + self.analyzer.timeout_s
        try:
            return self._next_line(link, deadline, 0) if link.is_open else None
        except HeldUp:
            raise
        except (NoAnswer, BadReply, LinkError):
            return None

    def _next_line(self, link: Link, deadline: float, wait_s: float) -> TimedLine:
        while _is_ignored(self._profile, line := self._stream.next_line(link, deadline, wait_s)):
            if link.heard_at > deadline:
                raise NoAnswer(
                    msg("only lines to be ignored came within {wait_s:g} s", wait_s=wait_s)
                )
        pause_s, self._line_at = link.heard_at - self._line_at, link.heard_at
        return TimedLine(line, pause_s if self._profile.streams else 0.0)


def _is_ignored(profile: LinesProfile, line: bytes) -> bool:
    return bool(profile.ignore and profile.ignore.search(line_text(line)))
