"""Wasserstein distances over heavy and exponential tails, and against many atoms."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import lbtools as lb


@pytest.mark.parametrize(
    ("p", "q", "order", "value"),
    [
        (lb.Cauchy(), lb.Cauchy(1, 1), 2, 1),
        (lb.StudentT(3, 1, 3), lb.StudentT(3, 0, 7), 2, 7),
        (lb.Pareto("1.05"), lb.Pareto(4), 1, "21 - 4/3"),
        (lb.Pareto("2.05"), lb.Pareto("2.05", 2), 2, "sqrt(41)"),
        (lb.Pareto("2.1"), lb.Dirac(1), 2, "sqrt(200/11)"),
        (lb.Pareto(3), lb.Pareto(4), 2, "sqrt(1/5)"),
        (lb.StudentT(3), lb.Dirac(0), 1, "2*sqrt(3)/pi"),
        (lb.LogNormal(), lb.LogNormal(1), 1, "(e - 1)*exp(1/2)"),
    ],
)
def test_heavy_tails(p, q, order, value):
    found = lb.wasserstein(p, q, order, digits=8)
    assert found.certified and found.overlaps(value) and found.upper - found.lower < 1e-7 * found.mid


@pytest.mark.parametrize("sigma", [0, 1])
@pytest.mark.parametrize(
    ("p", "q", "order"),
    [
        (lb.Cauchy(), lb.Cauchy(0, 1 + lb.exact("1e-100")), 1),
        (lb.Cauchy(), lb.Normal(), 1),
        (lb.Dirac(0), lb.Pareto(2), 2),
        (lb.StudentT(3), lb.StudentT(4), 3),
        (lb.Pareto(3), lb.Mixture([("1/2", lb.Pareto(3)), ("1/2", lb.Uniform(0, 1))]), 3),
        (lb.Pareto(30), lb.Pareto(40), math.inf),
        (lb.LogNormal(), lb.LogNormal(1), math.inf),
    ],
)
def test_infinite_distances_are_proved(p, q, order, sigma):
    found = lb.wasserstein(p, q, order, sigma)
    assert found.is_infinite and found.certified


def test_a_bump_on_a_law_without_a_mean_is_a_finite_distance_away():
    bump = lb.Perturbation([(0, 1, ["1/100"]), (1, 2, ["-1/100"])])
    assert lb.wasserstein(lb.Cauchy(), lb.Cauchy() + bump, 1, digits=8).contains("1/100")


def test_a_largest_displacement_that_is_approached_only_far_out():
    # The right tails are (e − 1)·exp(−x)/2 and (e² − 1)·exp(−x)/4.
    found = lb.wasserstein(lb.Uniform(0, 1), lb.Uniform(0, 2), math.inf, noise=lb.LaplaceNoise(1))
    assert found.certified and found.overlaps("log((e + 1)/2)")


@pytest.mark.parametrize(
    ("law", "twin"),
    [(lb.Normal(), stats.norm()), (lb.Beta("1/2", 1), stats.beta(0.5, 1)), (lb.StudentT(3), stats.t(3))],
)
def test_draws_against_their_law(law, twin):
    points = np.sort(twin.rvs(12, random_state=1))
    levels = np.arange(13) / 12
    truth = sum(
        twin.expect(lambda y, x=x: abs(y - x), lb=a, ub=b)
        for x, lo, hi in zip(points, twin.ppf(levels[:-1]), twin.ppf(levels[1:]), strict=True)
        for a, b in ((lo, min(max(x, lo), hi)), (min(max(x, lo), hi), hi))
    )
    found, rough = (lb.wasserstein(lb.Discrete(points), law, 1, digits=digits) for digits in (20, 2))
    assert found.certified and rough.overlaps(found) and float(found) == pytest.approx(truth, rel=1e-7)


def test_evenly_spaced_atoms_against_the_uniform_law():
    atoms = lb.Discrete([lb.exact(2 * k + 1) / 600 for k in range(300)])
    assert lb.wasserstein(lb.Uniform(0, 1), atoms, 1, digits=30).contains("1/1200")


def test_draws_against_draws():
    first, second = np.random.default_rng(0).normal(size=(2, 60))
    found = lb.wasserstein(lb.Discrete(first), lb.Discrete(second[:47]), 1)
    assert mpmath.almosteq(found.mid, stats.wasserstein_distance(first, second[:47]), 1e-13)
