"""What went wrong in a file, counted by kind, with the first few lines of each."""

from collections import Counter

_EXAMPLES = 5


def quoted(text: str, most: int = 60) -> str:
    """Text from a file, fit for a message: short, and unable to drive a terminal."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text.strip()[:most])
    return f"'{shown}…'" if len(text.strip()) > most else f"'{shown}'"


class Problems:
    def __init__(self, row_word: str) -> None:
        self._row_word = row_word
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    def add(self, kind: str, line: int, cell: str = "") -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _EXAMPLES:
            example = f"{self._row_word} {line}" + (f" {quoted(cell, 30)}" if cell else "")
            self._examples.setdefault(kind, []).append(example)

    def clear(self) -> None:
        self._counts.clear()
        self._examples.clear()

    def in_words(self) -> list[str]:
        return [
            f"{kind}: {count} ({', '.join(self._examples[kind])}{', …' * (count > _EXAMPLES)})"
            for kind, count in self._counts.items()
        ]
