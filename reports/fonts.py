"""DejaVu Sans, and users' text made safe for it."""

import unicodedata
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

import matplotlib
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"


@cache
def register_fonts() -> frozenset[int]:
    """Returns the code points that both weights can show."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))


def _can_show(letter: str) -> bool:
    # Right-to-left scripts have glyphs, but would come out unjoined and backwards.
    left_to_right = unicodedata.bidirectional(letter) not in ("R", "AL")
    has_glyph = ord(letter) <= 0xFFFF and ord(letter) in register_fonts()
    return letter.isspace() or (letter.isprintable() and left_to_right and has_glyph)


def unprintable(text: str) -> bool:
    return not all(map(_can_show, unicodedata.normalize("NFC", text)))


def markup(text: str) -> str:
    """`text` for a paragraph. A character that cannot be shown becomes its code, as [U+4E2D]."""
    letters = unicodedata.normalize("NFC", text.strip())
    shown = "".join(c if _can_show(c) else f"[U+{ord(c):04X}]" for c in letters)
    return "<br/>".join(escape(line) for line in shown.splitlines())
