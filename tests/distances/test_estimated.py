"""Distances between laws that are known only by their values."""

import math

import numpy as np
import pytest
from scipy import special, stats

import lbtools as lb
from lbtools import Density, Normal, Uniform


def bell(mean=0):
    return Density(lambda t: np.exp(-((t - mean) ** 2) / 2) / math.sqrt(2 * math.pi))


def with_tiny_bump(distance):
    base = Density(lambda t: 1.0, 0, 1)
    return distance(base + lb.Perturbation([(0, 0.5, [1]), (0.5, 1, [-1])], height="1e-40"), base)


# With each, the relative width that its interval must not exceed.
VALUES = {
    "both underflow": (lambda: lb.chi2(bell(), bell(0.5)), math.expm1(0.25), 1e-9),
    "q underflows where p has mass": (lambda: lb.kl(Normal(0, 10), bell()), 49.5 - math.log(10), 0.01),
    "a kink": (lambda: lb.tv(bell(), bell(0.5)), 2 * special.ndtr(0.25) - 1, 1e-9),
    "far apart": (lambda: lb.renyi(bell(), Normal(20), order=0.5), 100, 1e-9),
    "all but equal": (lambda: lb.kl(bell(), Normal(1e-9)), 5e-19, 0.01),
    "a shared base": (lambda: with_tiny_bump(lb.chi2), 1e-80, 1e-9),
    "a shared base, moved": (lambda: with_tiny_bump(lb.wasserstein), 1e-40 / math.sqrt(12), 1e-6),
    "smoothed": (lambda: lb.kl(bell(), Normal(0.5), sigma=1), 0.0625, 1e-9),
    "smoothed below rounding": (lambda: lb.kl(bell(), Normal(0.5), sigma=1e-30), 0.125, 1e-9),
    "a heavy tail": (lambda: lb.kl(Density(stats.t(3).pdf), Normal()), 0.645460961341382, 1e-9),
    "a logarithm that overflows": (
        lambda: lb.kl(Normal(), stats.gumbel_r()),
        math.exp(0.5) - math.log(2 * math.pi * math.e) / 2,
        1e-9,
    ),
    "zeros inside": (
        lambda: lb.kl(Uniform(0, 1), Density(lambda t: 2 * math.sin(3 * math.pi * t) ** 2, 0, 1)),
        math.log(2),
        1e-7,
    ),
    "a supremum at infinity": (lambda: lb.max_log_ratio(stats.logistic(), stats.logistic(1)), 1, 1e-5),
    "a high order": (lambda: lb.wasserstein(bell(), Normal(0, 2), order=540), 14.1035436280245, 1e-9),
    "against atoms": (
        lambda: lb.wasserstein(bell(), lb.Discrete([-1, 1])),
        math.sqrt(2 - 2 * math.sqrt(2 / math.pi)),
        1e-9,
    ),
    "endless atoms": (lambda: lb.kl(stats.dlaplace(1), stats.dlaplace(1, loc=1)), math.tanh(0.5), 1e-9),
    "endless atoms, moved": (
        lambda: lb.wasserstein(stats.planck(1), stats.planck(2), order=1),
        1 / math.expm1(1) - 1 / math.expm1(2),
        1e-9,
    ),
}


@pytest.mark.parametrize(("compute", "truth", "width"), VALUES.values(), ids=VALUES)
def test_the_interval_holds_the_truth_and_is_of_use(compute, truth, width):
    value = compute()
    assert not value.certified and value.lower <= truth * (1 + 1e-14) and truth * (1 - 1e-14) <= value.upper
    assert value.upper - value.lower <= width * truth


@pytest.mark.parametrize(
    "compute",
    [
        lambda: lb.kl(Density(stats.cauchy.pdf), Normal()),
        lambda: lb.kl(Uniform(0, 2), Density(lambda t: 1.0 if 0 < t < 1 else 0.0)),
        lambda: lb.chi2(Uniform(0, 1), Density(lambda t: 2 * t, 0, 1)),
        lambda: lb.kl(stats.zipf(2), stats.geom(0.5)),
        lambda: lb.kl(stats.planck(1), stats.planck(2, loc=0.5)),
        lambda: lb.wasserstein(bell(), Normal(0, 2), order=math.inf),
    ],
)
def test_infinite_distances(compute):
    assert compute().is_infinite


@pytest.mark.parametrize(
    ("compute", "cause"),
    [
        (lambda: lb.kl(lb.Mixture([(0.999, Normal()), (0.001, Normal(100))]), bell()), "underflows"),
        (lambda: lb.kl(lb.Dirac(10**6), stats.planck(1)), "underflows"),
        (lambda: lb.chi2(Normal(0, 2), bell()), "has not settled"),
        (lambda: lb.max_log_ratio(Normal(0, 2), bell()), "has not settled"),
    ],
)
def test_what_rests_on_a_density_that_underflows_is_refused(compute, cause):
    with pytest.raises(lb.PrecisionError, match=cause):
        compute()
