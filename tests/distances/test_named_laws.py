"""Distances between laws with heavy tails or endless atoms, against closed forms and plain sums."""

import math

import mpmath
import pytest
from mpmath import digamma, log, loggamma, mpf

import lbtools as lb


def holds(value, truth, digits=14):
    assert value.certified and abs(value.mid - truth) <= 10.0**-digits * abs(truth), f"{value!r} is not {truth}"


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(40):
        yield


def student_entropy(df):
    half = mpf(df) / 2
    return (half + 0.5) * (digamma(half + 0.5) - digamma(half)) + log(mpmath.sqrt(df) * mpmath.beta(half, 0.5))


def gamma_from_log_normal(k):
    entropy = k + loggamma(k) + (1 - k) * digamma(k)
    return -entropy + digamma(k) + log(2 * mpmath.pi) / 2 + (digamma(k) ** 2 + mpmath.psi(1, k)) / 2


CLOSED = {
    "cauchy": (lb.Cauchy(), lb.Cauchy(1, 2), lambda: log(mpf(10) / 8)),
    "cauchy, close": (lb.Cauchy(), lb.Cauchy("1e-40"), lambda: mpf(10) ** -80 / 4),
    "pareto": (lb.Pareto(0.05), lb.Pareto(0.1), lambda: 1 - log(2)),
    "log-normal": (lb.LogNormal(), lb.LogNormal(1, 2), lambda: log(2) - 0.25),
    "student, normal": (
        lb.StudentT(2.0625),
        lb.Normal(),
        lambda: log(2 * mpmath.pi) / 2 + mpf(33) / 2 - student_entropy(2.0625),
    ),
    "pareto, exponential": (lb.Pareto(1.125), lb.Exponential(), lambda: log(1.125) - 1 - 1 / mpf(1.125) + 9),
    "gamma, log-normal": (lb.Gamma("1/64"), lb.LogNormal(), lambda: gamma_from_log_normal(mpf(1) / 64)),
    "beta": (
        lb.Beta(40, 10**8),
        lb.Beta(41, 10**8),
        lambda: log(40 / mpf(10**8 + 40)) + digamma(10**8 + 40) - digamma(40),
    ),
    "poisson": (lb.Poisson(10**6), lb.Poisson(10**6 + 1000), lambda: 1000 - 10**6 * log(mpf("1.001"))),
    "poisson, far": (lb.Poisson(10**6), lb.Poisson(4), lambda: 10**6 * log(250_000) + 4 - 10**6),
    "poisson, close": (lb.Poisson(1), lb.Poisson(1 + lb.exact("1e-100")), lambda: mpf(10) ** -200 / 2),
    "binomial": (lb.Binomial(5000, 0.5), lb.Binomial(5000, 0.25), lambda: 2500 * log(mpf(4) / 3)),
    "geometric": (lb.Geometric(0.125).scaled(-3), lb.Geometric(0.5).scaled(-3), lambda: 7 * log(1.75) - log(4)),
}


@pytest.mark.parametrize(("p", "q", "truth"), CLOSED.values(), ids=CLOSED)
def test_kl(p, q, truth):
    holds(lb.kl(p, q), truth())


def poisson(mean):
    return lambda k: mpmath.exp(k * log(mean) - mean - loggamma(k + 1))


