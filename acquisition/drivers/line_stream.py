"""Whole, fresh lines out of a stream of bytes."""

from collections import deque

from ...analysis.messages import msg
from ..errors import BadReply, NoAnswer, excerpt
from ..links.link import MAX_REPLY_BYTES, Link
from .text import LINE_END

_SETTLE_S = 0.1  # a serial server empties its buffer into a new connection
_MAX_UNATTENDED_S = 1.0


class HeldUp(NoAnswer):
    """Lines lay in a buffer for too long to be given a fresh time."""


class LineStream:
    """Neither the head nor the tail of a line is ever given, nor a line that lay in a buffer."""

    def __init__(self, longest_gap_s: float) -> None:
        self._longest_gap_s = longest_gap_s
        self._opening = 0
        self._lines: deque[bytes] = deque()
        self._partial = b""
        self._partial_lacks_its_start = False

    def start_with(self, link: Link, received: bytes) -> None:
        """Go on from the first bytes of a reply."""
        self._opening = link.openings
        self._lines.clear()
        self._partial, self._partial_lacks_its_start = b"", False
        self._add(received)

    def next_line(self, link: Link, deadline: float, wait_s: float) -> bytes:
        """`wait_s` is the whole time allowed, which an error names."""
        if link.openings != self._opening:
            self._opening = link.openings
            self._start_afresh(link, b"")
        heard = b""
        while not self._lines:
            gap_ends = link.heard_at + self._longest_gap_s if self._partial else deadline
            data = link.receive(min(deadline, gap_ends))
            heard = data or heard
            if data and link.unattended_s > _MAX_UNATTENDED_S:
                self._start_afresh(link, data)
                raise HeldUp(msg("Orsat was held up, and dropped the lines that came meanwhile"))
            self._add(data)
            if not self._lines and (not data or link.heard_at > deadline):
                raise self._give_up(heard, wait_s)
            if len(self._partial) > MAX_REPLY_BYTES and not self._lines:
                raise self._give_up(heard, wait_s)
        return self._lines.popleft()

    def _start_afresh(self, link: Link, dropped: bytes) -> None:
        dropped = link.discard(_SETTLE_S, gap_s=0) or dropped
        self._lines.clear()
        self._partial = b""
        self._partial_lacks_its_start = bool(dropped) and not LINE_END.match(dropped[-1:])

    def _add(self, data: bytes) -> None:
        *lines, self._partial = LINE_END.split(self._partial + data)
        if lines and self._partial_lacks_its_start:
            self._partial_lacks_its_start = False
            del lines[0]
        self._lines.extend(line for line in lines if line.strip())

    def _give_up(self, heard: bytes, wait_s: float) -> NoAnswer | BadReply:
        if not self._partial:
            if heard:
                return NoAnswer(msg("no whole line within {wait_s:g} s", wait_s=wait_s))
            return NoAnswer(msg("no line within {wait_s:g} s", wait_s=wait_s))
        partial, self._partial = self._partial, b""
        self._partial_lacks_its_start = True
        return BadReply(
            msg(
                "{text} came with no line end; check baud, parity and wiring", text=excerpt(partial)
            )
        )
