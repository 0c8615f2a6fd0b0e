"""A quick form of benchmarks/diagnosis.py."""

import pytest

from tests.diagnosis.trials import FAULTY, HEALTHY, run

SEEDS = range(2)


@pytest.mark.parametrize("trial", FAULTY)
def test_a_fault_is_found_at_its_size_and_nothing_else_is(trial):
    for outcome in run(trial, SEEDS):
        assert outcome.found
        assert outcome.covered, outcome
        assert not outcome.false_findings


@pytest.mark.parametrize("trial", HEALTHY)
def test_a_healthy_boiler_yields_no_finding(trial):
    assert not any(outcome.false_findings for outcome in run(trial, SEEDS))
