"""The one message catalogue, and each language's numbers and dates.

The catalogue is every file of `messages/`. Each entry has all three languages:

    [alarm.offline]
    en = "{analyzer} has not answered for {seconds} s"
"""

import tomllib
from datetime import date, datetime
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any, Literal, get_args

Language = Literal["en", "es", "pt"]
LANGUAGES: tuple[Language, ...] = get_args(Language)


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    """The entries of `messages/{area}.toml` by dotted key, which starts with the area."""
    text = (Path(__file__).parent / "messages" / f"{area}.toml").read_text(encoding="utf-8")
    return _flatten(tomllib.loads(text), "")


def _flatten(tables: dict[str, Any], prefix: str) -> dict[str, dict[str, str]]:
    entries: dict[str, dict[str, str]] = {}
    for key, table in tables.items():
        entries |= {prefix + key: table} if "en" in table else _flatten(table, f"{prefix}{key}.")
    return entries


class Translator:
    """Text, numbers and dates in one language."""

    def __init__(self, language: Language) -> None:
        self.language = language

    def text(self, key: str, /, **values: str | float) -> str:
        """The entry with its blanks filled.

        Numbers keep the decimals they come with. A value named `x_key` fills `{x}` with that entry.
        """
        shown = {}
        for name, value in values.items():
            if name.endswith("_key"):
                shown[name.removesuffix("_key")] = self.text(str(value))
            else:
                shown[name] = value if isinstance(value, str) else self.number(value)
        return catalogue(key.partition(".")[0])[key][self.language].format_map(shown)

    def number(self, value: float | None, decimals: int | None = None) -> str:
        """A figure with the language's marks; a dash when it is missing."""
        if value is None or not isfinite(value):
            return "–"
        digits = f"{value:z,.10g}" if decimals is None else f"{value:z,.{decimals}f}"
        group = "\N{NO-BREAK SPACE}" if abs(value) >= 10_000 else ""  # never mistaken for a mark
        return digits.replace(",", group).replace(".", self.text("common.decimal_mark"))

    def date(self, day: date) -> str:
        return day.strftime(self.text("common.date_format"))

    def datetime(self, moment: datetime) -> str:
        return f"{self.date(moment)} {moment:%H:%M}"

    def label(self, quantity: str) -> str:
        """The name of a quantity of the registry."""
        return self.text(f"quantity.{quantity}")
