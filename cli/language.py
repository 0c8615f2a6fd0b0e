"""The language of this command: `--lang`, then ORSAT_LANG, then the site's, then the system's."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..config.language import LANGUAGES, Language, Translator, language_of, system_language

if TYPE_CHECKING:
    from ..config.site import Site

_stated: dict[str, Language] = {}


def forget_language() -> None:
    _stated.clear()


def note_flag(
    _context: click.Context, _option: click.Parameter, value: Language | None
) -> Language | None:
    if value:
        _stated["flag"] = value
    return value


def language_flag() -> click.Option:
    """For the commands that have no `--lang` of their own."""
    return click.Option(
        ["--lang"],
        type=click.Choice(LANGUAGES),
        expose_value=False,
        is_eager=True,
        callback=note_flag,
        help="The language. ORSAT_LANG sets it for every command.",
    )


def note_site(site: "Site") -> "Site":
    if "language" in site.site.model_fields_set:
        _stated["site"] = site.site.language
    return site


def read_site(site_file: Path) -> "Site":
    """`load_site`, after which the command speaks the site's language."""
    from ..config.site import load_site  # the calculating commands do without pydantic

    return note_site(load_site(site_file))


def language() -> Language:
    asked = _stated.get("flag") or language_of(os.environ.get("ORSAT_LANG"))
    return asked or _stated.get("site") or system_language()


def translator() -> Translator:
    return Translator(language())


def say(text: object) -> str:
    return translator().say(text)
