"""Read each analyzer once, and say what is likely wrong with those that fail."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from math import isnan
from pathlib import Path
from typing import NamedTuple

from ...analysis.messages import msg
from ...analysis.quantities import MEASURED
from ...analysis.readings.records import Sample
from ...config.analyzer import AnalyzerSettings, group_by_link
from ..errors import BadReply, NoAnswer, ReadError, Refused
from ..links.recording import Recorder
from ..polling.polled_analyzer import PolledAnalyzer, analyzers_on_one_link

_MOST_LINKS_AT_ONCE = 32
_LINES_TRIED = 3  # a stream may start with a heading
_REQUESTS_TRIED = 4
_TINY = 1e-12  # no instrument resolves this, but a float with its words swapped is often smaller


class Outcome(NamedTuple):
    """One poll of one analyzer: a sample, or else an error."""

    analyzer: str
    plan: list[str]
    sample: Sample | None
    raw: dict[str, float | str]
    error: str | None
    hints: list[str]


def survey(analyzers: Mapping[str, AnalyzerSettings], record: Path | None = None) -> list[Outcome]:
    """The connected analyzers in their order, with all links read at the same time."""
    lines = [analyzers_on_one_link(sharers) for sharers in group_by_link(analyzers)]
    links = [polled_analyzers[0].link for polled_analyzers in lines]
    with closing(Recorder(record, links)), ThreadPoolExecutor(_MOST_LINKS_AT_ONCE) as pool:
        try:
            found = {one.analyzer: one for line in pool.map(_read_line, lines) for one in line}
        finally:
            for link in links:
                link.stopping.set()
    return [found[name] for name in analyzers if name in found]


def poll_once(polled: PolledAnalyzer, tries: int = 1) -> Outcome:
    try:
        report = polled.read()
    except ReadError as error:
        if tries > 1 and isinstance(error, BadReply if polled.streams else NoAnswer):
            return poll_once(polled, tries - 1)
        hints = _likely_causes(polled.analyzer, error)
        return Outcome(polled.name, polled.driver.plan(), None, {}, str(error), hints)
    hints = _doubts(polled.analyzer, report.values)
    if inferred := polled.analyzer.instrument.inferred:
        hints.append(msg("Inferred, so confirm it with --shows: {what}", what=msg(inferred)))
    sample = polled.sample(report)
    return Outcome(polled.name, polled.driver.plan(), sample, report.raw, None, hints)


def _read_line(polled_analyzers: list[PolledAnalyzer]) -> list[Outcome]:
    with closing(polled_analyzers[0].link):
        return [poll_once(one, _tries(one)) for one in polled_analyzers]


def _tries(polled: PolledAnalyzer) -> int:
    """A request that keeps failing is left out at last, which shows the values that do work."""
    return (
        _LINES_TRIED if polled.streams else _REQUESTS_TRIED if len(polled.driver.plan()) > 1 else 1
    )


def _likely_causes(analyzer: AnalyzerSettings, error: ReadError) -> list[str]:
    """Other errors name their own cause."""
    is_modbus = analyzer.instrument.protocol == "modbus"
    if isinstance(error, Refused) and is_modbus:
        return [
            msg(
                "The table or address is wrong: a manual's 40001 is holding 0, its "
                "30001 is input 0."
            ),
            _look_with_probe(analyzer),
        ]
    if not isinstance(error, NoAnswer):
        return []
    scheme = analyzer.address.scheme
    causes: list[str] = []
    if analyzer.instrument.streams:
        causes.append(
            msg("The instrument's output is off, or its period is longer than interval_s.")
        )
    elif scheme != "http" and analyzer.instrument.protocol != "lines":
        scan = msg("; `orsat probe {connect}` scans for it", connect=analyzer.connect)
        causes.append(
            msg(
                "The instrument is off, or its address is not unit = {unit}{hint}.",
                unit=analyzer.unit,
                hint=scan if is_modbus else "",
            )
        )
    if scheme in ("serial", "rfc2217"):
        frame = f"{analyzer.data_bits}{analyzer.parity[0].upper()}{analyzer.stop_bits}"
        causes.append(
            msg(
                "It is not set to {baud} baud, {frame}, or two wires are swapped.",
                baud=analyzer.baud,
                frame=frame,
            )
        )
    elif is_modbus and scheme == "tcp":
        causes.append(
            msg("The device is a plain serial server, which needs socket:// and not tcp://.")
        )
    elif scheme == "socket":
        gateway = msg(", or it is a Modbus TCP gateway, which needs tcp://") if is_modbus else ""
        causes.append(msg("The serial server's baud rate or parity is wrong{hint}.", hint=gateway))
    if not analyzer.instrument.streams:
        causes.append(msg("It is slow: raise timeout_s, pause_s or pause_after_connect_s."))
    return causes


def _doubts(analyzer: AnalyzerSettings, values: Mapping[str, float]) -> list[str]:
    odd = [
        name
        for name, value in values.items()
        if not isnan(value)
        and (0 < abs(value) < _TINY or not MEASURED[name].low <= value <= MEASURED[name].high)
    ]
    if not odd:
        return []
    if analyzer.instrument.protocol != "modbus":
        return [
            msg(
                "Not plausible: {names}. Check the channel, its unit and its scale.",
                names=", ".join(odd),
            )
        ]
    return [
        msg("Not plausible: {names}. Check order, type, scale and address.", names=", ".join(odd)),
        _look_with_probe(analyzer),
    ]


def _look_with_probe(analyzer: AnalyzerSettings) -> str:
    command = f"orsat probe {analyzer.connect} --unit {analyzer.unit} --address N"
    return msg("`{command}` shows the registers in every decoding.", command=command)
