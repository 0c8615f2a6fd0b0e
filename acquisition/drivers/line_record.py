"""One record out of one line or several, and the report that it makes."""

import re
from collections.abc import Iterable, Sequence
from math import nan

from ...analysis.messages import msg
from ...config.lines_profile import LineChannel, LineRule, LinesProfile, folded
from ..errors import BadReply, excerpt
from ..report import Report
from .line_fields import lacking_a_field, line_text, split_line
from .text import as_number, put_text

_HEX = re.compile(r"(?:0x)?[0-9A-Fa-f]{1,16}")
_OTHER_MARK = {ord(","): ".", ord("."): ","}  # a point may then group thousands: not a number


class LineRecord:
    """The fields of its lines, end to end."""

    def __init__(self, profile: LinesProfile, lines: Iterable[bytes] = ()) -> None:
        self._profile = profile
        self.lines: list[bytes] = []
        self.fields: list[str] = []
        self._labels: list[str] = []
        for line in lines:
            fields = split_line(profile, line)
            self.lines.append(line)
            self.fields += fields
            self._labels += map(folded, fields)

    def extend(self, other: "LineRecord") -> None:
        self.lines += other.lines
        self.fields += other.fields
        self._labels += other._labels

    def places(self, channel: LineChannel) -> list[int]:
        """Where the channel's value may be. There should be one such place."""
        if channel.found_by_prefix:
            starts = re.compile(re.escape(folded(channel.prefix)) + r"(?![^\W\d])").match
            return [at for at, label in enumerate(self._labels) if starts(label)]
        return [at + channel.field for at in self.anchors(channel.after)]

    def anchors(self, labels: Sequence[str]) -> list[int]:
        wanted = [folded(label) for label in labels]
        return [at for at, label in enumerate(self._labels) if label in wanted] if wanted else [-1]

    def report(self) -> Report:
        """Raises `BadReply` if the record gives neither a value nor a state."""
        report = Report()
        for rule in self._profile.status:
            if found := self._outcome(rule, None):
                report.flag(found.instrument_state, found.note)
        for quantity, channel in self._profile.channels.items():
            places = self.places(channel)
            label = channel.after[0] if channel.after else channel.prefix
            if len(places) == 1:
                self._put(report, quantity, channel, places[0])
            elif places:
                why = msg("the line has '{label}' twice; set channels", label=label)
                report.lose(quantity, why)
            elif not channel.optional:
                report.lose(quantity, msg("the line has no '{label}'", label=label))
        if not report.raw:
            raise unknown_line(self.lines[0])
        return report

    def _put(self, report: Report, quantity: str, channel: LineChannel, at: int) -> None:
        text = self._field(at)
        unit = self._field(at + channel.unit_field) if channel.unit_field else None
        bare = _without_affixes(text, channel)
        if channel.matches:
            report.raw[quantity] = text
            report.values[quantity] = float(bool(channel.matches.search(text)))
        elif bare is None:
            report.raw[quantity] = text
            form = f"{channel.prefix}0{channel.suffix}"
            why = msg("{text} does not have the form '{form}'", text=excerpt(text, 20), form=form)
            report.lose(quantity, why)
        else:
            put_text(report, quantity, channel, self._with_point(bare), unit)
        for rule in channel.status:
            if quantity in report.values and (found := self._outcome(rule, at)):
                report.flag_channel(quantity, found, channel)

    def _outcome(self, rule: LineRule, value_at: int | None) -> LineRule | None:
        """The rule if it holds. One that cannot be tested might, so it gives a fault."""
        text = self._status_text(rule, value_at)
        if text is not None and rule.matches:
            return rule if rule.matches.search(text) else None
        number: float | None
        if text is not None and rule.hex:
            number = int(text, 16) if _HEX.fullmatch(text) else None
        else:
            number = as_number(self._with_point(text or ""))
        if number is not None and abs(number) < 2**64:
            return rule if rule.holds(number) else None
        if rule.state in ("ok", "absent"):
            return None
        note = msg("the status cannot be read")
        return rule.model_copy(update={"state": "fault", "note": note, "all_channels": False})

    def _status_text(self, rule: LineRule, value_at: int | None) -> str | None:
        if rule.after:
            anchors = self.anchors(rule.after)
            at = anchors[0] + (1 if rule.field is None else rule.field) if anchors else -1
            return self.fields[at] if 0 <= at < len(self.fields) else None
        if rule.field is None:
            return "\n".join(map(line_text, self.lines))
        if value_at is None:
            return self._field(rule.field - 1)
        # Some models leave a channel's flags out, so the line may end before them.
        at = value_at + rule.field
        return self.fields[at] if 0 <= at < len(self.fields) else ""

    def _field(self, at: int) -> str:
        if not 0 <= at < len(self.fields):
            raise lacking_a_field(self.lines[-1])
        return self.fields[at]

    def _with_point(self, text: str) -> str:
        return text.translate(_OTHER_MARK) if self._profile.decimal_mark == "," else text


def state_told_by(profile: LinesProfile, line: bytes) -> Report | None:
    """The report of a line that carries no values, if a rule on whole lines knows it."""
    rules = [rule for rule in profile.status if rule.field is None and not rule.after]
    report = Report()
    for rule in rules:
        if rule.matches and rule.matches.search(line_text(line)):
            report.flag(rule.instrument_state, rule.note)
    if report.state == "ok":
        return None
    report.values = {name: nan for name, one in profile.channels.items() if not one.optional}
    return report


def unknown_line(line: bytes) -> BadReply:
    return BadReply(msg("the line {line} has none of the profile's channels", line=excerpt(line)))


def _without_affixes(text: str, channel: LineChannel) -> str | None:
    """None if a number lacks them, as when the instrument has been set to another unit."""
    prefix, suffix = channel.prefix, channel.suffix
    if not (prefix or suffix):
        return text
    end = len(text) - len(suffix)
    if folded(text[: len(prefix)]) == folded(prefix) and folded(text[end:]) == folded(suffix):
        return text[len(prefix) : end].strip()
    return None if any(map(str.isdigit, text)) else text
