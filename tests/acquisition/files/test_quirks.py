"""However a log is written, it is read exactly or refused with the cause, and never misread."""

import os
import random

import pytest

from orsat.analysis.errors import OrsatError

from .quirks import ZONE, QuirkyLog

SEEDS = range(int(os.environ.get("ORSAT_QUIRK_SEEDS", "60")))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_known_log_is_never_misread(read, seed):
    known = QuirkyLog(random.Random(seed))
    if known.lies:
        with pytest.raises(OrsatError, match=r"not believable in %; say --unit o2_pct=fraction$"):
            read(known.content, zone=ZONE)
        return
    log = read(known.content, zone=ZONE)
    assert log.log.dated
    assert log.times == [f"{moment:%Y-%m-%dT%H:%M:%S}" for moment in known.times]
    assert log.values == {name: pytest.approx(values) for name, values in known.values.items()}
    assert set(log.column("state")) == {"ok"}
    account = log.log.account
    assert account.read + account.skipped.total() == known.lines
    assert all(use.meaning or use.remark for use in log.log.columns)
