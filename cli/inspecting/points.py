"""The words of `--point`, and the typed values that go with each point."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.quantities import find_quantity
from ...config.typed import read_time
from ...inspection.options import VALUE_OPTIONS
from ...inspection.quantities import TYPED
from ...inspection.rules.pack_tables import Load, Phase
from ...services.inspecting.request import PointRequest

_WORDS = dict.fromkeys(get_args(Load), "load") | dict.fromkeys(get_args(Phase), "phase")
_SAME_BEFORE_ADJUSTING = ("air_temp_c", "air_rh_pct", "pressure_kpa")


def points_of(options: dict[str, Any]) -> list[PointRequest]:
    texts: Sequence[str] = options["points"] or ("",)
    files: Sequence[Path | None] = options["files"] or (None,)
    if len(files) > 1 and len(files) != len(options["points"]):
        raise OrsatError(msg("several files need one --point each, in the same order"))
    named = [f"{name}={options[name]}" for name in VALUE_OPTIONS if options[name] is not None]
    shared = _values([*named, *options["values"]])
    own = [name for name in shared if TYPED[name].on_basis or name == "flue_temp_c"]
    if own and len(texts) > 1:
        raise OrsatError(
            msg("each load point has its own {name}: write --point high,{name}=NUMBER", name=own[0])
        )
    period = {key: read_time(options[key]) for key in ("since", "until") if options[key]}
    parsed, points = [_parse(text, period) for text in texts], []
    adjusted = any(point.phase != "before" for point in parsed)
    for point, file in zip(parsed, [*files] * len(texts), strict=False):
        values, smoke = shared, options["smoke"]
        if point.phase == "before" and adjusted:
            values, smoke = {n: v for n, v in shared.items() if n in _SAME_BEFORE_ADJUSTING}, ()
        if "smoke_number" in point.values:
            smoke = ()
        if point.smoke:
            values = {name: text for name, text in values.items() if name != "smoke_number"}
        values = {**values, **point.values}
        points.append(replace(point, file=file, values=values, smoke=point.smoke or smoke))
    return points


def _parse(text: str, period: dict[str, Any]) -> PointRequest:
    names: dict[str, Any] = dict(period)
    values, smoke = [], []
    for word in filter(None, map(str.strip, re.split(r",(?!\d)", text))):  # not a decimal comma
        key, equals, value = word.partition("=")
        if key in ("since", "until"):
            names[key] = read_time(value)
        elif key == "smoke":
            smoke.append(value)
        elif equals:
            values.append(word)
        elif word not in _WORDS:
            hint = did_you_mean(word, _WORDS)
            raise OrsatError(msg("--point does not know '{word}'{hint}", word=word, hint=hint))
        elif (first := names.setdefault(_WORDS[word], word)) != word:
            raise OrsatError(
                msg("a point is not both {one} and {other}; repeat --point", one=first, other=word)
            )
    return PointRequest(**names, values=_values(values), smoke=smoke)


def _values(pairs: Iterable[str]) -> dict[str, Any]:
    values = {}
    for key, _, text in (pair.partition("=") for pair in pairs):
        name = find_quantity(key.strip(), TYPED).name
        if name in values:
            raise OrsatError(msg("{name} is given twice", name=name))
        values[name] = text
    return values
