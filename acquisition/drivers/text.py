"""Lines and numbers in what an instrument sends as text."""

import re

from ...analysis.messages import msg
from ...config.profile import Channel
from ..errors import excerpt
from ..report import Report

LINE_END = re.compile(rb"[\r\n]")
# Stricter than float(), which also takes "1_0", "nan" and "infinity".
_NUMBER = re.compile(r"[-+]? *(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_OVER_RANGE = re.compile(r"over[- _]?(range|flow|load)?|ovr|ovf|o\.?l\.?|\+{3,}|>+", re.IGNORECASE)


def first_line(received: bytes) -> bytes | None:
    """The first line that is complete and not blank."""
    return next((line for line in LINE_END.split(received)[:-1] if line.strip()), None)


def as_number(text: str) -> float | None:
    return float(text.replace(" ", "")) if _NUMBER.fullmatch(text) else None


def put_text(
    report: Report, quantity: str, channel: Channel, text: str, unit: str | None = None
) -> None:
    """`>100` and `OVER` are above the range. Other text, such as `----`, is a missing value."""
    report.raw[quantity] = f"{text} {unit or ''}".strip()
    if (number := as_number(text)) is not None:
        report.put(quantity, channel, number, unit)
    elif text.startswith(">") and (bound := as_number(text[1:].lstrip("= "))) is not None:
        report.put(quantity, channel, bound, unit)
        report.put_over_range(quantity, channel)
    elif _OVER_RANGE.fullmatch(text):
        report.put_over_range(quantity, channel)
    else:
        why = msg("the instrument sent {text} for no value", text=excerpt(text, 20))
        report.lose(quantity, why)
