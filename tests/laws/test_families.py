import math

import mpmath
import pytest
import sympy

import lbtools as lb

X = sympy.Symbol("x")


def holds(value, truth):
    assert value.certified and abs(value.mid - truth) <= 1e-14 * abs(truth), f"{value!r} is not {truth}"


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(40):
        yield


def test_a_moment_is_finite_exactly_below_the_tails_power():
    tiny = lb.exact("1e-30")
    holds(lb.Pareto(1 + tiny).mean(), mpmath.mpf(10) ** 30)
    holds(lb.StudentT(2 + tiny).variance(), 2 * mpmath.mpf(10) ** 30)
    infinite = [lb.Pareto(1).mean(), lb.StudentT(2).variance(), lb.Cauchy().variance(), lb.StudentT(4).moment(4)]
    assert all(value.certified and value.lower == math.inf for value in infinite)
    assert lb.Pareto(1).scaled(-1).smoothed(1).mean().upper == -math.inf
    assert lb.Cauchy().expect([0, 1], hi=0).upper == -math.inf


def test_the_heavier_of_two_infinite_tails_decides():
    assert lb.Pareto("1/2").expect([0, 5, -1]).upper == -math.inf
    two_sided = lb.Mixture([("1/2", lb.Pareto("1/2")), ("1/2", lb.Pareto(1).scaled(-1))])
    with pytest.raises(lb.InputError, match="does not exist"):
        two_sided.mean()


def test_formulas_against_heavy_tails_and_counts():
    holds(lb.Cauchy().expect(sympy.sqrt(abs(X))), mpmath.sqrt(2))
    holds(lb.Poisson(3).expect(sympy.exp(X)), mpmath.exp(3 * (mpmath.e - 1)))
    holds(lb.Poisson(3).expect(1 / (X + 1)), -mpmath.expm1(-3) / 3)
    at_25 = sympy.Piecewise((1, sympy.Eq(X, 25)), (0, True))
    holds(lb.Poisson(3).expect(at_25), mpmath.exp(-3) * 3**25 / mpmath.factorial(25))
    assert lb.LogNormal().expect(sympy.exp(X)).is_infinite and lb.Geometric("1/2").expect(sympy.exp(X)).is_infinite


def test_far_tails_keep_their_digits():
    holds(lb.Cauchy().survival("1e100"), mpmath.atan(mpmath.mpf(10) ** -100) / mpmath.pi)
    holds(lb.Poisson(3).survival(500), mpmath.gammainc(501, 0, 3, regularized=True))
    holds(lb.LogNormal().cdf("1e-100"), mpmath.ncdf(-100 * mpmath.log(10)))
    holds(lb.Gamma("1/2").survival(2000), mpmath.erfc(mpmath.sqrt(2000)))
    far = lb.Poisson(3).quantile(1 - lb.exact("1e-100"))
    assert lb.Poisson(3).survival(far.mid) < lb.exact("1e-100") < lb.Poisson(3).survival(far.mid - 1)


def test_a_normal_law_truncated_far_out():
    tail = mpmath.ncdf(-100) - mpmath.ncdf(-115)
    mean = (mpmath.npdf(100) - mpmath.npdf(115)) / tail
    holds(lb.Normal().truncated(100, 115).mean(), mean)
    holds(lb.Normal().truncated(-115, -100).mean(), -mean)
    holds(lb.Normal().truncated(100).survival(101), mpmath.ncdf(-101) / mpmath.ncdf(-100))


def test_a_quantile_at_a_tie_is_the_least_point():
    assert lb.Geometric("1/2").quantile(1 - lb.exact(2) ** -50) == 50
    assert lb.Binomial(1001, "1/2").quantile("1/2") == 500
    assert lb.Geometric("1/2").scaled(-1).quantile("1/4") == -3


