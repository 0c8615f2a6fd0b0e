"""Text on its way into a CSV cell and back."""

import unicodedata

import orjson

from ....analysis.quantities import MEASURED
from ....analysis.readings.records import Borrowed

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def plain(text: str) -> str:
    """Lower case, with no accents, subscripts or full-width letters."""
    if text.isascii():
        return text.lower().strip()
    for degree in ("Â°", "Âº", "ï¿½", "º", "˚", "⁰", "\ufffd"):
        text = text.replace(degree, "°")
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def _needs_guard(text: str) -> bool:
    return text.lstrip("'").lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))


def text_to_cell(text: str) -> str:
    """Quoted as CSV needs, and behind an apostrophe where a spreadsheet would see a formula."""
    if _needs_guard(text):
        text = f"'{text}"
    # Semicolons and tabs too: a spreadsheet may part the cells there.
    if any(letter in text for letter in ',;\t"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def text_from_cell(cell: str) -> str:
    text = cell.strip()
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def borrowed_to_text(borrowed: dict[str, Borrowed] | None) -> str:
    if not borrowed:
        return ""
    return orjson.dumps({name: list(entry) for name, entry in borrowed.items()}).decode()


def borrowed_from_cell(text: str) -> dict[str, Borrowed] | None:
    if not text:
        return None
    try:
        return {
            name: Borrowed(float(value), str(analyzer), "wet" if basis == "wet" else "dry")
            for name, (value, analyzer, basis) in orjson.loads(text).items()
            if name in MEASURED
        }
    except (ValueError, TypeError, AttributeError):
        return None
