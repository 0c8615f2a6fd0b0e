"""Find the messages in English text that has been stored, such as a reading's `reason`.

SQL, MQTT and JSON keep English, so the way back is to match the text against the templates.
"""

import re
from functools import cache, lru_cache
from string import Formatter

from ..analysis.messages import joined, msg
from .catalogue import Language, translations

_LONGEST_TEXT = 2000  # longer text is nothing of ours, and matching it could take long
_SEPARATORS = ("\n", "; ", ": ")
_NUMBER = r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|nan|inf)%?"


class Digits(str):
    """A number as the English text wrote it."""


@lru_cache(maxsize=1024)
def recognise(text: str, language: Language) -> str:
    """The same text, made of messages wherever it matches their templates."""
    if text in translations(language):
        return msg(text)
    if len(text) > _LONGEST_TEXT:
        return text
    # A template's last blank would swallow whatever follows, so the shortest match goes first.
    for cut in (*re.finditer(r"\n|; ", text), None):
        head = text[: cut.start()] if cut else text
        if found := _one_message(head, language):
            if not cut:
                return found
            tail = text[cut.start() :]
            if hint := _one_message(tail, language):  # such as "; did you mean ..."
                return joined([found, hint], "")
            rest = recognise(text[cut.end() :], language)
            if type(rest) is str and (whole := _one_message(text, language)):
                return whole
            return joined([found, rest], cut[0])
    for separator in _SEPARATORS:
        head, found, tail = text.partition(separator)
        if found and head:
            if hint := _one_message(found + tail, language):
                return joined([recognise(head, language), hint], "")
            return joined([recognise(head, language), recognise(tail, language)], separator)
    return text


def _one_message(text: str, language: Language) -> str | None:
    if text in translations(language):
        return msg(text)
    for words, template in _templates(language):
        if all(part in text for part in words) and (match := _pattern(template).fullmatch(text)):
            message = msg(text)
            message.template, message.values = template, _values(template, match, language)
            return message
    return None


def _values(template: str, match: re.Match[str], language: Language) -> dict[str, str]:
    values: dict[str, str] = {}
    for before, name, spec, conversion in Formatter().parse(template):
        if name:
            quoted = conversion or before.endswith(("'", '"', "`"))  # a user's own text
            if _is_numeric(spec):
                values[name] = Digits(match[name])
            elif quoted or " " not in match[name]:
                values[name] = match[name]
            else:
                values[name] = recognise(match[name], language)
    return values


def _is_numeric(spec: str | None) -> bool:
    return bool(spec) and str(spec)[-1] in "fge%"


@cache
def _templates(language: Language) -> list[tuple[list[str], str]]:
    """Each template that has blanks, with its fixed words. The most telling come first."""
    found = [
        ([words for words, *_ in Formatter().parse(template) if words], template)
        for template in translations(language)
        if "{" in template
    ]
    return sorted(found, key=lambda each: -sum(map(len, each[0])))


@lru_cache(maxsize=256)
def _pattern(template: str) -> re.Pattern[str]:
    parts, seen = [], set()
    for words, name, spec, _ in Formatter().parse(template):
        parts.append(re.escape(words))
        if name in seen:
            parts.append(f"(?P={name})")
        elif name:
            parts.append(f"(?P<{name}>{_NUMBER if _is_numeric(spec) else '.*?'})")
            seen.add(name)
    return re.compile("".join(parts))
