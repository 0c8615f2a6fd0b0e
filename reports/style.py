"""The report's type, colours and tables."""

from collections.abc import Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Paragraph, Table

from .fonts import BOLD, REGULAR

MARGIN = 14 * mm
WIDTH = A4[0] - 2 * MARGIN

INK, MUTED, ACCENT, RULE, PALE = "#1c2430", "#566170", "#1f4e79", "#cfd6de", "#f1f4f8"
VERDICT_INK = {"pass": "#1b6e3c", "fail": "#b3261e", "incomplete": "#8a5a00"}
VERDICT_INK |= {"danger": VERDICT_INK["fail"], "recorded": ACCENT}
VERDICT_PAPER = {"pass": "#e8f4ec", "fail": "#fbeae9", "incomplete": "#fdf3dc"}
VERDICT_PAPER |= {"danger": VERDICT_PAPER["fail"], "recorded": PALE}

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=8, leading=10.4, textColor=HexColor(INK))
SMALL = ParagraphStyle("small", BODY, fontSize=6.8, leading=8.7, textColor=HexColor(MUTED))
FIGURE = ParagraphStyle("figure", BODY, alignment=TA_RIGHT)
SMALL_RIGHT = ParagraphStyle("small right", SMALL, alignment=TA_RIGHT)
BULLET = ParagraphStyle(
    "bullet", BODY, leftIndent=10, spaceAfter=1.5, bulletFontName=REGULAR, bulletFontSize=8
)
FOOTNOTE = ParagraphStyle("footnote", SMALL, fontSize=6, leading=7.5, spaceBefore=6)
VERDICT = ParagraphStyle("verdict", BODY, fontName=BOLD, fontSize=14, leading=17)
TITLE = ParagraphStyle("title", VERDICT, fontSize=16, leading=20, textColor=HexColor(ACCENT))
SUBTITLE = ParagraphStyle("subtitle", BODY, fontSize=9, leading=12, spaceAfter=7)
HEADING = ParagraphStyle(
    "heading", TITLE, fontSize=9.5, leading=12, spaceBefore=6.5, spaceAfter=3, keepWithNext=True
)

Command = tuple[Any, ...]


def coloured(text: str, colour: str) -> str:
    return f'<font color="{colour}">{text}</font>'


def aside(text: str) -> str:
    return f'<font size="{SMALL.fontSize}" color="{MUTED}">{text}</font>'


def layout(rows: Sequence[list[Any]], widths: Sequence[float], *more: Command) -> Table:
    """Cells side by side, with no lines."""
    commands = [
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        ("FONTSIZE", (0, 0), (-1, -1), BODY.fontSize),
        ("LEADING", (0, 0), (-1, -1), BODY.leading),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *padding(0, 0),
        *more,
    ]
    return Table(rows, colWidths=widths, style=commands, splitInRow=1)


def ruled(rows: Sequence[list[Paragraph]], widths: Sequence[float], *more: Command) -> Table:
    """A table whose first row is its head."""
    table = layout(
        rows,
        widths,
        *padding(3, 1.3),
        ("BACKGROUND", (0, 0), (-1, 0), HexColor(PALE)),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor(RULE)),
        *more,
    )
    table.repeatRows = 1
    return table


def padding(sideways: float, upright: float) -> list[Command]:
    sides = {"LEFT": sideways, "RIGHT": sideways, "TOP": upright, "BOTTOM": upright}
    return [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sides.items()]
