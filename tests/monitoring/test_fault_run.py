from benchmarks.faults import run
from tests.support.databases import Postgres


def test_a_short_seeded_fault_run_loses_and_doubles_nothing(tmp_path):
    done, found, wrong = run(tmp_path, faults=11, seed=3, server=Postgres)
    assert all(done.values()), done
    assert found["readings"] and found["alarm events"], found
    assert not any(wrong.values()), wrong
