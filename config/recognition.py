"""Find the messages in English text that has been stored, such as a reading's `reason`.

SQL, MQTT and JSON keep English, so the way back is to match the text against the templates.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from string import Formatter
from typing import NamedTuple

from ..analysis.messages import joined, msg
from .catalogue import Language, translations

_LONGEST_MESSAGE = 1000  # longer text is cut up before it is matched, which bounds the work
_MOST_PARTS = 6
_FEW_LETTERS = 12
_PROSE = re.compile(r"[a-z]{2} | [a-z]{2}")
_SEPARATOR = re.compile(r"\n|; |: ")
_NUMBER = r"[-+]?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|nan|inf)%?"


class Digits(str):
    """A number as the English text wrote it."""


class _Parse(NamedTuple):
    text: str
    known_letters: int  # how much of the text the templates' own words explain


def recognise(text: str, language: Language) -> str:
    """The same text, made of messages wherever it matches their templates."""
    return _best_parse(text, language).text


@lru_cache(maxsize=2048)
def _best_parse(text: str, language: Language) -> _Parse:
    """A short template such as "{a} is {b}" fits much, so the parse that explains most is taken."""
    if text in translations(language):
        return _Parse(msg(text), len(text))
    cuts = [cut for cut in _SEPARATOR.finditer(text) if cut.start()]
    if len(text) > _LONGEST_MESSAGE or len(cuts) > _MOST_PARTS:
        cuts = [cut for cut in cuts if cut[0] == "\n"] or [c for c in cuts if c[0] == "; "] or cuts
        return _split(text, cuts[len(cuts) // 2], language) if cuts else _Parse(text, 0)
    parses = [*(_split(text, cut, language) for cut in cuts), *_as_one_message(text, language)]
    return max([_Parse(text, 0), *parses], key=lambda parse: parse.known_letters)


def _split(text: str, cut: re.Match[str], language: Language) -> _Parse:
    head, tail = (
        _best_parse(text[: cut.start()], language),
        _best_parse(text[cut.end() :], language),
    )
    hint = _best_parse(text[cut.start() :], language)  # such as "; did you mean ..."
    if hint.known_letters > tail.known_letters:
        return _Parse(joined([head.text, hint.text], ""), head.known_letters + hint.known_letters)
    return _Parse(joined([head.text, tail.text], cut[0]), head.known_letters + tail.known_letters)


def _as_one_message(text: str, language: Language) -> Iterator[_Parse]:
    for words, template in _templates(language):
        if all(part in text for part in words) and (match := _pattern(template).fullmatch(text)):
            blanks = _blanks(template, match, language)
            own = sum(map(len, words))
            unknown = [one.text for one in blanks.values() if not one.known_letters]
            if own < _FEW_LETTERS and any(map(_PROSE.search, unknown)):
                continue  # too little of ours to be sure that it is not somebody's sentence
            message = msg(text)
            message.template = template
            message.values = {name: blank.text for name, blank in blanks.items()}
            yield _Parse(message, own + sum(blank.known_letters for blank in blanks.values()))


def _blanks(template: str, match: re.Match[str], language: Language) -> dict[str, _Parse]:
    blanks = {}
    for before, name, spec, _ in Formatter().parse(template):
        if name:
            quoted = before.endswith(("'", '"', "`"))  # a user's own text
            if _is_numeric(spec):
                blanks[name] = _Parse(Digits(match[name]), 0)
            elif quoted or " " not in match[name]:
                blanks[name] = _Parse(match[name], 0)
            else:
                blanks[name] = _best_parse(match[name], language)
    return blanks


def _is_numeric(spec: str | None) -> bool:
    return bool(spec) and str(spec)[-1] in "fge%"


@cache
def _templates(language: Language) -> list[tuple[list[str], str]]:
    """Each template that has blanks, with its fixed words."""
    return [
        ([words for words, *_ in Formatter().parse(template) if words], template)
        for template in translations(language)
        if "{" in template and re.search(r"(^|\})[^{}]*[A-Za-z]", template)
    ]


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
