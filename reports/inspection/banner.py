"""The verdict at the head of a report, with its causes and the next date."""

from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.platypus import Paragraph, Table

from ...config.language import Translator
from ...inspection.records.record import Note, Record
from ...inspection.records.wording import banner_word, note_text
from .. import style
from ..fonts import markup
from ..style import BODY, BULLET, WIDTH, coloured, layout, padding

_WHITE = "#ffffff"
_TO_DO = BODY.clone("to do", spaceAfter=4)


def in_banner(record: Record, note: Note) -> bool:
    return note.danger or (note.prevents_pass and record.verdict == "incomplete")


def note_markup(record: Record, note: Note, words: Translator) -> str:
    text = markup(note_text(words, record, note))
    return f"<b>{text}</b>" if note.prevents_pass or note.confirmed else text


def banner(record: Record, words: Translator) -> Table:
    language, outcome = words.language, record.outcome
    ink, word = style.VERDICT_INK[outcome], banner_word(words, record)
    causes = [note for note in record.warnings if in_banner(record, note)]
    summary = Paragraph(markup(record.summary[language]), BODY)
    dues = [
        Paragraph(
            f"{style.aside(markup(due.label[language]))}<br/><b>{words.date(due.due_on)}</b>",
            style.FIGURE,
        )
        for due in record.next_due
    ]
    dues = [Paragraph(words.text("report.next_due"), style.FIGURE), *dues] if dues else []
    commands: list[style.Command] = [
        *padding(9, 6),
        ("BACKGROUND", (0, 0), (-1, -1), HexColor(style.VERDICT_PAPER[outcome])),
        ("LINEBEFORE", (0, 0), (0, -1), 3, HexColor(ink)),
    ]
    rows: list[list[Any]]
    if record.danger:
        alert = [Paragraph(coloured(word, _WHITE), style.VERDICT)]
        alert += [Paragraph(coloured(note_markup(record, n, words), _WHITE), BODY) for n in causes]
        actions = "<br/>".join(markup(action[language]) for action in record.danger_actions)
        to_do = f"<b>{words.text('report.section.what_to_do')}:</b> {actions}"
        rows = [[alert, ""], [[Paragraph(to_do, _TO_DO), summary], dues]]
        commands += [("SPAN", (0, 0), (1, 0)), ("BACKGROUND", (0, 0), (1, 0), HexColor(ink))]
    else:
        bullets = [Paragraph(note_markup(record, n, words), BULLET, bulletText="•") for n in causes]
        rows = [[[Paragraph(coloured(word, ink), style.VERDICT), summary, *bullets], dues]]
    share = 0.7 if dues else 0.95
    return layout(rows, [WIDTH * share, WIDTH * (1 - share)], *commands)
