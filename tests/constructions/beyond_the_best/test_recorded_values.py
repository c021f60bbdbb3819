"""The constants and exponents that docs/findings.md quotes, each held against a derivation or a second method."""

from fractions import Fraction

import mpmath
import pytest

import lbtools as lb
from constructions import cubic_tail, median_bump, trimmed_bump, truncated_tail
from constructions.beyond_the_best.claims.median import threshold as median_threshold
from constructions.beyond_the_best.claims.table import online_information
from constructions.beyond_the_best.claims.trimmed import pairs as trimmed_pairs


def exponents(claim):
    return [result.fit.exponent for result in lb.verify(claim, jobs=1).results]


@pytest.mark.parametrize(("beta", "factor"), [(1, "26/35"), (5, "80/77")])
def test_the_constant_of_the_cubic_pair(beta, factor):
    # 2^β·β·∫ (1 − 3t² + 2t³)²·t^(β−1) dt over [0, 1]
    square = [1, 0, -6, 4, 9, -12, 4]
    assert 2**beta * beta * sum(Fraction(a, power + beta) for power, a in enumerate(square)) == Fraction(factor)
    eps = lb.exact("1e-9")
    pair = cubic_tail(eps, beta)
    assert lb.equal(lb.wasserstein(pair.first, pair.second, digits=22) ** 2 / eps ** (beta + 2), factor, digits=20)


@pytest.mark.parametrize("beta", ["1/2", 1, 3])
def test_the_kl_of_the_truncated_pair(beta):
    eps = lb.exact("1/100")
    pair = truncated_tail(eps, beta)
    assert lb.equal(lb.kl(pair.first, pair.second), -lb.log(1 - eps**beta))


@pytest.mark.parametrize("alpha", ["1/10", "1/4", "2/5"])
@pytest.mark.parametrize("k", [1, 3])
def test_the_printed_trimmed_pair_has_a_gap_of_second_order(alpha, k):
    eps = lb.exact("1e-30")
    assert float(trimmed_bump(eps, k, alpha).gap() / eps**2) == pytest.approx(8 / (1 - 2 * Fraction(alpha)), rel=1e-12)


def test_the_median_gap_is_the_root_of_its_cdf():
    mp = mpmath.MPContext()
    mp.dps = 40
    eps, b = mp.mpf("1e-6"), 4440
    width = mp.sqrt(b * eps)

    def excess(x):
        t = x / width
        return x / 2 + eps * (50 * t**2 - 160 * t**3 + 175 * t**4 - 64 * t**5 - 1)

    root = mp.findroot(excess, 2 * eps)
    assert 1.9999 * eps < root < 2 * eps
    assert median_bump("1e-6").gap(20).contains(str(root))


def test_screening_gives_thousands_of_times_the_information_per_pull():
    pair = median_bump("1e-14", k=2, lipschitz="true")
    screening = lb.TwoStagePolicy(m1=10**10, m=10**14, centre=0, window="1e-5")
    assert screening.kl_per_pull(pair.first, pair.second, digits=12).format(10) == "6.460421979e-32"
    assert (lb.kl(pair.first, pair.second, sigma="1e-7", digits=12) / 10**14).format(10) == "1.041330515e-35"
    everyone = lb.TwoStagePolicy(m1=10**14, m=10**14, centre=0, window="1e-5")
    assert everyone.kl_per_pull(pair.first, pair.second, digits=12).format(10) == "1.041330515e-35"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        (median_threshold.threshold_sharp, [19 / 8, 23 / 8]),
        (trimmed_pairs.gap, [2]),
        (online_information.median, [13 / 6, 13 / 6]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_measured_exponents(claim, expected):
    assert exponents(claim) == pytest.approx(expected, abs=5e-4)


def test_the_printed_trimmed_pair_gives_an_offline_exponent_short_of_five_halves():
    families = [trimmed_pairs.trimmed_gaussians, lambda eps: trimmed_bump(eps, k=1)]
    near, far = (lb.offline_bound(families, eps, factor=10).pulls for eps in ("1e-60", "1e-80"))
    assert float(lb.log(near / far) / lb.log(10**20)) == pytest.approx(-5 / 2 + 5 / (8 * 1 + 6), abs=5e-4)
