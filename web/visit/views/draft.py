"""An open visit, and the reading of the moment."""

from ....analysis.messages import msg
from ....analysis.readings.boiler import Boiler
from ....config.language import Translator
from ....inspection.judging.paperwork import of_the_subject
from ....inspection.needs import needs_of
from ....inspection.rules.pack import load_pack
from ....reports.visit.contents import LOADS
from ....services.inspecting.setting import Setting
from ....services.visit.analyzers import DemoFeed
from ....services.visit.context import VisitContext
from ....services.visit.customers import room_is_unknown
from ....services.visit.documents import Draft, KeptPoint
from ....services.visit.drafts import setting_of, site_analyzers, site_rules
from ....services.visit.live import Glance, LiveLook, analyzer_quantities, point_glance, tuning_of
from ....services.visit.savings import billed_units
from ....services.visit.targets import target_bands
from ...live import Document
from .app import fuel_name

_HELD_BACK = {"points", "sweeps", "tuning_since_ms"}
_SAME_ROOM = msg(
    "These rules add up the boilers of one room. If this one shares its room, edit it and give "
    "the power of the whole room."
)


def draft_view(context: VisitContext, draft: Draft) -> Document:
    setting, words = setting_of(context, draft), context.words
    visit, language = setting.visit, words.language
    boiler, needs = visit.method.boiler, needs_of(visit)
    notes = of_the_subject(visit.pack.procedure, visit.subject, context.today)
    remarks = [note.text for note in notes if note.id.startswith("calibration")]
    if not needs.in_scope and visit.pack.scope:
        remarks.append(visit.pack.scope.text)
    said = [text[language] for text in remarks]
    if visit.pack.sums_ratings and room_is_unknown(context, draft.id):
        said.append(words.say(_SAME_ROOM))
    analyzers = {name: context.site.analyzer(name) for name in site_analyzers(context, draft.id)}
    return {
        **draft.model_dump(exclude=_HELD_BACK),
        **_tuning(draft, boiler),
        "customer": {"name": visit.subject.site},
        "boiler": {
            "id": draft.id,
            "name": visit.subject.boiler,
            "fuel_name": fuel_name(words, boiler.fuel.name),
            "kind": boiler.fuel.kind,
            "rules": needs.title[language],
        },
        "analyzers": [(name, one.model or name) for name, one in analyzers.items()],
        "packs": [(one, load_pack(one).title[language]) for one in site_rules(context, draft.id)],
        "duties": [(name, text[language]) for name, text in needs.duties.items()],
        "units": billed_units(boiler.fuel),
        "needs": {
            "values": needs.quantities,
            "optional": needs.optional,
            "loads": [name for name in needs.points if name in LOADS],
            "phases": [name for name in needs.points if name not in LOADS],
            "facts": [fact.label[language] for fact in needs.facts],
            "average_s": needs.average_s,
            "wait_s": visit.demand().wait_s,
            "smoke_samples": needs.smoke_samples,
            "actions": needs.actions,
            "remarks": said,
            "by_analyzer": analyzer_quantities(context, draft),
        },
        "points": [_point(words, draft, point, boiler) for point in draft.points],
    }


def _point(words: Translator, draft: Draft, point: KeptPoint, boiler: Boiler) -> Document:
    source = point.file_name or (point.log and words.text("page_visit.source.live"))
    return {
        **point.model_dump(include={"load", "phase", "typed", "smoke_samples"}),
        **glance_view(words, point_glance(draft, point, boiler)),
        "measured": point.means,
        "source": source,
    }


def _tuning(draft: Draft, boiler: Boiler) -> Document:
    dots, advice = tuning_of(draft, draft.load, boiler)
    bands = target_bands(boiler, draft.load, advice.leave_o2_pct)
    state = {"on": draft.tuning_since_ms is not None, "swept": draft.load in draft.sweeps}
    return {
        "tuning": {"dots": dots, **state, **advice._asdict()},
        "bands": {name: band._asdict() for name, band in bands.items()},
    }


def glance_view(words: Translator, glance: Glance) -> Document:
    language = words.language
    return {
        "values": glance.values,
        "dangers": [
            {"text": d.text[language], "action": d.action[language]} for d in glance.dangers
        ],
        "doubts": [words.say(doubt) for doubt in glance.doubts],
    }


def live_view(context: VisitContext, draft: Draft, setting: Setting, seen: LiveLook) -> Document:
    (stage, share, keepable), feed = seen.steadiness, seen.feed
    demo = (
        {"load": feed.load, "screw": feed.screws[feed.load]} if isinstance(feed, DemoFeed) else None
    )
    return {
        **glance_view(context.words, seen.glance),
        **_tuning(draft, setting.visit.method.boiler),
        "stage": stage,
        "share": share,
        "can_keep": keepable is not None,
        "steady": keepable.means if keepable and keepable.steady else None,
        "failure": context.words.say(feed.failure) if stage == "lost" else "",
        "demo": demo,
    }
