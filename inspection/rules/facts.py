"""Gathering what is known of a boiler into the facts that a pack asks for."""

from collections.abc import Mapping
from datetime import date

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...config.boiler import BoilerSettings
from ...config.inspection import InspectionSettings
from .conditions import Fact
from .fuel_class import guessed_class, shipped_class
from .pack import FUEL_CLASSES, Pack
from .possibilities import Situation

_MOST_OUTPUT_PER_INPUT = 1.2  # a condensing boiler gives more than its net input


def situation_of(pack: Pack, boiler: BoilerSettings, fuel: Fuel, day: date) -> Situation:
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
