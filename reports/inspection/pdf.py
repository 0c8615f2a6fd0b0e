"""A record as a PDF. The same record and language always give the same bytes."""

from collections.abc import Callable, Iterator
from io import BytesIO

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    KeepTogether,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from ...config.language import Language, Translator
from ...inspection.records.record import Note, Record
from .. import style
from ..fonts import REGULAR, markup, register_fonts, unprintable
from ..style import BODY, BULLET, FINE_PRINT, HEADING, MARGIN, SMALL, WIDTH, layout, padding
from . import tables
from .plots import plots, side_by_side

_FOOT = 10


Front = Callable[[], list[Flowable]]


def render_pdf(record: Record, language: Language, front: Front | None = None) -> bytes:
    """`front` makes the pages that go first. They are then the ones to be signed."""
    register_fonts()
    words = Translator(language)
    pictures = plots(record, words)
    _, pages = _build(record, words, pictures, front, 0)  # the footer needs the count of pages
    return _build(record, words, pictures, front, pages)[0]


def has_unprintable_text(record: Record) -> bool:
    """Whether the report must show some character by its code."""
    return unprintable(record.model_dump_json(exclude={"points": True, "triangle": True}))


def _build(
    record: Record, words: Translator, pictures: dict[str, bytes], front: Front | None, pages: int
) -> tuple[bytes, int]:
    def footer(canvas: Canvas, document: BaseDocTemplate) -> None:
        canvas.setFont(REGULAR, SMALL.fontSize)
        canvas.setFillColor(HexColor(style.MUTED))
        made = words.text(
            "report.footer", date=words.datetime(record.time), version=record.orsat_version
        )
        made += f" · {words.text('report.field.record')} {record.id}" if record.id else ""
        page = words.text("report.page", page=document.page, pages=pages)
        canvas.drawString(MARGIN, MARGIN - _FOOT, made)
        canvas.drawRightString(MARGIN + WIDTH, MARGIN - _FOOT, page)

    output = BytesIO()
    frame = Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=footer)],
        title=f"{words.text('report.title')} {words.date(record.time)}",
        author="",
        subject="",
        creator="Orsat",
        lang=words.language,
        invariant=True,
        initialFontName=REGULAR,
    )
    document.build([*(front() if front else ()), *_story(record, words, pictures, not front)])
    return output.getvalue(), document.page


def _story(
    record: Record, words: Translator, pictures: dict[str, bytes], signed: bool
) -> Iterator[Flowable]:
    def section(key: str, *parts: Flowable) -> list[Flowable]:
        return [Paragraph(words.text(f"report.section.{key}"), HEADING), *parts] if parts else []

    def bullets(notes: list[Note]) -> list[Flowable]:
        return [Paragraph(_note(record, note, words), BULLET, bulletText="•") for note in notes]

    yield Paragraph(words.text("report.title"), style.TITLE)
    yield Paragraph(markup(record.rules.title[words.language]), style.SUBTITLE)
    yield _verdict(record, words)
    yield Spacer(0, 6)
    yield tables.identity(record, words)
    if record.checks:
        yield from section("checks", tables.checks(record, words))
    yield from section("warnings", *bullets(record.warnings))
    yield from section("values", *_descriptions(record, words), *tables.values(record, words))
    if pictures:
        yield from (Spacer(0, 6), side_by_side(pictures, words))
    if record.previous and record.previous.changes:
        yield from section("changes", tables.changes(record.previous, words))
    yield from section("advice", *bullets(record.advice))
    for key, text in (("actions", record.subject.actions), ("notes", record.subject.notes)):
        yield from section(key, Paragraph(markup(text), BODY)) if text else []
    basis = section("basis", *_fine_print(record, words))
    sources = section("sources", *_sources(record, words))
    yield KeepTogether(
        [*basis, *sources, *([_signatures(words)] if signed else [])]
    )  # nobody signs a blank page


def _verdict(record: Record, words: Translator) -> Table:
    ink = style.VERDICT_INK[record.verdict]
    title = style.coloured(words.text(f"report.verdict.{record.verdict}").upper(), ink)
    verdict = [
        Paragraph(title, style.VERDICT),
        Paragraph(markup(record.summary[words.language]), BODY),
    ]
    dues = [
        Paragraph(
            f"{style.aside(markup(due.label[words.language]))}<br/><b>{words.date(due.due_on)}</b>",
            style.FIGURE,
        )
        for due in record.next_due
    ]
    heading = [Paragraph(words.text("report.next_due"), style.FIGURE)] if dues else []
    return layout(
        [[verdict, heading + dues]],
        [WIDTH * 0.66, WIDTH * 0.34],
        *padding(9, 7),
        ("BACKGROUND", (0, 0), (-1, -1), HexColor(style.VERDICT_PAPER[record.verdict])),
        ("LINEBEFORE", (0, 0), (0, -1), 3, HexColor(ink)),
    )


def _note(record: Record, note: Note, words: Translator) -> str:
    text = markup(note.text[words.language])
    if note.point is not None and len(record.points) > 1:
        text = f"{record.points[note.point].label[words.language]}: {text}"
    return f"<b>{text}</b>" if note.prevents_pass else text


def _descriptions(record: Record, words: Translator) -> Iterator[Flowable]:
    for point in record.points:
        name = f"<b>{point.label[words.language]}</b>: " if point.load or point.phase else ""
        yield Paragraph(name + markup(point.description[words.language]), SMALL)
    yield Spacer(0, 3)


def _fine_print(record: Record, words: Translator) -> Iterator[Flowable]:
    texts = [_note(record, note, words) for note in record.assumptions]
    if has_unprintable_text(record):
        texts.append(words.text("report.unprintable"))
    return (Paragraph(text, FINE_PRINT, bulletText="•") for text in texts)


def _sources(record: Record, words: Translator) -> Iterator[Flowable]:
    for number, source in enumerate(record.rules.sources.values(), 1):
        text = words.text(
            "report.citation",
            citation=source.citation[words.language],
            dated=source.dated[words.language],
            grade=words.text(f"report.grade.{source.grade}"),
        )
        yield Paragraph(markup(text), FINE_PRINT, bulletText=f"[{number}]")


def _signatures(words: Translator) -> Table:
    names = [Paragraph(words.text(f"report.sign.{k}"), SMALL) for k in ("technician", "customer")]
    lines = [("LINEABOVE", (x, 1), (x, 1), 0.6, HexColor(style.INK)) for x in (0, 2)]
    rows = [[Spacer(0, 36), "", ""], [names[0], "", names[1]]]
    return layout(rows, [WIDTH * share for share in (0.45, 0.1, 0.45)], *padding(0, 2), *lines)
