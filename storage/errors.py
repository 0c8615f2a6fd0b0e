"""What can go wrong with a database, sorted by what the caller should do about it."""

import sqlite3

from sqlalchemy import exc

from ..analysis.errors import OrsatError
from ..analysis.messages import msg


class DatabaseAway(OrsatError):
    """Unreachable, locked, full or refusing us for now. Try again later."""


class NoDatabase(DatabaseAway):
    """Nothing has created it yet."""


class DamagedDatabase(DatabaseAway):
    """SQLite cannot read the file. The daemon copies what is sound to a new one."""


class Conflict(DatabaseAway):
    """Another transaction won, and this one was rolled back."""


class RowRefused(OrsatError):
    """The database works, but will never take this data."""


class DatabaseRefused(OrsatError):
    """Waiting will not help: the URL, the driver or the database itself is the wrong one."""


class NewerDatabase(DatabaseRefused):
    """It has a format that this version does not know."""


class ForeignDatabase(DatabaseRefused):
    """Its tables are another program's."""


class SecondDaemon(DatabaseRefused):
    """Another daemon already writes this site."""


# MariaDB's error numbers, and PostgreSQL's SQLSTATE codes.
_CONFLICTS = {1020, 1213, "40001", "40P01"}
_REFUSALS = {1644, 4025, "P0001"}  # by a trigger or a check that the owner added
_GARBLED = ("Could not decode to UTF-8", "unsupported file format")  # SQLite has no code for these
_BAD_DATA = (exc.DataError, exc.IntegrityError, OverflowError, UnicodeEncodeError)


def kind_and_cause(error: BaseException) -> tuple[type[OrsatError], str]:
    """Our class for a driver's error, and its words without the statement or the data."""
    original = getattr(error, "orig", None) or error
    first, *rest = original.args or ("",)
    numbered = isinstance(first, int) and bool(rest)
    code = first if numbered else getattr(original, "sqlstate", None)
    cause = str(rest[0] if numbered else original).strip().partition("\n")[0]
    sqlite_code = getattr(original, "sqlite_errorcode", 0) & 0xFF
    garbled = cause.startswith(_GARBLED) or isinstance(error, UnicodeDecodeError)
    if garbled or sqlite_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return DamagedDatabase, msg("the file is damaged or is no database ({cause})", cause=cause)
    if code in _CONFLICTS:
        return Conflict, cause
    if code in _REFUSALS or isinstance(error, _BAD_DATA):
        return RowRefused, cause
    return DatabaseAway, cause or type(original).__name__
