"""Days of room, for one analyzer polled each second: 86 400 readings of about 400 bytes a day."""

import shutil

import pytest
from pytest import approx

from orsat.config import load_site
from orsat.services.room import room_in_words, site_room
from tests.storage.making import make_site


def room_of(folder, monkeypatch, free_mb, **storage):
    usage = shutil.disk_usage(folder)._replace(free=free_mb * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    make_site(folder, **storage)
    with (folder / "site.toml").open("a") as file:
        file.write('[analyzers.probe]\nboiler = "b1"\nprofile = "sim-probe"\n')
        file.write('connect = "tcp://127.0.0.1:1"\ninterval_s = 1\n')
    return site_room(load_site(folder / "site.toml"))


@pytest.mark.parametrize(
    ("free_mb", "storage", "days", "low"),
    [
        (3700, {}, 100, False),  # 35 MB of readings and 2 MB of minutes a day
        (500, {}, 13.5, True),
        (500, {"max_size_mb": 4000}, 13.5, True),
        (1350, {"retention_days": 10}, 500, False),  # then only the summaries grow
        (2500, {"max_size_mb": 2000}, None, False),
        (150, {"max_size_mb": 100}, None, True),
    ],
)
def test_the_forecast_knows_the_limits(tmp_path, monkeypatch, free_mb, storage, days, low):
    room = room_of(tmp_path, monkeypatch, free_mb, **storage)
    assert (room.days, room.low) == (days and approx(days, rel=0.05), low)
    assert "days" in room_in_words(room)
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]
