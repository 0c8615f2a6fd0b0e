import os

import pytest

from orsat.analysis import OrsatError, find_fuel
from orsat.storage.child_process import run_in_child


def test_a_job_runs_elsewhere_and_its_result_or_error_comes_back():
    assert run_in_child(os.getppid) == os.getpid()
    with pytest.raises(OrsatError, match="unknown fuel"):
        run_in_child(find_fuel, "no-such-fuel")
    with pytest.raises(RuntimeError, match="ValueError"):
        run_in_child(int, "a mistake of ours")
