"""`--point` and the typed values: what the technician says of each load point."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import tzinfo
from statistics import fmean
from typing import Any, NamedTuple, get_args

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...config.typed import read_number
from ...inspection.measuring.measurement import Taken
from ...inspection.quantities import TYPED
from ...inspection.rules.pack import Load, Phase
from ..options import time_ms
from .request import Request

MAX_POINTS = 6
_WORDS = dict.fromkeys(get_args(Load), "load") | dict.fromkeys(get_args(Phase), "phase")
_SAME_BEFORE_ADJUSTING = ("air_temp_c", "air_rh_pct", "pressure_kpa")


class Plan(NamedTuple):
    taken: Taken
    since_ms: int | None
    until_ms: int | None


def plan_points(request: Request, zone: tzinfo) -> list[Plan]:
    if len(request.points) > MAX_POINTS:
        raise OrsatError(
            msg("an inspection has at most {max_points} load points", max_points=MAX_POINTS)
        )
    shared = _typed(request.values)
    smoke = tuple(_number("smoke_number", sample) for sample in request.smoke)
    shared |= {"smoke_number": fmean(smoke)} if smoke else {}
    own = [name for name in shared if TYPED[name].on_basis or name == "flue_temp_c"]
    if own and len(request.points) > 1:
        raise OrsatError(
            msg("each load point has its own {own}: write --point high,{own}=NUMBER", own=own[0])
        )
    plans = []
    for text in request.points or ("",):
        taken, period = _parse(text)
        if taken.phase == "before" and len(request.points) > 1:
            typed = {name: shared[name] for name in _SAME_BEFORE_ADJUSTING if name in shared}
        else:
            typed = shared
        samples = smoke if "smoke_number" in typed.keys() - taken.typed.keys() else ()
        taken = replace(taken, typed={**typed, **taken.typed}, smoke_samples=samples)
        since_ms = time_ms(period.get("since", request.since), zone)
        until_ms = time_ms(period.get("until", request.until), zone)
        if since_ms is not None and until_ms is not None and since_ms >= until_ms:
            raise OrsatError(msg("the period ends before it starts"))
        plans.append(Plan(taken, since_ms, until_ms))
    if len({(plan.taken.load, plan.taken.phase) for plan in plans}) < len(plans):
        raise OrsatError(
            msg(
                "two load points have the same name; tell them apart by {names}",
                names=", ".join(_WORDS),
            )
        )
    return plans


def _parse(text: str) -> tuple[Taken, dict[str, str]]:
    names: dict[str, Any] = {}
    period, values = {}, []
    for word in filter(None, map(str.strip, re.split(r",(?!\d)", text))):  # not a decimal comma
        key, equals, value = word.partition("=")
        if key in ("since", "until"):
            period[key] = value
        elif equals:
            values.append(word)
        elif word not in _WORDS:
            raise OrsatError(
                msg(
                    "--point does not know '{word}'{hint}",
                    word=word,
                    hint=did_you_mean(word, _WORDS),
                )
            )
        elif names.setdefault(_WORDS[word], word) != word:
            raise OrsatError(
                msg(
                    "a point is not both {names} and {word}; repeat --point",
                    names=names[_WORDS[word]],
                    word=word,
                )
            )
    return Taken(**names, typed=_typed(values)), period


def _typed(pairs: Iterable[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for pair in pairs:
        key, _, text = pair.partition("=")
        name = find_quantity(key.strip(), TYPED).name
        if name in values:
            raise OrsatError(msg("{name} is given twice", name=name))
        values[name] = _number(name, text)
    return values


def _number(name: str, text: str) -> float:
    quantity = TYPED[name]
    try:
        value = read_number(text, finite=False)
    except OrsatError as error:
        raise OrsatError(msg("{name}: {error}", name=name, error=error)) from None
    if not quantity.low <= value <= quantity.high:
        limits = f"{quantity.low:g} to {quantity.high:g} {quantity.unit}".strip()
        raise OrsatError(
            msg("{name}: {text} is outside {limits}", name=name, text=text, limits=limits)
        )
    return value
