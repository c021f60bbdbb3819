"""What each noise makes of each kind of term, against mpmath's quadrature and closed forms."""

import mpmath as mp
import pytest

import lbtools as lb
from lbtools.numerics.taylor.adaptive import resolution

RAMP = lb.Piecewise([("1/4", "3/4", [-2, 8])])
# A law, its density, and the ends of its support.
LAWS = {
    "polynomial": (RAMP, lambda x: 8 * x - 2, 0.25, 0.75),
    "beta": (lb.Beta("3/2", 2), lambda x: 3.75 * mp.sqrt(x) * (1 - x), 0, 1),
    "cut exponential": (lb.Exponential(2).truncated(0, 1), lambda x: 2 * mp.exp(-2 * x) / (1 - mp.exp(-2)), 0, 1),
    "cut normal": (lb.Normal().truncated(0, 1), lambda x: mp.npdf(x) / (mp.ncdf(1) - 0.5), 0, 1),
}
ENDLESS = {
    "gamma": (lb.Gamma("5/2"), lambda x: x**1.5 * mp.exp(-x) / mp.gamma(2.5), 0, mp.inf),
    "shifted exponential": (lb.Exponential(1).shifted(1), lambda x: mp.exp(1 - x), 1, mp.inf),
}


def assert_agrees(found, truth):
    assert found.certified and float(found) == pytest.approx(float(truth), rel=1e-9)


def weight(law, k):
    return law.expect([1], k - 0.5, k + 0.5, digits=12)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("n", [5, 40])