def test_large_parameters():
    n = 10**8
    holds(lb.Beta(40, n).mean(), mpmath.mpf(40) / (n + 40))
    holds(lb.Beta(n, n).scaled(3).variance(), mpmath.mpf(9) / (8 * n + 4))
    holds(lb.Beta(1, n).survival("1e-8"), (1 - mpmath.mpf(10) ** -8) ** n)
    holds(lb.Gamma(n + 0.5, 3).variance(), 9 * (n + mpmath.mpf(0.5)))
    assert lb.Beta(n, n).cdf("1/2").contains(0.5)
    # A Poisson law's distribution function is a gamma law's tail, and the two are found in unrelated ways.
    assert lb.Poisson(10**6).cdf(10**6 - 700).overlaps(lb.Gamma(10**6 - 699).survival(10**6))
    assert lb.Beta(3, n).floats.cdf(3e-8) == pytest.approx(float(lb.Beta(3, n).cdf("3e-8")), rel=1e-9)


def test_smoothed_counts():
    law = lb.Poisson(3).smoothed("1/2")
    weights = [mpmath.exp(-3) * 3**k / mpmath.factorial(k) for k in range(120)]
    holds(law.density(40), sum(w * mpmath.npdf(40, k, 0.5) for k, w in enumerate(weights)))
    holds(law.cdf(2), sum(w * mpmath.ncdf(2, k, 0.5) for k, w in enumerate(weights)))
    holds(law.survival(30), sum(w * mpmath.ncdf(k, 30, 0.5) for k, w in enumerate(weights)))


def test_degenerate_counts_are_atoms():
    assert lb.Poisson(0) == lb.Binomial(500, 0) == lb.NegativeBinomial(2, 1) == lb.Bernoulli(0) == lb.Dirac(0)
    assert lb.Geometric(1) == lb.Binomial(1, 1) == lb.Dirac(1)
    assert lb.Binomial(500, "1/4").image([500, -1]) == lb.Binomial(500, "3/4")
    assert lb.Geometric("1/3") == lb.NegativeBinomial(1, "1/3").shifted(1) and lb.Cauchy() == lb.StudentT(1)


def test_a_geometric_law_has_no_memory():
    law = lb.Geometric("1/3").scaled(-2)
    assert law.truncated(hi=-6) == law.shifted(-4) != law.shifted(-3)


def test_atoms_are_listed_or_refused():
    assert sum(mass for _, mass in lb.Binomial(100, "1/3").atoms) == 1
    assert [x for x, _ in lb.Poisson(2).truncated(3, 5).atoms] == [3, 4, 5]
    with pytest.raises(lb.InputError, match="infinitely many"):
        lb.Poisson(2).atoms  # noqa: B018


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lb.Laplace(0, 0), "scale must be positive"),
        (lambda: lb.Gamma(-1), "shape must be positive"),
        (lambda: lb.StudentT(0), "df must be positive"),
        (lambda: lb.LogNormal(0, 0), "sigma must be positive"),
        (lambda: lb.Beta(1, 10**13), "b is limited to 1e12"),
        (lambda: lb.Bernoulli(1.5), "p must be between 0 and 1"),
        (lambda: lb.Binomial(2.5, 0.5), "trials must be a whole number"),
        (lambda: lb.Poisson(-1), "mean must be 0 or more"),
        (lambda: lb.Geometric(0), "p must be positive"),
        (lambda: lb.Poisson(3).truncated(0.2, 0.8), "no mass"),
        (lambda: lb.Poisson(3).image([0, 0, 1]), "only by a line"),
    ],
)
def test_bad_parameters_are_refused_by_cause(make, cause):
    with pytest.raises(lb.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    "law", [lb.Geometric("1e-30"), lb.NegativeBinomial(3, "1e-30"), lb.NegativeBinomial(10**12, "1e-9")], ids=repr
)
def test_counts_past_the_largest_integer_of_numpy_are_drawn(law):
    draws, deviation = law.sample(4000, seed=1), float(law.variance()) ** 0.5
    assert abs(draws.mean() - float(law.mean())) < deviation / 15 and draws.std() == pytest.approx(deviation, rel=0.1)
