"""What a user may say to settle how a file is read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ...analysis.errors import OrsatError
from ...analysis.messages import msg

_EXAMPLES = {"--map": '"o2_pct=O2 (%)"', "--unit": "flue_temp_c=F"}

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class FileOptions:
    """Messages name these by their command-line flags."""

    mapping: Mapping[str, str] = field(default_factory=dict)  # --map; "" leaves the quantity out
    units: Mapping[str, str] = field(default_factory=dict)  # --unit
    zone: tzinfo | None = None  # --timezone: of the times that carry no offset
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    start: datetime | None = None  # dates a log that has only clock or elapsed times
    sheet: str | None = None


def parse_pairs(pairs: Iterable[str], option: str = "--map") -> dict[str, str]:
    """Texts such as `o2_pct=O2 (%)` as a mapping."""
    parsed: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise OrsatError(
                msg(
                    "{option} {pair}: write it as in {option} {example}",
                    option=option,
                    pair=pair,
                    example=_EXAMPLES[option],
                )
            )
        if parsed.setdefault(name, value) != value:
            raise OrsatError(msg("{option} gives {name} twice", option=option, name=name))
    return parsed


def parse_zone(name: str) -> tzinfo:
    """A zone by its name, or a fixed offset such as +01:00."""
    if offset := re.fullmatch(r"(?:UTC)?([+-])([01]?\d)(?::?([0-5]\d))?", name):
        span = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(span if offset[1] == "+" else -span)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise OrsatError(
            msg("unknown time zone '{name}'; give one such as Europe/Madrid or +01:00", name=name)
        ) from None
