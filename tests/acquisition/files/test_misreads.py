"""A made-up file for each way in which real logs were misread, through `orsat analyze`."""

import csv
import io
import re
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from orsat.cli.commands.analyze import command

FOLDER = Path(__file__).with_name("misreads")
CASES = tomllib.loads((FOLDER / "expected.toml").read_text("utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_file_is_read_as_it_was_meant(case):
    path = FOLDER / case["file"]
    arguments = [str(path), *case["args"], "--format", "csv"]
    done = CliRunner().invoke(command, arguments, catch_exceptions=False)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert len(rows) == case["rows"]
    for name, expected in case["first"].items():
        if isinstance(expected, str):
            assert rows[0][name].startswith(expected)
        else:
            assert float(rows[0][name]) == pytest.approx(expected, rel=case.get("tol", 0.001))
    assert not rows[0].keys() & case.get("absent", ())
    account = re.search(r"lines: (\d+) in all, (\d+) read, (\d+) skipped", done.stderr)
    total, read, skipped = map(int, account.groups())
    assert total == read + skipped == path.read_bytes().count(b"\n")
