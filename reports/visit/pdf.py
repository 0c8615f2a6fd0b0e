"""A visit's report: one page for the customer, and then the inspection report."""

from base64 import b64decode
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Image, KeepInFrame, PageBreak, Paragraph, Spacer, Table

from ...analysis.fuels.names import fuel_label
from ...analysis.messages import msg
from ...config.language import Language, Translator
from ...inspection.records.record import Record
from ...inspection.records.text import Text
from ...inspection.records.wording import banner_word
from .. import style
from ..fonts import BOLD, markup
from ..inspection.pdf import render_pdf
from ..style import MARGIN, WIDTH, coloured, layout, padding, ruled
from .contents import LOADS, Signer, figures_of, page_of
from .drawings import curve_drawing, signature_drawing
from .wording import saving_amounts, saving_basis, saving_sentence

_TEXT = ParagraphStyle("text", style.BODY, fontSize=9.5, leading=13)
_NOTE = ParagraphStyle("note", style.SMALL, fontSize=7.5, leading=10)
_RIGHT = ParagraphStyle("right", _TEXT, alignment=TA_RIGHT)
_LARGE = ParagraphStyle("large", _TEXT, fontName=BOLD, fontSize=16, leading=21)
_HEADING = ParagraphStyle("section", style.HEADING, fontSize=11, leading=14, spaceBefore=14)
_LOGO_SIZE = 170, 54
_MOST_LETTERS = 500  # of a note; the report behind has all of it
_COMPARED = {"o2_dry_pct": 1, "co_ppm": 0, "flue_temp_c": 0, "efficiency_net_pct": 1}
_MEANINGS = {
    "pass": msg("The boiler meets the limits that were checked."),
    "recorded": msg("The values were measured and recorded. These rules set no limit for them."),
    "fail": msg("The boiler does not meet the limits. It needs repair and a new measurement."),
    "incomplete": msg("The check could not be completed, so there is no verdict yet."),
    "danger": msg("The boiler is a danger to people."),
}


def visit_pdf(record: Record, language: Language) -> bytes:
    """A record that no visit made gets the inspection report alone."""
    if not record.visit:
        return render_pdf(record, language)
    return render_pdf(record, language, _CustomerPage(record, Translator(language)).flowables)


