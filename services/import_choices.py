"""The choices that were made for a file, remembered for the analyzer's next of the same headings.

Those agreed to in a preview always serve. Those typed as options serve only where the next file
could not be read without them, so that a command that worked goes on meaning the same.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..acquisition.files.log import LogFile
from ..acquisition.files.options import FileOptions, parse_zone
from ..acquisition.files.tables.table import fold
from ..analysis.errors import OrsatError
from ..storage.records.documents import delete_document, get_document, list_documents, put_document
from ..storage.sql.database import Database

_KIND = "file-choices"


def choices_document(options: FileOptions) -> dict[str, Any]:
    """By the names of the HTTP query, without those that are not set."""
    zone = options.zone and getattr(options.zone, "key", None)
    if options.zone and not zone:
        zone = f"{datetime.now(options.zone):%z}"
    choices = {"map": dict(options.mapping), "unit": dict(options.units), "timezone": zone}
    choices |= {
        "date_order": options.date_order,
        "decimal": options.decimal,
        "sheet": options.sheet,
    }
    return {name: value for name, value in choices.items() if value}


def as_flags(choices: Mapping[str, Any]) -> str:
    marks = {".": "point", ",": "comma"}
    flags = []
    for name, value in choices.items():
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else [value]
        words = (f'"{text}"' if " " in text else marks.get(text, text) for text in values)
        flags += [f"--{name.replace('_', '-')} {word}" for word in words]
    return " ".join(flags)


def choices_key(analyzer: str, log: LogFile, options: FileOptions) -> str:
    """From the headings as they are found with no options. Two boilers' logs may look alike."""
    if options.mapping or options.sheet:
        with suppress(OrsatError):
            log = log.with_options(FileOptions())
    headings = "\n".join([analyzer, *(f"{use.number} {fold(use.heading)}" for use in log.columns)])
    return hashlib.sha256(headings.encode(errors="replace")).hexdigest()


def recall(
    database: Database, key: str, log: LogFile, given: FileOptions, is_refused: bool
) -> FileOptions:
    """The `given` options, over the remembered ones. `log` was read with the given ones alone."""
    stored = get_document(database, _KIND, key)
    if not stored or not (stored.document["agreed"] or is_refused):
        return given
    choices = stored.document["choices"]
    # A column or a unit that is given anew takes the place of what was said of it.
    remapped = {
        name for name, column in given.mapping.items() if column != choices.get("map", {}).get(name)
    }
    taken = set(filter(None, given.mapping.values()))
    mapping = {
        name: column for name, column in choices.get("map", {}).items() if column not in taken
    }
    units = {name: unit for name, unit in choices.get("unit", {}).items() if name not in remapped}
    zone = choices.get("timezone")
    sheet = choices.get("sheet") if choices.get("sheet") in log.sheets else None
    # What this file itself shows of its dates and numbers beats what an earlier one needed.
    return replace(
        given,
        mapping=mapping | dict(given.mapping),
        units=units | dict(given.units),
        zone=given.zone or (parse_zone(zone) if zone else None),
        date_order=given.date_order
        or (None if log.shows_date_order else choices.get("date_order")),
        decimal=given.decimal or (choices.get("decimal") if log.doubts else None),
        sheet=given.sheet or sheet,
    )


def remember(
    database: Database, key: str, options: FileOptions, number: int, *, agreed: bool
) -> None:
    """`number` is the import that these choices gave."""
    choices, stored = choices_document(options), get_document(database, _KIND, key)
    if (
        stored
        and not agreed
        and (stored.document["agreed"] or stored.document["choices"] == choices)
    ):
        return
    if choices:
        put_document(database, _KIND, key, {"choices": choices, "agreed": agreed, "import": number})
    elif stored and agreed:
        delete_document(database, _KIND, key)


def forget(database: Database, number: int) -> None:
    """The choices of an import that is undone were most likely wrong."""
    for stored in list_documents(database, _KIND):
        if stored.document["import"] == number:
            delete_document(database, _KIND, stored.id)
