"""A record as the screens show it, and a boiler with its past."""

from functools import partial

from ....config.language import Translator
from ....inspection.due import inspections_due
from ....inspection.options import value_option
from ....inspection.quantities import TYPED
from ....inspection.records.record import CheckResult, Record
from ....inspection.records.wording import (
    check_limit,
    check_result,
    check_value,
    is_only_recorded,
    note_text,
)
from ....inspection.rules.pack import load_pack
from ....reports.visit.contents import figures_of, page_of
from ....reports.visit.wording import saving_amounts, saving_basis, saving_sentence
from ....services.visit.closing import past_records
from ....services.visit.context import VisitContext
from ....services.visit.documents import Draft
from ....services.visit.drafts import site_rules
from ....services.visit.savings import can_be_confirmed, is_open_doubt
from ...live import Document
from .app import fuel_name

_TONES = {"pass": "good", "recorded": "info", "incomplete": "warn", "fail": "bad", "danger": "bad"}


def boiler_view(context: VisitContext, id: str) -> Document:
    site, words = context.site_of(id), context.words
    settings, language = site.boiler(id), words.language
    alone = site.model_copy(update={"boilers": {id: settings}})
    own = context.boiler(id) if context.own else None
    visits = [closed_view(record, words) for record in past_records(context, id)]
    listed = ("record", "date", "verdict")
    return {
        "boiler": {
            "id": id,
            "name": settings.name or id,
            "fuel_name": fuel_name(words, settings.fuel),
            "rated_kw": settings.rated_kw,
            "rules": " · ".join(load_pack(one).title[language] for one in site_rules(context, id)),
        },
        "settings": own and own.model_dump(),
        "customer": own and context.customer(own.customer).model_dump(),
        "dues": [
            {"label": due.label[language], "due_on": due.due_on, "visited": bool(due.last_on)}
            for due in inspections_due(alone, context.database, context.today)
            if due.due_on
        ],
        "last": next(iter(visits), None),
        "visits": [{key: visit[key] for key in listed} for visit in visits[1:]],
        "has_draft": Draft.find(context.database, id) is not None,
        "today": context.today,
    }


def closed_view(record: Record, words: Translator) -> Document:
    points = [
        {"load": load, "phase": phase, "values": values}
        for (load, phase), values in figures_of(record).items()
    ]
    more = {"record": record.id, "date": record.time.date(), "points": points}
    return result_view(record, words) | more | {"subject": record.subject.model_dump()}


def result_view(record: Record, words: Translator) -> Document:
    page, language = page_of(record), words.language
    saving = page.saving and {
        "outcome": page.saving.outcome,
        "sentence": saving_sentence(page.saving, words),
        "figures": [amount._asdict() for amount in saving_amounts(page.saving, words)],
        "basis": saving_basis(page.saving, words),
    }

    said = partial(note_text, words, record)
    others = [note for note in record.warnings if not note.danger]
    blockers = [note for note in others if note.prevents_pass or is_open_doubt(note)]
    return {
        "verdict": {
            "tone": _TONES[record.outcome],
            "word": words.text(f"report.verdict.{record.outcome}"),
        },
        "incomplete": record.outcome == "incomplete",
        "summary": record.summary[language],
        "dangers": [
            *map(said, record.dangers),
            *(text[language] for text in record.danger_actions),
        ],
        "blockers": [
            {"text": said(note), "doubt": can_be_confirmed(note) and note.id} for note in blockers
        ],
        "missing": _missing(record),
        "advice": [said(note) for note in record.advice if note.id not in (record.verdict, "none")],
        "remarks": [said(note) for note in others if note not in blockers],
        "rules": record.rules.title[language],
        "checks": [_check(record, check, words) for check in record.checks],
        "saving": saving,
        "curve": page.curve.model_dump(),
        "next_due": [
            {"label": one.label[language], "due_on": one.due_on} for one in record.next_due
        ],
    }


def _missing(record: Record) -> list[Document]:
    """For each point, the values that would settle a check."""
    missing = []
    for index, point in enumerate(record.points):
        needs = {need for check in record.checks if check.point == index for need in check.needs}
        needs |= {need for note in record.warnings if note.point == index for need in note.needs}
        if names := [name for name in TYPED if value_option(name) in needs]:
            missing.append({"load": point.load, "phase": point.phase, "names": names})
    return missing


def _check(record: Record, check: CheckResult, words: Translator) -> Document:
    return {
        "label": check.label[words.language],
        "point": record.points[check.point].label[words.language] if len(record.points) > 1 else "",
        "value": check_value(words, check),
        "limit": check_limit(words, check) if check.limit is not None else "",
        "notes": [note[words.language] for note in check.notes] if check.result != "pass" else [],
        "tone": "plain" if is_only_recorded(check) else _TONES[check.result],
        "word": check_result(words, check),
    }
