from datetime import date
from math import nan
from string import Formatter

import pytest

from orsat.config.language import LANGUAGES, Translator, catalogue
from tests.support.tools import ROOT


@pytest.mark.parametrize("area", [path.stem for path in (ROOT / "config/messages").glob("*.toml")])
def test_every_entry_has_all_languages_with_the_same_blanks(area):
    for key, entry in catalogue(area).items():
        assert key.startswith(f"{area}.")
        assert set(entry) == set(LANGUAGES), key
        blanks = {
            frozenset(name for _, name, _, _ in Formatter().parse(text) if name)
            for text in entry.values()
        }
        assert len(blanks) == 1, key


def test_numbers_and_dates_follow_the_language():
    english, spanish = Translator("en"), Translator("es")
    assert (english.number(1234.56, 1), spanish.number(1234.56, 1)) == ("1234.6", "1234,6")
    assert spanish.number(12345) == "12\N{NO-BREAK SPACE}345"
    assert (english.number(-0.01, 1), english.number(nan)) == ("0.0", "–")
    assert spanish.date(date(2026, 1, 31)) == "31/01/2026"