WEIGHTS = {
    lb.Poisson(30): poisson(30),
    lb.NegativeBinomial(12.5, 0.25): lambda k: mpmath.binomial(k + 11.5, k) * mpf(0.25) ** 12.5 * mpf(0.75) ** k,
    lb.Mixture([(0.25, lb.Dirac(0)), (0.75, lb.Poisson(16).scaled(2))]): lambda k: (
        0.25 * (k == 0) + (0 if k % 2 else 0.75 * poisson(16)(k // 2))
    ),
}


@pytest.mark.parametrize("index", [0, 2])
def test_counts_against_plain_sums(index):
    p, q = list(WEIGHTS)[index], list(WEIGHTS)[1]
    pairs = [(WEIGHTS[p](k), WEIGHTS[q](k)) for k in range(400)]
    holds(lb.kl(p, q), sum(a * log(a / b) for a, b in pairs if a))
    holds(lb.chi2(p, q), sum((a - b) ** 2 / b for a, b in pairs))
    holds(lb.tv(p, q), sum(abs(a - b) for a, b in pairs) / 2)
    holds(lb.hellinger2(p, q), 1 - sum(mpmath.sqrt(a * b) for a, b in pairs))
    holds(lb.max_log_ratio(p, q), max(log(a / b) for a, b in pairs if a))
    gap = cost = 0
    for a, b in pairs:
        gap, cost = gap + a - b, cost + abs(gap)
    holds(lb.wasserstein(p, q, 1), cost)


def test_the_largest_ratio_of_densities():
    holds(lb.max_log_ratio(lb.Cauchy(0, 3), lb.Cauchy()), log(3))  # only approached, far out
    holds(lb.max_log_ratio(lb.LogNormal(), lb.LogNormal(0, 2)), log(2))


@pytest.mark.parametrize(
    "compute",
    [
        lambda: lb.kl(lb.StudentT(2), lb.Normal()),
        lambda: lb.kl(lb.Cauchy(), lb.Laplace(), sigma=1),
        lambda: lb.kl(lb.Poisson(3), lb.Binomial(1000, 0.003)),
        lambda: lb.kl(lb.Poisson(3), lb.Geometric(0.5)),
        lambda: lb.kl(lb.Poisson(6), lb.Poisson(3).scaled(2)),
        lambda: lb.chi2(lb.Pareto(1), lb.Pareto(2)),
        lambda: lb.chi2(lb.Geometric(0.5).shifted(-1), lb.Poisson(1)),
        lambda: lb.chi2(lb.Geometric(0.5), lb.Geometric(0.75)),
        lambda: lb.chi2(lb.Uniform(0, 1), lb.LogNormal()),
        lambda: lb.max_log_ratio(lb.Poisson(5), lb.Poisson(3)),
        lambda: lb.wasserstein(lb.Poisson(5), lb.Poisson(3), math.inf),
    ],
)
def test_infinite_is_proved(compute):
    assert (value := compute()).is_infinite and value.certified


def test_just_on_the_finite_side():
    holds(lb.chi2(lb.Pareto(1.125), lb.Pareto(2)), mpf(1.125) ** 2 / (2 * 0.25) - 1)
    holds(lb.chi2(lb.Geometric(0.5), lb.Geometric(0.71875)), mpf(0.25) / 0.71875 / (1 - mpf(8) / 9) - 1)
    holds(lb.chi2(lb.Poisson(5), lb.Poisson(3)), mpmath.expm1(mpf(4) / 3))


@pytest.mark.parametrize("sigma", [0.25, 20])
def test_smoothed_counts_agree_with_their_listed_atoms(sigma):
    laws = lb.Poisson(2), lb.Poisson(3)
    listed = [lb.Discrete(range(45), [poisson(mean)(k) for k in range(45)], normalize=True) for mean in (2, 3)]
    holds(lb.kl(*laws, sigma=sigma, digits=9), lb.kl(*listed, sigma=sigma, digits=9).mid, 8)


def test_a_smoothed_cauchy_law_is_the_voigt_profile():
    def voigt(x, scale):
        z = mpmath.fp.mpc(scale, -x) / math.sqrt(2)
        return float(mpmath.re(mpmath.exp(z * z) * mpmath.erfc(z))) / math.sqrt(2 * math.pi)

    nodes = [math.pi * (k + 0.5) / 200 for k in range(100)]  # x = 3·tan(θ) makes the integrand periodic
    densities = [(voigt(3 * math.tan(t), 1), voigt(3 * math.tan(t), 2), 3 / math.cos(t) ** 2) for t in nodes]
    truth = sum(p * math.log(p / q) * slope for p, q, slope in densities) * math.pi / 100
    holds(lb.kl(lb.Cauchy(), lb.Cauchy(0, 2), sigma=1, digits=9), truth, 8)
