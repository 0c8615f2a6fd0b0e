"""A period's report as a PDF."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from reportlab.graphics.shapes import Drawing, Line, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.platypus import (
    Flowable,
    Paragraph,
    Spacer,
    Table,
)

from ...analysis.messages import msg
from ...config.language import Translator
from .. import style
from ..fonts import REGULAR, markup, register_fonts
from ..pages import paginate
from ..style import BODY, BULLET, FIGURE, HEADING, SMALL, WIDTH
from .sections import ReportSection

_CHART_HEIGHT, _AXIS = 95, 12
_MOST_LABELS = 31


def sections_pdf(
    subtitle: str,
    sections: Sequence[ReportSection],
    heat_by_date: Mapping[str, float | None],
    words: Translator,
) -> bytes:
    register_fonts()
    title = words.say(msg("Operating report"))
    story: list[Flowable] = [
        Paragraph(title, style.TITLE),
        Paragraph(markup(subtitle), style.SUBTITLE),
    ]
    for section in sections:
        story += _section(section)
        if section.id == "totals" and any(heat_by_date.values()):
            heading = Paragraph(words.say(msg("Heat input, net")) + " (kWh)", HEADING)
            story += [heading, _bars(heat_by_date, words)]
    pdf, _ = paginate(
        story, f"{title}: {subtitle}", words.language, lambda page: (f"Orsat · {title}", str(page))
    )
    return pdf


def _section(section: ReportSection) -> Iterator[Flowable]:
    yield Paragraph(markup(section.title), HEADING)
    if section.rows:
        yield from (_table(section), Spacer(0, 4))
    yield from (Paragraph(markup(text), BULLET, bulletText="•") for text in section.warnings)
    yield from (Paragraph(markup(text), SMALL) for text in section.notes)
    yield Spacer(0, 4)


def _table(section: ReportSection) -> Table:
    figures = len(section.header) - 1
    width = WIDTH * min(0.27, 0.7 / figures)
    cells = [
        [Paragraph(markup(cell), FIGURE if place else BODY) for place, cell in enumerate(row)]
        for row in (section.header, *section.rows)
    ]
    return style.ruled(cells, [WIDTH - figures * width, *[width] * figures])


def _bars(heat_by_date: Mapping[str, float | None], words: Translator) -> Drawing:
    """A date with no readings has a question mark, which a zero has not."""
    drawing = Drawing(WIDTH, _CHART_HEIGHT + 2 * _AXIS)
    most = max(filter(None, heat_by_date.values()))
    step, every = WIDTH / len(heat_by_date), -(-len(heat_by_date) // _MOST_LABELS)

    def write(x: float, y: float, text: str, anchor: Literal["start", "middle"] = "middle") -> None:
        label = String(x, y, text, fontName=REGULAR, fontSize=6, textAnchor=anchor)
        label.fillColor = HexColor(style.MUTED)
        drawing.add(label)

    for y in (_AXIS, _AXIS + _CHART_HEIGHT):
        drawing.add(Line(0, y, WIDTH, y, strokeColor=HexColor(style.RULE), strokeWidth=0.4))
    write(0, _AXIS + _CHART_HEIGHT + 3, words.number(most, 0), "start")
    for place, (date, kwh) in enumerate(heat_by_date.items()):
        middle = (place + 0.5) * step
        if kwh is None:
            write(middle, _AXIS + 3, "?")
        else:
            bar = Rect(middle - 0.35 * step, _AXIS, 0.7 * step, _CHART_HEIGHT * kwh / most)
            bar.fillColor, bar.strokeColor = HexColor(style.ACCENT), None
            drawing.add(bar)
        if place % every == 0:
            write(middle, 3, date[-2:])
    return drawing
