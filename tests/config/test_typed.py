from datetime import date

import pytest

from orsat.analysis import OrsatError
from orsat.config.typed import possible_numbers, read_date, read_number, read_time


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("3,5", 3.5), (" 3.5 ", 3.5), ("−10", -10), ("0,850", 0.85), ("1e3", 1000)],
        *[("1.200,5", 1200.5), ("1,200.5", 1200.5), ("1 200", 1200), ("1.200.000", 1_200_000)],
        ("101.325", 101.325),
    ],
)
def test_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "3,5,1", "1.2.3", "12 5", "three", "1,200"])
def test_what_is_no_single_number_is_refused(text):
    with pytest.raises(OrsatError, match=r"not a number|two ways"):
        read_number(text)


def test_the_decimal_mark_settles_a_thousands_mark():
    assert possible_numbers("1.200") == possible_numbers("1,200") == (1.2, 1200)
    assert (read_number("1.200", ","), read_number("1,200", ",")) == (1200, 1.2)
    assert (read_number("1.200", "."), read_number("1,200", ".")) == (1.2, 1200)


def test_dates_are_iso_or_have_the_day_first():
    assert read_date("5/12/2026") == read_date("2026-12-5") == date(2026, 12, 5)
    assert read_time("15.12.2026 9:30").isoformat() == "2026-12-15T09:30:00"
    with pytest.raises(OrsatError, match="not a time"):
        read_time("12/15/2026")
