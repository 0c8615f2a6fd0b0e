"""Tell where one record ends, when an instrument may spread its values over several lines."""

from collections.abc import Callable
from typing import NamedTuple

from ...config.lines_profile import LinesProfile
from ..errors import BadReply
from .line_record import LineRecord

_MOST_LINES = 200  # of one record
_LEAST_PAUSE_S = 0.05  # between records; shorter ones are jitter
_PAUSE_RATIO = 3


class TimedLine(NamedTuple):
    line: bytes
    pause_s: float  # since the line before


class LineGatherer:
    """A record ends once it has every label, a label comes again, or there is a pause.

    Labels that never come are waited for only in the first record.
    """

    def __init__(self, profile: LinesProfile) -> None:
        self._profile = profile
        channels = profile.channels
        self._rule_labels = {rule.after for rule in profile.status if rule.after}
        self._all: set[object] = {*channels, *self._rule_labels}
        self._known: set[object] = set()
        all_labelled = all(channel.is_labelled for channel in channels.values())
        self._may_span = all_labelled and len(self._all) > 1 and not profile.one_line
        self.spans_lines = self._may_span  # until a record shows that it does not
        self.held: TimedLine | None = None  # the first line of the next record

    def gather(self, first: TimedLine, next_line: Callable[[], TimedLine | None]) -> LineRecord:
        """The record that starts with this line. `next_line` gives None if no more come."""
        record = LineRecord(self._profile, [first.line])
        if not self._may_span or not (seen := self.labels_of(record)):
            return record
        longest_pause_s = max(first.pause_s, _LEAST_PAUSE_S / _PAUSE_RATIO)
        for _ in range(_MOST_LINES):
            if seen >= (self._known or self._all) or (timed := next_line()) is None:
                break
            try:
                more = LineRecord(self._profile, [timed.line])
            except BadReply:
                continue  # its value will be missed
            labels = self.labels_of(more)
            if labels & seen or timed.pause_s > _PAUSE_RATIO * longest_pause_s:
                self.held = timed
                break
            record.extend(more)
            seen |= labels
            longest_pause_s = max(longest_pause_s, timed.pause_s)
        self._known |= seen
        self.spans_lines = len(record.lines) > 1 or seen < self._known or self.joined_midway(seen)
        return record

    def joined_midway(self, seen: set[object]) -> bool:
        """Whether the next record starts with a label that this one lacks."""
        held = self.held
        return bool(held and self.labels_of(LineRecord(self._profile, [held.line])) - seen)

    def labels_of(self, record: LineRecord) -> set[object]:
        found: set[object] = {q for q, one in self._profile.channels.items() if record.places(one)}
        return found | {labels for labels in self._rule_labels if record.anchors(labels)}
