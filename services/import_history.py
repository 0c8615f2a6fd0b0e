"""The imports of a site, and taking one back."""

from typing import Any

from ..analysis.messages import msg
from ..storage.readings.imports import ImportEntry, read_imports, undo_import
from ..storage.sql.database import Database
from .errors import NotFound
from .import_choices import forget


def list_imports(database: Database) -> list[dict[str, Any]]:
    """Oldest first."""
    return [_document(entry) for entry in read_imports(database)]


def take_back(database: Database, number: int, stored_ms: int | None = None) -> dict[str, Any]:
    """Undo an import. The last number is used again, so `stored_ms` can say which is meant."""
    entries = read_imports(database)
    meant = (e for e in entries if e.id == number and stored_ms in (None, e.stored_ms))
    if not (entry := next(meant, None)):
        raise NotFound(
            msg("there is no import {number}; `orsat imports` lists them", number=number)
        )
    forget(database, number)
    undo_import(database, entry)
    template = msg(
        "import {number} ({name}) overlaps it and left out the rows that were stored already; "
        "import that file again to have them"
    )
    warnings = [
        template.fill(number=other.id, name=other.name)
        for other in entries
        if other.id > number and other.analyzer == entry.analyzer
        if other.first_ms <= entry.last_ms and entry.first_ms <= other.last_ms
    ]
    return _document(entry) | {"problems": warnings}


def _document(entry: ImportEntry) -> dict[str, Any]:
    fields = entry._asdict()
    return {"import": fields.pop("id")} | fields
