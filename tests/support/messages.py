"""Keep the gettext catalogues in step with the source: `make messages AREA=files`.

Messages that no catalogue has are added to the area with an empty translation, and those that the
source no longer has are dropped from every area.
"""

import ast
import inspect
import re
import sys
import tomllib

import click
import polib

from orsat.cli.help import paragraphs
from orsat.cli.main import COMMANDS, orsat
from orsat.config.catalogue import LOCALE, areas, translations
from tests.support.tools import ROOT

FOREIGN = "libraries"  # the words of click, pydantic and the system, which are not in our source
TRANSLATED = ("es", "pt")


def source_files():
    packages = [path.parent for path in ROOT.glob("*/py.typed")]
    return sorted(path for package in packages for path in package.rglob("*.py"))


def templates_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        is_marked = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "msg"
        if is_marked and isinstance(node.args[0], ast.Constant):
            yield node.args[0].value


def texts_of_profiles():
    """What the shipped profiles say to a user is translated too."""

    def walk(value, key=""):
        if isinstance(value, dict):
            yield from (text for name, inner in value.items() for text in walk(inner, name))
        elif isinstance(value, list):
            yield from (text for inner in value for text in walk(inner))
        elif key in ("note", "title", "evidence", "inferred", "setup", "silence"):
            yield value

    for path in sorted((ROOT / "config" / "profiles").glob("*.toml")):
        yield from walk(tomllib.loads(path.read_text(encoding="utf-8")))


def texts_of_help():
    commands = [orsat.get_command(click.Context(orsat), name) for name in orsat.list_commands(None)]
    for command in (orsat, *commands):
        said = paragraphs(inspect.cleandoc(command.help or ""))
        yield from (text for text in said if not text.startswith("\b"))
        yield from filter(None, (getattr(option, "help", None) for option in command.params))
    for title, group in COMMANDS.items():
        yield from (title, *group.values())


def has_words(template):
    return bool(re.search("[A-Za-z]{2}", re.sub(r"\{.*?\}", "", template)))


def templates(paths=None):
    return list(dict.fromkeys(t for path in paths or source_files() for t in templates_in(path)))


def open_catalogue(area, language):
    path = LOCALE / language / f"{area}.po"
    catalogue = polib.pofile(path, wrapwidth=0) if path.exists() else polib.POFile(wrapwidth=0)
    catalogue.fpath = str(path)
    catalogue.metadata = {"Language": language, "Content-Type": "text/plain; charset=UTF-8"}
    return catalogue


def update(new_area):
    used = [*templates(), *texts_of_profiles(), *texts_of_help()]
    for language in TRANSLATED:
        missing = [text for text in used if has_words(text) and text not in translations(language)]
        for area in {new_area, *areas(language)} - {FOREIGN, *areas("en")}:
            catalogue = open_catalogue(area, language)
            catalogue[:] = [entry for entry in catalogue if entry.msgstr and entry.msgid in used]
            if area == new_area:
                catalogue.extend(polib.POEntry(msgid=text) for text in missing)
            catalogue.save()


if __name__ == "__main__":
    update(sys.argv[1])
