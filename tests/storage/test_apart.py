import os

import pytest

from orsat.analysis import OrsatError, find_fuel
from orsat.storage.apart import run_apart


def test_a_job_runs_elsewhere_and_its_result_or_error_comes_back():
    assert run_apart(os.getppid) == os.getpid()
    with pytest.raises(OrsatError, match="unknown fuel"):
        run_apart(find_fuel, "no-such-fuel")
    with pytest.raises(RuntimeError, match="ValueError"):
        run_apart(int, "a mistake of ours")
