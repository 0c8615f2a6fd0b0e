"""A record as a PDF. The same record and language always give the same bytes."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from reportlab.lib.colors import HexColor
from reportlab.platypus import (
    Flowable,
    KeepInFrame,
    KeepTogether,
    Paragraph,
    Spacer,
    Table,
)

from ...config.language import Language, Translator
from ...inspection.records.record import Note, Record
from .. import style
from ..fonts import markup, register_fonts, unprintable
from ..pages import HEIGHT, paginate
from ..style import BODY, BULLET, HEADING, SMALL, WIDTH, layout, padding
from . import tables
from .banner import banner, in_banner, note_markup
from .plots import plots, side_by_side
from .values import changes, value_tables

_PLOT_HEIGHT, _LEAST_PLOT_HEIGHT, _PLOT_CAPTION = 155, 105, 16
_MOST_SHRINKING = 0.12
_LAST_PARTS = 4  # the assumptions with their heading, the signatures and the note on sources
_OF_THE_LAW = "reading-of-the-rules"


Front = Callable[[], list[Flowable]]


def render_pdf(record: Record, language: Language, front: Front | None = None) -> bytes:
    """`front` makes the pages that go first. They are then the ones to be signed."""
    register_fonts()
    words = Translator(language)
    signed = front is None
    fit = _fit(record, words, signed)
    pictures = plots(record, words, fit.plot_height) if fit.plot_height else {}

    def story() -> list[Flowable]:
        own = _story(record, words, side_by_side(pictures, fit.plot_height, words), signed)
        if fit.one_page:
            own = [
                KeepInFrame(
                    WIDTH, HEIGHT, [layout([[own]], [WIDTH])], mode="shrink", hAlign="CENTER"
                )
            ]
        else:  # nobody signs a page that holds nothing else
            own[-_LAST_PARTS:] = [KeepTogether(own[-_LAST_PARTS:])]
        return [*(front() if front else ()), *own]

    _, pages = _build(record, words, story(), 0)  # the footer needs the count of pages
    return _build(record, words, story(), pages)[0]


class _Fit(NamedTuple):
    plot_height: float
    one_page: bool


def _fit(record: Record, words: Translator, signed: bool) -> _Fit:
    """One reading takes one page: its plots shrink, then its type a little, then the plots go."""
    if len(record.points) > 1:
        return _Fit(_PLOT_HEIGHT, False)
    text_height = sum(
        part.wrap(WIDTH, HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter()
        for part in _story(record, words, [], signed)
    )
    room = HEIGHT - text_height - _PLOT_CAPTION
    if room + HEIGHT * _MOST_SHRINKING >= _LEAST_PLOT_HEIGHT:
        return _Fit(min(max(room, _LEAST_PLOT_HEIGHT), _PLOT_HEIGHT), True)
    if text_height <= HEIGHT * (1 + _MOST_SHRINKING) and not record.is_of_first_release:
        return _Fit(0, True)
    return _Fit(_PLOT_HEIGHT, False)


def has_unprintable_text(record: Record) -> bool:
    """Whether the report must show some character by its code."""
    return unprintable(record.model_dump_json(exclude={"points": True, "triangle": True}))


def _build(
    record: Record, words: Translator, story: list[Flowable], pages: int
) -> tuple[bytes, int]:
    made = words.text(
        "report.footer", date=words.datetime(record.time), version=record.orsat_version
    )
    made += f" · {words.text('report.field.record')} {record.id}" if record.id else ""
    title = f"{words.text('report.title')} {words.date(record.time)}"
    return paginate(
        story,
        title,
        words.language,
        lambda page: (made, words.text("report.page", page=page, pages=pages)),
    )


def _story(
    record: Record, words: Translator, pictures: list[Flowable], signed: bool
) -> list[Flowable]:
    def section(key: str, *parts: Flowable) -> list[Flowable]:
        return [Paragraph(words.text(f"report.section.{key}"), HEADING), *parts] if parts else []

    def bullets(notes: Iterable[Note]) -> list[Flowable]:
        return [Paragraph(note_markup(record, n, words), BULLET, bulletText="•") for n in notes]

    story = [
        Paragraph(words.text("report.title"), style.TITLE),
        Paragraph(markup(record.rules.title[words.language]), style.SUBTITLE),
        banner(record, words),
        Spacer(0, 5),
        tables.identity(record, words),
        *section("checks", *tables.checks(record, words)),
        *section("warnings", *bullets(n for n in record.warnings if not in_banner(record, n))),
        *section("values", *_descriptions(record, words), *value_tables(record, words)),
        *pictures,
    ]
    if record.previous and record.previous.changes:
        story += section("changes", changes(record.previous, words))
    story += section("advice", *bullets(record.advice))
    for key, text in (("actions", record.subject.actions), ("notes", record.subject.notes)):
        story += section(key, Paragraph(markup(text), BODY)) if text else []
    return [
        *story,
        *section("basis", _fine_print(record, words)),
        _signatures(words) if signed else Spacer(0, 6),
        _source_note(record, words),
    ]


def _descriptions(record: Record, words: Translator) -> Iterator[Flowable]:
    texts = [markup(point.description[words.language]) for point in record.points]
    if len(set(texts)) == 1:
        yield Paragraph(texts[0], SMALL)
    else:
        for point, text in zip(record.points, texts, strict=True):
            yield Paragraph(f"<b>{point.label[words.language]}</b>: {text}", SMALL)
    yield Spacer(0, 3)


def _fine_print(record: Record, words: Translator) -> Flowable:
    texts = [note_markup(record, n, words) for n in record.assumptions if n.id != _OF_THE_LAW]
    if has_unprintable_text(record):
        texts.append(words.text("report.unprintable"))
    return Paragraph(" ".join(texts), SMALL)


def _source_note(record: Record, words: Translator) -> Flowable:
    """Below the signatures: what we doubt of our copy of the law is not theirs to sign."""
    texts = [
        f"[{number}]\N{NO-BREAK SPACE}"
        + words.text(
            "report.citation",
            citation=source.citation[words.language],
            dated=source.dated[words.language],
            grade=words.text(f"report.grade.{source.grade}"),
        )
        for number, source in enumerate(record.rules.sources.values(), 1)
    ]
    texts += [note.text[words.language] for note in record.assumptions if note.id == _OF_THE_LAW]
    title = f"<b>{words.text('report.section.source_note')}.</b> " if texts else ""
    return Paragraph(title + markup(" ".join(texts)), style.FOOTNOTE)


def _signatures(words: Translator) -> Table:
    names = [Paragraph(words.text(f"report.sign.{k}"), SMALL) for k in ("technician", "customer")]
    lines = [("LINEABOVE", (x, 1), (x, 1), 0.6, HexColor(style.INK)) for x in (0, 2)]
    rows = [[Spacer(0, 32), "", ""], [names[0], "", names[1]]]
    return layout(rows, [WIDTH * share for share in (0.45, 0.1, 0.45)], *padding(0, 2), *lines)
