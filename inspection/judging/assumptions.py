"""What an inspection took for granted, and how it read the rules."""

from collections.abc import Iterator
from math import isnan

from ...analysis.fuels.fuel import Fuel
from ..measuring.measurement import Measurement
from ..options import fact_option
from ..records.record import Note
from ..records.text import Text, listed, say, verbatim
from ..rules.facts import Room
from ..rules.fuel_class import guessed_class, shipped_class
from ..rules.limits import bound_of, possible_facts, rows_of
from ..rules.possibilities import Situation
from ..rules.schedule import next_date
from .judge import applies, fact_label


def assumptions(situation: Situation, fuel: Fuel, points: list[Measurement]) -> list[Note]:
    pack = situation.pack
    notes = [] if pack.legal else [Note(id="no-legal-force", text=say("report.no_legal_force"))]
    notes += _assumed_facts(situation, fuel)
    if situation.may_be_in_scope:
        notes += _of_the_rules(situation, points)
    texts = dict.fromkeys(text for point in points for text in point.figures.assumed())
    return notes + [Note(id="calculation", text=text) for text in texts]


def _assumed_facts(situation: Situation, fuel: Fuel) -> Iterator[Note]:
    pack = situation.pack
    assumed = situation.assumptions(_what_the_rules_ask)
    guess = None if shipped_class(fuel) else guessed_class(fuel)
    if guess and guess == situation.given.get("fuel_class"):
        assumed["fuel_class"] = guess
    if assumed:
        pairs = (listed([fact_label(pack, n), fact_value(v)], ": ") for n, v in assumed.items())
        text = say("report.assumed.facts", facts=listed(pairs, "; "))
        yield Note(id="assumed-facts", text=text, needs=[fact_option(pack, n) for n in assumed])


def fact_value(value: bool | str) -> Text:
    """The shipped packs' words are translated; those of a user's pack stay as they are."""
    try:
        return say(f"report.choice.{str(value).lower()}")
    except KeyError:
        return verbatim(str(value))


def _what_the_rules_ask(situation: Situation, fact: str) -> object:
    """As far as that fact can bear on it."""
    pack = situation.pack
    if not situation.may_be_in_scope:
        return None
    checks = [c for c in pack.checks if any(fact in row.when for row in rows_of(pack, c))]
    bounds = [bound_of(pack, c, f) for c in checks for f in possible_facts(situation, c)]
    dated = any(fact in row.when for row in (*pack.intervals, *pack.remarks))
    return bounds, [next_date(situation, duty, None) for duty in pack.duties if dated]


def _of_the_rules(situation: Situation, points: list[Measurement]) -> Iterator[Note]:
    pack = situation.pack
    unshown = [
        condition.text
        for condition in pack.conditions
        if situation.certain(condition)
        and any(isnan(point.figures.number(condition.figure)) for point in points)
    ]
    if unshown:
        text = say("report.assumed.conditions", rules=listed(unshown, "; "))
        yield Note(id="conditions-not-shown", text=text)
    for note in pack.notes:
        if situation.certain(note):
            yield Note(id="reading-of-the-rules", text=note.text)


def summed(room: Room) -> Iterator[Note]:
    """The other boilers that were counted with this one."""
    rated = {
        name: bool(boiler.rated_kw or (boiler.inspection and boiler.inspection.rated_input_kw))
        for name, boiler in room.items()
    }
    for key, known in (("summed", True), ("not_summed", False)):
        if names := [name for name in room if rated[name] == known]:
            text = say(f"report.assumed.{key}", names=", ".join(names))
            yield Note(id=key.replace("_", "-"), text=text)


def exemptions(situation: Situation) -> list[Note]:
    """The checks that this boiler is outside of, where the pack gives the reason."""
    needs = ["--plant-kw"] if situation.pack.sums_ratings else []
    return [
        Note(id=f"{check.id}-not-applicable", text=check.otherwise, needs=needs)
        for check in situation.pack.checks
        if check.otherwise and not applies(situation, check)
    ]
