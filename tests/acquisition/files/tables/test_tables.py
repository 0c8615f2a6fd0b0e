"""Layouts, encodings and cells of separated text."""

import gzip
import random

import pytest

from orsat.acquisition.files.formats.grid import BLOCK_ROWS
from orsat.analysis.errors import OrsatError
from orsat.analysis.readings.channel_notes import over_range

LOG = "Hora,O2 (%),T. humos [°C]\n2026-01-31 10:00,3.5,180.2\n2026-01-31 10:01,3.25,181\n"
VALUES = {"o2_pct": [3.5, 3.25], "flue_temp_c": [180.2, 181]}
HEADER, FIRST, SECOND = LOG.splitlines(keepends=True)


@pytest.mark.parametrize(
    "content",
    [
        *(
            LOG.encode(e)
            for e in (
                "utf-8-sig",
                "cp1252",
                "cp850",
                "mac-roman",
                "gbk",
                "cp932",
                "cp949",
                "utf-32",
            )
        ),
        *(LOG.encode(e) for e in ("utf-16", "utf-16-le", "utf-16-be")),
        gzip.compress(LOG.encode()),
        LOG.replace("\n", "\r\n") + "\x1a",
        LOG.replace("\n", "\r"),
        *(LOG.replace(",", separator) for separator in ("\t", "|", " ; ", "    ")),
        LOG.replace(",", ";").replace("3.", "3,").replace("0.", "0,"),
        LOG.replace("3.5", '"3,5"').replace("3.25", '"3,25"').replace("180.2", '"180,2"'),
        "sep=,\nCaldera 1\nO2 ref (%),3\nFecha,2026-01-31\n\n" + LOG,
        "Hora,O2,T. humos\n,%,°C\n" + FIRST + SECOND,
        "Hora,O2,T. humos\nhh:mm,[%],[°C]\n,Avg,Avg\n" + FIRST + SECOND,
        "Hora,O2,Flue\n,,Temp\n,%,°C\n" + FIRST + SECOND,
        ",Gases,Temperaturas\n" + LOG,
        HEADER + "------,------,------\n" + FIRST + SECOND,
        "Title\n" + HEADER + FIRST + "\n,,\n\ufeffTitle\n" + HEADER + SECOND,
        HEADER + "# probe moved, again\n" + FIRST + SECOND + "Promedio,3.4,180.6\nEnd of log\n",
        HEADER + FIRST + "\0" * 512 + SECOND,
        "Hora,O2,T. humos\n2026-01-31 10:00,3.5 %,180.2°C\n2026-01-31 10:01,3.25%,357.8 °F\n",
        LOG.replace("180.2", '180.2,"a ""note"",\nin two lines"'),
        LOG.replace("180.2", '180.2,"a stray quote').replace("181", '181,2" pipe'),
    ],
    ids=lambda content: "",
)
def test_however_it_was_saved(read, content):
    log = read(content)
    assert log.values == VALUES
    assert log.times == ["2026-01-31T10:00:00", "2026-01-31T10:01:00"]


@pytest.mark.parametrize(
    "cell",
    ["----", "OVER", "N.A.", "Sensor error", "#DIV/0!", "-3276.8", "32767", "nan", "inf", "1e999",
     ">4000", "<1", "1_0", "1.2.3", "ca. 40", "40 °C", "4 0"],
)  # fmt: skip
def test_a_bad_cell_costs_only_its_value(read, cell):
    log = read(f"CO ppm,O2 %\n10,3.1\n\n{cell},3.2\n30,3.3\n")
    assert log.values == {"o2_pct": [3.1, 3.2, 3.3], "co_ppm": [10, None, 30]}
    assert f"co_ppm cells with no value: 1 (line 4 '{cell}')" in log.problems
    assert cell in log.column("note")[1]


def test_a_value_above_the_range_keeps_its_bound(read):
    notes = read("O2 %,CO %\n3,>0.4\n3,OVER\n").column("note")
    assert [over_range(note) for note in notes] == [{"co_ppm": 4000}, {"co_ppm": float("inf")}]


def test_a_row_of_bad_cells_is_still_a_row(read):
    assert read("O2 %,CO ppm\n----,----\n3,4\nErr,\n,5").values["o2_pct"] == [None, 3, None, None]


def test_an_impossible_value_is_kept_as_measured_and_counted(read):
    log = read("o2_pct,co_ppm\n35,9999\n-3276.8,1")
    assert log.values == {"o2_pct": [35, None], "co_ppm": [9999, 1]}
    assert "o2_pct cells out of range: 1 (line 2 '35')" in log.problems


def test_rows_of_unequal_length(read):
    log = read("O2 %,CO ppm,Stack °C\n3.1,10\n3.2,20,180,7\n3,3,30,180\nlow, fire,3.4,40,180\n")
    assert log.values["o2_pct"] == [3.1, 3.2, None, None]
    assert log.values["flue_temp_c"] == [None, 180, None, None]
    assert "do not line up with the header, not read: 2 (line 4, line 5)" in log.problems


def test_another_table_further_down_is_not_read_as_the_first(read):
    with pytest.raises(OrsatError, match="line 3 starts another table"):
        read("O2 %,Stack °C\n3,180\nO2 %,Stack °F\n3,356\n")


