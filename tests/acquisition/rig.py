"""Analyzers for tests, scripted wires, and a poller whose results can be awaited."""

from contextlib import closing
from math import isnan
from pathlib import Path

from orsat.acquisition.links.replay import ReplayLink
from orsat.acquisition.polling.polled_analyzer import PolledAnalyzer, analyzers_on_one_link
from orsat.acquisition.polling.poller import Poller
from orsat.config.analyzer import AnalyzerSettings
from orsat.config.table import validate
from tests.support.tools import wait_for

PATIENT_S = 20  # a time-out that only a broken test reaches
SILENCE = ("silence", b"")
NEVER_OPENED = "serial-port-of-a-transcript"


def analyzer(profile, connect=NEVER_OPENED, **keys):
    table = {"boiler": "b1", "profile": str(profile), "connect": connect, **keys}
    return validate(AnalyzerSettings, table, Path("site.toml"))


def reading(simulator, **keys):
    """The analyzer that reads a simulator."""
    return analyzer(**{**simulator.settings, "timeout_s": PATIENT_S, **keys})


def write_profile(folder, text, protocol="modbus"):
    path = folder / "probe.toml"
    path.write_text(f'protocol = "{protocol}"\nbasis = "wet"\n{text}', encoding="utf-8")
    return path


def sent(data):
    return "sent", bytes.fromhex(data) if isinstance(data, str) else data


def received(data):
    return "received", bytes.fromhex(data) if isinstance(data, str) else data


class Transcript:
    """A driver on a scripted wire. Other bytes sent, or events left over, fail the poll."""

    def __init__(self, settings):
        self.link = ReplayLink()
        self.link.load([("opened", b"")])
        self.link.open()
        self.polled = PolledAnalyzer("a", settings, self.link)

    def poll(self, *events):
        self.link.load(events)
        report = self.polled.read()
        assert not self.link.events, f"unused: {list(self.link.events)}"
        return report


def play(settings, *events):
    return Transcript(settings).poll(*events)


def read_once(settings):
    """One poll on the real link; a `ReadError` comes through."""
    (polled,) = analyzers_on_one_link({"a": settings})
    with closing(polled.link):
        return polled.read()


def known(values):
    return {name: value for name, value in values.items() if not isnan(value)}


def state_of(report, quantity="o2_pct"):
    """A channel's own state, or else the instrument's."""
    return report.channel_states.get(quantity, report.state)


class Watch:
    """A running poller and all that it has reported."""

    def __init__(self, record=None, **analyzers):
        self.samples, self.failures = [], []
        self.poller = Poller(
            analyzers, self.samples.append, lambda *failure: self.failures.append(failure), record
        )

    def __enter__(self):
        self.poller.start()
        return self

    def __exit__(self, *_):
        self.poller.stop()

    def of(self, name):
        return [sample for sample in self.samples if sample.analyzer == name]

    def next_samples(self, count=1, name="a"):
        before = len(self.of(name))
        wait_for(lambda: len(self.of(name)) >= before + count, f"samples ({name})", 60)
        return self.of(name)[before : before + count]

    def sample_where(self, condition):
        return wait_for(lambda: next(filter(condition, self.samples), None), "a sample", 60)

    def failure_with(self, words, count=1):
        def found():
            causes = [cause for _, cause in self.failures if words in cause]
            return len(causes) >= count and causes[0]

        return wait_for(found, f"a failure with '{words}'", 60)
