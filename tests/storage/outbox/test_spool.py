import pytest

from orsat.storage.outbox import spool as spool_module
from orsat.storage.outbox.losses import Losses
from orsat.storage.outbox.records import pack, unpack
from orsat.storage.readings.rows import to_columns
from tests.storage.making import numbered


def open_spool(folder, limit_bytes):
    return spool_module.Spool(folder, limit_bytes, Losses(folder.with_name(f"{folder.name}-state")))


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
        fill(open_spool(tmp_path, 20_000), first, 30)
    open_spool(tmp_path, 20_000).oldest()  # taken, and the process died before the commit
    spool = open_spool(tmp_path, 20_000)
    assert (spool.readings, spool.disk_bytes) == (120, bytes_in(tmp_path))
    assert drain(spool) == list(range(120))
    assert (spool.readings, spool.disk_bytes, list(tmp_path.iterdir())) == (0, 0, [])


def test_rows_added_while_the_oldest_are_being_stored_are_kept(tmp_path):
    spool = open_spool(tmp_path, 10**6)
    fill(spool, 0, 1)
    spool.oldest()
    fill(spool, 1, 1)
    spool.release()
    assert drain(spool) == [2, 3]


def test_a_write_torn_at_any_byte_costs_only_its_record(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    spool = open_spool(tmp_path, 10**6)
    fill(spool, 0, 1)
    (path,) = tmp_path.iterdir()
    first = path.read_bytes()
    fill(spool, 1, 1)
    second = path.read_bytes()[len(first) :]
    for length in range(len(first)):
        for filler in (b"", bytes(50)):
            path.write_bytes(first + first[:length] + filler + second + second[:length])
            assert drain(open_spool(tmp_path, 10**6)) == [0, 1, 2, 3]


def test_a_flipped_bit_costs_at_most_its_record_and_a_power_cut_is_no_damage():
    texts = [b"first" * 9, b"second" * 9, b"third" * 9]
    records = [pack(text) for text in texts]
    whole = b"".join(records)
    for at in range(len(whole)):
        hit = sum(at >= len(b"".join(records[: n + 1])) for n in range(3))
        inside = at - len(b"".join(records[:hit]))
        for bit in range(8):
            found = unpack(whole[:at] + bytes([whole[at] ^ 1 << bit]) + whole[at + 1 :])
            assert found.texts in (texts, texts[:hit] + texts[hit + 1 :])
            assert found.damaged or (4 <= inside < 8 and found.texts == texts)  # an unused count
        for zeros in (0, 300):
            assert unpack(whole[:at] + bytes(zeros)) == (texts[:hit], False)


@pytest.mark.parametrize("harm", ["folder", "loop", "garbage", "empty"])
def test_a_file_that_cannot_be_read_is_set_aside_counted_and_reported(tmp_path, harm, monkeypatch):
    monkeypatch.setattr(spool_module, "_SEGMENT_READINGS", 2)
    fill(open_spool(tmp_path / "spool", 10**6), 0, 3)
    path = sorted((tmp_path / "spool").iterdir())[1]
    path.unlink()
    if harm == "folder":
        path.mkdir()
    elif harm == "loop":
        path.symlink_to(path.name)
    else:
        path.write_bytes(b"garbage" * (harm == "garbage"))
    spool = open_spool(tmp_path / "spool", 10**6)
    assert (drain(spool), spool.dropped, spool.readings) == ([0, 1, 4, 5], 2, 0)
    (aside,) = (tmp_path / "spool").iterdir()
    assert aside.name in Losses(tmp_path / "spool-state").recent(), "also after a restart"


def test_damage_to_a_complete_file_is_counted(tmp_path):
    spool = open_spool(tmp_path, 10**6)
    fill(spool, 0, 3)
    spool.oldest()
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-5] + bytes(5))
    spool = open_spool(tmp_path, 10**6)
    assert (drain(spool), spool.dropped, spool.readings) == ([0, 1, 2, 3], 2, 0)


def test_records_of_whole_sectors_mix_with_others(tmp_path):
    spool = open_spool(tmp_path, 10**6)
    for number, whole_sectors in enumerate([True, True, False, True]):
        spool.append(to_columns([numbered(number, 1)]), whole_sectors)
        assert (bytes_in(tmp_path) % 512 == 0) == (number < 2)
    assert drain(open_spool(tmp_path, 10**6)) == [0, 1, 2, 3]
    assert list(tmp_path.iterdir()) == [], "nothing was taken for damage"


def test_at_the_limit_the_oldest_go_and_are_counted(tmp_path):
    spool = open_spool(tmp_path, 8000)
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
    spool = open_spool(folder, 10**6)
    fill(spool, 0, 50)
    assert "cannot spool" in spool.error
    assert 0 < spool.memory_bytes <= limit_bytes
    assert bool(spool.dropped) == (limit_bytes == 4000)
    folder.unlink()
    fill(spool, 50, 1)
    assert (spool.error, spool.memory_bytes) == (None, 0)
    assert drain(open_spool(folder, 10**6)) == list(range(spool.dropped, 102))
