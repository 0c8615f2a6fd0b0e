"""`--point` and the typed values: what the technician says of each load point."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import tzinfo
from statistics import fmean
from typing import Any, NamedTuple, get_args

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.quantities import find_quantity
from ...inspection.measurement import Taken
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
        raise OrsatError(f"an inspection has at most {MAX_POINTS} load points")
    shared = _typed(request.values)
    smoke = tuple(_number("smoke_number", sample) for sample in request.smoke)
    shared |= {"smoke_number": fmean(smoke)} if smoke else {}
    own = [name for name in shared if TYPED[name].on_basis or name == "flue_temp_c"]
    if own and len(request.points) > 1:
        raise OrsatError(
            f"each load point has its own {own[0]}: write --point high,{own[0]}=NUMBER"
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
            raise OrsatError("the period ends before it starts")
        plans.append(Plan(taken, since_ms, until_ms))
    if len({(plan.taken.load, plan.taken.phase) for plan in plans}) < len(plans):
        raise OrsatError(
            f"two load points have the same name; tell them apart by {', '.join(_WORDS)}"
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
            raise OrsatError(f"--point does not know '{word}'{did_you_mean(word, _WORDS)}")
        elif names.setdefault(_WORDS[word], word) != word:
            raise OrsatError(
                f"a point is not both {names[_WORDS[word]]} and {word}; repeat --point"
            )
    return Taken(**names, typed=_typed(values)), period


def _typed(pairs: Iterable[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for pair in pairs:
        key, _, text = pair.partition("=")
        name = find_quantity(key.strip(), TYPED).name
        if name in values:
            raise OrsatError(f"{name} is given twice")
        values[name] = _number(name, text)
    return values


def _number(name: str, text: str) -> float:
    quantity = TYPED[name]
    if re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", text):
        raise OrsatError(f"{name}: '{text}' can be read two ways; write it with no comma")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        raise OrsatError(f"{name}: '{text}' is not a number") from None
    if not quantity.low <= value <= quantity.high:
        limits = f"{quantity.low:g} to {quantity.high:g} {quantity.unit}".strip()
        raise OrsatError(f"{name}: {text} is outside {limits}")
    return value
