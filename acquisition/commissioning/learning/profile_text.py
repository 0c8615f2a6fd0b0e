"""A learnt profile as commented TOML."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from ....analysis.readings.records import Basis
from ..display import Display
from .places import Match

_HEAD = """\
# Learnt by `orsat learn` from the instrument's display. No manual has confirmed it.
# Hold it against the display at other values too: orsat check SITE --shows o2_pct=N
# Not learnt: warm-up, calibration and fault signals, what is sent over range or for no value,
# and any change of range. Add those from the manual, if you have one.
"""


def profile_text(
    own: Mapping[str, Any],
    channels: Mapping[str, Mapping[str, Any]],
    defaults: Mapping[str, Any],
    basis: Basis,
    learnt: Mapping[str, Match],
    displays: Sequence[Display],
    today: date,
) -> str:
    evidence = f"learnt from its display on {today}; looks at it: {len(displays)}"
    lines = [
        _HEAD,
        *_pairs({**own, "basis": basis, "title": "A learnt instrument", "evidence": evidence}),
    ]
    if defaults:
        lines += ["", "[defaults]", *_pairs(defaults)]
    for quantity, match in learnt.items():
        shown = ", ".join(f"{d[quantity].value:g}" for d in displays if quantity in d)
        read = ", ".join(f"{values[-1]:.5g}" for values in match.values)
        lines += ["", f"# The display showed {shown}. This place gave {read}."]
        if channels[quantity].get("type", "").endswith("int16"):
            lines.append("# Small values do not show whether it has a sign, or a second register.")
        lines += [
            f"[channels.{quantity}]",
            *_pairs({**channels[quantity], **dict(match.scaling.keys)}),
        ]
    return "\n".join([*lines, ""])


def _pairs(keys: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in keys.items()]


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # as TOML writes them
