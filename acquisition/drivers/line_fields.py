"""From one line of text to its fields, if it has the profile's form."""

import re

from ...analysis.messages import msg
from ...config.lines_profile import LinesProfile
from ..errors import BadReply, excerpt

_SUMMED = re.compile(rb" ?(.*[^0-9A-F])([0-9A-F]{4})[^0-9A-Za-z]?", re.DOTALL)
_NOISE = re.compile(rb"[\0\xff]")  # what a serial port makes of a spike or a framing error
_ODD_LETTER = re.compile(r"[^\t -~°²³µº₀-₉λ]")
_SUBSCRIPT_TWO = 0x82  # in the character set of Servomex displays


def line_text(line: bytes) -> str:
    try:
        text = line.decode()
    except UnicodeDecodeError:
        text = line.decode("latin-1").translate({_SUBSCRIPT_TWO: "2"})
    return text.strip(" ")


def split_line(profile: LinesProfile, line: bytes) -> list[str]:
    """The fields, or a `BadReply`. A line that may vary in length ends where its noise starts."""
    if _NOISE.search(line) and not profile.min_fields:
        raise noisy(line)
    if profile.checksum:
        summed = _SUMMED.fullmatch(line)
        if not summed or sum(summed[1]) & 0xFFFF != int(summed[2], 16):
            raise BadReply(msg("the line's checksum is wrong; check baud, parity and wiring"))
    text = line_text(line)
    if profile.pattern and not profile.pattern.fullmatch(text):
        raise BadReply(msg("the line {line} does not have the profile's form", line=excerpt(line)))
    if profile.field_pattern:
        fields = [found[0] for found in profile.field_pattern.finditer(text)]
    else:
        fields = profile.separator.split(text)
    count = len(fields)
    if profile.field_count not in (None, count):
        raise BadReply(
            msg(
                "the line has {count} fields, not {field_count}",
                count=count,
                field_count=profile.field_count,
            )
        )
    if not profile.min_fields:
        return fields
    if count < profile.min_fields:
        raise BadReply(
            msg(
                "the line has {count} fields, fewer than {min_fields}",
                count=count,
                min_fields=profile.min_fields,
            )
        )
    # Noise may have swallowed a separator, so nothing behind it is in its place for sure.
    return fields[: next((at for at, one in enumerate(fields) if _ODD_LETTER.search(one)), count)]


def noisy(line: bytes) -> BadReply:
    return BadReply(
        msg("the line {line} has noise; check baud, parity and wiring", line=excerpt(line))
    )


def lacking_a_field(line: bytes) -> BadReply:
    if _ODD_LETTER.search(line_text(line)):
        return noisy(line)
    return BadReply(msg("the line {line} lacks a field", line=excerpt(line)))
