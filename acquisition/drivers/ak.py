"""The AK protocol. Only queries, whose codes start with A, are ever sent."""

import re
from functools import partial
from typing import NamedTuple

from ...analysis.messages import msg
from ...analysis.readings.records import State
from ...config.analyzer import AnalyzerSettings
from ...config.vendor_profiles import AkChannel, AkProfile
from ..driver import Driver
from ..errors import BadReply, NoAnswer, Refused, excerpt
from ..links.exchange import Question
from ..links.link import Link
from ..report import Report
from .text import as_number, put_text

_FRAME = re.compile(rb"\x02[^\x02\x03]([^\x02\x03]*)\x03")
_REPLY = re.compile(r"[A-Z]{4} ([0-9])((?:\s[\s!-~]*)?)", re.ASCII)
_UNKNOWN_CODE = b"????"
_REFUSALS = {
    "BS": msg("busy"),
    "SE": msg("syntax error"),
    "DF": msg("data error"),
    "OF": msg("not in remote mode"),
    "NA": msg("not available"),
}
_LABEL = re.compile(r"K(?:[0-9]+|V)")
_SYSTEM_LABELS = ("K0", "KV")
_FIRST_WORDS = ("SREM", "SMAN", "#")  # of each channel's states; # stands for a failed channel


class _Listed(NamedTuple):
    """One channel's part of the ASTZ reply."""

    label: str
    words: list[str]


class AkDriver(Driver):
    def __init__(self, analyzer: AnalyzerSettings) -> None:
        super().__init__(analyzer)
        profile = analyzer.instrument
        assert isinstance(profile, AkProfile)
        self._profile = profile

    def plan(self) -> list[str]:
        channel = f"K{self.analyzer.unit}"
        return [
            *(msg("ask {query}", query=f"{code} {channel}") for code in ("ASTZ", "AKON")),
            msg("ask ASTF and ASTA after an error"),
        ]

    def read(self, link: Link) -> Report:
        _, states = self._query(link, "ASTZ")
        has_errors, values = self._query(link, "AKON")
        if self._profile.value_count not in (None, len(values)):
            raise BadReply(
                msg(
                    "the reply has {count} values, not {value_count}",
                    count=len(values),
                    value_count=self._profile.value_count,
                )
            )
        report = Report()
        listed = _by_channel(states)
        channels = [one for one in listed if one.label not in _SYSTEM_LABELS]
        each_has_its_own = len(channels) > 1
        for quantity, channel in self._profile.channels.items():
            if channel.position > len(values):
                raise BadReply(
                    msg("the reply has only {count} values; check channels", count=len(values))
                )
            _put(report, quantity, channel, values[channel.position - 1])
            if each_has_its_own:
                own = channels[channel.position - 1 : channel.position]
                for state, note in self._states(own[0].words if own else []):
                    report.set_channel_state(quantity, state, note)
        if has_errors:
            self._flag_errors(report, link, channels if each_has_its_own else [])
        system = [word for one in listed if one.label in _SYSTEM_LABELS for word in one.words]
        for state, note in self._states(system if each_has_its_own else states):
            if state != "fault" or not each_has_its_own:
                report.flag(state, note)
        return report

    def _states(self, words: list[str]) -> list[tuple[State, str]]:
        found = [(r.instrument_state, r.note) for r in self._profile.status if r.word in words]
        if "SMGA" not in words and all(state == "ok" for state, _ in found):
            found.append(("fault", msg("not measuring: {words}", words=excerpt(" ".join(words)))))
        return found

    def _flag_errors(self, report: Report, link: Link, listed: list[_Listed]) -> None:
        """An error costs one channel if its number, or else the ASTA reply, says which."""
        errors = self._items_if_any(link, "ASTF")
        note = msg("the analyzer reports errors {numbers}", numbers=" ".join(errors[:10]) or "?")
        unplaced = set(errors) - set(map(str, self._profile.harmless_errors))
        for quantity, channel in self._profile.channels.items():
            own, over = set(map(str, channel.errors)), set(map(str, channel.over_range_errors))
            if unplaced & over:
                report.put_over_range(quantity, channel)
            if unplaced & own:
                report.set_channel_state(quantity, "fault", note)
            unplaced -= own | over
        if errors and not unplaced:
            return
        failing = set(self._items_if_any(link, "ASTA")) if listed else set()
        labels = [one.label or f"K{number}" for number, one in enumerate(listed, 1)]
        if not failing or not failing <= set(labels):
            report.flag("fault", note)
            return
        for quantity, channel in self._profile.channels.items():
            # Being above its range is itself an error of the channel.
            named = not failing.isdisjoint(labels[channel.position - 1 : channel.position])
            if named and quantity not in report.at_least:
                report.set_channel_state(quantity, "fault", note)

    def _items_if_any(self, link: Link, code: str) -> list[str]:
        try:
            return self._query(link, code)[1]
        except Refused:
            return []
        except NoAnswer:
            self.exchange.give_up(link)
            return []

    def _query(self, link: Link, code: str) -> tuple[bool, list[str]]:
        """Whether the analyzer has errors, and the items of the reply."""
        request = f"\x02{self._profile.bus_address}{code} K{self.analyzer.unit}\x03".encode()
        mark = code.encode()
        frame = self.exchange.ask(link, Question(request, partial(_find_reply, mark), mark=mark))
        if frame.startswith(_UNKNOWN_CODE):
            raise Refused(msg("the analyzer does not know {code}", code=code))
        reply = _REPLY.fullmatch(frame.decode("latin-1"))
        if not reply:
            raise BadReply(
                msg(
                    "{frame} is not an AK reply; check baud, parity and wiring",
                    frame=excerpt(frame),
                )
            )
        items = reply[2].split()
        if items and items[-1] in _REFUSALS:
            raise Refused(msg("{code} refused: {cause}", code=code, cause=_REFUSALS[items[-1]]))
        return reply[1] != "0", items


def _by_channel(words: list[str]) -> list[_Listed]:
    """`K1 SREM SMGA K2 SREM SEGA`, or the same with no labels, in the order of the values."""
    listed: list[_Listed] = []
    labelled = any(map(_LABEL.fullmatch, words))
    for word in words:
        if _LABEL.fullmatch(word):
            listed.append(_Listed(word, []))
        elif not listed or (not labelled and word in _FIRST_WORDS):
            listed.append(_Listed("K0" if labelled else "", [word]))
        else:
            listed[-1].words.append(word)
    return listed


def _put(report: Report, quantity: str, channel: AkChannel, text: str) -> None:
    """`#` marks a number outside the range, and ranges start at zero."""
    is_above = text.startswith("#") and (as_number(text[1:]) or 0) > 0
    put_text(report, quantity, channel, f">{text[1:]}" if is_above else text)


def _find_reply(code: bytes, received: bytes) -> bytes | None:
    frames: list[bytes] = _FRAME.findall(received)
    return next((frame for frame in frames if frame.startswith((code, _UNKNOWN_CODE))), None)
