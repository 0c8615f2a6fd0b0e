import ast
import pickle
import re
from datetime import date
from math import nan
from string import Formatter

import pytest

from orsat.analysis import OrsatError
from orsat.analysis.arrays import require_within
from orsat.config.catalogue import areas, catalogue, translations
from orsat.config.language import LANGUAGES, Translator
from tests.support.messages import TRANSLATED, has_words, source_files, templates, texts_of_help
from tests.support.tools import ROOT


@pytest.mark.parametrize("area", areas("en"))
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


def blanks_of(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None}


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_of_the_source_is_translated_with_the_same_blanks(language):
    known = translations(language)
    assert [
        text for text in (*templates(), *texts_of_help()) if has_words(text) and text not in known
    ] == []
    assert [text for text, said in known.items() if blanks_of(text) != blanks_of(said)] == []


def test_no_error_for_a_user_is_raised_in_english_only():
    our_mistakes = {"RuntimeError", "AttributeError", "TypeError", "NotImplementedError"}
    unmarked = []
    for path in source_files():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            call = node.exc if isinstance(node, ast.Raise) else node
            if not isinstance(call, ast.Call):
                continue
            name, where = ast.unparse(call.func), f"{path.relative_to(ROOT)}:{call.lineno}"
            if name == "msg" and isinstance(call.args[0], ast.JoinedStr):
                unmarked.append(where)
            elif call is not node and name not in our_mistakes:
                texts = [a for a in call.args if isinstance(a, ast.Constant | ast.JoinedStr)]
                words = [n.value for a in texts for n in ast.walk(a) if isinstance(n, ast.Constant)]
                unmarked += [where for text in words if re.search("[a-z]{2} [a-z]", str(text))]
    assert unmarked == []


def test_an_error_is_english_for_programs_and_translated_for_people():
    with pytest.raises(OrsatError) as raised:
        require_within("so3_pct", 0.05, 0.1, 100)
    assert str(raised.value) == "so3_pct is 0.05; it should be from 0.1 to 100"
    expected = "so3_pct vale 0,05; debe estar entre 0,1 y 100"
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert Translator("es").say(error) == expected


@pytest.mark.parametrize(
    ("stored", "spanish"),
    [
        (
            "boilers.b1: so3_pct is 0.05; it should be from 0.1 to 100",
            "boilers.b1: so3_pct vale 0,05; debe estar entre 0,1 y 100",
        ),
        (
            "unknown boiler 'b 1.5'; did you mean 'b1'?",
            "caldera desconocida 'b 1.5'; ¿quiso decir 'b1'?",
        ),
        ("zero H2, HC, soot", "sin H2, HC ni hollín"),
        ("a note of {theirs}; 'x' is not a number", "a note of {theirs}; 'x' no es un número"),
    ],
)
def test_stored_english_is_translated_and_other_text_is_left_alone(stored, spanish):
    assert Translator("es").say(stored) == spanish
