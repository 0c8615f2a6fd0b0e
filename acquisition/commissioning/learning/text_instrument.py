"""An instrument that sends lines of text whose layout is not known."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from math import nan
from time import monotonic
from typing import Any

import numpy as np

from ....analysis.arrays import Floats
from ....analysis.messages import msg
from ....config.lines_profile import LinesProfile
from ...drivers.line_fields import split_line
from ...drivers.line_stream import LineStream
from ...errors import BadReply, NoAnswer
from ...links.link import Link
from .places import Match
from .text_dialect import NumberField, find_dialect, first_label, numbers_in

_READINGS = 3
_REPLY_S = 0.6


class TextInstrument:
    def __init__(self, link: Link, request: str | None, wait_s: float) -> None:
        """`request` makes it send its line, which takes at most `wait_s`."""
        self._link, self._request, self._wait_s = link, request, wait_s
        self._dialect: LinesProfile | None = None
        self._places: list[NumberField] = []
        self._records: list[list[str]] = []  # of every look, as fields
        self._other_lines: list[list[str]] = []  # headings, events and damaged records
        self._several_lines = False
        self._period_s = 0.0

    def read(self) -> tuple[list[NumberField], Floats]:
        heard = self._listen()
        if self._dialect is None:
            self._dialect = find_dialect(heard)
        lines = []
        for line in heard:
            with suppress(BadReply):
                lines.append(split_line(self._dialect, line))
        numbers = self._numbers(self._dialect, lines)
        self._places = self._places or list(numbers)
        rows = [
            np.resize((numbers[place] or [nan])[-_READINGS:], _READINGS) for place in self._places
        ]
        return self._places, np.array(rows).reshape(-1, _READINGS)

    def _numbers(
        self, dialect: LinesProfile, lines: list[list[str]]
    ) -> defaultdict[NumberField, list[float]]:
        """Fields are counted only in lines of the usual shape; in others a label must find them."""
        shapes: Counter[tuple[str, int]] = Counter()
        for fields in lines:
            shapes[first_label(fields), len(fields)] += len([*numbers_in(dialect, fields, False)])
        usual = max(shapes, key=shapes.__getitem__, default=("", 0))
        if not self._records:
            self._several_lines = any(n and label != usual[0] for (label, _), n in shapes.items())
        numbers = defaultdict(list)
        for fields in lines:
            is_usual = (first_label(fields), len(fields)) == usual
            (self._records if is_usual else self._other_lines).append(fields)
            if is_usual or self._several_lines:
                by_label_only = self._several_lines and not (is_usual and not usual[0])
                for place, number in numbers_in(dialect, fields, by_label_only):
                    numbers[place].append(number)
        return numbers

    def _listen(self) -> list[bytes]:
        """Fresh lines, for long enough that each kind of line has come a few times."""
        link, stream = self._link, LineStream(longest_gap_s=1.0)
        if not link.is_open:
            link.open()
        link.discard(0.1, gap_s=0)
        lines: list[bytes] = []
        records, started_s, last_s = 0, monotonic(), 0.0
        while records <= _READINGS and monotonic() - started_s < (_READINGS + 1) * self._wait_s:
            if self._request:
                link.request(self._request.encode("latin-1", "replace"))
                stream.start_with(link, b"")
            record = self._lines_until_a_pause(stream)
            records += bool(record)
            if record and last_s and not self._request:
                self._period_s = monotonic() - last_s
            lines, last_s = lines + record, monotonic()
        if not lines:
            raise NoAnswer(msg("no whole line came; give a longer --listen if it sends seldom"))
        return lines

    def _lines_until_a_pause(self, stream: LineStream) -> list[bytes]:
        lines: list[bytes] = []
        wait_s, ends_s = self._wait_s, monotonic() + self._wait_s
        with suppress(NoAnswer, BadReply):
            while monotonic() < ends_s:
                lines.append(stream.next_line(self._link, monotonic() + wait_s, wait_s))
                if len(lines) == 1:
                    wait_s, ends_s = _REPLY_S, monotonic() + _REPLY_S
        return lines

    def search_further(self) -> bool:
        return False

    def narrow(self, found: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
        return dict(found)

    def are_alike(self, one: NumberField, other: NumberField) -> bool:
        return one != other

    def count_numbers(self) -> int:
        return len(self._places)

    def profile_keys(
        self, places: Mapping[str, NumberField]
    ) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        assert self._dialect
        own = self._dialect.model_dump(mode="json", exclude_unset=True)
        own |= {"request": self._request} if self._request else {}
        if not all(place.after or place.prefix for place in places.values()):
            own |= self._keys_for_counting()
        if all("OK" in fields[:1] for fields in self._records):
            rule = {
                "field": 1,
                "matches": "^(?!OK$)",
                "state": "fault",
                "note": "it does not say OK",
            }
            own["status"] = [rule]
        if self._period_s > 1.5:
            own["defaults"] = {"interval_s": round(self._period_s)}
        return own, {name: place.channel_keys() for name, place in places.items()}

    def _keys_for_counting(self) -> dict[str, Any]:
        """A line may vary in length only behind a label, since a lost start shifts every field."""
        starts = {fields[0] for fields in self._records}
        same = [f for f in self._other_lines if f[0] in starts and first_label(f[:1])]
        counts = {len(fields) for fields in (*self._records, *same)}
        keys: dict[str, Any] = {"field_count" if len(counts) == 1 else "min_fields": min(counts)}
        headings = {f[0] for f in self._other_lines if f[0] not in starts and first_label(f[:1])}
        if headings := {start for start in headings if start.isalpha()}:
            keys["ignore"] = rf"^(?:{'|'.join(map(re.escape, sorted(headings)))})\b"
        return keys
