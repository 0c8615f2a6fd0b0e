"""The text of a notification, in the site's language."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from ...analysis.messages import msg
from ...analysis.readings.records import AlarmEvent
from ...config.language import Translator
from ...config.site import Site
from ..alarms.advice import what_to_do
from ..alarms.rules import SITE
from ..alarms.states import MOST_PRESSING_FIRST, Key
from .pace import key_of
from .sending import Notification

MOST_LINES = 12  # Telegram and ntfy take about 4000 characters
_LONGEST_TITLE = 150
_LONGEST_MESSAGE = 250
_PRIORITIES = {
    "high": msg("high priority"),
    "medium": msg("medium priority"),
    "low": msg("low priority"),
}
_HEADINGS = {
    "raised": msg("ALARM"),
    "reminder": msg("STILL ACTIVE"),
    "cleared": msg("CLEARED"),
}


class _Line(NamedTuple):
    kind: Literal["raised", "reminder", "cleared"]
    event: AlarmEvent
    raisings: Sequence[AlarmEvent] = ()  # since the last notification


def compose(
    site: Site, news: Sequence[AlarmEvent], reminders: Sequence[AlarmEvent]
) -> Notification:
    """One line for each alarm, however often it came and went, and the worst first."""
    translator = Translator(site.site.language)
    lines = sorted(_lines(news, reminders), key=_order)
    worst, active = lines[0], [line.event for line in lines if line.kind != "cleared"]
    body = [", ".join(filter(None, (site_name(site), site.site.address))), ""]
    body += [_said(site, translator, line) for line in lines[:MOST_LINES]]
    if len(lines) > MOST_LINES:
        body.append(translator.say(msg("and {count:g} more", count=len(lines) - MOST_LINES)))
    if active:
        worst_of = {event.quantity or event.alarm: event for event in reversed(active[:MOST_LINES])}
        advice = dict.fromkeys(what_to_do(e, translator) for e in active if e in worst_of.values())
        body += ["", translator.say(msg("What to do:")), *list(advice)[:3], ""]
        body.append(translator.say(msg("Acknowledge on the dashboard or with `orsat alarms`.")))
    place = ", ".join(filter(None, (site_name(site), _boiler_name(site, worst.event))))
    title = f"{translator.say(_HEADINGS[worst.kind])} {place}: {worst.event.message}"
    title = _one_line(title, _LONGEST_TITLE) + (f" (+{len(lines) - 1})" if lines[1:] else "")
    if not active:
        return Notification(title, "\n".join(body), "success")
    high = any(event.priority == "high" for event in active)
    return Notification(title, "\n".join(body), "failure" if high else "warning")


def trial_notification(site: Site, target: str) -> Notification:
    say, name = Translator(site.site.language).say, site_name(site)
    body = msg("Alarms of {site} will arrive here, through '{target}'.", site=name, target=target)
    return Notification(say(msg("Test from Orsat at {site}", site=name)), say(body))


def site_name(site: Site) -> str:
    return _one_line(site.site.name or site.id, _LONGEST_TITLE)


def _lines(news: Sequence[AlarmEvent], reminders: Sequence[AlarmEvent]) -> list[_Line]:
    of_alarm: dict[Key, list[AlarmEvent]] = defaultdict(list)
    for event in news:
        of_alarm[key_of(event)].append(event)
    return [
        _Line("raised" if last.active else "cleared", last, [e for e in events if e.active])
        for events in of_alarm.values()
        for last in events[-1:]
    ] + [_Line("reminder", event) for event in reminders if key_of(event) not in of_alarm]


def _order(line: _Line) -> tuple[bool, int, bool]:
    priority = MOST_PRESSING_FIRST.index(line.event.priority)
    return line.kind == "cleared", priority, line.kind == "reminder"


def _said(site: Site, translator: Translator, line: _Line) -> str:
    event, say = line.event, translator.say

    def told(one: AlarmEvent) -> str:
        moment = translator.datetime(datetime.fromtimestamp(one.time_ms / 1000, site.zone))
        return f"{_one_line(one.message, _LONGEST_MESSAGE)} ({moment})"

    what = ", ".join(
        filter(None, (_boiler_name(site, event), event.alarm, say(_PRIORITIES[event.priority])))
    )
    text = f"{say(_HEADINGS[line.kind])} {what}: "
    if line.kind == "cleared" and line.raisings:  # nobody has been told that it was raised
        text += f"{told(line.raisings[-1])} → "
    text += told(event)
    if len(line.raisings) > 1:
        text += "; " + say(msg("raised {count:g} times", count=len(line.raisings)))
    return text


def _boiler_name(site: Site, event: AlarmEvent) -> str | None:
    if boiler := site.boilers.get(event.boiler):
        return f"{boiler.name} ({event.boiler})" if boiler.name else event.boiler
    return None if event.boiler in (SITE, site.id) else event.boiler


def _one_line(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1] + "…"