def test_binomial_weights(name, n):
    law, density, lo, hi = LAWS[name]
    for k in (0, n // 3, n):
        truth = mp.binomial(n, k) * mp.quad(
            lambda x, k=k: density(x) * x**k * (1 - x) ** (n - k), mp.linspace(lo, hi, 5)
        )
        assert_agrees(weight(lb.BinomialCounts(n)(law), k), truth)


@pytest.mark.parametrize("name", [*LAWS, *ENDLESS])
def test_poisson_weights(name):
    law, density, lo, hi = {**LAWS, **ENDLESS}[name]
    for k in (0, 4, 20):
        cuts = [lo, lo + 0.25, min(hi, 4), hi]
        truth = mp.quad(lambda x, k=k: density(x) * (3 * x) ** k * mp.exp(-3 * x), cuts) / mp.factorial(k)
        assert_agrees(weight(lb.PoissonCounts(3)(law), k), truth)


@pytest.mark.parametrize("name", [*LAWS, *ENDLESS])
@pytest.mark.parametrize("scale", [1, 2**-9])
def test_laplace_densities(name, scale):
    law, density, lo, hi = {**LAWS, **ENDLESS}[name]
    for x in (0.5, 1.5) if scale == 1 else (lo + 0.25,):
        cuts = sorted({lo, hi, *(y for k in (-50, -5, 0, 5, 50) if lo < (y := x + k * scale) < hi)})
        truth = mp.quad(lambda y, x=x: density(y) * mp.exp(-abs(x - y) / scale), cuts) / (2 * scale)
        assert_agrees(lb.LaplaceNoise(scale)(law).density(x), truth)


def test_poisson_counts_against_a_sum_over_the_counts():
    def weights(top):
        return [mp.gammainc(k + 1, 0, top, regularized=True) / top for k in range(60)]

    p, q, noise = lb.Uniform(0, 2), lb.Uniform(0, 1), lb.PoissonCounts(3)
    pairs = list(zip(weights(6), weights(3), strict=True))
    for digits in (2, 15):
        assert lb.chi2(p, q, digits=digits, noise=noise).overlaps(
            lb.Enclosure(1 - 1e-12, 1 + 1e-12) * sum((a - b) ** 2 / b for a, b in pairs)
        )
    assert_agrees(lb.kl(p, q, noise=noise), sum(a * mp.log(a / b) for a, b in pairs))
    assert lb.max_log_ratio(p, q, noise=noise).is_infinite


def test_a_count_that_one_law_cannot_give():
    assert lb.kl(lb.Uniform(0, 1), lb.Dirac(0), noise=lb.PoissonCounts(1)).is_infinite
    assert lb.kl(lb.Dirac(0), lb.Uniform(0, 1), noise=lb.PoissonCounts(1)).overlaps("-log(1 - 1/e)")


def test_matched_moments_hide_behind_few_trials():
    p, q = (law.scaled("1/21") for law in lb.matched_pair(range(22)))
    assert lb.tv(p, q, noise=lb.BinomialCounts(20)) == 0 < lb.tv(p, q, digits=3, noise=lb.BinomialCounts(21))


def test_a_bump_under_laplace_noise_on_a_normal_law():
    second_derivative = [-10, 0, 120, 0, -300, 0, 280, 0, -90]  # of (1 − u²)⁵
    bump = lb.Perturbation([(-1, 1, second_derivative)], width="1/10", height="1e-4")
    assert_agrees(lb.chi2(lb.Normal() + bump, lb.Normal(), noise=lb.LaplaceNoise(1)), 1.92621681094895e-13)


@pytest.mark.parametrize("scale", ["1/2", 1, 2])
def test_laplace_noise_on_a_tail_that_is_heavier_equal_or_lighter(scale):
    # Gamma(2) is a polynomial times an exponential, so its twin that is a curve must give nearly the same.
    curve, piece = (
        lb.chi2(lb.Gamma(shape), lb.Exponential(1), digits=3, noise=lb.LaplaceNoise(scale)) for shape in ("2.000001", 2)
    )
    assert curve.certified and float(curve) == pytest.approx(float(piece), rel=1e-3)


@pytest.mark.parametrize(
    ("law", "noise", "message"),
    [
        (lb.Pareto(3), lb.PoissonCounts(1), "at least exponentially"),
        (RAMP, lb.PoissonCounts(10**6), "limited to 50,000"),
        (RAMP, lb.BinomialCounts(10**6), "limited to 50,000"),
        (lb.Poisson(3), lb.LaplaceNoise(1), "at most 1,000 atoms"),
    ],
)
def test_limits_are_refused_at_once(law, noise, message):
    with pytest.raises(lb.PrecisionError, match=message):
        lb.kl(law, lb.Dirac("1/2"), noise=noise)


def test_beta_laws_that_differ_by_1e_minus_100_under_poisson_counts():
    def weight(a, k):
        return 3**k / mp.factorial(k) * mp.rf(a, k) / mp.rf(a + 3, k) * mp.hyp1f1(a + k, a + 3 + k, -3)

    information = sum(mp.diff(lambda a, k=k: weight(a, k), 2.5) ** 2 / weight(2.5, k) for k in range(30))
    found = lb.chi2(lb.Beta(lb.exact("5/2") + lb.exact("1e-100"), 3), lb.Beta("5/2", 3), noise=lb.PoissonCounts(3))
    assert_agrees(found * 10**200, information)


@pytest.mark.parametrize("k", [0, 700, 1300])
def test_a_beta_law_under_a_long_exposure(k):
    truth = mp.mpf(1000) ** k / mp.factorial(k) * mp.rf(0.5, k) / mp.rf(2, k) * mp.hyp1f1(0.5 + k, 2 + k, -1000)
    assert_agrees(weight(lb.PoissonCounts(1000)(lb.Beta("1/2", "3/2")), k) / truth, 1)


@pytest.mark.parametrize("start", [4, 40, 4000])
def test_the_envelopes_of_a_heavy_tail_under_laplace_noise(start):
    [curve] = lb.LaplaceNoise(1)(lb.Cauchy())._measure.sharp.curves
    for s in (0, start):
        x = start + s
        cuts = sorted({-40, 0, x - 40, x - 4, x, x + 4, x + 40})
        truth = mp.quad(lambda y, x=x: mp.exp(-abs(x - y)) / (2 * mp.pi * (1 + y * y)), cuts)
        with resolution(20):
            upper, lower = (float(decay.moved(lb.exact(s)).start()) for decay in curve.envelope(lb.exact(start), 1))
        assert lower < truth < upper
    assert start < 4000 or upper < 1.01 * lower
