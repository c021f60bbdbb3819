import math

import numpy as np
import pytest
from scipy import stats

import lbtools as lb

NEED = 0.8 * math.log(9)
COIN = lb.BinomialCounts(1)


def atoms(a, b, noise=None):
    return lb.Pair(lb.Dirac(a), lb.Dirac(b), lb.Mean(), noise=noise)


@pytest.mark.parametrize("bound", [lb.online_bound, lb.offline_bound])
def test_three_times_the_noise_takes_nine_times_the_pulls(bound):
    plain, noisy = (bound(atoms(0, "0.03"), "0.01", noise=noise).pulls for noise in (None, lb.GaussianNoise(3)))
    assert noisy.certified and float(noisy / plain) == pytest.approx(9)


@pytest.mark.parametrize("bound", [lb.online_bound, lb.offline_bound])
@pytest.mark.parametrize(
    ("noise", "per_pull"),
    [
        (COIN, min(stats.entropy([p, 1 - p], [q, 1 - q]) for p, q in [(0.2, 0.21), (0.21, 0.2)])),
        (lb.PoissonCounts(2), min(2 * (p * math.log(p / q) - p + q) for p, q in [(0.2, 0.21), (0.21, 0.2)])),
        (lb.LaplaceNoise(1), 0.01 + math.expm1(-0.01)),
    ],
    ids=str,
)
def test_arms_of_one_mean_need_what_their_pulls_kl_says(bound, noise, per_pull):
    pulls = bound(atoms("0.2", "0.21", noise), "0.004").pulls
    assert pulls.certified and 0.9 * NEED / per_pull < pulls < NEED / per_pull * (1 + 1e-6)


def test_coins_with_a_shared_mean_need_two_tosses_each():
    first, second = lb.Dirac("1/2"), lb.Discrete(["0.2", "0.8"], ["1/2", "1/2"])
    bound = lb.offline_bound(lb.Pair(first, second, lb.Maximum(), noise=COIN), "0.04")
    costs = []
    for m in range(2, 60):
        p, a, b = (stats.binom.pmf(np.arange(m + 1), m, x) for x in (0.5, 0.2, 0.8))
        costs.append(m * max(1, NEED / min(stats.entropy(p, (a + b) / 2), stats.entropy((a + b) / 2, p))))
    assert min(costs) / 1.11 < bound.routes["smoothed KL"] < min(costs)


def test_laplace_noise_has_no_smoothed_route():
    pair = lb.Pair(lb.Uniform(0, 1), lb.Beta(2, 1), lb.Mean(), noise=lb.LaplaceNoise(1))
    assert list(lb.offline_bound(pair, "0.05").routes) == ["W2", "KL"]


def test_nor_have_more_tosses_than_can_be_counted():
    base = lb.Uniform("1/4", "3/4")
    bumped = base + lb.bump(2, "odd", smoothness=1, centre="1/2", width="1e-5", height="1e-6")
    bound = lb.offline_bound(lb.Pair(base, bumped, lb.Median(), noise=COIN), "1e-14")
    assert list(bound.routes) == ["W2", "KL"] and bound.m is None and bound.pulls > 0


def test_a_gap_that_is_not_certified_makes_the_bound_so():
    pair = lb.Pair(lb.Dirac(0), lb.Dirac(1), lb.ConditionalMean(lambda x: x))
    assert not lb.online_bound(pair, "0.1").pulls.certified and not lb.offline_bound(pair, "0.1").pulls.certified


def test_scipy_laws_make_a_pair():
    pair = lb.Pair(stats.norm(0, 1), stats.norm(0.5, 1), lb.Mean())
    assert float(lb.online_bound(pair, "0.1").routes["KL"]) == pytest.approx(8 * NEED)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: atoms(0, 2, COIN), "the second law reaches 2"),
        (lambda: lb.online_bound(atoms(-1, 1), "0.1", noise=COIN), "the first law reaches -1"),
        (lambda: atoms(0, 1, noise=1), "noise must be a noise"),
        (lambda: lb.offline_bound([atoms(0, 1, COIN), atoms(0, 1)], "0.1"), "share one noise"),
        (lambda: lb.hardest_pair(lb.Uniform(0, 1), lb.Mean(), "0.01", COIN), "needs Gaussian noise"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(lb.InputError, match=message):
        call()
