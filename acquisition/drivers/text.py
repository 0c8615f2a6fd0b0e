"""Lines and numbers in what an instrument sends as text."""

import re

from ...config.profile import Channel
from ..errors import excerpt
from ..report import Report

LINE_END = re.compile(rb"[\r\n]")
# Stricter than float(), which also takes "1_0", "nan" and "infinity".
_NUMBER = re.compile(r"[-+]? *(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def first_line(received: bytes) -> bytes | None:
    """The first line that is complete and not blank."""
    return next((line for line in LINE_END.split(received)[:-1] if line.strip()), None)


def put_text(
    report: Report, quantity: str, channel: Channel, text: str, unit: str | None = None
) -> None:
    """Anything but a plain number, such as `----` or `>100`, is a missing value."""
    report.raw[quantity] = f"{text} {unit or ''}".strip()
    if _NUMBER.fullmatch(text):
        report.put(quantity, channel, float(text.replace(" ", "")), unit)
    else:
        report.lose(quantity, f"the instrument sent {excerpt(text, 20)} for no value")