@pytest.mark.parametrize(
    ("rows", "co_ppm"),
    [
        ("3,5;1.234", 1234),
        ("3,5;1,234", 1.234),
        ("3.5;1,234", 1234),
        ("3.5;1.234", 1.234),
        ("3,125;1,234", 1.234),  # O2 cannot be 3125
        ("3;1.234,5", 1234.5),
        ("3;1\xa0234,5", 1234.5),
        ("3;1'234.5", 1234.5),
        ("3;−1,5E+01", -15),
        ("3;1.234\n" + "3;1\n" * 9000 + "3,5;1", 1234),
    ],
    ids=lambda value: str(value)[:12],
)
def test_the_file_settles_its_decimal_mark(read, rows, co_ppm):
    assert read(f"O2 %;CO ppm\n{rows}\n").values["co_ppm"][0] == co_ppm


def test_an_unsettled_decimal_mark_stops(read):
    with pytest.raises(OrsatError, match=r"'1\.234' may hold .* --decimal"):
        read("O2 %;CO ppm\n3;1.234\n")
    assert read("O2 %;CO ppm\n3;1.234\n", decimal=",").values["co_ppm"] == [1234]


def test_our_own_names_do_not_settle_a_point_between_semicolons(read):
    with pytest.raises(OrsatError, match="--decimal"):
        read("o2_pct;co_ppm\n3;1.200\n")
    assert read("o2_pct;co_ppm\n3,2;1.200\n").values["co_ppm"] == [1200]


def test_tabs_beat_spaces_that_happen_to_line_up(read):
    log = read("Oxygen (O2)\tCO\n3.1 %\t12ppm\n3.2%\t13 ppm\n")
    assert log.values == {"o2_pct": [3.1, 3.2], "co_ppm": [12, 13]}


def test_text_columns(read):
    log = read("o2_pct,Flame,Basis,Status\n3,ON,Wet,Warm-up\n4,false,,running\n5,1,damp,fault\n")
    assert log.values == {"o2_pct": [3, 4, None], "flame": [1, 0, 1]}
    assert log.column("basis")[:2] == ["wet", "dry"]
    assert log.column("state") == ["warming", "ok", "fault"]


def test_a_long_file_comes_in_blocks_with_its_line_numbers(read):
    count = 3 * BLOCK_ROWS
    rows = [f'{row},"two\nlines"' for row in range(count - 1)]
    log = read("\r\n".join(["co_ppm,comment", *rows, "OVER,x"]))
    assert log.values["co_ppm"] == [*range(count - 1), None]
    assert max(map(len, log.blocks)) <= BLOCK_ROWS
    assert f"line {2 * count} 'OVER'" in log.problems


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"just some words", "no table"),
        (b"O2,3.1,%\nCO,12,ppm\nFT,150,C", "no table"),
        (b"o2_pct,co_ppm\n1,3.1,12\n2,3.2,13", "more numbers than the header"),
        (b"%PDF-1.7", "not a CSV"),
        (random.Random(1).randbytes(5000), "not a CSV"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"o2_pct\n" + b"3" * 2**18, "longer than the limit"),
        (b"o2_pct" + b",x" * 2000 + b"\n3" + b",1" * 2000, "2000 columns"),
        (gzip.compress(LOG.encode())[:-12], "cut short"),
        (gzip.compress(b"o2_pct\n3\n" + b"\0" * 2**25), "200 times"),
        (gzip.compress(b"o2_pct\n3\n" + b"\n" * 2**25), "200 times"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(OrsatError, match=f"log: .*{cause}"):
        read(content)


def test_any_spelling_of_a_number_reads_back(read):
    chance = random.Random(4)
    for _ in range(30):
        point, group = chance.choice([(".", ","), (",", "."), (",", " "), (".", "")])
        numbers = [round(chance.uniform(0, 300_000), 2) for _ in range(20)]
        marks = str.maketrans({".": point, ",": group})
        cells = [f"{n:,.2f}".translate(marks) + chance.choice(["", " ppm"]) for n in numbers]
        assert read("CO ppm;x\n" + ";\n".join(cells)).values["co_ppm"] == numbers


def test_damage_never_crashes(read):
    chance = random.Random(7)
    read_whole = 0
    for _ in range(400):
        content = bytearray((LOG + FIRST + SECOND).encode())
        for _ in range(chance.randint(1, 6)):
            place = chance.randrange(len(content))
            noise = bytes(chance.choices(b'",;\n\r\0 0.:-\xff%e', k=chance.randint(0, 3)))
            content[place : place + chance.randint(0, 9)] = noise
        try:
            read_whole += bool(read(bytes(content)).values)
        except OrsatError:
            continue
    assert read_whole > 200


def test_a_burners_stages_are_readings_and_their_mean_is_not(read):
    assert read("Stage,O2 %\nMin,5\nMax,3\nAverage,4\n").values == {"o2_pct": [5, 3]}


@pytest.mark.parametrize(
    ("rows", "end", "values", "cut"),
    [
        (1, "3.5,18", [3.5, None, None], "18"),
        (10, "3.5,180.5,2", [3.5, 180.5, None], "2"),
        (10, "3.5,180.5,20.", [3.5, 180.5, None], "20."),
        (10, "3.5,180.5,20.1", [3.5, 180.5, 20.1], ""),
        (10, "3.5,180.5", [3.5, 180.5, None], ""),
        (10, "3.5,180.5,2\n", [3.5, 180.5, 2], ""),
        (10, "3.5,180.5,2\r", [3.5, 180.5, 2], ""),
        (3, "3.5,180.5,21", [3.5, 180.5, 21], ""),
    ],
)
def test_a_number_cut_short_by_the_end_of_the_file_is_a_bad_cell(read, rows, end, values, cut):
    log = read("o2_pct,flue_temp_c,air_temp_c\n" + "3.1,180.2,20.4\n" * rows + end)
    assert [column[-1] for column in log.values.values()] == values
    assert (f"line {rows + 2} '{cut} (cut short)'" in log.problems) == bool(cut)
