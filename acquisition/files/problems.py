"""What went wrong in a file, counted by kind, with the first few lines of each."""

from collections import Counter

_EXAMPLES = 5


def quoted(text: str, most: int = 60) -> str:
    """Text from a file, fit for a message: short, and unable to drive a terminal."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text.strip()[:most])
    return f"'{shown}…'" if len(text.strip()) > most else f"'{shown}'"


class Problems:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    def add(self, kind: str, line: int, cell: str = "") -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _EXAMPLES:
            example = f"line {line} {quoted(cell, 30)}" if cell else f"line {line}"
            self._examples.setdefault(kind, []).append(example)

    def in_words(self) -> list[str]:
        return [
            f"{kind}: {count} ({', '.join(self._examples[kind])}{', …' * (count > _EXAMPLES)})"
            for kind, count in self._counts.items()
        ]
