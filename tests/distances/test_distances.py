import math
from functools import partial

import pytest

import lbtools as lb
from lbtools import Beta, Dirac, Discrete, Exponential, Mixture, Normal, Piecewise, Uniform
from lbtools.numerics import limits

W1, W2, W3, WINF = (partial(lb.wasserstein, order=order) for order in (1, 2, 3, math.inf))
DISTANCES = [lb.kl, lb.chi2, lb.hellinger2, lb.tv, lb.max_log_ratio, W1, W2, WINF]
UNIT, GAPPED = Uniform(0, 1), Piecewise([(0, "1/4", [2]), ("3/4", 1, [2])])
TINY = lb.exact("1e-40")


@pytest.mark.parametrize(
    ("distance", "p", "q", "sigma", "value"),
    [
        (lb.kl, Exponential(2), Exponential(3), 0, "log(2/3) + 1/2"),
        (lb.kl, Normal(0, 1), Normal(1, 2), 1, "log(5/2)/2 + 3/10 - 1/2"),
        (lb.kl, Normal(0, 1), Normal(0, 1 + TINY), 0, lb.log(1 + TINY) + (1 + TINY) ** -2 / 2 - "1/2"),
        (lb.kl, UNIT, Normal(), 0, "log(2*pi)/2 + 1/6"),
        (lb.kl, UNIT, Beta(2, 2), 0, "2 - log(6)"),
        (lb.kl, Beta("1/2", "1/2"), UNIT, 0, "log(4/pi)"),
        (lb.kl, Beta("1/100", 1), UNIT, 0, "99 - log(100)"),
        (lb.kl, Dirac(0), Dirac(1), "1e-30", "5e59"),
        (
            lb.kl,
            Mixture([("1/2", Dirac(0)), ("1/2", UNIT)]),
            Mixture([("1/4", Dirac(0)), ("3/4", UNIT)]),
            0,
            "log(4/3)/2",
        ),
        (lb.chi2, Exponential(2), Exponential(3), 0, "1/3"),
        (lb.chi2, Beta(2, 3), Beta(3, 2), 0, 2),
        (lb.chi2, Dirac(0), Dirac(30), 1, "exp(900) - 1"),
        (lb.hellinger2, Beta(2, 1), Beta(1, 2), 0, "1 - pi/4"),
        (lb.hellinger2, Dirac(0), UNIT, 0, 1),
        (lb.hellinger2, Exponential(1), Exponential(4), 0, "1/5"),
        (lb.tv, Beta(2, 3), Beta(3, 2), 0, "3/8"),
        (lb.tv, Exponential(2), Exponential(3), 0, "4/27"),
        (lb.tv, Dirac(0), Dirac(2), 1, "erf(1/sqrt(2))"),
        (lb.max_log_ratio, Normal(0, 1), Normal(1, 2), 0, "log(2) + 1/6"),
        (lb.max_log_ratio, Beta(2, 2), UNIT, 0, "log(3/2)"),
        (lb.max_log_ratio, Beta(2, 1), UNIT, "1/10", "log(2)"),  # approached only at infinity
        (lb.max_log_ratio, Discrete([0, 1], ["1/2", "1/2"]), Discrete([0, 1], ["2/5", "3/5"]), 1, "log(5/4)"),
        (lb.max_log_ratio, Mixture([(1 - TINY, UNIT), (TINY, Beta(2, 1))]), UNIT, 1, lb.log(1 + TINY)),
        (partial(lb.max_log_ratio, absolute=True), Piecewise([(0, 1, ["1/2", 1])]), UNIT, 0, "log(2)"),
        (W1, Beta(2, 3), Beta(3, 2), "1/10", "1/5"),
        (W1, Dirac(0), Normal(), 0, "sqrt(2/pi)"),
        (W2, UNIT, Normal(), 0, "sqrt(4/3 - 1/sqrt(pi))"),
        (W2, Exponential(1), Exponential(2), 0, "sqrt(1/2)"),
        (W2, GAPPED, UNIT, 0, "sqrt(1/48)"),
        (W2, Beta(2, 1), UNIT, 0, "sqrt(1/30)"),
        (W2, Beta("1/2", "5/2"), Beta("1/2", "5/2").shifted(TINY), 1, TINY),
        (W3, Discrete([0, 1], ["1/2", "1/2"]), UNIT, 0, "32^(-1/3)"),
        (partial(lb.wasserstein, order="5/2"), Dirac(0), UNIT, 0, "(2/7)^(2/5)"),
        (partial(lb.wasserstein, order=600), Dirac(0), UNIT, 0, "601^(-1/600)"),
        (WINF, Beta(2, 1), UNIT, 0, "1/4"),
        (WINF, GAPPED, UNIT, 0, "1/4"),
        (WINF, UNIT, Uniform(0, 2), "1/10", 1),  # approached only at infinity
    ],
)
def test_closed_forms(distance, p, q, sigma, value):
    found = distance(p, q, sigma=sigma, digits=20)
    assert found.certified and found.overlaps(value) and found.upper - found.lower <= 2e-20 * found.mid


