"""Hold the database against what was sent, and the alarm events against both."""

from bisect import bisect_right
from collections import Counter
from itertools import pairwise
from math import inf, isfinite

import numpy as np

from orsat.config import load_site
from orsat.storage import open_database

from .instrument import is_high, number_in, values_of

LOSS_WINDOW_S = 1.0


def audit(plant):
    """Counts of what was found, and counts of what went wrong."""
    with open_database(load_site(plant.site_file)) as database, database.connect() as connection:
        rows = connection.exec_driver_sql("SELECT o2_pct, co_ppm FROM readings").all()
        events = connection.exec_driver_sql(
            "SELECT id, alarm, event, value FROM alarm_events ORDER BY sequence"
        ).all()
        check = "SELECT 'ok'" if plant.server else "PRAGMA integrity_check"
        unsound = connection.exec_driver_sql(check).scalar() != "ok"
    sent_s, damage = plant.instrument.sent_s, plant.damage

    def just_before_a_kill(number):
        # The instrument may also answer a request just after the kill.
        return any(a - LOSS_WINDOW_S <= sent_s[number] < b + 0.5 for a, b in plant.killed_s)

    stored = Counter(number_in(co_ppm) for o2_pct, co_ppm in rows if _is_whole(o2_pct, co_ppm))
    missing = [number for number in range(len(sent_s)) if number not in stored]
    undamaged = [number for number in missing if number not in damage.numbers]

    heard = [id_ for id_ in plant.heard_ids() if id_ not in damage.event_ids]
    kept = [event.id for event in events if event.id not in damage.event_ids]
    both = set(heard) & set(kept)
    turns = [(number_in(e.value), e.event) for e in events if e.alarm == "co" and e.value]
    starts, kinds = zip(*sorted(turns), strict=True)

    def agrees(number):
        count = bisect_right(starts, number)
        return (count > 0 and kinds[count - 1] == "raised") == is_high(number)

    # An event that is itself damaged may be gone or altered, and so spoil the runs around it.
    damaged_events = len(damage.event_ids)
    contradicted = {n // 17 for n in stored if not agrees(n) and not just_before_a_kill(n)}
    for number in undamaged:
        if not just_before_a_kill(number):
            next_kill_s = min((a for a, _ in plant.killed_s if a > sent_s[number]), default=inf)
            print(f"lost: reading {number}, {next_kill_s - sent_s[number]:.2f} s before a kill")
    for id_ in set(heard) ^ set(kept):
        print(f"lost: event {id_}, for the {'database' if id_ in heard else 'broker'}")
    found = {
        "readings": len(rows),
        "readings lost within a second before a kill": sum(map(just_before_a_kill, undamaged)),
        "readings that a flip hit and that are lost": len(missing) - len(undamaged),
        "alarm events": len(events),
        "alarm events that a flip may have hit": damaged_events,
    }
    return found, {
        "other readings lost": sum(not just_before_a_kill(number) for number in undamaged),
        "readings doubled": stored.total() - len(stored),
        "readings altered": max(0, len(rows) - stored.total() - len(damage.numbers & set(missing))),
        "alarm events lost": len(set(heard) - set(kept))
        + max(0, len(set(kept) - set(heard)) - damage.flips_of_events),
        "alarm events out of order": sum(
            a != b
            for a, b in zip(
                *([id_ for id_ in ids if id_ in both] for ids in (kept, heard)), strict=True
            )
        ),
        "alarm events doubled": max(
            0, sum(a == b for a, b in pairwise(kinds)) - damage.flips_of_events
        ),
        "runs of readings that the alarm events contradict": max(
            0, len(contradicted) - damaged_events
        ),
        "databases left damaged": int(unsound),
        "tracebacks in the log": plant.daemon.log.count("Traceback"),
    }


def _is_whole(o2_pct, co_ppm):
    known = isinstance(co_ppm, float) and isfinite(co_ppm)
    return known and np.allclose((o2_pct, co_ppm), values_of(number_in(co_ppm)), rtol=0, atol=6e-5)
