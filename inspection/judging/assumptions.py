"""What an inspection took for granted, and how it read the rules."""

from collections.abc import Iterator
from math import isnan

from ...analysis.fuels.fuel import Fuel
from ..measuring.measurement import Measurement
from ..options import fact_option
from ..records.record import Note
from ..records.text import Text, listed, say, verbatim
from ..rules.fuel_class import guessed_class, shipped_class
from ..rules.limits import bound_of, possible_facts
from ..rules.possibilities import Situation
from ..rules.schedule import after_pass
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


def _what_the_rules_ask(situation: Situation) -> object:
    pack = situation.pack
    if not situation.may_be_in_scope:
        return None
    bounds = [bound_of(pack, c, f) for c in pack.checks for f in possible_facts(situation, c)]
    return bounds, after_pass(situation)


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


def exemptions(situation: Situation) -> list[Note]:
    """The checks that this boiler is outside of, where the pack gives the reason."""
    return [
        Note(id=f"{check.id}-not-applicable", text=check.otherwise)
        for check in situation.pack.checks
        if check.otherwise and not applies(situation, check)
    ]
