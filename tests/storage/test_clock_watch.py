"""A box with a wall clock that the test sets, through boots, steps and restores."""

import shutil
import time
from types import SimpleNamespace

import pytest

from orsat.storage import clock_watch, open_database
from orsat.storage.clock_watch import ClockWatch
from orsat.storage.readings.ingest import add_readings
from orsat.storage.records.sites import save_heartbeat
from orsat.storage.schema import DAY_MS
from tests.storage.making import T0, make_readings, make_site, sql


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    with open_database(make_site(tmp_path_factory.mktemp("clock")), create=True) as database:
        yield database


class Box:
    def __init__(self, folder, database):
        self.folder, self.database = folder, database
        self.day, self.up_days, self.boots, self.watch = 0.0, 0.0, 0, None

    def now_ms(self):
        return T0 + round(self.day * DAY_MS)

    def start(self, boot_on_day=None):
        if boot_on_day is not None:
            self.day, self.up_days, self.boots = boot_on_day, 0.0, self.boots + 1
        self.watch = ClockWatch(self.folder / "state")
        self.watch.consult(self.database)
        return self.run(0)

    def run(self, days, set_to_day=None):
        self.day = self.day if set_to_day is None else set_to_day
        for step in (0, *[days / 20] * 20):
            self.day, self.up_days = self.day + step, self.up_days + step
            self.watch.step_s()
        self.watch.save(at_once=True)
        save_heartbeat(self.database, self.now_ms(), {"certain_ms": self.watch.certain_ms})
        return self

    @property
    def prunes_as_of_day(self):
        time_ms = self.watch.pruning_time_ms()
        assert (time_ms is None) == self.watch.uncertain
        return time_ms and round((time_ms - T0) / DAY_MS, 1)


@pytest.fixture
def box(tmp_path, tables, monkeypatch):
    box = Box(tmp_path, tables.for_site(tmp_path.name))
    monkeypatch.setattr(clock_watch, "now_ms", box.now_ms)
    monkeypatch.setattr(clock_watch, "time", SimpleNamespace(monotonic=lambda: box.up_days * 86400))
    monkeypatch.setattr(clock_watch, "boot_id", lambda: str(box.boots + 1))
    monkeypatch.setattr(clock_watch, "_TIMESYNC", tmp_path / "timesync")
    monkeypatch.setattr(clock_watch, "_HARDWARE_CLOCK", tmp_path / "since_epoch")
    return box


def test_a_clock_that_jumps_ahead_is_not_believed_for_a_day(box):
    assert box.start().run(3).run(0.1, set_to_day=9000).prunes_as_of_day == 3
    assert box.start(boot_on_day=9000.1).run(0.8).prunes_as_of_day == 3
    assert box.run(0.3).prunes_as_of_day == 9001.2


def test_a_clock_that_was_briefly_far_ahead_is_certain_once_put_right(box):
    box.start().run(3).start(boot_on_day=9000).run(0.5)
    assert box.start(boot_on_day=4).prunes_as_of_day == 4


@pytest.mark.parametrize(("days", "last"), [([10, 11, 12], 12.3), ([10, 17, 24], 17.3)])
def test_a_box_that_is_switched_off_prunes_again_after_a_long_stop(box, days, last):
    box.start().run(0.3)
    for day in days:
        box.start(boot_on_day=day).run(0.3)
    assert box.prunes_as_of_day == last


@pytest.mark.parametrize("lost", ["nothing", "state", "database"])
def test_a_clock_that_fell_back_is_uncertain_while_either_store_remembers(box, lost):
    box.start().run(30)
    if lost == "state":
        shutil.rmtree(box.folder / "state")
    elif lost == "database":  # an old backup is restored
        save_heartbeat(box.database, T0, {"certain_ms": T0})
    for _ in range(2):  # the uncertain run does not lower the mark
        assert box.start(boot_on_day=5).run(3).prunes_as_of_day is None
    assert box.run(0, set_to_day=31).prunes_as_of_day == 31


def test_a_step_that_leaves_a_clock_behind_does_not_make_it_certain(box):
    box.start().run(30)
    assert box.start(boot_on_day=29.5).run(0, set_to_day=29.6).watch.uncertain


def test_a_clock_set_far_back_is_believed_only_after_a_day(box):
    box.start().run(30)
    assert box.run(0.5, set_to_day=5).prunes_as_of_day is None
    assert box.start(boot_on_day=6.1).run(0.1).prunes_as_of_day == 6.2


def test_an_imported_log_with_next_year_s_date_has_no_say(box):
    box.start().run(1)
    add_readings(box.database, make_readings([T0 + 365 * DAY_MS]))
    assert box.start(boot_on_day=2).prunes_as_of_day == 2


@pytest.mark.parametrize("chip", [None, "12"], ids=["no chip", "a chip with no battery"])
@pytest.mark.parametrize("how", ["network", "hand", "hand while stopped"])
def test_a_box_that_forgets_the_time_is_uncertain_until_its_clock_is_set(box, chip, how):
    (box.folder / "timesync").mkdir()
    if chip:
        (box.folder / "since_epoch").write_text(chip)
    assert box.start().run(1).watch.uncertain
    if how == "network":
        (box.folder / "timesync" / "synchronized").touch()
    elif how == "hand":
        box.run(0, set_to_day=40)
    else:
        box.day = 40
        box.start()
    assert not box.watch.uncertain
    assert not box.start().watch.uncertain, "a restart of the daemon forgets nothing"
    (box.folder / "timesync" / "synchronized").unlink(missing_ok=True)
    assert box.start(boot_on_day=41).watch.uncertain


def test_a_clock_chip_that_keeps_the_time_is_believed(box):
    (box.folder / "timesync").mkdir()
    (box.folder / "since_epoch").write_text(str(round(time.time())))
    assert not box.start().watch.uncertain


def test_the_first_release_s_last_pruning_still_guards_against_a_jump(box):
    save_heartbeat(box.database, T0 + DAY_MS, {"running": False})
    sql(box.database, f"INSERT INTO writers VALUES ('{box.database.site_id}', 0, NULL, NULL, {T0})")
    assert box.start(boot_on_day=9000).prunes_as_of_day == 1
