import numpy as np
import pytest
from scipy import stats

import lbtools as lb

ESTIMATORS = [
    lb.UniformEstimator(lb.Median(), 70_000, 50),
    lb.EliminationEstimator(lb.Maximum(), 500, 20_000),
    lb.EliminationEstimator(lb.TrimmedMean("1/4"), 2000, 5000),
    lb.MultilevelQuantile(lb.Quantile("1/4"), 10_000, 64),
    lb.MultilevelTrimmedMean(lb.TrimmedMean("1/10"), 10_000, 32),
]


class Coins:
    """Bernoulli arms. A batch is a bare token, so an estimator has no hidden mean to look at."""

    def __init__(self):
        self.chances, self.pulls, self.arms = {}, 0, 0

    def draw(self, count, rng):
        token = object()
        self.chances[token] = rng.random(count)
        self.arms += count
        return token

    def pull(self, batch, which, times, rng):
        assert times >= 1 and len(set(which.tolist())) == len(which)
        self.pulls += times * len(which)
        return list(rng.binomial(times, self.chances[batch][which]) / times)


class Broken:
    def __init__(self, answer):
        self.answer = answer

    def draw(self, count, rng):
        return None

    def pull(self, batch, which, times, rng):
        return self.answer(len(which))


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_own_simulator_gives_the_estimate_and_an_honest_count(estimator):
    coins = Coins()
    estimate = estimator(coins, seed=1)
    assert (estimate.pulls, estimate.arms) == (coins.pulls, coins.arms)
    assert estimate.arms == estimator.arms
    assert float(estimate) == pytest.approx(float(estimator.functional(lb.Uniform(0, 1))), abs=0.04)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_seed_or_generator_decides_the_run(estimator):
    law = lb.Beta(2, 3)
    first = estimator(law, seed=5)
    assert first == estimator(lb.GaussianArms(law), np.random.default_rng(5))
    assert first.value != estimator(law, seed=6).value


def test_a_batch_of_pulls_has_variance_one_over_its_size():
    arms, rng = lb.GaussianArms(lb.Dirac(3)), np.random.default_rng(0)
    means = arms.pull(arms.draw(40_000, rng), np.arange(40_000), 25, rng)
    assert (means.mean(), means.std()) == pytest.approx((3, 0.2), abs=0.005)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda count: np.zeros((count, 3)), "one mean for each of the 10 arms"),
        (lambda count: np.full(count, np.nan), "NaN"),
        (lambda count: ["a"] * count, "must return numbers"),
    ],
)
def test_a_faulty_simulator_is_named(answer, message):
    with pytest.raises(lb.InputError, match=message):
        lb.UniformEstimator(lb.Mean(), 10, 3)(Broken(answer))


def test_bad_arms_and_seeds():
    estimator = lb.UniformEstimator(lb.Mean(), 10, 1)
    with pytest.raises(lb.InputError, match="draw and pull"):
        estimator([1, 2])
    with pytest.raises(lb.InputError, match="seed"):
        estimator(lb.Dirac(0), seed=-1)
    with pytest.raises(lb.InputError, match="must be a law"):
        lb.GaussianArms("Uniform(0, 1)")


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (lb.UniformEstimator(lb.Median(), "1e13", 1), r"1\.00e\+13 arms and 80,000 GB"),
        (lb.EliminationEstimator(lb.Median(), "1e400", 1), r"1\.00e\+400 arms and 6\.40e\+392 GB"),
        (lb.MultilevelTrimmedMean(lb.TrimmedMean("1/4"), "1e12", 4, pilot=(10, 1)), "a run may draw"),
    ],
)
def test_a_design_too_large_is_refused_before_any_arm_is_drawn(estimator, message):
    coins = Coins()
    with pytest.raises(lb.InputError, match=message):
        estimator(coins)
    assert coins.arms == 0


@pytest.mark.parametrize(
    "estimator",
    [
        lb.UniformEstimator(lb.TrimmedMean("1/4"), 10**6, 9),
        lb.EliminationEstimator(lb.TrimmedMean("1/4"), 10**6, 3000),
        lb.MultilevelQuantile(lb.Median(), 2 * 10**6, 16),
    ],
    ids=repr,
)
def test_stated_memory_covers_the_run(estimator):
    import tracemalloc

    law = lb.Exponential(1)
    tracemalloc.start()
    estimator(law, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= estimator.memory + 6e6  # one chunk of arms in flight


def test_bernoulli_pulls_are_shares_of_successes():
    arms, rng = lb.BernoulliArms(lb.Dirac("1/5")), np.random.default_rng(0)
    means = arms.pull(arms.draw(20_000, rng), np.arange(20_000), 4, rng)
    assert set(means) == {0, 0.25, 0.5, 0.75, 1}
    assert (means.mean(), means.var()) == pytest.approx((1 / 5, 1 / 25), abs=0.005)


@pytest.mark.parametrize(
    "estimator",
    [
        lb.UniformEstimator(lb.Maximum(), 2000, 10**4),
        lb.EliminationEstimator(lb.Median(), 4000, 10**5),
        lb.MultilevelQuantile(lb.Median(), 20_000, 1024),
        lb.SecantQuantile(lb.Median(), 100_000, 1024),
        lb.MultilevelTrimmedMean(lb.TrimmedMean("1/4"), 20_000, 256),
        lb.DebiasedTrimmedMean(lb.TrimmedMean("1/4"), 5000, 200),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
def test_every_estimator_runs_on_bernoulli_arms(estimator):
    law = lb.Beta(2, 1)
    run = lb.simulate(estimator, law, 0.03, trials=3, noise=lb.BinomialCounts(1))
    assert run.failures == 0 and run == lb.simulate(estimator, lb.BernoulliArms(law), 0.03, trials=3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda plan, arms: lb.BernoulliArms(lb.Uniform(0, 2)), "needs X ≤ 1"),
        (lambda plan, arms: plan.failure_probability(arms, 0.1), "needs Gaussian noise"),
        (lambda plan, arms: plan.expected_pulls(arms), "needs Gaussian noise"),
        (lambda plan, arms: plan.cheapest(lb.Mean(), 0.1, 0.1, law=arms), "needs Gaussian noise"),
        (lambda plan, arms: lb.simulate(plan, arms, 0.1, noise=lb.BinomialCounts(1)), "their own noise"),
        (lambda plan, arms: lb.simulate(plan, arms.law, 0.1, noise=lb.LaplaceNoise(1)), "write your own"),
        (lambda plan, arms: lb.UniformEstimator(lb.Mean(), 1, 10**30)(arms), "at most 2"),
    ],
)
def test_what_bernoulli_arms_cannot_do(call, message):
    with pytest.raises(lb.InputError, match=message):
        call(lb.UniformEstimator(lb.Mean(), 10, 1), lb.BernoulliArms(lb.Uniform(0, 1)))


def test_a_scipy_law_is_taken_as_it_is():
    plan = lb.UniformEstimator(lb.Median(), 1001, 10)
    assert lb.simulate(plan, stats.norm(2), 0.5, trials=2).failures == 0
    assert plan.failure_probability(stats.norm(2), 0.5) < 1e-9
