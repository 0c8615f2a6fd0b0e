import math
import struct

from orsat.analysis.readings.records import Sample, Samples
from orsat.simulators import replay
from orsat.simulators.instruments.generic import Probe
from orsat.simulators.replay import Replay
from tests.simulators.wire import exchange, rtu


def blocks(o2_by_second):
    rows = [Sample("a", "b", "dry", 1000 * s, 0, {"o2_pct": o2}) for s, o2 in o2_by_second.items()]
    return [Samples.of(rows[:2]), Samples.of(rows[2:])]


def test_a_poll_of_several_requests_takes_one_row_and_a_gap_stays_one():
    probe = Probe(Replay(blocks({0: 3.0, 1: math.nan, 2: 5.0})))
    seen = []
    for _ in range(3):
        exchange(probe, rtu("01 03 0010 0001"))
        seen += struct.unpack(">f", exchange(probe, rtu("01 03 0000 0002"))[3:7])
    assert str(seen) == "[3.0, nan, 5.0]"
    assert not probe.source.ended
    probe.source.next_poll()
    assert probe.source.look("dry") is None


def test_by_the_clock_nothing_is_repeated_through_a_gap_or_after_the_end(monkeypatch):
    class Clock:
        now_s = 50.0

        def monotonic(self):
            return self.now_s

    monkeypatch.setattr(replay, "time", clock := Clock())
    source = Replay(blocks({0: 1.0, 10: 2.0, 20: 3.0, 1000: 4.0, 1010: 5.0}), speed=10)
    seen = []
    for elapsed_s in (0, 0.9, 2.5, 50, 100.5, 101.5, 103):
        clock.now_s = 50 + elapsed_s
        seen.append(source.look("wet"))
    assert [shown and shown["o2_pct"] for shown in seen] == [1, 1, 3, {}, 4, 5, None]
