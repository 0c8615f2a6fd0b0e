"""Gathering what is known of a boiler into the facts that a pack asks for."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...config.boiler import BoilerSettings
from ...config.inspection import InspectionSettings
from ...config.site import Site
from .conditions import Fact
from .fuel_class import guessed_class, shipped_class
from .pack import FUEL_CLASSES, RANGED_FACTS, Pack
from .possibilities import Situation

_MOST_OUTPUT_PER_INPUT = 1.2  # a condensing boiler gives more than its net input

Room = Mapping[str, BoilerSettings]  # the other boilers beside one, by name
_ALONE: Room = {}


def room_of(site: Site, boiler: str, rules: str, pack: Pack) -> Room:
    """The site's other boilers of the same `room`, but for those under other rules only."""

    def beside(other: InspectionSettings | None) -> bool:
        own = site.boilers[boiler].inspection or InspectionSettings()
        if other is None:
            return own.room is None
        return other.room == own.room and (
            rules in other.rules or "rules" not in other.model_fields_set
        )

    if not pack.sums_ratings:
        return {}
    return {n: b for n, b in site.boilers.items() if n != boiler and beside(b.inspection)}


def summed_with(pack: Pack, boiler: BoilerSettings, room: Room) -> Room:
    """The boilers whose ratings the pack adds to this one's."""

    def counts(settings: BoilerSettings) -> bool:
        built_on = settings.inspection and settings.inspection.commissioned_on
        return not (pack.summed_from and built_on and built_on < pack.summed_from)

    own = boiler.inspection or InspectionSettings()
    if not pack.sums_ratings or own.plant_kw or own.plant_input_kw or not counts(boiler):
        return {}
    return {name: other for name, other in room.items() if counts(other)}


def _plant(pack: Pack, boiler: BoilerSettings, room: Room) -> dict[str, float]:
    """Where only the output or only the input of a boiler is known, it stands for both."""
    own = boiler.inspection or InspectionSettings()
    stated = {"plant_kw": own.plant_kw, "plant_input_kw": own.plant_input_kw}
    others = [
        (other.rated_kw, other.inspection and other.inspection.rated_input_kw)
        for other in summed_with(pack, boiler, room).values()
    ]
    for (name, total_kw), own_kw in zip(
        stated.items(), (boiler.rated_kw, own.rated_input_kw), strict=True
    ):
        if total_kw and own_kw and total_kw < own_kw:
            raise OrsatError(
                msg("{name} includes this boiler's own {kw:g} kW", name=name, kw=own_kw)
            )
        if total_kw and not others:
            others = [(total_kw - (own_kw or boiler.rated_kw or own.rated_input_kw or 0), None)]
    facts = stated | {
        "other_kw": sum(output or input_kw or 0 for output, input_kw in others),
        "other_input_kw": sum(input_kw or output or 0 for output, input_kw in others),
    }
    return {name: float(kw) for name, kw in facts.items() if kw}


def situation_of(
    pack: Pack, boiler: BoilerSettings, fuel: Fuel, day: date, room: Room = _ALONE
) -> Situation:
    """Facts that only the boiler's other packs ask for are left out."""
    settings = boiler.inspection or InspectionSettings()
    output_kw, input_kw = boiler.rated_kw, settings.rated_input_kw
    if output_kw and input_kw and output_kw > input_kw * _MOST_OUTPUT_PER_INPUT:
        raise OrsatError(
            msg(
                "a heat input of {input_kw:g} kW cannot give an output of {output_kw:g} kW",
                input_kw=input_kw,
                output_kw=output_kw,
            )
        )
    stated = {name: value for name, value in settings.facts.items() if name in pack.choices}
    for name, value in stated.items():
        pack.check_fact(name, value)
    facts: Mapping[str, Fact | None] = {
        "fuel_class": shipped_class(fuel) or guessed_class(fuel),
        "rated_kw": boiler.rated_kw,
        "rated_input_kw": settings.rated_input_kw,
        "condensing": boiler.condensing if "condensing" in boiler.model_fields_set else None,
        "commissioned_on": settings.commissioned_on,
        **_plant(pack, boiler, room),
        **pack.fuels.get(fuel.name, {}),
        **stated,
        "fuel_kind": fuel.kind,
        "date": day,
    }
    if facts["fuel_class"] not in (None, *FUEL_CLASSES[fuel.kind]):
        choices = ", ".join(FUEL_CLASSES[fuel.kind])
        raise OrsatError(
            msg(
                "{name} is a {kind}, so fuel_class is one of {choices}",
                name=fuel.name,
                kind=fuel.kind,
                choices=choices,
            )
        )
    return Situation(pack, {name: fact for name, fact in facts.items() if fact is not None})


def stored_situation(pack: Pack, facts: Mapping[str, Any], day: date) -> Situation:
    """From the facts as a record keeps them, where a date is text."""

    def restored(name: str, value: Any) -> Any:
        if RANGED_FACTS.get(name) is date:
            return date.fromisoformat(value)
        return float(value) if type(value) is int else value

    return Situation(pack, {name: restored(name, value) for name, value in facts.items()}).on(day)
