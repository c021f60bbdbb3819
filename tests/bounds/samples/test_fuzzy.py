import numpy as np
import pytest
import sympy
from scipy import stats

import lbtools as lb

COIN = lb.BinomialCounts(1)
# One toss of each coin cannot tell these apart: both have the mean 1/2.
FAIR, EXTREME = lb.Dirac("1/2"), lb.Discrete([0, 1], ["1/2", "1/2"])


def least_bayes_error(d, radius):
    """Of the mean of θ², under an even mixture of the two product priors. A count of heads is sufficient."""
    heads = np.arange(d + 1)
    both_right = abs(heads / d - 1 / 4) < 2 * radius
    return stats.binom.pmf(heads, d, 0.5) @ np.where(both_right, 0, 0.5)


@pytest.mark.parametrize("d", [1, 4, 30, 200, 5000])
@pytest.mark.parametrize("radius", [0.01, 0.0625, 0.12])
def test_it_is_below_the_least_bayes_error(d, radius):
    bound = lb.fuzzy_hypotheses(FAIR, EXTREME, [0, 0, 1], d, COIN, radius=radius)
    assert bound.value.certified and bound.value.lower <= least_bayes_error(d, radius)
    assert float(bound.value) == pytest.approx(1 / 2 - 1 / 8 / (1 / 4 + d * (1 / 8 - radius) ** 2), abs=1e-12)


@pytest.mark.parametrize("d", [1, 100, 10**30])
def test_point_priors_are_below_the_normal_means_error(d):
    shift = 1 / lb.sqrt(d)
    bound = lb.fuzzy_hypotheses(lb.Dirac(0), lb.Dirac(shift), [0, 1], d, lb.GaussianNoise(1), digits=6)
    assert 0.26 < bound.value.lower <= stats.norm.sf(1 / 2) and bound.radius.contains(shift / 4)


def test_the_spread_is_found_beside_a_large_mean():
    x = sympy.Symbol("x")
    plain, moved = (lb.fuzzy_hypotheses(FAIR, EXTREME, h, 300, COIN) for h in ([0, 0, 1], x**2 + 10**60))
    assert moved.value.format(12) == plain.value.format(12)


def test_leaving_the_class_costs_its_probability_and_is_stated():
    whole, less = (lb.fuzzy_hypotheses(FAIR, EXTREME, [0, 0, 1], 10**4, COIN, outside=p) for p in (0, "0.1"))
    assert (whole.value - less.value).contains("0.1") and "at most 0.1" in less.assumes


def test_the_printed_statement_is_rounded_to_the_safe_side():
    assert "error of 0.06666 or more" in str(lb.fuzzy_hypotheses(FAIR, EXTREME, [0, 0, 1], 99, COIN, radius="1/15"))


def test_a_callable_is_not_certified():
    assert not lb.fuzzy_hypotheses(FAIR, EXTREME, lambda x: x**2, 1000, COIN).value.certified


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h": [0, 1]}, "means of h must be finite and differ"),
        ({"radius": "1/8"}, "below half the gap"),
        ({"radius": 0}, "radius must be positive"),
        ({"dimension": 0}, "dimension must be a whole number"),
        ({"outside": 2}, "at most 1"),
        ({"outside": -1}, "0 or more"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(lb.InputError, match=message):
        lb.fuzzy_hypotheses(FAIR, EXTREME, **{"h": [0, 0, 1], "dimension": 5, "noise": COIN} | change)


def test_a_bound_of_nothing_says_whether_the_test_or_the_spread_is_the_cause():
    few, many = (lb.fuzzy_hypotheses(FAIR, EXTREME, [0, 0, 1], d, COIN, outside="0.1") for d in (4, 10**4))
    assert few.value == 0 and "at least 0.5, but up to 0.5706 is taken off" in str(few)
    assert many.value > 0 and "taken off" not in str(many)
