import json
import math
import subprocess
import sys
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from orsat.acquisition.polling.poller import Poller
from orsat.analysis.errors import OrsatError
from orsat.cli.main import orsat
from orsat.config.site import load_site
from orsat.simulators import Fixed, serve
from orsat.simulators.faults import FAULTS
from orsat.simulators.instruments import HAND_WRITTEN, INSTRUMENTS
from orsat.simulators.scenarios import SCENARIOS
from orsat.simulators.schedule import Schedule, parse_fault
from tests.acquisition.rig import write_profile
from tests.support.tools import ORSAT, ROOT, wait_for


def run(*arguments):
    return CliRunner().invoke(orsat, ["simulate", *arguments], catch_exceptions=False)


@contextmanager
def polled(folder, *arguments):
    """The real command, and the samples that the drivers get by its site file."""
    command = [*ORSAT, "simulate", "--json", "--duration", "150", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            printed = "".join(iter(lambda: process.stdout.readline() or "}\n", "}\n")) + "}"
            (folder / "site.toml").write_text(json.loads(printed)["site_file"], encoding="utf-8")
            samples, analyzers = [], load_site(folder / "site.toml").analyzers
            poller = Poller(analyzers, samples.append, lambda *failure: None)
            poller.start()
            try:
                yield process, samples
            finally:
                poller.stop()
        finally:
            process.terminate()


def test_its_site_file_reads_instruments_of_every_kind_at_once(tmp_path):
    names = [*HAND_WRITTEN, "lamtec-bt300", "adam-4017", "hargassner-b"]
    own = write_profile(tmp_path, 'channels.o2_pct = { address = 0, type = "float64" }')
    with polled(tmp_path, *names, own, "--scenario", "steady") as (process, samples):
        wait_for(lambda: {s.analyzer for s in samples} == {*names, "probe"}, "every instrument")
    assert process.returncode == 0 or sys.platform == "win32"
    for sample in samples:
        assert sample.state == "ok", sample
        if sample.analyzer != "moxa-e1262":  # an air ratio of 1.19: O2 is 3.7 % dry, 3.1 % wet
            expected = {"dry": 3.7, "wet": 3.1}[sample.basis]
            assert sample.values["o2_pct"] == pytest.approx(expected, abs=0.25), sample


def test_a_log_is_replayed_row_for_row_with_its_gaps(tmp_path):
    file = tmp_path / "log.csv"
    file.write_text("O2 (%),CO (ppm)\n3.5,10\n3.5,10\n0,\n,30\n4.25,40\n", encoding="utf-8")
    arguments = "--replay", file, "--row-per-poll", "--interval", 0.01
    with polled(tmp_path, *arguments) as (process, samples):
        assert process.wait(timeout=60) == 0
    rows = [[None if math.isnan(v) else v for v in sample.values.values()] for sample in samples]
    assert rows == [[3.5, 10], [3.5, 10], [0, None], [None, 30], [4.25, 40]]
    assert {sample.basis for sample in samples} == {"dry"}


def test_the_default_pair_prints_only_a_site_file_on_standard_output(tmp_path):
    result = run("--duration", "0", "--link", "tcp", "--fuel", "propane")
    (tmp_path / "site.toml").write_text(result.stdout, encoding="utf-8")
    site = load_site(tmp_path / "site.toml")
    assert [analyzer.basis for analyzer in site.analyzers.values()] == ["wet", "dry"]
    assert site.boiler("b1").fuel == "propane"
    assert result.stderr.count("Not modelled") == 2


def test_a_timed_fault_starts_and_ends():
    with serve("sim-probe", Fixed()) as probe:
        schedule = Schedule([parse_fault("late-reply=0.5@10-20")], [probe])
        said = [
            (schedule.follow(s), "late-reply" in probe.instrument.faults) for s in (9, 10, 19, 20)
        ]
    assert said == [
        ([], False),
        (["late-reply starts"], True),
        ([], True),
        (["late-reply ends"], False),
    ]


def test_the_list_and_the_manual_name_everything():
    listed, manual = run("--list").stdout, (ROOT / "docs" / "simulators.md").read_text("utf-8")
    assert all(name in listed for name in (*INSTRUMENTS, *SCENARIOS, *FAULTS))
    for name in (*HAND_WRITTEN, *SCENARIOS, *FAULTS):
        assert f"`{name}" in manual


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fuji", "did you mean 'fuji-zpa'"),
        ("--scenario starved", "unknown scenario"),
        ("--scenario wet-fuel --fuel methane", "no moisture"),
        ("--fault silent@9-3", "must end after"),
        ("--fault silent@soon", "is not a fault"),
        ("--fault hold", "none of these instruments"),
        ("testo-300 --link pty", "needs a TCP link"),
        ("fuji-zpa --unit-id 40", "unit ids 1 to 31"),
        ("--row-per-poll", "--replay"),
    ],
)
def test_mistakes_are_named(arguments, cause):
    with pytest.raises(OrsatError, match=cause):
        run("--duration", "0", *arguments.split())


def test_without_terminals_serial_instruments_use_sockets(monkeypatch):
    monkeypatch.delattr("os.openpty", raising=False)
    analyzers = json.loads(run("--duration", "0", "--json").stdout)["analyzers"]
    assert analyzers["sim-portable"]["connect"].startswith("socket://127.0.0.1:")
    with pytest.raises(OrsatError, match="no pseudo-terminals"):
        run("--duration", "0", "--link", "pty")
