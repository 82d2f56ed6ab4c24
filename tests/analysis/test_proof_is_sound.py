"""The prover, held against trying every cent."""

from collections import Counter

from analysis.generated_specs import trial

NEAR_TIES = 6711, 8460  # a rounded value over the face, within 1e-12 of its limit


def test_nothing_is_proved_that_some_cent_breaks(tmp_path):
    trials = [trial(seed, tmp_path) for seed in (*range(60), *NEAR_TIES)]
    assert [fault for each in trials for fault in each.unsound] == []
    outcomes = sum((each.outcomes for each in trials), Counter())
    assert outcomes[True, "proved"] > 60 and outcomes[False, "refuted"] > 60
