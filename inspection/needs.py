"""What a pack will ask of a boiler, told before anything is measured."""

from dataclasses import dataclass

from .inspection import Inspection
from .judging.judge import fact_label
from .judging.verdict import checks_for
from .measuring.inputs import inputs_of
from .quantities import TYPED
from .records.text import Text
from .rules.limits import bound_of, possible_facts


@dataclass(frozen=True)
class NeededFact:
    name: str
    label: Text
    choices: tuple[bool | str, ...]  # none for a power or a date


@dataclass(frozen=True)
class Needs:
    title: Text
    in_scope: bool  # as far as the known facts tell
    quantities: list[str]
    optional: list[str]  # judged if they are measured
    facts: list[NeededFact]  # not given, and a limit or the scope depends on them
    points: list[str]  # the loads and phases that must be measured
    average_s: float
    smoke_samples: int
    actions: bool  # the corrective actions must be written down
    duties: dict[str, Text]  # the routine one first


def needs_of(visit: Inspection) -> Needs:
    pack, fuel = visit.pack, visit.method.boiler.fuel
    situation = visit.situation()
    in_scope = situation.may_be_in_scope
    checks = checks_for(situation)
    required, optional = (
        {name for c in checks if c.optional == kind for name in inputs_of(c.figure, fuel)}
        for kind in (False, True)
    )
    unknown = []
    if scope := pack.scope:
        cases = situation.possibilities([scope])
        unknown += situation.deciding(cases, [scope.applies(facts) for facts in cases])
    for check in checks:
        possible = possible_facts(situation, check)
        unknown += situation.deciding(possible, [bound_of(pack, check, f) for f in possible])
    at_load = pack.procedure.loads or any(check.loads for check in checks)
    return Needs(
        title=pack.title,
        in_scope=in_scope,
        quantities=[name for name in TYPED if name in required],
        optional=[
            name for name in TYPED if name in {*optional, *pack.procedure.also_record} - required
        ],
        facts=[
            NeededFact(name, fact_label(pack, name), pack.choices.get(name, ()))
            for name in dict.fromkeys(unknown)
        ],
        points=list(dict.fromkeys([*pack.procedure.points, *(["high"] if at_load else [])])),
        average_s=visit.demand().average_s,
        smoke_samples=max(
            (c.samples for c in checks if c.figure == "smoke_number" and not c.optional), default=0
        ),
        actions=pack.procedure.actions_required,
        duties={name: duty.label for name, duty in pack.duties.items()},
    )
