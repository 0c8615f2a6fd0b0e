import pytest

from orsat.storage.readings.rows import to_columns
from orsat.storage.writing import spool as spool_module
from orsat.storage.writing.spool import Spool
from tests.storage.making import numbered


def fill(spool, first, batches):
    for number in range(first, first + batches):
        spool.append(to_columns([numbered(2 * number, 2)]))


def drain(spool):
    numbers = []
    while columns := spool.oldest():
        numbers += columns["co_ppm"]
        spool.release()
    return numbers


def bytes_in(folder):
    return sum(path.stat().st_size for path in folder.iterdir())


def test_rows_outlive_restarts_in_order_and_leave_nothing_behind(tmp_path):
    for first in (0, 30):
        fill(Spool(tmp_path, 20_000), first, 30)
    Spool(tmp_path, 20_000).oldest()  # taken, and the process died before the commit
    spool = Spool(tmp_path, 20_000)
    assert (spool.readings, spool.disk_bytes) == (120, bytes_in(tmp_path))
    assert drain(spool) == list(range(120))
    assert (spool.readings, spool.disk_bytes, list(tmp_path.iterdir())) == (0, 0, [])


def test_rows_added_while_the_oldest_are_being_stored_are_kept(tmp_path):
    spool = Spool(tmp_path, 10**6)
    fill(spool, 0, 1)
    spool.oldest()
    fill(spool, 1, 1)
    spool.release()
    assert drain(spool) == [2, 3]


def test_a_write_torn_at_any_byte_costs_only_its_record(tmp_path):
    spool = Spool(tmp_path, 10**6)
    fill(spool, 0, 1)
    (path,) = tmp_path.iterdir()
    first = path.read_bytes()
    fill(spool, 1, 1)
    second = path.read_bytes()[len(first) :]
    for length in range(len(first)):
        for filler in (b"", bytes(50)):
            path.write_bytes(first + first[:length] + filler + second + second[:length])
            assert drain(Spool(tmp_path, 10**6)) == [0, 1, 2, 3]


def test_damage_to_a_complete_file_is_counted(tmp_path):
    spool = Spool(tmp_path, 10**6)
    fill(spool, 0, 3)
    spool.oldest()
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-5] + bytes(5))
    spool = Spool(tmp_path, 10**6)
    assert (drain(spool), spool.dropped, spool.readings) == ([0, 1, 2, 3], 2, 0)


def test_at_the_limit_the_oldest_go_and_are_counted(tmp_path):
    spool = Spool(tmp_path, 8000)
    fill(spool, 0, 100)
    assert 6000 < bytes_in(tmp_path) <= 8000
    assert drain(spool) == list(range(spool.dropped, 200))


@pytest.mark.parametrize("limit_bytes", [4000, 10**6])
def test_without_a_disk_memory_is_bounded_and_is_saved_when_it_returns(
    tmp_path, monkeypatch, limit_bytes
):
    monkeypatch.setattr(spool_module, "MEMORY_LIMIT_BYTES", limit_bytes)
    monkeypatch.setattr(spool_module, "_SEGMENT_BYTES", 1000)
    folder = tmp_path / "spool"
    folder.write_text("in the way")
    spool = Spool(folder, 10**6)
    fill(spool, 0, 50)
    assert "cannot spool" in spool.error
    assert 0 < spool.memory_bytes <= limit_bytes
    assert bool(spool.dropped) == (limit_bytes == 4000)
    folder.unlink()
    fill(spool, 50, 1)
    assert (spool.error, spool.memory_bytes) == (None, 0)
    assert drain(Spool(folder, 10**6)) == list(range(spool.dropped, 102))
