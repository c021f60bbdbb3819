"""Each computed failure probability and cost, against simulation and against closed forms at deep ε."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import lbtools as lb
from lbtools.estimators.planning.binomial import at_least

SKEWED, TRIMMED = lb.Exponential(1), lb.TrimmedMean("1/4")

CASES = [
    (lb.UniformEstimator(lb.Median(), 1001, 20), SKEWED, 0.04),
    (lb.UniformEstimator(lb.Quantile("9/10"), 35, 5), lb.Beta(2, 5), 0.3),
    (lb.UniformEstimator(lb.Maximum(), 300, 2000), lb.Beta(1, 2), 0.05),
    (lb.UniformEstimator(lb.Minimum(), 30, 2000), lb.Beta("1/2", 1), 0.03),
    (lb.UniformEstimator(lb.Mean(), 500, 2), SKEWED, 0.05),
    (lb.UniformEstimator(TRIMMED, 2000, 20), SKEWED, 0.03),
    (lb.UniformEstimator(lb.QuantileMean(0, "1/2"), 2000, 50), SKEWED, 0.015),
    (lb.EliminationEstimator(lb.Median(), 1000, 10**5), SKEWED, 0.03),
    (lb.EliminationEstimator(lb.Median(), 1000, 10**5, printed=True), SKEWED, 0.03),
    (lb.EliminationEstimator(TRIMMED, 1000, 10**5), SKEWED, 0.04),
    (lb.EliminationEstimator(lb.Mean(), 1000, 10**4), SKEWED, 0.04),
    (lb.EliminationEstimator(lb.Maximum(), 2000, 10**6), lb.Beta(1, 2), 0.02),
    (lb.EliminationEstimator(lb.Minimum(), 30, 10**8), lb.Beta(3, 1), 0.3),
    (lb.MultilevelQuantile(lb.Median(), 5000, 64), SKEWED, 0.025),
    (lb.MultilevelQuantile(lb.Quantile("4/5"), 5000, 200), lb.Beta(2, 5), 0.012),
    (lb.MultilevelTrimmedMean(TRIMMED, 5000, 64), SKEWED, 0.025),
    (lb.MultilevelTrimmedMean(lb.QuantileMean("1/10", "1/2"), 5000, 128), lb.Beta(2, 5).scaled(3), 0.025),
]


@pytest.mark.parametrize(("estimator", "law", "eps"), CASES, ids=repr)
def test_computed_risk_and_cost_match_simulation(estimator, law, eps):
    run = lb.simulate(estimator, law, eps, trials=400, seed=0)
    low, high = run.failure_interval(0.999)
    assert 0.05 < low <= float(estimator.failure_probability(law, eps)) <= high < 0.95
    pulls = [estimate.pulls for estimate in run.estimates]
    noise = 3.3 * np.std(pulls) / math.sqrt(run.trials)
    assert abs(float(estimator.expected_pulls(law)) - run.mean_pulls) <= 0.015 * run.mean_pulls + noise


@pytest.mark.parametrize(
    ("k", "n", "p"),
    [
        (3, 10, "1/4"),
        (9, 10, "3/4"),
        (1, 10**20, "1e-20"),
        (2 * 10**9 + 10**5, 10**10, "1/5"),
        (7, 7, "1"),
        (1, 7, "0"),
    ],
)
def test_binomial_tail_in_each_regime(k, n, p):
    counts = np.arange(k, min(n, k + 400_000) + 1)  # scipy 1.15's own tail has only six digits at n = 1e10
    expected = -math.expm1(-1) if n == 10**20 else stats.binom.pmf(counts, n, float(Fraction(p))).sum()
    assert at_least(k, n, Fraction(p)) == pytest.approx(expected, abs=1e-9)


def test_median_risk_at_deep_eps_is_the_normal_limit():
    estimator = lb.UniformEstimator(lb.Median(), "4e120", "1e60")  # a bias and a deviation of ε/2 each
    expected = stats.norm.cdf(-1) + stats.norm.cdf(-3)
    assert float(estimator.failure_probability(SKEWED, "1e-60")) == pytest.approx(expected, rel=1e-9)


def test_maximum_risk_at_deep_eps_is_the_poisson_limit():
    estimator = lb.UniformEstimator(lb.Maximum(), "2e360", "1e190")  # two arms are expected within ε, seen sharply
    assert float(estimator.failure_probability(lb.Beta(1, 4), "1e-90")) == pytest.approx(math.exp(-2), rel=1e-6)


def test_elimination_cost_at_deep_eps_is_a_geometric_sum():
    estimator = lb.EliminationEstimator(lb.Median(), "1e400", "1e80")
    t = estimator.schedule
    per_arm = t[0] + sum((t[r] - t[r - 1]) * min(1, 2 * 2.0**-r) for r in range(1, len(t)))
    cost = estimator.expected_pulls(lb.Uniform(-1, 1))
    assert float(cost / 10**400) == pytest.approx(per_arm, rel=1e-6)
    assert not cost.certified


def test_elimination_cost_for_the_maximum_at_deep_eps():
    # With n·σ² huge the largest is z·σ above the top, and a tail t² has mass d² + σ² above a point d ≫ σ below the top.
    from scipy.optimize import brentq

    estimator = lb.EliminationEstimator(lb.Maximum(), "1e90", "1e60")
    t, per_arm = estimator.schedule, estimator.schedule[0]
    for r in range(1, len(t)):
        sigma = t[r - 1] ** -0.5

        def count_above(z, sigma=sigma):
            return 1e90 * sigma**2 * ((1 + z * z) * stats.norm.sf(z) - z * stats.norm.pdf(z)) - math.exp(-0.5772)

        depth = 2 * 2.0**-r - sigma * brentq(count_above, 0, 30)
        per_arm += (t[r] - t[r - 1]) * min(1, depth**2 + sigma**2)
    assert float(estimator.expected_pulls(lb.Beta(1, 2))) == pytest.approx(1e90 * per_arm, rel=2e-3)


def test_quantile_levels_at_deep_eps_have_their_limits():
    estimator = lb.MultilevelQuantile(lb.Median(), "1e120", 2**190)
    for level in estimator.levels(SKEWED)[60:150:30]:
        before = level.pulls / 2
        assert level.variance == pytest.approx(0.5 * (before**-0.5 - level.pulls**-0.5) / math.sqrt(math.pi), rel=2e-3)
        assert level.cost == pytest.approx(math.sqrt(math.log(1e120) * before), rel=2e-3)


def test_trimmed_levels_at_deep_eps_have_their_limit():
    # The densities at the two quartiles sum to 1, and each contributes E|D|³/6.
    for level in lb.MultilevelTrimmedMean(TRIMMED, "1e120", 2**190).levels(SKEWED)[30::40]:
        assert level.variance == pytest.approx(math.sqrt(8 / math.pi) / 6 * level.pulls**-1.5, rel=5e-3)


@pytest.mark.parametrize(
    ("estimator", "scale"),
    [(lb.MultilevelQuantile(lb.Median(), 6000, 256), 0.5), (lb.MultilevelTrimmedMean(TRIMMED, 3000, 64), 0.5)],
    ids=repr,
)
def test_level_variances_add_up_to_the_simulated_one(estimator, scale):
    variance = sum(level.variance / level.arms for level in estimator.levels(SKEWED))
    errors = lb.simulate(estimator, SKEWED, 1, trials=1000, seed=1).errors
    assert np.std(errors) * scale == pytest.approx(math.sqrt(variance), rel=0.08)


def test_an_infinite_functional_has_no_risk():
    with pytest.raises(lb.InputError, match="infinite"):
        lb.UniformEstimator(lb.Maximum(), 10, 10).failure_probability(SKEWED, 0.1)
