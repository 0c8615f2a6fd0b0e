"""A live inspection: poll the analyzer, and tell the technician what is happening."""

import sys
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic

import click

from ...acquisition.polling.poller import Poller
from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...analysis.readings.derive import derive
from ...analysis.readings.records import Sample, Samples
from ...inspection.measuring.live import Guide, Progress, Stage
from ...inspection.measuring.log import TimeSeries, collect
from ...inspection.measuring.measurement import Taken
from ...inspection.measuring.stretch import Demand, Stretch, find_stretch
from ...inspection.records.text import say
from ..output import figure, note
from .points import Plan
from .request import Request
from .setting import Setting

_FIRST_ANSWER_S = 20
_SHOWN = (("O₂", "o2_pct", 1, "%"), ("CO", "co_ppm", 0, "ppm"), ("flue", "flue_temp_c", 0, "°C"))
_STAGES: dict[Stage, str] = {
    "off": "Air: put the probe in, fire the burner",
    "warming": "The analyzer is warming up",
    "fault": "The analyzer gives no usable value",
    "starting": "Waiting after the burner's start",
    "settling": "Waiting for a steady burner",
    "averaging": "Steady; averaging",
    "done": "Measured",
}


def from_analyzer(request: Request, setting: Setting, plans: list[Plan]) -> list[Taken]:
    """Ctrl-C or the time-out ends the measuring, and what there is so far is judged."""
    if setting.instrument is None or not setting.instrument.connect:
        raise OrsatError(
            msg("--live needs --site with a connected analyzer, or --profile and --connect")
        )
    wanted = setting.visit.pack.procedure.points
    if not request.points and wanted:
        note(
            msg(
                "these rules ask for {names}",
                names=" ".join(f"--point {name}" for name in wanted),
            )
        )
    demand = setting.visit.demand(request.average_s)
    source = say("report.source.live", name=setting.analyzer)
    taken = [replace(plan.taken, source=source, cut_short=True) for plan in plans]
    for index, plan in enumerate(plans):
        session = _Session(setting, demand)
        with suppress(KeyboardInterrupt):
            if len(plans) > 1:
                note(msg("Next: {en}. Set the burner, then press Enter.", en=plan.taken.label.en))
                sys.stdin.readline()
            session.run(request.timeout_s + demand.wait_s + demand.average_s)
        session.end_line()
        if not session.samples and index == 0:
            raise OrsatError(f"{setting.analyzer}: {session.failure or 'no answer'}")
        log = session.log()
        stretch = session.stretch or find_stretch(log, demand)
        taken[index] = replace(
            plan.taken, source=source, log=log, stretch=stretch, cut_short=not session.stretch
        )
        if not session.stretch:
            break
    return taken


class _Session:
    """One load point. The link is open only while it is measured."""

    def __init__(self, setting: Setting, demand: Demand) -> None:
        self._setting, self._guide = setting, Guide(demand)
        self._inbox: SimpleQueue[Sample | str] = SimpleQueue()
        self._said = ""
        self.samples: list[Sample] = []
        self.failure = ""
        self.stretch: Stretch | None = None

    def log(self) -> TimeSeries:
        boilers = {sample.boiler: self._setting.visit.method.boiler for sample in self.samples[:1]}
        return collect([derive(Samples.of(self.samples), boilers)])

    def run(self, timeout_s: float) -> None:
        instrument = self._setting.instrument
        assert instrument is not None
        analyzers = {self._setting.analyzer: instrument}
        poller = Poller(analyzers, self._inbox.put, lambda _, cause: self._inbox.put(cause))
        first_answer_s = min(timeout_s, _FIRST_ANSWER_S + instrument.stale_after_s)
        started = monotonic()
        poller.start()
        try:
            while not self.stretch and monotonic() - started < (
                timeout_s if self.samples else first_answer_s
            ):
                with suppress(Empty):
                    self._take(self._inbox.get(timeout=0.5))
        finally:
            poller.stop()

    def _take(self, news: Sample | str) -> None:
        if isinstance(news, str):
            self.failure = news
            self._show(f"No reading: {news}", "")
            return
        self.samples.append(news)
        if self._inbox.empty():  # on a slow machine, catch up first
            progress = self._guide.follow(self.log())
            self.stretch = progress.stretch
            self._show(_STAGES[progress.stage], _details(progress, news))

    def _show(self, stage: str, details: str) -> None:
        """A line for each stage, which a terminal keeps up to date."""
        if sys.stderr.isatty():
            start = "\n" if self._said not in ("", stage) else "\r"
            click.echo(f"{start}{stage:<39}{details:<40}", nl=False, err=True)
        elif stage != self._said:
            note(f"{stage:<39}{details}")
        self._said = stage

    def end_line(self) -> None:
        if self._said and sys.stderr.isatty():
            note("")


def _details(progress: Progress, sample: Sample) -> str:
    values = (
        f"{label} {figure(sample.values.get(q), places)} {unit}"
        for label, q, places, unit in _SHOWN
    )
    return f"{progress.share:4.0%} " + " ".join(values)
