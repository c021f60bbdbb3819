import numpy as np
import pytest

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import TabledArms


@pytest.mark.parametrize("functional", [lb.Median(), lb.Quantile("1/10"), lb.Maximum(), lb.Minimum()], ids=repr)
def test_it_returns_the_uniform_estimate_of_the_same_pulls_for_less(functional):
    rng = np.random.default_rng(0)
    estimator = lb.EliminationEstimator(functional, 500, 10**6)
    for _ in range(10):
        arms = TabledArms.gaussian(rng.exponential(size=500), estimator.schedule, rng)
        offline = lb.UniformEstimator(functional, 500, 10**6)(arms)
        online = estimator(arms)
        assert online.value == pytest.approx(offline.value, abs=1e-12)
        assert online.pulls < offline.pulls / 5
        assert arms.counts.max() == estimator.m


def test_trimmed_mean_pulls_the_offline_set_once_more():
    rng = np.random.default_rng(1)
    estimator = lb.EliminationEstimator(lb.TrimmedMean("1/4"), 400, 10**5)
    arms = TabledArms.gaussian(rng.exponential(size=400), estimator.schedule, rng)
    estimator(arms)
    assert set(arms.calls[-1]) == set(np.argsort(arms.means_after(estimator.m))[99:300])


def test_repaired_form_runs_where_the_printed_one_is_undefined():
    assert lb.EliminationEstimator(lb.Mean(), 1000, 1)(lb.Dirac(0), seed=0).pulls == 2000
    with pytest.raises(lb.InputError, match="log 0"):
        lb.EliminationEstimator(lb.Mean(), 1000, 1, printed=True)
    with pytest.raises(lb.InputError, match="order statistic"):
        lb.EliminationEstimator(lb.Minimum(), 1000, 10, printed=True)


def test_printed_form_keeps_half_as_many_arms():
    repaired, printed = (lb.EliminationEstimator(lb.Median(), 5000, 10**7, printed=p) for p in (False, True))
    law = lb.Uniform(-1, 1)
    assert printed(law, seed=0).pulls / repaired(law, seed=0).pulls == pytest.approx(0.5, abs=0.1)


def test_delta_out_of_range():
    with pytest.raises(lb.InputError, match="delta"):
        lb.EliminationEstimator(lb.Median(), 10, 10, delta=1.5)
