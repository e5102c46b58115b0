"""The long study of calibration still runs. Its verdict is for `make calibrate` to give."""

import pytest

from benchmarks import from_prior


@pytest.mark.studies
def test_a_study_with_options_ranks_each_true_value():
    ranks = from_prior.study(0, options=True).set_index("quantity")
    assert "presence_memory" in ranks.index
    assert ranks["rank"].between(0, from_prior.RANKED_AMONG).all() and ranks["covered"].mean() > 0.8
