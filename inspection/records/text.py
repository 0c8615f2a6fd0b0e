"""Text in all three languages, so that a record prints in any of them with no lookup."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, NamedTuple

from pydantic import model_validator

from ...config.language import LANGUAGES, Language, Translator
from ...config.table import Table


class Text(Table):
    """In a rule pack, one string serves for all languages, and English for any left out."""

    en: str
    es: str
    pt: str

    @model_validator(mode="before")
    @classmethod
    def _fill_languages(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = {"en": given}
        if isinstance(given, dict) and "en" in given:
            return dict.fromkeys(LANGUAGES, given["en"]) | given
        return given

    def __getitem__(self, language: Language) -> str:
        text: str = getattr(self, language)
        return text


class Number(NamedTuple):
    value: float
    decimals: int


Blank = str | float | Number | date | Text


def say(key: str, /, **blanks: Blank) -> Text:
    """A catalogue entry with its blanks filled, each in its language's manner."""

    def said(words: Translator) -> str:
        return words.text(key, **{name: _shown(blank, words) for name, blank in blanks.items()})

    return Text(**{language: said(Translator(language)) for language in LANGUAGES})


def listed(texts: Iterable[Text], separator: str = ", ") -> Text:
    parts = list(texts)
    return Text(**{lang: separator.join(text[lang] for text in parts) for lang in LANGUAGES})


def translated(message: str) -> Text:
    return Text(**{language: Translator(language).say(message) for language in LANGUAGES})


def sentence(text: Text) -> Text:
    """With a capital and a full stop."""
    return Text(**{lang: f"{said[:1].upper()}{said[1:].rstrip('.')}." for lang, said in text})


def verbatim(text: str) -> Text:
    return Text(en=text, es=text, pt=text)


def _shown(blank: Blank, words: Translator) -> str | float:
    if isinstance(blank, Text):
        return blank[words.language]
    if isinstance(blank, Number):
        return words.number(*blank)
    if isinstance(blank, datetime):
        return words.datetime(blank)
    return words.date(blank) if isinstance(blank, date) else blank