class _CustomerPage:
    def __init__(self, record: Record, words: Translator) -> None:
        self._record, self._page, self._words = record, page_of(record), words

    def flowables(self) -> list[Flowable]:
        parts = [*self._letterhead(), *self._subject(), self._verdict(), *self._saving()]
        parts += [*self._measurements(), *self._written(), self._signatures()]
        return [KeepInFrame(WIDTH, A4[1] - 2 * MARGIN - 1, parts, mode="shrink"), PageBreak()]

    def _say(self, message: str) -> str:
        return markup(self._words.say(message))

    def _text(self, key: str, **values: Any) -> str:
        return markup(self._words.text(f"page_visit.{key}", **values))

    def _letterhead(self) -> Iterator[Flowable]:
        page = self._page
        licence = page.licence and self._say(msg("Licence no. {number}", number=page.licence))
        firm = [Paragraph(f'<font size="12"><b>{markup(page.firm)}</b></font>', _RIGHT)]
        firm += [Paragraph(line, _RIGHT) for line in (licence, markup(page.contact)) if line]
        logo: Flowable | str = ""
        if page.logo:
            logo = Image(BytesIO(b64decode(page.logo)), *_LOGO_SIZE, kind="bound", hAlign="LEFT")
        if page.logo or page.firm or len(firm) > 1:
            yield layout(
                [[logo, firm]],
                [WIDTH * 0.36, WIDTH * 0.64],
                ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
                ("BOTTOMPADDING", (0, 0), (-1, -1), 8),
                ("LINEBELOW", (0, 0), (-1, -1), 1, HexColor(style.ACCENT)),
            )
            yield Spacer(0, 14)

    def _subject(self) -> Iterator[Flowable]:
        record, subject, words = self._record, self._record.subject, self._words
        number = f" · {self._text('record', number=str(record.id))}" if record.id else ""
        yield Paragraph(self._say(msg("Your boiler's combustion check")), style.TITLE)
        yield Paragraph(coloured(words.date(record.time) + number, style.MUTED), _TEXT)
        if self._page.simulated:
            warning = self._say(msg("Rehearsal: these values come from a simulated burner."))
            yield Paragraph(coloured(f"<b>{warning}</b>", style.VERDICT_INK["fail"]), _TEXT)
        power = record.facts.get("rated_kw")
        kind = self._say(fuel_label(self._page.fuel))
        kind += f" · {words.number(power)} kW" if power else ""
        dues = [
            Paragraph(f"<b>{words.date(due.due_on)}</b> {self._aside(due.label)}", _TEXT)
            for due in record.next_due
        ]
        cells = [
            self._block("customer.title", subject.site, markup(subject.address or "")),
            self._block("boiler.title", subject.boiler, kind),
            [Paragraph(self._text("next_visit"), _NOTE), *dues] if dues else "",
        ]
        widths = [WIDTH * share for share in (0.4, 0.32, 0.28)]
        yield layout([cells], widths, *padding(0, 12), ("RIGHTPADDING", (0, 0), (1, 0), 12))

    def _aside(self, text: Text) -> str:
        return "<br/>" + style.aside(markup(text[self._words.language]))

    def _block(self, key: str, name: str | None, detail: str) -> list[Flowable]:
        words = f"<b>{markup(name or '')}</b><br/>{detail}"
        return [Paragraph(self._text(key), _NOTE), Paragraph(words, _TEXT)]

    def _verdict(self) -> Table:
        record, language = self._record, self._words.language
        outcome = record.outcome
        ink, paper = style.VERDICT_INK[outcome], style.VERDICT_PAPER[outcome]
        lines = [self._say(_MEANINGS[outcome])]
        lines += [markup(note.text[language]) for note in record.dangers]
        lines += [f"<b>{markup(action[language])}</b>" for action in record.danger_actions]
        if outcome in ("fail", "incomplete"):
            lines.append(markup(record.summary[language]))
        if record.danger:
            ink, paper = "#ffffff", ink
        title = banner_word(self._words, record)
        cell = [Paragraph(coloured(title, ink), _LARGE)]
        cell += [Paragraph(coloured(one, ink) if record.danger else one, _TEXT) for one in lines]
        cell += [Paragraph(coloured(markup(record.rules.title[language]), ink), _NOTE)]
        return layout(
            [[cell]], [WIDTH], *padding(14, 10), ("BACKGROUND", (0, 0), (-1, -1), HexColor(paper))
        )

    def _saving(self) -> Iterator[Flowable]:
        saving, words = self._page.saving, self._words
        if saving is None:
            return
        yield Paragraph(self._text("saving.title"), _HEADING)
        yield Paragraph(markup(saving_sentence(saving, words)), _TEXT)
        cells = [
            [
                Paragraph(markup(amount.name), _NOTE),
                Paragraph(coloured(markup(amount.value), style.VERDICT_INK["pass"]), _LARGE),
                Paragraph(markup(amount.spread), _NOTE),
            ]
            for amount in saving_amounts(saving, words)
        ]
        if cells:
            yield Spacer(0, 6)
            yield layout(
                [cells],
                [WIDTH / len(cells)] * len(cells),
                *padding(14, 8),
                ("BACKGROUND", (0, 0), (-1, -1), HexColor(style.PALE)),
                ("INNERGRID", (0, 0), (-1, -1), 5, HexColor("#ffffff")),
            )
        yield from (Spacer(0, 4), Paragraph(markup(saving_basis(saving, words)), _NOTE))

    def _measurements(self) -> Iterator[Flowable]:
        curve = self._page.curve
        # A single dot is no curve.
        has_curve = sum(map(len, curve.series.values())) > 1
        table = self._comparison(WIDTH * (0.54 if has_curve else 1))
        yield Paragraph(self._say(msg("What was measured")), _HEADING)
        if has_curve:
            drawing = curve_drawing(curve, self._words, WIDTH * 0.42, 160)
            yield layout([[table, drawing]], [WIDTH * 0.58, WIDTH * 0.42])
        else:
            yield table
        explanation = msg(
            "O₂ shows the spare air, which carries heat up the chimney. With too little air the "
            "flame makes carbon monoxide (CO), which is poisonous. Efficiency is the share of "
            "the fuel's heat that does not leave by the chimney."
        )
        yield from (Spacer(0, 5), Paragraph(self._say(explanation), _NOTE))

    def _comparison(self, width: float) -> Table:
        figures, units = figures_of(self._record), ("%", "ppm", "°C", "%")
        names = (self._text(f"column.{name}") for name in _COMPARED)
        heads = [f"{name}<br/>{unit}" for name, unit in zip(names, units, strict=True)]
        rows = [[Paragraph(head, style.SMALL_RIGHT) for head in ("", "", *heads)]]
        for load in reversed(LOADS):
            phases = [phase for phase in ("before", "after") if (load, phase) in figures]
            for phase in phases:
                values = figures[load, phase]
                cells = [self._words.number(values.get(n), d) for n, d in _COMPARED.items()]
                cells.insert(0, self._text(f"phase.{phase}"))
                cells = [f"<b>{cell}</b>" if phase == "after" else cell for cell in cells]
                name = self._text(f"fire.{load}") if phase == phases[0] else ""
                rows.append([Paragraph(cell, style.BODY) for cell in (name, cells[0])])
                rows[-1] += [Paragraph(cell, style.FIGURE) for cell in cells[1:]]
        widths = [width * share for share in (0.26, 0.18, 0.12, 0.14, 0.15, 0.15)]
        return ruled(rows, widths, *padding(3, 4))

    def _written(self) -> Iterator[Flowable]:
        subject = self._record.subject
        for key, text in (("actions", subject.actions), ("notes", subject.notes)):
            if text:
                short = text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]} […]"
                yield Paragraph(self._text(key), _HEADING)
                yield Paragraph(markup(short), _TEXT)

    def _signatures(self) -> Table:
        page = self._page
        pads, names = [], []
        signers: dict[Signer, str | None] = {
            "technician": self._record.subject.technician,
            "customer": page.signer,
        }
        for who, name in signers.items():
            pads.append(signature_drawing(page.signatures.get(who, []), 62))
            role = self._text(f"signature.{who}")
            names.append(Paragraph(f"{role}: {markup(name)}" if name else role, _NOTE))
        lines = [("LINEABOVE", (x, 1), (x, 1), 0.6, HexColor(style.INK)) for x in (0, 2)]
        return layout(
            [[pads[0], "", pads[1]], [names[0], "", names[1]]],
            [WIDTH * share for share in (0.45, 0.1, 0.45)],
            *padding(0, 2),
            ("TOPPADDING", (0, 0), (-1, 0), 16),
            *lines,
        )
