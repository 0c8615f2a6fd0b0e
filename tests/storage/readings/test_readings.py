from math import inf, nan

import numpy as np
import pytest

from orsat.analysis.errors import OrsatError
from orsat.analysis.quantities import QUANTITIES
from orsat.analysis.readings.records import Borrowed
from orsat.storage import read_latest, read_readings
from orsat.storage.readings.ingest import add_readings
from orsat.storage.schema import DAY_MS
from tests.storage.making import T0, make_readings, numbered, sql, stored


def test_every_field_and_quantity_comes_back_bit_for_bit(database):
    random = np.random.default_rng(1)
    values = {name: random.normal(size=3) * 10.0 ** random.integers(-9, 9) for name in QUANTITIES}
    given = make_readings(
        [-1, T0, T0],
        tiebreak=[0, 0, 2**40],
        analyzer="<b>'ñ'/%s?🔥",
        basis=["dry", "wet", "wet"],
        state=["ok", "warming", "ok"],
        status=["ok", "warming", "off"],
        note=["", "célula fría", "100 %"],
        reason=["", "warming: célula fría", "no flame"],
        assumed="air_rh_pct",
        time_uncertain=[True, False, False],
        borrowed=[None, {"flue_temp_c": Borrowed(180.1, 'k"1', "dry")}, None],
        **values,
    )
    assert add_readings(database, given) == 3
    (found,) = read_readings(database)
    with np.printoptions(floatmode="unique"):
        assert repr(found) == repr(given)


def test_a_missing_value_is_null_and_never_zero(database):
    add_readings(database, numbered(0, 4, o2_pct=[3.0, nan, inf, 0.0], flue_temp_c=nan))
    rows = sql(database, "SELECT o2_pct, flue_temp_c FROM readings ORDER BY time_ms")
    assert rows == [(3.0, None), (None, None), (None, None), (0.0, None)]


def test_adding_again_adds_only_what_is_new_and_rewrites_nothing(database):
    assert add_readings(database, numbered(0, 700, o2_pct=3)) == 700
    assert add_readings(database, numbered(100, 700, o2_pct=4)) == 100
    assert add_readings(database, make_readings([T0 - 1] * 2, o2_pct=[5, 6])) == 1
    assert add_readings(database, make_readings([])) == 0
    assert stored(database, "o2_pct") == [5] + [3] * 700 + [4] * 100


def test_names_that_differ_only_in_case_or_accent_stay_apart(database):
    names = ["cana", "Cana", "caña", "cána", "🔥", "💧"]
    for number, name in enumerate(names):
        add_readings(database, make_readings([T0], analyzer=name, boiler=name, co_ppm=number))
        add_readings(database.for_site(name), make_readings([T0], co_ppm=number))
    for number, name in enumerate(names):
        assert stored(database, analyzer=name) == stored(database, boiler=name) == [number]
        assert stored(database.for_site(name)) == [number]


def test_text_that_a_server_would_refuse_is_stored_readably(database):
    add_readings(database, numbered(0, 3, note=["a\0b", "c\udc80d", "é" * 100_000]))
    (found,) = read_readings(database)
    assert found.samples.note == ["a\ufffdb", "c?d", "é" * 8000]
    assert stored(database, analyzer="a\0b") == []


def test_blocks_split_inside_one_millisecond_without_loss(database):
    keys = [(T0 + t, a, b) for t in range(3) for a in ("B", "a", "é") for b in range(3)]
    times, analyzers, tiebreaks = map(list, zip(*keys, strict=True))
    add_readings(
        database, make_readings(times, analyzer=analyzers, tiebreak=tiebreaks, co_ppm=range(27))
    )
    for block_rows in (1, 2, 9, 27):
        assert stored(database, block_rows=block_rows) == list(range(27))
    assert stored(database, since_ms=T0 + 1, until_ms=T0 + 2) == list(range(9, 18))


def test_an_analyzer_is_found_on_scattered_days(database):
    times = [T0 + day * DAY_MS + 5 for day in (0, 1, 40, 400)]
    add_readings(database, make_readings(times, analyzer="visit", co_ppm=range(4)))
    add_readings(database, numbered(0, 5))
    assert stored(database, analyzer="visit") == [0, 1, 2, 3]
    assert stored(database, analyzer="visit", since_ms=times[0] + 1, until_ms=times[3]) == [1, 2]


def test_only_the_quantities_asked_for_are_read(database):
    add_readings(database, numbered(0, 2, o2_pct=3))
    assert list(next(read_readings(database, quantities=["o2_pct"])).columns) == ["o2_pct"]
    with pytest.raises(OrsatError, match="did you mean 'o2_pct'"):
        next(read_readings(database, quantities=["o2pct"]))


def test_importing_an_older_file_leaves_the_latest_reading(database):
    assert len(read_latest(database)) == 0
    add_readings(database, make_readings([T0 + 9, T0 + 5], co_ppm=[9, 5]))
    add_readings(database, make_readings([T0, T0], analyzer=["stack", "visit"], co_ppm=[0, 1]))
    latest = read_latest(database, boiler="b1")
    assert latest.samples.analyzer == ["stack", "visit"]
    assert latest.columns["co_ppm"].tolist() == [9, 1]
