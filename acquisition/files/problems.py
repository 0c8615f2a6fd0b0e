"""The account of one pass through a file: where each line went, and what was wrong."""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from typing import Literal

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg

RowWord = Literal["line", "row", "measurement"]
_EXAMPLES = 5
_PLACES = {
    "line": msg("line {number}"),
    "row": msg("row {number}"),
    "measurement": msg("measurement {number}"),
}
EMPTY_LINES = msg("empty lines")
HEADER_LINES = msg("title and header")
REPEATED_HEADERS = msg("repeated headers")
NO_READINGS = msg("lines that are no readings")
UNREADABLE_TIMES = msg("unreadable times")


def quoted(text: str, most: int = 60) -> str:
    """Text from a file, fit for a message: short, and unable to drive a terminal."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text.strip()[:most])
    return f"'{shown}…'" if len(text.strip()) > most else f"'{shown}'"


def either(choices: Iterable[str]) -> str:
    return reduce(lambda one, other: msg("{one} or {other}", one=one, other=other), choices)


def place_of(row_word: RowWord, number: int) -> str:
    return _PLACES[row_word].fill(number=number)


class Problems:
    """Bad cells and lines by kind, with the first few of each, and a count of all the lines.

    The format counts `total`. Each later step counts the lines that it reads or skips.
    """

    def __init__(self, row_word: RowWord = "line") -> None:
        self._row_word = row_word
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}
        self.total = self.read = 0
        self.skipped: Counter[str] = Counter()

    def add(self, kind: str, line: int, cell: str = "") -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _EXAMPLES:
            example = [place_of(self._row_word, line), *([quoted(cell, 30)] if cell else [])]
            self._examples.setdefault(kind, []).append(joined(example, " "))

    def drop(self, reason: str, line: int, cell: str = "") -> None:
        """Skip a line that the user may have meant to be read."""
        self.skipped[reason] += 1
        self.add(msg("{reason}, skipped", reason=reason), line, cell)

    def check_total(self) -> None:
        if self.read + self.skipped.total() != self.total:
            raise OrsatError(
                msg(
                    "the lines do not add up, so the file is not trusted; {count}",
                    count=self.lines(),
                )
            )

    def in_words(self) -> list[str]:
        return [
            msg(
                "{kind}: {count} ({examples})",
                kind=kind,
                count=count,
                examples=joined(self._examples[kind] + ["…"] * (count > _EXAMPLES), ", "),
            )
            for kind, count in self._counts.items()
        ]

    def lines(self) -> str:
        reasons = [joined(pair, ": ") for pair in self.skipped.items() if pair[1]]
        if not reasons:
            return msg("lines: {total} in all, {read} read", total=self.total, read=self.read)
        return msg(
            "lines: {total} in all, {read} read, {skipped} skipped ({reasons})",
            total=self.total,
            read=self.read,
            skipped=self.skipped.total(),
            reasons=joined(reasons),
        )
