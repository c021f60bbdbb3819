"""An estimate holds the truth, or refuses."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import lbtools as lb
from lbtools import Density

x = sp.Symbol("x")


def bell(mean=0, sd=1):
    return Density(lambda t: np.exp(-(((t - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi))


def power(shape):
    return Density(lambda t: shape * t ** -(shape + 1), 1)


# With each, the relative width that its interval must not exceed.
VALUES = {
    "a heavy tail": (lambda: power(1.05).mean(), 21, 1e-8),
    "a tail that is really cut": (
        lambda: Density(lambda t: t**-2.0 if 1 < t < 1e10 else 0, normalize=True).mean(),
        math.log(1e10) / (1 - 1e-10),
        1e-9,
    ),
    "an overflow in a tail": (
        lambda: Density(lambda t: math.exp(t) / (1 + math.exp(t)) ** 2).variance(),
        math.pi**2 / 3,
        1e-10,
    ),
    "a pole at 0": (lambda: Density(lambda t: 0.001 * t**-0.999, 0, 1).cdf("1e-100"), 10**-0.1, 1e-7),
    "a pole at 1": (lambda: Density(lambda t: (1 - t) ** -0.95 / 20, 0, 1).mean(), 1 / 1.05, 1e-3),
    "a pole inside": (
        lambda: Density(lambda t: abs(t - 0.3) ** -0.9, 0, 1, normalize=True).cdf(0.3),
        0.3**0.1 / (0.3**0.1 + 0.7**0.1),
        1e-3,
    ),
    "a jump inside": (lambda: Density(lambda t: 1 + (t > 0.37), 0, 1, normalize=True).cdf(0.37), 0.37 / 1.63, 1e-10),
    "a far peak": (
        lambda: Density(lambda t: stats.norm.pdf(t) + stats.norm.pdf(t, 1000), normalize=True).mean(),
        500,
        1e-10,
    ),
    "a peak that is pointed out": (lambda: Density(lambda t: stats.norm.pdf(t, 1e9), points=[1e9]).variance(), 1, 1e-3),
    "a slow wave in a tail": (
        lambda: Density(lambda t: t**-2.05 * (2 + math.sin(math.log(t))), 1, normalize=True).mean(),
        (2 / 0.05 + 1 / (1 + 0.05**2)) / (2 / 1.05 + 1 / (1 + 1.05**2)),
        1e-4,
    ),
    "a narrow law": (lambda: bell(0, 1e-12).variance(), 1e-24, 1e-10),
    "a far law": (lambda: bell().shifted(1e20).variance(), 1, 1e-10),
    "a far tail": (lambda: bell().survival(30), special.ndtr(-30), 1e-10),
    "a level near 1": (lambda: bell().quantile(1 - lb.exact("1e-40")), -special.ndtri(1e-40), 1e-10),
    "a smoothed tail": (lambda: bell().smoothed(1).cdf(-20), special.ndtr(-20 / math.sqrt(2)), 1e-10),
    "a smoothed density": (lambda: bell().smoothed(1).density(30), stats.norm.pdf(30, 0, math.sqrt(2)), 1e-8),
    "a smoothed law, cut": (lambda: bell().smoothed(1).truncated(0).mean(), 2 / math.sqrt(math.pi), 1e-10),
    "a cube": (lambda: bell().image([0, 0, 0, 1]).quantile(0.9), special.ndtri(0.9) ** 3, 1e-10),
    "a median at an atom": (lambda: lb.Median()(lb.Mixture([(0.5, bell()), (0.5, lb.Dirac(1))])), 1, 1e-14),
    "a trimmed mean": (lambda: lb.TrimmedMean(0.1)(Density(stats.cauchy(3).pdf)), 3, 1e-10),
    "a narrow h": (lambda: lb.Normal().expect(lambda t: 5 < t < 5.1), special.ndtr(-5) - special.ndtr(-5.1), 1e-9),
    "an h that overflows": (lambda: lb.Normal().expect(lambda t: math.exp(t * t / 2.2)), math.sqrt(11), 1e-9),
    "h on many atoms": (lambda: lb.Poisson(1000).expect(lambda k: k * k), 1_001_000, 1e-9),
}


@pytest.mark.parametrize(("compute", "truth", "width"), VALUES.values(), ids=VALUES)
def test_the_interval_holds_the_truth_and_is_of_use(compute, truth, width):
    value = compute()
    assert not value.certified and value.lower <= truth * (1 + 1e-14) and truth * (1 - 1e-14) <= value.upper
    assert value.upper - value.lower <= width * truth


def test_a_moment_that_keeps_growing_is_infinite():
    assert power(1.05).variance().is_infinite and power(1).mean().is_infinite


@pytest.mark.parametrize(
    ("compute", "cause"),
    [
        (lambda: Density(stats.cauchy.pdf).mean(), "does not seem to exist"),
        (lambda: lb.Exponential(1).expect(math.exp), "has not settled"),
        (lambda: lb.Normal().expect(lambda t: math.exp(t * t)), "has not settled"),
        (lambda: bell().quantile("1e-400"), "beyond a floating-point estimate"),
        (lambda: power(0.01).quantile(1 - lb.exact("1e-9")), "beyond the range of floats"),
        (lambda: Density(lambda t: t**-0.5 / 2, 0, 1).density(0), "singular"),
    ],
)
def test_what_floats_cannot_see_is_refused(compute, cause):
    with pytest.raises(lb.PrecisionError, match=cause):
        compute()


def test_an_underflow_is_not_a_zero_but_a_true_zero_is():
    assert bell().support == (None, None) and bell().cdf(-50).upper > 0
    assert Density(lambda t: max(0, 1 - abs(t))).support == (-1, 1)
    assert Density(lambda t: math.exp(-t) if t > 0 else 0).support == (0, None)


def test_the_float_view_keeps_the_mass_at_a_strong_pole_and_in_a_slow_tail():
    for law, theirs in ((lb.Gamma(0.01), stats.gamma(0.01)), (power(0.05), stats.pareto(0.05))):
        x = theirs.ppf([0.1, 0.5, 0.99])
        assert law.floats.cdf(x) == pytest.approx([0.1, 0.5, 0.99], rel=1e-8)
        assert law.floats.ppf([0.1, 0.5, 0.99]) == pytest.approx(x, rel=1e-6)


@pytest.mark.parametrize("law", [lb.Cauchy(), lb.Pareto(1)], ids=repr)
def test_a_moment_in_which_infinite_tails_cancel_is_not_said_not_to_exist(law):
    with pytest.raises(lb.PrecisionError, match="may cancel"):  # it is −1
        (law - law.shifted(1)).moment(1)


@pytest.mark.parametrize(
    ("law", "h"),
    [
        (lb.Normal(), sp.gamma(1 + x**2 / 10)),
        (lb.Exponential(1), sp.gamma(1 + x / 100)),
        (lb.Exponential(1), sp.gamma(1 + x / 10**6)),
        (lb.Exponential(1), sp.gamma(1 + sp.exp(x / 1000))),
        (Density(sp.exp(-(x**4)), normalize=True), sp.gamma(1 + x**4 / 100)),
    ],
    ids=str,
)
def test_a_formula_that_overtakes_the_tail_beyond_floats_is_refused(law, h):
    with pytest.raises(lb.PrecisionError, match="outgrows the tail"):
        law.expect(h)


def test_a_formula_that_is_not_real_where_the_density_underflows_is_refused():
    with pytest.raises(lb.InputError, match="not real"):
        lb.Normal().expect(sp.asin(x / 100))
    assert lb.Normal().expect(sp.asin(x / 100), -50, 50).contains(0)


def test_special_functions_that_stay_below_the_tail_keep_their_estimates():
    normal = lb.Normal()
    assert normal.expect(sp.besselj(0, x)).contains(math.exp(-1 / 4) * special.i0(1 / 4))
    assert normal.expect(sp.besseli(0, x)).contains(math.exp(1 / 4) * special.i0(1 / 4))
    assert normal.expect(sp.floor(x)).contains(-0.5)
    assert float(normal.expect(sp.loggamma(1 + x**2))) == pytest.approx(0.4614212972)


def test_a_density_without_error_bounds_is_not_cut_off_where_floats_fail():
    law = Density(sp.gamma(x) / sp.gamma(x + 3), 1, normalize=True)
    assert law.cdf(2).contains(1 - math.log(9 / 8) / math.log(4 / 3))
    assert Density((1 - sp.tanh(x + 1) ** 2) / 2).cdf(0).contains(special.expit(2))
    with pytest.raises(lb.InputError):
        Density(sp.asin(x / 200), 0, 1000, normalize=True)
    with pytest.raises(lb.PrecisionError, match="outgrows"):
        Density(sp.gamma(1 + x**2 / 1000) * sp.exp(-(x**2) / 2), normalize=True)
