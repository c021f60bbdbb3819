import math

import numpy as np
import pytest
from scipy.stats import norm

import lbtools as lb
from lbtools.bounds.bandits.likelihood_ratio import posterior_chi2
from lbtools.bounds.bandits.pulls import kl_per_pull_by_ratio


def far_atoms(eps):
    """Unit density within √ε of 0 and the rest at ±2√ε; moving 3ε between the atoms moves the median as far."""
    root = lb.sqrt(eps := lb.exact(eps))
    half = lb.exact("1/2") - root

    def law(moved):
        parts = [(half - moved, lb.Dirac(-2 * root)), (half + moved, lb.Dirac(2 * root))]
        return lb.Mixture([(2 * root, lb.Uniform(-root, root)), *parts])

    return lb.Pair(law(0), law(3 * eps), lb.Median())


@pytest.mark.parametrize("eps", ["1e-20", "3e-301"])
def test_far_atoms_need_the_cube(eps):
    found = lb.online_bound(far_atoms(eps), eps)
    assert found.route == "likelihood ratio" and found.pulls.certified
    assert float(found.pulls * 576 * lb.exact(eps) ** 3) == pytest.approx(0.8 * math.log(9), rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_no_history_makes_a_pull_reveal_more(seed):
    rng = np.random.default_rng(seed)
    points = np.array([0, *sorted(rng.choice(np.arange(1, 80), 2, replace=False)), 80]) / 100
    counts = rng.integers(5, 30, (2, 4))
    laws = [lb.Discrete(points, [lb.exact(int(c)) / int(row.sum()) for c in row]) for row in counts]
    bound = float(kl_per_pull_by_ratio(lb.Pair(*laws, lb.Mean())))
    y, most = np.linspace(-9, 10, 400), 0
    for pulls in (0, 1, 10, 100, 1000):
        for mean in np.linspace(-0.5, 1.3, 19):
            exponents = -pulls * (points - mean) ** 2 / 2
            posteriors = counts * np.exp(exponents - exponents.max())
            p, q = posteriors / posteriors.sum(axis=1, keepdims=True) @ norm.pdf(y, points[:, None])
            most = max(most, np.trapezoid(p * np.log(p / q), y), np.trapezoid(q * np.log(q / p), y))
    assert bound / 300 < most <= bound


def test_steps_are_exact_and_slopes_are_enclosed():
    flat = lb.Uniform(0, 1)
    assert posterior_chi2(flat, lb.Piecewise([(0, "1/2", ["1/2"]), ("1/2", 1, ["3/2"])]), 8) == lb.exact("1/3")
    assert posterior_chi2(flat, lb.Piecewise([(0, 1, ["1/2", 1])]), 8).contains("1/3")


@pytest.mark.parametrize(
    "laws",
    [
        (lb.Dirac(0), lb.Dirac("1/2")),
        (lb.Uniform(0, "1/2"), lb.Uniform(0, "1/4")),
        (lb.Uniform(0, "1/2"), lb.Beta(2, 1).scaled("1/2")),
        (lb.Normal(0, 1), lb.Normal(1, 1)),
    ],
)
def test_the_route_is_absent_when_the_ratio_or_support_is_unbounded(laws):
    assert list(lb.online_bound(lb.Pair(*laws, lb.Mean()), "0.01").routes) == ["Winf", "KL"]
