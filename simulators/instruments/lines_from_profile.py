"""An instrument whose lines of text are those that a profile reads."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import ClassVar

from ...analysis.quantities import MEASURED
from ...config.lines_profile import LineChannel, LineRule, LinesProfile, folded
from ..faults import Feature
from .base import Seen
from .encoding import Wish, best, raw_of, rules_that_hold, shown_value, weight_of, wish_for
from .generic import Streaming

_NO_VALUE = "----"
_FILLER = "0"
_NUMBER = re.compile(r"([-+]?)(\d+)(?:[.,](\d+))?")
_FLAME_WEIGHT = 100


@dataclass
class LinesFromProfile(Streaming):
    profile: ClassVar[LinesProfile]

    @property
    def features(self) -> set[Feature]:
        checked: set[Feature] = {"checksum"} if self.profile.checksum else set()
        return checked if self.profile.streams else checked | {"polled"}

    @property
    def period_s(self) -> float | None:
        return self.interval_s if self.profile.streams else None

    def take_request(self, received: bytearray) -> bytes | None:
        for unit in (self.unit, *self.units):  # those that share the line have theirs taken too
            for request in self.profile.requests_to(unit):
                if (at := received.find(request)) >= 0:
                    del received[: at + len(request)]
                    return request
        return None

    def is_addressed(self, request: bytes) -> bool:
        return request in self.profile.requests_to(self.unit)

    def answer(self, request: bytes) -> bytes:
        lines = self._lines(self.look(request))
        if not self.profile.more_requests:
            return b"".join(lines)
        return b"".join(lines[self.profile.requests_to(self.unit).index(request) :][:1])

    def unasked(self) -> bytes:
        return b"".join(self._lines(self.look()))

    def _lines(self, seen: Seen) -> list[bytes]:
        lines = [line.encode() for line in record_lines(self.profile, seen)]
        if self.profile.checksum:
            ended = (line + self.profile.separators[0].encode() for line in lines)
            lines = [self.garbled(b"%s%04X" % (one, sum(one) & 0xFFFF), -6) for one in ended]
        return [line + b"\r\n" for line in lines]


def record_lines(profile: LinesProfile, seen: Seen) -> list[str]:
    """One record, without its checksums."""
    record = _Layout(profile)
    channels = {q: one for q, one in profile.channels.items() if q in record.places}
    own = [rule for rule in profile.status if rule.after or rule.field]
    holding = rules_that_hold(seen.state, (), own, {q: c.status for q, c in channels.items()})
    wishes: dict[int, list[Wish]] = defaultdict(list)
    for quantity, channel in channels.items():
        at = record.places[quantity]
        value = nan if seen.state != "ok" and not holding else shown_value(seen, quantity)
        if channel.has_condition and isfinite(value):
            wishes[at].append(_wish(channel, value >= 0.5, _FLAME_WEIGHT))
        else:
            record.put(quantity, channel, value)
    rules = [(None, rule) for rule in own]
    for owner, rule in [*rules, *((q, r) for q, one in channels.items() for r in one.status)]:
        if (place := record.place_of(rule, owner)) is not None:
            holds = (owner, rule) in holding
            wishes[place].append(_wish(rule, holds, weight_of(rule, holds)))
    for at, its in wishes.items():
        record.fields[at] = best([record.fields[at], *(t for w in its for t in w.tries)], its)
    return record.lines()


def _wish(test: LineRule | LineChannel, holds: bool, weight: int) -> Wish:
    if matches := test.matches:
        words = re.findall(r"[-\w]+", matches.pattern)
        tries = [*words, *(word[0] for word in words), _FILLER, "OK"]
        return Wish(weight, lambda text: bool(matches.search(text)) == holds, tries)
    is_hex = isinstance(test, LineRule) and test.hex
    wish = wish_for(test, holds, weight)

    def is_met(text: str) -> bool:
        try:
            return wish.is_met(int(text, 16) if is_hex else float(text))
        except ValueError:
            return False

    return Wish(weight, is_met, [f"{int(n):02X}" if is_hex else f"{n:g}" for n in wish.tries])


class _Layout:
    """The fields of the sample line, or of a line built from the profile, and the text between."""

    def __init__(self, profile: LinesProfile) -> None:
        self._profile = profile
        self.fields: list[str] = []
        self._between: list[str] = [""]  # before each field, and after the last
        if profile.sample_line:
            self._take_sample()
        else:
            self._build()
        found = {q: self._place(channel) for q, channel in profile.channels.items()}
        self.places = {q: at for q, at in found.items() if at is not None and at < len(self.fields)}

    def place_of(self, rule: LineRule, quantity: str | None) -> int | None:
        if rule.after:
            start, step = self._label(rule.after), 1 if rule.field is None else rule.field
        else:
            start, step = self.places[quantity] if quantity else -1, rule.field or 0
        return None if start is None or not 0 <= start + step < len(self.fields) else start + step

    def put(self, quantity: str, channel: LineChannel, value: float) -> None:
        at, unit = self.places[quantity], channel.unit
        if channel.unit_field:
            unit = unit or MEASURED[quantity].unit
            self.fields[at + channel.unit_field] = "mA" if channel.range else unit
        raw = raw_of(quantity, channel, value, unit)
        if raw is None and self._profile.field_pattern and channel.over_range:
            raw = channel.over_range[0]  # dashes would be no field
        text = _NO_VALUE if raw is None else self._number(quantity, channel, raw, self.fields[at])
        self.fields[at] = channel.prefix + text + channel.suffix

    def lines(self) -> list[str]:
        parts = zip(self._between, [*self.fields, ""], strict=True)
        return "".join(before + field for before, field in parts).split("\n")

    def _number(self, quantity: str, channel: LineChannel, raw: float, model: str) -> str:
        if self._profile.sample_line and (form := _NUMBER.search(model)):
            sign, whole, decimals = form.groups("")
            width = len(form[0]) if len(whole) > 1 and whole.startswith("0") else 0
            spec = f"{'+' if sign == '+' else ''}z0{width}.{len(decimals)}f"
        elif channel.range or channel.unit or channel.scale > 1:
            spec = "z.0f" if abs(channel.scale) < 1 else "z.4f"
        else:
            spec = "z.0f" if abs(channel.scale) < 1 else f"z.{MEASURED[quantity].decimals}f"
        return format(raw, spec).replace(".", self._profile.decimal_mark)

    def _place(self, channel: LineChannel) -> int | None:
        if channel.found_by_prefix:
            starts = re.compile(re.escape(channel.prefix) + r"(?![^\W\d])").match
            return next((at for at, text in enumerate(self.fields) if starts(text)), None)
        start = self._label(channel.after) if channel.after else -1
        return None if start is None else start + channel.field

    def _label(self, labels: Sequence[str]) -> int | None:
        wanted = set(map(folded, labels))
        return next((at for at, text in enumerate(self.fields) if folded(text) in wanted), None)

    def _take_sample(self) -> None:
        profile = self._profile
        for number, line in enumerate(profile.sample_line.split("\n")):
            self._between[-1] += "\n" * bool(number)
            if profile.field_pattern:
                edges = [
                    at for found in profile.field_pattern.finditer(line) for at in found.span()
                ]
            else:
                marks = (at for found in profile.separator.finditer(line) for at in found.span())
                edges = [0, *marks, len(line)]
            parts = [line[a:b] for a, b in zip([0, *edges], [*edges, len(line)], strict=True)]
            self._between[-1] += parts[0]
            self.fields += parts[1::2]
            self._between += parts[2::2]

    def _build(self) -> None:
        profile = self._profile
        sizes: dict[str, int] = defaultdict(int, {"": 0})  # of the group behind each label
        for channel in profile.channels.values():
            if channel.found_by_prefix:
                sizes[channel.prefix] = max(channel.unit_field or 0, 0)
                continue
            further = [channel.unit_field or 0, *(r.field or 0 for r in channel.status), 0]
            label = (*channel.after, "")[0]
            sizes[label] = max(sizes[label], channel.field + max(further))
        for rule in profile.status:
            label = (*rule.after, "")[0]
            sizes[label] = max(sizes[label], rule.field or bool(label))
        groups = [[label] * bool(label) + [_FILLER] * size for label, size in sizes.items()]
        whole = [field for group in groups for field in group]
        count = (profile.field_count or profile.min_fields or 0) - bool(profile.checksum)
        too_long = profile.field_count and len(whole) > count
        for line in filter(None, groups) if too_long else [whole]:
            padded = line + [_FILLER] * (count - len(line))
            self._between[-1] += "\n" * bool(self.fields)
            self.fields += padded
            self._between += [profile.separators[0]] * (len(padded) - 1) + [""]
