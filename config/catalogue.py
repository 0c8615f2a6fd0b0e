"""The gettext catalogues in `locale/LANGUAGE/AREA.po`.

Most entries are found by their English template, which stands in the source as `msg(...)`. Those
that are stored, or that a script in the browser asks for, are found by a key that starts with
their area, such as `alarm.offline`. Only areas of keys have a file under `locale/en`.
"""

from functools import cache
from pathlib import Path
from typing import Literal, get_args

Language = Literal["en", "es", "pt"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

LOCALE = Path(__file__).parent / "locale"


@cache
def entries(area: str, language: Language) -> dict[str, str]:
    """One file's texts, by key or by English template."""
    import polib  # a command that speaks English may never need it

    text = (LOCALE / language / f"{area}.po").read_text(encoding="utf-8")
    return {entry.msgid: entry.msgstr for entry in polib.pofile(text) if entry.msgstr}


def areas(language: Language) -> list[str]:
    return sorted(path.stem for path in (LOCALE / language).glob("*.po"))


@cache
def translations(language: Language) -> dict[str, str]:
    """Every English template that the language has, with its translation."""
    keyed = areas("en")
    return {
        english: text
        for area in areas(language)
        if area not in keyed
        for english, text in entries(area, language).items()
    }


def catalogue(area: str) -> dict[str, dict[str, str]]:
    """An area of keys in every language."""
    return {
        key: {language: entries(area, language)[key] for language in LANGUAGES}
        for key in entries(area, "en")
    }