@pytest.mark.parametrize(
    ("distance", "p", "q", "sigma"),
    [
        (lb.kl, Uniform(0, 1 + TINY), UNIT, 0),
        (lb.kl, Normal(), Exponential(1), 0),
        (lb.kl, Dirac(0), Normal(), 0),
        (lb.kl, UNIT, GAPPED, 0),
        (lb.chi2, UNIT, Beta(2, 2), 0),
        (lb.chi2, Beta("1/2", 1), UNIT, 0),
        (lb.chi2, Exponential(1), Exponential(2), 1),
        (lb.chi2, Normal(0, lb.sqrt(2)), Normal(), 0),
        (lb.max_log_ratio, Normal(TINY, 1), Normal(), 0),
        (lb.max_log_ratio, UNIT, Beta(2, 2), 1),
        (lb.max_log_ratio, Uniform(0, 1 + TINY), UNIT, 1),
        (WINF, UNIT, Normal(), 0),
        (WINF, Exponential(1), Exponential(1 + TINY), 0),
        (WINF, Exponential(1), UNIT, 1),
    ],
)
def test_infinite_values(distance, p, q, sigma):
    found = distance(p, q, sigma=sigma)
    assert found.certified and found.lower == found.mid == found.upper == math.inf


@pytest.mark.parametrize("sigma", [0, "1/10"])
@pytest.mark.parametrize("distance", DISTANCES)
def test_equal_laws_give_exactly_zero(distance, sigma):
    found = distance(Mixture([("1/2", Beta(2, 1)), ("1/2", Beta(1, 2))]), UNIT, sigma=sigma)
    assert found.certified and found.lower == found.upper == 0


def test_far_apart_supports_at_a_tiny_sigma():
    # Beyond 1 the log-ratio is (x − 1)²/2σ², up to logs.
    assert lb.kl(Uniform(0, 2), UNIT, "1e-30").overlaps(lb.Enclosure("8.3333333333333e58", "8.3333333333334e58"))


def test_a_tail_with_no_bound_is_not_called_certified():
    # The tails are (1 + 2x)·exp(−2x) and half that, so the displacement falls to log(2)/2; at first it is the median.
    found = WINF(Mixture([("1/2", lb.Gamma(2, "1/2")), ("1/2", Dirac(0))]), lb.Gamma(2, "1/2"), digits=3)
    assert not found.certified and found.overlaps(lb.Gamma(2, "1/2").quantile("1/2"))


def test_a_displacement_that_grows_to_its_limit():
    found = WINF(Mixture([("1/2", Exponential(2)), ("1/2", Exponential(5))]), Exponential(2), digits=6)
    assert found.certified and found.overlaps("log(2)/2")


def test_weighted_kl():
    p, q = Beta(2, 1), UNIT
    assert lb.weighted_kl(p, q, UNIT).overlaps(lb.kl(p, q))
    assert lb.weighted_kl(p, q, Beta(2, 1)).overlaps("4*log(2)/3 - 7/9")


def test_digits_out_of_reach_are_an_error(monkeypatch):
    monkeypatch.setattr(limits, "EFFORT_SECONDS", 0.05)
    with pytest.raises(lb.PrecisionError, match="not reached"):
        lb.kl(Beta(2, 3), Beta(3, 2), "1/10", digits=1000)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lb.kl(UNIT, UNIT, sigma=-1), "sigma must be 0 or more"),
        (lambda: lb.kl(UNIT, UNIT, sigma=math.nan), "NaN"),
        (lambda: lb.kl(UNIT, UNIT, sigma="0,001"), "comma"),
        (lambda: lb.kl(UNIT, UNIT, digits=10**6), "digits"),
        (lambda: lb.kl(UNIT, 3), "q must be a law"),
        (lambda: lb.wasserstein(UNIT, UNIT, order="1/2"), "order must be from 1"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(lb.InputError, match=cause):
        call()


def test_an_estimate_survives_an_extreme_centre_and_scale():
    laws = Mixture([("1/3", Normal()), ("2/3", Normal(-1, "1/2"))]), Normal("-3/4", 1)
    moved = WINF(*(law.image([1e9, "1e-400"]) for law in laws))
    assert not moved.certified and float(moved * "1e400") == pytest.approx(float(WINF(*laws)), rel=1e-3)
