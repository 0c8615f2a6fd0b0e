"""`python -m tests.monitoring.alarms.model.days 10000` is the long run."""

from collections import Counter

import pytest

from orsat.monitoring.alarms import watch

from .days import DAY_S, play
from .oracle import Violation


@pytest.mark.parametrize(("seconds", "poll_s"), [(2 * DAY_S, 120), (3600, 2)])
def test_no_alarm_is_silent_stuck_or_cleared_without_cause(seconds, poll_s):
    counts = sum((play(seed, seconds, poll_s) for seed in range(3)), Counter())
    for tried in ("danger", "blind", "cleared", "normal", "edits", "clock steps", "shelvings"):
        assert counts[tried] >= 3, counts


def test_the_oracle_notices_when_over_range_is_ignored(monkeypatch):
    monkeypatch.setattr(watch.Watch, "least_value", lambda *_: float("nan"))
    with pytest.raises(Violation, match="silent in danger"):
        play(0, 4 * DAY_S, 120)
