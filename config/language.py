"""Messages, numbers and dates in one of our languages."""

import locale
import os
from contextlib import suppress
from datetime import date, datetime
from math import isfinite
from numbers import Real
from string import Formatter

from ..analysis.messages import Message
from .catalogue import LANGUAGES, Language, entries, translations
from .recognition import Digits, recognise

__all__ = ["LANGUAGES", "Language", "Translator", "language_of", "system_language"]

# Blanks that hold a sentence of ours, even where storing it has made it plain text.
_SENTENCES = {"cause", "error", "hint", "problem", "reason"}


def language_of(tag: str | None) -> Language | None:
    """Ours for a tag such as `es`, `pt-BR` or `es_CL.UTF-8`."""
    tag = (tag or "").strip().lower()
    for language, windows_name in zip(LANGUAGES, ("english", "spanish", "portuguese"), strict=True):
        if tag.startswith(windows_name) or (tag[:2] == language and not tag[2:3].isalpha()):
            return language
    return None


def system_language() -> Language:
    """That of the user's locale, or English."""
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if tag := os.environ.get(name):
            return language_of(tag) or "en"
    with suppress(ValueError):
        return language_of(locale.getlocale()[0]) or "en"
    return "en"


class Translator:
    """Text, numbers and dates in one language."""

    def __init__(self, language: Language) -> None:
        self.language = language

    def say(self, text: object) -> str:
        """A message or an error in this language. So is stored English that was once a message."""
        said = str(text)
        if self.language == "en":
            return said
        if not isinstance(said, Message):
            said = recognise(said, self.language)
        if not isinstance(said, Message):
            return said
        template = translations(self.language).get(said.template, said.template)
        if not said.values:
            return template
        return "".join(
            words + (self._filled(name, said.values[name], spec or "", conversion) if name else "")
            for words, name, spec, conversion in Formatter().parse(template)
        )

    def _filled(self, name: str, value: object, spec: str, conversion: str | None) -> str:
        if isinstance(value, Digits):
            return self.with_own_marks(value)
        if isinstance(value, str):
            return self._blank(name, value)
        if isinstance(value, date) and not spec:
            return self.datetime(value) if isinstance(value, datetime) else self.date(value)
        english = format(repr(value) if conversion else value, spec)
        return self.with_own_marks(english) if isinstance(value, Real) else english

    def with_own_marks(self, english_digits: str) -> str:
        if self.language == "en":
            return english_digits
        grouped = english_digits.replace(",", "\N{NO-BREAK SPACE}")
        return grouped.replace(".", self.text("common.decimal_mark"))

    def _blank(self, name: str, value: str | float) -> str:
        if not isinstance(value, str):
            return self.number(value)
        return self.say(value) if isinstance(value, Message) or name in _SENTENCES else value

    def text(self, key: str, /, **values: str | float) -> str:
        """The entry of that key, with its blanks filled.

        Numbers keep the decimals they come with. A value named `x_key` fills `{x}` with that entry.
        """
        shown = {}
        for name, value in values.items():
            if name.endswith("_key"):
                shown[name.removesuffix("_key")] = self.text(str(value))
            else:
                shown[name] = self._blank(name, value)
        return entries(key.partition(".")[0], self.language)[key].format_map(shown)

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
