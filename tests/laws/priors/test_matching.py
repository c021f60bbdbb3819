import math
import random
from fractions import Fraction

import pytest

import lbtools as lb


@pytest.mark.parametrize("count", [2, 3, 8, 41])
def test_just_so_many_moments_match_exactly(count):
    nodes = [Fraction(k, 37) for k in random.Random(count).sample(range(-300, 300), count)]
    first, second = lb.matched_pair(nodes)
    assert (first.knots, second.knots) == (tuple(sorted(nodes)[::2]), tuple(sorted(nodes)[1::2]))
    assert [(first - second).exact_moment(k) == 0 for k in range(count)] == [True] * (count - 1) + [False]


def test_even_spacing_gives_binomial_weights():
    first, _ = lb.matched_pair(range(6))
    assert first == lb.Discrete([0, 2, 4], [Fraction(math.comb(5, i), 16) for i in (0, 2, 4)])


def test_irrational_nodes():
    first, second = lb.matched_pair([0, 1, lb.sqrt(2), "pi", 4])
    assert first.moment(3, digits=60).overlaps(second.moment(3, digits=60))
    assert lb.chi2(first, second, sigma=1, digits=5).certified


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ([0, "1/2", 0.5], "1/2 is repeated"),
        ([1], "from 2 to 202 nodes"),
        (range(203), "from 2 to 202 nodes"),
        (3, "must be a non-empty list"),
        ([0, math.nan], "a node"),
    ],
)
def test_refusals(nodes, message):
    with pytest.raises(lb.InputError, match=message):
        lb.matched_pair(nodes)
