"""A program written against a release keeps working."""

import pytest

from tests.support.public_face import public_face
from tests.support.tools import ROOT


@pytest.mark.parametrize(
    "listing", sorted(ROOT.glob("tests/public_face_*.txt")), ids=lambda p: p.stem
)
def test_nothing_that_a_release_offered_has_gone(listing):
    released, now = set(listing.read_text(encoding="utf-8").splitlines()), public_face()
    assert sorted(line for line in released - now if not line.startswith("required ")) == []
    functions = {line.split()[1] for line in released if line.startswith("name ")}
    demands = [line.split() for line in now - released if line.startswith("required ")]
    assert [demand for demand in demands if demand[1] in functions] == []
