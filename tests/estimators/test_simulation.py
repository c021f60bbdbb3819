from types import SimpleNamespace

import pytest
from scipy import stats

import lbtools as lb

ESTIMATOR, LAW = lb.UniformEstimator(lb.Mean(), 100, 1), lb.Dirac(2)


def test_summaries():
    run = lb.Simulation(1.0, 0.25, tuple(lb.Estimate(value, pulls, 1) for value, pulls in ((1.0, 2), (1.5, 4))))
    assert (run.bias, run.failures, run.failure_rate, run.mean_pulls) == (0.25, 1, 0.5, 3)
    assert run.rmse == pytest.approx(0.125**0.5)


@pytest.mark.parametrize("eps", [1e-9, 0.1, 10])
def test_interval_is_clopper_pearson(eps):
    run = lb.simulate(ESTIMATOR, LAW, eps, trials=50)
    assert run.failure_interval(0.9) == pytest.approx(tuple(stats.binomtest(run.failures, 50).proportion_ci(0.9)))


def test_a_trial_does_not_depend_on_the_order_or_number_of_trials():
    def backwards(function, batches):
        return [function(batch) for batch in reversed(batches)][::-1]

    long = lb.simulate(ESTIMATOR, LAW, 0.1, trials=600, seed=3, mapper=backwards)
    assert long.estimates[:20] == lb.simulate(ESTIMATOR, LAW, 0.1, trials=20, seed=3).estimates
    assert len(set(long.estimates)) == 600
    assert long.estimates[0] != lb.simulate(ESTIMATOR, LAW, 0.1, trials=1, seed=4).estimates[0]


def test_own_arms_need_the_truth():
    assert lb.simulate(ESTIMATOR, lb.GaussianArms(LAW), 0.1) == lb.simulate(ESTIMATOR, LAW, 0.1, truth=2)
    with pytest.raises(lb.InputError, match="truth="):
        lb.simulate(ESTIMATOR, SimpleNamespace(draw=LAW.sample, pull=lb.GaussianArms(LAW).pull), 0.1)


@pytest.mark.parametrize(("eps", "trials", "message"), [(-1, 5, "eps"), (0.1, 0, "trials"), (0.1, "1e9", "trials")])
def test_bad_input(eps, trials, message):
    with pytest.raises(lb.InputError, match=message):
        lb.simulate(ESTIMATOR, LAW, eps, trials)
