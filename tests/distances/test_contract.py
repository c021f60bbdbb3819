"""What every divergence must do. A new file in lbtools/distances/divergences/ is tested here without being named."""

import math
import pickle

import mpmath
import pytest
from scipy import stats

import lbtools as lb
from lbtools.distances.divergences import listed


class JensenShannon(lb.Divergence):
    def f(self, t):
        return (t * lb.log(t) - (t + 1) * lb.log((t + 1) / 2)) / 2


class Jeffreys(lb.Divergence):
    def f(self, t):
        return (t - 1) * lb.log(t)


every_divergence = pytest.mark.parametrize(
    "divergence", [*listed(), JensenShannon(), Jeffreys()], ids=lambda divergence: divergence.name
)
TINY = lb.exact("1e-100")


def by_definition(divergence, p, q):
    """q·f(p/q), in exact arithmetic."""
    p, q = lb.exact(p), lb.exact(q)
    return q * lb.exact(divergence.f(p / q))


def by_quadrature(divergence, p, q, points):
    def integrand(x):
        return by_definition(divergence, float(p(x)), float(q(x))).enclosure().mid

    with mpmath.workdps(8):
        return float(mpmath.quad(integrand, points, method="gauss-legendre", maxdegree=4))


@pytest.mark.parametrize("divergence", listed(), ids=lambda divergence: divergence.name)
def test_it_is_public_and_has_help(divergence):
    function = getattr(lb, divergence.name)
    assert divergence.name in lb.__all__ and function.__name__ == divergence.name
    assert "Args:" in function.__doc__ and ">>>" in function.__doc__
    assert pickle.loads(pickle.dumps(function)) is function


@every_divergence
def test_equal_laws_give_exactly_zero(divergence):
    assert divergence(lb.Beta(1, 1), lb.Uniform(0, 1), sigma=1) == 0


@every_divergence
def test_on_atoms_it_is_the_sum_that_defines_it(divergence):
    p, q = ["1/2", "1/3", "1/6"], ["1/10", "1/3", "17/30"]
    found = divergence(lb.Discrete(range(3), p), lb.Discrete(range(3), q), digits=30)
    assert found.certified and found.overlaps(sum(by_definition(divergence, a, b) for a, b in zip(p, q, strict=True)))


@every_divergence
def test_on_densities_it_is_the_integral_that_defines_it(divergence):
    found = divergence(lb.Piecewise([(0, 1, ["1/2", 1])]), lb.Uniform(0, 1))
    truth = by_quadrature(divergence, lambda x: 0.5 + x, lambda x: 1, [0, 0.5, 1])
    assert found.certified and float(found) == pytest.approx(truth, rel=1e-6)


@every_divergence
def test_it_keeps_its_digits_when_the_laws_are_close(divergence):
    coins = [(lb.exact("1/3") + TINY, lb.exact("1/3")), (lb.exact("2/3") - TINY, lb.exact("2/3"))]
    p = lb.Piecewise([(0, "1/3", [1 + 3 * TINY]), ("1/3", 1, [1 - 3 * TINY / 2])])
    found, truth = divergence(p, lb.Uniform(0, 1)), sum(by_definition(divergence, *pair) for pair in coins)
    assert found.certified and found.overlaps(truth) and found.upper - found.lower < 1e-14 * found.lower


@every_divergence
@pytest.mark.parametrize(
    "noise", [lb.GaussianNoise("1/4"), lb.LaplaceNoise("1/4"), lb.BinomialCounts(20), lb.PoissonCounts(5)], ids=repr
)
def test_noise_lowers_it(divergence, noise):
    p, q = lb.Piecewise([(0, 1, ["1/2", 1])]), lb.Uniform(0, 1)
    noisy = divergence(p, q, digits=4, noise=noise)
    assert noisy.certified and 0 < noisy < divergence(p, q, digits=4)


@every_divergence
@pytest.mark.parametrize(
    "laws",
    [
        (lb.Beta("3/2", "5/2"), lb.Beta("7/4", 2)),
        (lb.Normal(0, 1), lb.Normal(1, "6/5")),
        (lb.StudentT(5), lb.StudentT(4)),
        (lb.Poisson(3), lb.Poisson(4)),
    ],
    ids=["singular ends", "normal tails", "power tails", "endless atoms"],
)
def test_it_is_certified_and_the_same_in_a_mirror(divergence, laws):
    found, mirrored = divergence(*laws, digits=5), divergence(*(law.image([7, -3]) for law in laws), digits=5)
    assert found.certified and mirrored.certified and found > 0 and found.overlaps(mirrored)


@every_divergence
def test_laws_that_do_not_meet_give_the_limits_of_f(divergence):
    def limits(depth):
        small = lb.exact(10) ** -depth
        return float(by_definition(divergence, small, 1) + by_definition(divergence, 1, small))

    found = divergence(lb.Uniform(0, 1), lb.Uniform(2, 3))
    expected = math.inf if limits(80) > 1.5 * limits(40) else limits(80)
    assert found.certified and float(found) == pytest.approx(expected)


@every_divergence
def test_a_scipy_law_is_taken_as_it_is(divergence):
    assert divergence(stats.beta(3, 3), stats.beta(3, 4), digits=6).overlaps(divergence(lb.Beta(3, 3), lb.Beta(3, 4)))


@every_divergence
def test_an_estimate_says_so_and_holds_the_truth(divergence):
    q = lb.Uniform(0, 1)
    estimate = divergence(lb.Density(lambda x: 0.5 + x, 0, 1), q)
    assert not estimate.certified and estimate.overlaps(divergence(lb.Piecewise([(0, 1, ["1/2", 1])]), q))


def test_a_power_of_a_difference_that_is_zero_at_an_atom():
    class Cubic(lb.Divergence):
        def f(self, t):
            return abs(t - 1) ** 3

    # Of 21 equally likely counts, k gains a share (k − 10)/22.
    found = Cubic()(lb.Piecewise([(0, 1, ["1/2", 1])]), lb.Uniform(0, 1), noise=lb.BinomialCounts(20))
    assert found.certified and found.overlaps(sum(lb.exact(abs(k - 10)) ** 3 for k in range(21)) / (21 * 22**3))


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda t: t * t, "must be 0 at t = 1"),
        (lambda t: lb.log(t), "must be convex"),
        (lambda t: t * math.log(t), "only arithmetic"),
        (lambda t: max(t - 1, 0), "only arithmetic"),
    ],
)
def test_a_wrong_f_is_refused_with_its_reason(f, message):
    wrong = type("Wrong", (lb.Divergence,), {"f": staticmethod(f)})()
    with pytest.raises(lb.InputError, match=message):
        wrong(lb.Uniform(0, 1), lb.Uniform(0, 2))
