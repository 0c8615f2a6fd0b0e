"""How an instrument's lines are cut into fields, and the fields that hold numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ....config.lines_profile import LinesProfile
from ...drivers.line_fields import line_text, split_line
from ...drivers.text import as_number
from ...errors import BadReply

_WORD = re.compile(r"[^\W\d][^\d]*\d{0,2}[^\d]*")
_AFFIXED = re.compile(r"((?:[CSN]?O2|[^\W\d]+)?)([-+]?[\d.,]+(?:[eE][-+]?\d+)?)((?:[^\d.,+-].*)?)")
_NO_LABEL = re.compile(
    r"ok|warm|cal|fault|ppm|vpm|vol|pa|mbar|hpa|c|f|k|mg/m3|.*[%°].*", re.IGNORECASE
)


class NumberField(NamedTuple):
    """Found by its `prefix`, or else by counting from `after` or from the start of the line."""

    after: str
    number: int
    prefix: str
    suffix: str

    @property
    def home(self) -> "NumberField":
        return self

    @property
    def encoding(self) -> str:
        return "text"

    @property
    def step(self) -> float:
        return 0.0

    def __str__(self) -> str:
        if self.after or self.prefix:
            return f"'{self.after or self.prefix}'" + f" +{self.number}" * (self.number > 1)
        return f"#{self.number}"

    def channel_keys(self) -> dict[str, Any]:
        keys = {"after": [self.after] * bool(self.after), "field": self.number}
        keys |= {"prefix": self.prefix, "suffix": self.suffix}
        return {key: value for key, value in keys.items() if value}


def find_dialect(lines: Sequence[bytes]) -> LinesProfile:
    """A profile with no channels, which cuts these lines so that each number stands alone."""
    text = "\n".join(map(line_text, lines))
    separators = "".join(mark for mark in ';\t|\2\3"{}' if mark in text)
    separators += "*" * bool(re.search(r"\*[0-9A-F]{2}$", text, re.MULTILINE))  # before a checksum
    separators += "".join(mark for mark in "=:" if re.search(rf'[^\W\d]\d?"? *{mark}', text))
    words = re.split(r"[\s;|]+", text)
    lists = any(word.count(",") > 1 or re.search(r",\D|\D,|,$", word) for word in words)
    decimal_comma = (
        not lists
        and not re.search(r"(?<![\d.])\d+\.\d+(?![\d.])", text)
        and "," in text
        and len(words) > len(lines)
    )
    separators += "," * ("," in text and not decimal_comma)
    fields = [f.strip() for f in re.split(f"[\n{re.escape(separators)}]", text)]
    crowded = any(re.search(r"\d\S* +\S|\S +[-+]?\d", f) and as_number(f) is None for f in fields)
    keys = {"protocol": "lines", "separators": separators + " " * (crowded or not separators)}
    keys |= {"decimal_mark": ","} if decimal_comma else {}
    if not separators and re.search(r"(?:[-+]\d*\.?\d+){3}", text):  # only their signs part them
        keys = {"protocol": "lines", "field_pattern": r"[-+][0-9.]+"}
    try:
        summed = LinesProfile.model_validate(keys | {"checksum": "sum16"})
        for line in lines:
            split_line(summed, line)
    except BadReply:
        return LinesProfile.model_validate(keys)
    return summed


def first_label(fields: Sequence[str]) -> str:
    """What tells the lines of one record apart."""
    for at, field in enumerate(fields):
        if _is_label(field, at):
            return field
        if (parts := _AFFIXED.fullmatch(field)) and parts[1]:
            return parts[1]
    return ""


def numbers_in(
    dialect: LinesProfile, fields: Sequence[str], by_label_only: bool
) -> Iterator[tuple[NumberField, float]]:
    """A label is preferred where one stands right before the number."""
    repeats = Counter(fields)
    label_at = None
    for at, field in enumerate(fields):
        if _is_label(field, at):
            label_at = at if repeats[field] == 1 else None
            continue
        parts = _AFFIXED.fullmatch(re.sub(r"^([-+]) +", r"\1", field))
        if not parts or (at and fields[at - 1] == "-"):  # a sign cut off by a space
            continue
        prefix, digits, suffix = parts.groups()
        number = as_number(
            digits.translate({ord(","): ".", ord("."): ","})
            if dialect.decimal_mark == ","
            else digits
        )
        if number is None:
            continue
        if prefix:
            yield NumberField("", 0, prefix, suffix), number
        elif label_at is not None and (by_label_only or label_at == at - 1):
            yield NumberField(fields[label_at], at - label_at, "", suffix), number
        elif not by_label_only:
            yield NumberField("", at + 1, "", suffix), number


def _is_label(field: str, at: int) -> bool:
    if not at and field in ("C", "F", "K"):  # a unit would follow its number
        return True
    return bool(_WORD.fullmatch(field)) and not _NO_LABEL.fullmatch(field)
