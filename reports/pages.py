"""A story laid out on A4 pages. The same story always gives the same bytes."""

from collections.abc import Callable
from io import BytesIO

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from ..config.language import Language
from .fonts import REGULAR
from .style import MARGIN, MUTED, SMALL, WIDTH

HEIGHT = A4[1] - 2 * MARGIN
_FOOT = 10


def paginate(
    story: list[Flowable], title: str, language: Language, footer: Callable[[int], tuple[str, str]]
) -> tuple[bytes, int]:
    """The PDF and its number of pages. `footer` gives a page's left and right text."""

    def draw_footer(canvas: Canvas, document: BaseDocTemplate) -> None:
        left, right = footer(document.page)
        canvas.setFont(REGULAR, SMALL.fontSize)
        canvas.setFillColor(HexColor(MUTED))
        canvas.drawString(MARGIN, MARGIN - _FOOT, left)
        canvas.drawRightString(MARGIN + WIDTH, MARGIN - _FOOT, right)

    output = BytesIO()
    frame = Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=draw_footer)],
        title=title,
        author="",
        subject="",
        creator="Orsat",
        lang=language,
        invariant=True,
        initialFontName=REGULAR,
    )
    document.build(story)
    return output.getvalue(), document.page
