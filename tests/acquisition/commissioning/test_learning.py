from collections import Counter

from benchmarks.made_up_instruments import learn


def test_made_up_instruments_are_learnt_and_none_wrongly():
    outcomes = Counter(learn(seed)[0] for seed in range(20))
    assert outcomes["wrong"] == 0
    assert outcomes["right"] >= 19
